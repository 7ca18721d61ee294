"""The cells of a grid as a matplotlib image, which a movie can paint without matplotlib."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.transforms import Bbox, IdentityTransform

from seird_plots.figures.lattice import Lattice


class Cells(AxesImage):
    """A grid as an image. A cell's level is its row of `palette`; the last row is for no cell."""

    def __init__(self, ax: Axes, lattice: Lattice, palette: np.ndarray) -> None:
        super().__init__(ax, interpolation="nearest")
        self.lattice, self.palette = lattice, palette
        # One more than there are cells, for the pixels outside of them all.
        self.levels = np.full(lattice.rows * lattice.columns + 1, len(palette) - 1, np.uint8)
        self.set_data([[0]])  # An image without data is not drawn.
        width, height = lattice.size
        ax.add_image(self)
        self.set_extent((0, width, 0, height))
        ax.set_aspect("equal")

    def show(self, levels: np.ndarray) -> None:
        """Set the level of every cell."""
        self.levels[:-1] = levels.ravel()
        self.stale = True

    def cells_at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The position in `levels` for each `[y, x]` in display coordinates."""
        to_data = self.axes.transData.inverted()
        x = to_data.transform(np.column_stack([x, np.zeros_like(x)]))[:, 0]
        y = to_data.transform(np.column_stack([np.zeros_like(y), y]))[:, 1]
        return self.lattice.cells_at(x, y)

    def make_image(self, renderer: Any, magnification: float = 1, unsampled: bool = False) -> Any:
        left, bottom, right, top = (round(side * magnification) for side in self.axes.bbox.extents)
        x = (np.arange(left, right) + 0.5) / magnification
        y = (np.arange(bottom, top) + 0.5) / magnification
        pixels = self.palette.view(np.uint32).take(self.levels).take(self.cells_at(x, y))
        image = pixels.view(np.uint8).reshape(len(y), len(x), 4)
        return image, left / magnification, bottom / magnification, IdentityTransform()

    def get_tightbbox(self, renderer: Any = None) -> Bbox:
        return self.axes.bbox
