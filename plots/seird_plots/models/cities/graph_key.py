"""The key to the graph of cities."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

KINDS = ["susceptible", "infected", "recovered"]
ROUTE_COLOR = "0.62"


def draw_key(
    ax: Axes, palette: np.ndarray, most: float, largest: float, flow: float, widest: float
) -> None:
    """Draw a triangle that mixes the three kinds' colours, above samples of size and width."""
    ax.set_axis_off()
    triangle = ax.inset_axes((0.1, 0.66, 0.8, 0.28), aspect="equal")
    triangle.set_axis_off()
    corners = np.array([[0, 0], [0.5, np.sqrt(0.75)], [1, 0]])
    x, y = np.meshgrid(np.linspace(0, 1, 100), np.linspace(0, 1, 100))
    shares = np.stack([1 - x - y / 2, y, x - y / 2], axis=-1)
    mixed = (shares @ palette).clip(0, 1)
    image = triangle.imshow(mixed, origin="lower", extent=(0, 1, 0, corners[1, 1]))
    (outline,) = triangle.fill(*corners.T, fill=False, edgecolor="0.2", lw=0.6, clip_on=False)
    image.set_clip_path(outline)
    for kind, (at, height) in zip(KINDS, corners, strict=True):
        side, gap = ("bottom", 0.04) if height else ("top", -0.04)
        triangle.text(at, height + gap, kind, ha="center", va=side, fontsize="small")

    def add(title: str, samples: dict[float, Line2D], top: float, spacing: float) -> None:
        labels = [f"{value:,.0f}" if value >= 1 else f"{value:g}" for value in samples]
        legend = Legend(
            ax,
            samples.values(),
            labels,
            title=title,
            title_fontsize=9,
            loc="upper center",
            bbox_to_anchor=(0.5, top),
            labelspacing=spacing,
            handletextpad=1.5,
        )
        ax.add_artist(legend)

    dot: dict[str, Any] = {"marker": "o", "ls": "", "mfc": "none", "mec": "0.2", "mew": 0.6}
    sizes = _samples(max(most * min(1, (30 / largest) ** 2), 1), 1)
    dots = {n: Line2D([], [], ms=largest * np.sqrt(n / max(most, 1)), **dot) for n in sizes}
    add("People", dots, 0.58, 1.7)
    if flow:
        lines = {
            n: Line2D([], [], lw=widest * n / flow, color=ROUTE_COLOR) for n in _samples(flow, 0)
        }
        add("Travellers a day", lines, 0.26, 0.7)


def _samples(most: float, least: float) -> list[float]:
    """Round numbers to show in a key."""
    unit = 10.0 ** np.floor(np.log10(most))
    top = unit * max(step for step in (1, 2, 5) if step == 1 or step * unit <= most)
    return [value for value in (top, top / 5) if value >= least]
