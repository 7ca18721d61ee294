"""The one sampler: adaptive importance sampling, with a likelihood that is tempered at first.

Each round tries a few hundred values, where the rounds before it point to. No simulation is thrown
away: all are weighted as draws from the mixture of all proposals (Cornuet et al. 2012). That stays
exact if a likelihood is only estimated without bias, as by a particle filter.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from seird.inference.proposals import Proposal, Standard, propose
from seird.inference.weights import effective_size, log_sum

_LOWEST_POWER = 1e-14
_ROUNDS_AT_FULL_POWER = 2  # Drawn from what was learnt there, before a sample is trusted.


class Sample(NamedTuple):
    """All that was tried, with its weights."""

    scores: np.ndarray  # (simulation, prior)
    seeds: np.ndarray
    weights: np.ndarray
    power: float  # To which the likelihood is raised.

    @property
    def size(self) -> float:
        """As many independent draws would tell as much."""
        return effective_size(self.weights)


class Method:
    """A way to say how well simulations agree with the data."""

    words: str  # For the user.
    full_power = 1.0
    wanted: float  # The effective size of the sample.
    fewest = 200  # The effective size below which it has not converged.
    budget: float  # Of simulations.
    # How many values a round tries, and the effective size that a proposal is fitted to: at the
    # least, and for each prior.
    each_round, to_learn_from = (300, 70), (80, 18)
    precision = 1.0  # Of the estimates that it gives now, in any unit.

    def simulate(self, scores: np.ndarray, seeds: np.ndarray) -> None:
        """Run a simulation for each row of normal scores, and keep what it gives."""
        raise NotImplementedError

    def log_likelihoods(self) -> np.ndarray:
        """Those of all so far, as (simulation, replicate). -inf is what cannot run."""
        raise NotImplementedError

    def adapt(self, sample: Sample, rng: np.random.Generator) -> None:
        """Get ready for the next round."""

    def lineage(self, simulation: int) -> list[int]:
        """The ancestors of the particle that a simulation picked, if it used a filter."""
        return []

    def is_enough(self, sample: Sample) -> bool:
        """Whether to stop, given the sample at the highest power that has the `wanted` size."""
        return sample.power == self.full_power


class _Pool:
    """All the points that were tried, as draws from the mixture of all proposals.

    A round's share of the mixture is its size times its credit, which is low for rough estimates.
    """

    def __init__(self, dims: int) -> None:
        self.scores, self.seeds = np.empty((0, dims)), np.empty(0, np.int64)
        self._priors = Standard(dims)
        self._rounds: list[tuple[Standard | Proposal, float]] = []  # With the log of its share.
        # At each point, the logarithms of the priors' density times the credit, and the mixture's.
        self._wanted, self._tried = np.empty(0), np.empty(0)

    def add(
        self, proposal: Standard | Proposal, scores: np.ndarray, seeds: np.ndarray, precision: float
    ) -> None:
        share = math.log(len(scores)) + (credit := 2 * math.log(precision))
        self._rounds.append((proposal, share))
        earlier = np.logaddexp(self._tried, share + proposal.log_density(self.scores))
        new = log_sum(np.array([share + each.log_density(scores) for each, share in self._rounds]))
        self._tried = np.append(earlier, new)
        self._wanted = np.append(self._wanted, self._priors.log_density(scores) + credit)
        self.scores, self.seeds = np.vstack([self.scores, scores]), np.append(self.seeds, seeds)

    def log_weights(self) -> np.ndarray:
        """The importance weights that make the points a sample of the priors."""
        return self._wanted - self._tried


def _weights(base: np.ndarray, fits: np.ndarray, power: float) -> np.ndarray:
    logs = base + log_sum(power * fits, axis=1)
    return np.exp(logs - logs.max())


def _highest_power(base: np.ndarray, fits: np.ndarray, size: float, most: float) -> float:
    """That leaves a sample of this size. Failing that, the one that leaves the largest."""

    def size_at(power: float) -> float:
        return effective_size(_weights(base, fits, power))

    power, sizes = most, dict[float, float]()
    while power > _LOWEST_POWER and sizes.setdefault(power, size_at(power)) < size:
        power /= 4
    if power <= _LOWEST_POWER:
        return max(sizes, key=sizes.__getitem__)
    for factor in (2, 2**0.5, 2**0.25, 2**0.125) if power < most else ():
        power *= factor if size_at(power * factor) >= size else 1
    return power


def _rounds_left(powers: list[float], method: Method, size: float, each_round: int) -> float:
    if method.full_power > 1:
        return math.inf
    recent = powers[-4:]
    rate = math.log(recent[-1] / recent[0]) / (len(recent) - 1) if recent[1:] else 1.0
    gathering = max(0, method.wanted - size * (powers[-1] == 1)) / (0.35 * each_round)
    return max(1, math.log(1 / powers[-1]) / max(rate, 0.1) + gathering)


def draw_sample(
    method: Method, dims: int, rng: np.random.Generator, expect: Callable[[int], None]
) -> Sample | None:
    """A weighted sample of the posterior, or None if no values could run."""
    each_round, to_learn_from = (
        max(least, each * dims) for least, each in (method.each_round, method.to_learn_from)
    )
    pool, powers = _Pool(dims), list[float]()
    proposal: Standard | Proposal = Standard(dims)
    expect(round(min(method.budget, 12 * each_round)))
    while True:
        number = max(
            1, round(min(each_round * (1 if powers else 2), method.budget - len(pool.seeds)))
        )
        scores, seeds = proposal.draw(number, rng), rng.integers(2**62, size=number)
        method.simulate(scores, seeds)
        pool.add(proposal, scores, seeds, method.precision)
        base, fits = pool.log_weights(), method.log_likelihoods()
        if not np.isfinite(fits).any():
            return None

        def of_size(size: float, base: np.ndarray = base, fits: np.ndarray = fits) -> Sample:
            power = _highest_power(base, fits, size, method.full_power)
            return Sample(pool.scores, pool.seeds, _weights(base, fits, power), power)

        sample = of_size(to_learn_from)
        settled = method.full_power > 1 or powers.count(1) >= _ROUNDS_AT_FULL_POWER
        result = of_size(method.wanted) if settled else None
        if result and result.size >= method.wanted and method.is_enough(result):
            return result
        powers.append(sample.power)
        method.adapt(sample, rng)
        if (left := method.budget - len(pool.seeds)) < 1:
            return sample if method.full_power == 1 else of_size(method.wanted)
        expect(round(min(left, each_round * _rounds_left(powers, method, sample.size, each_round))))
        if sample.size > dims + 1:
            proposal = propose(sample.scores, sample.weights, rng)
