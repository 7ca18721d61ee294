"""Operations on bits that a processor does in one instruction.

The Python says what each means, and runs under `NUMBA_DISABLE_JIT=1`.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

LANES = 64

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


def nonzero_bits(marks: np.ndarray, start: int) -> np.uint64:
    """A bit for each of 64 bytes. LLVM has vector instructions for this, but does not find them."""
    return np.packbits(marks[start : start + LANES], bitorder="little").view("<u8")[0]


@type_callable(nonzero_bits)
def _type_nonzero_bits(_context: Any) -> Any:
    return lambda marks, start: types.uint64(marks, types.intp)


@lower_builtin(nonzero_bits, types.Array, types.intp)
def _lower_nonzero_bits(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    vector = ir.VectorType(ir.IntType(8), LANES)
    address = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
    nonzero = builder.icmp_unsigned("!=", builder.load(address, align=1), vector(None))
    return builder.bitcast(nonzero, ir.IntType(LANES))
