"""dantro's plot helper, with what plots of a run need beside their data."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import xarray as xr
from dantro.plot import PlotHelper
from matplotlib.axes import Axes
from matplotlib.layout_engine import ConstrainedLayoutEngine

from seird import Run
from seird_plots.figures.timeline import Hue, mark_time


class Helper(PlotHelper):
    """What a plot function gets as `hlpr`."""

    run: Run  # The universe that is drawn, or the whole sweep.

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.marks_time = False  # Whether the x axis is the time, to be shaded and marked.
        self.shown: dict[Axes, xr.DataArray] = {}  # Tells which universes a panel shows.
        self.hue: Hue | None = None
        self._marked: set[Axes] = set()

    def attach_run(self, tree: Any, data: Any) -> None:
        self.run, self._tree = tree.run, tree
        self._data = data.get("data") if isinstance(data, dict) else None

    def dataset(self, name: str) -> xr.DataArray:
        """A dataset of the run. If it is an optional one and missing, the plot is skipped."""
        return self._tree.datasets[name]

    def colors(self, names: Sequence[Any]) -> list[Any]:
        """A colour for each name: its own under `_colors`, else the next of the style's cycle."""
        cycle = matplotlib.rcParams["axes.prop_cycle"].by_key().get("color", ["black"])
        if len(names) > len(cycle):
            ramp = matplotlib.colormaps["viridis"].resampled(len(names))
            cycle = [ramp(position) for position in range(len(names))]
        return [self._tree.colors.get(str(name), cycle[n]) for n, name in enumerate(names)]

    def invoke_enabled(self, **options: Any) -> None:
        # Frames of an animation may come with new axes, so this cannot be done just once.
        if self.marks_time:
            self._mark_new_axes()
        super().invoke_enabled(**options)

    def _mark_new_axes(self) -> None:
        # Not `self.axes`: xarray may have replaced those.
        panels = (ax for ax in self.fig.axes if ax.get_label() != "<colorbar>")
        axes = [ax for ax in panels if ax.has_data() and ax not in self._marked]
        self._marked.update(axes)
        mark_time(self.run, {ax: self._coords_shown(ax) for ax in axes}, self.hue)

    def _coords_shown(self, ax: Axes) -> dict[str, Any]:
        data = self.shown.get(ax, self._data)
        coords = {str(name): value.values for name, value in getattr(data, "coords", {}).items()}
        grid = self._attrs.get("facet_grid")
        if isinstance(grid, xr.plot.FacetGrid):
            coords |= dict(zip(grid.axs.flat, grid.name_dicts.flat, strict=True)).get(ax) or {}
        return coords

    def _hlpr_set_suptitle(self, *, title: str | None = None, **options: Any) -> None:
        """Set the figure's title."""
        if isinstance(self.fig.get_layout_engine(), ConstrainedLayoutEngine):
            options.pop("margin", None)  # The layout makes room, where dantro grows the figure.
            self.fig.suptitle(title or "", **options)
        else:
            super()._hlpr_set_suptitle(title=title, **options)
