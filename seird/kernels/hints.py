"""Hints to the processor and the compiler. They change no result, and save time."""

from typing import Any, TypeVar

import numpy as np

# The cast of an index, which to a type checker is still an `int`.
int64: Any = np.int64

T = TypeVar("T")
Number = TypeVar("Number", int, float)


def prefetch(array: np.ndarray, index: Any) -> None:
    """Start loading `array[index]`, so that several cache misses overlap. Any index is safe."""


def either(condition: Any, one: Number, other: Number) -> Number:
    """`one if condition else other` without a branch, for a condition that is a toss-up."""
    return one if condition else other


def assume(condition: Any) -> None:
    """Let the compiler rely on a condition, such as a length. It must be true."""
    assert condition


def by_reference(fields: T) -> T:
    """A kernel's named tuple as one address, which makes it quick to compile calls of rules.

    It serves for reading the fields by name, until that kernel returns.
    """
    return fields
