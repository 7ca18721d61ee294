"""Moving people between two steps: exposures, the protected, and those who get a dose."""

import numpy as np

from seird.disease.transfers import Transfer
from seird.disease.wiring import NONE
from seird.models.capabilities import NO_POOL, Pools
from seird.models.compartments.engine.drawing import draw_uniformly, sum_by_pool
from seird.models.compartments.engine.state import State


def carry_out(transfer: Transfer, state: State, moved: np.ndarray) -> None:
    """Move the people of (way, stratum), and count them."""
    ways = (column.tolist() for column in transfer[:3])
    for source, target, counter, people in zip(*ways, moved, strict=True):
        if counter != NONE:
            state.counters[counter] += people
        state.people[source] -= people
        state.people[target] += people


def move_from_pools(
    transfer: Transfer, state: State, pools: Pools, rng: np.random.Generator | None
) -> None:
    """Move each pool's number of people, or all: drawn uniformly, or else in proportion."""
    by_profile = pools.of.reshape(-1, state.people.shape[1], pools.of.shape[1])
    pool_of = by_profile[transfer.profiles, :, transfer.compartments]
    if len(used := np.flatnonzero((pool_of != NO_POOL).any(axis=1))) < len(pool_of):
        transfer, pool_of = Transfer(*(column[used] for column in transfer)), pool_of[used]
    people = state.people[transfer.sources] * (pool_of != NO_POOL)
    pool_of = np.maximum(pool_of, 0)
    sizes = sum_by_pool(people, pool_of, len(pools.numbers))
    takes_all = pools.numbers >= sizes
    numbers = np.where(takes_all, 0, pools.numbers)
    if rng is None:
        some = people / np.where(takes_all, 1, sizes)[pool_of] * numbers[pool_of]
    else:
        some = draw_uniformly(people, numbers, rng, pool_of)
    carry_out(transfer, state, np.where(takes_all[pool_of], people, some))
