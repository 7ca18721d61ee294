"""The kernels that hold many points against each part of a mixture.

`whitening` has a matrix for each part, from a point and a 1 to its offset in the part's units. It
is 0 above the diagonal. `points` are by (axis, point), and go through in blocks that fit the cache.
"""

import math

import numpy as np

from seird.kernels.jit import kernel, rule

BLOCK = 256


@rule
def _measure(
    whitening: np.ndarray, points: np.ndarray, start: int, offsets: np.ndarray, squares: np.ndarray
) -> None:
    """The squared distances from one part, of as many points as `squares` has room for."""
    size = len(squares)
    for at in range(size):
        squares[at] = 0.0
    for row in range(len(whitening)):
        shift, last, own = whitening[row, -1], whitening[row, row], points[row, start:]
        for at in range(size):
            offsets[at] = shift
        for axis in range(row):
            slope, along = whitening[row, axis], points[axis, start:]
            for at in range(size):
                offsets[at] += slope * along[at]
        for at in range(size):
            offset = offsets[at] + last * own[at]
            squares[at] += offset * offset


@kernel
def measure_distances(
    whitening: np.ndarray, points: np.ndarray, scratch: np.ndarray, distances: np.ndarray
) -> None:
    """Fill in the squared Mahalanobis distances as (part, point). `scratch` holds one block."""
    for start in range(0, points.shape[1], BLOCK):
        for part in range(len(whitening)):
            _measure(
                whitening[part], points, start, scratch, distances[part, start : start + BLOCK]
            )


@kernel
def add_t_densities(
    whitening: np.ndarray, heights: np.ndarray, freedom: int, points: np.ndarray,
    scratch: np.ndarray, sums: np.ndarray,
) -> None:  # fmt: skip
    """Add each part's density under Student's t, given that at its centre.

    Its power is whole or a half, so it takes no logarithm. `scratch` holds two blocks.
    """
    whole, half = divmod(freedom + len(points), 2)
    for start in range(0, len(sums), BLOCK):
        block = sums[start : start + BLOCK]
        terms, falls = scratch[0], scratch[1, : len(block)]
        for part in range(len(whitening)):
            _measure(whitening[part], points, start, terms, falls)
            height = heights[part]
            for at in range(len(block)):
                falls[at] = freedom / (freedom + falls[at])
                terms[at] = height
            for at in range(len(block) * half):
                terms[at] *= math.sqrt(falls[at])
            for _ in range(whole - 1):
                for at in range(len(block)):
                    terms[at] *= falls[at]
            for at in range(len(block)):
                block[at] += terms[at] * falls[at]
