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
LEAK = 1e-13
_ENDLESS = 1e10


class CaseHistory(NamedTuple):
    """What a case goes through, for each cell: a variant, profile, region and band of `Rates`.

    The compartments are the declaration's carriers.
    """

    position: dict[str | None, int]
    stays: np.ndarray  # (cell, start, compartment): the mean time spent there
    weights: dict[int, np.ndarray]  # By transition, (cell, compartment): what stands under `by`


def _by_cell(table: np.ndarray) -> np.ndarray:
    return table.reshape(len(table), math.prod(table.shape[1:]))


@cached_by_identity(RECENT)
def follow_cases(declaration: Declaration, rates: Rates) -> CaseHistory:
    """The fundamental matrix of the chain among the carriers, and how contagious these are."""
    position: dict[str | None, int] = {name: at for at, name in enumerate(declaration.carriers)}
    transitions, size = _by_cell(rates.transitions), len(position)
    leaving = np.zeros((transitions.shape[1], size, size)) + LEAK * np.eye(size)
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
        weights[at][:, columns] = _by_cell(rates.weights[rows]).T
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
def infections_behind_r0(declaration: Declaration, *first_cases: str) -> list[Arrow]:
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


def reproduction_numbers(
    declaration: Declaration,
    rates: Rates,
    contacts: Any,
    first_cases: Collection[str],
    variant: int,
) -> np.ndarray:
    """R0 of a variant, with everybody in the first compartment and the first profile.

    `contacts` has a matrix between the strata for each column, and the result a number for each.
    For many strata, it is one `LinearOperator`.
    """
    arrows = infections_behind_r0(declaration, *first_cases)
    size = len(contacts) if isinstance(contacts, np.ndarray) else 1, contacts.shape[-1]
    if not arrows:
        return np.zeros(size[0])
    history, shape = follow_cases(declaration, rates), rates.transitions.shape[1:]
    cells = np.resize(np.arange(math.prod(shape)).reshape(shape)[variant, 0], size)
    risks = _by_cell(rates.transitions)[[arrow.transition for arrow in arrows]][:, cells]
    weights = np.array([history.weights[arrow.transition][cells] for arrow in arrows])
    stays = history.stays[cells][:, :, [history.position[arrow.target] for arrow in arrows]]

    def largest_eigenvalues(stays: np.ndarray) -> np.ndarray:
        return _largest_eigenvalues(risks, contacts, np.einsum("jcbk,cbik->cjib", weights, stays))

    numbers, factors = largest_eigenvalues(stays), rates.transmissibility[variant]
    if stays.max() > _ENDLESS:
        endless = numbers > 1.01 * largest_eigenvalues(np.minimum(stays, _ENDLESS))
        numbers = np.where(endless & (factors > 0), math.inf, numbers)
    return factors * numbers


def _largest_eigenvalues(risks: np.ndarray, contacts: Any, doses: np.ndarray) -> np.ndarray:
    """Of the matrices of new cases by way of infection and stratum, for each case by the same.

    They are taken per head of each stratum, which drops their sizes and keeps the eigenvalues.
    """
    size = risks[:, 0].size
    if isinstance(contacts, np.ndarray):
        matrices = np.einsum("jca,cab,cjib->cjaib", risks, contacts, doses).reshape(-1, size, size)
        return np.abs(np.linalg.eigvals(matrices)).max(axis=1) if size > 1 else matrices[:, 0, 0]
    risks, doses = risks[:, 0], doses[0]
    from scipy.sparse.linalg import LinearOperator, eigs

    def next_generation(cases: np.ndarray) -> np.ndarray:
        pressure = np.einsum("jib,ib->bj", doses, cases.reshape(risks.shape))
        return (risks * (contacts @ pressure).T).ravel()

    if not next_generation(next_generation(np.ones(size))).any():
        return np.zeros(1)
    # Arnoldi's method. The matrix has no negative entry, so the largest real part is the radius.
    operator = LinearOperator((size, size), next_generation, dtype=float)
    return eigs(operator, 1, which="LR", v0=np.ones(size), return_eigenvectors=False).real


def _find_strength(transitions: np.ndarray, apart: bool) -> np.ndarray:
    """Each transition's mean rate, as (transition, cell or 1 for all)."""
    if not apart:
        return _by_cell(transitions).mean(axis=1, keepdims=True)
    by_column = np.moveaxis(transitions, 3, 1).reshape(len(transitions), transitions.shape[3], -1)
    means = by_column.mean(axis=2)[:, np.newaxis, np.newaxis, :, np.newaxis]
    return _by_cell(np.broadcast_to(means, transitions.shape))


def weigh_cases(declaration: Declaration, rates: Rates, apart: bool = False) -> np.ndarray:
    """By compartment and then as `Rates`: present infectiousness over a case's lifetime total.

    That total is the mean over the kinds of case that pass through the compartment, so that a
    second strain, or milder cases among the vaccinated, are measured against their own. If the
    columns are `apart`, as steps are and regions are not, each has its own mean.
    """
    result = np.zeros((len(declaration.compartments), *rates.transitions.shape[1:]))
    if not declaration.infections:
        return result
    history = follow_cases(declaration, rates)
    # Only proportions count, and a rate of 0 still has them.
    strength = _find_strength(rates.transitions, apart) + 1e-30
    of_the_first, of_anybody = np.zeros((2, *history.stays.shape[:2]))
    kinds: dict[object, list[Arrow]] = {}
    for arrow in declaration.infections:
        part = strength[arrow.transition, :, np.newaxis] * history.weights[arrow.transition]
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
        whole = shares.sum(axis=0)[:, np.newaxis]
        stays = ((shares.T / whole)[:, np.newaxis] @ starts)[:, 0]
        visits += whole * stays
        totals += whole * stays * (stays * infectiousness).sum(axis=1, keepdims=True)
    weights = infectiousness * visits / np.where(totals > 0, totals, np.inf)
    rows = [declaration.compartments.index(name) for name in declaration.carriers]
    _by_cell(result)[rows] = np.where(weights > 1 / _ENDLESS, weights, 0).T
    return result
