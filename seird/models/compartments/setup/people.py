"""How many people there are, and where they start."""

import numpy as np

from seird.ages.demography import Demography
from seird.ages.sources import describe_people
from seird.config.schema import read_number
from seird.disease.declaration import check_known
from seird.errors import ParameterError
from seird.kernels.random import generator
from seird.models.compartments.engine.drawing import share_out
from seird.models.compartments.parameters import MAX_PEOPLE, CompartmentParameters


def demography_of(params: CompartmentParameters) -> Demography:
    return describe_people(params.country, params.ages, params.contacts, params.age_bands)


def count_people(params: CompartmentParameters, demography: Demography) -> int:
    if params.population is not None:
        return params.population
    if demography.total is None:
        why = "`ages` holds only shares" if demography.has_ages else "there are no `ages` to sum"
        raise ParameterError("population", f"needs a number of people, as {why}")
    if demography.total > MAX_PEOPLE:
        raise ParameterError("ages", f"holds more than {MAX_PEOPLE:,} people. Give `population`")
    return round(demography.total)


def count_first_cases(params: CompartmentParameters, total: int) -> dict[str, float]:
    """The people who do not start in the first compartment."""
    first, numbers = params.compartments[0], {}
    for name, given in params.initial.items():
        check_known(name, params.compartments, ("initial", name))
        number = total * read_number(given) if isinstance(given, str) else given
        numbers[name] = number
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
    if not params.stochastic:
        return numbers
    # Rounding the running sum keeps shares that make 100% from making more.
    ends = [0, *(round(end) for end in np.cumsum(list(numbers.values())).tolist())]
    return {name: ends[at + 1] - ends[at] for at, name in enumerate(numbers)}


def place_people(params: CompartmentParameters, demography: Demography, seed: int) -> np.ndarray:
    """(compartment, band). Where a band's share of the cases is not whole, the seed decides."""
    total = count_people(params, demography)
    cases = {name: number for name, number in count_first_cases(params, total).items() if number}
    people = np.zeros((len(params.compartments), len(demography.edges)))
    rows = [params.compartments.index(name) for name in cases]
    if len(demography.edges) == 1:
        people[[0, *rows], 0] = max(total - sum(cases.values()), 0), *cases.values()
        return people
    if params.stochastic:
        people[0] = share_out(total, demography.shares, 0.5)
        offsets = generator(seed).random(len(rows))
        for row, number, offset in zip(rows, cases.values(), offsets, strict=True):
            people[row] = share_out(round(number), people[0], offset)
            people[0] -= people[row]
        return people
    sizes = total * demography.shares
    sizes = np.where(np.abs(sizes - sizes.round()) < 1e-13 * sizes, sizes.round(), sizes)
    people[rows] = np.outer(list(cases.values()), sizes / total)
    people[0] = np.maximum(sizes - people.sum(axis=0), 0)
    return people
