"""When the interventions were in force for what a panel shows: some runs, and maybe one region."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from seird import Run
from seird_plots.figures.strata import own_name, piecewise, set_apart

Coords = Mapping[str, Any]
LOCAL = "(local)"  # A coordinate: whether an intervention never acted in some of the regions.
FAINTEST = 0.25  # One region among thousands still shows.


class Measures:
    """Reads the interventions for the panels of one figure, each set of runs once."""

    def __init__(self, run: Run, panels: Iterable[Coords]) -> None:
        self._run, self._place = run, own_name(run, "region")
        self._regions = {region for coords in panels if (region := self._region_of(coords))}
        self._read: dict[str, tuple[xr.DataArray, xr.Dataset | None]] = {}

    def in_force(self, runs: Coords, panel: Coords) -> xr.DataArray:
        """From 0 to 1, by run, step and intervention.

        In a region's panel it is what held there. Elsewhere it grows with the share of the regions
        in which an intervention is in force, of those in which it ever is.
        """
        if repr(runs) not in self._read:
            anywhere = self._run["interventions"].sel(runs).compute()
            self._read[repr(runs)] = anywhere, self._by_region(runs, anywhere)
        anywhere, regional = self._read[repr(runs)]
        if regional is None:
            return anywhere
        if (region := self._region_of(panel)) in regional[self._place].values.tolist():
            return regional["own"].sel({self._place: region}, drop=True).fillna(anywhere)
        return regional["share"].fillna(anywhere).assign_coords({LOCAL: regional["local"] > 0})

    def _region_of(self, panel: Coords) -> str | None:
        names = np.ravel(panel.get(self._place, ()))
        return str(names[0]) if len(names) == 1 else None

    def _by_region(self, runs: Coords, anywhere: xr.DataArray) -> xr.Dataset | None:
        if "regional_interventions" not in self._run:
            return None
        place = self._place

        def reduce(block: xr.DataArray) -> xr.Dataset:
            ever = (block > 0).any("step").sum(place)
            share = block.sum(place) / ever.where(ever > 0)
            parts = {
                "own": block.isel({place: block[place].isin([*self._regions]).values}),
                "share": share + FAINTEST * (share > 0) * (1 - share),
                "local": (ever > 0) & (ever < block.count(place).max("step")),
            }
            return xr.Dataset(parts)

        flags = set_apart(self._run["regional_interventions"], self._run).sel(runs)
        return piecewise(flags, self._run, reduce).reindex_like(anywhere)
