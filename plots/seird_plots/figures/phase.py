"""One density against another, coloured by the time."""

from typing import Any

import numpy as np
import xarray as xr
from dantro.exceptions import SkipPlot
from dantro.plot import is_plot_func
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from seird import ConfigError
from seird_plots.figures import panels
from seird_plots.figures.dates import show_dates
from seird_plots.figures.labels import literal
from seird_plots.figures.spread import replicate_noun
from seird_plots.runs import SEED
from seird_plots.wording import start_date

MAX_SEEDS = 20


@is_plot_func(use_dag=True, required_dag_tags=("data",))
def phase_diagram(
    *,
    data: dict[str, xr.DataArray],
    hlpr: Any,
    x: str | list[str],
    y: str | list[str],
    col: str | None = None,
    col_wrap: int | None = None,
    cmap: Any = "viridis_r",
    s: float = 10,
    alpha: float = 1,
    marker: str = "o",
) -> None:
    """Draw `y` against `x`: kinds, or lists of kinds that add up. All seeds share a panel."""
    densities = data["data"]
    panels.require_dims(densities, col=col)
    if densities.sizes["time"] < 2:
        raise SkipPlot("the run wrote a single frame")
    others = [dim for dim in densities.dims if dim not in ("time", "kind", SEED) or dim == col]
    densities, dropped = panels.thin_out(densities, others)
    seeds = 1 if SEED in others else densities.sizes.get(SEED, 1)
    if seeds > MAX_SEEDS:
        densities = densities.isel({SEED: slice(MAX_SEEDS)})
    points = xr.concat([_total(densities, x), _total(densities, y)], "axis")

    time = points["time"].values
    norm = Normalize(time[0], time[-1])
    for ax, part in panels.facets(hlpr, points, others, col, col_wrap):
        if part.isnull().all():
            panels.mark_missing(ax)
            continue
        across, up = part.transpose("axis", "time", ...).values.reshape(2, len(time), -1)
        if seeds == 1:
            ax.plot(across, up, color="0.75", linewidth=0.6, zorder=1.9)
        ax.locator_params(nbins=4 if others else "auto")
        ax.scatter(
            across,
            up,
            c=np.broadcast_to(time[:, None], across.shape),
            cmap=cmap,
            norm=norm,
            s=s,
            alpha=alpha,
            marker=marker,
            linewidths=0,
            zorder=2,
            rasterized=seeds > 1,
        )
    scale = ScalarMappable(norm, cmap)
    bar = hlpr.fig.colorbar(scale, ax=hlpr.axes, label="Time", aspect=20 + 10 * hlpr.axes.shape[1])
    if start := start_date(hlpr.run):
        show_dates(bar.ax.yaxis, start)
        bar.set_label("Date")
    panels.label_outer(hlpr, _label(x), _label(y))
    shown = f"The first {MAX_SEEDS} of {seeds}" if seeds > MAX_SEEDS else str(seeds)
    hlpr.headline(f"{shown} {replicate_noun(densities)}" if seeds > 1 else "", dropped)


def _total(densities: xr.DataArray, kinds: str | list[str]) -> xr.DataArray:
    known = densities["kind"].values.tolist()
    kinds = kinds if isinstance(kinds, list) else [kinds]
    for kind in kinds:
        if kind not in known:
            raise ConfigError(f"there is no kind `{kind}`. Choose from: {', '.join(known)}")
    return densities.sel(kind=kinds).sum("kind", skipna=False)


def _label(kinds: str | list[str]) -> str:
    return literal(f"Density of {kinds if isinstance(kinds, str) else ' + '.join(kinds)}", 200)
