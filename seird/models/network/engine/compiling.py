"""The kernels of every run, which two cores compile side by side."""

from functools import partial

import numpy as np

from seird.kernels.ahead import compile_together
from seird.models.network.engine.courses import FEW_COURSES, lattice
from seird.models.network.engine.edits import reschedule, start
from seird.models.network.engine.events import run_events
from seird.models.network.engine.infectiousness import weigh_sources
from seird.models.network.engine.world import World


def compile_run(world: World, degrees: np.ndarray) -> None:
    compile_together(
        partial(run_events, world, 0.0, 0),
        partial(reschedule, world, np.zeros(0, np.int64)),
        partial(weigh_sources, world, (degrees, degrees), lattice(FEW_COURSES), False, False),
        partial(start, world),
    )
