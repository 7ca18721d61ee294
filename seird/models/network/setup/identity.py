"""Caching by identity, for values that are slow to compare and that overlays share."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
_PLAIN = float | int | str | None


class _Arguments:
    def __init__(self, values: tuple[Any, ...]) -> None:
        self.values = values  # They are held, so that no other object gets one's id.
        self._key = tuple(item if isinstance(item, _PLAIN) else (id(item),) for item in values)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Arguments) and self._key == other._key


def cached_by_identity(size: int) -> Callable[[F], F]:
    """As `lru_cache`. Numbers and text count by their values, and all else by what it is."""

    def decorate(function: F) -> F:
        lookup = functools.lru_cache(size)(lambda arguments: function(*arguments.values))
        return cast(F, functools.wraps(function)(lambda *values: lookup(_Arguments(values))))

    return decorate
