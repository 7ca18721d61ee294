"""How a run shows in a notebook."""

import html
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from seird.analysis.run import Run

_MOST_ROWS = 30


def _outcomes(run: "Run") -> str:
    if not run.outcomes:
        return ""
    if "scenario" in run.dims:
        return run.compare(text=True).to_html(index=False, max_rows=_MOST_ROWS)
    table = run.summary().to_html(index=False, max_rows=_MOST_ROWS, float_format="{:,.6g}".format)
    return f"{table}<p>{caveat}</p>" if (caveat := run.caveats.under_way) else table


def as_html(run: "Run") -> str:
    """A run's facts, notices and outcomes as a piece of HTML."""
    sweep = " × ".join(f"{name} ({len(values):,})" for name, values in run.dims.items())
    first, attrs = run.universes[0], run.attrs
    facts = {
        "Model": run.model,
        "Steps": first.config.get("num_steps"),
        "From": run.attrs.get("start_date"),
        "Regions": f"{attrs['num_regions']:,}" if "num_regions" in attrs else None,
        "Variants": ", ".join(map(str, first.config["variants"]))
        if "num_variants" in attrs
        else None,
        "Traits": ", ".join(attrs["traits"]) if "num_traits" in attrs else None,
        "Runs": sweep,
        "Doses": " ".join(
            [*run.caveats.doses_given[:_MOST_ROWS], run.caveats.wasted_doses]
        ).strip(),
        "Datasets": ", ".join(run.keys()),
        "Stored": run.path or "in memory",
    }
    lines = [f"<b>{name}:</b> {html.escape(str(value))}" for name, value in facts.items() if value]
    lines += [f"<b>Notice:</b> {html.escape(message)}" for message in run.notices]
    title = "title" not in run.defaults and run.config.get("title")  # A model may have its own.
    title = html.escape(str(title or "seird.Run"))
    return f"<div><h4>{title}</h4><p>{'<br>'.join(lines)}</p>{_outcomes(run)}</div>"
