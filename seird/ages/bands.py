"""Age bands: how people write them, and how they lie over the single years."""

import itertools
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from seird.errors import describe

OLDEST = 120
YEARS = np.arange(OLDEST + 1)
_LIFESPAN = 100

_UNIT = re.compile(r"(?<![a-z])(?:age[ds]?|years?|yrs?|old|of)(?![a-z])_?|(?<=\d)y\b|\by(?=\d)|\s")
_FORMS: dict[re.Pattern[str], Callable[..., tuple[int, int | None]]] = {
    re.compile(r"(\d+)(?:\.0*)?"): lambda low: (low, None),
    re.compile(r"(\d+)(?:\+|plus|(?:and|or|&)(?:over|older|above|more|up))"): lambda low: (
        low,
        None,
    ),
    re.compile(r"(?:>=|≥)(\d+)"): lambda low: (low, None),
    re.compile(r"\[(\d+),inf[)\]]"): lambda low: (low, None),
    re.compile(r"(\d+)(?:[-–—_]|to)(\d+)"): lambda low, last: (low, last + 1),
    re.compile(r"\[(\d+),(\d+)\)"): lambda low, end: (low, end),
    re.compile(r"(?:<|under)(\d+)"): lambda end: (0, end),
}


class Band(NamedTuple):
    """An age band in whole years."""

    low: int
    end: int | None  # The first age past it. None where the label does not say.


def read_band(label: Any) -> Band:
    """The band of a label such as `20`, `20-29`, `[20,30)` or `80+`."""
    text = _UNIT.sub("", str(label).lower())
    for form, edges in _FORMS.items():
        if len(text) < 40 and (match := form.fullmatch(text)):
            band = Band(*edges(*map(int, match.groups())))
            if band.low <= OLDEST and (band.end is None or band.end > band.low):
                return band
    raise ValueError(
        f"{describe(label)} is no age from 0 to {OLDEST}. "
        "Write whole years, as `20`, `20-29` or `80+`"
    )


def check_follows(before: Band, band: Band) -> None:
    """Raise `ValueError` unless a band begins where the one before it ends."""
    if band.low == before.low:
        raise ValueError(f"the age {band.low} is there twice. Keep one")
    if band.low < before.low:
        raise ValueError(f"{band.low} comes after {before.low}. List the ages from the youngest up")
    if before.end not in (None, band.low):
        raise ValueError(
            f"this band starts at {band.low}, but the one before ends with {(before.end or 0) - 1}."
            " Bands must neither overlap nor leave a gap"
        )


def label_bands(edges: Sequence[int]) -> tuple[str, ...]:
    """The labels of the bands with these lower edges, such as `0-19` and `65+`."""
    closed = (
        f"{low}-{end - 1}" if end > low + 1 else str(low) for low, end in itertools.pairwise(edges)
    )
    return (*closed, f"{edges[-1]}+")


def band_of_years(edges: Sequence[int]) -> np.ndarray:
    """For each year of age, its band. Years below the first edge count to the first."""
    return np.maximum(np.searchsorted(edges, YEARS, side="right") - 1, 0)


def spread_over_years(bands: Sequence[Band], people: Sequence[float] | np.ndarray) -> np.ndarray:
    """The people at each year of age. The open band thins out to none at age 100."""
    years = np.zeros(len(YEARS))
    ends = [*(band.low for band in bands[1:]), bands[-1].end]
    for (low, _), end, number in zip(bands, ends, people, strict=True):
        if end is None:
            shape = np.maximum(max(_LIFESPAN, low + 1) - YEARS[low:], 0)
        else:
            shape = YEARS[low:] < end
        years[low:] += number * (shape / shape.sum())
    return years
