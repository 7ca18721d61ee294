"""What a plot's `style` says beyond matplotlib's settings: its size, and colours by name."""

from typing import Any, NamedTuple

from seird_plots.engine.catalog import Catalog

OWN_STYLE_KEYS = ("usual_figsize", "named_colors")


class PlotStyle(NamedTuple):
    """The parts of a plot's style that are seird's own."""

    colors: dict[str, Any]
    size: Any  # In inches. None lets the figure grow with its panels.


def take_style(settings: dict[str, Any], catalog: Catalog) -> PlotStyle:
    """Take seird's own keys out of the `style` in `settings`, leaving one that dantro knows."""
    style = settings["style"] = dict(settings.get("style") or {})
    figure = (settings.get("helpers") or {}).get("setup_figure") or {}
    size = figure.get("figsize") or style.get("figure.figsize")
    usual = style.pop("usual_figsize", None)
    if size or usual:
        style["figure.figsize"] = size or usual
    style.setdefault("savefig.bbox", "standard" if size else "tight")
    styled = style.pop("named_colors", None) or {}
    if figure.get("scale_figsize_with_subplots_shape"):
        size = None
    return PlotStyle(catalog.default_colors | styled | catalog.given_colors, size)
