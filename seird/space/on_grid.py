"""The parameters that every model on a grid has."""

from typing import Any, ClassVar, Self

from pydantic import model_validator

from seird.config.schema import Block
from seird.errors import ParameterError
from seird.space.blocks import Cells, Space
from seird.space.cell_manager import CellManager
from seird.space.selection import Selection


class OnGrid(Block):
    """Adds `space` and `cell_manager` to a model's parameters: `class P(OnGrid, Parameters)`.

    It checks that they make a grid, and that each `Selection` beside them fits that grid.
    """

    fixed: ClassVar[tuple[str, ...]] = ("space", "cell_manager")

    space: Space = Space.model_construct()
    cell_manager: Cells

    @classmethod
    def adapt_defaults(cls, defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        """Another structure does not inherit the default's neighbourhood."""
        structure = _structure(given)
        if structure is None or structure == _structure(defaults):
            return defaults
        return defaults | {"cell_manager": defaults.get("cell_manager", {}) | {"neighborhood": {}}}

    @model_validator(mode="after")
    def _fits_the_grid(self) -> Self:
        grid = CellManager(self.space, self.cell_manager)
        for name, block in vars(self).items():
            if isinstance(block, Selection):
                try:
                    block.check(grid)
                except ParameterError as error:
                    raise ParameterError((name, *error.key), error.problem) from None
        return self


def _structure(tree: Any) -> Any:
    for key in ("cell_manager", "grid", "structure"):
        tree = tree.get(key) if isinstance(tree, dict) else None
    return tree
