"""Shade the interventions and mark the checkpoints along a time axis."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from seird import Run
from seird_plots.figures.labels import literal
from seird_plots.figures.measures import LOCAL, Coords, Measures
from seird_plots.runs import replicate_dim

# With more interventions than shades in a panel, they share one strip along its top.
SHADES = ("#2f7fd0", "#e0a800", "#404040")
COMMON = "0.35"
DARKER = {
    "runs": " (darker: in more runs)",
    "regions": " (darker: in more regions)",
    "both": " (darker: in more regions and runs)",
}
OPACITY = 0.18
STRIP_HEIGHT = 0.025
MAX_STRIPS = 8
MAX_NAMES = 3
# More checkpoints than this are short ticks along the bottom.
MAX_LINES = 6
CHECKPOINT: dict[str, Any] = {"color": "0.35", "linestyle": ":", "linewidth": 0.9}
TICK: dict[str, Any] = {"color": "0.35", "linewidth": 0.5}

Key = dict[str, Artist]


class Hue(NamedTuple):
    """The dimension that tells a panel's curves apart, and their colours."""

    dim: str
    colors: list[Any]


def mark_time(run: Run, panels: Mapping[Axes, Coords], hue: Hue | None = None) -> Key:
    """Mark each panel for the universes at its coordinates, and return the key to the marks."""
    key: Key = {}
    in_force: dict[Axes, xr.DataArray] = {}
    checkpoints: Key = {}
    measures = Measures(run, panels.values())
    for ax, coords in panels.items():
        shown = {dim: np.atleast_1d(coords[dim]).tolist() for dim in run.dims if dim in coords}
        examples = _one_for_each_point(run, shown)
        if any("interventions" in each for each in examples):
            in_force[ax] = _ever(measures.in_force(shown, coords))
        times = {time for each in examples for time in np.ravel(each.attrs.get("checkpoints", []))}
        checkpoints |= _mark(ax, sorted(times))

    names = list(dict.fromkeys(name for each in in_force.values() for name in _names(each)))
    most = max((float(_count(own).max()) for own in in_force.values() if own.size), default=1)
    for ax, own in in_force.items():
        if not own.size:
            continue
        if hue and hue.dim in run.dims and len(hue.colors) <= MAX_STRIPS:
            key |= _strips(ax, own, hue, run)
        elif len(names) <= len(SHADES):
            key |= _shades(ax, own, dict(zip(names, SHADES, strict=False)))
        else:
            key |= _one_strip(ax, own, len(names), most)
    return {k: v for k, v in key.items() if not _has_graded_twin(key, k)} | checkpoints


def _has_graded_twin(key: Mapping[str, Any], label: str) -> bool:
    """A shade that is even in one panel and not in another needs one entry."""
    twins = (key[label + ending] for ending in DARKER.values() if label + ending in key)
    return any(twin.get_facecolor() == key[label].get_facecolor() for twin in twins)


def _ever(in_force: xr.DataArray) -> xr.DataArray:
    """Without the interventions that never were in force."""
    others = [dim for dim in in_force.dims if dim != "intervention"]
    return in_force.isel(intervention=(in_force > 0).any(others).values)


def _names(in_force: xr.DataArray) -> list[str]:
    return in_force["intervention"].values.tolist()


def _stand_in(in_force: xr.DataArray, run: Run) -> list[str]:
    """The scenario's name, if its one intervention has only a number, which says less."""
    scenario, names = in_force.coords.get("scenario"), _names(in_force)
    if scenario is None or scenario.ndim or len(names) != 1:
        return []
    own = (each for each in run.universes if each.coords["scenario"] == scenario.item())
    universe = next(each for each in own if "interventions" in each)
    entries = zip(_names(universe["interventions"]), universe.config["interventions"], strict=True)
    nameless = [label for label, entry in entries if not entry.get("name")]
    return [str(scenario.item())] if names[0] in nameless else []


def _label(in_force: xr.DataArray, names: Sequence[str] = ()) -> str:
    names = names or [
        f"{name} in some regions" if _is_confined(in_force.sel(intervention=name)) else name
        for name in _names(in_force)
    ]
    text = ", ".join(names) if len(names) <= MAX_NAMES else f"{len(names):,} interventions"
    strongest = in_force.max("intervention")
    if _is_graded(strongest):
        text += DARKER["regions" if strongest.size == strongest.sizes["step"] else "both"]
    elif _is_graded(_share(strongest)):
        text += DARKER["runs"]
    return literal(text, 80)


def _is_graded(shares: xr.DataArray) -> bool:
    return bool(((shares.values > 0) & (shares.values < 1)).any())


def _is_confined(in_force: xr.DataArray) -> bool:
    """Whether its shade would pass for one of all regions, which it is not."""
    return LOCAL in in_force.coords and bool(in_force[LOCAL].any()) and not _is_graded(in_force)


def _share(in_force: xr.DataArray) -> xr.DataArray:
    """At each step, the share of the universes in which it was in force."""
    return in_force.mean([dim for dim in in_force.dims if dim != "step"]).fillna(0)


def _shades(ax: Axes, in_force: xr.DataArray, colors: dict[str, str]) -> Key:
    """Shade each intervention over the whole height, in a colour of its own."""
    key: Key = {}
    for name in _names(in_force):
        own = in_force.sel(intervention=[name])
        _shade(ax, _share(own), colors[name], OPACITY, (0, 1))
        key[_label(own)] = Patch(color=colors[name], alpha=OPACITY, linewidth=0)
    return key


def _count(in_force: xr.DataArray) -> xr.DataArray:
    """At each step, how many are in force on average."""
    return _share(in_force.sum("intervention"))


def _one_strip(ax: Axes, in_force: xr.DataArray, total: int, most: float) -> Key:
    _shade(ax, _count(in_force) / most, "0.3", 0.8, (1 - STRIP_HEIGHT, 1))
    ax.set_ymargin(0.05 + 1.3 * STRIP_HEIGHT)
    return {f"{total:,} interventions (darker: more in force)": Patch(color="0.5", linewidth=0)}


def _strips(ax: Axes, in_force: xr.DataArray, hue: Hue, run: Run) -> Key:
    """Where curves are different runs, each gets a strip along the top, in its colour.

    What is in force at the same times for all of them has one grey strip.
    """
    shares = in_force.mean([d for d in in_force.dims if d not in (hue.dim, "step", "intervention")])
    alike = (shares.fillna(0).max(hue.dim) == shares.fillna(0).min(hue.dim)).all("step").values
    apart = in_force.isel(intervention=~alike).transpose(hue.dim, ...)
    strips = [(in_force.isel(intervention=alike), COMMON), *zip(apart, hue.colors, strict=True)]
    strips = [(own, color) for each, color in strips if (own := _ever(each)).size]
    labels = [f"in force: {_label(own, _stand_in(own, run))}" for own, _ in strips]
    key: Key = {}
    for number, ((own, color), label) in enumerate(zip(strips, labels, strict=True)):
        top = 1 - number * STRIP_HEIGHT
        _shade(ax, _share(own.max("intervention")), color, 0.8, (top - STRIP_HEIGHT, top))
        if hue.dim == "scenario" and labels.count(label) > 1:
            label += f", in {literal(own['scenario'].item())}"
        key[label] = Patch(color="0.6" if label in key else color, alpha=0.8, linewidth=0)
    ax.set_ymargin(0.05 + 1.3 * len(strips) * STRIP_HEIGHT)
    return key


def _shade(
    ax: Axes, strength: xr.DataArray, color: Any, opacity: float, heights: tuple[float, float]
) -> None:
    share, steps = strength.values, strength["step"].values
    starts = np.flatnonzero(np.diff(share, prepend=np.nan))
    ends = np.append(steps[starts[1:]], steps[-1] + 1)
    on = share[starts] > 0
    low, high = heights
    spans = zip(steps[starts][on], ends[on], strict=True)
    shade = PolyCollection(
        [[(start, low), (start, high), (end, high), (end, low)] for start, end in spans],
        facecolors=to_rgba_array([color] * on.sum(), opacity * share[starts][on]),
        linewidths=0,
        antialiaseds=False,
        transform=ax.get_xaxis_transform(),
        zorder=0,
        gid="intervention",
    )
    ax.add_collection(shade, autolim=False)


def _one_for_each_point(run: Run, shown: Coords) -> list[Run]:
    """A universe for each point shown. Seeds share their config, so their files stay closed."""
    points: dict[tuple[Any, ...], Run] = {
        tuple(value for dim, value in each.coords.items() if dim != replicate_dim(run)): each
        for each in run.universes
        if all(each.coords[dim] in values for dim, values in shown.items())
    }
    return list(points.values())


def _mark(ax: Axes, times: list[float]) -> Key:
    first, last = ax.dataLim.intervalx
    times = [time for time in times if first <= time <= last]
    if not times:
        return {}
    few = len(times) <= MAX_LINES
    marks = LineCollection(
        [[(time, 0), (time, 1 if few else STRIP_HEIGHT)] for time in times],
        transform=ax.get_xaxis_transform(),
        zorder=1,
        gid="checkpoint",
        **(CHECKPOINT if few else TICK),
    )
    ax.add_collection(marks, autolim=False)
    if few:
        return {"checkpoint": Line2D([], [], **CHECKPOINT)}
    return {"checkpoints": Line2D([], [], marker="|", linestyle="", **TICK)}
