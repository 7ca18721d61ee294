"""What a fit or a sensitivity analysis has found, as lines of text."""

import math
from typing import TYPE_CHECKING, Any

from seird.cli.printing import columns
from seird.errors import ConfigError

if TYPE_CHECKING:
    from seird.analysis.run import Run


def verdict(said: dict[str, Any]) -> list[str]:
    """A fit's headline and its reasons, from what `Run.verdict` returns."""
    return [said["headline"], *(f"- {finding}" for finding in said["findings"])]


def unless_failed(run: "Run", what: str) -> "Run":
    """The run, or a `ConfigError` if it is a failed fit, whose numbers must not be passed on."""
    if run.study and run.study.kind == "fit" and run.posterior.attrs["verdict"] == "failed":
        reason = run.posterior.attrs["findings"].splitlines()[0]
        raise ConfigError(f"this fit failed, so it gives no {what}. {reason}")
    return run


def fit(run: "Run", said: dict[str, Any]) -> list[str]:
    """A fit's verdict, its estimates, the scores of its forecast and the notes on its method."""
    table = run.estimates(text=True)
    table = table if table["remark"].any() else table.drop(columns="remark")
    rows = columns([list(table.columns), *table.to_numpy().tolist()], "  ")
    return [*verdict(said), "", *rows, "", *said["scores"], *said["notes"], ""]


def _share(estimate: float, low: float, high: float) -> str:
    return f"{estimate:4.0%} ({low:.0%} to {high:.0%})"


def sensitivity(run: "Run") -> list[str]:
    """The Sobol indices of each outcome, first-order and total, with their intervals."""
    lines = ["The share of each outcome's variance, with its 95% interval.", ""]
    for outcome, block in run.table("sensitivity").groupby("outcome", sort=False):
        title = run.outcomes[str(outcome)].title
        if math.isnan(block["first_order"].iloc[0]):
            lines += [f"{title}: the same in every simulation", ""]
            continue
        rows = [
            [
                "seed (chance)" if name == "seed" else name,
                _share(*figures[:3]),
                _share(*figures[3:]),
            ]
            for _, name, *figures in block.to_numpy().tolist()
        ]
        lines += [title, *columns([["parameter", "by itself", "in total"], *rows], "  "), ""]
    return [
        *lines,
        "Rank by the first column. The total includes interactions, and chance that a parameter",
        "merely reshuffles: up to the total of the seed.",
    ]
