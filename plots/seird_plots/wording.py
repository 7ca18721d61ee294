"""Numbers, times and scenarios as a reader sees them, in a figure and in the report."""

import datetime
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from seird import Run

# Not the locale's: all other words are English too.
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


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
    """None also if the universes begin on different dates, as a time is then no one date."""
    given = run.attrs.get("start_date")
    if given and run.dims and run["densities"]["date"].ndim > 1:
        return None
    return datetime.date.fromisoformat(str(given)) if given else None


def date_of(time: float, start: datetime.date) -> str:
    date = start + datetime.timedelta(math.floor(time))
    return f"{date.day} {MONTHS[date.month - 1]} {date.year}"


def moment(time: float, start: datetime.date | None, unit: str = "time") -> str:
    return date_of(time, start) if start else f"{unit} {short(time)}"
