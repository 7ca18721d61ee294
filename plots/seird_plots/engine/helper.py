"""dantro's plot helper, with what plots of a run need beside their data."""

import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from dantro.plot import PlotHelper
from dantro.plot.utils.mpl import prepare_legend_args
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend

from seird import Run
from seird_plots.engine.png import save_png
from seird_plots.figures.dates import show_dates
from seird_plots.figures.labels import font_size, legend_below
from seird_plots.figures.timeline import Hue, Key, mark_time
from seird_plots.runs import is_fit
from seird_plots.wording import start_date

_TIME_LABELS = ("time", "Time", "Day")
_WIDEST_LOG_RANGE = 1e-12


def _lift_from_zero(axis: Axis, set_limits: Callable[..., Any]) -> None:
    """Raise the lower limit of a logarithmic axis above 0, where our axes begin."""
    low, high = axis.get_view_interval()
    if axis.get_scale() == "log" and low <= 0 < high:
        set_limits(np.clip(0.8 * axis.get_minpos(), high * _WIDEST_LOG_RANGE, high / 10), high)


class Helper(PlotHelper):
    """The plot helper that a plot function gets as `hlpr`: the figure, its run and its colours."""

    run: Run  # The universe that is drawn, or the whole sweep.

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.marks_time = False  # Whether the x axis is the time, to be shaded and marked.
        self.shown: dict[Axes, xr.DataArray] = {}  # Tells which universes a panel shows.
        self.hue: Hue | None = None
        self.key: Key = {}  # For the legend below the panels, which the marks join.
        self._marked: set[Axes] = set()
        self._size = None
        self._note = ""
        self._has_legend = False  # One of the plot's own, which `set_legend` has shaped.

    def attach_run(self, tree: Any, data: Any) -> None:
        """Take the run and the style from the data tree, and note the data that are drawn."""
        self.run, self._tree, self._size = tree.run, tree, tree.style.size
        self._data = data.get("data") if isinstance(data, dict) else None
        self._scenarios = {label: name for name, label in self.run.scenario_labels.items()}

    def attach_figure_and_axes(self, *, fig: Any, **options: Any) -> None:
        if self._size:
            fig.set_size_inches(self._size)
        super().attach_figure_and_axes(fig=fig, **options)

    def dataset(self, name: str) -> xr.DataArray:
        """A dataset of the run. If it is an optional one and missing, the plot is skipped."""
        return self._tree.datasets[name]

    def colors(self, names: Sequence[Any]) -> list[Any]:
        """A colour for each name: its own under `_colors`, else the next of the style's cycle."""
        cycle = matplotlib.rcParams["axes.prop_cycle"].by_key().get("color", ["black"])
        if len(names) > len(cycle):
            ramp = matplotlib.colormaps["viridis"].resampled(len(names))
            cycle = [ramp(position) for position in range(len(names))]
        plain = [str(self._scenarios.get(name, name)) for name in names]
        return [self._tree.style.colors.get(name, cycle[n]) for n, name in enumerate(plain)]

    def headline(self, *notes: str) -> None:
        """Say above the panels what they leave out or sum up."""
        text = ". ".join(note for note in notes if note)
        self._note = textwrap.fill(text, int(self.fig.get_figwidth() * 12 / font_size(1)))
        if text:
            self.fig.suptitle(self._note, fontsize="medium")

    def as_configured(
        self, handles: Sequence[Artist], labels: Sequence[str]
    ) -> tuple[list[Artist], list[str], dict[str, Any]]:
        """The entries and options of a plot's own legend by `set_legend`, which then adds none."""
        self._has_legend, options = True, dict(self.base_cfg.get("set_legend") or {})
        if not options.pop("enabled", True):
            return [*handles], [*labels], {}
        is_wanted = options.pop("use_legend", True)
        handles, labels, too_many = prepare_legend_args(
            [*handles],
            [*labels],
            custom_labels=options.pop("custom_labels", ()),
            hiding_threshold=options.pop("hiding_threshold", None),
        )
        for key in ("gather_from_fig", "skip_empty_axes"):  # It has all the entries anyway.
            options.pop(key, None)
        if options.get("loc") == "best":  # No place among the panels is better than beside them.
            del options["loc"]
        if "ncol" in options:
            options["ncols"] = options.pop("ncol")
        return ([*handles], [*labels], options) if is_wanted and not too_many else ([], [], {})

    def overridden(self, part: xr.DataArray) -> dict[str, Any]:
        """The swept values that the one scenario of `part` replaced by its own."""
        if "scenario" not in part.coords or part["scenario"].ndim:
            return {}
        return self.run.overrides.get(self._scenarios.get(part["scenario"].item(), ""), {})

    def invoke_enabled(self, **options: Any) -> None:
        # Frames of an animation may come with new axes, so this cannot be done just once.
        new = self._new_axes() if self.marks_time else []
        key = self.key | mark_time(self.run, {ax: self._coords_shown(ax) for ax in new}, self.hue)
        if key:
            handles, labels, given = [*key.values()], [*key], dict[str, Any]()
            if self.key and not self._has_legend:
                handles, labels, given = self.as_configured(handles, labels)
            if handles:
                self._make_room(legend_below(self.fig, handles, labels, **given))
            self.key = {}
        start = start_date(self.run)
        if start:
            for ax in new:
                show_dates(ax.xaxis, start)
        super().invoke_enabled(**options)
        self._stamp_failure()
        for ax in self.fig.axes:
            _lift_from_zero(ax.xaxis, ax.set_xlim)
            _lift_from_zero(ax.yaxis, ax.set_ylim)
        for ax in self._marked if start else ():
            if ax.get_xlabel() in _TIME_LABELS:
                ax.set_xlabel("Date")

    def save_figure(self, *, close: bool = True) -> None:
        if not save_png(self.fig, Path(self.out_path), **self.base_cfg.get("save_figure", {})):
            super().save_figure(close=False)
        if close:
            self.close_figure()

    def _stamp_failure(self) -> None:
        """Stamp the picture of a failed fit, as it may be handed on without the report."""
        stamped = any(text.get_gid() == "failed" for text in self.fig.texts)
        if is_fit(self.run) and not stamped and self.run.posterior.attrs["verdict"] == "failed":
            look = {"color": "#b02818", "alpha": 0.35, "size": 30, "weight": "bold", "rotation": 15}
            self.fig.text(
                0.5, 0.5, "The fit failed", ha="center", va="center", gid="failed", **look
            )

    def _make_room(self, key: Legend) -> None:
        """Make the figure taller, so that a long legend does not squeeze the panels."""
        if not (self._size or self.animation_enabled):
            inches = key.get_window_extent().height / self.fig.dpi
            self.fig.set_figheight(self.fig.get_figheight() + max(0, inches - 0.25))

    def _new_axes(self) -> list[Axes]:
        # Not `self.axes`: xarray may have replaced those.
        panels = (ax for ax in self.fig.axes if ax.get_label() != "<colorbar>")
        axes = [ax for ax in panels if ax.has_data() and ax not in self._marked]
        self._marked.update(axes)
        return axes

    def _coords_shown(self, ax: Axes) -> dict[str, Any]:
        data = self.shown.get(ax, self._data)
        coords = {str(name): value.values for name, value in getattr(data, "coords", {}).items()}
        grid = self._attrs.get("facet_grid")
        if isinstance(grid, xr.plot.FacetGrid):
            coords |= dict(zip(grid.axs.flat, grid.name_dicts.flat, strict=True)).get(ax) or {}
        if "scenario" in coords:
            labels = np.ravel(coords["scenario"])
            coords["scenario"] = [self._scenarios.get(label, label) for label in labels]
        return coords

    def _hlpr_set_legend(self, **options: Any) -> None:
        """Add a panel's legend, unless the plot has its own and nothing is asked of this panel."""
        shared = self.base_cfg.get("set_legend") or {}
        if not (self._has_legend and options.items() <= shared.items()):
            super()._hlpr_set_legend(**options)

    def _hlpr_set_title(self, *, title: str | None = None, **options: Any) -> None:
        """Set the panel's title, or where the panel has a label there, the figure's."""
        ax = self.ax
        labels = [ax.get_title("left")]
        if self.axes.size > 1 or ax in self.shown:
            labels.append(ax.get_title())
        for_all = title == self.base_cfg.get("set_title", {}).get("title")
        if title and for_all and any(label not in ("", title) for label in labels):
            font = {key: options[key] for key in options if key not in ("loc", "pad", "y")}
            if "set_suptitle" not in self.base_cfg:
                self._hlpr_set_suptitle(title=title, **font)
        else:
            super()._hlpr_set_title(title=title, **options)

    def _hlpr_set_suptitle(self, *, title: str | None = None, **options: Any) -> None:
        """Set the figure's title, above the note on what its panels leave out or sum up."""
        if title and self._note:
            title = f"{title}\n{self._note}"
        if isinstance(self.fig.get_layout_engine(), ConstrainedLayoutEngine):
            options.pop("margin", None)  # The layout makes room, where dantro grows the figure.
            self.fig.suptitle(title or "", **options)
        else:
            super()._hlpr_set_suptitle(title=title, **options)
