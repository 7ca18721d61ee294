"""What the report of a back-test says beside its pictures."""

from typing import TYPE_CHECKING, NamedTuple

from seird_plots.reporting.plain_table import Table
from seird_plots.reporting.study import Study, command_of
from seird_plots.wording import between, counted

if TYPE_CHECKING:
    from seird.analysis.backtest import Backtest, Wording

MAX_FAILURES = 200
_CAPTIONS = {"ahead": "By the rows ahead", "at": "By date", "region": "By region"}


class Account(NamedTuple):
    """A back-test's findings, what it did, and its failed fits."""

    words: "Wording"
    scope: str
    failures: Table
    failures_left_out: int


def describe(run: "Backtest") -> Study:
    """Its command, its tables of scores and its plots."""
    at, ahead = run.arguments
    command = command_of(run, f" --at {','.join(map(str, at))} --ahead {ahead}")
    scores = run.table("scores")
    splits = [by for by in _CAPTIONS if scores[by].nunique() > (0 if by == "ahead" else 1)]
    tables = [Table.of(_CAPTIONS[by], run.summary_as_text(by)) for by in splits]
    return Study("backtest", command, None, "", tables, ["forecasts", "scores"])


def account(run: "Backtest") -> Account:
    """All that the page says of it in words."""
    at, ahead = run.arguments
    scope = (
        f"The model was fitted at {counted(len(at), 'date')} ({between(str(at[0]), str(at[-1]))}) "
        f"to what was known then, and forecast the next {counted(ahead, 'row')} of the data. "
        "A forecast is scored against the newest count of its row, once that is complete."
    )
    failures = run.table("failures").astype(str).rename(columns={"at": "made on"})
    shown = Table.of("The fits that failed", failures.head(MAX_FAILURES))
    return Account(run.in_words(), scope, shown, len(failures) - len(shown.rows))
