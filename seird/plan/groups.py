"""`among` and `in`: from the names of groups and regions to the people of a model's census."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seird.config.interventions import EACH_REGION
from seird.errors import ParameterError, describe, suggest
from seird.models.capabilities import NO_POOL
from seird.models.people import Census

_ORDERS = {"oldest first": -1, "youngest first": 1}


def _in_order(census: Census, among: list[str], kinds: Sequence[str]) -> list[str]:
    """The names of the groups, in the order in which they are served."""
    names: list[str] = []
    for name in among:
        if name in census.groups or name in kinds:
            names.append(name)
        elif name in _ORDERS and census.age_bands:
            names += census.age_bands[:: _ORDERS[name]]
        elif name in _ORDERS:
            raise ParameterError("among", f"`{name}` needs people with ages, and these have none")
        elif census.groups or kinds:
            hint = suggest(name, [*kinds, *census.groups, *(_ORDERS if census.age_bands else ())])
            raise ParameterError("among", f"there is no group `{name}`. {hint}")
        else:
            raise ParameterError("among", "these people are in no groups. Leave it out")
    return names


def strata_among(census: Census, among: list[str] | None) -> list[np.ndarray]:
    """The strata of each group, in the order in which they are served."""
    if among is None:
        return [np.arange(census.num_strata)]
    return [np.array(census.groups[name], np.intp) for name in _in_order(census, among, ())]


def people_among(census: Census, kinds: Sequence[str], among: list[str] | None) -> list[np.ndarray]:
    """The same, where a kind may be a group too. Each is true by (stratum, kind) for its people."""
    if among is None:
        return [np.ones((census.num_strata, len(kinds)), bool)]
    groups = []
    for name in _in_order(census, among, kinds):
        groups.append(group := np.zeros((census.num_strata, len(kinds)), bool))
        if name in kinds:
            group[:, kinds.index(name)] = True
        else:
            group[np.asarray(census.groups[name], np.intp)] = True
    return groups


def people_named(
    census: Census, kinds: Sequence[str], living: np.ndarray, names: list[str]
) -> np.ndarray:
    """True by (stratum, kind) for the people of some kinds, and the living with some values."""
    groups = zip(names, people_among(census, kinds, names), strict=True)
    return np.any([group if name in kinds else group & living for name, group in groups], axis=0)


class Scope(NamedTuple):
    """Where an intervention acts. Under `in: each` it has a copy for each region, and else one."""

    num_copies: int = 1
    copy_of: np.ndarray | None = None  # (region), with `NO_POOL` outside. None is everywhere.

    def by_stratum(self, census: Census) -> np.ndarray:
        """The copy that serves each stratum."""
        if self.copy_of is None:
            return np.zeros(census.num_strata, np.intp)
        return self.copy_of[census.region_of]

    def add_up(self, by_region: np.ndarray) -> np.ndarray:
        """Rows by region, as rows by copy."""
        if self.num_copies > 1:
            return by_region
        inside = by_region if self.copy_of is None else by_region[self.copy_of != NO_POOL]
        return inside.sum(axis=0, keepdims=True)


def scope_of(census: Census, regions: list[str] | None) -> Scope:
    """The scope under the key `in`. Raises `ParameterError` for a region that is none."""
    if regions is None:
        return Scope()
    if not census.regions:
        remedy = "For some groups of people, `expose` and `vaccinate` take `among`"
        raise ParameterError(
            "in", f"needs a model with `regions`, and these people have none. {remedy}"
        )
    if regions == [EACH_REGION]:
        return Scope(len(census.regions), np.arange(len(census.regions)))
    for name in sorted(set(regions) - set(census.regions)):
        hint = suggest(name, [*census.regions, *([] if regions[1:] else [EACH_REGION])])
        raise ParameterError("in", f"there is no region {describe(name)}. {hint}")
    return Scope(1, np.where(np.isin(census.regions, regions), 0, NO_POOL))
