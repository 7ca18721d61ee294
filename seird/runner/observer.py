"""What the series of `data` would report of a universe, with their noise."""

import zlib

import numpy as np

from seird.config.curves import each_curve
from seird.errors import ConfigError
from seird.kernels.random import generator
from seird.models.capabilities import Particles
from seird.models.protocol import Model
from seird.plan.matching import Matched, match_data
from seird.plan.spec import UniverseSpec
from seird.runner.gauge import Gauge
from seird.runner.noise import draw_counts
from seird.runner.reports import Reports
from seird.storage.format import SPANS, Contents, Header, Variable

_NOISE = 2  # A purpose of random numbers, after those of the campaigns.
_DIMS = ("time", "series")


class Observer(Gauge):
    """Takes down at each time what the series are made from, for each copy of the model."""

    def __init__(self, settings: UniverseSpec, model: Model | Particles) -> None:
        self._settings, self.matched = settings, match_data(settings)
        self._seed = model.seed
        sums = [one for each in self.matched.values() for one in (each.observable, each.living)]
        super().__init__(model, sums, settings.run.num_steps)
        # By time, series, observable or living, and copy.
        self.levels = self.rows.reshape(len(self.rows), len(self.matched), 2, -1)

    def list_reports(self) -> list[Reports]:
        """How each series reports."""
        run = self._settings.run
        steps, curves = (
            np.arange(max(run.num_steps, 1))[:, np.newaxis],
            each_curve(run.varying, self._seed),
        )
        factors = {
            key: curve.factor(steps) for key, curve in curves if self._settings.is_of_reports(key)
        }
        return [Reports(each, self._settings, factors) for each in self.matched.values()]

    def _spans(self, matched: Matched) -> np.ndarray:
        """The steps that a report covers at each time. Without a row there, as the next would."""
        observed, rows, times = matched.observed, matched.in_run, np.arange(len(self.levels))
        spans = observed.usual_spans.take(observed.times.searchsorted(times), mode="clip")
        spans[observed.times[rows]] = observed.spans[rows]
        return spans

    def _predict(self, at: int, name: str, reports: Reports, seed: int) -> np.ndarray:
        """The complete reports at every time."""
        matched, length = self.matched[name], len(self.levels)
        observed, rows, series = matched.observed, matched.in_run, matched.series
        times, spans = np.arange(length), self._spans(matched)
        expected = reports.expect_final(self.levels[:, at], times, spans)[:, 0]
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

    def lay_out(self, header: Header) -> None:
        """Add `observed` to a file's header, a blank for `predicted`, and any unlike spans."""
        for name in {*header.variables, *header.coords} & {
            "observed",
            "predicted",
            "series",
            SPANS,
        }:
            raise ConfigError(f"this model has its own `{name}`, which `data` needs. Rename it")
        observed = np.full((len(self.levels), len(self.matched)), np.nan)
        for column, each in zip(observed.T, self.matched.values(), strict=True):
            column[each.observed.times[each.in_run]] = each.observed.values[each.in_run]
        spans = np.array(
            [each.observed.times[each.fitted][[0, -1]] for each in self.matched.values()]
        )
        attrs = {"fitted_from": spans[:, 0].tolist(), "fitted_to": spans[:, 1].tolist()}
        attrs["summed_over"] = [self._period(each) for each in self.matched.values()]
        attrs["per"] = [each.series.per or 0.0 for each in self.matched.values()]
        attrs["incomplete_from"] = [self._first_incomplete(each) for each in self.matched.values()]
        observed = observed[header.coords["time"]]
        header.coords["series"] = np.array(list(self.matched))
        header.variables["observed"] = Variable(_DIMS, observed.dtype, attrs, observed)
        header.variables["predicted"] = Variable(_DIMS, observed.dtype, {}, np.zeros_like(observed))
        if any(each.has_unlike_rows for each in self.matched.values()):
            steps = np.array([self._spans(each) * each.of_events for each in self.matched.values()])
            steps = steps.T[header.coords["time"]].astype(np.int64, order="C")
            header.variables[SPANS] = Variable(_DIMS, steps.dtype, {}, steps)

    def add_to(self, ending: Contents, seed: int) -> None:
        """Add `predicted` to a file's ending."""
        lineage = self._settings.run.lineage or [0]  # Draws that share a past differ in it.
        noise = (seed + lineage[-1]) % 2**63
        named = enumerate(zip(self.matched, self.list_reports(), strict=True))
        predicted = np.array([self._predict(at, *each, noise) for at, each in named]).T
        written = predicted[list(self._settings.run.output_times)]
        ending.variables["predicted"] = Variable(_DIMS, written.dtype, {}, written)
