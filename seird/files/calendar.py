"""A column of dates, in the ways that people and offices write them."""

import contextlib
import datetime
import re
from collections.abc import Sequence

from seird.errors import describe

_WEEK = re.compile(r"(\d{4})[- ]?W(\d\d?)", re.IGNORECASE)
_TIME_OF_DAY = re.compile(
    r"[ T]+\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AP]M)?( ?(Z|UTC|[-+]\d\d:?\d\d))?$"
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
    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = index


def _without_time(text: str) -> str:
    return _TIME_OF_DAY.sub("", text.strip())


def is_week(text: str) -> bool:
    return bool(_WEEK.fullmatch(text.strip()))


def is_dated(text: str) -> bool:
    day = _without_time(text)
    return bool(_IN_DIGITS.fullmatch(day) or _IN_WORDS.fullmatch(day)) or is_week(text)


def _read(text: str, form: str) -> datetime.date | None:
    """A week ends on its Sunday."""
    with contextlib.suppress(ValueError, re.error):
        if week := _WEEK.fullmatch(text.strip()):
            return datetime.date.fromisocalendar(int(week[1]), int(week[2]), 7)
        return datetime.datetime.strptime(
            text if "%H" in form else _without_time(text), form
        ).date()
    return None


def _as_far_as_they_read(texts: Sequence[str], form: str) -> list[datetime.date]:
    dates = []
    for text in texts:
        if (date := _read(text, form)) is None:
            break
        dates.append(date)
    return dates


def read_dates(texts: Sequence[str], date_format: str | None = None) -> list[datetime.date]:
    """All in one format. Raises `BadDate` for one that is none, or if two formats would do."""
    distinct = list(dict.fromkeys(texts))
    forms = [date_format] if date_format else _FORMATS if distinct else _FORMATS[:1]
    forms = [form for form in forms if distinct and _read(distinct[0], form)] or forms[:1]
    weeks_alone = all(map(is_week, distinct))
    readings = {form: _as_far_as_they_read(distinct, form) for form in forms[: weeks_alone or None]}
    best = max(readings, key=lambda form: len(readings[form]))
    dates = readings[best]
    if len(dates) < len(distinct):
        text = distinct[len(dates)]
        like = f"like those before it (`{best}`)" if dates else "such as 2020-03-31"
        wanted = f"in the format `{best}`" if date_format else like
        remedy = "Mend it" if dates else "Say how it is written, as in `date_format: '%d.%m.%Y'`"
        problem = f"needs a date {wanted}, not {describe(text or None)}. {remedy}"
        raise BadDate(texts.index(text), problem)
    for form, others in readings.items():
        if len(others) == len(dates) and others != dates:
            at = next(at for at, date in enumerate(dates) if date != others[at])
            raise BadDate(
                texts.index(distinct[at]),
                f"`{distinct[at]}` can be read as {dates[at]} or as {others[at]}. "
                f"Say which, with `date_format: '{best}'` or `date_format: '{form}'`",
            )
    by_text = dict(zip(distinct, dates, strict=True))
    return [by_text[text] for text in texts]
