"""The colour scale for the share of each place's people who are contagious."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from seird_plots.figures.labels import as_percent


class ShareScale(ScalarMappable):
    """From zero to the highest of the places' peaks, but for one in a hundred.

    Those are mostly villages, whose few cases would leave all other places pale.
    """

    def __init__(self, peaks: np.ndarray, cmap: Any) -> None:
        peaks = peaks[peaks > 0]
        self.top = float(np.quantile(peaks, 0.99, method="higher")) if peaks.size else 1
        super().__init__(Normalize(0, self.top), cmap)
        self._is_exceeded = bool((peaks > self.top).any())

    def draw_bar(self, figure: Figure, label: str, **place: Axes | list[Axes] | float) -> None:
        """Draw the colour bar, where `place` says in the terms of `Figure.colorbar`."""
        options: dict[str, Any] = place | {"extend": "max" if self._is_exceeded else "neither"}
        figure.colorbar(self, label=label, format=FuncFormatter(as_percent), **options)
