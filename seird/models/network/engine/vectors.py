"""A search among 16 numbers at once, with vector instructions that LLVM would not find itself."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

LANES = 16
LARGEST = 2**63 - 1


def least_other(numbers: np.ndarray, start: int, skipped: int) -> tuple[int, int]:
    """Of the 16 from `start` on but the one at `skipped`: the least, and its last position."""
    least, back = min((numbers[at], -at) for at in range(start, start + LANES) if at != skipped)
    return least, -back


_PAIR = types.UniTuple(types.int64, 2)


@type_callable(least_other)
def _type_least_other(_context: Any) -> Any:
    return lambda numbers, start, skipped: _PAIR(numbers, types.int64, types.int64)


@lower_builtin(least_other, types.Array, types.int64, types.int64)
def _lower_least_other(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, start, skipped = arguments
    word, bits = ir.IntType(64), ir.IntType(LANES)
    vector, flags = ir.VectorType(word, LANES), ir.VectorType(ir.IntType(1), LANES)
    data = context.make_array(signature.args[0])(context, builder, array).data
    numbers = builder.load(
        builder.bitcast(builder.gep(data, [start]), vector.as_pointer()), align=8
    )
    skip = builder.shl(bits(1), builder.trunc(builder.sub(skipped, start), bits))
    others = builder.select(builder.bitcast(skip, flags), vector([LARGEST] * LANES), numbers)

    shape, name = ir.FunctionType(word, [vector]), f"llvm.vector.reduce.smin.v{LANES}i64"
    least = builder.call(cgutils.get_or_insert_function(builder.module, shape, name), [others])
    first = builder.insert_element(vector(None), least, word(0))
    everywhere = builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, LANES)(None))
    equal = builder.zext(builder.bitcast(builder.icmp_signed("==", others, everywhere), bits), word)
    lane = builder.sub(word(63), builder.ctlz(equal, cgutils.true_bit))
    return context.make_tuple(builder, _PAIR, [least, builder.add(start, lane)])
