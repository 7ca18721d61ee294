"""Times in a config: a number of steps or, given a `start_date`, a date."""

import contextlib
import datetime
import re
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Annotated, Any

from pydantic import BeforeValidator

from seird.config.schema import Count, read_number
from seird.errors import describe

_ISO_DATE = re.compile(r"(\d{4}-\d\d-\d\d)([ T]00:00(:00(\.0+)?)?)?")
_LIKE_A_DATE = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{1,4}")
_start: ContextVar[datetime.date | None] = ContextVar("start_date", default=None)


def looks_like_date(value: Any) -> bool:
    """Whether a value is written as three numbers with marks between them."""
    return isinstance(value, str) and bool(_LIKE_A_DATE.match(value.strip()))


def read_date(value: Any) -> datetime.date:
    """The date in a text such as `2026-10-31`, or a `ValueError` with the remedy."""
    if not (found := _ISO_DATE.fullmatch(str(value).strip())):
        raise ValueError(f"needs a date written as 2026-10-31, not {describe(value)}")
    try:
        return datetime.date.fromisoformat(found[1])
    except ValueError:
        raise ValueError(f"the calendar has no {found[1]}. The order is year-month-day") from None


@contextlib.contextmanager
def counting_from(start_date: str | None) -> Iterator[None]:
    """A context in which times may be dates, so that no schema has to pass the start on."""
    token = _start.set(read_date(start_date) if start_date else None)
    try:
        yield
    finally:
        _start.reset(token)


def current_start() -> datetime.date | None:
    """The `start_date` of the config that is being read."""
    return _start.get()


def name_time(time: float, start: datetime.date | None) -> str:
    """A time as messages give it: as a date, if the run has dates."""
    return f"time {time:g}" if start is None else str(start + datetime.timedelta(float(time)))


def read_moment(value: Any) -> float:
    """A time, which may lie before the start or within a step."""
    if not looks_like_date(value):
        return read_number(value)
    date = read_date(value)
    if (start := _start.get()) is None:
        raise ValueError(f"`{date}` is a date: set `start_date` too, or give a number of steps")
    return float((date - start).days)


def date_as_steps(value: Any) -> Any:
    """A date within the run as its time. Anything else is left for its type to read."""
    if not looks_like_date(value):
        return value
    if (steps := int(read_moment(value))) < 0:
        raise ValueError(f"`{value}` lies before the `start_date`, {_start.get()}")
    return steps


Date = Annotated[str, BeforeValidator(lambda value: read_date(value).isoformat())]
Time = Annotated[Count, BeforeValidator(date_as_steps)]
Moment = Annotated[float, BeforeValidator(read_moment)]
