"""R0 by the next-generation matrix, and the weights of cases that give Rt.

Stages play no part here: they change neither the mean stay nor the way out.
"""

import math
from typing import NamedTuple

import numpy as np

from seird.ages.demography import Demography
from seird.errors import Key, ParameterError
from seird.files.caching import RECENT, cached_by_identity
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.setup.declaration import Arrow, Declaration, declare
from seird.models.compartments.setup.people import demography_of
from seird.models.compartments.setup.rates import Rates, evaluate_rates
from seird.models.compartments.setup.wiring import wire

# A way out for everybody, too slow to matter, so that an endless stay is merely a very long one.
_LEAK = 1e-13
_ENDLESS = 1e10


class Course(NamedTuple):
    """What a case goes through. The compartments are the declaration's carriers."""

    position: dict[str | None, int]
    stays: np.ndarray  # (band, start, compartment): the mean time spent there
    weights: dict[int, np.ndarray]  # By transition, (band, compartment): what stands under `by`


@cached_by_identity(RECENT)
def follow_cases(declaration: Declaration, rates: Rates) -> Course:
    position: dict[str | None, int] = {name: at for at, name in enumerate(declaration.carriers)}
    size, num_bands = len(position), rates.transitions.shape[1]
    leaving = np.zeros((num_bands, size, size)) + _LEAK * np.eye(size)
    for source, target, at, infects in declaration.arrows:
        if source in position and not infects:
            # In proportion too, or rounding would lose the leak beside a high rate.
            leaving[:, position[source], position[source]] += rates.transitions[at] * (1 + 1e-15)
            if target in position:
                leaving[:, position[source], position[target]] -= rates.transitions[at]
    weights = {}
    for at, rows in wire(declaration).infections:
        weights[at] = np.zeros((num_bands, size))
        columns = [position[name] for name in declaration.transitions[at].by or ()]
        weights[at][:, columns] = rates.weights[rows].T
    return Course(position, np.linalg.inv(leaving), weights)


def reproduction_number(params: CompartmentParameters) -> float:
    declaration, demography = declare(params), demography_of(params)
    first = declaration.compartments[0]
    arrows = [arrow for arrow in declaration.infections if arrow.source == first]
    if not arrows:
        raise ParameterError(
            "transitions",
            f"have no infection out of `{first}`, so there is no R0. "
            "Name the contagious under `by`, and list the susceptible first in `compartments`",
        )
    rates = evaluate_rates(params, demography)
    course, contacts = follow_cases(declaration, rates), demography.contacts(params.settings)
    arrows = [arrow for arrow in arrows if arrow.target in course.position]

    def largest_eigenvalue(stays: np.ndarray) -> float:
        return _largest_eigenvalue(arrows, rates, course._replace(stays=stays), contacts)

    if not (arrows and params.transmissibility):
        return 0.0
    number = largest_eigenvalue(course.stays)
    if course.stays.max() > _ENDLESS:
        cut_short = largest_eigenvalue(np.minimum(course.stays, _ENDLESS))
        number = math.inf if number > 1.01 * cut_short else number
    return params.transmissibility * number


def _largest_eigenvalue(
    arrows: list[Arrow], rates: Rates, course: Course, contacts: np.ndarray
) -> float:
    """Of the matrix of new cases by way of infection and band, for each case by the same.

    It is taken per head of each band, which drops the bands' sizes and keeps the eigenvalues.
    """
    starts = course.stays[:, [course.position[arrow.target] for arrow in arrows]]
    weights = np.array([course.weights[arrow.transition] for arrow in arrows])
    doses = np.einsum("jbk,bik->jib", weights, starts)
    risks = rates.transitions[[arrow.transition for arrow in arrows]]
    size = len(arrows) * len(contacts)
    matrix = np.einsum("ja,ab,jib->jaib", risks, contacts, doses).reshape(size, size)
    return float(np.abs(np.linalg.eigvals(matrix)).max() if size > 1 else matrix[0, 0])


@cached_by_identity(RECENT)
def weigh_cases(declaration: Declaration, rates: Rates) -> np.ndarray:
    """(compartment, band): present infectiousness over a case's lifetime total.

    That total is the mean over the kinds of case that pass through the compartment, so that a
    second strain, or milder cases among the vaccinated, are measured against their own.
    """
    result = np.zeros((len(declaration.compartments), rates.transitions.shape[1]))
    if not declaration.infections:
        return result
    course = follow_cases(declaration, rates)
    # Only proportions count, and a rate of 0 still has them.
    strength = rates.transitions.mean(axis=1) + 1e-30
    of_the_first, of_anybody = np.zeros((2, *course.stays.shape[:2]))
    kinds: dict[object, list[Arrow]] = {}
    for arrow in declaration.infections:
        part = strength[arrow.transition] * course.weights[arrow.transition]
        of_anybody += part
        of_the_first += part * (arrow.source == declaration.compartments[0])
        if arrow.target in course.position:
            by = frozenset(declaration.transitions[arrow.transition].by or ())
            kinds.setdefault((arrow.source, by), []).append(arrow)
    infectiousness = np.where(of_the_first, of_the_first, of_anybody)

    # Whom no infection leads to is a kind of their own.
    visits = np.full(infectiousness.shape, 1e-200)
    totals = visits * np.einsum("bik,bk->bi", course.stays, infectiousness)
    for arrows in kinds.values():
        shares = strength[[arrow.transition for arrow in arrows]]
        starts = course.stays[:, [course.position[arrow.target] for arrow in arrows]]
        stays = shares / shares.sum() @ starts
        visits += shares.sum() * stays
        totals += shares.sum() * stays * (stays * infectiousness).sum(axis=1, keepdims=True)
    weights = infectiousness * visits / np.where(totals > 0, totals, np.inf)
    rows = [declaration.compartments.index(name) for name in declaration.carriers]
    result[rows] = np.where(weights > 1 / _ENDLESS, weights, 0).T
    return result


def scales_transmission(key: Key, params: CompartmentParameters) -> bool:
    """Whether doubling the key multiplies all infection alike, and changes nothing else."""
    declaration, demography = declare(params), demography_of(params)
    if key[0] == "settings":
        return len(demography.settings) == 1
    if key[0] == "transitions":
        return key[2:] == ("rate",) and {a.transition for a in declaration.infections} == {key[1]}
    if (
        len(key) != 2
        or key[0] != "parameters"
        or type(params.parameters.get(str(key[1]))) is not float
    ):
        return False
    try:
        before, after = (_split(params.scaled_by({key: f}), demography) for f in (1, 2))
    except ParameterError:
        return False
    factor = after[0].sum() / (before[0].sum() or math.inf)
    alike = np.allclose(after[0], factor * before[0], atol=0) and factor not in (0, 1)
    return bool(alike and np.array_equal(before[1], after[1]))


def _split(params: CompartmentParameters, demography: Demography) -> tuple[np.ndarray, np.ndarray]:
    """Each infection's rates times its weights, and the rates of all else."""
    rates, infections = evaluate_rates(params, demography), wire(declare(params)).infections
    products = [np.outer(rates.transitions[at], rates.weights[rows]) for at, rows in infections]
    others = np.delete(rates.transitions, [at for at, _ in infections], axis=0)
    return np.concatenate([[], *(product.ravel() for product in products)]), others
