"""Force-directed layout of a graph. A point is a complex number, within the unit circle."""

import numpy as np
from scipy.spatial import cKDTree

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_ROUNDS, _RIVALS, _NUDGES = 200, 24, 40


def sunflower(count: int) -> np.ndarray:
    """Points spread evenly over the disc from its centre outwards, on a golden-angle spiral."""
    rank = np.arange(count)
    return np.sqrt((rank + 0.5) / count) * np.exp(1j * _GOLDEN_ANGLE * rank)


def _summed(at: np.ndarray, forces: np.ndarray, count: int) -> np.ndarray:
    return np.bincount(at, forces.real, count) + 1j * np.bincount(at, forces.imag, count)


def _settled(count: int, edges: np.ndarray) -> np.ndarray:
    """Relax the springs: contacts attract, and a new random sample of nodes repels each round."""
    random = np.random.default_rng(0)
    points = sunflower(count)  # Nodes with near numbers are often near, as on a ring.
    points = np.abs(points) * np.exp(2j * np.pi * np.arange(count) / count)
    one, other = np.concatenate([edges, edges[:, ::-1]]).T
    degrees = np.maximum(np.bincount(one, minlength=count), 1)
    for heat in np.geomspace(0.5, 0.01, _ROUNDS):
        pull = _summed(one, points[other] - points[one], count) / degrees
        apart = points[:, None] - points[random.integers(count, size=(count, _RIVALS))]
        push = (apart / (np.abs(apart) ** 2 + 1 / count)).mean(axis=1)
        points = points + (0.4 + heat) * (pull + 0.1 * heat**0.5 * (push - points))
    return points - points.mean()


def _spread_out(points: np.ndarray) -> np.ndarray:
    """Move the points to an even density from the centre outwards, with room around each."""
    count = len(points)
    radii = np.abs(sunflower(count))[np.abs(points).argsort().argsort()]
    points, room = radii * np.exp(1j * np.angle(points)), 1.35 / np.sqrt(count)
    for _ in range(_NUDGES):
        tree = cKDTree(np.column_stack([points.real, points.imag]))
        one, other = tree.query_pairs(room, output_type="ndarray").T
        apart = points[one] - points[other]
        nudge = 0.4 * (room - np.abs(apart)) * np.exp(1j * np.angle(apart))
        points = points + _summed(one, nudge, count) - _summed(other, nudge, count)
    return points / np.abs(points).max()


def by_contacts(count: int, edges: np.ndarray) -> np.ndarray:
    """A point for each node, near those that it meets. `edges` has a row for each pair."""
    return _spread_out(_settled(count, edges)) if len(edges) else sunflower(count)
