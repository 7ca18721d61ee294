"""One step of many copies of a state, each of which is a row of numbers."""

import numpy as np

from seird.kernels.jit import fixed_kernel
from seird.kernels.random import stream
from seird.models.compartments.engine.state import STRATA_FORMS, Chain, State, Workspace
from seird.models.compartments.engine.stepping import step_by_chance


def step_each(
    chain: Chain, state: State, work: Workspace, copies: np.ndarray, seed: int, time: int
) -> bool:
    """A row has the people and then the counters. `state` is scratch. Returns as a step does."""
    people, counters = state.people, state.counters
    for copy in range(len(copies)):
        for at in range(people.size):
            people.flat[at] = copies[copy, at]
        for at in range(counters.size):
            counters.flat[at] = copies[copy, people.size + at]
        if not step_by_chance(chain, state, work, chain.pace, stream(seed + copy, time, 0)):
            return False
        for at in range(people.size):
            copies[copy, at] = people.flat[at]
        for at in range(counters.size):
            copies[copy, people.size + at] = counters.flat[at]
    return True


# By the strata, as a fixed kernel takes one form of arguments.
KERNELS = {form: fixed_kernel(step_each) for form in STRATA_FORMS}
