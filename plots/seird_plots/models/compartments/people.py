"""The people in each compartment over time."""

from typing import Any

import xarray as xr
from dantro.plot import is_plot_func
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from seird_plots.figures.curves import curves
from seird_plots.figures.strata import add_up, affordable, set_apart


@is_plot_func(use_dag=True, required_dag_tags=("population",))
def compartments(*, data: dict[str, xr.DataArray], hlpr: Any, x: str = "time") -> None:
    """Draw a panel for each compartment, as the few in hospital would not show beside the rest."""
    people, coarser = affordable(set_apart(data["population"], hlpr.run))
    people = add_up(people, hlpr.run, keep=["kind"]).rename("People")
    curves(
        data={"data": people}, hlpr=hlpr, x=x, hue="auto", col="kind", sharey=False, note=coarser
    )
    for ax in hlpr.shown:
        ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
