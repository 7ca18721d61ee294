"""Who is infected, and who meets whom, by age."""

import math
from typing import Any

import xarray as xr
from dantro.plot import is_plot_func

from seird_plots.figures.curves import curves
from seird_plots.figures.labels import literal
from seird_plots.figures.panels import evenly, first_universe, make_axes
from seird_plots.figures.strata import add_up, own_name, set_apart

MAX_TICKS = 10
PANEL_INCHES = (3.6, 3.1)


@is_plot_func(use_dag=True, required_dag_tags=("infections", "population"))
def infections_by_age(*, data: dict[str, xr.DataArray], hlpr: Any, x: str = "time") -> None:
    """Draw each age band's infections so far, per 100 of the people that it starts with."""
    run, age = hlpr.run, own_name(hlpr.run, "age")
    people = add_up(set_apart(data["population"], run).isel(time=0, drop=True), run, keep=[age])
    shares = 100 * set_apart(data["infections"], run) / people.where(people > 0)
    curves(data={"data": shares.rename("Infections per 100 people")}, hlpr=hlpr, x=x, hue=age)


@is_plot_func(use_dag=True)
def contact_matrices(*, data: Any, hlpr: Any, cmap: str = "Blues") -> None:
    """Draw the contact matrix of each setting, with a scale of its own."""
    universe, which = first_universe(hlpr.run, having="contacts")
    contacts = universe["contacts"].transpose("setting", "contact_age", "age")
    count, ages = contacts.sizes["setting"], contacts["age"].values
    columns = count if count < 4 else math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    size = (PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows + 0.3)
    axes = make_axes(hlpr, rows, columns, figsize=size).ravel()
    ticks = evenly(len(ages), MAX_TICKS)
    for ax, matrix in zip(axes, contacts, strict=False):
        values = matrix.values
        image = ax.imshow(values, cmap=cmap, origin="lower", vmin=0, vmax=values.max() or 1)
        ax.set_xticks(ticks, ages[ticks], rotation=90)
        ax.set_yticks(ticks, ages[ticks])
        ax.set(xlabel="A person's age", ylabel="Age of those they meet")
        ax.set_title(literal(matrix["setting"].item()))
        ax.grid(False)
        hlpr.fig.colorbar(image, ax=ax, shrink=0.8)
    for ax in axes[count:]:
        ax.set_visible(False)
    hlpr.headline("Contacts a step, before any intervention", which)
