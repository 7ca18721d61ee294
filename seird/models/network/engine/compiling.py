"""The list of the kernels that most runs need, which a first run compiles on two cores."""

from functools import partial

import numpy as np

from seird.kernels.ahead import compile_together
from seird.kernels.backlog import AT_ONCE
from seird.models.network.engine.edits import count_states, reschedule
from seird.models.network.engine.events import run_events
from seird.models.network.engine.infectious_period import FEW_POINTS, lattice
from seird.models.network.engine.infectiousness import weigh_sources
from seird.models.network.engine.system import NO_TALLIES, System


def compile_run(system: System, degrees: np.ndarray) -> None:
    """Load the event loop. If it has to be compiled, a second process compiles the others."""
    compile_together(
        partial(run_events, system, 0.0, 0, NO_TALLIES, AT_ONCE),
        partial(count_states, system),
        partial(weigh_sources, system, (degrees, degrees), lattice(FEW_POINTS), False, False),
        partial(reschedule, system, np.zeros(0, np.int64)),
    )
