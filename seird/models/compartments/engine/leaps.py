"""Frequent events in bulk, by a leap of two halves.

This is the weak trapezoidal method of Anderson and Mattingly (2011) in Poisson numbers, laid around
the Runge-Kutta solution: means are right to the fourth order, and variances to the second. The
first half draws what is expected of it. The second draws the rest, and answers to how far chance
has taken the hazards from their expected course. The rare events happen between the two.
"""

import numpy as np

from seird.kernels.jit import rule
from seird.kernels.random import uniform
from seird.models.compartments.engine.crowds import FEW
from seird.models.compartments.engine.hazards import find_hazards
from seird.models.compartments.engine.mean_field import expect
from seird.models.compartments.engine.moves import move_all, project
from seird.models.compartments.engine.poisson import poisson_quantile
from seird.models.compartments.engine.state import NONE, SOURCE, Chain, State, Workspace


@rule
def draw_bulk(
    chain: Chain, state: State, work: Workspace, means: np.ndarray, key: np.uint64
) -> None:
    """Make a Poisson number of moves along each flow that is not rare."""
    for at in range(means.size):
        mean = 0.0 if work.rare.flat[at] else means.flat[at]
        work.moves.flat[at] = poisson_quantile(mean, uniform(key, at))
    move_all(chain, state, work, work.moves)


@rule
def answer_hazards(work: Workspace, weight: float) -> None:
    """Add a multiple of the hazards to what the second half is to draw."""
    for at in range(work.expected.size):
        work.expected.flat[at] += weight * work.hazards.flat[at]


@rule
def begin_leap(
    chain: Chain,
    state: State,
    work: Workspace,
    span: float,
    frequent: float,
    crowded: bool,
    key: np.uint64,
) -> None:
    """Sort the flows into rare and frequent, and draw the first half of the frequent."""
    expect(chain, state.people, work, span, True)
    expected, early = work.expected, work.early
    for flow in range(len(chain.flows)):
        source = chain.flows[flow, SOURCE]
        for stratum in range(expected.shape[1]):
            may_be = (not crowded) | ((source != NONE) & (state.people[source, stratum] < FEW))
            rare = may_be & (expected[flow, stratum] < frequent)
            work.rare[flow, stratum] = rare
            early[flow, stratum] = expected[flow, stratum] / 2 if rare else early[flow, stratum]
            expected[flow, stratum] -= early[flow, stratum]
    project(chain, state.people, work.early, 1.0, work.trial)
    find_hazards(chain, work.trial, work)
    answer_hazards(work, -span)
    draw_bulk(chain, state, work, work.early, key)
    find_hazards(chain, state.people, work)
    answer_hazards(work, span / 2)


@rule
def finish_leap(chain: Chain, state: State, work: Workspace, span: float, key: np.uint64) -> None:
    """The hazards before and after the rare events count half each, as those came at any time."""
    answer_hazards(work, span / 2)
    draw_bulk(chain, state, work, work.expected, key)
