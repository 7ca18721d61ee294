"""From marks, which a vectorised pass has set, to the list of the marked cells."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from seird.kernels.jit import view_rule

CHUNK = 8192  # Cells per pass: few enough for all its arrays to stay in the first-level cache.
LANES = 64


@intrinsic
def _nonzero_bits(typing_context: Any, marks: Any, start: Any) -> Any:
    """A bit for each of 64 bytes. LLVM has vector instructions for this, but does not find them."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(marks)(context, builder, arguments[0]).data
        vector = ir.VectorType(ir.IntType(8), LANES)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
        nonzero = builder.icmp_unsigned("!=", builder.load(address, align=1), vector(None))
        return builder.bitcast(nonzero, ir.IntType(LANES))

    return types.uint64(marks, start), generate


@intrinsic
def _count_ones(typing_context: Any, word: Any) -> Any:
    return types.int64(word), lambda context, builder, signature, words: builder.ctpop(words[0])


@view_rule
def marked_cells(marks: np.ndarray, start: int, stop: int, found: np.ndarray) -> np.ndarray:
    """The cells of a chunk whose mark is not 0. Both arrays have LANES entries to spare."""
    beyond = marks[stop - start :]
    for i in range(LANES):
        beyond[i] = 0
    count = 0
    for first in range(0, stop - start, LANES):
        word = _nonzero_bits(marks, first)
        end = count + _count_ones(word)
        # Writing a few too many is cheaper than a branch that cannot be predicted.
        while True:
            for i in range(8):
                found[np.uint64(count + i)] = start + first + np.int64(trailing_zeros(word))
                word &= word - np.uint64(1)
            count += 8
            if not word:
                break
        count = end
    return found[:count]
