"""The outcomes of a run, as tables of text."""

import itertools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

    from seird import Run

MAX_COMPARISON_ROWS = 1000
MAX_SUMMARY_ROWS = 200


class Outcome(NamedTuple):
    title: str
    meaning: str


class Bar(NamedTuple):
    """A difference and its interval, in per cent of the width of its cell."""

    zero: float
    low: float
    middle: float
    high: float


class ScenarioRow(NamedTuple):
    scenario: str
    runs: str
    mean: str
    difference: str
    verdict: str
    clear: bool  # The interval leaves out zero.
    bar: Bar | None


class Block(NamedTuple):
    """One outcome at one point of the other swept dimensions."""

    point: str
    outcome: Outcome
    rows: list[ScenarioRow]


@dataclass
class Comparison:
    baseline: str
    blocks: list[Block]
    blocks_left_out: int


@dataclass
class Summary:
    dims: list[str]
    outcomes: list[Outcome]
    rows: list[tuple[list[str], list[tuple[str, str]]]]  # A point, and means with their ranges.
    rows_left_out: int


def scope(run: "Run") -> str:
    """What was simulated, in a line."""
    if not run.dims:
        extent = "a single run"
    else:
        planned, finished = math.prod(map(len, run.dims.values())), len(run.universes)
        extent = (
            f"{finished:,} runs"
            if finished == planned
            else f"only {finished:,} of {planned:,} runs"
        )
        extent += f" ({' × '.join(_counted(dim, len(at)) for dim, at in run.dims.items())})"
    steps = run.config.get("num_steps")
    return f"{run.model}: {extent}" + (f" of {steps:,} steps" if isinstance(steps, int) else "")


def comparison(run: "Run") -> Comparison | None:
    if "scenario" not in run.dims or "outcomes" not in run:
        return None
    figures, texts = run.compare(), run.compare(text=True)
    others = list(figures.columns[: figures.columns.get_loc("scenario")])
    size = len(run.dims["scenario"])
    starts = range(0, len(figures), size)
    blocks = []
    for start in starts[: max(1, MAX_COMPARISON_ROWS // size)]:
        part, text = figures.iloc[start : start + size], texts.iloc[start : start + size]
        point = ", ".join(f"{dim} = {text[dim].iloc[0]}" for dim in others)
        blocks.append(Block(point, _outcome(run, part["outcome"].iloc[0]), _rows(part, text)))
    return Comparison(str(run.dims["scenario"][0]), blocks, len(starts) - len(blocks))


def summary(run: "Run") -> Summary | None:
    """For a run without scenarios: the outcomes at each point, over its seeds."""
    if "scenario" in run.dims or "outcomes" not in run:
        return None
    table = run.summary()
    names = list(table.columns[len(run.dims) :])
    dims = [dim for dim in run.dims if dim != "seed"]
    keys = [table.iloc[:, list(run.dims).index(dim)].astype(str) for dim in dims]
    groups = table.groupby(keys, sort=False, dropna=False) if dims else [((), table)]
    rows = [
        (list(point), [_mean_and_range(name, runs[name]) for name in names])
        for point, runs in itertools.islice(groups, MAX_SUMMARY_ROWS)
    ]
    return Summary(dims, [_outcome(run, name) for name in names], rows, len(groups) - len(rows))


def _counted(dim: str, count: int) -> str:
    plural = "s" * (count != 1)
    named = dim in ("seed", "scenario", "universe")
    return f"{count:,} {dim}{plural}" if named else f"{count:,} value{plural} of {dim}"


def _outcome(run: "Run", name: str) -> Outcome:
    meanings = dict(line.split(": ", 1) for line in run.attrs.get("outcome_definitions", ()))
    words = name.replace("_", " ")
    return Outcome(words[:1].upper() + words[1:], meanings.get(name, ""))


def _rows(figures: "pd.DataFrame", texts: "pd.DataFrame") -> list[ScenarioRow]:
    intervals = figures[["difference_low", "difference", "difference_high"]].to_numpy(float)
    ends = [0.0, *(value for value in intervals.flat if math.isfinite(value))]
    left, width = min(ends), max(ends) - min(ends)
    cells: Any = texts.loc[:, "scenario":].drop(columns=["outcome", "note"]).to_numpy().tolist()
    rows = []
    for (scenario, runs, mean, difference, verdict), interval in zip(cells, intervals, strict=True):
        bar = None
        if width and all(map(math.isfinite, interval)):
            bar = Bar(*(round(5 + 90 * (value - left) / width, 1) for value in (0, *interval)))
        clear = bool(interval[0] > 0 or interval[2] < 0)
        rows.append(ScenarioRow(scenario, runs, mean, difference, verdict, clear, bar))
    return rows


def _mean_and_range(name: str, values: "pd.Series") -> tuple[str, str]:
    spread = f"{_number(name, values.min())} to {_number(name, values.max())}"
    return _number(name, values.mean()), spread if len(values) > 1 else ""


def _number(name: str, value: float) -> str:
    if math.isnan(value):
        return "–"
    if name == "peak_prevalence":
        return f"{100 * value:.3g}%"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
