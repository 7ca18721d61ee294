"""Picking people between steps."""

import numpy as np


def draw_uniformly(people: np.ndarray, number: int, rng: np.random.Generator) -> np.ndarray:
    """How many of each crowd are among `number` different people. There are at least as many.

    numpy's hypergeometric numbers end at a billion people. Tossing a coin for everybody, and again
    for the shortfall or the surplus, favours nobody either.
    """
    people = people.astype(np.int64)
    chosen = np.zeros_like(people)
    while missing := number - int(chosen.sum()):
        pool = people - chosen if missing > 0 else chosen
        chosen += np.sign(missing) * rng.binomial(pool, abs(missing) / pool.sum())
    return chosen


def share_out(number: int, sizes: np.ndarray, offset: float) -> np.ndarray:
    """Whole parts of a number, each within 1 of its share. A uniform `offset` makes them fair."""
    quotas = sizes * (number / sizes.sum())
    parts = np.floor(quotas)
    ends = np.minimum(np.floor(np.cumsum(quotas - parts) + offset), number - parts.sum())
    ends[np.flatnonzero(sizes)[-1] :] = number - parts.sum()
    return parts + np.diff(ends, prepend=0)
