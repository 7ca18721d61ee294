"""`as_of`: rows that are published again and again, and how complete the newest ones are."""

from typing import NamedTuple

import numpy as np

from seird.config.dates import name_time
from seird.config.series.parts import number_parts
from seird.config.series.rows import Rows
from seird.config.series.source import Query

_RECENT_RELEASES = 15
_LONGEST_REVISION = 28  # Steps.
_PRIOR_COUNT = 10  # So many more cases that were not revised keep a few from deciding.
_SETTLED = 0.005


class Completeness(NamedTuple):
    """Of the newest row, the one before it, and so on."""

    shares: tuple[float, ...] = ()
    doubts: tuple[float, ...] = ()  # The variance of each one's logarithm.


def newest_versions(rows: Rows, query: Query) -> tuple[Rows, Completeness]:
    """Each row as it was last published, and what its earlier versions tell of the newest ones."""
    assert rows.versions is not None
    times, time_of = np.unique(rows.times.steps, return_inverse=True)
    releases, release_of = np.unique(rows.versions, return_inverse=True)
    places = release_of * len(times) + time_of
    parts = number_parts(rows, places) if query.keys.sum else np.zeros(len(places), int)
    cells = places * (1 if parts is None else parts.max() + 1) + (0 if parts is None else parts)
    for again in np.setdiff1d(np.arange(len(cells)), np.unique(cells, return_index=True)[1])[:1]:
        when, as_of = (name_time(t[again], query.start) for t in (rows.times.steps, rows.versions))
        remedy = (
            "Choose rows with `where`"
            if query.keys.sum
            else "Choose rows with `where`, or add them up with `sum: true`"
        )
        raise rows.blame(again, f"a second row for {when} as of {as_of}. {remedy}")
    assert parts is not None
    latest = np.full((len(releases), len(times), parts.max() + 1), -1)
    latest[release_of, time_of, parts] = np.arange(len(parts))
    for release in range(1, len(releases)):
        latest[release] = np.where(latest[release] < 0, latest[release - 1], latest[release])
    published = np.where(latest < 0, 0, rows.values[latest]).sum(axis=2)
    published[(latest < 0).all(axis=2)] = np.nan
    if query.keys.cumulative:
        published = np.diff(published, prepend=np.nan)
    spacing = int(np.median(np.diff(times))) if times[1:].size else 1
    newest = rows.select(np.sort(latest[-1][latest[-1] >= 0]))
    return newest, _learn(published, _LONGEST_REVISION // max(spacing, 1) + 1)


def _learn(published: np.ndarray, num_lags: int) -> Completeness:
    """The chain ladder of Mack (1993), over counts as (release, time).

    From one release to the next, rows of the same age grow by the same factor.
    """
    known = ~np.isnan(published)
    newest = np.where(known, np.arange(known.shape[1]), -1).max(axis=1)
    advances = np.diff(newest)
    if not (advances > 0).any():
        return Completeness()
    usual = int(np.bincount(advances[advances > 0]).argmax())
    pairs = np.flatnonzero(advances == usual)[-_RECENT_RELEASES:]
    shares, doubts = np.ones(num_lags + usual), np.zeros(num_lags + usual)
    for lag in reversed(range(num_lags)):
        first = pairs[newest[pairs] >= lag]
        old, new = (published[release, newest[first] - lag] for release in (first, first + 1))
        old, new = (counts[(old >= 0) & (new >= 0)] for counts in (old, new))
        growth = (new.sum() + _PRIOR_COUNT) / (old.sum() + _PRIOR_COUNT)
        misses = np.log((new + 1) / (growth * old + 1)) ** 2
        shares[lag] = shares[lag + usual] / growth
        doubts[lag] = doubts[lag + usual] + misses @ new / (new.sum() + _PRIOR_COUNT)
    unsettled = np.flatnonzero((np.abs(shares - 1) > _SETTLED) | (doubts > _SETTLED**2))
    length = unsettled.max(initial=0) + 1
    return Completeness(tuple(shares[:length].tolist()), tuple(doubts[:length].tolist()))
