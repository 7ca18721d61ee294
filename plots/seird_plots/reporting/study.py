"""The report's part on priors: what a fit or a sensitivity analysis found, or what was drawn."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seird_plots.reporting.results import Results
from seird_plots.runs import has_data
from seird_plots.wording import between, listed, percent, short

if TYPE_CHECKING:
    from seird import Run

# The plots that it shows, where the run has them, with a caption for each.
CAPTIONS = {
    "data": "The data, over what the model would have reported.",
    "forecast": "The same in each scenario.",
    "posterior": "Each value as it is known after the data, over what was assumed before.",
    "pairs": "A narrow, slanted cloud: the data tell of two values only in combination.",
    "sensitivity": "The shares, and beside them each outcome against each uncertain value.",
}


class Table(NamedTuple):
    """A table of texts, with its caption."""

    caption: str
    columns: list[str]
    rows: list[list[str]]


class Study(NamedTuple):
    """What the report shows of a fit, a sensitivity analysis, priors or data."""

    kind: str  # `fit`, `sensitivity`, or empty.
    command: str
    verdict: dict[str, Any] | None
    finding: str
    tables: list[Table]
    plots: list[str]

    @property
    def failed(self) -> bool:
        return bool(self.verdict and self.verdict["status"] == "failed")


def _estimates(run: "Run") -> Table:
    rows = run.estimates(text=True).to_numpy().tolist()
    return Table("", ["Value", "Median", "95% interval", ""], rows)


def _drawn(run: "Run") -> Table:
    draws, rows = run.summary()[: len(run.dims["draw"])], []
    for name in run.priors:
        values = draws.get(f"{name}_swept", draws[name])
        median, low, high = (
            short(float(f"{x:.3g}")) for x in np.quantile(values, [0.5, 0.025, 0.975])
        )
        rows.append([name, median, between(low, high)])
    return Table("", ["Value", "Median", "95% of the draws"], rows)


def _share(estimate: float, low: float, high: float) -> str:
    return f"{estimate:.0%} ({low:.0%} to {high:.0%})"


def _indices(results: Results) -> tuple[str, list[Table]]:
    table, tables, findings = results.run.table("sensitivity").dropna(), [], []
    for outcome in results.outcomes:
        rows = [
            ["chance" if name == "seed" else name, _share(*figures[:3]), _share(*figures[3:])]
            for _, name, *figures in table[table["outcome"] == outcome.name].to_numpy().tolist()
        ]
        if rows:
            tables.append(Table(outcome.title, ["Value", "By itself", "In total"], rows))
            top = table[table["outcome"] == outcome.name].head(2).itertuples()
            parts = [
                f"{'chance' if each.parameter == 'seed' else f'“{each.parameter}”'} explains "
                f"{percent(round(100 * each.first_order))}%"
                for each in top
            ]
            findings.append(f"Of the uncertainty in {outcome.topic}, {listed(parts)}.")
    return "".join(findings[:1]), tables


def describe(results: Results) -> Study:
    """The report's part on a run's study. Without one, it has the draws and the data, if any."""
    run = results.run
    kind, effort = run.study or ("", 1)
    command = f"seird {kind or 'run'} config.yml"
    if effort != 1:
        command += f" --effort {effort:g}"
    plots = ["data"] if has_data(run) else []
    if kind == "fit":
        verdict = run.verdict()
        if verdict["status"] == "failed":
            return Study(kind, command, verdict, "", [], plots)
        if results.labels:
            plots.append("forecast")
        plots += ["posterior", "pairs"]
        return Study(kind, command, verdict, "", [_estimates(run)], plots)
    finding, tables = _indices(results) if kind else ("", [])
    if finding and has_data(run):
        finding = f"This page rests on the priors alone: the data were not fitted. {finding}"
    tables += [_drawn(run)] if run.priors else []
    return Study(kind, command, None, finding, tables, [*plots, kind] if kind else plots)
