"""R0 on a graph: how many a case of the second generation infects, whom a random case infected.

With P(j, i) the chance that j infects i while it is infectious, that is the sum of P(j, i) P(i, k)
over all j, i and k other than j, divided by the sum of P(j, i). The sums go over a sample of cases
i and of their contacts, which on a small graph is all of them.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from seird.kernels.random import generator

MOST_PAIRS = 2**18
NEIGHBOURS, STRANGERS = 16, 8  # Of a case, the sample has at least these.


class Pairs(NamedTuple):
    """A sample of the cases' neighbours, or of their strangers."""

    nodes: np.ndarray  # (pair, case or contact)
    case: np.ndarray  # For each pair, its case's place in the sample.
    per_contact: np.ndarray  # For each case: how many contacts one in the sample stands for,
    per_two: np.ndarray  # and how many couples of them one couple stands for.


def second_generation(weights: np.ndarray, samples: Iterable[tuple[Pairs, np.ndarray]]) -> float:
    """R0, from each pair's chances of infection towards its case and away from it."""
    caught, passed, chains = np.zeros((3, len(weights)))
    for (_, case, per_contact, per_two), (inward, outward) in samples:
        ins, outs, returns = (
            np.bincount(case, chances, len(weights))
            for chances in (inward, outward, inward * outward)
        )
        chains += per_two * (ins * outs - returns) + per_contact * (caught * outs + passed * ins)
        caught += per_contact * ins
        passed += per_contact * outs
    first = (weights * caught).sum()
    return float((weights * chains).sum() / first) if first else 0.0


def sample_pairs(
    indptr: np.ndarray, indices: np.ndarray, importance: np.ndarray, strangers: int = 0
) -> tuple[np.ndarray, list[Pairs]]:
    """For how many nodes each sampled case stands, its neighbours, and any strangers.

    `importance` is roughly how much each node adds to R0. It biases nothing.
    """
    size, degrees, random = len(indptr) - 1, np.diff(indptr), generator(0)
    taken = degrees
    if len(indices) > MOST_PAIRS:
        share = MOST_PAIRS / 2 / len(indices)
        taken = np.minimum(degrees, np.maximum(NEIGHBOURS, (share * degrees).astype(int)))
    cases, weights = _pick_cases(importance, taken + strangers)
    degrees, taken = degrees[cases], taken[cases]

    def pairs(case: np.ndarray, other: np.ndarray, among: np.ndarray) -> Pairs:
        nodes = np.column_stack([cases[case], other]).astype(np.int64)
        count = np.bincount(case, minlength=len(cases))
        per_contact = among / np.maximum(count, 1)
        return Pairs(nodes, case, per_contact, per_contact * (among - 1) / np.maximum(count - 1, 1))

    case = np.repeat(np.arange(len(cases)), taken)
    turn = np.arange(len(case)) - (np.cumsum(taken) - taken)[case]
    edges = (turn * degrees[case] + random.integers(np.maximum(degrees, 1))[case]) // taken[case]
    samples = [pairs(case, indices[indptr[cases][case] + edges], degrees)]
    if strangers:  # With the same offsets for all, every node is a stranger equally often.
        others = ((cases[:, None] + random.integers(1, size, strangers)) % size).ravel()
        samples.append(pairs(np.arange(len(others)) // strangers, others, size - 1 - degrees))
    return weights, samples


def _pick_cases(importance: np.ndarray, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A systematic sample in order of importance, and one over each one's chance to be in it."""
    if pairs.sum() <= MOST_PAIRS:
        return np.arange(len(pairs)), np.ones(len(pairs))
    order = np.argsort(importance, kind="stable")
    shares = 1 + importance[order] / (importance.mean() or 1)
    chances = np.minimum(
        1, shares * MOST_PAIRS / (shares * np.minimum(pairs[order], NEIGHBOURS + STRANGERS)).sum()
    )
    picked = np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0) > 0
    return order[picked], 1 / chances[picked]
