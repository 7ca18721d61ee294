"""Keeping what was read or built, so that a sweep does it once."""

import functools
import operator
import warnings
from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
RECENT = 64  # The size of a cache for what a model works out from numbers that a fit varies.
RECENT_SCENARIOS = 8  # And for what a scenario decides, as those of a draw take turns.
_PLAIN = {float, int, str, type(None)}  # No subclass, as members of two enums may be equal.


def file_stamp(path: Path) -> tuple[Path, int, int]:
    """A file's path, time and size, as a key that changes when the file does."""
    status = path.stat()
    return path, status.st_mtime_ns, status.st_size


def cached(size: int) -> Callable[[F], F]:
    """An `lru_cache` that gives a function's notices again with each cached result."""

    def decorate(function: F) -> F:
        @functools.lru_cache(size)
        def with_notices(*arguments: Any) -> tuple[Any, list[warnings.WarningMessage]]:
            with warnings.catch_warnings(record=True, action="always") as notices:
                return function(*arguments), notices or []

        @functools.wraps(function)
        def call(*arguments: Any) -> Any:
            result, notices = with_notices(*arguments)
            for each in notices:
                warnings.warn(each.message, stacklevel=1)
            return result

        return cast(F, call)

    return decorate


def cached_by_identity(size: int) -> Callable[[F], F]:
    """An `lru_cache` that compares numbers and text by value, and all else by identity."""

    def decorate(function: F) -> F:
        # The arguments are kept with each result, so that no other object gets one's id.
        known: OrderedDict[tuple[Any, ...], tuple[Any, Any]] = OrderedDict()
        latest: tuple[Any, Any] = None, None  # Most calls repeat the one before.

        @functools.wraps(function)
        def call(*values: Any) -> Any:
            nonlocal latest
            result, before = latest
            if before and len(before) == len(values) and all(map(operator.is_, values, before)):
                return result
            key = tuple([item if type(item) in _PLAIN else (id(item),) for item in values])
            if (entry := known.pop(key, None)) is None:
                entry = function(*values), values
                if len(known) >= size:
                    known.popitem(last=False)
            known[key] = latest = entry[0], values
            return entry[0]

        return cast(F, call)

    return decorate
