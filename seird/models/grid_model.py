"""A base for a user's own model on a grid of cells."""

from typing import Any

from seird.models import protocol
from seird.models.kind_model import KindModel
from seird.models.protocol import Layout, Needs
from seird.space import CellManager, Cells, OnGrid

# The arrays that a step written with numpy holds at once: a few of floats, and some masks.
_BYTES_PER_CELL = 40


class GridModel(KindModel):
    """A model with `cells`, a `CellManager`, and `kind`, each cell's position in `kinds`.

    A subclass names its `kinds`, fills `kind` at the start, and defines `step`.
    """

    class Parameters(OnGrid, protocol.Parameters):
        """The blocks `space` and `cell_manager`."""

        cell_manager: Cells = Cells.model_validate({"grid": {"resolution": 64}})

    def __init__(self, params: Any, seed: int, threads: int = 1) -> None:
        super().__init__(params, seed, threads)
        self.cells = CellManager(params.space, params.cell_manager)
        self.kind = self._first_kinds(self.cells.shape)

    @classmethod
    def needs(cls, params: Any, num_steps: int) -> Needs:
        size = CellManager(params.space, params.cell_manager).size
        return Needs(_BYTES_PER_CELL * size, size / 3, "cell_manager.grid.resolution")

    def layout(self, num_steps: int) -> Layout:
        kind = self._kind_field("y", "x")
        return Layout({"kind": kind}, self.cells.coords, attrs=self.cells.attrs)

    def unchanging(self) -> set[str]:
        return super().unchanging() | {"cells"}
