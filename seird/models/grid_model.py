"""A base for a user's own model on a grid of cells."""

from typing import Any

import numpy as np

from seird.models import protocol
from seird.models.protocol import Field, Layout, Model, Needs
from seird.space import CellManager, Cells, OnGrid

# The arrays that a step written with numpy holds at once: a few of floats, and some masks.
_BYTES_PER_CELL = 40


class GridModel(Model):
    """A model with `cells`, a `CellManager`, and `kind`, each cell's position in `kinds`.

    A subclass names its `kinds`, fills `kind` at the start, and defines `step`.
    """

    class Parameters(OnGrid, protocol.Parameters):
        cell_manager: Cells = Cells.model_validate({"grid": {"resolution": 64}})

    def __init__(self, params: Any, seed: int, threads: int = 1) -> None:
        super().__init__(params, seed, threads)
        self.cells = CellManager(params.space, params.cell_manager)
        self.kind = np.zeros(self.cells.shape, np.min_scalar_type(len(self.kinds)))

    @classmethod
    def needs(cls, params: Any, num_steps: int) -> Needs:
        size = CellManager(params.space, params.cell_manager).size
        return Needs(_BYTES_PER_CELL * size, size / 3, "cell_manager.grid.resolution")

    def population(self) -> np.ndarray:
        population = np.bincount(self.kind.ravel(), minlength=len(self.kinds))
        if len(population) > len(self.kinds):
            raise ValueError(f"`kind` holds {len(population) - 1}, which is no position in `kinds`")
        return population

    def layout(self, num_steps: int) -> Layout:
        kind = Field(("y", "x"), self.kind.dtype, {"kinds": list(self.kinds)})
        return Layout({"kind": kind}, self.cells.coords, attrs=self.cells.attrs)

    def unchanging(self) -> set[str]:
        return super().unchanging() | {"cells"}
