"""Who is infected and where, and what testing does. For a single run or a whole sweep."""

import itertools
from typing import Any

import numpy as np
import xarray as xr
from dantro.exceptions import SkipPlot
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from seird_plots.figures import panels
from seird_plots.figures.curves import choose_hue
from seird_plots.figures.epidemic import epidemic
from seird_plots.figures.labels import literal, under_way_note
from seird_plots.figures.spread import describe_spread
from seird_plots.runs import SEED

MAX_ROWS, MAX_TICKS = 4, 12
PANEL_INCHES = (4.6, 2.9)
TITLES = {"age": "Infections per 100 people, by age", "setting": "Infections by setting"}


@is_plot_func(use_dag=True, required_dag_tags=("data",))
def testing(*, data: dict[str, xr.DataArray], hlpr: Any, x: str = "time") -> None:
    """Draw the tests, the positive results, and the people in isolation."""
    indicators = data["data"]
    if not indicators.where(indicators["indicator"] == "new_tests", 0).sum():
        raise SkipPlot("nobody is tested by the block `testing`")
    epidemic(data=data, hlpr=hlpr, x=x, show=["new_tests", "new_positives", "isolated"])


@is_plot_func(use_dag=True)
def ages_and_settings(*, data: Any, hlpr: Any, band: float = 0.9) -> None:
    """Draw the infections by age and by setting up to the last time written, a bar a scenario."""
    totals = _totals(hlpr.run)
    if not totals:
        raise SkipPlot("its people have neither ages nor settings")
    first, sample = next(iter(totals.items()))
    sample, hue, fewer_bars = choose_hue(sample, taken=(first, SEED))
    others = [dim for dim in sample.dims if dim not in (first, hue, SEED)]
    sample, dropped = panels.thin_out(sample, others, MAX_ROWS)
    points = list(itertools.product(*(sample[dim].values for dim in others)))
    size = (PANEL_INCHES[0] * len(totals), PANEL_INCHES[1] * len(points) + 0.8)
    axes = panels.make_axes(hlpr, len(points), len(totals), figsize=size, sharey="col")
    names = sample[hue].values.tolist() if hue else [None]
    colors = hlpr.colors(names)
    for row, point in zip(axes, points, strict=True):
        for ax, (dim, values) in zip(row, totals.items(), strict=True):
            part = values.sel(dict(zip(others, point, strict=True)))
            bars = [part.sel({hue: name}) if hue else part for name in names]
            _draw_bars(ax, dim, bars, colors, band)
            ax.set_title(f"{TITLES[dim]}\n{panels.caption(hlpr, part, others)}".strip(), loc="left")
    for name, color in zip(names, colors, strict=True) if hue else ():
        prefix = "" if hue == "scenario" else f"{literal(hue)} = "
        hlpr.key[prefix + literal(name, among=names)] = Patch(color=color)
    spread = describe_spread(sample, band) if SEED in sample.dims else ""
    hlpr.headline(spread, under_way_note(hlpr.run), fewer_bars, dropped)


def _totals(run: Any) -> dict[str, xr.DataArray]:
    totals = {
        dim: run[name].max("time") for dim in TITLES if (name := f"infections_by_{dim}") in run
    }
    if "age" in totals:
        bands = run["group_population"].sel(group=totals["age"]["age"]).drop_vars("group")
        people = bands.sum("kind").max("time")
        totals["age"] = 100 * totals["age"] / people.where(people > 0)
    if "setting" in totals:  # The last two are no settings, and are shown only if they occur.
        values = totals["setting"].compute()
        occurs = (values > 0).any([dim for dim in values.dims if dim != "setting"])
        totals["setting"] = values.isel(
            setting=(occurs | ~values["setting"].isin(["elsewhere", "outside"])).values
        )
    return {dim: values.compute() for dim, values in totals.items()}


def _draw_bars(
    ax: Axes, dim: str, bars: list[xr.DataArray], colors: list[Any], band: float
) -> None:
    names, width = bars[0][dim].values, 0.8 / len(bars)
    for number, (values, color) in enumerate(zip(bars, colors, strict=True)):
        seeds = (values if SEED in values.dims else values.expand_dims(SEED)).to_pandas()
        seeds = seeds.T if seeds.index.name == dim else seeds
        at = np.arange(len(names)) + width * (number + 0.5) - 0.4
        ax.bar(at, seeds.mean(), width, color=color)
        if len(seeds) > 1:
            low, high = seeds.quantile([(1 - band) / 2, (1 + band) / 2]).to_numpy()
            ax.vlines(at, low, high, color="0.2", linewidth=1)
    ticks = panels.evenly(len(names), MAX_TICKS if dim == "age" else len(names))
    labels = [literal(name) for name in names[ticks]]
    ax.set_xticks(ticks, labels, rotation=45 if sum(map(len, labels)) > 44 else 0)
    ax.grid(False, axis="x")
