"""Adding up the terms of a config's own outcomes, for one run or for many side by side."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from seird.config.terms import STEPS_IN_A_YEAR, Term
from seird.plan.matching import Observable
from seird.plan.spec import UniverseSpec
from seird.plan.terms import Place, counted_by, each_term, in_order


class Accounts(NamedTuple):
    """All that terms count. Each array has the runs along its last axis."""

    levels: np.ndarray  # (time, observable), for those of `observables_of`
    doses: np.ndarray  # (step)
    in_force: Mapping[str, np.ndarray]  # By intervention, (step)


def observables_of(settings: UniverseSpec) -> dict[Place, Observable]:
    """What has to be followed in the model, for each term of people or events."""
    terms = each_term(settings)
    return {place: counted_by(settings, term) for place, term in terms if term.is_of_people}


def _present_value(by_step: np.ndarray, discount: float | None) -> Any:
    if discount:
        years = np.arange(len(by_step))[:, np.newaxis] / STEPS_IN_A_YEAR
        by_step = by_step / (1 + discount) ** years
    # A running sum has one order, however many runs there are.
    return by_step.cumsum(axis=0)[-1] if len(by_step) else 0.0


def _of_outcome(term: Term, value: Any) -> Any:
    if term.above is not None:
        return value > term.above
    return value if term.below is None else value < term.below


def add_up(
    settings: UniverseSpec,
    observables: Mapping[Place, Observable],
    accounts: Accounts,
    built_in: Mapping[str, Any],
) -> dict[str, np.ndarray]:
    """The config's own outcomes by run, given the model's."""
    outcomes, known = settings.run.outcomes or {}, dict(built_in)
    levels = dict(zip(observables, accounts.levels.swapaxes(0, 1), strict=True))

    def count(place: Place, term: Term) -> Any:
        if term.outcome:
            return _of_outcome(term, known[term.outcome])
        if term.intervention:
            by_step = accounts.in_force.get(term.intervention, np.zeros((0, 1)))
        elif not term.is_of_people:
            by_step = accounts.doses
        elif observables[place].counted.events:
            by_step = np.diff(levels[place], axis=0)
        else:
            by_step = levels[place][:-1]
        return _present_value(by_step, term.discount)

    for name in in_order(outcomes):
        known[name] = np.zeros(accounts.levels.shape[-1])
        for at, term in enumerate(outcomes[name]):
            known[name] += count((name, at), term) * (1.0 if term.by_age else term.each)
    return {name: known[name] for name in outcomes}
