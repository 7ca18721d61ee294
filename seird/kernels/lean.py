"""Decorators for kernels that allocate nothing, and so need not count references to arrays.

The counts are atomic: they would cost more than a small rule does, and make threads that share
an array wait for each other.
"""

from typing import cast

import numba

from seird.kernels.cache import cache_on_disk
from seird.kernels.jit import _OPTIONS, F


def kernel(function: F) -> F:
    """Compile a function that Python calls. It takes all its arrays as arguments."""
    dispatcher = numba.njit(_nrt=False, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        cache_on_disk(dispatcher)
    return cast(F, dispatcher)


def rule(function: F) -> F:
    """Compile a function into the kernels that call it. Python cannot call it."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(F, numba.njit(**options, **_OPTIONS)(function))


def view_rule(function: F) -> F:
    """A rule that returns part of an array, which numba allows only if it does the inlining."""
    return cast(F, numba.njit(inline="always", _nrt=False, **_OPTIONS)(function))
