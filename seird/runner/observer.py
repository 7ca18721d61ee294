"""What the series of `data` would report of a universe: seen in part, late, and with noise."""

import functools
import math
import zlib

import numpy as np

from seird.config.dates import read_date
from seird.errors import ConfigError
from seird.kernels.random import generator
from seird.models.capabilities import Particles
from seird.models.protocol import Model
from seird.plan.matching import Counted, Matched, match_data
from seird.plan.settings import Settings
from seird.runner.noise import draw_counts
from seird.storage.format import Contents, Variable

_LATEST = 1 - 1e-5  # Of the reports, those that are waited for.
_NOISE = 2  # A purpose of random numbers, after those of the campaigns.


@functools.lru_cache(8)
def delay_shares(mean: float, sd: float, longest: int) -> np.ndarray:
    """The share of a step's events that is reported 0, 1, … steps later.

    Events are spread evenly over their step, so the mean stays that of the gamma distribution.
    """
    from scipy.special import gammainc, gammaincinv  # A run without data starts sooner.

    shape, scale = (mean / sd) ** 2, sd**2 / mean
    steps = np.arange(-1, min(math.ceil(gammaincinv(shape, _LATEST) * scale), longest) + 2).clip(0)
    integral = steps * gammainc(shape, steps / scale) - mean * gammainc(shape + 1, steps / scale)
    return np.diff(integral, 2).clip(0)


class Reports:
    """Some rows of a series, each as weights on the observable at the times up to its own."""

    def __init__(
        self,
        matched: Matched,
        settings: Settings,
        times: np.ndarray,
        spans: np.ndarray,
        completeness: np.ndarray | float = 1.0,
    ) -> None:
        series, run = matched.series, settings.run
        back = np.arange(spans.max(initial=1) + 1 if matched.of_events else 1)
        shares = series.reported * (back < spans[:, np.newaxis])
        shares *= np.reshape(completeness, (-1, 1)) / matched.people_per_unit
        if isinstance(series.weekday, list):
            days = (read_date(run.start_date).weekday() + times[:, np.newaxis] - back) % 7
            shares *= np.take(series.weekday, days) / np.mean(series.weekday)
        self.weights = np.diff(
            shares, prepend=0
        )  # Of rises, which are differences of the observable.
        if series.delay:
            late = delay_shares(series.delay.mean, series.delay.sd, run.num_steps)
            late = np.append(late[:-1], 1 - late[:-1].sum())
            spread = np.zeros((len(times), len(back) + len(late) - 1))
            for step in back:
                spread[:, step : step + len(late)] += np.outer(self.weights[:, step], late)
            self.weights = spread
        self.times, self._is_survey = times, series.of is not None
        self._places = (times[:, np.newaxis] - np.arange(self.weights.shape[1])).clip(0)

    def expect(self, levels: np.ndarray, rows: slice = slice(None)) -> np.ndarray:
        """The expected values as (row, particle), from the levels as (time, 2, particle)."""
        sums = (self.weights[rows, :, np.newaxis] * levels[self._places[rows], 0]).sum(axis=1)
        sums = np.maximum(sums, 0)
        return sums / np.maximum(levels[self.times[rows], 1], 1e-9) if self._is_survey else sums


class Observer:
    """Takes down at each time what the series are made from, for each copy of the model."""

    def __init__(self, settings: Settings, model: Model | Particles) -> None:
        self._settings, self._model, self.matched = settings, model, match_data(settings)
        sums = [one for each in self.matched.values() for one in (each.observable, each.living)]
        self._weights: dict[Counted, np.ndarray] = {}
        for row, (counted, weights) in enumerate(sums):
            self._weights.setdefault(counted, np.zeros((len(sums), len(weights))))[row] = weights
        copies = np.shape(model.population())[1:] or (1,)
        # By time, series, observable or living, and copy.
        self.levels = np.zeros((settings.run.num_steps + 1, len(self.matched), 2, *copies))
        self._rows = self.levels.reshape(len(self.levels), len(sums), -1)
        self.note(0)

    def note(self, time: int) -> None:
        """Take down the model as it is now."""
        if time < len(self._rows):
            row = self._rows[time]
            for counted, weights in self._weights.items():
                row += weights.dot(np.reshape(counted.of(self._model), (weights.shape[1], -1)))

    def fitted_reports(self) -> list[Reports]:
        """For each series, the reports of its fitted rows, as far as they have come in."""
        return [
            Reports(each, self._settings, *(column[each.fitted] for column in columns))
            for each in self.matched.values()
            for columns in [(each.observed.times, each.observed.spans, each.completeness)]
        ]

    def _predict(self, at: int, name: str, seed: int) -> np.ndarray:
        """The complete reports at every time. Where the data have no row, one is like the next."""
        matched, length = self.matched[name], len(self.levels)
        observed, rows, series = matched.observed, matched.in_run, matched.series
        times = np.arange(length)
        spans = observed.usual_spans.take(observed.times.searchsorted(times), mode="clip")
        spans[observed.times[rows]] = observed.spans[rows]
        expected = Reports(matched, self._settings, times, spans).expect(self.levels[:, at])[:, 0]
        sampled = None
        if observed.sampled is not None:
            sampled = np.full(length, np.median(observed.sampled).round())
            sampled[observed.times[rows]] = observed.sampled[rows]
        rng = generator(seed, 0, _NOISE, zlib.crc32(name.encode()))
        counts = draw_counts(
            series.law, expected, series.dispersion, sampled, rng, matched.people_per_unit
        )
        return np.where(times >= spans * matched.of_events, counts, np.nan)

    def _period(self, matched: Matched) -> str:
        """Such as `7 days`, if a value is a sum over several steps."""
        spans = np.unique(matched.observed.usual_spans).tolist()
        if not matched.of_events or spans == [1]:
            return ""
        return (
            f"{' or '.join(map(str, spans))} {'days' if self._settings.run.start_date else 'steps'}"
        )

    def _first_incomplete(self, matched: Matched) -> int:
        """The time from which the rows are incomplete. It lies past the run if none is."""
        number = matched.num_incomplete
        return int(matched.observed.times[-number]) if number else len(self.levels)

    def add_to(self, ending: Contents, seed: int, taken: set[str]) -> None:
        """Add `observed` and `predicted` to a file, whose own names are `taken`."""
        for name in taken & {"observed", "predicted", "series"}:
            raise ConfigError(f"this model has its own `{name}`, which `data` needs. Rename it")
        observed = np.full((len(self.levels), len(self.matched)), np.nan)
        for column, each in zip(observed.T, self.matched.values(), strict=True):
            column[each.observed.times[each.in_run]] = each.observed.values[each.in_run]
        lineage = self._settings.run.lineage or [0]  # Draws that share a past differ in it.
        noise = (seed + lineage[-1]) % 2**63
        predicted = np.array([self._predict(*each, noise) for each in enumerate(self.matched)]).T
        spans = np.array(
            [each.observed.times[each.fitted][[0, -1]] for each in self.matched.values()]
        )
        attrs = {"fitted_from": spans[:, 0].tolist(), "fitted_to": spans[:, 1].tolist()}
        attrs["summed_over"] = [self._period(each) for each in self.matched.values()]
        attrs["per"] = [each.series.per or 0.0 for each in self.matched.values()]
        attrs["incomplete_from"] = [self._first_incomplete(each) for each in self.matched.values()]
        written, dims = list(self._settings.run.output_times), ("time", "series")
        ending.coords["series"] = np.array(list(self.matched))
        ending.variables["observed"] = Variable(dims, observed.dtype, attrs, observed[written])
        ending.variables["predicted"] = Variable(dims, predicted.dtype, {}, predicted[written])
