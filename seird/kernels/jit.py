"""The decorators that compile a function with numba.

Kernels allocate nothing, and so need not count references to arrays. The counts are atomic: they
would cost more than a small rule does, and make threads that share an array wait for each other.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from seird.kernels.cache import cache_on_disk
from seird.kernels.compiler import KernelCompiler, RuleCompiler, ignore_constants

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def _with_records(value: Any) -> Any:
    """numba reads the fields of a structured array's entry as attributes. Python needs a view."""
    if isinstance(value, np.ndarray | np.void) and value.dtype.names:
        return np.asarray(value).view(np.recarray)[()]
    if hasattr(value, "_make"):
        return value._make(map(_with_records, value))
    return value


def _interpreted(function: F) -> F:
    """A kernel under `NUMBA_DISABLE_JIT=1`."""

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):  # Hashes overflow on purpose.
            return function(*map(_with_records, arguments))

    return cast(F, call)


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it. It takes all its arrays as arguments."""
    if numba.config.DISABLE_JIT:
        return _interpreted(function)
    dispatcher = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS)(function)
    cache_on_disk(dispatcher)
    return cast(F, dispatcher)


def fixed_kernel(function: F) -> F:
    """A kernel whose arguments always have the types of its first call, which it does not check.

    Working out the types of a few named tuples takes as long as stepping a small grid.
    """
    if numba.config.DISABLE_JIT:
        return kernel(function)
    dispatcher: Any = kernel(function)
    compiled = None

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            compiled = dispatcher.compile(tuple(map(numba.typeof, arguments)))
        return compiled(*arguments)

    call.dispatcher = dispatcher  # type: ignore[attr-defined]
    return cast(F, call)


class _Rule:
    """numba sets it up only to compile a kernel, which most processes never do."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @functools.cached_property
    def dispatcher(self) -> Any:
        options = {"forceinline": True, "no_cpython_wrapper": True}
        dispatcher = numba.njit(pipeline_class=RuleCompiler, **options, **_OPTIONS)(self._function)
        ignore_constants(dispatcher)
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        return numba.typeof(self.dispatcher)


def rule(function: F) -> F:
    """Compile a function into the kernels that call it. Python cannot call it."""
    return function if numba.config.DISABLE_JIT else cast(F, _Rule(function))


def view_rule(function: F) -> F:
    """A rule that returns part of an array, which numba allows only if it does the inlining."""
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))
