"""Counts that are binned already, as stacked bars: one picture, or one for each frame."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from dantro.plot import is_plot_func
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from seird import ConfigError
from seird_plots.figures.bars import Bars
from seird_plots.figures.labels import legend, literal
from seird_plots.figures.panels import require_dims
from seird_plots.wording import moment, start_date


@is_plot_func(use_dag=True, required_dag_tags=("counts",), supports_animation=True)
def histogram(
    *,
    data: dict[str, xr.DataArray],
    hlpr: Any,
    x: str,
    hue: str | None = None,
    frames: str | None = None,
) -> None:
    """Draw stacked bars. The coordinate `x` holds each bin's lower edge; all frames share axes."""
    counts = data["counts"]
    require_dims(counts, x=x, frames=frames)
    hlpr.enable_animation() if frames else hlpr.disable_animation()
    layers, sequence = hue or "layer", frames or "frame"
    counts = counts.expand_dims([dim for dim in (layers, sequence) if dim not in counts.dims])
    if spare := set(counts.dims) - {x, layers, sequence}:
        raise ConfigError(f"select or sum over `{spare.pop()}`, or make it the `frames`")
    tops = counts.fillna(0).transpose(sequence, layers, x).values.cumsum(axis=1)
    edges = _edges(counts[x])

    ax, names = hlpr.ax, counts[layers].values
    colors = to_rgba_array(hlpr.colors(names))
    bars = Bars(edges, colors, animated=bool(frames))
    bars.show(tops[0])
    ax.add_collection(bars)
    ax.set(xlim=(edges[0], edges[-1]), ylim=(0, 1.05 * (tops.max() or 1)))
    ax.grid(False, axis="x")
    ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=tops.dtype.kind != "f"))
    if not tops.any():
        ax.text(0.5, 0.5, "none", color="0.5", ha="center", transform=ax.transAxes)
    if hue:
        keys = [
            Patch(color=color, label=literal(name))
            for name, color in zip(names, colors, strict=True)
        ]
        if "set_legend" in hlpr.base_cfg:
            hlpr.track_handles_labels(keys, [key.get_label() for key in keys])
        else:
            legend(hlpr.fig, keys, [literal(name) for name in names])

    def update() -> Iterator[None]:
        clock = ax.set_title("", loc="right", animated=True)
        start = start_date(hlpr.run) if sequence == "time" else None
        for value, frame in zip(counts[sequence].values, tops, strict=True):
            bars.show(frame)
            clock.set_text(literal(moment(value, start, sequence)))
            yield

    hlpr.register_animation_update(update)


def _edges(lower: xr.DataArray) -> np.ndarray:
    last_width = np.diff(lower.values)[-1] if lower.size > 1 else 1
    return np.append(lower.values, lower.values[-1] + lower.attrs.get("width", last_width))
