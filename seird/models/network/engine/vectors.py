"""A search among 16 times at once, with vector instructions that LLVM would not find itself.

It takes the bits of floats that are not negative. AVX2 has a minimum of floats, but not of words.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from seird.kernels.jit import rule

LANES = 16
_WIDTH = 4  # Of a vector.
_FLOORS = np.where(np.arange(2 * LANES - 1) == LANES - 1, np.inf, 0.0).view(np.int64)
_PAIR = types.UniTuple(types.int64, 2)


@rule
def least_other(times: np.ndarray, start: int, skipped: int) -> tuple[int, int]:
    """Of the 16 from `start` on: the least, and its last position. `skipped` counts as never."""
    least, lane = _least_above(times, start, _FLOORS, start - skipped + LANES - 1)
    return least, start + lane


def _least_above(times: np.ndarray, start: int, floors: np.ndarray, first: int) -> tuple[int, int]:
    raised = np.maximum(times[start : start + LANES], floors[first : first + LANES])
    return raised.min(), LANES - 1 - int(raised[::-1].argmin())


@type_callable(_least_above)
def _type_least_above(_context: Any) -> Any:
    return lambda times, start, floors, first: _PAIR(times, types.int64, floors, types.int64)


@lower_builtin(_least_above, types.Array, types.int64, types.Array, types.int64)
def _lower_least_above(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    word, vector = ir.IntType(64), ir.VectorType(ir.DoubleType(), _WIDTH)

    def load(argument: int, lane: int) -> Any:
        array = context.make_array(signature.args[argument])(context, builder, arguments[argument])
        address = builder.gep(array.data, [builder.add(arguments[argument + 1], word(lane))])
        return builder.load(builder.bitcast(address, vector.as_pointer()), align=8)

    def pick(comparison: str, one: Any, other: Any) -> Any:
        return builder.select(builder.fcmp_ordered(comparison, one, other), one, other)

    lanes = range(0, LANES, _WIDTH)
    parts = [pick(">", load(0, lane), load(2, lane)) for lane in lanes]
    least = pick("<", pick("<", *parts[:2]), pick("<", *parts[2:]))
    for swap in (2, 1):
        order = ir.VectorType(cgutils.int32_t, _WIDTH)([lane ^ swap for lane in range(_WIDTH)])
        least = pick("<", least, builder.shuffle_vector(least, least, order))
    equal = word(0)
    for lane, part in zip(lanes, parts, strict=True):
        bits = builder.bitcast(builder.fcmp_ordered("==", part, least), ir.IntType(_WIDTH))
        equal = builder.or_(equal, builder.shl(builder.zext(bits, word), word(lane)))
    last = builder.sub(word(63), builder.ctlz(equal, cgutils.true_bit))
    time = builder.bitcast(builder.extract_element(least, word(0)), word)
    return context.make_tuple(builder, _PAIR, [time, last])
