"""The figures of the models in `seird.seirsplus`, drawn straight from their series."""

import functools
import itertools
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

import seird
from seird_plots.figures.labels import literal

STACK = (
    *("F", "H", "Q_infected", "Q_I", "Q_sym", "Q_asym", "Q_pre", "Q_E"),
    *("I", "I_sym", "I_asym", "I_pre", "E", "Q_R", "R", "Q_S", "S"),
)  # From the bottom.
MOMENTS = 2000  # More than a figure has columns of pixels.


class Curve(NamedTuple):
    """One series to draw. Its `style` is `stacked` or `shaded`; any other gives a line."""

    name: str
    times: np.ndarray
    values: np.ndarray
    style: str
    color: Any  # None is the default.


@functools.cache
def _default_colors() -> dict[str, str]:
    colors = seird.legend("ExtSEIRS").colors
    return colors | {"I": colors["I_sym"], "Q_I": colors["Q_sym"]}


def draw(
    ax: Axes | None,
    curves: Sequence[Curve],
    references: Sequence[Curve],
    *,
    shares: bool,
    vlines: Sequence[float | None] = (),
    vline_colors: Sequence[Any] = (),
    vline_styles: Sequence[Any] = (),
    vline_labels: Sequence[str | None] = (),
    xlim: Any = None,
    ylim: Any = None,
    legend: bool = True,
    title: str | None = None,
    side_title: str | None = None,
    figsize: tuple[float, float] | None = None,
    use_seaborn: bool = False,
    show: bool = False,
) -> Axes:
    """Draw the states' curves over those of reference runs, with seirsplus's options."""
    ax = _new_axes(figsize, use_seaborn) if ax is None else ax
    _draw_references(ax, references)
    _draw_states(ax, curves)
    marks = itertools.zip_longest(vlines, vline_colors, vline_styles, vline_labels)
    for time, color, style, label in marks:
        if time is not None:
            color = "gray" if color is None else color
            ax.axvline(time, color=color, linestyle=style or ":", label=legend_entry(label))

    end = max((curve.times[-1] for curve in curves or references), default=0)
    ax.set_xlim(xlim if np.ndim(xlim) else (0, xlim or end or 1))
    ax.set_ylim(ylim if np.ndim(ylim) else (0, ylim))
    ax.set(xlabel="Time", ylabel="Share of the population" if shares else "People")
    if shares:
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    if title:
        ax.set_title(title, parse_math=False)
    if side_title:
        place: dict[str, Any] = {
            "xycoords": ax.yaxis.label,
            "textcoords": "offset points",
            "xytext": (-8, 0),
        }
        ax.annotate(
            side_title,
            (0, 0.5),
            rotation=90,
            ha="right",
            va="center",
            size="large",
            parse_math=False,
            **place,
        )
    if legend and ax.get_legend_handles_labels()[0]:
        ax.legend(
            loc="center right" if _fills_top_right(ax, curves) else "upper right",
            edgecolor="none",
            reverse=True,
        )
    if show:
        show_figures()
    return ax


def show_figures() -> None:
    """Call `plt.show`, without its warning where there is no screen."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*non-interactive")
        plt.show()


def legend_entry(label: Any) -> str | None:
    """A label for a legend. One that starts with `_` gets a space, or matplotlib would drop it."""
    text = None if label is None else literal(label)
    return f" {text}" if text and text.startswith("_") else text


def _new_axes(figsize: tuple[float, float] | None, use_seaborn: bool) -> Axes:
    with plt.style.context("seaborn-v0_8-ticks" if use_seaborn else {}):  # matplotlib has it.
        _, ax = plt.subplots(figsize=figsize, layout="constrained")
    ax.spines[["top", "right"]].set_visible(not use_seaborn)
    return ax


def _draw_references(ax: Axes, references: Sequence[Curve]) -> None:
    for name, times, values, style, color in references:
        label = f"All infected ({literal(name)})"
        if style == "shaded":
            _fill(ax, times, 0, values, color=color or "0.9", label=label, zorder=0)
        else:
            ax.plot(times, values, "--", color=color or "0.6", label=label, zorder=1.5)


def _draw_states(ax: Axes, curves: Sequence[Curve]) -> None:
    floor: Any = 0
    for name, times, values, style, color in sorted(curves, key=lambda c: STACK.index(c.name)):
        color = _default_colors()[name] if color is None else color
        if style == "stacked":
            _fill(ax, times, floor, floor + values, color=color, label=name)
            floor = floor + values
        elif style == "shaded":
            _fill(ax, times, 0, values, color=color, alpha=0.35, label=name)
            ax.plot(times, values, color=color)
        else:
            ax.plot(times, values, color=color, label=name)


def _fill(ax: Axes, times: np.ndarray, low: Any, high: np.ndarray, **looks: Any) -> None:
    """Fill an area through fewer points that keep its peak, as matplotlib simplifies only lines."""
    kept: Any = slice(None)
    if len(times) > 2 * MOMENTS:
        by_time = np.searchsorted(times, np.linspace(0, times[-1], MOMENTS), "right") - 1
        by_count = np.linspace(0, len(times) - 1, MOMENTS).astype(int)  # Where much happens.
        kept = np.unique(np.r_[by_time, by_count, high.argmax()])
    ax.fill_between(
        times[kept], np.broadcast_to(low, high.shape)[kept], high[kept], linewidth=0, **looks
    )


def _fills_top_right(ax: Axes, curves: Sequence[Curve]) -> bool:
    """Whether a curve ends in the top right corner, as R does after a large outbreak."""
    return any(curve.values[-1] > 0.7 * ax.get_ylim()[1] for curve in curves)
