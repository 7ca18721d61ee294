"""R0 by the next-generation matrix, and the weights of cases that give Rt.

Stages play no part here: they change neither the mean stay nor the way out.
"""

import math
from typing import NamedTuple

import numpy as np

from seird.ages.demography import Demography
from seird.disease.declaration import Arrow, Declaration, declare
from seird.disease.keys import DiseaseKeys
from seird.disease.rates import Rates, evaluate_rates
from seird.disease.wiring import wire
from seird.errors import ParameterError
from seird.files.caching import RECENT, cached_by_identity

# A way out for everybody, too slow to matter, so that an endless stay is merely a very long one.
_LEAK = 1e-13
_ENDLESS = 1e10


class CaseHistory(NamedTuple):
    """What a case goes through. The compartments are the declaration's carriers."""

    position: dict[str | None, int]
    stays: np.ndarray  # (band, start, compartment): the mean time spent there
    weights: dict[int, np.ndarray]  # By transition, (band, compartment): what stands under `by`


@cached_by_identity(RECENT)
def follow_cases(declaration: Declaration, rates: Rates) -> CaseHistory:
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
    return CaseHistory(position, np.linalg.inv(leaving), weights)


def reproduction_number(params: DiseaseKeys, demography: Demography, contacts: np.ndarray) -> float:
    declaration = declare(params)
    first = declaration.compartments[0]
    arrows = [arrow for arrow in declaration.infections if arrow.source == first]
    if not arrows:
        raise ParameterError(
            "transitions",
            f"have no infection out of `{first}`, so there is no R0. "
            "Name the contagious under `by`, and list the susceptible first in `compartments`",
        )
    rates = evaluate_rates(params, demography)
    history = follow_cases(declaration, rates)
    arrows = [arrow for arrow in arrows if arrow.target in history.position]

    def largest_eigenvalue(stays: np.ndarray) -> float:
        return _largest_eigenvalue(arrows, rates, history._replace(stays=stays), contacts)

    if not (arrows and params.transmissibility):
        return 0.0
    number = largest_eigenvalue(history.stays)
    if history.stays.max() > _ENDLESS:
        cut_short = largest_eigenvalue(np.minimum(history.stays, _ENDLESS))
        number = math.inf if number > 1.01 * cut_short else number
    return params.transmissibility * number


def _largest_eigenvalue(
    arrows: list[Arrow], rates: Rates, history: CaseHistory, contacts: np.ndarray
) -> float:
    """Of the matrix of new cases by way of infection and band, for each case by the same.

    It is taken per head of each band, which drops the bands' sizes and keeps the eigenvalues.
    """
    starts = history.stays[:, [history.position[arrow.target] for arrow in arrows]]
    weights = np.array([history.weights[arrow.transition] for arrow in arrows])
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
    history = follow_cases(declaration, rates)
    # Only proportions count, and a rate of 0 still has them.
    strength = rates.transitions.mean(axis=1) + 1e-30
    of_the_first, of_anybody = np.zeros((2, *history.stays.shape[:2]))
    kinds: dict[object, list[Arrow]] = {}
    for arrow in declaration.infections:
        part = strength[arrow.transition] * history.weights[arrow.transition]
        of_anybody += part
        of_the_first += part * (arrow.source == declaration.compartments[0])
        if arrow.target in history.position:
            by = frozenset(declaration.transitions[arrow.transition].by or ())
            kinds.setdefault((arrow.source, by), []).append(arrow)
    infectiousness = np.where(of_the_first, of_the_first, of_anybody)

    # Whom no infection leads to is a kind of their own.
    visits = np.full(infectiousness.shape, 1e-200)
    totals = visits * np.einsum("bik,bk->bi", history.stays, infectiousness)
    for arrows in kinds.values():
        shares = strength[[arrow.transition for arrow in arrows]]
        starts = history.stays[:, [history.position[arrow.target] for arrow in arrows]]
        stays = shares / shares.sum() @ starts
        visits += shares.sum() * stays
        totals += shares.sum() * stays * (stays * infectiousness).sum(axis=1, keepdims=True)
    weights = infectiousness * visits / np.where(totals > 0, totals, np.inf)
    rows = [declaration.compartments.index(name) for name in declaration.carriers]
    result[rows] = np.where(weights > 1 / _ENDLESS, weights, 0).T
    return result
