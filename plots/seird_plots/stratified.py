"""Values that differ by age, by region or by a trait, as a stored config has them."""

from typing import Any

from seird_plots.wording import listed

DEFAULT = "default"
_PREFIX = "by_"

Path = tuple[tuple[str, Any], ...]  # Such as (("region", "North"), ("age", "65")).


def split(value: Any) -> tuple[str, dict[Any, Any]] | None:
    """What a value such as `{by_age: {0: 1, 65: 2}}` is by, and its parts. None for any other."""
    if isinstance(value, dict) and len(value) == 1:
        ((key, parts),) = value.items()
        if str(key).startswith(_PREFIX) and isinstance(parts, dict):
            return key.removeprefix(_PREFIX), parts
    return None


def parts_of(value: Any, above: Path = ()) -> list[tuple[Path, Any]]:
    """All the numbers and formulas within a value, each with the strata for which it holds."""
    if not (strata := split(value)):
        return [(above, value)]
    by, parts = strata
    return [each for name, part in parts.items() for each in parts_of(part, (*above, (by, name)))]


def by_what(value: Any) -> str:
    """All that a value differs by, as in `by vaccine and age`."""
    return f"by {listed([*dict.fromkeys(by for path, _ in parts_of(value) for by, _ in path)])}"
