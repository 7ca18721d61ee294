"""Results as lines of text, for standard output."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from seird.cli.terminal import printable
from seird.machine import format_bytes

if TYPE_CHECKING:
    from seird.analysis.run import Run
    from seird.plan.plan import Plan


def show(*lines: str) -> None:
    for line in lines:
        print(printable(line))


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def columns(rows: Sequence[Sequence[str]], indent: str = "") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [(indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def _outcome(name: str, value: float) -> str:
    if name == "peak_prevalence":
        return f"{100 * value:.3g}%"
    return f"{value:,.1f}".removesuffix(".0")


def results(outcomes: Sequence[Mapping[str, float]]) -> list[str]:
    rows = []
    for name in outcomes[0]:
        values = [universe[name] for universe in outcomes]
        row = [name.replace("_", " ").capitalize(), _outcome(name, sum(values) / len(values))]
        spread = f"({_outcome(name, min(values))} to {_outcome(name, max(values))})"
        rows.append(row + [spread] * (len(values) > 1))
    title = [f"Mean and range over {counted(len(outcomes), 'universe')}:"] * (len(outcomes) > 1)
    return title + columns(rows)


def comparison(run: "Run") -> list[str]:
    """A block for each outcome, at each point of the other swept dimensions."""
    table = run.compare(text=True)
    others = list(table.columns[: table.columns.get_loc("scenario")])
    meanings = dict(line.split(": ", 1) for line in run.attrs["outcome_definitions"])
    lines = [f"Differences are to {run.dims['scenario'][0]}, paired by seed.", ""]
    for (*point, outcome), block in table.groupby([*others, "outcome"], sort=False):
        where = "".join(f"{dim} = {value}, " for dim, value in zip(others, point, strict=True))
        cells = block.drop(columns=[*others, "outcome"])
        lines.append(f"{where}{outcome.replace('_', ' ')}: {meanings[outcome]}")
        lines += [*columns([list(cells.columns), *cells.to_numpy().tolist()], "  "), ""]
    return lines


def needs(plan: "Plan") -> list[str]:
    from seird.runner.executors.local import IDLE_PROCESS_BYTES

    sweep = " x ".join(f"{name} ({len(values):,})" for name, values in plan.coordinates.items())
    return columns(
        [
            ("Model", plan.model.name),
            ("Size", counted(len(plan), "universe") + f": {sweep}" * bool(sweep)),
            (
                "Memory",
                f"about {format_bytes(plan.memory + IDLE_PROCESS_BYTES)} for each that runs",
            ),
            ("Disk", f"about {format_bytes(plan.disk)} in all, without plots"),
        ]
    )
