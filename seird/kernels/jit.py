"""The decorators for kernels and rules. numba is imported only when one has to be compiled."""

import functools
import inspect
import os
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from seird.kernels.cache import load_or_compile
from seird.kernels.forms import Form, differences, forms_of
from seird.kernels.rules import Rule

F = TypeVar("F", bound=Callable[..., Any])

# A script may also have switched compiling off in `numba.config`.
INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0") or (
    "numba" in sys.modules and sys.modules["numba"].config.DISABLE_JIT
)
CHECKING = os.environ.get("SEIRD_CHECK_KERNELS", "0") not in ("", "0")


def _with_records(value: Any) -> Any:
    """An argument whose structured arrays have their fields as attributes, as they do in numba."""
    if isinstance(value, np.ndarray | np.void) and value.dtype.names:
        return np.asarray(value).view(np.recarray)[()]
    if hasattr(value, "_make"):
        return value._make(map(_with_records, value))
    return value


def _interpreted(function: F) -> F:
    """A kernel that runs as Python, for `NUMBA_DISABLE_JIT=1`."""

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):  # Hashes overflow on purpose.
            return function(*map(_with_records, arguments))

    return cast(F, call)


class Versions(dict[tuple[Form, ...], Callable[..., Any]]):
    """A kernel's machine code, by the forms of its arguments."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def __missing__(self, forms: tuple[Form, ...]) -> Callable[..., Any]:
        return self.setdefault(forms, load_or_compile(self._function, forms))


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it. It takes all its arrays as arguments."""
    if INTERPRETED:
        return _interpreted(function)
    versions = Versions(function)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return versions[forms_of(arguments)](*arguments)

    return cast(F, call)


def _checked(function: F) -> F:
    """A `fixed_kernel` that holds the arguments of each call against those of its first."""
    versions = Versions(function)
    first: list[tuple[Form, ...]] = []

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        forms = forms_of(arguments)
        if not first:
            first.append(forms)
        if forms != first[0]:
            raise TypeError(_mismatch(function, first[0], forms))
        return versions[forms](*arguments)

    vars(call)["versions"] = versions
    return cast(F, call)


def _mismatch(
    function: Callable[..., Any], first: tuple[Form, ...], given: tuple[Form, ...]
) -> str:
    if len(given) == len(first):
        arguments = zip(inspect.signature(function).parameters, first, given, strict=False)
        problem = "; ".join(phrase for each in arguments for phrase in differences(*each))
    else:
        problem = f"there are {len(given)} arguments, not {len(first)}"
    return (
        f"the fixed kernel {function.__module__}.{function.__name__} takes only the forms of its "
        f"first call, but {problem}. Convert the arguments, or make it a plain `kernel`"
    )


def fixed_kernel(function: F) -> F:
    """Like `kernel`, for a function whose arguments always have the forms of its first call.

    Later calls go straight to the machine code, which silently misreads an array of another form:
    working out the forms of a few named tuples takes as long as stepping a small grid.
    With `SEIRD_CHECK_KERNELS=1`, as in the tests, such a call raises a `TypeError`.
    """
    if INTERPRETED:
        return _interpreted(function)
    if CHECKING:
        return _checked(function)

    def first_call(*arguments: Any) -> Any:
        compiled = call.versions[forms_of(arguments)]
        call.__setstate__((compiled, (), {}, vars(call)))  # From now on, no Python lies between.
        return compiled(*arguments)

    call: Any = functools.update_wrapper(functools.partial(first_call), function)
    call.versions = Versions(function)
    return cast(F, call)


def rule(function: F) -> F:
    """Compile a function into the kernels that call it. Python cannot call it."""
    return function if INTERPRETED else cast(F, Rule(function, inliner="LLVM"))


def view_rule(function: F) -> F:
    """A rule that returns part of an array, which numba allows only if it does the inlining."""
    return function if INTERPRETED else cast(F, Rule(function, inliner="numba"))


def subroutine(function: F) -> F:
    """A large rule that stays a function, as each inlining would optimise it once more."""
    return function if INTERPRETED else cast(F, Rule(function, inliner=None))
