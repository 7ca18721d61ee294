"""The config blocks `space` and `cell_manager`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from seird.config.schema import Block, Positive, PositiveCount
from seird.errors import ParameterError

MAX_DISTANCE = 100

# The first is the one that a structure gets when no mode is written.
MODES = {"square": ("Moore", "vonNeumann", "empty"), "hexagonal": ("hexagonal", "empty")}


def usual_mode(structure: Any) -> str:
    """The neighbourhood that goes with a structure, which is not checked yet."""
    return MODES.get(str(structure), MODES["square"])[0]


class Space(Block):
    """The block `space`: its width and height, and whether opposite edges meet."""

    periodic: bool = True
    extent: list[Positive] = Field(default=[1.0, 1.0], min_length=2, max_length=2)


class Grid(Block):
    """The block `cell_manager.grid`: the cells' shape, and their number per unit of length."""

    structure: Literal["square", "hexagonal"] = "square"
    resolution: PositiveCount


class Neighborhood(Block):
    """The block `cell_manager.neighborhood`: which cells count as a cell's neighbours."""

    mode: Literal["Moore", "vonNeumann", "hexagonal", "empty"]
    distance: Annotated[PositiveCount, Field(le=MAX_DISTANCE)] = 1

    def check_fits(self, structure: str) -> None:
        """Raise `ParameterError` unless cells of this structure can have it."""
        mode = self.mode
        if mode not in MODES[structure]:
            raise ParameterError(
                "neighborhood.mode",
                f"`{mode}` does not fit `structure: {structure}`. "
                f"Choose from: {', '.join(MODES[structure])}; or change the structure",
            )
        if mode in ("hexagonal", "empty") and self.distance != 1:
            raise ParameterError(
                "neighborhood.distance",
                f"only Moore and vonNeumann take a distance. Remove it for `mode: {mode}`",
            )


class Cells(Block):
    """The block `cell_manager`. A model with keys of its own there makes a subclass."""

    grid: Grid
    neighborhood: Neighborhood

    @model_validator(mode="before")
    @classmethod
    def _mode_follows_structure(cls, block: Any) -> Any:
        if not isinstance(block, dict) or not isinstance(block.get("grid"), dict):
            return block
        neighborhood = block.get("neighborhood", {})
        if not isinstance(neighborhood, dict):
            return block
        usual = usual_mode(block["grid"].get("structure"))
        return block | {"neighborhood": {"mode": usual} | neighborhood}

    @model_validator(mode="after")
    def _mode_fits_structure(self) -> Self:
        self.neighborhood.check_fits(self.grid.structure)
        return self
