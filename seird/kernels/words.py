"""Operations on bits that a processor does in one instruction.

The Python says what each means, and runs under `NUMBA_DISABLE_JIT=1`.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from seird.kernels.jit import rule

LANES = 64
ALL_BITS = np.uint64(2**64 - 1)
BOX = [(dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if dy or dx]

F = TypeVar("F", bound=Callable[..., Any])

_DEFINED_FOR_ZERO = ir.IntType(1)(0)


def _instruction(name: str, *flags: Any) -> Callable[[F], F]:
    """Compile a function of one word as that method of LLVM's builder."""

    def generate(context: Any, builder: Any, signature: Any, words: Any) -> Any:
        count = getattr(builder, name)(words[0], *flags)
        return context.cast(builder, count, signature.args[0], types.int64)

    def register(function: F) -> F:
        type_callable(function)(lambda _context: lambda word: types.int64)
        lower_builtin(function, types.Integer)(generate)
        return function

    return register


@_instruction("ctlz", _DEFINED_FOR_ZERO)
def leading_zeros(word: np.unsignedinteger) -> int:
    return 8 * word.itemsize - int(word).bit_length()


@_instruction("cttz", _DEFINED_FOR_ZERO)
def trailing_zeros(word: np.uint64) -> int:
    return count_ones(~word & (word - np.uint64(1)))


@_instruction("ctpop")
def count_ones(word: np.uint64) -> int:
    return int(word).bit_count()


def _funnel(high: np.uint64, low: np.uint64, shift: np.uint64) -> np.uint64:
    return np.uint64((int(high) << 64 | int(low)) >> int(shift) & int(ALL_BITS))


@type_callable(_funnel)
def _type_funnel(_context: Any) -> Any:
    return lambda high, low, shift: types.uint64


@lower_builtin(_funnel, types.uint64, types.uint64, types.uint64)
def _lower_funnel(_context: Any, builder: Any, _signature: Any, words: Any) -> Any:
    shape = ir.FunctionType(words[0].type, [word.type for word in words])
    return builder.call(builder.module.declare_intrinsic("llvm.fshr.i64", fnty=shape), words)


def lanes_with(bytes_: np.ndarray, start: int, mask: int) -> np.uint64:
    """A bit for each of 64 bytes: whether it has one of `mask`. LLVM does not find this itself."""
    return np.packbits(bytes_[start : start + LANES] & mask, bitorder="little").view("<u8")[0]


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


def zeros_around(bytes_: np.ndarray, centre: Any, width: int) -> np.uint8:
    """A bit for each of the bytes in the `BOX` around one: whether it is 0."""
    return np.packbits(bytes_[np.dot(BOX, (width, 1)) + centre] == 0, bitorder="little")[0]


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


@rule
def nth_one(word: np.uint64, rank: int) -> int:
    """The position of the bit that has `rank` other ones below it."""
    position = 0
    for width in (32, 16, 8, 4, 2, 1):
        below = count_ones(word >> np.uint64(position) & np.uint64((1 << width) - 1))
        position, rank = position + width * (below <= rank), rank - below * (below <= rank)
    return position


@rule
def words_for(num_cells: int) -> int:
    return (num_cells + LANES - 1) >> 6


@rule
def shifted_word(words: np.ndarray, index: int, shift: np.uint64) -> np.uint64:
    """The 64 bits that begin `shift` bits into a word."""
    return _funnel(words[index + 1], words[index], shift)


@rule
def joined(low: np.uint32, high: np.uint32) -> np.uint64:
    return np.uint64(high) << np.uint64(32) | np.uint64(low)


@rule
def halves(word: np.uint64) -> tuple[np.uint32, np.uint32]:
    return np.uint32(word), np.uint32(word >> np.uint64(32))
