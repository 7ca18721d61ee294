"""What a plot's `style` says beyond matplotlib's settings: its size, and colours by name."""

from typing import Any, NamedTuple

import matplotlib
import numpy as np

from seird import Run, legend
from seird_plots.engine import fonts
from seird_plots.engine.catalog import Catalog
from seird_plots.runs import is_backtest

OWN_STYLE_KEYS = ("usual_figsize", "named_colors", "font_scales")


class PlotStyle(NamedTuple):
    """The parts of a plot's style that are seird's own."""

    colors: dict[str, Any]
    size: Any  # In inches. None lets the figure grow with its panels.


def _colors_by_role(run: Run) -> dict[str, str]:
    """Colours for kinds that the model's legend cannot know, such as declared compartments."""
    if is_backtest(run):
        return {}
    first, attrs = run.universes[0], run.attrs
    named = {role: attrs.get(f"{role}_kinds", ()) for role in ("prevalence", "infected", "living")}
    named["hospital"] = getattr(first.outcomes.get("peak_hospital"), "kinds", ())
    return legend(run.model).colors_by_role(first["densities"]["kind"].values.tolist(), named)


def take_style(settings: dict[str, Any], catalog: Catalog, run: Run) -> PlotStyle:
    """Take seird's own keys out of the `style` in `settings`, leaving one that dantro knows."""
    style = settings["style"] = dict(settings.get("style") or {})
    figure = (settings.get("helpers") or {}).get("setup_figure") or {}
    size = figure.get("figsize") or style.get("figure.figsize")
    usual = style.pop("usual_figsize", None)
    if size or usual:
        style["figure.figsize"] = size or usual
    style.setdefault("savefig.bbox", "standard" if size else "tight")
    font_size = style.get("font.size", matplotlib.rcParamsDefault["font.size"])
    for key, scale in (style.pop("font_scales", None) or {}).items():
        style.setdefault(key, scale * float(font_size))
    if fonts.fallbacks:
        style["font.family"] = [*np.ravel(style.get("font.family", "sans-serif")), *fonts.fallbacks]
    styled = style.pop("named_colors", None) or {}
    if figure.get("scale_figsize_with_subplots_shape"):
        size = None
    by_role = _colors_by_role(run) if style.get("axes.prop_cycle") == catalog.default_cycle else {}
    return PlotStyle(by_role | catalog.default_colors | styled | catalog.given_colors, size)
