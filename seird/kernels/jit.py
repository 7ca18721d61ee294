"""The decorators that compile a function with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from seird.kernels.cache import cache_on_disk

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        cache_on_disk(dispatcher)
    return cast(F, dispatcher)


def rule(function: F) -> F:
    """Compile a small function for kernels to call. Its name costs nothing: LLVM inlines it."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))
