"""The figures of a run, worked out once for the finding and for the tables."""

import functools
import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seird_plots.reporting.glossary import Glossary, value_in_words
from seird_plots.reporting.sweep import dimension_in_words
from seird_plots.runs import has_regions_apart, seed_dim

if TYPE_CHECKING:
    import xarray as xr

    from seird import Run
    from seird.analysis.run import UniverseRun

MAX_EXAMPLES = 200


class Point(NamedTuple):
    """The finished runs at one point of a sweep, which differ in their seed or draw alone."""

    coords: dict[str, Any]
    outcomes: dict[str, np.ndarray]  # With a value for each run.
    people: np.ndarray  # At the start of each run.

    @property
    def runs(self) -> int:
        """How many have finished."""
        return max(map(len, self.outcomes.values()), default=0)

    def mean(self, outcome: str) -> float:
        """An outcome's mean over the runs. NaN if none has it."""
        values = self.outcomes.get(outcome, ())
        return float(np.mean(values)) if len(values) else math.nan

    def per_100(self, outcome: str) -> float:
        """An outcome's mean for each 100 people at the start. NaN if those are not known."""
        people = self.people.mean() if self.people.any() else math.nan
        return float(100 * self.mean(outcome) / people)


class Results:
    """A run with the words and figures that the parts of the report share."""

    def __init__(self, run: "Run") -> None:
        self.run, self.words = run, Glossary(run)
        self.replicate_dim, self.drawn = seed_dim(run), bool(run.priors)
        self.apart, self.exact = has_regions_apart(run), run.caveats.is_exact
        self.outcomes = sorted(run.outcomes.values(), key=lambda outcome: outcome.rank)
        self.labels = run.scenario_labels
        self.terms = {
            dim: dimension_in_words(run, dim, self.words)
            for dim in run.dims
            if dim not in (self.replicate_dim, "scenario")
        }
        self.swept = {dim: term.words for dim, term in self.terms.items()}
        self.indicators = run["indicators"].compute() if "indicators" in run else None

    @functools.cached_property
    def examples(self) -> list["UniverseRun"]:
        """A universe for each point of the sweep. Of very many, a sample with each scenario."""
        points = {
            tuple(value for dim, value in each.coords.items() if dim != self.replicate_dim): each
            for each in self.run.universes
        }
        found = list(points.values())
        chosen = np.random.default_rng(0).permutation(len(found))[:MAX_EXAMPLES]
        ends = {each.coords.get("scenario"): n for n, each in enumerate(found)}
        return [found[n] for n in sorted({0, *chosen, *ends.values()})]

    @functools.cached_property
    def points(self) -> list[Point]:
        """Every point of the sweep, with the scenarios as the last dimension."""
        if not self.outcomes:
            return []
        outcomes, names = self._outcomes, list(self.run.outcomes)
        people = self._people_at_start(outcomes.shape[:2])
        dims = [*self.swept, "scenario"] if self.labels else [*self.swept]
        places = np.ndindex(*(len(self.run.dims[dim]) for dim in dims))
        return [
            Point(
                {dim: self.run.dims[dim][at] for dim, at in zip(dims, place, strict=True)},
                dict(zip(names, map(_known, outcomes[number].T), strict=True)),
                _known(people[number]),
            )
            for number, place in enumerate(places)
        ]

    @functools.cached_property
    def _outcomes(self) -> np.ndarray:
        return self._by_point(self.run["outcomes"])

    def by_sweep(self, outcome: str) -> np.ndarray:
        """An outcome of every run, by each swept dimension, the scenario and the seed."""
        shape = [len(self.run.dims[dim]) for dim in self.swept]
        values = self._outcomes[..., list(self.run.outcomes).index(outcome)]
        return values.reshape(*shape, len(self.labels) or 1, -1)

    def sorts(self, outcome: str, point: Point) -> list[np.ndarray]:
        """An outcome's values in the runs of each sort. Empty if all are of one."""
        return self.run.caveats.sorts(outcome, point.coords)

    @functools.cached_property
    def can_kill(self) -> bool:
        """False only if nobody has died, and each config has a 0 that rules deaths out."""
        if any(point.mean("deaths") > 0 for point in self.points):
            return True
        configs = (each.config for each in self.examples)
        return any(all(config.get(key) != 0 for key in self.words.lethal) for config in configs)

    def has(self, indicator: str) -> bool:
        """Whether the run has an indicator."""
        return self.indicators is not None and indicator in self.indicators["indicator"].values

    def _people_at_start(self, shape: tuple[int, ...]) -> np.ndarray:
        if self.indicators is None or not self.has("people") or self.indicators["time"][0]:
            # Without a frame at time 0 only the config tells, and a sweep has many.
            people = None if self.swept or self.labels else self.run.describe()["people"]
            return np.full(shape, people or np.nan)
        return self._by_point(self.indicators.sel(indicator="people", time=0))[..., 0]

    def _by_point(self, array: "xr.DataArray") -> np.ndarray:
        """An array whose swept dimensions come first, reshaped to (point, seed, all else)."""
        own: dict[str, Hashable] = dict(zip(self.run.dims, array.dims, strict=False))
        order = [own[dim] for dim in (*self.swept, "scenario", self.replicate_dim) if dim in own]
        seeds = len(self.run.dims.get(self.replicate_dim, [0]))
        points = math.prod(map(len, self.run.dims.values())) // seeds
        return array.transpose(*order, ...).values.reshape(points, seeds, -1)

    @functools.cached_property
    def contrasts(self) -> dict[str, list[list[Any]]]:
        """The rows of `run.compare()` by outcome, by point of the sweep, and by scenario."""
        if not (self.labels and self.outcomes):
            return {}
        table, size = self.run.compare(), len(self.labels)
        contrasts = {}
        for outcome in self.outcomes:
            rows = list(table[table["outcome"] == outcome.name].itertuples())
            contrasts[outcome.name] = [rows[at : at + size] for at in range(0, len(rows), size)]
        return contrasts

    @functools.cached_property
    def idle(self) -> list[str]:
        """The labels of the scenarios whose outcomes are the baseline's in every run."""
        if not self.contrasts:
            return []
        equals_baseline = self.run.caveats.equals_baseline
        return [label for name, label in self.labels.items() if equals_baseline({"scenario": name})]

    def value(self, dim: str, value: Any) -> str:
        """One value of a swept parameter, in words."""
        if self.terms[dim].is_time and type(value) is int:
            return self.words.time(value)
        return value_in_words(value, self.terms[dim].is_share, self.run.dims[dim])

    def place(self, point: Point) -> list[str]:
        """The values of the swept parameters at a point, in words."""
        return [self.value(dim, point.coords[dim]) for dim in self.swept]


def _known(values: np.ndarray) -> np.ndarray:
    return values[~np.isnan(values)]


def is_relative(row: Any) -> bool:
    """Whether a difference can be given in per cent, with an interval if it has one."""
    return math.isfinite(row.percent) and math.isnan(row.percent_low) == math.isnan(
        row.difference_low
    )


def is_clear(row: Any) -> bool:
    """Whether a difference and its interval lie on one side of zero. Draws may tie at its end."""
    low, mean, high = row.difference_low, row.difference, row.difference_high
    return bool((low >= 0 and min(mean, high) > 0) or (high <= 0 and max(mean, low) < 0))
