"""Values that differ by age, by region or by a trait, as a stored config has them."""

from collections.abc import Iterator
from typing import Any

from seird_plots.wording import listed

DEFAULT = "default"
_PREFIX = "by_"


def split(value: Any) -> tuple[str, dict[Any, Any]] | None:
    """What a value such as `{by_age: {0: 1, 65: 2}}` is by, and its parts. None for any other."""
    if isinstance(value, dict) and len(value) == 1:
        ((key, parts),) = value.items()
        if str(key).startswith(_PREFIX) and isinstance(parts, dict):
            return key.removeprefix(_PREFIX), parts
    return None


def plain_values(value: Any) -> Iterator[Any]:
    """All the numbers and formulas within a value."""
    if strata := split(value):
        for part in strata[1].values():
            yield from plain_values(part)
    else:
        yield value


def by_what(value: Any) -> str:
    """All that a value differs by, as in `by vaccine and age`."""

    def names(value: Any) -> Iterator[str]:
        if strata := split(value):
            yield strata[0]
            for part in strata[1].values():
                yield from names(part)

    return f"by {listed(list(dict.fromkeys(names(value))))}"


def is_brief(value: Any, most: int) -> bool:
    """Whether a value differs by one thing only, and has few enough parts to list them."""
    strata = split(value)
    return bool(strata and len(strata[1]) <= most and not any(map(split, strata[1].values())))
