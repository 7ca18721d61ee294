"""The grid fields of the output, worked out from the state."""

from collections.abc import Sequence

import numpy as np

from seird.kernels.jit import fixed_kernel
from seird.models.grid.engine.bands import Bands
from seird.models.grid.engine.clusters import Clusters
from seird.models.grid.engine.history import read_column
from seird.models.grid.engine.lattice import Lattice
from seird.models.grid.engine.state import IMMUNE, KINDS, Grid, kind_number
from seird.models.grid.engine.workspace import Workspace
from seird.models.protocol import Field

HISTORY_FIELDS = ("age", "exposed_time", "num_recoveries")  # In the order of its columns.


def integers_up_to(largest: int) -> type[np.signedinteger]:
    """An integer type that holds `largest`. It is signed, so that differences do not wrap."""
    return np.int16 if largest < 2**15 else np.int32


def describe_field(name: str, num_cells: int, num_steps: int) -> Field:
    """The dimensions, type and attributes with which a field is stored."""
    dims = ("y", "x")
    if name == "kind":
        return Field(dims, np.int8, {"kinds": list(KINDS)})
    if name == "immunity":
        return Field(dims, np.bool_)
    return Field(dims, integers_up_to(num_cells if name == "cluster_id" else num_steps))


class Fields:
    """Computes the output fields, and keeps the memory for labelling clusters."""

    def __init__(self, lattice: Lattice, bands: Bands, cluster_kinds: Sequence[str]) -> None:
        self._lattice, self._bands, self._cluster_kinds = lattice, bands, cluster_kinds
        self._clusters: Clusters | None = None

    def read(self, name: str, grid: Grid, time: int) -> np.ndarray:
        """Return a field as a flat array. That of `cluster_id` is overwritten by the next call."""
        if name == "immunity":
            return grid.cells >= IMMUNE
        if name == "cluster_id":
            if self._clusters is None:
                self._clusters = Clusters(self._lattice, self._bands, self._cluster_kinds)
            return self._clusters.label(grid.cells)
        if name == "kind":
            out = np.empty(len(grid.cells), np.int8)
            self._bands.run(_read_kinds, self._bands.all, grid.cells, out)
            return out
        values = np.empty(len(grid.cells), np.int32)
        column = HISTORY_FIELDS.index(name)
        self._bands.run(_read_history, self._bands.all, grid, column, time, values)
        return values


@fixed_kernel
def _read_kinds(work: Workspace, start: int, stop: int, cells: np.ndarray, out: np.ndarray) -> None:
    cells, out = cells[start:stop], out[start:stop]
    for i in range(len(cells)):
        out[i] = kind_number(cells[i])


@fixed_kernel
def _read_history(
    work: Workspace, start: int, stop: int, grid: Grid, column: int, time: int, out: np.ndarray
) -> None:
    read_column(grid.cells[start:stop], grid.history[start:stop], column, time, out[start:stop])
