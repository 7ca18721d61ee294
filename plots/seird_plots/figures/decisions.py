"""The goal along each choice, and the scenarios by their cost and effect."""

from typing import TYPE_CHECKING, Any

import numpy as np
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from seird_plots.figures import panels
from seird_plots.figures.dates import show_dates
from seird_plots.figures.labels import as_percent, literal, outcome_label, under_way_note
from seird_plots.runs import is_moment, seed_dim
from seird_plots.wording import start_date

if TYPE_CHECKING:
    from seird.analysis.decision import Profile

MAX_COLUMNS = 3
MAX_PANELS = 6
MAX_DOTS = 200  # Of the runs of one scenario.
GOOD_COLOR = "0.9"
_SLANT: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
_HOLLOW: dict[str, Any] = {"marker": "o", "markersize": 4, "mfc": "white", "linestyle": ""}
_IN_FIGURES = FuncFormatter(lambda value, _: f"{value + 0.0:,.10g}")


def _label(profile: "Profile") -> str:
    """A choice's name, after that of its intervention."""
    measure = profile.key[1:2] if profile.key[0] == "interventions" else []
    return ": ".join([*(name for name in measure if name not in profile.name), profile.name])


def _along(ax: Axes, profile: "Profile", color: Any) -> None:
    at, means = np.array(profile.values), np.array(profile.means, float)
    keeps, errors = np.array(profile.keeps_bounds), np.array(profile.errors)
    if profile.is_ordered:
        ax.plot(at, means, color=color)
        ax.fill_between(at, means - errors, means + errors, color=color, alpha=0.22, linewidth=0)
        ax.axvspan(*at[profile.as_good][[0, -1]], color=GOOD_COLOR, zorder=0)
        ax.locator_params(axis="x", nbins=5)
        if all(str(each).endswith("%") for each in profile.labels):
            ax.xaxis.set_major_formatter(FuncFormatter(as_percent))
    else:
        ax.vlines(at, means - errors, means + errors, color=color, alpha=0.35, linewidth=5)
        for place in at[profile.as_good]:
            ax.axvspan(place - 0.3, place + 0.3, color=GOOD_COLOR, zorder=0)
        slant = _SLANT if len(at) > 3 else {}
        ax.set_xticks(at, [literal(label, 12, lines=3) for label in profile.labels], **slant)
        ax.set_xlim(-0.5, len(at) - 0.5)
        ax.grid(False, axis="x")
    ax.plot(at[keeps], means[keeps], "o", color=color, markersize=4)
    ax.plot(at[~keeps], means[~keeps], color=color, **_HOLLOW)
    ax.plot(at[profile.best], means[profile.best], "*", color="black", markersize=11)


@is_plot_func(use_dag=True)
def choices(*, data: Any, hlpr: Any) -> None:
    """Draw the goal along each choice, with the others at their best."""
    decision, (color,) = hlpr.run.decision(), hlpr.colors([None])
    profiles, outcome = decision.profiles, hlpr.run.outcomes[decision.goal.outcome]
    columns = 2 if len(profiles) == 4 else min(len(profiles), MAX_COLUMNS)
    axes = panels.make_axes(hlpr, -(-len(profiles) // columns), columns, sharey=True)
    for ax, profile in zip(axes.flat, profiles, strict=False):
        _along(ax, profile, color)
        ax.set_xlabel(literal(_label(profile)))
        ax.yaxis.set_major_formatter(FuncFormatter(as_percent) if outcome.is_share else _IN_FIGURES)
        if profile.is_ordered and is_moment(profile.key) and (start := start_date(hlpr.run)):
            show_dates(ax.xaxis, start)
    for ax in axes.flat[len(profiles) :]:
        ax.set_visible(False)
    for ax in axes[:, 0]:
        ax.set_ylabel(outcome_label(hlpr.run, outcome.name))
    hlpr.key["the best"] = Line2D([], [], color="black", marker="*", markersize=11, linestyle="")
    hlpr.key["about as good"] = Patch(color=GOOD_COLOR)
    if not all(all(profile.keeps_bounds) for profile in profiles):
        hlpr.key["breaks a bound"] = Line2D([], [], color=color, **_HOLLOW)
    if decision.is_random:
        hlpr.key["95% interval of the difference to the best"] = Patch(color=color, alpha=0.22)
    hlpr.headline()


@is_plot_func(use_dag=True)
def costs(*, data: Any, hlpr: Any, cost: str = "cost", per: str | None = None) -> None:
    """Draw the cost-effectiveness plane: each scenario's runs and mean, against the first's."""
    run = hlpr.run
    table = run.cost_effectiveness(cost, per)
    per, names = table.attrs["per"], run.dims["scenario"]
    values = run["outcomes"].sel(outcome=[cost, per]).compute()
    changes = values - values.isel(scenario=0, drop=True)
    swept = [dim for dim in changes.dims if dim not in (seed_dim(run), "scenario", "outcome")]
    changes, dropped = panels.thin_out(changes, swept, MAX_PANELS)
    for ax, part in panels.facets(hlpr, changes, swept):
        ax.axhline(0, color="0.6", linewidth=0.8)
        ax.axvline(0, color="0.6", linewidth=0.8)
        for name, color in zip(names, hlpr.colors(names), strict=True):
            extra, more = part.sel(scenario=name).transpose("outcome", ...).values.reshape(2, -1)
            ax.plot(-more[:MAX_DOTS], extra[:MAX_DOTS], ".", color=color, markersize=3, alpha=0.4)
            look = {"color": color, "markersize": 9, "markeredgecolor": "white", "zorder": 3}
            (mean,) = ax.plot(-np.nanmean(more), np.nanmean(extra), "o", **look)
            hlpr.key[literal(run.scenario_labels[name])] = mean
        ax.set(xlabel=f"{outcome_label(run, per)} averted", ylabel=f"Extra {literal(cost)}")
        is_share = run.outcomes[per].is_share
        ax.xaxis.set_major_formatter(FuncFormatter(as_percent) if is_share else _IN_FIGURES)
        ax.yaxis.set_major_formatter(_IN_FIGURES)
        ax.locator_params(axis="x", nbins=5)
    hlpr.headline(dropped, under_way_note(run))
