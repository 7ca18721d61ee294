"""What the series of `data` would report of a universe, with their noise."""

import zlib

import numpy as np

from seird.config.curves import each_curve
from seird.kernels.random import generator
from seird.models.capabilities import Particles
from seird.models.protocol import Model
from seird.plan.matching import match_data
from seird.plan.spec import UniverseSpec
from seird.runner.gauge import Gauge
from seird.runner.noise import draw_counts
from seird.runner.observed import SERIES_DIMS, spans_at_each_time
from seird.runner.reports import Reports
from seird.storage.format import Contents, Variable

_NOISE = 2  # A purpose of random numbers, after those of the campaigns.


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

    def _predict(self, at: int, name: str, reports: Reports, seed: int) -> np.ndarray:
        """The complete reports at every time."""
        matched, length = self.matched[name], len(self.levels)
        observed, rows, series = matched.observed, matched.in_run, matched.series
        times, spans = np.arange(length), spans_at_each_time(matched, length)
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

    def add_to(self, ending: Contents, seed: int) -> None:
        """Add `predicted` to a file's ending."""
        lineage = self._settings.run.lineage or [0]  # Draws that share a past differ in it.
        noise = (seed + lineage[-1]) % 2**63
        named = enumerate(zip(self.matched, self.list_reports(), strict=True))
        predicted = np.array([self._predict(at, *each, noise) for at, each in named]).T
        times = self._settings.run.output_times
        written = np.ascontiguousarray(predicted[times.start :: times.step])
        ending.variables["predicted"] = Variable(SERIES_DIMS, written.dtype, {}, written)
