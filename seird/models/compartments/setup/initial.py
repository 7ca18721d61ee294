"""Where people start: the key `initial`, as people in slots."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from seird.ages.bands import YEARS, read_band
from seird.config.schema import read_number
from seird.disease.declaration import Declaration, check_known, declare
from seird.disease.stratified import AGE, DEFAULT, REGION, Stratified, check_names
from seird.disease.wiring import list_entrances, wire
from seird.errors import Key, ParameterError, blamed_on
from seird.files.caching import RECENT, cached_by_identity
from seird.kernels.random import generator
from seird.models.compartments.engine.drawing import share_out
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.setup.people import People


class Placement(NamedTuple):
    """So many people of some regions and ages start in a compartment, or with a value."""

    name: str
    number: float
    regions: np.ndarray | None = None  # None, if it speaks of everybody.
    among: np.ndarray | None = None  # (those regions, band): the people of whom it speaks


def count_first_cases(params: CompartmentParameters, people: People) -> dict[str, float]:
    """The people who start in each compartment, and with each value, but the first."""
    numbers: dict[str, float] = {}
    for placements in _placements_of(params, people):
        for name, number, *_ in placements:
            numbers[name] = numbers.get(name, 0) + number
    return numbers


@cached_by_identity(1)
def _placements_of(params: CompartmentParameters, people: People) -> list[list[Placement]]:
    return _list_placements(declare(params), params.initial, people, params.stochastic)


@cached_by_identity(RECENT)
def _list_placements(
    declaration: Declaration, initial: dict[str, Any], people: People, whole: bool
) -> list[list[Placement]]:
    """Those of the compartments, and then those of each trait."""
    for name in initial:
        check_known(name, declaration, ("initial", name), or_value=True)
    lists = []
    for names in (declaration.compartments, *declaration.traits.values()):
        given = {name: value for name, value in initial.items() if name in names}
        plain = {name: value for name, value in given.items() if not isinstance(value, Stratified)}
        placements = _place_anywhere(plain, names[0], people.total, whole)
        for name in (name for name in given if name not in plain):
            with blamed_on("initial", name):
                if name == names[0]:
                    raise ValueError("takes everybody who starts nowhere else. Leave it out")
                everywhere = np.arange(people.shape[0])
                parts = _place(name, given[name], people, everywhere, np.ones(len(YEARS), bool))
                placements += [p._replace(number=round(p.number)) if whole else p for p in parts]
        if len(plain) < len(given):
            _check_room(placements, people, whole)
        lists.append(placements)
    return lists


def _place_anywhere(given: dict[str, Any], first: str, total: int, whole: bool) -> list[Placement]:
    numbers = {n: total * read_number(v) if isinstance(v, str) else v for n, v in given.items()}
    placed = sum(numbers.values())
    if placed > total * (1 + 1e-14) or (first in numbers and round(placed) != total):
        remedy = "Lower them, or raise `population`"
        if first in numbers:
            remedy = (
                f"Set `population`, and leave out `{first}`, which takes everybody else. If the "
                "susceptible are others, name them first in `compartments`"
            )
        problem = f"places {placed:,.0f} people, but the population is {total:,}. {remedy}"
        raise ParameterError("initial", problem)
    numbers.pop(first, None)
    if not whole:
        return list(map(Placement, numbers, numbers.values()))
    # Rounding the running sum keeps shares that make 100% from making more.
    ends = [0, *(round(end) for end in np.cumsum(list(numbers.values())).tolist())]
    return [Placement(name, ends[at + 1] - ends[at]) for at, name in enumerate(numbers)]


def _place(
    name: str, value: Any, people: People, regions: np.ndarray, years: np.ndarray
) -> Iterator[Placement]:
    """The placements of a value that holds for some regions and years of age."""
    if isinstance(value, Stratified):
        for key, part, some_regions, some_years in _split(value, people, regions, years):
            with blamed_on(*key):
                yield from _place(name, part, people, some_regions, some_years)
        return
    shares = (people.years[regions] * years) @ people.demography.membership.T
    among = people.by_region[regions, np.newaxis] * shares
    number = among.sum() * read_number(value) if isinstance(value, str) else value
    if number > among.sum() * (1 + 1e-12):
        raise ValueError(f"places {number:,.0f} people, but there are {among.sum():,.0f}. Lower it")
    yield Placement(name, number, regions, among)


def _split(
    value: Stratified, people: People, regions: np.ndarray, years: np.ndarray
) -> Iterator[tuple[Key, Any, np.ndarray, np.ndarray]]:
    """Each part of a value with its key, regions and years. Whom no part names gets nothing."""
    if value.by == REGION:
        check_names(value, people.strata.positions)
        for at, region in enumerate(people.strata.regions):
            if (label := region if region in value.values else DEFAULT) in value.values:
                yield (value.key, label), value.values[label], np.array([at]), years
    elif value.by == "variant":
        raise ParameterError(
            (value.key,),
            "the first cases have the first variant. For another, add an intervention with "
            "`at: 0` and `expose: {people: 10, variant: …}`",
        )
    elif value.by != AGE:
        raise ParameterError(
            (value.key,),
            "the start may differ `by_age` and `by_region` alone. Within those, traits and "
            "compartments are independent",
        )
    elif not people.demography.has_ages:
        raise ParameterError((value.key,), "needs ages. Give `country` or `ages`")
    else:
        parts = np.searchsorted([read_band(label).low for label in value.values], YEARS, "right")
        for at, (label, part) in enumerate(value.values.items(), 1):
            yield (value.key, label), part, regions, parts == at


def _spread_evenly(placement: Placement, people: People) -> tuple[Any, np.ndarray]:
    """The regions of a placement, and its people there by band."""
    _, number, regions, among = placement
    if among is None:
        return slice(None), number * (people.sizes / people.total)
    return regions, number * (among / (among.sum() or 1))


def _check_room(placements: list[Placement], people: People, whole: bool) -> None:
    placed = np.zeros(people.shape)
    for placement in placements:
        regions, numbers = _spread_evenly(placement, people)
        placed[regions] += numbers
    rounding = len({placement.name for placement in placements}) if whole else 0
    for region, band in np.argwhere(placed > people.sizes * (1 + 1e-9) + rounding)[:1].tolist():
        where = f" in {people.strata.regions[region]}" if people.places else ""
        where += f" at ages {people.demography.labels[band]}" if people.shape[1] > 1 else ""
        raise ParameterError(
            "initial",
            f"places {placed[region, band]:,.0f} people{where}, where there are "
            f"{people.sizes[region, band]:,.0f}. Lower the numbers, which add up",
        )


def _distribute(
    names: Sequence[str],
    placements: list[Placement],
    people: People,
    rng: np.random.Generator | None,
) -> np.ndarray:
    """(name, stratum), in whole people if there is a generator."""
    numbers = np.zeros((len(names), *people.shape))
    placements = [placement for placement in placements if placement.number]
    if rng is None:
        for placement in placements:
            regions, placed = _spread_evenly(placement, people)
            numbers[names.index(placement.name), regions] += placed
        numbers[0] = np.maximum(people.sizes - numbers.sum(axis=0), 0)
        return numbers.reshape(len(names), -1)
    numbers[0] = people.whole_sizes
    for name, number, regions, among in placements:
        where = slice(None) if among is None else regions
        free = numbers[0, where]
        parts = share_out(number, (free if among is None else among).ravel(), rng.random())
        parts = np.minimum(parts.reshape(free.shape), free)
        numbers[names.index(name), where] += parts
        numbers[0, where] -= parts
    return numbers.reshape(len(names), -1)


def _cross(rows: np.ndarray, values: np.ndarray, rng: np.random.Generator | None) -> np.ndarray:
    """Split each row of people by the values of a trait, independently within each stratum."""
    parts, sizes = np.zeros((len(rows), *values.shape)), values.sum(axis=0)
    parts[:, 0] = rows
    for at, numbers in enumerate(values[1:], 1):
        if rng is None:
            parts[:, at] = rows * (numbers / np.where(sizes, sizes, 1))
        else:
            parts[:, at] = share_out(numbers, parts[:, 0], rng.random(len(numbers)))
        parts[:, 0] = np.maximum(parts[:, 0] - parts[:, at], 0)
    return parts.reshape(-1, rows.shape[1])


def _in_slots(declaration: Declaration, rows: np.ndarray) -> np.ndarray:
    slots = np.zeros((len(wire(declaration).alive), rows.shape[1]))
    slots[list_entrances(declaration)] = rows
    return slots


@cached_by_identity(1)
def _in_one_stratum(
    declaration: Declaration, placements: list[Placement], total: int
) -> np.ndarray:
    """Nothing is shared out there, so all seeds start alike."""
    rows = np.zeros((len(declaration.compartments), 1))
    for placement in placements:
        rows[declaration.compartments.index(placement.name)] += placement.number
    rows[0] = max(total - sum(placement.number for placement in placements), 0)
    return _in_slots(declaration, rows)


def place_people(params: CompartmentParameters, people: People, seed: int) -> np.ndarray:
    """(slot, stratum), at the start of each stay. Where a share is not whole, the seed decides."""
    declaration = declare(params)
    of_compartments, *of_traits = _placements_of(params, people)
    if people.shape == (1, 1) and not of_traits:
        return _in_one_stratum(declaration, of_compartments, people.total).copy()
    rng = generator(seed) if params.stochastic else None
    rows = _distribute(declaration.compartments, of_compartments, people, rng)
    for values, placements in zip(declaration.traits.values(), of_traits, strict=True):
        rows = _cross(rows, _distribute(values, placements, people, rng), rng)
    return _in_slots(declaration, rows)
