"""The LLVM code that is compiled in place of the functions of `hints`, `slots` and `words`."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from seird.kernels.hints import assume, either, prefetch
from seird.kernels.slots import ROOM, SLOT_WORDS, STATE, in_slot, put_in_slot, swap_state
from seird.kernels.words import (
    LANES,
    TIME_LANES,
    count_ones,
    funnel,
    lanes_with,
    leading_zeros,
    least_above,
    trailing_zeros,
    zeros_around,
)

_DOUBLES = 4  # In a vector.
_PAIR = types.UniTuple(types.int64, 2)


def _count_bits(function: Callable[..., int], name: str, *flags: Any) -> None:
    """Compile a function of one word as that method of LLVM's builder."""

    def generate(context: Any, builder: Any, signature: Any, words: Any) -> Any:
        count = getattr(builder, name)(words[0], *flags)
        return context.cast(builder, count, signature.args[0], types.int64)

    type_callable(function)(lambda _context: lambda word: types.int64)
    lower_builtin(function, types.Integer)(generate)


_DEFINED_FOR_ZERO = cgutils.false_bit
_count_bits(leading_zeros, "ctlz", _DEFINED_FOR_ZERO)
_count_bits(trailing_zeros, "cttz", _DEFINED_FOR_ZERO)
_count_bits(count_ones, "ctpop")


@type_callable(prefetch)
def _type_prefetch(_context: Any) -> Any:
    return lambda array, index: types.void(array, types.intp)


@lower_builtin(prefetch, types.Array, types.intp)
def _lower_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, (array, index) = signature.args[0], arguments
    array = context.make_array(kind)(context, builder, array)
    indices = [index, *[index.type(0)] * (kind.ndim - 1)]
    element = cgutils.get_item_pointer(context, builder, kind, array, indices)
    shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
    hint = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
    for_reading, keep_close, as_data = map(cgutils.int32_t, (0, 3, 1))
    address = builder.bitcast(element, cgutils.voidptr_t)
    builder.call(hint, [address, for_reading, keep_close, as_data])
    return context.get_dummy_value()


@type_callable(either)
def _type_either(_context: Any) -> Any:
    def typer(condition: Any, one: Any, other: Any) -> Any:
        whole = isinstance(one, types.Integer) and isinstance(other, types.Integer)
        number = types.int64 if whole else types.float64
        return number(types.boolean, number, number)

    return typer


@lower_builtin(either, types.boolean, types.Number, types.Number)
def _lower_either(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    choice = builder.select(*arguments)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


@type_callable(assume)
def _type_assume(_context: Any) -> Any:
    return lambda condition: types.void(types.boolean)


@lower_builtin(assume, types.boolean)
def _lower_assume(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    builder.assume(arguments[0])
    return context.get_dummy_value()


@type_callable(funnel)
def _type_funnel(_context: Any) -> Any:
    return lambda high, low, shift: types.uint64


@lower_builtin(funnel, types.uint64, types.uint64, types.uint64)
def _lower_funnel(_context: Any, builder: Any, _signature: Any, words: Any) -> Any:
    shape = ir.FunctionType(words[0].type, [word.type for word in words])
    return builder.call(builder.module.declare_intrinsic("llvm.fshr.i64", fnty=shape), words)


@type_callable(lanes_with)
def _type_lanes_with(_context: Any) -> Any:
    return lambda bytes_, start, mask: types.uint64(bytes_, types.intp, types.uint8)


@lower_builtin(lanes_with, types.Array, types.intp, types.uint8)
def _lower_lanes_with(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, start, mask = arguments
    data = context.make_array(signature.args[0])(context, builder, array).data
    vector, lane = ir.VectorType(ir.IntType(8), LANES), ir.IntType(32)
    states = builder.load(builder.bitcast(builder.gep(data, [start]), vector.as_pointer()), align=1)
    masks = builder.insert_element(vector(None), mask, lane(0))
    masks = builder.shuffle_vector(masks, masks, ir.VectorType(lane, LANES)(None))
    nonzero = builder.icmp_unsigned("!=", builder.and_(states, masks), vector(None))
    return builder.bitcast(nonzero, ir.IntType(LANES))


@type_callable(zeros_around)
def _type_zeros_around(_context: Any) -> Any:
    return lambda bytes_, centre, width: types.uint8(bytes_, types.intp, types.intp)


@lower_builtin(zeros_around, types.Array, types.intp, types.intp)
def _lower_zeros_around(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, centre, width = arguments
    data = context.make_array(signature.args[0])(context, builder, array).data
    word = ir.IntType(32)
    rows = ir.VectorType(word, 4)(None)
    # Four bytes of each row. Those of the last begin one earlier, so as to end within the array.
    starts = (builder.sub(centre, width), -1), (centre, -1), (builder.add(centre, width), -2)
    for row, (middle, shift) in enumerate(starts):
        address = builder.gep(data, [builder.add(middle, middle.type(shift))])
        four = builder.load(builder.bitcast(address, word.as_pointer()), align=1)
        rows = builder.insert_element(rows, four, word(row))
    rows = builder.bitcast(rows, ir.VectorType(ir.IntType(8), 16))
    eight = builder.shuffle_vector(rows, rows, ir.VectorType(word, 8)([0, 1, 2, 4, 6, 9, 10, 11]))
    return builder.bitcast(builder.icmp_unsigned("==", eight, eight.type(None)), ir.IntType(8))


@type_callable(least_above)
def _type_least_above(_context: Any) -> Any:
    return lambda times, start, floors, first: _PAIR(times, types.int64, floors, types.int64)


@lower_builtin(least_above, types.Array, types.int64, types.Array, types.int64)
def _lower_least_above(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Compare the times as floats, since AVX2 has no minimum of 64-bit integers."""
    word, vector = ir.IntType(64), ir.VectorType(ir.DoubleType(), _DOUBLES)

    def load(argument: int, lane: int) -> Any:
        array = context.make_array(signature.args[argument])(context, builder, arguments[argument])
        address = builder.gep(array.data, [builder.add(arguments[argument + 1], word(lane))])
        return builder.load(builder.bitcast(address, vector.as_pointer()), align=8)

    def pick(comparison: str, one: Any, other: Any) -> Any:
        return builder.select(builder.fcmp_ordered(comparison, one, other), one, other)

    lanes = range(0, TIME_LANES, _DOUBLES)
    parts = [pick(">", load(0, lane), load(2, lane)) for lane in lanes]
    least = pick("<", pick("<", *parts[:2]), pick("<", *parts[2:]))
    for swap in (2, 1):
        order = ir.VectorType(cgutils.int32_t, _DOUBLES)([lane ^ swap for lane in range(_DOUBLES)])
        least = pick("<", least, builder.shuffle_vector(least, least, order))
    equal = word(0)
    for lane, part in zip(lanes, parts, strict=True):
        bits = builder.bitcast(builder.fcmp_ordered("==", part, least), ir.IntType(_DOUBLES))
        equal = builder.or_(equal, builder.shl(builder.zext(bits, word), word(lane)))
    last = builder.sub(word(63), builder.ctlz(equal, cgutils.true_bit))
    time = builder.bitcast(builder.extract_element(least, word(0)), word)
    return context.make_tuple(builder, _PAIR, [time, last])


def _word_of_slot(context: Any, builder: Any, signature: Any, arguments: Any, word: int) -> Any:
    kind, (slots, at) = signature.args[0], arguments[:2]
    slots = context.make_array(kind)(context, builder, slots)
    return cgutils.get_item_pointer(context, builder, kind, slots, [at, at.type(word)])


@type_callable(in_slot)
def _type_in_slot(_context: Any) -> Any:
    return lambda slots, at, like: like(slots, types.intp, like)


@lower_builtin(in_slot, types.Array, types.intp, types.Any)
def _lower_in_slot(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    fields = context.get_value_type(signature.args[2].target)
    if context.get_abi_sizeof(fields) > 8 * (SLOT_WORDS - ROOM):
        raise ValueError("the tuple is too large for a slot")
    room = _word_of_slot(context, builder, signature, arguments, ROOM)
    return builder.bitcast(room, fields.as_pointer())


@type_callable(put_in_slot)
def _type_put_in_slot(_context: Any) -> Any:
    return lambda slots, at, fields: types.void(slots, types.intp, fields)


@lower_builtin(put_in_slot, types.Array, types.intp, types.Any)
def _lower_put_in_slot(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    room = _lower_in_slot(context, builder, signature, arguments)
    size = context.get_abi_sizeof(context.get_value_type(signature.args[2].target))
    cgutils.raw_memcpy(builder, room, arguments[2], context.get_constant(types.intp, size), 1)
    return context.get_dummy_value()


@type_callable(swap_state)
def _type_swap_state(_context: Any) -> Any:
    return lambda slots, at, old, new: types.boolean(slots, types.intp, types.int64, types.int64)


@lower_builtin(swap_state, types.Array, types.intp, types.int64, types.int64)
def _lower_swap_state(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    state = _word_of_slot(context, builder, signature, arguments, STATE)
    return builder.extract_value(builder.cmpxchg(state, *arguments[2:], "seq_cst"), 1)
