"""Keeping what was read or built, so that a sweep does it once."""

import functools
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
RECENT = 64  # The size of a cache for what a model works out from numbers that a fit varies.
_PLAIN = float | int | str | None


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


class _Arguments:
    def __init__(self, values: tuple[Any, ...]) -> None:
        self.values = values  # They are held, so that no other object gets one's id.
        self._key = tuple(item if isinstance(item, _PLAIN) else (id(item),) for item in values)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Arguments) and self._key == other._key


def cached_by_identity(size: int) -> Callable[[F], F]:
    """An `lru_cache` that compares numbers and text by value, and all else by identity."""

    def decorate(function: F) -> F:
        lookup = functools.lru_cache(size)(lambda arguments: function(*arguments.values))
        return cast(F, functools.wraps(function)(lambda *values: lookup(_Arguments(values))))

    return decorate
