"""Days, weeks and months, in the ways that people and offices write them."""

import contextlib
import datetime
import functools
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from seird.errors import describe

WeekSystem = Literal["iso", "mmwr"]

SERIAL_EPOCH = datetime.date(1899, 12, 30)  # A spreadsheet stores a date as the days since then.
_YEAR, _MARK = r"(?P<year>(?:1[89]|20)\d\d)", r"(?P<mark>K?W|S) ?"
_NUMBERED_PERIODS = tuple(
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?P<year>\d{{4}})[-_/ ]?{_MARK}(?P<number>\d\d?)",
        rf"{_MARK}(?P<number>\d\d?)[-_/ ]{_YEAR}",
        rf"{_YEAR}[-_/](?P<number>\d\d?)",
        rf"(?P<number>\d\d?)[-/]{_YEAR}",
        rf"{_YEAR}(?P<number>\d\d)",
    )
)
_TIME_OF_DAY = re.compile(
    r"[ T]+(?P<hour>\d\d?):(?P<minute>\d\d)(:(?P<second>\d\d)([.,]\d+)?)?( ?(?P<half>[AP]M))?"
    r"( ?(?P<zone>Z|UTC|[-+]\d\d(:?\d\d)?))?$"
)
_IN_DIGITS = re.compile(r"\d{1,4}([-./])\d\d?\1\d{1,4}|(19|20)\d\d[01]\d[0-3]\d")
_IN_WORDS = re.compile(r"(\d\d?[-. ]*[A-Za-z]{3,9}|[A-Za-z]{3,9} \d\d?)[-, ]*\d\d(\d\d)?")
_FORMATS = (
    *(f"%Y{mark}%m{mark}%d" for mark in ("-", "/", ".", "")),
    *(f"%{a}{mark}%{b}{mark}%{y}" for a, b in ("dm", "md") for mark in "./-" for y in "Yy"),
    "%y-%m-%d",
    *(f"%d{mark}%{month}{mark}%{y}" for mark in (" ", "-", "") for month in "bB" for y in "Yy"),
    *(f"%{month} %d{mark} %Y" for month in "bB" for mark in (",", "")),
)


class BadDate(ValueError):
    """A text that cannot be read as a date, known by its position among the others."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = index


class NumberedPeriod(NamedTuple):
    """A year and the number of a week or a month in it, as in `2026-W01` and `202601`."""

    year: int
    number: int
    is_week: bool  # A letter says so.


def numbered_period(text: str) -> NumberedPeriod | None:
    """The week or month that a text names by its number, if it does."""
    for form in _NUMBERED_PERIODS:
        if found := form.fullmatch(text.strip()):
            period = NumberedPeriod(
                int(found["year"]), int(found["number"]), "mark" in form.groupindex
            )
            return period if period.is_week or 1 <= period.number <= 53 else None
    return None


def is_week(text: str) -> bool:
    """Whether a text is a week for certain, as `2026-W01` is."""
    return bool((period := numbered_period(text)) and period.is_week)


def is_dated(text: str) -> bool:
    """Whether a text has the form of a day or of a week."""
    day = _without_time(text)
    return bool(_IN_DIGITS.fullmatch(day) or _IN_WORDS.fullmatch(day)) or is_week(text)


def end_of_week(year: int, week: int, system: WeekSystem) -> datetime.date | None:
    """The Sunday of an ISO week or the Saturday of an MMWR week. None if the year lacks that week.

    In both systems, week 1 is the one that holds 4 January.
    """

    def end_of_first(year: int) -> datetime.date:
        fourth = datetime.date(year, 1, 4)
        return fourth + datetime.timedelta(((6 if system == "iso" else 5) - fourth.weekday()) % 7)

    with contextlib.suppress(ValueError, OverflowError):
        end = end_of_first(year) + datetime.timedelta(weeks=week - 1)
        return end if week >= 1 and end < end_of_first(year + 1) else None
    return None


def end_of_month(date: datetime.date) -> datetime.date:
    """The last day of a date's month."""
    in_the_next = date.replace(day=28) + datetime.timedelta(4)
    return in_the_next - datetime.timedelta(in_the_next.day)


def time_of_day(text: str) -> datetime.time | None:
    """The time that follows a date, with its offset from UTC if it states one."""
    if not (found := _TIME_OF_DAY.search(text.strip())):
        return None
    hour, zone = int(found["hour"]), (found["zone"] or "").replace("UTC", "Z")
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "PM" else 0)
    with contextlib.suppress(ValueError):
        return datetime.time.fromisoformat(
            f"{hour:02}:{found['minute']}:{found['second'] or '00'}{zone}"
        )
    return None


def _without_time(text: str) -> str:
    return _TIME_OF_DAY.sub("", text.strip())


@functools.lru_cache(4096)  # Each region of a table has the same dates.
def _read(text: str, form: str) -> datetime.date | None:
    with contextlib.suppress(ValueError, re.error):
        written = text if "%H" in form else _without_time(text)
        return datetime.datetime.strptime(written, form).date()
    return None


def _as_far_as_they_read(texts: Sequence[str], form: str) -> list[datetime.date]:
    dates = []
    for text in texts:
        if (date := _read(text, form)) is None:
            break
        dates.append(date)
    return dates


def read_dates(texts: Sequence[str], date_format: str | None = None) -> list[datetime.date]:
    """Days that are all in one format. Raises `BadDate` for any other, or if two formats fit."""
    if not texts:
        return []
    forms = [date_format] if date_format else _FORMATS
    forms = [form for form in forms if _read(texts[0], form)] or forms[:1]
    readings = {form: _as_far_as_they_read(texts, form) for form in forms}
    best = max(readings, key=lambda form: len(readings[form]))
    dates = readings[best]
    if len(dates) < len(texts):
        like = f"like those before it (`{best}`)" if dates else "such as 2020-03-31"
        wanted = f"in the format `{best}`" if date_format else like
        remedy = "Mend it" if dates else "Say how it is written, as in `date_format: '%d.%m.%Y'`"
        problem = f"needs a date {wanted}, not {describe(texts[len(dates)] or None)}. {remedy}"
        raise BadDate(len(dates), problem)
    for form, others in readings.items():
        if len(others) == len(dates) and others != dates:
            at = next(at for at, date in enumerate(dates) if date != others[at])
            raise BadDate(
                at,
                f"`{texts[at]}` can be read as {dates[at]} or as {others[at]}. "
                f"Say which, with `date_format: '{best}'` or `date_format: '{form}'`",
            )
    return dates
