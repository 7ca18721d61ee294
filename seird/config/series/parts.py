"""`sum`: adding up the rows of each date, which are its parts, such as regions or age groups."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from seird.config.dates import name_time
from seird.config.series.date_column import is_missing
from seird.config.series.rows import Rows
from seird.config.series.source import Query, Remark
from seird.errors import some_of
from seird.files.calendar import is_dated
from seird.files.names import fold, words_in
from seird.files.numbers import is_number

_WORDS_FOR_TOTALS = {
    *(
        "total",
        "totals",
        "all",
        "sum",
        "overall",
        "both",
        "nation",
        "national",
        "nationwide",
        "world",
        "global",
    ),
    *("gesamt", "insgesamt", "alle", "totaal", "totale", "tous", "ensemble", "todos", "todas"),
}
_UNASSIGNED = 0.1  # A total may exceed its parts by this share: the cases of unknown age or place.
_MOST_LEVELS = 3  # A table may split its total several times, as into regions and into districts.


class Sums(NamedTuple):
    """One value for each time, in the order of time. NaN is missing."""

    times: np.ndarray
    values: np.ndarray
    sampled: np.ndarray
    remarks: tuple[Remark, ...] = ()


class _Labels(NamedTuple):
    """A column that tells the rows of a date apart."""

    names: np.ndarray
    codes: np.ndarray  # For each row, its position among the names.


def add_up(rows: Rows, query: Query) -> Sums:
    """Refuses a second row for a time without `sum`, and with it a total among the parts."""
    times, firsts, places = np.unique(rows.times.steps, return_index=True, return_inverse=True)
    sampled = np.zeros(len(places)) if rows.sampled is None else rows.sampled
    sums = Sums(times, np.bincount(places, rows.values), np.bincount(places, sampled))
    if len(times) == len(places) or rows.is_line_list:
        return sums
    if not query.keys.sum:
        again = int(np.setdiff1d(np.arange(len(places)), firsts)[0])
        remedy = (
            "Choose rows with `where`, or add them up with `sum: true`. Under `data`, `region` "
            "names a column of places, and `as_of` one of dates of publication"
        )
        when = name_time(rows.times.steps[again], query.start)
        raise rows.blame(
            again, f"a second row for {when}. {'Keep one' if query.inline else remedy}"
        )
    columns, parts = _find_parts(rows.labels(), places)
    listed = {
        fold(name) for name in query.keys.where or ()
    }  # The user has said that they are parts.
    for name, labels in columns.items():
        _refuse_total(rows, query, name, labels, places, by_name_alone=fold(name) in listed)
    if query.keys.per:
        text = "`sum` adds up rates, which is right only if all are rates among the same people"
        sums = sums._replace(remarks=(Remark(text),))
    if parts is None:
        return sums
    by_part = np.full((parts.max() + 1, len(times)), np.nan)
    by_part[parts, places] = rows.values
    is_blank = np.isnan(by_part)
    if query.keys.missing == "zero":
        filled = _carried_on(by_part) if query.keys.cumulative else np.nan_to_num(by_part)
        return sums._replace(values=np.where(is_blank.all(axis=0), np.nan, filled.sum(axis=0)))
    lacking = is_blank.any(axis=0) & ~is_blank.all(axis=0)
    if lacking.any() and not query.keys.missing:
        row = int(np.argmax(parts == is_blank[:, lacking].sum(axis=1).argmax()))
        part = ", ".join(f"`{labels.names[labels.codes[row]]}`" for labels in columns.values())
        remedy = "If that means 0, write `missing: zero`"
        if is_blank.any(axis=0).all():
            raise ValueError(f"has no date with all its parts: most often {part} lacks. {remedy}")
        dates = some_of([name_time(time, query.start) for time in times[lacking]])
        text = (
            f"left out {dates}, where a part has no row or no value, most often {part}. {remedy}, "
            "and else `missing: unknown`"
        )
        sums = sums._replace(remarks=(*sums.remarks, Remark(text, is_doubt=lacking.mean() > 0.5)))
    return sums._replace(values=np.where(is_blank.any(axis=0), np.nan, sums.values))


def number_parts(rows: Rows, places: np.ndarray) -> np.ndarray | None:
    """Each row's part, by the columns that tell the rows of a place apart. None if none do."""
    return _find_parts(rows.labels(), places)[1]


def _carried_on(totals: np.ndarray) -> np.ndarray:
    """Where a running total has no value it stays as it was, and before its first it is 0."""
    present = ~np.isnan(totals)
    latest = np.maximum.accumulate(np.where(present, np.arange(totals.shape[1]), 0), axis=1)
    return np.take_along_axis(np.where(present, totals, 0), latest, axis=1)


def _find_parts(
    columns: Mapping[str, list[str]], places: np.ndarray
) -> tuple[dict[str, _Labels], np.ndarray | None]:
    """The columns that tell the rows of a date apart, chosen greedily, and each row's part.

    There are no parts if rows still repeat, as when each row is one report.
    """
    most_a_date, words, codes = np.bincount(places).max(), {}, {}
    for name, texts in columns.items():
        labels = _Labels(*np.unique(texts, return_inverse=True))
        filled = [text for text in labels.names[:200].tolist() if not is_missing(text)]
        if 2 * sum(map(is_number, filled)) > len(filled):
            if len(labels.names) <= most_a_date:  # Values and rates vary more than codes do.
                codes[name] = labels
        elif len(labels.names) <= max(most_a_date, len(places) / 2) and not any(
            map(is_dated, filled)
        ):
            words[name] = labels

    words = dict(
        sorted(words.items(), key=lambda item: item[1].names.itemsize)
    )  # Short ones first.

    def distinct_rows(parts: np.ndarray) -> int:
        return len(np.unique(parts * (places.max() + 1) + places))

    chosen, parts = {}, np.zeros(len(places), int)
    for candidates in (words, codes):
        while candidates and distinct_rows(parts) < len(places):
            finer = {
                name: np.unique(parts * len(labels.names) + labels.codes, return_inverse=True)[1]
                for name, labels in candidates.items()
            }
            best = max(finer, key=lambda name: (distinct_rows(finer[name]), -finer[name].max()))
            if distinct_rows(finer[best]) == distinct_rows(parts):
                break
            chosen[best], parts = candidates.pop(best), finer[best]
    return chosen, parts if distinct_rows(parts) == len(places) else None


def _refuse_total(
    rows: Rows, query: Query, column: str, labels: _Labels, places: np.ndarray, by_name_alone: bool
) -> None:
    by_label = np.zeros((len(labels.names), places.max() + 1))
    np.add.at(by_label, (labels.codes, places), np.nan_to_num(rows.values))
    sizes = by_label.sum(axis=1)
    if query.keys.cumulative:  # Shares of running totals are too steady to tell anything.
        by_label = np.diff(by_label)
    named = [bool(words_in(name) & _WORDS_FOR_TOTALS) for name in labels.names.tolist()]
    for at in np.argsort(-sizes, kind="stable")[:_MOST_LEVELS]:
        is_named_total = (
            named[at] and sizes[at] >= 0.95 * sizes[~np.array(named)].sum() / _MOST_LEVELS
        )
        if (is_named_total and sizes[at] >= sizes.max() / 2) or (
            not by_name_alone and _tracks_the_others(by_label, at)
        ):
            label = str(labels.names[at])
            keys = f"{{{_quoted(column)}: {_quoted(label)}}}"
            raise rows.blame(
                int(np.argmax(labels.codes == at)),
                f"`{label}` in `{column}` is the total of other rows, so `sum` would count them"
                f" twice. Leave it out with `except: {keys}`, or take it alone with `where:"
                f" {keys}`",
            )


def _tracks_the_others(by_label: np.ndarray, at: int) -> bool:
    """Whether on nearly all dates a label has the sum of the others, or a little more.

    A part that is merely as large as the rest would lie below that sum as often as above it.
    """
    own, others = by_label[at], by_label.sum(axis=0) - by_label[at]
    telling = (own > 0) & (others > 0)
    if telling.sum() < 3 or own[telling].sum() < 20:
        return False
    for levels in range(1, _MOST_LEVELS + 1):
        parts = others[telling] / levels
        fits = (own[telling] >= 0.995 * parts) & (own[telling] <= (1 + _UNASSIGNED) * parts + 1)
        if len(by_label) > 3 * levels - 1 and fits.mean() >= 0.9:
            return True
    return False


def _quoted(text: str) -> str:
    """A name as it has to be written within braces in YAML."""
    is_plain = text[:1].isalnum() and not any(mark in text for mark in ",:#[]{}'\"")
    return text if is_plain else "'" + text.replace("'", "''") + "'"
