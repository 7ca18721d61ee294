"""The arguments of a back-test: its dates, the rows ahead, and the effort."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from seird.config.schema import read_integer
from seird.errors import ConfigError, blamed_on
from seird.inference.study import study_of
from seird.plan.hindsight import Moment, later, read_moment

MAX_DATES, MAX_AHEAD = 2000, 366
WEEK = 7


def _listed(at: Any) -> list[Moment]:
    several = at.split(",") if isinstance(at, str) else at if isinstance(at, Iterable) else [at]
    return [read_moment(each) for each in several]


def _spaced(first: Any, last: Any, every: Any) -> list[Moment]:
    start, end, step = read_moment(first), read_moment(last), read_integer(every)
    if step < 1 or type(start) is not type(end):
        raise ValueError("needs a `to` of its own sort, and an `every` of 1 or more")
    each = (later(start, step * number) for number in range(MAX_DATES + 1))
    return list(itertools.takewhile(lambda moment: moment <= end, each))  # type: ignore[operator]


def list_moments(
    at: Any = None, first: Any = None, last: Any = None, every: Any = None
) -> list[Moment]:
    """The dates or times of a back-test, in order: those under `at`, or else evenly spaced ones."""
    if (at is None) == (first is None) or (first is None) != (last is None):
        raise ConfigError("a back-test needs its dates: either `at`, or both `from` and `to`")
    if at is not None and every is not None:
        raise ConfigError("`every` goes with `from` and `to`, and not with `at`")
    with blamed_on("at" if first is None else "from"):
        moments = _listed(at) if first is None else _spaced(first, last, every or WEEK)
        if len(set(map(type, moments))) != 1 or len(moments) > MAX_DATES:
            raise ValueError(f"needs from 1 to {MAX_DATES:,} dates, or else as many times")
    return sorted(set(moments))


class Arguments(NamedTuple):
    """Those of a back-test, once they are checked."""

    at: Sequence[Moment]
    ahead: int
    effort: float


def check_arguments(moments: Sequence[Moment], ahead: Any, effort: Any) -> Arguments:
    """Raises `ConfigError` for one that is out of range."""
    with blamed_on("ahead"):
        if not 1 <= (rows := read_integer(ahead)) <= MAX_AHEAD:
            raise ValueError(f"must be from 1 to {MAX_AHEAD} rows")
    return Arguments(tuple(moments), rows, study_of("fit", effort).effort)
