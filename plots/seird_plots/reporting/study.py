"""The report's part on priors: what a fit or a sensitivity analysis found, or what was drawn."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seird_plots.reporting import outlook
from seird_plots.reporting.plain_table import Table
from seird_plots.reporting.results import Results
from seird_plots.runs import drawn_values, has_data, has_regions_apart
from seird_plots.wording import between, listed, percent, short

if TYPE_CHECKING:
    from seird import Run

# The plots that it shows, where the run has them, with a caption for each.
CAPTIONS = {
    "data": "The data, over what the model would have reported.",
    "Rt": (
        "Rt is how many people a case infects at that time. Below 1, the epidemic "
        "shrinks. After the dotted line it is a forecast."
    ),
    "Rt_by_region": "Where an interval crosses the dashed line, the cases may rise or fall.",
    "forecast": "The data, over what the model would have reported in each scenario.",
    "posterior": "Each value as the fit has found it, over the range that the fit began with.",
    "pairs": (
        "Each dot is a pair of values that fits the data. The narrower and the more slanted "
        "a cloud, the less the data tell its two values apart."
    ),
    "sensitivity": (
        "The share of each outcome’s variance that each uncertain value explains, and "
        "beside it the outcome against that value."
    ),
    "choices": "The goal along each choice, with the others at their best.",
    "costs": (
        "A large dot is a scenario, and any small ones are its runs. Down and right is better."
    ),
    "forecasts": "The forecasts, over the counts as they are known now.",
    "scores": "A 95% interval that holds far fewer than 95% of the counts is too narrow.",
}


class Study(NamedTuple):
    """What the report shows of a fit, a sensitivity analysis, priors or data."""

    kind: str  # `fit`, `sensitivity`, `backtest`, `optimise`, or empty.
    command: str
    verdict: dict[str, Any] | None
    finding: str
    tables: list[Table]
    plots: list[str]
    leading_plots: int = 0  # So many of them stand at the top of the page, with the verdict.
    rt: str = ""  # On the last date of the data, if a drift was fitted.
    summary: str = ""  # Without a drift: when the data end, R0, and Rt then.
    outlook: Sequence[Table] = ()

    @property
    def failed(self) -> bool:
        return bool(self.verdict and self.verdict["status"] == "failed")


def _estimates(run: "Run") -> Table:
    rows = run.estimates(text=True).to_numpy().tolist()
    return Table("", ["Value", "Median", "95% interval", ""], rows)


def _estimates_by_region(run: "Run") -> Table:
    texts = run.estimates(text=True)
    rows = [
        [str(region), *("\n".join(filter(None, cell)) for cell in own.to_numpy()[:, 2:])]
        for region, own in texts.groupby("region", sort=False)
    ]
    columns = ["Region", *texts["parameter"].unique()]
    return Table("The estimates: median and 95% interval", columns, rows)


def _of_fit(results: Results) -> Study:
    run = results.run
    command, verdict = command_of(run), run.verdict()
    if verdict["status"] == "failed":
        return Study("fit", command, verdict, "", [], ["data"], leading_plots=1)
    rt, scenarios = run.latest_rt_in_words(), ["forecast"] if results.labels else []
    if not has_regions_apart(run):
        leading, further = ["data", "Rt"] if rt else ["data"], [*scenarios, "posterior", "pairs"]
        tables = [_estimates(run)]
    elif rt:
        leading, further = ["data", "Rt_by_region"], ["Rt", *scenarios, "posterior"]
        latest = Table.of("Rt on the last date of the data", run.latest_rt(text=True))
        tables = [latest, _estimates_by_region(run)]
    else:
        leading, further, tables = ["data"], [*scenarios, "posterior"], [_estimates_by_region(run)]
    plots = [*leading, *further]
    summary = "" if rt else outlook.at_end_of_data(results)
    coming = outlook.tables(results)
    return Study("fit", command, verdict, "", tables, plots, len(leading), rt, summary, coming)


def _drawn(run: "Run") -> Table:
    draws, rows = run.summary()[: len(run.dims["draw"])], []
    for name in run.priors:
        values = drawn_values(draws, name)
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


def command_of(run: "Run", options: str = "") -> str:
    """The command that makes a run again from its `config.yml`."""
    kind, effort = run.study or ("run", 1)
    return f"seird {kind} config.yml{options}" + (f" --effort {effort:g}" if effort != 1 else "")


def describe(results: Results) -> Study:
    """The report's part on a run's study. Without one, it has the draws and the data, if any."""
    run = results.run
    kind, command = run.study.kind if run.study else "", command_of(run)
    if run.is_fit:
        return _of_fit(results)
    plots, is_sobol = ["data"] if has_data(run) else [], kind == "sensitivity"
    finding, tables = _indices(results) if is_sobol else ("", [])
    if finding and has_data(run):
        finding = f"This page rests on the priors alone: the data were not fitted. {finding}"
    tables += [_drawn(run)] if run.priors else []
    return Study(kind, command, None, finding, tables, [*plots, kind] if is_sobol else plots)
