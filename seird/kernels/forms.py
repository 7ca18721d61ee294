"""The form of an argument is its type as numba sees it, worked out without importing numba.

It is all that a kernel's machine code depends on in that argument.
"""

from typing import Any, NamedTuple

import numpy as np


class ArrayForm(NamedTuple):
    """The form of a numpy array."""

    dtype: np.dtype
    ndim: int
    layout: str  # C, F, or A for any.
    readonly: bool


class TupleForm(NamedTuple):
    """The form of a tuple, plain or named: its class, and the forms of its items."""

    cls: type
    items: tuple["Form", ...]


Form = ArrayForm | TupleForm | type  # The form of a scalar is its class.


def form_of(value: Any) -> Form:
    """The form of one argument."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return ArrayForm(value.dtype, value.ndim, layout, not flags.writeable)
    if isinstance(value, tuple):
        return TupleForm(type(value), forms_of(value))
    return type(value)


def forms_of(values: tuple[Any, ...]) -> tuple[Form, ...]:
    """The form of each of a call's arguments."""
    return tuple(map(form_of, values))


def differences(name: str, expected: Form, given: Form) -> list[str]:
    """A phrase for each part of the argument `name` that does not have the expected form."""
    if (
        isinstance(expected, TupleForm)
        and isinstance(given, TupleForm)
        and (expected.cls, len(expected.items)) == (given.cls, len(given.items))
    ):
        parts = [f"{name}.{field}" for field in getattr(expected.cls, "_fields", ())]
        parts = parts or [f"{name}[{index}]" for index in range(len(expected.items))]
        items = zip(parts, expected.items, given.items, strict=True)
        return [phrase for item in items for phrase in differences(*item)]
    return [] if given == expected else [f"`{name}` is {_worded(given)}, not {_worded(expected)}"]


def _worded(form: Form) -> str:
    if isinstance(form, ArrayForm):
        layout = "strided" if form.layout == "A" else f"{form.layout}-contiguous"
        access = "read-only " if form.readonly else ""
        return f"a {access}{layout} {form.ndim}-d array of {form.dtype}"
    if isinstance(form, TupleForm):
        return f"a {form.cls.__name__} of {len(form.items)}"
    return f"{form.__module__}.{form.__name__}".removeprefix("builtins.")
