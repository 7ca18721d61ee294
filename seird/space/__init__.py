"""Where agents live: grids of cells, which the names here give to a model, and `graphs`."""

from seird.space.blocks import Cells, Space
from seird.space.cell_manager import CellManager
from seird.space.on_grid import OnGrid
from seird.space.selection import Selection

__all__ = ["CellManager", "Cells", "OnGrid", "Selection", "Space"]
