"""One panel for each combination of coordinates, as many as stay legible."""

import itertools
import math
import textwrap
from collections.abc import Hashable, Sequence
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from seird import ConfigError, Run
from seird_plots.figures.labels import font_size, literal
from seird_plots.runs import SEED, replicate_dim, samples

MAX_PANELS = 25
PANEL_INCHES = (2.9, 2.1)
SMALL_INCHES = (1.9, 1.25)  # Where a plot asks for more panels than usual.
LETTERS_PER_INCH = 11


def require_dims(data: Any, **encodings: str | None) -> None:
    """Raise `ConfigError` unless the data are an array with the dimension that each key names."""
    if not isinstance(data, xr.DataArray):
        raise ConfigError(f"this plot takes an xarray DataArray, not a {type(data).__name__}")
    for key, dim in encodings.items():
        if dim is not None and dim not in data.dims:
            dims = ", ".join(map(str, data.dims))
            raise ConfigError(f"`{key}: {dim}` is none of the data's dimensions: {dims}")


def evenly(size: int, count: int) -> np.ndarray:
    """Up to `count` positions below `size`, the first and the last among them."""
    return np.linspace(0, size - 1, min(size, count)).round().astype(int)


def thin_out(
    data: xr.DataArray, dims: Sequence[Hashable], limit: int = MAX_PANELS
) -> tuple[xr.DataArray, str]:
    """Drop coordinates until `dims` span few enough panels, and say which were dropped."""
    kept = {dim: min(data.sizes[dim], limit) for dim in dims}
    while math.prod(kept.values()) > limit:
        # Scenarios are what a reader came for, so they go last.
        kept[max(kept, key=lambda dim: (kept[dim] > 2 and dim != "scenario", kept[dim]))] -= 1
    fewer = {dim: count for dim, count in kept.items() if count < data.sizes[dim]}
    note = ", ".join(
        f"{n} of {data.sizes[dim]} values of {literal(dim)}" for dim, n in fewer.items()
    )
    thinned = data.isel({dim: evenly(data.sizes[dim], n) for dim, n in fewer.items()})
    return thinned, f"Shown: {note}" if fewer else ""


def pool(
    data: xr.DataArray, dims: Sequence[Hashable], limit: int
) -> tuple[xr.DataArray, list[Hashable]]:
    """Join the longest of `dims` to the seeds, until the rest span few enough panels.

    It also returns those that were joined.
    """
    apart, joined = sorted(dims, key=lambda dim: data.sizes[dim]), []
    while apart and math.prod(data.sizes[dim] for dim in apart) > limit:
        joined.append(apart.pop())
    if not joined:
        return data, []
    both = [*joined, *({SEED} & {*data.dims})]
    data = data.drop_vars([name for name, each in data.coords.items() if {*each.dims} & {*both}])
    data = data.stack(runs=both, create_index=False).rename(runs=SEED)
    return data.assign_coords({SEED: (SEED, range(data.sizes[SEED]), {"called": "runs"})}), joined


def points_of(data: xr.DataArray, dims: Sequence[Hashable]) -> list[dict[Hashable, int]]:
    """Each combination of positions along some dimensions, for `isel`."""
    positions = itertools.product(*(range(data.sizes[dim]) for dim in dims))
    return [dict(zip(dims, point, strict=True)) for point in positions]


def make_axes(
    hlpr: Any, rows: int, columns: int, inches: Sequence[float] = PANEL_INCHES, **options: Any
) -> np.ndarray:
    """Give the helper a figure of that many panels, sized to hold them, and return its axes."""
    if "figsize" not in hlpr.base_cfg.get("setup_figure", {}):
        width, height = matplotlib.rcParams["figure.figsize"]
        options.setdefault(
            "figsize", (max(width, columns * inches[0] + 1.6), max(height, rows * inches[1] + 0.9))
        )
    hlpr.setup_figure(nrows=rows, ncols=columns, **options)
    return hlpr.axes.T


def _title_height(has_scale: bool) -> float | None:
    """1 for the panel's top edge, or None for matplotlib's slow search past ticks and exponents."""
    style = matplotlib.rcParams
    may_be_crowded = has_scale or style["xtick.top"] or style["xtick.labeltop"]
    return None if may_be_crowded or style["axes.titley"] is not None else 1


def facets(
    hlpr: Any,
    data: xr.DataArray,
    dims: Sequence[Hashable],
    col: str | None = None,
    col_wrap: int | None = None,
    sharey: bool = True,
) -> list[tuple[Axes, xr.DataArray]]:
    """Make titled panels, each with its part of the data. `col` goes across, other `dims` down."""
    across = col or max(dims, key=lambda dim: (dim == "scenario", data.sizes[dim]), default=None)
    dims = sorted(dims, key=lambda dim: dim == across)
    count = math.prod(data.sizes[dim] for dim in dims)
    columns = data.sizes[across] if across else 1
    if col_wrap or columns > 6 or (columns == count and count > 3):
        columns = min(count, col_wrap or math.ceil(math.sqrt(count)))
    rows, inches = math.ceil(count / columns), SMALL_INCHES if count > MAX_PANELS else PANEL_INCHES
    axes = make_axes(hlpr, rows, columns, inches, sharex=True, sharey=sharey).ravel()

    panels: list[tuple[Axes, xr.DataArray]] = []
    for ax, point in zip(axes, points_of(data, dims), strict=False):
        part = data.isel(point)
        if dims:
            height = _title_height(has_scale=not (sharey and len(panels) % columns))
            ax.set_title(caption(hlpr, part, dims), fontsize="small", y=height)
        panels.append((ax, part))
    for position in range(count, len(axes)):
        axes[position].set_visible(False)
        axes[position - columns].tick_params(labelbottom=True)
    return panels


def caption(hlpr: Any, part: xr.DataArray, dims: Sequence[Hashable]) -> str:
    """A panel's coordinates as its title: a parameter's value with its key, a name by itself."""
    swept, overridden = hlpr.run.dims, hlpr.overridden(part)
    if overridden and "scenario" not in dims:
        dims = [*dims, "scenario"]  # Its label has the values that ran.
    lines = []
    for dim in (dim for dim in dims if dim not in overridden):
        value = part[dim].values[()]
        if dim == "scenario" or (isinstance(value, str) and dim not in swept):
            lines.append(literal(value))
        else:
            lines.append(f"{literal(dim)} = {literal(value, 28, swept.get(dim, ()))}")
    return "\n".join(lines)


def first_universe(run: Run, having: str = "densities") -> tuple[Run, str]:
    """The first universe with a dataset, and a note on which it is unless only the seeds differ."""
    universe = next((each for each in samples(run) if having in each), run.universes[0])
    point = [
        f"{literal(dim)} = {literal(value)}"
        for dim, value in universe.coords.items()
        if dim != replicate_dim(run) and len(run.dims[dim]) > 1
    ]
    if run.priors:
        point.append("one draw of the uncertain values")
    return universe, f"For {', '.join(point)}" if point else ""


def as_it_ran(hlpr: Any, part: xr.DataArray) -> xr.DataArray:
    """Cut a swept dimension that the part's scenario overrides down to the one value that ran."""
    for dim, value in hlpr.overridden(part).items():
        if dim in part.dims:
            known = part.dropna(dim, how="all")
            part = (known if known.size else part).isel({dim: [0]})
            part = part.assign_coords({dim: [value if np.isscalar(value) else str(value)]})
    return part


def label_outer(hlpr: Any, x: str, y: str) -> None:
    """Label the panels at the bottom and the left edge, as `set_labels` says if it does."""
    shared = {"x": x, "y": y} | hlpr.base_cfg.get("set_labels", {})
    inches = (hlpr.fig.get_size_inches() - (1.6, 0.9)) / hlpr.axes.shape
    room = dict(
        zip("xy", np.maximum(inches * LETTERS_PER_INCH / font_size(1), 12).astype(int), strict=True)
    )
    for column, axes in enumerate(hlpr.axes):
        visible = [ax for ax in axes if ax.get_visible()]
        for row, ax in enumerate(visible):
            hlpr.select_axis(column, row)
            labels = shared | hlpr.axis_cfg.get("set_labels", {})
            for key, outer in (("x", ax is visible[-1]), ("y", column == 0)):
                # A label that `axis_specific` gives this panel stays, wherever it lies.
                if not outer and labels[key] == shared[key]:
                    labels[key] = None
                elif isinstance(labels[key], str) and not {"$", "\n"} & set(labels[key]):
                    labels[key] = textwrap.fill(labels[key], room[key])
            hlpr.provide_defaults("set_labels", **labels | {"skip_empty_axes": False})


def mark_missing(ax: Axes) -> None:
    """Write `no data` into a panel."""
    ax.text(0.5, 0.5, "no data", color="0.5", ha="center", va="center", transform=ax.transAxes)
