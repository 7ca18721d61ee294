"""How the living are shared among the values of each trait."""

from typing import Any

import xarray as xr
from dantro.plot import is_plot_func

from seird_plots.figures.labels import literal
from seird_plots.figures.panels import thin_out
from seird_plots.figures.rows import MAX_COLUMNS, MAX_POINTS, Row, draw_rows
from seird_plots.figures.strata import (
    add_up,
    affordable,
    own_name,
    set_apart,
    swept_dims,
    without_empty,
)
from seird_plots.runs import samples


@is_plot_func(use_dag=True, required_dag_tags=("population",))
def traits(*, data: dict[str, xr.DataArray], hlpr: Any, x: str = "time", band: float = 0.9) -> None:
    """Draw a row for each trait, with each value's share of the living."""
    run, values, dead = hlpr.run, dict[str, dict[str, None]](), set[str]()
    for config in (universe.config for universe in samples(run)):
        dead.update(config["dead"] or ())
        for trait, names in config["traits"].items():
            values.setdefault(trait, {}).update(dict.fromkeys(map(str, names)))
    people = set_apart(data["population"], run)
    most_points = MAX_POINTS if len(values) <= 2 else MAX_COLUMNS
    people, dropped = thin_out(people, swept_dims(people, run), most_points)
    people, coarser = affordable(people)
    dims = {trait: own_name(run, trait) for trait in values}
    people = add_up(people, run, keep=["kind", *dims.values()])
    living = people.isel(kind=~people["kind"].isin([*map(str, dead)]).values)
    rows = []
    for trait, dim in dims.items():
        counts = add_up(living, run, keep=[dim]).rename({dim: "label"}).sel(label=[*values[trait]])
        whole = counts.sum("label")
        title = f"{literal(trait)}: share of the living"
        rows.append(Row(title, counts / whole.where(whole > 0), are_shares=True))
    shown = without_empty(xr.concat([row.values for row in rows], "label"), run)
    points = {dim: shown[dim] for dim in swept_dims(shown, run)}
    rows = [row._replace(values=row.values.sel(points)) for row in rows]
    draw_rows(hlpr, rows, band, [dropped, coarser])
