"""The share infected in every city over time."""

from typing import Any

import xarray as xr
from dantro.plot import is_plot_func

from seird_plots.figures.panels import require_dims
from seird_plots.places.heat_map import draw_heat_maps


@is_plot_func(use_dag=True, required_dag_tags=("population",))
def city_prevalence(
    *, data: dict[str, xr.DataArray], hlpr: Any, x: str = "time", cmap: str = "Reds"
) -> None:
    """Draw a heat map with a row for each city."""
    require_dims(data["population"], x=x)
    population = data["population"].transpose("city", x, "kind").compute()
    living = population.drop_sel(kind="dead").sum("kind")
    shares = population.sel(kind="infected", drop=True) / living.clip(min=1)
    labels = "Day", "City, in order of outbreak", "Share infected"
    draw_heat_maps(hlpr, [shares], [""], cmap, labels)
