"""What a fit, a back-test or a sensitivity analysis has found, as lines of text."""

import math
from typing import TYPE_CHECKING, Any

from seird.cli.printing import columns
from seird.errors import ConfigError

if TYPE_CHECKING:
    import pandas as pd

    from seird.analysis.run import Run

_MOST_ROWS = 40


def verdict(said: dict[str, Any]) -> list[str]:
    """A fit's headline and its reasons, from what `Run.verdict` returns."""
    return [said["headline"], *(f"- {finding}" for finding in said["findings"])]


def unless_failed(run: "Run", what: str) -> "Run":
    """The run, or a `ConfigError` if it is a failed fit, whose numbers must not be passed on."""
    if run.study and run.study.kind == "fit" and run.posterior.attrs["verdict"] == "failed":
        reason = run.posterior.attrs["findings"].splitlines()[0]
        raise ConfigError(f"this fit failed, so it gives no {what}. {reason}")
    return run


def _table(table: "pd.DataFrame") -> list[str]:
    """A table of texts without its empty columns, and a blank line."""
    table = table.loc[:, table.astype(bool).any()]
    return [*columns([list(table.columns), *table.to_numpy().tolist()], "  "), ""]


def _rt(run: "Run") -> list[str]:
    from seird.analysis.latest_rt import as_sentence

    if (table := run.latest_rt(text=True)).empty:
        return []
    if not table["region"].any():
        return [as_sentence(table), ""]
    return ["Rt on the last date of the data:", *_table(table)]


def fit(run: "Run", said: dict[str, Any]) -> list[str]:
    """A fit's verdict, Rt, its estimates, the scores of its forecast and notes on its method."""
    estimates = _table(run.estimates(text=True))
    if "region" in run.posterior.dims and len(estimates) > _MOST_ROWS:
        estimates = ["The report has the estimates in each region.", ""]
    return [*verdict(said), "", *_rt(run), *estimates, *said["scores"], *said["notes"], ""]


def backtest(run: "Run") -> list[str]:
    """A back-test's finding, and its scores by the rows ahead, by date and by region."""
    from seird.analysis.forecasts import EXPLANATION, say_scores, scores_as_text

    lines, scores = [*say_scores(run), ""], run.table("scores")
    if scores.empty:
        return lines
    for by in ("ahead", "at", "region"):
        if scores[by].nunique() > 1:
            lines += _table(scores_as_text(run, by))
    return [*lines, EXPLANATION]


def failed_fits(run: "Run") -> list[str]:
    """Which fits of a back-test failed, if any did."""
    from seird.analysis.forecasts import say_failures

    return [f"Notice: {text}"] if (text := say_failures(run)) else []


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
