"""Names and values as they stand in a figure."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend

from seird import Run
from seird_plots.wording import short

LEGEND_ROWS = 20


def literal(value: Any, width: int = 36, among: Iterable[Any] = (), lines: int = 4) -> str:
    """A user's name or number, wrapped, and escaped so that matplotlib sees no formula in it."""
    text = short(float(value) if isinstance(value, np.floating) else value, among)
    wrapped = textwrap.wrap(text, width)
    if wrapped[lines:]:  # `textwrap` would drop the whole of a long word.
        wrapped[lines - 1 :] = [f"{' '.join(wrapped[lines - 1 :])[: width - 1].rstrip()}…"]
    return "\n".join(wrapped).replace("$", r"\$")


def font_size(size: float) -> float:
    """A font size that holds at the usual `font.size`, in proportion to the present one."""
    return size * matplotlib.rcParams["font.size"] / matplotlib.rcParamsDefault["font.size"]


def outcome_label(run: Run, name: str) -> str:
    """What an axis or a panel calls an outcome. One without a record goes by its name."""
    outcome = run.outcomes.get(name)
    return literal(outcome.axis_label or outcome.title if outcome else name)


def under_way_note(run: Run) -> str:
    """The run's caveat on totals that are not final, as a part of a headline."""
    return run.caveats.under_way.removesuffix(".").replace("$", r"\$")


def legend(
    figure: Figure, handles: Sequence[Artist], labels: Sequence[str], **options: Any
) -> Legend:
    """Add a legend beside the panels, where it covers nothing."""
    options.setdefault("ncols", -(-len(handles) // LEGEND_ROWS))
    options.setdefault("loc", "outside right center")
    if not isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine):
        # Nothing makes room then, so put it past the edge, and the saved picture grows.
        below = "lower" in options["loc"]
        options["loc"] = "upper center" if below else "center left"
        options["bbox_to_anchor"] = (0.5, 0) if below else (1, 0.5)
    return set_labels(figure.legend(handles, ["-"] * len(handles), **options), labels)


def set_labels(drawn: Legend, labels: Sequence[str]) -> Legend:
    """Label a legend afterwards, as older matplotlib drops labels that start with `_`."""
    for text, label in zip(drawn.get_texts(), labels, strict=True):
        text.set_text(label)
    return drawn


def as_percent(share: float, _position: Any = None) -> str:
    """The label of a tick at a share."""
    return f"{100 * share:.10g}%"


def legend_below(
    figure: Figure, handles: Sequence[Artist], labels: Sequence[str], **options: Any
) -> Legend:
    """Add a legend below the panels, in as many columns as the figure's width has room for."""
    letters = [max(map(len, label.split("\n"))) + 8 for label in labels]  # With the handle.
    room = figure.get_figwidth() * 15 / font_size(1) + 4

    def fits(columns: int) -> bool:
        return sum(max(column) for column in np.array_split(letters, columns)) <= room

    columns = max(filter(fits, range(1, len(labels) + 1)), default=1)
    return legend(
        figure, handles, labels, **{"loc": "outside lower center", "ncols": columns} | options
    )
