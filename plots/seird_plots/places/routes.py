"""The travel between places, as lines on a map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

ROUTE_COLOR = "0.62"
WIDEST_ROUTE, THINNEST_ROUTE = 6, 0.4  # In points.


def draw_routes(ax: Axes, points: np.ndarray, flows: np.ndarray, limit: int) -> tuple[float, float]:
    """Draw the busiest routes. Returns the first one's travellers a day, both ways, and width."""
    flows = np.triu(flows + flows.T, 1)
    num_routes = int(np.count_nonzero(flows))
    shown = min(num_routes, limit)
    if shown <= 0:
        return 0, 0
    busiest = np.argpartition(flows, -shown, axis=None)[-shown:]
    ends = np.column_stack(np.unravel_index(busiest, flows.shape))
    shares = flows.flat[busiest] / flows.max()
    # Many routes of like width would cover each other.
    widest = float(np.clip(12 * WIDEST_ROUTE / shares.sum(), 0.8, WIDEST_ROUTE))
    widths = np.maximum(widest * shares, THINNEST_ROUTE)
    ax.add_collection(LineCollection(list(points[ends]), lw=widths, color=ROUTE_COLOR, alpha=0.6))
    if shown < num_routes:
        note = f"The busiest {shown} of {num_routes:,} routes"
        ax.set_title(note, loc="right", fontsize="small", color="0.4")
    return float(flows.max()), widest
