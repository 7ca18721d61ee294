"""`drift`: a factor whose logarithm is a random walk, or with `fades` an autoregression."""

import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.config.schema import Block, Number, Positive, PositiveCount, Rate
from seird.errors import Key, dotted
from seird.kernels.random import generator

_DRIFT = 4  # A purpose of random numbers, after those of the runner and the particle filter.
_DEVIATIONS_CHECKED, _WIDEST_CHECKED = 3, math.log(10)


def follow_kicks(kicks: np.ndarray, deviation: Any, kept: Any) -> np.ndarray:
    """The logarithms from the start on, given standard normal kicks along the first axis."""
    logs = np.zeros(
        (len(kicks) + 1, *np.broadcast_shapes(kicks.shape[1:], np.shape(deviation), np.shape(kept)))
    )
    for at, kick in enumerate(deviation * kicks):
        logs[at + 1] = kept * logs[at] + kick
    return logs


class Drift(Block):
    """A curve that changes by chance. Without a seed it stands for its likely bounds."""

    drift: Rate  # The standard deviation of a kick.
    every: PositiveCount = 7
    fades: Positive | None = None
    kicks: list[Number] | None = (
        None  # The first ones, in standard deviations, as a fit found them.
    )

    @property
    def kept(self) -> Any:
        """The share of the logarithm that is left at the next kick."""
        return 1.0 if self.fades is None else np.exp(-self.every / self.fades)

    def count_kicks(self, steps: int) -> int:
        """How many act within so many steps."""
        return max(steps - 1, 0) // self.every

    def path_for(self, seed: int, place: Key) -> "DriftPath":
        """The path that a seed draws for the curve at a place under `varying`."""
        return DriftPath(self, seed, zlib.crc32(dotted(place).encode()))

    def in_lanes(self, times: np.ndarray, numbers: Mapping[Key, np.ndarray]) -> np.ndarray | None:
        """The factors as (time, lane), if the lanes have all their kicks."""
        keys = [("kicks", at) for at in range(self.count_kicks(len(times)))]
        if ("every",) in numbers or not numbers.keys() >= set(keys):
            return None
        own = self.model_copy(
            update={str(key[0]): each for key, each in numbers.items() if not key[1:]}
        )
        kicks = np.array([numbers[key] for key in keys]) if keys else np.empty((0, 1))
        return np.exp(follow_kicks(kicks, own.drift, own.kept)).take(
            times[:, 0] // self.every, axis=0
        )

    def factor(self, time: Any) -> Any:
        """For the checks: its upper bound at even times, and its lower at odd ones."""
        number, square = np.floor_divide(time, self.every), self.kept**2
        variance = number if square == 1 else (1 - square**number) / (1 - square)
        reach = np.minimum(_DEVIATIONS_CHECKED * self.drift * np.sqrt(variance), _WIDEST_CHECKED)
        return np.exp(reach * (1 - 2 * np.mod(time, 2)))

    def turning_points(self, start: int, stop: int) -> np.ndarray:
        """The bounds are the widest at the end."""
        return np.arange(max(start, stop - 2), stop)

    def doubts(self) -> list[str]:
        """A drift gives no cause for doubt."""
        return []


class DriftPath:
    """One path of a drift: its given kicks, and then those of a seed."""

    def __init__(self, drift: Drift, seed: int, stream: int) -> None:
        self._drift, self._seed, self._stream = drift, seed, stream
        self._factors = np.ones(1)

    def factor(self, time: Any) -> Any:
        """The factor at one time, or at an array of them."""
        drift = self._drift
        periods = np.floor_divide(np.maximum(time, 0), drift.every).astype(int)
        if (last := int(periods.max())) >= len(self._factors):
            given = drift.kicks or []
            kicks = generator(self._seed, 0, _DRIFT, self._stream).standard_normal(
                2 * last + len(given)
            )
            kicks[: len(given)] = given
            self._factors = np.exp(follow_kicks(kicks, drift.drift, drift.kept))
        return self._factors[periods]

    def turning_points(self, start: int, stop: int) -> np.ndarray:
        """It may turn at any kick."""
        return np.arange(start, stop)

    def doubts(self) -> list[str]:
        """A path gives no cause for doubt."""
        return []
