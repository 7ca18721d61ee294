"""The fields of a grid side by side: at one time, or as an animation."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr
from dantro.data_ops import apply_operation
from dantro.plot import is_plot_func
from matplotlib.axes import Axes

from seird import ConfigError
from seird_plots.figures import scales
from seird_plots.figures.cells import Cells
from seird_plots.figures.frames import blocks
from seird_plots.figures.labels import literal
from seird_plots.figures.lattice import Lattice
from seird_plots.figures.panels import make_axes
from seird_plots.wording import moment, start_date

# In inches: the most that a grid takes, the room for its key, and that for its title.
GRID_SIZE = (5.0, 4.8)
KEY_WIDTH = 1.5
TITLE_HEIGHT = 0.45

_FIELD_KEYS = ("title", "label", "cmap", "limits", "vmin", "vmax", "no_cbar_markings")


@is_plot_func(use_dag=True, supports_animation=True)
def grid(
    *,
    data: dict[str, xr.DataArray],
    hlpr: Any,
    to_plot: dict[str, dict[str, Any] | None],
    time_idx: int = -1,
    transform_data: dict[str, list[Any]] | None = None,
    model_name: str | None = None,
    frames_isel: int | Sequence[int] | None = None,
    suptitle_fstr: str | bool | None = True,
) -> None:
    """Draw the fields in `to_plot`, which names datasets or tags of the DAG, side by side.

    `frames_isel` picks the frames of a still or of an animation, and an animation ignores
    `time_idx`. `suptitle_fstr` words the time.
    """
    if model_name not in (None, hlpr.run.model):
        raise ConfigError(f"the plot is for the model {model_name}, the run of {hlpr.run.model}")
    if not isinstance(to_plot, dict) or not to_plot:
        raise ConfigError("`to_plot` maps the names of fields to their settings, as in `kind: {}`")
    key, chosen = "frames_isel", frames_isel
    if chosen is None and not hlpr.animation_enabled:
        key, chosen = "time_idx", time_idx
    fields = {
        name: _frames(data[name] if name in data else hlpr.dataset(name), key, chosen)
        for name in to_plot
    }
    hexagonal = hlpr.run.attrs.get("structure") == "hexagonal"
    lattices = [Lattice(each.sizes["y"], each.sizes["x"], hexagonal) for each in fields.values()]
    axes = _arrange(hlpr, lattices)
    panels = [
        _Panel(
            hlpr, ax, lattice, field, name, to_plot[name] or {}, (transform_data or {}).get(name)
        )
        for ax, lattice, (name, field) in zip(axes, lattices, fields.items(), strict=True)
    ]
    clock = hlpr.axes[-1, 0].set_title("", loc="right", animated=hlpr.animation_enabled)
    width, height = lattices[-1].size
    if height > 2 * width:  # No room beside the title: it goes above the key.
        clock.set(x=1 + 0.04 * height / width, horizontalalignment="left")
    times, start = panels[0].field["time"].values, start_date(hlpr.run)

    def update() -> Iterator[None]:
        for time, *_ in zip(times, *(panel.play() for panel in panels), strict=True):
            if isinstance(suptitle_fstr, str):
                clock.set_text(suptitle_fstr.format("time", time))
            elif suptitle_fstr:
                clock.set_text(moment(time, start))
            yield

    if hlpr.animation_enabled:
        hlpr.register_animation_update(update)
    else:
        next(update())


def _frames(field: xr.DataArray, key: str, chosen: Any) -> xr.DataArray:
    """The frames to show, not read yet."""
    if "time" in field.coords and "time" not in field.dims:
        field, chosen = field.expand_dims("time"), 0
    if set(field.dims) != {"time", "y", "x"}:
        raise ConfigError(f"`{field.name}` has the dimensions {field.dims}, not (time, y, x)")
    if field.dims != ("time", "y", "x"):
        field = field.transpose("time", "y", "x")
    if chosen is None and key == "frames_isel":
        return field
    count = field.sizes["time"]
    positions = np.ravel(chosen).tolist() if key == "frames_isel" else [chosen]
    for position in positions or [chosen]:
        if type(position) is not int or not -count <= position < count:
            raise ConfigError(f"`{key}` is {position}, but the frames go from 0 to {count - 1}")
    return field.isel(time=[position % count for position in positions])


def _arrange(hlpr: Any, lattices: list[Lattice]) -> np.ndarray:
    width, height = lattices[0].size
    wide = width > 1.5 * height  # Wide grids get more width, and lie one above the other.
    zoom = min(GRID_SIZE[0] * (1.4 if wide else 1) / width, GRID_SIZE[1] / height)
    rows, columns = (len(lattices), 1) if wide else (1, len(lattices))
    size = (
        columns * (max(zoom * width, GRID_SIZE[0] * 0.96) + KEY_WIDTH),
        rows * (max(zoom * height, 1.8) + TITLE_HEIGHT),
    )
    return make_axes(hlpr, rows, columns, figsize=size, layout="compressed").ravel()


class _Panel:
    """One field, with its title and key."""

    def __init__(
        self,
        hlpr: Any,
        ax: Axes,
        lattice: Lattice,
        field: xr.DataArray,
        name: str,
        options: dict[str, Any],
        operations: list[Any] | None,
    ) -> None:
        for key in options:
            if key not in _FIELD_KEYS:
                known = ", ".join(_FIELD_KEYS)
                raise ConfigError(f"unknown key `to_plot.{name}.{key}`. Choose from: {known}")
        self.field, self.operations = field, operations or []
        self.scale = self._choose_scale(hlpr, options)
        self.cells = Cells(ax, lattice, self.scale.palette)
        self.cells.set_animated(hlpr.animation_enabled)
        ax.set_axis_off()
        ax.set(xticks=[], yticks=[])  # Else they are made and measured all the same.
        ax.set_title(options.get("title", literal(name)), loc="left")
        self.scale.add_key(ax, options.get("label"), ticks=not options.get("no_cbar_markings"))

    def play(self) -> Iterator[None]:
        for block in self._blocks():
            for levels in self.scale.levels(block):
                self.cells.show(levels)
                yield

    def _blocks(self) -> Iterator[np.ndarray]:
        for block in blocks(self.field):
            for step in self.operations:
                block = _apply(step, block)
            yield np.asarray(block)

    def _choose_scale(self, hlpr: Any, options: dict[str, Any]) -> scales.Scale:
        cmap = options.get("cmap")
        if isinstance(cmap, dict):
            usual = dict(zip(cmap, hlpr.colors(list(cmap)), strict=True))
            named = {name: usual[name] if color is None else color for name, color in cmap.items()}
            return scales.categories(named, first=options.get("vmin") or 0)
        if cmap is None and not self.operations:
            if (kinds := self.field.attrs.get("kinds")) is not None:
                scale = scales.categories(dict(zip(kinds, hlpr.colors(kinds), strict=True)))
                densities = hlpr.run["densities"]
                scale.absent = densities["kind"].values[~(densities > 0).any("time")].tolist()
                return scale
            if self.field.dtype == bool:
                return scales.categories({"no": "0.9", "yes": hlpr.colors(["yes"])[0]})
        whole = self.field.dtype.kind in "iub" and not self.operations
        limits = options.get("limits")
        if "vmin" in options or "vmax" in options:
            limits = [options.get("vmin"), options.get("vmax")]
        return scales.continuous(cmap, limits, self._blocks(), whole)


def _apply(step: str | dict[str, Any], block: xr.DataArray) -> xr.DataArray:
    """One entry of `transform_data`: an operation's name, or that with its further arguments."""
    if isinstance(step, str):
        return apply_operation(step, block)
    ((operation, given),) = step.items()
    if isinstance(given, dict):
        return apply_operation(operation, block, **given)
    return apply_operation(operation, block, *(given if isinstance(given, list) else [given]))
