"""Numbers, times and lists as a reader sees them, in a figure and in the report."""

import datetime
import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import seird

if TYPE_CHECKING:
    from seird import Run

# Not the locale's: all other words are English too.
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
MOST_NAMES = 4


def short(value: Any, among: Iterable[Any] = ()) -> str:
    """A value as it was typed. An endless fraction gets two digits, or what tells it apart."""
    if not isinstance(value, float) or not math.isfinite(value):
        return str(value)
    if math.isclose(value, float(f"{value:.5g}"), rel_tol=1e-9) and abs(value) < 1e5:
        return f"{value:.5g}"
    others = [other for other in among if isinstance(other, int | float) and other != value]
    least = max(2, len(f"{abs(value):.0f}"))
    for digits in range(least, 17):
        text = f"{value:.{digits}g}"
        if all(text != f"{other:.{digits}g}" for other in others):
            return text
    return repr(float(value))


def start_date(run: "Run") -> datetime.date | None:
    """The date of time 0. None if there is none, or if the universes begin on different dates."""
    given = run.attrs.get("start_date")
    if given and run.dims and run["densities"]["date"].ndim > 1:
        return None
    return datetime.date.fromisoformat(str(given)) if given else None


def step_unit(run: "Run") -> str:
    """What a step is called. It is a day with dates, and with a country's contacts of a day."""
    return "day" if start_date(run) or run.sources else seird.legend(run.model).unit


def date_of(time: float, start: datetime.date) -> str:
    """The day in which a time lies: `3 Oct 2026`."""
    date = start + datetime.timedelta(math.floor(time))
    return f"{date.day} {MONTHS[date.month - 1]} {date.year}"


def moment(time: float, start: datetime.date | None, unit: str = "time") -> str:
    """A time as a date if there is a start date, or else after the name of its unit."""
    return date_of(time, start) if start else f"{unit} {short(time)}"


def spaced(name: str) -> str:
    """A key or a name, with spaces for its underscores and dots."""
    return name.replace("_", " ").replace(".", " ")


def capital(text: str) -> str:
    """A text with a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def amount(value: float) -> str:
    """A number rounded for reading: whole from 10 up, and two digits below."""
    if not math.isfinite(value):
        return "–"
    if abs(value) >= 9.95 or not value:
        return f"{value + 0.0:,.0f}"
    return f"{float(f'{value:.2g}'):.10f}".rstrip("0").rstrip(".")


def percent(value: float) -> str:
    """A percentage rounded for reading, so that nothing less than all reads as 100."""
    return f"{math.floor(10 * value) / 10:g}" if 99.5 <= value < 100 else amount(value)


def counted(number: float, one: str, many: str = "") -> str:
    """A rounded number with its noun: `1 person`, `20 people`."""
    return f"{amount(number)} {one if amount(number) == '1' else many or one + 's'}"


def listed(parts: Sequence[str], last: str = "and") -> str:
    """Parts joined as `a, b and c`."""
    return f"{', '.join(parts[:-1])} {last} {parts[-1]}" if parts[1:] else "".join(parts)


def some_names(names: Sequence[Any], quoted: bool = True) -> str:
    """Names as a list, of many only the first: `“a”, “b”, “c” and 44 more`."""
    texts = [f"“{name}”" if quoted else str(name) for name in names]
    if len(texts) > MOST_NAMES + 1:
        texts[MOST_NAMES:] = [f"{len(texts) - MOST_NAMES:,} more"]
    return listed(texts)


def between(low: str, high: str) -> str:
    """A range as `3 to 5`, or one figure if both ends read the same."""
    return low if low == high else f"{low} to {high}"
