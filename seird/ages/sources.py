"""From the keys `country`, `ages`, `contacts` and `age_bands` to a `Demography`."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from seird.ages.age_table import SHARES_UP_TO, read_ages
from seird.ages.bands import YEARS, Band, band_of_years, read_band, spread_over_years
from seird.ages.countries import CountryChoice, load_country
from seird.ages.demography import Demography, check_covers, count_meetings
from seird.ages.keys import MAX_BANDS
from seird.ages.matrix_file import five_year_edges, read_contacts
from seird.config.table_file import TableFile
from seird.errors import ParameterError, blamed_on, notice
from seird.files.caching import cached, file_stamp

DEFAULT_EDGES = tuple(range(0, 90, 10))
_LOPSIDED = 0.05  # Of all contacts, the share that only one side reports.
_FAR_NEARER = 2.5

Banded = tuple[Sequence[int], np.ndarray]  # A matrix with its lower edges.


def describe_people(
    country: CountryChoice | None, ages: Any, contacts: Any, age_bands: Sequence[int] | None
) -> Demography:
    """The people that these keys describe. `ages` and `contacts` replace those of the country."""
    matrices = tuple((name, _frozen(matrix)) for name, matrix in (contacts or {}).items())
    version = country and country.file and file_stamp(country.file)
    return _describe(country, version, _frozen(ages), matrices, tuple(age_bands or ()))


def _frozen(spec: Any) -> Hashable:
    if isinstance(spec, TableFile):
        return spec.stamp()
    if isinstance(spec, dict):
        return tuple(spec.items())
    return spec and tuple(map(tuple, spec))


def _file_in(frozen: Any) -> Any:
    return frozen[-1] if frozen and isinstance(frozen[-1], TableFile) else None


@cached(16)
def _describe(
    country: CountryChoice | None, version: object, ages: Any, contacts: Any, edges: tuple[int, ...]
) -> Demography:
    bands, people = [Band(0, None)], np.ones(1)
    matrices: dict[str, Banded] = {}
    if country:
        with blamed_on("country"):
            figures = load_country(country)
        bands, people = [Band(low, None) for low in figures.age_edges], figures.people
        matrices = {name: (figures.contact_edges, m) for name, m in figures.contacts.items()}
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
    of_files = [tuple(band.low for band in bands) if ages else (), edges]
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
    if contacts:
        matrices = _read_matrices(contacts, [inline, edges], of_files, has_ages)
        _mention_transposed(contacts, matrices, years)
    meetings = np.zeros((len(matrices), len(YEARS), len(YEARS)))
    for at, (name, (own_edges, matrix)) in enumerate(matrices.items()):
        check_covers(own_edges, years, "contacts", name)
        meetings[at] = count_meetings(years, own_edges, matrix)
    total = float(people.sum()) if people.sum() > SHARES_UP_TO else None
    return Demography(edges, years, tuple(matrices), meetings, total, has_ages)


def _read_matrices(
    contacts: Any, of_inline: list[tuple[int, ...]], of_files: list[tuple[int, ...]], has_ages: bool
) -> dict[str, Banded]:
    """A matrix without labels takes the first of its list of bands that has its size."""
    matrices: dict[str, Banded] = {}
    unlabelled = []
    for name, spec in contacts:
        with blamed_on("contacts", name):
            file = _file_in(spec)
            edges, matrix = read_contacts(file) if file else (None, np.array(spec))
            if len(matrix) > 1 and not has_ages:
                raise ValueError("needs to know the people in its bands. Give `ages` or `country`")
            if file and edges is None:
                edges = next((list(own) for own in of_files if len(own) == len(matrix)), None)
            if file and edges is None:
                edges = five_year_edges(file, len(matrix))
                unlabelled.append(f"{file.file.name} (0 to {edges[-1]}+)")
            matrix = matrix.T if file and file.transposed else matrix
            matrices[name] = edges or _edges_of_inline(len(matrix), of_inline), matrix
    if unlabelled:
        notice(
            f"Contacts without labels are read in bands of five years: {', '.join(unlabelled)}. "
            "If they have other bands, label the rows or columns, as `0-17`, `18-64`, `65+`"
        )
    return matrices


def _one_sided_share(matrix: np.ndarray, people: np.ndarray) -> float:
    """How far a matrix is from reciprocal: 0 if `N_a C_ab` equals `N_b C_ba`, and at most 1."""
    totals = people[:, np.newaxis] * matrix
    return float(np.abs(totals - totals.T).sum() / (2 * totals.sum() or 1))


def _mention_transposed(contacts: Any, matrices: dict[str, Banded], years: np.ndarray) -> None:
    for name, spec in contacts:
        (edges, matrix), file = matrices[name], _file_in(spec)
        people = np.bincount(band_of_years(edges), years)
        given, turned = (_one_sided_share(each, people) for each in (matrix, matrix.T))
        if given > max(_LOPSIDED, _FAR_NEARER * turned) and not (
            file and file.transposed is not None
        ):
            remedy = "swap its rows and columns"
            if file:
                remedy = "write `transposed: true` beside its `file`, and else `transposed: false`"
            notice(
                f"The contacts `{file.file.name if file else name}` look transposed: {given:.0%} of"
                f" them are not returned, and only {turned:.0%} in their transpose. A row should"
                f" hold the contacts of one person of its age. If a column does, {remedy}"
            )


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
