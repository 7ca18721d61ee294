"""The method for models of individuals: approximate Bayesian computation.

Simulations report as the data do, noise included. A regression on them learns what reports say of
each prior and of the trajectory (Fearnhead and Prangle 2012). A simulation agrees with the data if
the regression says the same of both. The disagreement left widens the intervals, and is measured.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seird.inference.journal import Journal
from seird.inference.replicates import Reporter
from seird.inference.sampler import Method, Sample
from seird.inference.statistics import Expected

_REPLICATES = 4  # Of the noise on each trajectory, which costs little.
_BINS, _LATEST = 12, 3
_FOLDS = 4  # No simulation is judged by a regression that has seen it.
_NEAR_SHARE, _FEWEST_NEAR = 0.3, 2000
_CURVED = 4  # Principal components whose products the regression gets too.
_RIDGE = 1e-3
_BUDGET = 8000
_WIDENING_ACCEPTED = 1.12


def _in_bins(rows: np.ndarray) -> np.ndarray:
    """Means over stretches of time, and then over the latest rows."""
    parts = np.array_split(rows, min(_BINS, rows.shape[-1]), axis=-1)
    return np.stack([part.mean(axis=-1) for part in (*parts, rows[..., -_LATEST:])], axis=-1)


def _features(counts: np.ndarray) -> np.ndarray:
    """Of one series, which is the last axis: its levels, its timing and width, its roughness."""
    bins, total = _in_bins(counts), counts.sum(axis=-1) + 1
    times = np.linspace(-1, 1, counts.shape[-1])
    centre, peak = counts @ times / total, bins.max(axis=-1)
    width = np.sqrt(np.maximum(counts @ times**2 / total - centre**2, 0))
    whole = [centre, width, np.sqrt(peak), np.log(peak + 0.5), np.sqrt(total), np.log(total)]
    if counts.shape[-1] > 3:
        for scaled in (np.sqrt(counts + 0.375), np.log(counts + 10)):
            roughness = np.square(np.diff(scaled, 2)).mean(axis=-1)
            whole += [np.log(roughness + 1e-4), np.sqrt(roughness)]
    return np.concatenate([np.sqrt(bins), np.log(bins + 0.5), np.stack(whole, axis=-1)], axis=-1)


class _Regression(NamedTuple):
    centre: np.ndarray
    scale: np.ndarray
    axes: np.ndarray
    slopes: np.ndarray  # (fold, feature, target)
    metric: np.ndarray  # (target, direction): makes differences count as much as they should.

    def design(self, features: np.ndarray) -> np.ndarray:
        plain = np.clip((features - self.centre) / self.scale, -8, 8)
        leading = plain @ self.axes
        pairs = np.array([*itertools.combinations_with_replacement(range(self.axes.shape[1]), 2)])
        products = leading[..., pairs[:, 0]] * leading[..., pairs[:, 1]]
        return np.concatenate([plain, products, np.ones_like(plain[..., :1])], axis=-1)

    def offsets(self, features: np.ndarray, observed: np.ndarray) -> np.ndarray:
        """(simulation, replicate, target): what it says of simulations, less what of the data."""
        differences = self.design(features) - self.design(observed)
        offsets = np.empty((*features.shape[:2], self.slopes.shape[2]))
        for fold, slopes in enumerate(self.slopes):
            offsets[fold::_FOLDS] = differences[fold::_FOLDS] @ slopes
        return offsets


def _learn(
    features: np.ndarray, targets: np.ndarray, folds: np.ndarray, groups: Sequence[slice]
) -> _Regression:
    """The first group of targets are the priors' scores. Each other group counts as one."""
    centre, scale = features.mean(axis=0), features.std(axis=0) + 1e-6
    plain = (features - centre) / scale
    sizes, axes = np.linalg.eigh(plain.T @ plain / len(plain))
    regression = _Regression(
        centre, scale, axes[:, -_CURVED:] / np.sqrt(sizes[-_CURVED:] + 1e-6), plain, plain
    )
    design, targets = regression.design(features), targets - targets.mean(axis=0)
    parts = [(design[folds == fold], targets[folds == fold]) for fold in range(_FOLDS)]
    squares, products = np.array([x.T @ x for x, _ in parts]), np.array([x.T @ y for x, y in parts])
    ridge = (_RIDGE * len(design) + 1) * np.eye(design.shape[1])
    slopes = np.linalg.solve(squares.sum(axis=0) - squares + ridge, products.sum(axis=0) - products)
    own = groups[0]
    errors = np.vstack([(y - x @ each)[:, own] for (x, y), each in zip(parts, slopes, strict=True)])
    metric = np.zeros((targets.shape[1], targets.shape[1]))
    unexplained = errors.T @ errors / len(errors) + 1e-12 * np.eye(errors.shape[1])
    metric[own, own] = np.linalg.inv(np.linalg.cholesky(unexplained)).T
    for group in groups[1:]:
        np.fill_diagonal(metric[group, group], (targets[:, group].var(axis=0).sum() + 1e-6) ** -0.5)
    return regression._replace(slopes=slopes, metric=metric)


class Approximate(Method):
    """Approximate Bayesian computation, with summary statistics learnt by regression."""

    full_power = 1e6  # The higher, the closer a simulation has to come.

    def __init__(
        self,
        journal: Journal,
        reporter: Reporter,
        effort: float,
        why: str,
        rng: np.random.Generator,
    ) -> None:
        self.words = (
            "approximate Bayesian computation, which compares simulations with the data, since"
            f" {why}"
        )
        self.wanted, self.budget = max(100, 200 * effort**0.5), _BUDGET * effort
        self.budget *= max(1, len(reporter.judged) / 4)
        self._journal, self._reporter, self._rng = journal, reporter, rng
        self._observed = self._describe(reporter.observed)
        self._features = np.empty((0, _REPLICATES, len(self._observed)))
        self._targets: list[np.ndarray] = []
        self._ran = np.empty(0, bool)
        self._regression: _Regression | None = None
        self._groups = [slice(0, len(reporter.judged))]
        for (
            part
        ) in reporter.parts:  # Of each series, the whole trajectory, and where it stands now.
            start = self._groups[-1].stop
            end = start + min(_BINS, part.stop - part.start)
            self._groups += [slice(start, end), slice(end, end + 1)]

    def _describe(self, counts: np.ndarray) -> np.ndarray:
        return np.concatenate([_features(counts[..., part]) for part in self._reporter.parts], -1)

    def simulate(self, scores: np.ndarray, seeds: np.ndarray) -> None:
        reporter, values = self._reporter, self._journal.values_at(scores)
        expected = self._journal.run(values, seeds, Expected(), len(reporter.observed))
        self._ran = np.append(self._ran, ~np.isnan(expected[:, 0]))
        expected = np.nan_to_num(expected)
        counts = [reporter.report(expected, values, self._rng) for _ in range(_REPLICATES)]
        self._features = np.vstack([self._features, self._describe(np.stack(counts, axis=1))])
        trajectories = [np.sqrt(_in_bins(expected[:, part])) for part in reporter.parts]
        self._targets.append(np.hstack([scores[:, reporter.judged], *trajectories]))

    def _measure(self, regression: _Regression) -> np.ndarray:
        self._regression = regression
        self._offsets = regression.offsets(self._features, self._observed)
        distances = np.square(self._offsets @ regression.metric).sum(axis=-1)
        return np.where(self._ran[:, np.newaxis], distances, np.inf)

    def _distances_anew(self, near: np.ndarray) -> np.ndarray:
        simulations, replicates = np.nonzero(near)
        features, targets = self._features[simulations, replicates], np.vstack(self._targets)
        return self._measure(
            _learn(features, targets[simulations], simulations % _FOLDS, self._groups)
        )

    def log_likelihoods(self) -> np.ndarray:
        """Minus the squared distances to the data, by a regression on the nearest."""
        ran = self._ran[:, np.newaxis].repeat(_REPLICATES, axis=1)
        if not ran.any():
            return np.full(ran.shape, -np.inf)
        distances = (
            self._measure(self._regression) if self._regression else self._distances_anew(ran)
        )
        number = min(ran.sum(), max(_FEWEST_NEAR, round(_NEAR_SHARE * ran.sum())))
        near = distances <= np.partition(distances.ravel(), number - 1)[number - 1]
        self._fits = -np.square(self._distances_anew(near))
        return self._fits

    def widening(self, sample: Sample) -> float:
        """How many times wider the approximation makes an interval, at the most."""
        own, kept = self._groups[0], sample.weights > 1e-9
        shares = np.exp(
            sample.power * (self._fits[kept] - self._fits[kept].max(axis=1, keepdims=True))
        )
        weights = (sample.weights[kept] / shares.sum(axis=1))[:, np.newaxis] * shares
        scores = np.vstack(self._targets)[kept, np.newaxis, own].repeat(_REPLICATES, axis=1)
        both = np.concatenate([scores, self._offsets[kept][..., own]], axis=-1)
        spread = np.cov(both.reshape(weights.size, -1).T, aweights=weights.ravel(), bias=True)
        total, mixed, offsets = (
            spread[own, own],
            spread[own.stop :, own],
            spread[own.stop :, own.stop :],
        )
        explained = np.diag(mixed.T @ np.linalg.pinv(offsets) @ mixed) / (np.diag(total) + 1e-300)
        return float((1 - min(explained.max(), 0.9999)) ** -0.5)

    def is_enough(self, sample: Sample) -> bool:
        plenty = len(sample.seeds) >= self.budget / 3  # For the regression to learn from.
        return plenty and self.widening(sample) <= _WIDENING_ACCEPTED
