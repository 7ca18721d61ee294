"""Domain decomposition: bands of rows that fit a core's cache, and the threads that run them."""

import itertools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from seird.kernels.threads import share
from seird.models.grid.engine.lattice import Lattice
from seird.models.grid.engine.workspace import Workspace, queue_for, workspace_for

BAND_CELLS = 250_000  # Less work than that is not worth waking a thread for.
FLIGHT_COST = 3  # With flight, a cell takes about this many times the work.
MIN_BAND_ROWS = 64  # Times the distance of the neighbourhood. Thinner bands defer too much.

Band = tuple[int, int]  # The first cell, and the one after the last.


class Bands:
    """A grid cut into bands, with a workspace for each thread. The cut changes no result."""

    def __init__(self, lattice: Lattice, threads: int, with_flight: bool) -> None:
        width, height, distance = lattice.width, lattice.height, lattice.distance
        count = width * height // BAND_CELLS
        if with_flight:
            count = max(count, min(threads, FLIGHT_COST * width * height // BAND_CELLS))
        count = min(count, height // (MIN_BAND_ROWS * max(distance, 1)))
        self.threads = max(min(threads, count), 1)
        count = max(count - count % self.threads, 1)
        rows = [height * i // count for i in range(count + 1)]
        middles = [(low + high) // 2 for low, high in itertools.pairwise(rows)]

        self.all: list[Band] = list(itertools.pairwise(row * width for row in rows))
        # A second cut, from middle to middle of those, so that each seam lies within a band.
        self.staggered: list[Band] = list(itertools.pairwise(row * width for row in middles))
        # The cells that may have a neighbour in another band.
        seams = np.add.outer(rows if count > 1 else rows[:0], (-distance, distance))
        self.seams = seams.clip(0, height).astype(np.int64) * width

        # Whether the last update found a carrier in or near a band, or a kind that can change.
        self.active = np.ones(count, bool)
        self.with_flags = [(*band, self.active[at : at + 1]) for at, band in enumerate(self.all)]

        longest = max(stop - start for start, stop in self.all + self.staggered)
        self.workspaces = [workspace_for(lattice, longest) for _ in range(self.threads)]

    def run(self, kernel: Callable[..., Any], bands: Iterable[tuple], *arguments: Any) -> None:
        """Call `kernel(workspace, *band, *arguments)` for each band, on any free thread."""
        if self.threads == 1:
            alone = (self.workspaces[0],)
            for band in bands:
                kernel(*alone + band + arguments)  # Quicker than unpacking each tuple.
            return
        remaining = iter(bands)

        def work_through(workspace: Workspace) -> None:
            for band in remaining:
                kernel(workspace, *band, *arguments)

        share(work_through, self.workspaces)

    def to_update(self) -> list[tuple[int, int, np.ndarray]]:
        """The bands that are active or beside an active one, each with its flag.

        In the others, `cells` and `spare` agree, and an update would change neither.
        """
        active = self.active.tolist()
        around = [active[-1], *active, active[0]]
        return [band for at, band in enumerate(self.with_flags) if any(around[at : at + 3])]

    def enlarged_workspace(self, num_cells: int) -> Workspace:
        """The first workspace, with a queue that takes more cells than a band has."""
        own = self.workspaces[0]
        if len(own.queue) <= 2 * num_cells:
            own = self.workspaces[0] = own._replace(queue=queue_for(num_cells))
        return own

    def tally(self) -> np.ndarray:
        """Move all threads' counts into the first one's tally, and return that."""
        total = self.workspaces[0].tally
        for other in self.workspaces[1:]:
            total += other.tally
            other.tally[:] = 0
        return total
