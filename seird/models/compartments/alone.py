"""The config of one region by itself, without the others."""

from typing import Any

from seird.ages.age_table import AgeTable, for_regions
from seird.config.tree import Tree
from seird.disease.stratified import DEFAULT
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.setup.people import people_of

_ABSENT = object()


def _own_values(node: Any, region: str, otherwise: Any = _ABSENT) -> Any:
    """A config's values, each `by_region` replaced by the region's own."""
    if isinstance(node, list):
        return [_own_values(item, region, otherwise) for item in node]
    if not isinstance(node, dict):
        return node
    if list(node) == ["by_region"] and isinstance(node["by_region"], dict):
        parts = {str(name): part for name, part in node["by_region"].items()}
        return _own_values(parts.get(region, parts.get(DEFAULT, otherwise)), region, otherwise)
    neutral = {"initial": 0, "scale": 1}  # Where a region need not be named.
    own = {key: _own_values(v, region, neutral.get(key, otherwise)) for key, v in node.items()}
    return {key: value for key, value in own.items() if value is not _ABSENT}


def alone(given: Tree, params: CompartmentParameters, region: str) -> Tree:
    """Numbers of people and of doses stay as they are, so that each region has them all."""
    people = people_of(params)
    size = round(float(people.by_region[people.strata.positions[region]]))
    own = _own_values(given, region) | {"regions": None, "population": size}
    if people.own_years is not None and isinstance(params.ages, AgeTable):
        own["ages"] = for_regions(params.ages, [region])[0].model_dump()
    return own
