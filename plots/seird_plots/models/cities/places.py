"""Where the cities lie in a picture: on a map, in a plane, or around a circle."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator


class Places(NamedTuple):
    """The cities' points in a picture. They reach from -1 to 1, in their true proportions."""

    points: np.ndarray
    on_circle: bool = False
    centre: np.ndarray | None = None  # On a map: its longitude and latitude,
    degrees: np.ndarray | None = None  # and how many of each make one unit.


def locate(hlpr: Any, count: int) -> Places:
    """Place the cities by their positions (equirectangular, if geographic), or else on a circle."""
    if "city_x" not in hlpr.run:
        angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
        return Places(np.column_stack([np.sin(angles), np.cos(angles)]), on_circle=True)
    x, y = (hlpr.dataset(f"city_{axis}").values.astype(float) for axis in "xy")
    geographic = bool(hlpr.run.attrs.get("geographic"))
    given = np.column_stack([_in_one_piece(x) if geographic else x, y])
    centre = given.min(axis=0) / 2 + given.max(axis=0) / 2
    # Meridians draw together towards the poles. This is true to scale at the middle latitude.
    stretch = np.array([max(np.cos(np.radians(centre[1])), 0.05) if geographic else 1, 1])
    unit = (abs((given - centre) * stretch).max() or 1) / stretch
    points = (given - centre) / unit
    return Places(points, centre=centre, degrees=unit) if geographic else Places(points)


def _in_one_piece(longitudes: np.ndarray) -> np.ndarray:
    """Shift longitudes so that the map's edges fall into the widest gap, not on the date line."""
    around = np.sort(longitudes % 360)
    west = around[np.argmax(np.diff(around, prepend=around[-1] - 360))]
    return west + (longitudes % 360 - west) % 360


def draw_frame(ax: Axes, places: Places) -> None:
    """Set the limits, and on a map draw the meridians and parallels."""
    margin = (0.34, 0.28) if places.on_circle else (0.2, 0.28 if places.centre is None else 0.12)
    half = np.maximum(abs(places.points).max(axis=0), 0.3) + margin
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
    ax.tick_params(length=0, labelcolor="0.4", labelsize=8)


def _degrees(angle: float, sides: str) -> str:
    angle = round((angle + 180) % 360 - 180, 6)
    return f"{abs(angle):g}°{sides[int(angle > 0)] if angle % 180 else ''}"
