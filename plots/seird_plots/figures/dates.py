"""Dates along an axis that counts steps, so that limits and marks are still given in steps."""

import datetime
from collections.abc import Sequence
from typing import Any

from matplotlib import dates
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, Locator

from seird_plots.wording import MONTHS, date_of

_LONG_DAYS = 140  # Beyond this span, ticks are months apart.
_DAYS = [(dates.DayLocator, {"interval": days}) for days in (1, 2)]
_WEEKS = [(dates.DayLocator, {"bymonthday": days}) for days in ((1, 8, 15, 22), (1, 15))]
_MONTHS = [(dates.MonthLocator, {"bymonth": range(1, 13, n)}) for n in (1, 2, 3, 6)]
_YEARS = [(dates.YearLocator, {"base": years}) for years in (1, 2, 5, 10, 20, 50, 100, 500)]
# Each with about the days between its ticks.
_RULES: list[tuple[float, tuple[Any, dict[str, Any]]]] = list(
    zip(
        [1, 2, 7.6, 15, 30, 61, 91, 183, *(365 * rule["base"] for _, rule in _YEARS)],
        [*_DAYS, *_WEEKS, *_MONTHS, *_YEARS],
        strict=True,
    )
)


def show_dates(axis: Axis, start: datetime.date) -> None:
    """Give an axis that counts steps from `start` its ticks at round dates."""
    axis.set_major_locator(_RoundDates(start))
    axis.set_major_formatter(_DateLabels(start))


class _RoundDates(Locator):
    """Puts ticks at days, weeks, months or years, as many as there is room for."""

    def __init__(self, start: datetime.date) -> None:
        self._origin = dates.date2num(start)

    def __call__(self) -> Sequence[float]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        room = 0.9 if high - low > _LONG_DAYS else 0.65  # A day makes a label wider.
        least = (high - low) / min(max(axis.get_tick_space() * room, 4), 9)
        locator, rule = next((rule for days, rule in _RULES if days >= least), _YEARS[-1])
        ends = dates.num2date([self._origin + low, self._origin + high])
        ticks = locator(**rule).tick_values(*ends) - self._origin
        return [tick for tick in ticks if low <= tick <= high]


class _DateLabels(Formatter):
    """Writes dates as short as the ticks allow, with the year below wherever it is new."""

    def __init__(self, start: datetime.date) -> None:
        self._start = start

    def __call__(self, x: float, pos: int | None = None) -> str:
        return date_of(x, self._start)

    def format_ticks(self, values: list[float]) -> list[str]:
        days = [self._start + datetime.timedelta(round(value)) for value in values]
        if len(days) > 1 and all((day.month, day.day) == (1, 1) for day in days):
            return [str(day.year) for day in days]
        monthly = all(day.day == 1 for day in days)
        return [
            ("" if monthly else f"{day.day} ")
            + MONTHS[day.month - 1]
            + ("" if before and before.year == day.year else f"\n{day.year}")
            for before, day in zip([None, *days], days, strict=False)
        ]
