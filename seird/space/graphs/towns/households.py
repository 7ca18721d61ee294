"""Forming a town's households: their sizes, and who lives with whom."""

from collections.abc import Mapping

import numpy as np

from seird.kernels.jit import kernel, rule
from seird.kernels.random import uniform

ADULT = 18
LARGEST = 30
SWEEPS = 16  # How often each person is offered a swap.
WINDOW = 4096  # Swaps stay among so many seats, which fit into the cache.
RAREST = 1e-4  # The least affinity, as everybody has to live somewhere.
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def size_shares(household_size: float | Mapping[str, float]) -> np.ndarray:
    """The share of households of each size from 0 up.

    Given only a mean, a household is one person and a Poisson number of others.
    """
    shares = np.zeros(LARGEST + 1)
    if isinstance(household_size, Mapping):
        shares[[int(size) for size in household_size]] = list(household_size.values())
    else:
        shares[1:] = np.cumprod([1, *((household_size - 1) / np.arange(1, LARGEST))])
    return shares / shares.sum()


def household_sizes(shares: np.ndarray, people: int) -> np.ndarray:
    """The sizes of households for so many people. The last takes those who are left.

    They follow a low-discrepancy sequence, so any stretch of them has nearly the given shares.
    """
    enough = int(people / (shares @ np.arange(len(shares))) * 1.01) + 10 * LARGEST
    quantiles = (np.arange(enough) * _GOLDEN_RATIO + 0.5) % 1
    sizes = np.searchsorted(shares.cumsum() / shares.cumsum()[-1], quantiles, side="right")
    ends = sizes.cumsum()
    return np.diff(ends[ends < people], prepend=0, append=people)


def form_households(
    ages: np.ndarray, sizes: np.ndarray, affinity: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """Assign each person a household, so that its first seat is an adult's.

    People sit down at random, and then swap seats by the Metropolis rule. `affinity` says for two
    ages how many times as often they live together as by chance.
    """
    starts = np.append(0, sizes.cumsum())
    adults = random.permutation(np.flatnonzero(ages >= ADULT))
    others = np.concatenate([adults[len(sizes) :], np.flatnonzero(ages < ADULT)])
    seated = np.insert(
        random.permutation(others), starts[:-1] - np.arange(len(sizes)), adults[: len(sizes)]
    )
    of_seat = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    log_affinity, key = np.log(np.maximum(affinity, RAREST)), np.uint64(random.integers(2**63))
    _swap_seats(seated, ages[seated], of_seat, starts, log_affinity, key)
    households = np.empty_like(of_seat)
    households[seated] = of_seat
    return households


@rule
def _gain(
    ages: np.ndarray, start: int, end: int, seat: int, age: int, log_affinity: np.ndarray
) -> float:
    """The change in a household's log affinity if somebody of this age took the seat.

    Each pair counts 2 / size, as that share of the pairs would link the household.
    """
    total = log_affinity[ages[seat], ages[seat]] - log_affinity[age, ages[seat]]
    for other in range(start, end):
        total += log_affinity[age, ages[other]] - log_affinity[ages[seat], ages[other]]
    return total * 2 / (end - start)


@rule
def _may_sit(age: int, seat: int, start: int) -> bool:
    return seat != start or age >= ADULT


@kernel
def _swap_seats(
    seated: np.ndarray, ages: np.ndarray, of_seat: np.ndarray, starts: np.ndarray,
    log_affinity: np.ndarray, key: np.uint64,
) -> None:  # fmt: skip
    size = len(seated)
    for sweep in range(SWEEPS):
        for one in range(size):
            draw = uniform(key, sweep * size + one) * min(size, WINDOW)
            other = one + int(draw) - size * (one + int(draw) >= size)
            here, there = of_seat[one], of_seat[other]
            fits = _may_sit(ages[other], one, starts[here])
            if here != there and fits and _may_sit(ages[one], other, starts[there]):
                gain = _gain(ages, starts[here], starts[here + 1], one, ages[other], log_affinity)
                gain += _gain(
                    ages, starts[there], starts[there + 1], other, ages[one], log_affinity
                )
                if gain >= 0 or draw - int(draw) < np.exp(gain):
                    seated[one], seated[other] = seated[other], seated[one]
                    ages[one], ages[other] = ages[other], ages[one]
