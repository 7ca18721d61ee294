"""Hints to the processor. They change no result, and spare a kernel waits that it can foresee."""

from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

# The cast of an index, which to a type checker is still an `int`.
int64: Any = np.int64

Number = TypeVar("Number", int, float)


def prefetch(array: np.ndarray, index: Any) -> None:
    """Start loading `array[index]`, so that several cache misses overlap. Any index is safe."""


def either(condition: Any, one: Number, other: Number) -> Number:
    """`one if condition else other` without a branch, for a condition that is a toss-up."""
    return one if condition else other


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
