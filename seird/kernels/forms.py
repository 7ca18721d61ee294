"""The form of an argument: all that a kernel's machine code depends on, told without numba."""

from typing import Any, NamedTuple

import numpy as np


class ArrayForm(NamedTuple):
    dtype: np.dtype
    ndim: int
    layout: str  # C, F, or A for any.
    readonly: bool


class TupleForm(NamedTuple):
    cls: type
    items: tuple["Form", ...]


Form = ArrayForm | TupleForm | type


def form_of(value: Any) -> Form:
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return ArrayForm(value.dtype, value.ndim, layout, not flags.writeable)
    if isinstance(value, tuple):
        return TupleForm(type(value), forms_of(value))
    return type(value)


def forms_of(values: tuple[Any, ...]) -> tuple[Form, ...]:
    return tuple(map(form_of, values))
