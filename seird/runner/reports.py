"""What is expected in the rows of a series: the model's numbers, seen in part and late."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.config.dates import read_date
from seird.errors import Key
from seird.kernels.jit import kernel
from seird.plan.lanes import Uncertain
from seird.plan.matching import Matched
from seird.plan.spec import REPORTED, UniverseSpec

_LATEST = 1 - 1e-5  # Of the reports, those that are waited for.


@functools.lru_cache(8)
def delay_shares(mean: float, sd: float, longest: int) -> np.ndarray:
    """The share of a step's events that is reported 0, 1, … steps later. The last has the rest.

    Events are spread evenly over their step, so the mean stays that of the gamma distribution.
    """
    from scipy.special import gammainc, gammaincinv  # A run without data starts sooner.

    shape, scale = (mean / sd) ** 2, sd**2 / mean
    steps = np.arange(-1, min(math.ceil(gammaincinv(shape, _LATEST) * scale), longest) + 2).clip(0)
    integral = steps * gammainc(shape, steps / scale) - mean * gammainc(shape + 1, steps / scale)
    shares = np.diff(integral, 2).clip(0)
    return np.append(shares[:-1], 1 - shares[:-1].sum())


def _delays_by_lane(mean: Any, sd: Any, longest: int) -> np.ndarray:
    """(steps later, lane or 1)"""
    pairs, pair_of = np.unique(
        np.broadcast_arrays(*np.atleast_1d(mean, sd)), axis=1, return_inverse=True
    )
    each = [delay_shares(*pair, longest) for pair in pairs.T.tolist()]
    late = np.zeros((max(map(len, each)), len(each)))
    for column, shares in zip(late.T, each, strict=True):
        column[: len(shares)] = shares
    return late[:, pair_of.ravel()]


@kernel
def sum_reports(
    levels: np.ndarray,
    shares: np.ndarray,
    late: np.ndarray,
    times: np.ndarray,
    spans: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add what each row reports: a level's rises over its span, or with a span of 0 the level.

    `levels` is (time, 2, lane), `shares` (time, lane), `late` (steps later, lane) and `sums`
    (row, lane). A rise is the difference of two levels, so the weights are differences of shares.
    """
    for row in range(len(times)):
        for back in range(spans[row] + 1):
            day, next_day = max(times[row] - back, 0), max(times[row] - back + 1, 0)
            ends = 1.0 if back < max(spans[row], 1) else 0.0
            begins, next_day = (1.0, next_day) if back else (0.0, day)
            for delay in range(len(late)):
                source = max(day - delay, 0)
                for lane in range(sums.shape[1]):
                    weight = ends * shares[day, lane] - begins * shares[next_day, lane]
                    sums[row, lane] += weight * late[delay, lane] * levels[source, 0, lane]


class Reports:
    """How a series reports, in one universe or in some lanes."""

    def __init__(
        self,
        matched: Matched,
        settings: UniverseSpec,
        curves: Mapping[Key, np.ndarray],
        uncertain: Uncertain | None = None,
    ) -> None:
        """`curves` has factors as (step, lane or 1), among them any on this series' `reported`."""
        series, run, uncertain = matched.series, settings.run, uncertain or Uncertain()
        self.matched, times = matched, np.arange(run.num_steps + 1)

        def own(key: Key, default: Any) -> Any:
            return uncertain.get(("data", matched.name, *key), default)

        def listed(name: str, defaults: list[float]) -> np.ndarray:
            numbers = (np.atleast_1d(own((name, at), each)) for at, each in enumerate(defaults))
            return np.array(np.broadcast_arrays(*numbers))

        self._shares = np.reshape(own(("reported",), series.reported), (1, -1))
        if isinstance(series.weekday, list):
            days, factors = (
                (read_date(run.start_date).weekday() + times) % 7,
                listed("weekday", series.weekday),
            )
            self._shares = self._shares * (factors / (sum(factors) / 7))[days]
        for key in (key for key in (REPORTED, ("data", matched.name, *REPORTED)) if key in curves):
            self._shares = self._shares * curves[key].take(times - 1, axis=0, mode="clip")
        self._late = np.ones((1, 1))
        if delay := series.delay:
            mean, sd = own(("delay", "mean"), delay.mean), own(("delay", "sd"), delay.sd)
            self._late = _delays_by_lane(mean, sd, run.num_steps)
        self._newest = listed("complete", matched.newest_shares or [1.0])
        self._newest = np.reshape(own(("complete",), self._newest), (len(self._newest), -1))
        self._dispersion = own(("dispersion",), series.dispersion or 0.0)
        self._spread: tuple[np.ndarray, np.ndarray] | None = None

    @property
    def memory(self) -> int:
        """How many times, up to its own, a row may count."""
        return len(self._late) + int(self.matched.observed.spans.max()) * self.matched.of_events

    def expect_final(self, levels: np.ndarray, times: np.ndarray, spans: np.ndarray) -> np.ndarray:
        """The values of some rows once they are complete, as (row, lane), from (time, 2, lane)."""
        matched, sums = self.matched, np.zeros((len(times), levels.shape[2]))
        if not self._spread or self._spread[0].shape != levels.shape[::2]:
            shares = np.broadcast_to(self._shares[: len(levels)], levels.shape[::2])
            late = np.broadcast_to(self._late, (len(self._late), levels.shape[2]))
            self._spread = np.array(shares, order="C"), np.array(late, order="C")
        rows = np.array(times, np.int64), np.array(spans * matched.of_events, np.int64)
        sum_reports(np.ascontiguousarray(levels), *self._spread, *rows, sums)
        sums = np.maximum(sums, 0) / matched.people_per_unit
        return sums if matched.series.of is None else sums / np.maximum(levels[times, 1], 1e-9)

    def expect_fitted(self, levels: np.ndarray, part: slice = slice(None)) -> np.ndarray:
        """The same for the fitted rows, or a part of them, as far as they have come in."""
        observed, rows = self.matched.observed, np.flatnonzero(self.matched.fitted)[part]
        expected = self.expect_final(levels, observed.times[rows], observed.spans[rows])
        age = len(observed.times) - 1 - rows
        incomplete = age < len(self._newest)
        expected[incomplete] *= self._newest[age[incomplete]]
        return expected

    def dispersions(self, part: slice = slice(None)) -> np.ndarray:
        """Those of the fitted rows as (row, lane or 1), with the doubt about their completeness."""
        return self.matched.doubts[self.matched.fitted][part, np.newaxis] + self._dispersion
