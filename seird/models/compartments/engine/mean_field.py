"""The mean-field equations, by the classical Runge-Kutta method."""

import numpy as np

from seird.kernels.jit import rule
from seird.models.compartments.engine.hazards import find_hazards, weigh_cases
from seird.models.compartments.engine.moves import project
from seird.models.compartments.engine.state import Chain, Workspace


@rule
def expect(chain: Chain, people: np.ndarray, work: Workspace, span: float) -> float:
    """Fill `work.expected` and `work.early`, given the present hazards. Returns the case time.

    The early events lead to the mean state over the span, which the rare events are to meet.
    """
    hazards, expected, early = work.hazards, work.expected, work.early
    case_time = span / 6 * weigh_cases(chain, people)
    for at in range(hazards.size):
        expected.flat[at] = span / 6 * hazards.flat[at]
        early.flat[at] = span / 6 * hazards.flat[at]
    for stage in range(3):
        reach, weight = (span, span / 6) if stage == 2 else (span / 2, span / 3)
        early_weight = 0.0 if stage == 2 else span / 6
        project(chain, people, hazards, reach, work.trial)
        find_hazards(chain, work.trial, work)
        case_time += weight * weigh_cases(chain, work.trial)
        for at in range(hazards.size):
            hazard = max(hazards.flat[at], 0.0)
            expected.flat[at] += weight * hazard
            early.flat[at] += early_weight * hazard
    return case_time
