"""The prevalence in each region: as curves, as a heat map, and on a map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from dantro.exceptions import SkipPlot
from dantro.plot import is_plot_func
from matplotlib.axes import Axes

from seird import ConfigError
from seird_plots.figures import panels
from seird_plots.figures.curves import choose_hue, curves
from seird_plots.figures.labels import as_percent
from seird_plots.figures.spread import describe_spread
from seird_plots.figures.strata import (
    affordable,
    own_name,
    piecewise,
    set_apart,
    swept_dims,
    without_empty,
)
from seird_plots.places.heat_map import draw_heat_maps
from seird_plots.places.maps import Scene, draw_maps, require_whole
from seird_plots.places.positions import locate
from seird_plots.places.shares import ShareScale
from seird_plots.runs import SEED, has_attr
from seird_plots.wording import capital, moment, start_date

LABEL = "Prevalence: share of the living"
MAX_PANELS = 60
NUM_LARGEST = 20  # The regions that get a panel, where there are too many for each to have one.
MAX_HEAT_MAPS, MAX_SCENES = 6, 4
MAX_TIMES = 24
# A map's times, as the shares of all contagious person-steps that have passed by then.
STAGES_OF_ONE, STAGES_OF_SEVERAL = (0.01, 0.08, 0.25, 0.5, 0.75, 0.95), (0.02, 0.25, 0.6, 0.92)


@is_plot_func(use_dag=True, required_dag_tags=("indicators",))
def region_curves(
    *,
    data: dict[str, xr.DataArray],
    hlpr: Any,
    x: str = "time",
    regions: Sequence[str] | None = None,
    sharey: bool = True,
    band: float = 0.9,
) -> None:
    """Draw a panel for each of `regions`, by default for all or else for the largest."""
    values, place = set_apart(data["indicators"], hlpr.run), own_name(hlpr.run, "region")
    own = (x, place, "indicator", SEED)
    values, hue, fewer_curves = choose_hue(values, taken=own)
    chosen, fewer_regions = _choose_regions(values, place, regions)
    others = [dim for dim in values.dims if dim not in (*own, hue)]
    values, dropped = panels.thin_out(values, others, max(1, panels.MAX_PANELS // len(chosen)))
    values, coarser = affordable(values)
    shares = piecewise(
        values, hlpr.run, lambda block: block.sel(indicator="prevalence").isel({place: chosen})
    )
    curves(
        data={"data": shares.rename(LABEL)},
        hlpr=hlpr,
        x=x,
        hue=hue,
        col=place,
        sharey=sharey,
        band=band,
        max_panels=MAX_PANELS,
        note=". ".join(filter(None, [fewer_regions, fewer_curves, dropped, coarser])),
    )
    for ax in hlpr.shown:
        ax.yaxis.set_major_formatter(as_percent)


def _choose_regions(
    values: xr.DataArray, place: str, wanted: Sequence[str] | None
) -> tuple[list[int], str]:
    """The positions of the regions to draw, and a note if they are the largest."""
    names = values[place].values.tolist()
    if wanted:
        wanted = [str(name) for name in np.ravel(wanted)]
        for name in wanted:
            if name not in names:
                raise ConfigError(f"`regions`: the run has no region `{name}`")
        return [names.index(name) for name in wanted], ""
    if len(names) <= MAX_PANELS:
        return list(range(len(names))), ""
    people = values.isel(time=0).sel(indicator="people").compute()
    sizes = people.fillna(0).max([dim for dim in people.dims if dim != place]).values
    largest = np.argsort(-sizes, kind="stable")[:NUM_LARGEST].tolist()
    return largest, f"The largest {NUM_LARGEST} of {len(names):,} regions"


@is_plot_func(use_dag=True, required_dag_tags=("indicators",))
def region_prevalence(
    *, data: dict[str, xr.DataArray], hlpr: Any, x: str = "time", cmap: str = "Reds"
) -> None:
    """Draw a heat map with a row for each region, for each point of a sweep."""
    values = set_apart(data["indicators"], hlpr.run)
    values, dropped = panels.thin_out(values, swept_dims(values, hlpr.run), MAX_HEAT_MAPS)
    means, notes = _means(hlpr, values, ["prevalence"])
    parts = [part.isel(indicator=0).T.dropna(x, how="all") for part in means]
    labels = "Time", "Region, in order of outbreak", LABEL
    draw_heat_maps(hlpr, parts, [_caption(hlpr, part) for part in parts], cmap, labels)
    hlpr.headline(*notes, dropped)


@is_plot_func(
    use_dag=True, required_dag_tags=("indicators", "totals", "x", "y"), supports_animation=True
)
def region_map(
    *,
    data: dict[str, xr.DataArray],
    hlpr: Any,
    times: Sequence[float] | None = None,
    max_frames: int = 125,
    max_labels: int = 12,
    cmap: str = "Reds",
) -> None:
    """Draw the regions as circles: area is population, and colour prevalence.

    A picture has a map for each of `times`, by default some from the rise of the epidemic to its
    fall. A film has up to `max_frames`, evenly spaced. Each point of a sweep has its own maps.
    """
    require_whole("max_frames", max_frames, 1)
    values, totals, x, y = (
        set_apart(data[tag], hlpr.run) for tag in ("indicators", "totals", "x", "y")
    )
    swept = swept_dims(values, hlpr.run)
    values, dropped = panels.thin_out(values, swept, MAX_SCENES)
    if hlpr.animation_enabled:
        frames = panels.evenly(values.sizes["time"], max_frames)
    elif times is None:
        frames = _telling_frames(totals.sel({dim: values[dim] for dim in (*swept, "time")}))
    else:
        frames = _frames_at(values["time"].values, times)
    means, notes = _means(hlpr, values.isel(time=frames), ["prevalence", "people", "contagious"])
    peaks = [part.isel(indicator=0).fillna(0).values.max(axis=0) for part in means]
    scale = ShareScale(np.concatenate(peaks), cmap)
    scenes = [scene for part in means if (scene := _scene(hlpr, part, x, y, scale))]
    if not scenes:
        raise SkipPlot("the regions have no positions")

    def explain_colors(key: Axes) -> None:
        bar = key.inset_axes((0.2, 0.63, 0.1, 0.35))
        scale.draw_bar(hlpr.fig, LABEL.replace(": ", ":\n"), cax=bar)

    shown = range(1 if hlpr.animation_enabled else len(scenes[0].clocks))
    draw_maps(hlpr, scenes, shown, explain_colors, max_labels, notes=[*notes, dropped])


def _telling_frames(totals: xr.DataArray) -> np.ndarray:
    """Frames that span the epidemic. Each point of a sweep has as much say as another."""
    curve = totals.sel(indicator="prevalence").fillna(0)
    curve = (curve.mean(SEED) if SEED in curve.dims else curve).transpose(..., "time")
    passed = curve.values.reshape(-1, curve.sizes["time"]).cumsum(axis=1)
    stages = STAGES_OF_SEVERAL if len(passed) > 1 else STAGES_OF_ONE
    if not len(passed := passed[passed[:, -1] > 0]):
        return np.array([0])
    return np.unique(np.searchsorted((passed / passed[:, -1:]).mean(axis=0), stages))


def _frames_at(written: np.ndarray, times: Any) -> np.ndarray:
    """The frame that is nearest to each time."""
    times = times if isinstance(times, list | tuple) else [times]
    if not 0 < len(times) <= MAX_TIMES or any(type(time) not in (int, float) for time in times):
        raise ConfigError(f"`times` needs from 1 to {MAX_TIMES} numbers of steps, not `{times}`")
    return np.unique([np.abs(written - time).argmin() for time in times])


def _means(
    hlpr: Any, values: xr.DataArray, indicators: list[str]
) -> tuple[list[xr.DataArray], list[str]]:
    """For each point that has regions, their means over the seeds. With them come the notes."""
    values, coarser = affordable(values)
    values = piecewise(values, hlpr.run, lambda block: block.sel(indicator=indicators))
    pooled = describe_spread(values, 0)
    values = values.mean(SEED) if SEED in values.dims else values
    place, swept = own_name(hlpr.run, "region"), swept_dims(values, hlpr.run)
    values = without_empty(values, hlpr.run).transpose(..., "time", place, "indicator")
    parts = (values.isel(each).dropna(place, how="all") for each in panels.points_of(values, swept))
    return [part for part in parts if part.size], [pooled, coarser]


def _caption(hlpr: Any, part: xr.DataArray) -> str:
    return panels.caption(hlpr, part, [dim for dim in hlpr.run.dims if dim in part.coords])


def _scene(
    hlpr: Any, part: xr.DataArray, x: xr.DataArray, y: xr.DataArray, scale: ShareScale
) -> Scene | None:
    """A point's regions for a map. None if they have no positions."""
    at = {dim: part[dim] for dim in x.dims if dim in part.coords}
    if not part[place := part.dims[1]].isin(x[place]).all():
        return None
    x, y = (axis.sel(at).max(SEED) if SEED in axis.dims else axis.sel(at) for axis in (x, y))
    if x.isnull().any():
        return None
    positions = locate(x.values, y.values, has_attr(hlpr.run, "geographic"))
    shares, people, contagious = np.moveaxis(part.values, -1, 0)
    start = start_date(hlpr.run)
    clocks = [
        capital(moment(time, start))
        + (": no data" if np.isnan(count) else f": {count:,.0f} contagious")
        for time, count in zip(part["time"].values, contagious.sum(axis=1), strict=True)
    ]
    colors, caption = scale.to_rgba(shares), _caption(hlpr, part)
    return Scene(
        part[place].values, positions, np.nan_to_num(people), colors, clocks, None, caption
    )
