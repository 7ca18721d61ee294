"""The mean-field equations, by the classical Runge-Kutta method."""

import numpy as np

from seird.kernels.jit import rule
from seird.models.compartments.engine.hazards import find_hazards
from seird.models.compartments.engine.moves import project
from seird.models.compartments.engine.state import CASE_TIME, Chain, Workspace
from seird.models.compartments.engine.transmission import credit_cases, weigh_cases


@rule
def add_hazards(work: Workspace, events: np.ndarray, weight: float) -> None:
    """Add a multiple of the hazards. A stage may overshoot, but no flow runs backwards."""
    for at in range(events.size):
        events.flat[at] += weight * max(work.hazards.flat[at], 0.0)


@rule
def expect(chain: Chain, people: np.ndarray, work: Workspace, span: float, for_leap: bool) -> None:
    """Fill `work.expected`, given the present hazards, and count the cases' time.

    For a leap, fill `work.early` instead of counting: these events lead to the mean state over the
    span, which the rare events are to meet.
    """
    hazards, case_time = work.hazards, 0.0
    for at in range(hazards.size):
        work.expected.flat[at] = span / 6 * hazards.flat[at]
    if for_leap:
        for at in range(hazards.size):
            work.early.flat[at] = work.expected.flat[at]
    else:
        case_time = span / 6 * weigh_cases(chain, people)
        credit_cases(chain, people, work.regional, span / 6)
    for stage in range(3):
        reach, weight = (span, span / 6) if stage == 2 else (span / 2, span / 3)
        project(chain, people, hazards, reach, work.trial)
        find_hazards(chain, work.trial, work)
        add_hazards(work, work.expected, weight)
        if not for_leap:
            case_time += weight * weigh_cases(chain, work.trial)
            credit_cases(chain, work.trial, work.regional, weight)
        elif stage < 2:
            add_hazards(work, work.early, span / 6)
    work.transmission[CASE_TIME] += case_time
