"""How a run shows in a notebook."""

import html
from typing import TYPE_CHECKING

from seird.models.people import ONE_PERSON

if TYPE_CHECKING:
    from seird.analysis.run import Run

_MOST_ROWS = 30


def _outcomes(run: "Run") -> str:
    if "outcomes" not in run:
        return ""
    if "scenario" in run.dims:
        return run.compare(text=True).to_html(index=False, max_rows=_MOST_ROWS)
    table = run.summary().to_html(index=False, max_rows=_MOST_ROWS, float_format="{:,.6g}".format)
    if count := int((run.under_way() >= ONE_PERSON).sum()):
        where = f" in {count} of {len(run.universes)} runs" * bool(run.dims)
        table += f"<p>The totals are not final: the epidemic was still under way{where}.</p>"
    return table


def as_html(run: "Run") -> str:
    sweep = " × ".join(f"{name} ({len(values):,})" for name, values in run.dims.items())
    facts = {
        "Model": run.model,
        "Steps": run.universes[0].config.get("num_steps"),
        "From": run.attrs.get("start_date"),
        "Runs": sweep,
        "Datasets": ", ".join(run.keys()),
        "Stored": run.path or "in memory",
    }
    lines = [f"<b>{name}:</b> {html.escape(str(value))}" for name, value in facts.items() if value]
    lines += [f"<b>Notice:</b> {html.escape(message)}" for message in run.notices]
    title = "title" not in run.defaults and run.config.get("title")  # A model may have its own.
    title = html.escape(str(title or "seird.Run"))
    return f"<div><h4>{title}</h4><p>{'<br>'.join(lines)}</p>{_outcomes(run)}</div>"
