"""A sum tree, for drawing a node by weight in logarithmic time. Each node has four weights.

With n nodes, node i is the leaf n + i, the parent of k is k // 2, and the root is 1.
"""

import numpy as np

from seird.kernels.hints import either, int64, prefetch
from seird.kernels.jit import rule

ROOT = 1
NUM_WEIGHTS = 4
_ONE = np.uint64(1)


@rule
def has_weights(tree: np.ndarray) -> bool:
    """Whether any weight is above 0."""
    return (tree[ROOT, 0] + tree[ROOT, 1]) + (tree[ROOT, 2] + tree[ROOT, 3]) > 0


@rule
def set_weights(tree: np.ndarray, node: int, weights: tuple[float, float, float, float]) -> None:
    """Set a node's weights, and the sums above it.

    Sums are taken anew and never corrected, so they do not drift and reach zero exactly.
    """
    at = np.uint64(len(tree) // 2 + node)
    a, b, c, d = weights
    if a + b + c + d == 0 and not has_weights(tree):  # Spares a visit to the leaf.
        return
    if a == tree[at, 0] and b == tree[at, 1] and c == tree[at, 2] and d == tree[at, 3]:
        return
    while at:
        tree[at, 0], tree[at, 1], tree[at, 2], tree[at, 3] = a, b, c, d
        other = at ^ _ONE
        a, b, c, d = a + tree[other, 0], b + tree[other, 1], c + tree[other, 2], d + tree[other, 3]
        at >>= _ONE


@rule
def pick(tree: np.ndarray, column: int, uniform: float) -> int:
    """Draw a node in proportion to its weight in a column. Rounding never picks a weight of 0."""
    at, rest = ROOT, uniform * tree[ROOT, column]
    while at < len(tree) // 2:
        for ahead in range(0, 8, 2):
            prefetch(tree, 8 * at + ahead)
        left = tree[2 * at, column]
        go_right = (rest >= left) & (tree[2 * at + 1, column] > 0)
        rest -= either(go_right, left, 0.0)
        at = 2 * at + go_right
    return int64(np.uint32(at - len(tree) // 2))
