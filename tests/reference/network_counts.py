"""R0 by its definition: count whom single cases infect, in the engine itself."""

import numpy as np

from seird.models.network.engine.driver import Engine
from seird.models.network.engine.states import FREE, KIND, E, R, S


def infected_by(values, case, immune, seed):
    """Nobody else transmits, as nobody else leaves E."""
    size = len(values["G"])
    status, sigma = np.full(size, S, np.uint8), np.zeros(size)
    status[case], status[immune] = E, R
    sigma[case] = np.broadcast_to(values["sigma"], size)[case]
    engine = Engine(values | {"sigma": sigma}, status.copy(), seed)
    engine.advance(400)
    return np.flatnonzero((FREE[engine.system.status & KIND] == E) & (status == S))


def counted_reproduction_number(values, second_cases):
    """Every node is the first case in turn, and each whom it infects is a second."""
    counts, seeds = [], iter(range(10**9))
    while len(counts) < second_cases:
        for first in range(len(values["G"])):
            for second in infected_by(values, first, [], next(seeds)):
                counts.append(len(infected_by(values, second, [first], next(seeds))))
        assert counts
    return np.mean(counts)
