"""Picking people between steps."""

from typing import Any

import numpy as np


def sum_by_pool(people: np.ndarray, pools: np.ndarray, num_pools: int) -> np.ndarray:
    """The people in each pool. `pools` has the pool of each entry."""
    if num_pools == 1:  # Summed in pairs, which rounds less.
        return people.sum(keepdims=True).ravel()
    return np.bincount(pools.ravel(), people.ravel(), num_pools)


def draw_uniformly(
    people: np.ndarray, numbers: Any, rng: np.random.Generator, pools: Any = 0
) -> np.ndarray:
    """A multivariate hypergeometric draw from each pool, which has at least its number of people.

    numpy's own ends at a billion people. Tossing a coin for everybody, and again for the shortfall
    or the surplus, favours nobody either.
    """
    people, numbers = people.astype(np.int64), np.atleast_1d(numbers)
    chosen = np.zeros_like(people)
    while (missing := (numbers - sum_by_pool(chosen, pools, len(numbers))).astype(np.int64)).any():
        tossed = np.where(missing[pools] > 0, people - chosen, chosen)
        chances = np.abs(missing) / np.maximum(sum_by_pool(tossed, pools, len(numbers)), 1)
        chosen += np.sign(missing)[pools] * rng.binomial(tossed, chances[pools])
    return chosen


def share_out(number: Any, sizes: np.ndarray, offset: Any) -> np.ndarray:
    """Whole parts of a number along the first axis, each within 1 of its share.

    This is systematic sampling, which a uniform `offset` makes fair.
    """
    whole = sizes.sum(axis=0)
    quotas = sizes * (number / np.where(whole, whole, 1))
    parts = np.floor(quotas)
    left = number - parts.sum(axis=0)
    ends = np.minimum(np.floor(np.cumsum(quotas - parts, axis=0) + offset), left)
    is_last = np.cumsum(sizes[::-1] > 0, axis=0)[::-1] == (sizes > 0)
    return parts + np.diff(np.where(is_last, left, ends), axis=0, prepend=0)
