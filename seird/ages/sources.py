"""From the keys `country`, `ages`, `contacts` and `age_bands` to a `Demography`."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from seird.ages.bands import YEARS, Band, read_band, spread_over_years
from seird.ages.countries import load_country
from seird.ages.demography import Demography, check_covers, count_meetings
from seird.ages.keys import MAX_BANDS
from seird.ages.tables import five_year_edges, read_ages, read_contacts
from seird.config.table_file import TableFile
from seird.errors import ParameterError, blamed_on, notice
from seird.files.caching import cached

DEFAULT_EDGES = tuple(range(0, 90, 10))
_SHARES_UP_TO = 1.05

Banded = tuple[Sequence[int], np.ndarray]  # A matrix with its lower edges.


def describe_people(
    country: str | None, ages: Any, contacts: Any, age_bands: Sequence[int] | None
) -> Demography:
    """`ages` and `contacts` take the place of the country's. Raises `ParameterError`."""
    matrices = tuple((name, _frozen(matrix)) for name, matrix in (contacts or {}).items())
    return _describe(country, _frozen(ages), matrices, tuple(age_bands or ()))


def _frozen(spec: Any) -> Hashable:
    if isinstance(spec, TableFile):
        return spec.stamp()
    if isinstance(spec, dict):
        return tuple(spec.items())
    return spec and tuple(map(tuple, spec))


def _file_in(frozen: Any) -> TableFile | None:
    return frozen[-1] if frozen and isinstance(frozen[-1], TableFile) else None


@cached(16)
def _describe(country: str | None, ages: Any, contacts: Any, edges: tuple[int, ...]) -> Demography:
    people, shipped = load_country(country) if country else (np.ones(1), {})
    bands = [Band(year, None) for year in range(len(people))]
    inline: tuple[int, ...] = ()
    if file := _file_in(ages):
        with blamed_on("ages"):
            bands, people = read_ages(file)
    elif ages:
        bands = [read_band(label) for label, _ in ages]
        people, inline = np.array([number for _, number in ages]), tuple(b.low for b in bands)
    has_ages = bool(country or ages)
    if edges and not has_ages:
        raise ParameterError("age_bands", "needs ages. Give `country` or `ages`")
    edges = edges or inline or (DEFAULT_EDGES if has_ages else (0,))
    if len(edges) > MAX_BANDS:
        raise ParameterError("ages", f"has more than {MAX_BANDS} bands. Give fewer in `age_bands`")
    years = spread_over_years(bands, people / people.sum())
    check_covers(edges, years, "age_bands")
    if bands[-1].end is None and edges[-1] > bands[-1].low:
        notice(
            f"The ages end with the open band {bands[-1].low}+, which the band from {edges[-1]} "
            "cuts. Its people are taken to thin out evenly up to age 100. "
            f"Give finer `ages`, or `age_bands` that end at {bands[-1].low}"
        )
    matrices: dict[str, Banded] = {name: (range(len(m)), m) for name, m in shipped.items()}
    if contacts:
        matrices = _read_matrices(contacts, [inline, edges], has_ages)
    meetings = np.zeros((len(matrices), len(YEARS), len(YEARS)))
    for at, (name, (own_edges, matrix)) in enumerate(matrices.items()):
        check_covers(own_edges, years, "contacts", name)
        meetings[at] = count_meetings(years, own_edges, matrix)
    total = float(people.sum()) if people.sum() > _SHARES_UP_TO else None
    return Demography(edges, years, tuple(matrices), meetings, total, has_ages)


def _read_matrices(
    contacts: Any, bandings: list[tuple[int, ...]], has_ages: bool
) -> dict[str, Banded]:
    matrices: dict[str, Banded] = {}
    unlabelled = []
    for name, spec in contacts:
        with blamed_on("contacts", name):
            file = _file_in(spec)
            edges, matrix = read_contacts(file) if file else (None, np.array(spec))
            if len(matrix) > 1 and not has_ages:
                raise ValueError("needs to know the people in its bands. Give `ages` or `country`")
            if file and edges is None:
                edges = five_year_edges(len(matrix))
                unlabelled.append(f"{file.file.name} (0 to {edges[-1]}+)")
            matrices[name] = edges or _edges_of_inline(len(matrix), bandings), matrix
    if unlabelled:
        notice(
            f"Contacts without labels are read in bands of five years: {', '.join(unlabelled)}. "
            "If they have other bands, label the rows or columns, as `0-17`, `18-64`, `65+`"
        )
    return matrices


def _edges_of_inline(size: int, bandings: list[tuple[int, ...]]) -> tuple[int, ...]:
    """Those of inline `ages`, or else those that are simulated. One number holds for all ages."""
    for edges in (*bandings, (0,)):
        if len(edges) == size:
            return edges
    edges = bandings[0] or bandings[1]
    raise ValueError(
        f"has {size} rows, but there are {len(edges)} bands, from {', '.join(map(str, edges))}. "
        "Give a row and a column for each, or name the matrix's bands in `age_bands`"
    )
