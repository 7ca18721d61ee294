"""When a run's outcomes must not be taken at face value, and the words that say so.

The terminal, `compare`, the notebook, the plots and the report all have their caveats from here.
"""

import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from seird.analysis.doses import DoseCounts, read_doses
from seird.analysis.sorts import say_sorts, small_below, two_sorts
from seird.models.outcomes import TOTAL_INFECTIONS

if TYPE_CHECKING:
    from seird.analysis.run import Run
    from seird.storage.reader import DataFile

Point = Mapping[str, Any]  # Values of swept dimensions. It stands for all runs that have them.

_ONE_PERSON = 0.5  # Where people are not whole, from this many on there is somebody.
_NEAR_THE_PEAK = 0.8  # A curve that ends at this share of its height may not have had its peak.
_MOST_NAMED = 3  # Scenarios in a sentence.


def is_under_way(still_infected: np.ndarray) -> np.ndarray:
    """For each run, whether somebody was still infected at its end."""
    return still_infected >= _ONE_PERSON


def in_runs(count: int, runs: int) -> str:
    """The ending " in 3 of 20 runs", which is empty if it holds for all."""
    return f" in {count:,} of {runs:,} runs" if count < runs else ""


def say_under_way(where: str) -> str:
    """The sentence on totals that the end of a run cut off. `where` ends it, as `in_runs` does."""
    return f"Totals are not final: the epidemic is still under way at the end{where}."


def say_stayed_small(where: str, limits: np.ndarray, is_swept: bool = False) -> str:
    """The sentences on outbreaks that did not take off. `where` is such as `in_runs` gives."""
    least, most = limits[limits > 0].min(), limits.max()
    tenth = f"a tenth of the largest outbreak{' at the same swept values' * is_swept}"
    limit = f"{most:,.0f} infections, {tenth}"
    if least < most:
        limit = f"{tenth}. That limit ranges from {least:,.0f} to {most:,.0f} infections"
    return (
        f"Chance decides whether the outbreak takes off: it stays small{where}. "
        f"Small is under {limit}. A mean mixes both sorts of run."
    )


def _listed(parts: Sequence[str]) -> str:
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if parts[1:] else "".join(parts)


class Caveats:
    """What `Run.caveats` gives. Each text is empty where there is nothing to say."""

    def __init__(self, run: "Run") -> None:
        self._run, self._labels = run, run.scenario_labels
        self._positions = {
            dim: {value: at for at, value in enumerate(values)} for dim, values in run.dims.items()
        }
        self._not_final: dict[str, np.ndarray] = {}

    @functools.cached_property
    def is_exact(self) -> bool:
        """Whether chance has no part in any run, so that one seed is as good as many."""
        from seird.analysis.description import is_deterministic

        run = self._run
        return not run.priors and is_deterministic(run._first, run.config)

    @functools.cached_property
    def under_way(self) -> str:
        """A sentence on the runs in which somebody was still infected at the end."""
        if not self._under_way.any():
            return ""
        named = [
            f"“{label}”" for name, label in self._labels.items() if self.is_open({"scenario": name})
        ]
        if len(named) < len(self._labels) and len(named) <= _MOST_NAMED:
            return say_under_way(f" in {_listed(named)}")
        return say_under_way(in_runs(self._under_way.sum(), self._finished.sum()))

    @functools.cached_property
    def stayed_small(self) -> str:
        """Sentences on the outbreaks that by chance did not take off."""
        small, limits = self._small, self._run._small_below
        if not small.any():
            return ""
        is_swept = len(self._run.dims) > 1 + bool(self._labels)
        if not self._labels:
            where = in_runs(small.sum(), self._finished.sum())
            if is_swept:
                mixed = small.any(axis=list(self._run.dims).index(str(self._run._seed)))
                where += f", at {mixed.sum():,} of the {mixed.size:,} points of the sweep"
            return say_stayed_small(where, limits, is_swept)
        parts, always = [], []
        for name, label in self._labels.items():
            count, runs = (self._at({"scenario": name}, a).sum() for a in (small, self._finished))
            if 0 < count < runs:
                parts.append(f"{count:,} of {runs:,} runs of “{label}”")
            elif count:  # That is the scenario's doing, and not chance.
                always.append(f"“{label}”")
        if len(parts) > _MOST_NAMED + 1:
            parts[_MOST_NAMED:] = [f"some runs of {len(parts) - _MOST_NAMED:,} more scenarios"]
        by_chance = say_stayed_small(f" in {_listed(parts)}", limits, is_swept) if parts else ""
        by_design = f"Every outbreak of {_listed(always)} is small." if parts and always else ""
        return f"{by_chance} {by_design}".strip()

    @functools.cached_property
    def doses(self) -> dict[str, DoseCounts]:
        """The mean doses of each campaign, by words that name it and any scenario."""
        found: dict[str, list[np.ndarray]] = {}
        for universe in self._run.universes if "doses_by_campaign" in self._run else ():
            scenario = universe.coords.get("scenario")
            where = f" in “{self._labels[scenario]}”" if scenario in self._labels else ""
            for name, counts in read_doses(universe._first).items():
                found.setdefault(f"“{name}”{where}", []).append(counts)
        return {name: DoseCounts(*np.mean(rows, axis=0)) for name, rows in found.items()}

    @property
    def doses_given(self) -> list[str]:
        """A sentence for each campaign, below a line that says so if they are means."""
        lines = [counts.statement(name) for name, counts in self.doses.items()]
        runs = self._run.universes
        each = len(runs) // len(self._run.dims.get(str(self._run._seed), [0]))
        are_means = lines and (each if self.is_exact else len(runs)) > max(len(self._labels), 1)
        return ["On average over the runs:", *lines] if are_means else lines

    @functools.cached_property
    def wasted_doses(self) -> str:
        """Sentences on campaigns that gave far fewer doses than they could, or to few at risk."""
        sentences = [text for name, each in self.doses.items() for text in each.call_outs(name)]
        return " ".join(sentences[: _MOST_NAMED + 1])

    def is_open(self, point: Point) -> bool:
        """Whether somebody was still infected at the end of any run at a point."""
        return bool(self._at(point, self._under_way).any())

    def on_mean(self, outcome: str, point: Point) -> str:
        """A note for an outcome's mean at a point, if more steps may change it."""
        if not (count := self._at(point, self._may_change(outcome)).sum()):
            return ""
        why = (
            "the peak may be yet to come"
            if self._run.outcomes[outcome].is_peak
            else "still under way"
        )
        return f"not final: {why}{in_runs(count, self._at(point, self._finished).sum())}"

    def sorts(self, outcome: str, point: Point) -> list[np.ndarray]:
        """An outcome's values at a point in the runs of each sort. Empty if all are of one."""
        outcomes, values = self._run.outcomes, self._at(point, self._values)
        if values.ndim != 2:
            return []
        small, names = self._at(point, self._small), list(outcomes)
        # A scenario's outbreaks may all be alike, and lie about the threshold that another has set.
        if small.any() and not small_below(values[:, names.index(TOTAL_INFECTIONS.name)]).any():
            small = np.zeros_like(small)
        return two_sorts(outcomes[outcome], values[:, names.index(outcome)], small)

    def on_sorts(self, outcome: str, point: Point) -> str:
        """A note for an outcome's mean at a point, if it lies between two sorts of run."""
        return say_sorts(self._run.outcomes[outcome], self.sorts(outcome, point))

    def on_difference(self, outcome: str, point: Point) -> str:
        """A note for the difference to the baseline, if more steps may change only the baseline."""
        if self.on_mean(outcome, point) or not self.on_mean(outcome, self._baseline_of(point)):
            return ""
        return "the difference is not final, as the baseline is still under way"

    def equals_baseline(self, point: Point) -> bool:
        """Whether a point's scenario is another than the first, with its outcomes in every run."""
        baseline = self._baseline_of(point)
        if point["scenario"] == baseline["scenario"]:
            return False
        pairs = self._at(point, self._finished) & self._at(baseline, self._finished)
        own, first = (self._at(each, self._values)[pairs] for each in (point, baseline))
        return bool(own.size) and np.array_equal(own, first, equal_nan=True)

    def _baseline_of(self, point: Point) -> Point:
        return {**point, "scenario": self._run.dims["scenario"][0]}

    def _at(self, point: Point, array: np.ndarray) -> np.ndarray:
        """The part of an array over the sweep that lies at a point."""
        index = (
            positions[point[dim]] if dim in point else slice(None)
            for dim, positions in self._positions.items()
        )
        return array[(*index, ...)]

    @functools.cached_property
    def _values(self) -> np.ndarray:
        """The outcomes, by the swept dimensions and then by outcome."""
        if not self._run.outcomes:
            return np.empty((*self._under_way.shape, 0))
        return self._run["outcomes"].values

    @functools.cached_property
    def _small(self) -> np.ndarray:
        return self._run.stayed_small().values

    @functools.cached_property
    def _finished(self) -> np.ndarray:
        return self._under_way | ~np.isnan(self._values).all(axis=-1)

    @functools.cached_property
    def _under_way(self) -> np.ndarray:
        return np.asarray(is_under_way(self._run.under_way().values))

    def _may_change(self, name: str) -> np.ndarray:
        """For each run, whether more steps may change an outcome that it has."""
        if name not in self._not_final:
            outcome, column = self._run.outcomes[name], list(self._run.outcomes).index(name)
            mask = np.array(self._under_way & ~np.isnan(self._values[..., column]))
            if outcome.is_peak:
                # Where no indicator has the very peak, its level's curve still rises with it.
                curve = outcome.indicator or outcome.level
                for number in np.flatnonzero(mask).tolist():
                    mask.flat[number] = curve not in self._past_their_peak[number]
            self._not_final[name] = mask
        return self._not_final[name]

    @functools.cached_property
    def _past_their_peak(self) -> dict[int, set[str]]:
        """For each run that is under way, by its position, the indicators past their peak."""
        numbers = np.flatnonzero(self._under_way).tolist()
        return {number: _past_their_peak(self._run._indicators_of(number)) for number in numbers}


def _past_their_peak(file: "DataFile") -> set[str]:
    """The indicators whose curves end at zero or well below their height, or cannot rise."""
    piece = file.piece("indicators", with_values=True)
    if (
        not piece
        or piece.values is None
        or not piece.values.size
        or "indicator" not in piece.coords
    ):
        return set()
    names = piece.coords["indicator"]
    end, height = piece.values[-1], np.fmax.reduce(piece.values)
    is_everybody = (names == "prevalence") & (height >= 1)
    return set(names[(end <= 0) | (end < _NEAR_THE_PEAK * height) | is_everybody].tolist())
