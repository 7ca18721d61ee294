"""The generator `lattice`: a person in each cell of a grid, who meets the neighbouring cells."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from seird.errors import ParameterError
from seird.space.blocks import Cells, Grid, Neighborhood, Space, usual_mode
from seird.space.cell_manager import CellManager
from seird.space.graphs.graph import MAX_NODES, Graph


class Lattice(Space, Grid):
    """The keys of the grid model's `space` and `cell_manager`, side by side.

    The nodes are numbered row by row, from the bottom.
    """

    generator: Literal["lattice"]
    neighborhood: Neighborhood

    @model_validator(mode="before")
    @classmethod
    def _mode_follows_structure(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(
            own := given.get("neighborhood", {}), dict
        ):
            return given
        if "n" in given:
            raise ParameterError("n", "a lattice takes its cells a side, as in `resolution: 100`")
        return given | {"neighborhood": {"mode": usual_mode(given.get("structure"))} | own}

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        self.neighborhood.check_fits(self.structure)
        try:
            size = self.n
        except ParameterError as error:
            raise ParameterError("resolution", error.problem.replace("space.", "")) from None
        if size > MAX_NODES:
            raise ParameterError("resolution", f"makes more than {MAX_NODES:,} cells. Lower it")
        return self

    def cells(self) -> CellManager:
        """Its geometry."""
        return CellManager(self, Cells.model_construct(grid=self, neighborhood=self.neighborhood))

    @property
    def n(self) -> int:
        """The number of nodes."""
        return self.cells().size

    def num_edges(self) -> float:
        """The number of edges, of which a lattice that is not periodic lacks a few."""
        return self.n * self.cells().offsets.shape[1] / 2

    def build(self, seed: int) -> Graph:
        """The graph, which no seed changes."""
        cells, nodes = self.cells(), np.arange(self.n)
        (rows, columns), (y, x) = cells.shape, np.divmod(nodes, cells.shape[1])
        edges = [np.zeros((2, 0), np.int32)]
        # The second half of the offsets mirrors the first.
        for offset in cells.offsets.swapaxes(0, 1)[: cells.offsets.shape[1] // 2]:
            other_y, other_x = y + offset[y % 2, 0], x + offset[y % 2, 1]
            inside = self.periodic | ((other_y >= 0) & (other_x >= 0) & (other_x < columns))
            ends = [nodes, other_y % rows * columns + other_x % columns]
            edges.append(np.array(ends, np.int32)[:, inside])
        return Graph.from_edges(nodes, *np.concatenate(edges, axis=1))
