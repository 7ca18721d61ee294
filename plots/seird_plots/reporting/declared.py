"""The keys of a declared disease that hold names and not numbers, in words."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from seird_plots.wording import some_names


def names_in_words(
    tree: dict[str, Any], config: dict[str, Any]
) -> tuple[list[str], dict[str, Any]]:
    """Clauses on which variants, traits and regions some changes bring, and the other changes.

    `config` is the whole that ran, of which `tree` may hold a part.
    """
    rest = {key: value for key, value in tree.items() if key not in ("regions", "traits")}
    clauses = [_regions(config["regions"])] if "regions" in tree else []
    if "traits" in tree:
        clauses += _traits(config["traits"])
    if "commuting" in tree and tree["commuting"] is None:
        clauses.append("nobody commutes")
        del rest["commuting"]
    if "variants" in tree:
        del rest["variants"]
        rest |= _without_empty({"variants": tree["variants"] or {}})
    return clauses, rest


def variants_in_words(names: list[str]) -> str:
    """A clause that names the variants."""
    if not names:
        return "there are no variants"
    return f"the {'variants are' if names[1:] else 'only variant is'} {some_names(names)}"


def _without_empty(tree: dict[str, Any]) -> dict[str, Any]:
    pruned = {k: _without_empty(v) if isinstance(v, dict) else v for k, v in tree.items()}
    return {key: value for key, value in pruned.items() if value != {}}


def _regions(regions: Any) -> str:
    if regions is None:
        return "there are no regions"
    if regions == "provinces":
        return "the regions are the country’s provinces"
    if isinstance(regions, dict) and "file" not in regions:
        sizes = [f"“{name}” ({people:,} people)" for name, people in regions.items()]
        return f"the regions are {some_names(sizes, quoted=False)}"
    file = regions["file"] if isinstance(regions, dict) else regions
    return f"the regions are from the table “{PurePath(file).name}”"


def _traits(traits: dict[str, list[str]]) -> Iterator[str]:
    for trait, values in traits.items():
        yield f"the trait “{trait}” has the values {some_names(values)}"
