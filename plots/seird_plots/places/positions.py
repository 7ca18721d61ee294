"""Where places lie in a picture: on a map, in a plane, or around a circle."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from seird_plots.figures.labels import font_size


class Positions(NamedTuple):
    """The places' points in a picture. They reach from -1 to 1, in their true proportions."""

    points: np.ndarray
    on_circle: bool = False
    centre: np.ndarray | None = None  # On a map: its longitude and latitude,
    degrees: np.ndarray | None = None  # and how many of each make one unit.

    @property
    def reach(self) -> np.ndarray:
        """Half the width and half the height of a frame around them."""
        margin = (0.34, 0.28) if self.on_circle else (0.2, 0.28 if self.centre is None else 0.17)
        return np.maximum(abs(self.points).max(axis=0), 0.3) + margin


def around_circle(count: int) -> Positions:
    """Points for places that have no positions."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return Positions(np.column_stack([np.sin(angles), np.cos(angles)]), on_circle=True)


def locate(x: np.ndarray, y: np.ndarray, geographic: bool) -> Positions:
    """Points for places in a plane, or for longitudes and latitudes (equirectangular)."""
    x, y = x.astype(float), y.astype(float)
    given = np.column_stack([_in_one_piece(x) if geographic else x, y])
    centre = given.min(axis=0) / 2 + given.max(axis=0) / 2
    # Meridians draw together towards the poles. This is true to scale at the middle latitude.
    stretch = np.array([max(np.cos(np.radians(centre[1])), 0.05) if geographic else 1, 1])
    unit = (abs((given - centre) * stretch).max() or 1) / stretch
    points = (given - centre) / unit
    return Positions(points, centre=centre, degrees=unit) if geographic else Positions(points)


def _in_one_piece(longitudes: np.ndarray) -> np.ndarray:
    """Shift longitudes so that the map's edges fall into the widest gap, not on the date line."""
    around = np.sort(longitudes % 360)
    west = around[np.argmax(np.diff(around, prepend=around[-1] - 360))]
    return west + (longitudes % 360 - west) % 360


def draw_frame(ax: Axes, places: Positions) -> None:
    """Set the limits, and on a map draw the meridians and parallels."""
    half = places.reach
    ax.set(xlim=(-half[0], half[0]), ylim=(-half[1], half[1]), aspect="equal")
    if places.centre is None or places.degrees is None:
        ax.set_axis_off()
        return
    axes = zip((ax.xaxis, ax.yaxis), places.centre, places.degrees, half, ("WE", "SN"), strict=True)
    for axis, centre, unit, reach, sides in axes:
        low, high = centre - reach * unit, centre + reach * unit
        if sides == "SN":
            low, high = max(low, -90), min(high, 90)
        lines = np.array(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))
        lines = lines[(low <= lines) & (lines <= high)]
        axis.set_ticks((lines - centre) / unit, [_degrees(line, sides) for line in lines])
    ax.spines[:].set(visible=True, color="0.8")
    ax.tick_params(length=0, labelcolor="0.4", labelsize=font_size(8))


def _degrees(angle: float, sides: str) -> str:
    angle = round((angle + 180) % 360 - 180, 6)
    return f"{abs(angle):g}°{sides[int(angle > 0)] if angle % 180 else ''}"
