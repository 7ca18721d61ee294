"""Regions that are fitted apart: the config of one region alone, and a draw that it can run."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from seird.config.data import Series
from seird.config.interventions import EACH_REGION
from seird.config.tree import Tree
from seird.errors import ParameterError, blamed_on
from seird.models.capabilities import HasRegions
from seird.plan.checking import Checker
from seird.plan.draws import Draws
from seird.plan.matching import cells_of_regions, check_data, last_fitted_time, match_data
from seird.plan.merging import in_scenario
from seird.plan.priors import with_values
from seird.plan.spec import UniverseSpec


def regions_apart(whole: UniverseSpec) -> tuple[str, ...]:
    """The regions, if series name them and nobody commutes. A fit then takes each by itself."""
    cls, all_series = whole.model.cls, whole.run.data or {}
    by_region = [name for name, series in all_series.items() if series.region]
    if not (by_region and issubclass(cls, HasRegions) and cls.are_apart(whole.params)):
        return ()
    for name in all_series.keys() - by_region:
        raise ParameterError(
            ("data", name),
            f"has no `region`, but `{by_region[0]}` has, so that each region is fitted by itself. "
            "Give it one, or give `commuting` to fit them together",
        )
    return whole.regions


def _in_region(entries: Any, region: str) -> Any:
    """The interventions that act there. By name, `null` stands for one that does not."""

    def kept(entry: Any) -> Any:
        if not isinstance(entry, dict) or entry.get("in") is None:
            return entry
        names = entry["in"] if isinstance(entry["in"], list) else [entry["in"]]
        acts = {region, EACH_REGION} & set(map(str, names))
        return {key: value for key, value in entry.items() if key != "in"} if acts else None

    if isinstance(entries, dict):
        return {name: own for name, e in entries.items() if (own := kept(e)) or e is None}
    return [own for own in map(kept, entries) if own] if isinstance(entries, list) else entries


def _rows_of(given: Tree, series: Series, whole: UniverseSpec, region: str) -> Tree:
    if region not in (cells := cells_of_regions(series, whole.regions)):
        raise ParameterError("region", f"no row has `{region}` there")
    where = (given.get("where") or {}) | {series.region: cells[region]}
    return {key: value for key, value in given.items() if key != "region"} | {"where": where}


def alone(given: Tree, whole: UniverseSpec, region: str) -> Tree:
    """A config, with its scenarios and priors, for one of its regions and that region's rows."""
    cls = whole.model.cls
    assert issubclass(cls, HasRegions)
    given, data = cls.alone(given, whole.params, region), {}
    for name, series in (whole.run.data or {}).items():
        with blamed_on("data", name):
            data[name] = _rows_of(given["data"][name], series, whole, region)

    def with_own_interventions(tree: Tree) -> Tree:
        return {k: _in_region(v, region) if k == "interventions" else v for k, v in tree.items()}

    given = with_own_interventions(given) | {"data": data}
    if "scenarios" in given:
        given["scenarios"] = {k: with_own_interventions(v) for k, v in given["scenarios"].items()}
    return given


class FirstDraw(NamedTuple):
    """The first draw from the priors with which a region passes the checks."""

    draw: Draws
    last_fitted_time: int


def _first_draw(
    checker: Checker, tree: Tree, whole: UniverseSpec, region: str, draws: Draws
) -> FirstDraw:
    scenario, faults = next(iter(tree.get("scenarios", [None]))), []
    for values in draws.values:
        try:
            given = alone(with_values(tree, draws.priors, values.tolist()), whole, region)
            settings, _ = checker.check(*in_scenario(whole.model, given, scenario))
            check_data(settings)
        except ParameterError as error:
            faults.append(error)
            continue
        draw = Draws(draws.priors, values[np.newaxis], draws.seeds[:1])
        return FirstDraw(draw, last_fitted_time(match_data(settings)))
    raise ParameterError(faults[0].key, f"{faults[0].problem} (in the region `{region}`)")


def first_draws(
    checker: Checker, tree: Tree, whole: UniverseSpec, regions: Sequence[str], draws: Draws
) -> dict[str | None, FirstDraw]:
    """That of each region that can run. A fit lists the others. If none can, it raises why."""
    faults, found = [], dict[str | None, FirstDraw]()
    for region in regions:
        try:
            found[region] = _first_draw(checker, tree, whole, region, draws)
        except ParameterError as error:
            faults.append(error)
    if not found:
        raise faults[0]
    return found
