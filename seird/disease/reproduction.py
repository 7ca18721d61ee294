"""R0 by the next-generation matrix, and the weights of cases that give Rt.

Stages play no part here: they change neither the mean stay nor the way out. A case is taken to
keep its traits while it lasts.
"""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from seird.disease.declaration import Arrow, Declaration, reachable
from seird.disease.rates import Rates
from seird.disease.wiring import list_infections
from seird.errors import ParameterError
from seird.files.caching import RECENT, cached_by_identity

# A way out for everybody, too slow to matter, so that an endless stay is merely a very long one.
_LEAK = 1e-13
_ENDLESS = 1e10


class CaseHistory(NamedTuple):
    """What a case goes through, for each column: a variant, profile, region and band of `Rates`.

    The compartments are the declaration's carriers.
    """

    position: dict[str | None, int]
    stays: np.ndarray  # (column, start, compartment): the mean time spent there
    weights: dict[int, np.ndarray]  # By transition, (column, compartment): what stands under `by`


def _by_column(table: np.ndarray) -> np.ndarray:
    return table.reshape(len(table), math.prod(table.shape[1:]))


@cached_by_identity(RECENT)
def follow_cases(declaration: Declaration, rates: Rates) -> CaseHistory:
    """The fundamental matrix of the chain among the carriers, and how contagious these are."""
    position: dict[str | None, int] = {name: at for at, name in enumerate(declaration.carriers)}
    transitions, size = _by_column(rates.transitions), len(position)
    leaving = np.zeros((transitions.shape[1], size, size)) + _LEAK * np.eye(size)
    for source, target, at, infects in declaration.arrows:
        if source in position and not infects:
            # In proportion too, or rounding would lose the leak beside a high rate.
            leaving[:, position[source], position[source]] += transitions[at] * (1 + 1e-15)
            if target in position:
                leaving[:, position[source], position[target]] -= transitions[at]
    weights = {}
    for at, rows in list_infections(declaration):
        weights[at] = np.zeros((len(leaving), size))
        columns = [position[name] for name in declaration.transitions[at].by or ()]
        weights[at][:, columns] = _by_column(rates.weights[rows]).T
    return CaseHistory(position, np.linalg.inv(leaving), weights)


def spreading_from(declaration: Declaration, occupied: Collection[str | None]) -> list[Arrow]:
    """The infections that the people in some compartments can lead to, sooner or later."""
    reached, arrows = {*occupied}, list[Arrow]()
    while True:
        reached = reachable(reached, declaration.progressions)
        caused = [
            arrow
            for arrow in declaration.infections
            if not reached.isdisjoint(declaration.transitions[arrow.transition].by or ())
        ]
        if len(caused) == len(arrows):
            return arrows
        arrows = caused
        reached |= {arrow.target for arrow in arrows}


@cached_by_identity(RECENT)
def _infections_behind_r0(declaration: Declaration, *first_cases: str) -> list[Arrow]:
    """Those out of the first compartment that the first cases, or else `expose`, can lead to."""
    first = declaration.compartments[0]
    if all(arrow.source != first for arrow in declaration.infections):
        raise ParameterError(
            "transitions",
            f"have no infection out of `{first}`, so there is no R0. "
            "Name the contagious under `by`, and list the susceptible first in `compartments`",
        )
    exposed = [arrow.target for arrow in declaration.infections if arrow.source == first][:1]
    spreading = spreading_from(declaration, {None, first, *first_cases})
    spreading = spreading or spreading_from(declaration, exposed)
    direct = [a for a in spreading if a.source == first and a.target in declaration.carriers]
    cases = reachable([arrow.target for arrow in direct], declaration.progressions)
    caused = [a for a in spreading if cases & {*(declaration.transitions[a.transition].by or ())}]
    if caused and all(arrow.source != first for arrow in caused):
        raise ParameterError(
            "transitions",
            f"give no R0, as that is for everybody in `{first}`, and their cases infect only those "
            f"in `{caused[0].source}`, as with a vector. Set the rates themselves",
        )
    return direct


def reproduction_number(
    declaration: Declaration,
    rates: Rates,
    contacts: Any,
    first_cases: Collection[str],
    variant: int,
) -> float:
    """R0 of a variant, with everybody in the first compartment and the first profile.

    `contacts` is a matrix between the strata, or a `LinearOperator` if they are many.
    """
    arrows = _infections_behind_r0(declaration, *first_cases)
    if not (arrows and rates.transmissibility[variant]):
        return 0.0
    history, shape = follow_cases(declaration, rates), rates.transitions.shape[1:]
    columns = np.resize(np.arange(math.prod(shape)).reshape(shape)[variant, 0], contacts.shape[0])
    risks = _by_column(rates.transitions)[[arrow.transition for arrow in arrows]][:, columns]
    weights = np.array([history.weights[arrow.transition][columns] for arrow in arrows])
    stays = history.stays[columns][:, [history.position[arrow.target] for arrow in arrows]]

    def largest_eigenvalue(stays: np.ndarray) -> float:
        return _largest_eigenvalue(risks, contacts, np.einsum("jbk,bik->jib", weights, stays))

    number = largest_eigenvalue(stays)
    if stays.max() > _ENDLESS and number > 1.01 * largest_eigenvalue(np.minimum(stays, _ENDLESS)):
        return math.inf
    return float(rates.transmissibility[variant]) * number


def _largest_eigenvalue(risks: np.ndarray, contacts: Any, doses: np.ndarray) -> float:
    """Of the matrix of new cases by way of infection and stratum, for each case by the same.

    It is taken per head of each stratum, which drops their sizes and keeps the eigenvalues.
    """
    size = risks.size
    if isinstance(contacts, np.ndarray):
        matrix = np.einsum("ja,ab,jib->jaib", risks, contacts, doses).reshape(size, size)
        return float(np.abs(np.linalg.eigvals(matrix)).max() if size > 1 else matrix[0, 0])
    from scipy.sparse.linalg import LinearOperator, eigs

    def next_generation(cases: np.ndarray) -> np.ndarray:
        pressure = np.einsum("jib,ib->bj", doses, cases.reshape(risks.shape))
        return (risks * (contacts @ pressure).T).ravel()

    if not next_generation(next_generation(np.ones(size))).any():
        return 0.0
    # Arnoldi's method. The matrix has no negative entry, so the largest real part is the radius.
    operator = LinearOperator((size, size), next_generation, dtype=float)
    return float(eigs(operator, 1, which="LR", v0=np.ones(size), return_eigenvectors=False)[0].real)


@cached_by_identity(RECENT)
def weigh_cases(declaration: Declaration, rates: Rates) -> np.ndarray:
    """By compartment and then as `Rates`: present infectiousness over a case's lifetime total.

    That total is the mean over the kinds of case that pass through the compartment, so that a
    second strain, or milder cases among the vaccinated, are measured against their own.
    """
    result = np.zeros((len(declaration.compartments), *rates.transitions.shape[1:]))
    if not declaration.infections:
        return result
    history = follow_cases(declaration, rates)
    # Only proportions count, and a rate of 0 still has them.
    strength = _by_column(rates.transitions).mean(axis=1) + 1e-30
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
    _by_column(result)[rows] = np.where(weights > 1 / _ENDLESS, weights, 0).T
    return result
