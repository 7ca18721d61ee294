"""The names of places on a map, as many as find room."""

import itertools
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox, ScaledTranslation

from seird_plots.figures.labels import literal

SIDES = [(0, 1), (0, -1), (1, 0), (-1, 0), (0.7, -0.7), (-0.7, -0.7)]  # Where a name may go.
FEW_PLACES, MANY_PLACES = 12, 100
CROWDED_GAPS = (6, 15, 26)  # In points, from a circle to its name.


def name_places(
    ax: Axes, names: np.ndarray, points: np.ndarray, diameters: np.ndarray, outward: bool
) -> None:
    """Name the places, largest first, as long as a name covers no other, and no place of note."""
    radii = diameters[:, np.newaxis] * ax.figure.dpi / 72 / 2
    centres = ax.transData.transform(points)
    squares = np.stack([centres - 0.7 * radii, centres + 0.7 * radii], axis=1)
    of_note = squares if len(points) <= MANY_PLACES else squares[: len(names)]
    taken = [] if outward else [Bbox(square) for square in of_note]
    crowded = not outward and len(points) > FEW_PLACES
    for name, point, diameter in zip(names, points, diameters, strict=False):
        gaps = CROWDED_GAPS if crowded else (3,)
        for gap, side in itertools.product(gaps, [point] if outward else SIDES):
            label = _name(ax, name, point, diameter / 2 + gap, *side)
            box = label.get_window_extent().padded(2)
            inside = outward or (ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max))
            if inside and not box.count_overlaps(taken):
                taken.append(box)
                if crowded:
                    _point_at(ax, point, np.outer([diameter / 4, diameter / 2 + gap], side))
                break
            label.remove()


def _point_at(ax: Axes, point: np.ndarray, ends: np.ndarray) -> None:
    """Draw a line from a place to its name, which might else be taken for a neighbour's."""
    to_pixels: Any = ax.transData
    in_inches = ax.figure.dpi_scale_trans + ScaledTranslation(point[0], point[1], to_pixels)
    look: dict[str, Any] = {"color": "0.1", "linewidth": 0.6, "zorder": 4, "in_layout": False}
    ax.add_artist(Line2D(*ends.T / 72, transform=in_inches, **look))


def _name(ax: Axes, name: Any, point: Any, distance: float, x: float, y: float) -> Annotation:
    return ax.annotate(
        literal(name, 14),
        point,
        xytext=(x * distance, y * distance),
        textcoords="offset points",
        ha="left" if x > 0.3 else "right" if x < -0.3 else "center",
        va="bottom" if y > 0.3 else "top" if y < -0.3 else "center",
        fontsize="small",
        bbox={"color": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.6},
        zorder=4,
    )
