"""Stacked bars that know where they stand, so that a movie redraws nothing else."""

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection


class Bars(PolyCollection):
    """A stacked bar chart as one matplotlib artist, whose heights can change in each frame."""

    def __init__(self, edges: np.ndarray, colors: np.ndarray, animated: bool) -> None:
        super().__init__([], linewidths=0, animated=animated)
        gap = 0.04 * np.diff(edges) if len(edges) < 100 else 0
        self._sides = np.array([edges[:-1] + gap, edges[1:] - gap])
        self._colors: Any = colors
        self._corners: Any = np.zeros((0, 4, 2))

    def show(self, tops: np.ndarray) -> None:
        """Set the bars' `tops`, by layer and bin. Only what holds anything gets a rectangle."""
        bottoms = np.vstack([np.zeros_like(tops[:1]), tops[:-1]])
        layers, bins = filled = np.nonzero(tops != bottoms)
        (left, right), bottom, top = self._sides[:, bins], bottoms[filled], tops[filled]
        corners = np.array([left, bottom, left, top, right, top, right, bottom])
        self._corners = corners.T.reshape(-1, 4, 2)
        self.set_verts(self._corners)
        self.set_facecolor(self._colors[layers])

    def extents(self) -> np.ndarray:
        """The box around the bars in pixels: left, bottom, right and top."""
        points = self.get_transform().transform(self._corners.reshape(-1, 2))
        if not (len(points) and np.isfinite(points).all()):
            return np.array([0, 0, np.inf, np.inf])
        return np.concatenate([points.min(axis=0), points.max(axis=0)])
