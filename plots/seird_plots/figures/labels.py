"""Names and values as they stand in a figure."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend

LEGEND_ROWS = 20


def literal(value: Any, width: int = 36) -> str:
    """A user's name or number, wrapped, and safe from being read as a formula."""
    text = f"{value:.6g}" if isinstance(value, float | np.floating) else str(value)
    lines = textwrap.wrap(text, width, max_lines=4, placeholder=" …")
    return "\n".join(lines).replace("$", r"\$")


def legend(
    figure: Figure, handles: Sequence[Artist], labels: Sequence[str], **options: Any
) -> Legend:
    """A legend beside the panels, where it covers nothing."""
    options.setdefault("ncols", -(-len(handles) // LEGEND_ROWS))
    options.setdefault("loc", "outside right center")
    if not isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine):
        # Nothing makes room then, so put it past the edge, and the saved picture grows.
        below = "lower" in options["loc"]
        options["loc"] = "upper center" if below else "center left"
        options["bbox_to_anchor"] = (0.5, 0) if below else (1, 0.5)
    # Older matplotlib drops labels that start with an underscore, so they are set afterwards.
    drawn = figure.legend(handles, ["-"] * len(handles), **options)
    for text, label in zip(drawn.get_texts(), labels, strict=True):
        text.set_text(label)
    return drawn


def headline(figure: Figure, *notes: str) -> None:
    """Say above the panels what they leave out or sum up."""
    if text := ". ".join(note for note in notes if note):
        lines = textwrap.wrap(text, int(figure.get_figwidth() * 13))
        figure.suptitle("\n".join(lines), fontsize="medium")
