"""From the texts that date a series to times in steps: days, weeks, months, or plain numbers."""

import datetime
import re
import zoneinfo
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from seird.config.series.date_column import STEP_NAMES, unit_named
from seird.config.series.source import Query, Remark
from seird.errors import ParameterError
from seird.files import calendar
from seird.files.calendar import BadDate, WeekSystem, is_dated, is_week, numbered_period
from seird.files.names import fold, words_in

SERIAL = "serial"  # As a `date_format`: a spreadsheet's number of days.
_SERIALS = re.compile(r"[2-6]\d{4}([.,]\d*)?")  # The years 1954 to 2091.
_EPIDEMIOLOGICAL = re.compile(
    r"epi|cdc"
)  # Such weeks are ISO's in some countries, and MMWR's in others.
_WHICH_WEEK = (
    "`week: iso` (Monday to Sunday) or `week: mmwr` (Sunday to Saturday, as the CDC counts)"
)
# In UTC, local midnight falls at these hours: in Europe and Africa, and further east.
_NEAR_MIDNIGHTS, _FAR_MIDNIGHTS = range(21, 24), range(11, 21)

Blame = Callable[[int, str], ValueError]  # Makes the error for a row.


class Times(NamedTuple):
    """When each row is. A week or a month has the time of its last day."""

    steps: np.ndarray
    unit: Literal["step", "day", "week", "month"]  # What a text names.
    header: str = ""
    remarks: tuple[Remark, ...] = ()


class _Dates(NamedTuple):
    days: list[datetime.date]
    unit: Literal["day", "week", "month"]
    remarks: tuple[Remark, ...] = ()


def read_times(
    texts: Sequence[str], header: str, query: Query, blame: Blame, numbers: Callable[[], np.ndarray]
) -> Times:
    """The time of each text. `numbers` reads them all, should they be no dates."""
    distinct = list(dict.fromkeys(texts))
    if not _are_dates(distinct, header, query):
        return _from_numbers(numbers(), header, query, blame)
    if query.start is None:
        raise ValueError(f"has dates, such as {texts[0]}. Give the config a `start_date`")
    if query.keys.step is not None:
        raise ParameterError("step", "is for times. With dates a step is a day: remove it")
    try:
        dates = _read_dates(distinct, header, query)
    except BadDate as error:
        raise blame(texts.index(distinct[error.index]), str(error)) from None
    _refuse_idle_keys(query, distinct, dates.unit)
    steps = {text: (day - query.start).days for text, day in zip(distinct, dates.days, strict=True)}
    return Times(np.array([steps[text] for text in texts]), dates.unit, header, dates.remarks)


def _are_dates(texts: list[str], header: str, query: Query) -> bool:
    if query.keys.date_format or 2 * sum(map(is_dated, texts)) > len(texts):
        return True
    may_be_steps = query.keys.step is not None or fold(header) in STEP_NAMES
    if 2 * sum(map(bool, map(numbered_period, texts))) > len(texts):
        return not (may_be_steps and texts[0].isdecimal()) or bool(query.keys.week)
    is_calendar = query.start is not None or fold(header) == "date"
    return is_calendar and not may_be_steps and all(map(_SERIALS.fullmatch, texts))


def _from_numbers(times: np.ndarray, header: str, query: Query, blame: Blame) -> Times:
    turns_with_the_year = times.max() <= 53 and ((times[:-1] >= 52) & (times[1:] == 1)).any()
    unit = "week" if query.keys.week or turns_with_the_year else unit_named(header)
    step = query.keys.step
    remarks: tuple[Remark, ...] = ()
    if unit in ("week", "month", "year") and step is None:
        in_days = {"week": "1/7", "month": "1/30", "year": "1/365"}[unit]
        if query.start or query.keys.week:
            remedy = f"If they count from the start of the run, write `step: {in_days}`"
            if unit != "year":
                remedy = f"Name their year too, as in `date: [YEAR, {header}]`. {remedy}"
            raise blame(0, f"these are {unit}s, and a step is a day. {remedy}")
        text = (
            f"each {unit} in `{header}` is read as one step. Confirm that with `step: 1`, or write "
            f"`step: {in_days}` if a step is a day"
        )
        remarks = (Remark(text, is_doubt=True),)
    _refuse_idle_keys(query, [], "step")
    return Times(times / (step or 1), "step", header, remarks)


def _refuse_idle_keys(query: Query, texts: list[str], unit: str) -> None:
    keys = query.keys
    if keys.week and unit != "week" and not any(map(is_week, texts)):
        remedy = "Remove it. If a date is the first day of its week, write `dated: first`"
        raise ParameterError("week", f"is for weeks with numbers, as in 2026-W01. {remedy}")
    if keys.timezone and not any(map(calendar.time_of_day, texts)):
        raise ParameterError("timezone", "is for dates with a time of day. Remove it")
    if keys.dated and unit in ("week", "month"):
        raise ParameterError(
            "dated", f"is for dates of days, and these name whole {unit}s. Remove it"
        )


def _read_dates(texts: list[str], header: str, query: Query) -> _Dates:
    form = query.keys.date_format
    if form == SERIAL or (not form and all(map(_SERIALS.fullmatch, texts))):
        return _from_serials(texts, confirmed=bool(form))
    if all(map(is_week, texts)) or (
        not form and numbered_period(texts[0]) and not is_week(texts[0])
    ):
        return _from_numbered(texts, header, query)
    weeks = [text for text in texts if is_week(text)]  # Some agencies go from days to weeks.
    others = [text for text in texts if not is_week(text)]
    found: dict[str, datetime.date] = {}
    for part, read in ((weeks, _from_numbered), (others, _from_days)):
        try:
            dates = read(part, header, query) if part else _Dates([], "day")
        except BadDate as error:
            raise BadDate(texts.index(part[error.index]), str(error)) from None
        found |= dict(zip(part, dates.days, strict=True))
    return dates._replace(days=[found[text] for text in texts])


def _from_serials(texts: list[str], confirmed: bool) -> _Dates:
    for at, text in enumerate(texts):
        if not _SERIALS.fullmatch(text):
            raise BadDate(
                at, f"needs a spreadsheet's number for a date, such as 43891, not `{text}`"
            )
    days = [calendar.SERIAL_EPOCH + datetime.timedelta(int(text[:5])) for text in texts]
    remark = Remark(
        f"the numbers are read as a spreadsheet's dates, so {texts[0]} is {days[0]}. "
        f"Confirm that with `date_format: {SERIAL}`"
    )
    return _Dates(days, "day", () if confirmed else (remark,))


def _from_numbered(texts: list[str], header: str, query: Query) -> _Dates:
    """Weeks or months by their numbers."""
    periods = []
    for at, text in enumerate(texts):
        if (period := numbered_period(text)) is None:
            raise BadDate(at, f"needs a week or a month like `{texts[0]}`, not `{text}`. Mend it")
        periods.append(period)
    unit = "week" if query.keys.week or periods[0].is_week else unit_named(header)
    could_be_months = max(period.number for period in periods) <= 12
    turns_in_december = any((p.year + 1, 1, False) in periods for p in periods if p.number == 12)
    if unit != "week" and could_be_months and (unit == "month" or turns_in_december):
        firsts = (datetime.date(year, month, 1) for year, month, _ in periods)
        return _Dates(list(map(calendar.end_of_month, firsts)), "month")
    if (system := _week_system(header, query, periods[0].is_week)) is None:
        problem = f"`{texts[0]}` is a week, but not all count weeks alike. Write {_WHICH_WEEK}"
        if unit != "week" and could_be_months:
            form = re.sub(r"\d\d?", "%m", re.sub(r"\d{4}", "%Y", texts[0], count=1))
            problem = (
                f"`{texts[0]}` may be a month or a week. For months, write `date_format: '{form}'`."
                f" For weeks, write {_WHICH_WEEK}"
            )
        raise BadDate(0, problem)
    return _Dates(
        [_end_of_week(at, p.year, p.number, system) for at, p in enumerate(periods)], "week"
    )


def _week_system(header: str, query: Query, in_iso_notation: bool) -> WeekSystem | None:
    """As `week` or the column's name says. Failing that, `2026-W01` is the notation of ISO 8601."""
    name = fold(header)
    if query.keys.week:
        return query.keys.week
    if "mmwr" in name:
        return "mmwr"
    if any(word.startswith("iso") for word in words_in(header)):
        return "iso"
    is_epidemiological = _EPIDEMIOLOGICAL.search(name) or "se" in words_in(header)
    return "iso" if in_iso_notation and not is_epidemiological else None


def _end_of_week(at: int, year: int, week: int, system: WeekSystem) -> datetime.date:
    if (end := calendar.end_of_week(year, week, system)) is None:
        other: WeekSystem = "mmwr" if system == "iso" else "iso"
        fits = calendar.end_of_week(year, week, other)
        remedy = f"If these are {other.upper()} weeks, write `week: {other}`" if fits else "Mend it"
        raise BadDate(at, f"{year} has no {system.upper()} week {week}. {remedy}")
    return end


def _from_days(texts: list[str], header: str, query: Query) -> _Dates:
    form = query.keys.date_format
    if form and re.search("%[UWV]", form) and not re.search("%[aAuw]", form):
        raise ParameterError("date_format", f"cannot read weeks. Write {_WHICH_WEEK} in its place")
    days = calendar.read_dates(texts, form)
    if form and re.search("%[mbB]", form) and not re.search("%[djc]", form):
        return _Dates(list(map(calendar.end_of_month, days)), "month")
    clocks = list(map(calendar.time_of_day, texts))
    if query.keys.timezone:
        zone = zoneinfo.ZoneInfo(query.keys.timezone)
        return _Dates([_in_zone(*pair, zone) for pair in zip(days, clocks, strict=True)], "day")
    return _heeding_midnights(days, clocks, texts[0])


def _in_zone(
    day: datetime.date, clock: datetime.time | None, zone: datetime.tzinfo
) -> datetime.date:
    """A time that states no offset is in UTC."""
    if clock is None:
        return day
    return (
        datetime.datetime.combine(day, clock, clock.tzinfo or datetime.UTC).astimezone(zone).date()
    )


def _heeding_midnights(
    days: list[datetime.date], clocks: list[datetime.time | None], example: str
) -> _Dates:
    """The days that are meant: in UTC, a midnight east of Greenwich is on the day before."""
    times = {clock for clock in clocks if clock is not None}
    if None in clocks or any(time.utcoffset() or time.second or time.minute % 15 for time in times):
        return _Dates(days, "day")
    hours = sorted({time.hour for time in times})
    has_summer_time = len(hours) == len(times) == 2 and hours[1] - hours[0] == 1
    says_utc = all(time.tzinfo for time in times)
    if len(times) == 2 and hours == [0, 23] and says_utc:  # As in Britain and Portugal.
        has_summer_time, hours = True, [23]
    if not (len(times) == 1 or has_summer_time):
        return _Dates(days, "day")
    remedy = (
        "Name the zone, as in `timezone: Europe/Berlin`, or keep the dates with `timezone: UTC`"
    )
    if hours[-1] in _NEAR_MIDNIGHTS and (says_utc or has_summer_time):
        pairs = zip(days, clocks, strict=True)
        later = [day + datetime.timedelta(bool(clock and clock.hour)) for day, clock in pairs]
        text = (
            f"the times are read as local midnights in UTC, so `{example}` is {later[0]}. {remedy}"
        )
        return _Dates(later, "day", (Remark(text),))
    is_noon = times == {datetime.time(12, tzinfo=datetime.UTC)}
    if hours[-1] in _NEAR_MIDNIGHTS or (hours[-1] in _FAR_MIDNIGHTS and says_utc and not is_noon):
        text = f"`{example}` is read as {days[0]}, but may be a local midnight in UTC. {remedy}"
        return _Dates(days, "day", (Remark(text, is_doubt=True),))
    return _Dates(days, "day")
