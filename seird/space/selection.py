"""Ways to select cells, and the config block that chooses one."""

import itertools
from collections.abc import Callable
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from numpy.random import Generator
from pydantic import BeforeValidator, Field, model_validator

from seird.config.schema import Block, Count, InputFile, Number, Probability
from seird.errors import ParameterError
from seird.space import masks
from seird.space.cell_manager import CellManager

MAX_PASSES = 1000
_DRAWS_AT_ONCE = 2**16

Point = Annotated[list[Number], Field(min_length=2, max_length=2)]


def _by_direction(value: Any) -> Any:
    if isinstance(value, dict | Block):
        return value
    pair = value if isinstance(value, list | tuple) else [value, value]
    if len(pair) != 2:
        raise ValueError("needs one number, `[horizontal, vertical]`, or a mapping of those two")
    return {"horizontal": pair[0], "vertical": pair[1]}


class Permeability(Block):
    """The probability that a cell of a lane is left open, by the lane's direction."""

    horizontal: Probability = 0.0
    vertical: Probability = 0.0


class GateWidth(Block):
    """The width of the gates in a lane, in cells, by the lane's direction."""

    horizontal: Count = 0
    vertical: Count = 0


class Selection(Block):
    """Some cells of a grid. Only the keys of the chosen mode count."""

    enabled: bool = True
    mode: Literal[
        "sample", "probability", "position", "boundary", "lanes", "clustered_simple", "mask"
    ]

    num_cells: Count | None = None
    probability: Probability | None = None
    positions: list[Point] | None = None
    boundary: Literal["all", "left", "right", "top", "bottom"] | None = None
    num_horizontal: Count | None = None
    num_vertical: Count | None = None
    permeability: Annotated[Permeability, BeforeValidator(_by_direction)] = (
        Permeability.model_construct()
    )
    gate_width: Annotated[GateWidth, BeforeValidator(_by_direction)] = GateWidth.model_construct()
    p_seed: Probability | None = None
    p_attach: Probability | None = None
    num_passes: Annotated[Count, Field(le=MAX_PASSES)] | None = None
    file: InputFile | None = None

    @model_validator(mode="after")
    def _mode_has_its_keys(self) -> Self:
        missing = [key for key in _MODES[self.mode].keys if getattr(self, key) is None]
        if self.enabled and missing:
            raise ParameterError("mode", f"`{self.mode}` needs `{'` and `'.join(missing)}` too")
        return self

    @property
    def keys_of_mode(self) -> tuple[str, ...]:
        """The keys that count, beside `enabled` and `mode`."""
        return _MODES[self.mode].keys + _MODES[self.mode].optional_keys

    def check(self, grid: CellManager) -> None:
        """Raise `ParameterError` if it cannot be drawn on this grid."""
        if self.enabled:
            _MODES[self.mode].check(self, grid)

    def draw(self, grid: CellManager, rng: Generator) -> np.ndarray:
        """Return the selected cells as a mask: all false, if the selection is not enabled."""
        if not self.enabled:
            return np.zeros(grid.shape, bool)
        self.check(grid)
        return _MODES[self.mode].draw(self, grid, rng)


def bernoulli_mask(probability: float, shape: tuple[int, ...], rng: Generator) -> np.ndarray:
    """A mask whose cells are true independently, drawn without a whole grid of floats in memory."""
    mask = np.empty(shape, bool)
    for start in range(0, mask.size, _DRAWS_AT_ONCE):
        part = mask.reshape(-1)[start : start + _DRAWS_AT_ONCE]
        np.less(rng.random(len(part)), probability, out=part)
    return mask


def _sample(block: Any, grid: CellManager, rng: Generator) -> np.ndarray:
    mask = np.zeros(grid.shape, bool)
    mask.flat[rng.choice(grid.size, block.num_cells, replace=False, shuffle=False)] = True
    return mask


def _check_sample(block: Any, grid: CellManager) -> None:
    if block.num_cells > grid.size:
        raise ParameterError("num_cells", f"must be at most the grid's {grid.size:,} cells")


def _probability(block: Any, grid: CellManager, rng: Generator) -> np.ndarray:
    return bernoulli_mask(block.probability, grid.shape, rng)


def _position(block: Any, grid: CellManager, rng: Generator) -> np.ndarray:
    mask = np.zeros(grid.shape, bool)
    for position in block.positions:
        mask[grid.cell_at(position)] = True
    return mask


def _check_position(block: Any, grid: CellManager) -> None:
    width, height = grid.extent
    for index, (x, y) in enumerate(block.positions):
        if not grid.periodic and not (0 <= x <= width and 0 <= y <= height):
            raise ParameterError(
                ("positions", index),
                f"[{x:g}, {y:g}] lies outside the space. Positions are in the units of "
                f"`space.extent`: from [0, 0] to [{width:g}, {height:g}]",
            )


def _boundary(block: Any, grid: CellManager, rng: Generator) -> np.ndarray:
    mask = np.zeros(grid.shape, bool)
    edges = {"left": mask[:, 0], "right": mask[:, -1], "bottom": mask[0], "top": mask[-1]}
    for name, edge in edges.items():
        edge |= block.boundary in (name, "all")
    return mask


def _check_boundary(block: Any, grid: CellManager) -> None:
    if grid.periodic:
        raise ParameterError(
            "mode", "periodic space has no boundary: set `space.periodic: false`, or another mode"
        )


def lane_positions(num_lanes: int, length: int, periodic: bool) -> list[int]:
    """The rows, or columns, of evenly spaced lanes along an axis of `length` cells."""
    if periodic:
        return [i * length // num_lanes for i in range(num_lanes)]
    return [i * length // (num_lanes + 1) for i in range(1, num_lanes + 1)]


def narrowest_gap(num_lanes: int, length: int, periodic: bool) -> int:
    """The fewest cells between two lanes, or a lane and the edge."""
    if not num_lanes:
        return length
    if periodic:
        return length // num_lanes - 1
    # The first gap is the only one that no lane takes a cell from.
    width, spare = divmod(length, num_lanes + 1)
    return width if spare == num_lanes else width - 1


def gates(width: int, crossings: list[int], length: int, periodic: bool) -> np.ndarray:
    """A mask along a lane: `width` cells midway between each two crossings or edges."""
    ends = [*crossings, length] if periodic and crossings else [-1, *crossings, length]
    mask = np.zeros(length, bool)
    for low, high in itertools.pairwise(ends):
        first = (low + high + 1 - width) // 2
        mask[first : first + width] = True
    return mask


def _lanes(block: Any, grid: CellManager, rng: Generator) -> np.ndarray:
    height, width = grid.shape
    rows = lane_positions(block.num_horizontal, height, grid.periodic)
    columns = lane_positions(block.num_vertical, width, grid.periodic)
    mask = np.zeros(grid.shape, bool)
    holes = bernoulli_mask(block.permeability.vertical, (height, len(columns)), rng)
    holes[gates(block.gate_width.vertical, rows, height, grid.periodic)] = True
    mask[:, columns] = ~holes
    # Drawn last, so that a crossing has one draw: that of its horizontal lane.
    holes = bernoulli_mask(block.permeability.horizontal, (len(rows), width), rng)
    holes[:, gates(block.gate_width.horizontal, columns, width, grid.periodic)] = True
    mask[rows] = ~holes
    return mask


def _check_lanes(block: Any, grid: CellManager) -> None:
    number = {"horizontal": block.num_horizontal, "vertical": block.num_vertical}
    across = dict(zip(number, grid.shape, strict=True))
    for direction, cells in across.items():
        if number[direction] >= cells:
            raise ParameterError(
                f"num_{direction}", f"must be less than the {cells} cells that these lanes divide"
            )
    for direction, other in (("horizontal", "vertical"), ("vertical", "horizontal")):
        room = narrowest_gap(number[other], across[other], grid.periodic)
        if number[direction] and getattr(block.gate_width, direction) > room:
            raise ParameterError(
                "gate_width",
                f"must be at most {room}, the cells between two crossings of a {direction} lane",
            )


def _clustered_simple(block: Any, grid: CellManager, rng: Generator) -> np.ndarray:
    mask = bernoulli_mask(block.p_seed, grid.shape, rng)
    for _ in range(block.num_passes):
        attempts = grid.count_neighbors(mask)
        fringe = (attempts > 0) & ~mask
        mask[fringe] = rng.binomial(attempts[fringe], block.p_attach) > 0
    return mask


def _mask(block: Any, grid: CellManager, rng: Generator) -> np.ndarray:
    return masks.scale_to(masks.read_mask(block.file), grid.shape)


def _check_mask(block: Any, grid: CellManager) -> None:
    try:
        masks.read_mask(block.file)
    except ValueError as error:
        raise ParameterError("file", str(error)) from None


class _Mode(NamedTuple):
    keys: tuple[str, ...]
    draw: Callable[[Selection, CellManager, Generator], np.ndarray]
    check: Callable[[Selection, CellManager], None] = lambda block, grid: None
    optional_keys: tuple[str, ...] = ()


_MODES = {
    "sample": _Mode(("num_cells",), _sample, _check_sample),
    "probability": _Mode(("probability",), _probability),
    "position": _Mode(("positions",), _position, _check_position),
    "boundary": _Mode(("boundary",), _boundary, _check_boundary),
    "lanes": _Mode(
        ("num_horizontal", "num_vertical"), _lanes, _check_lanes, ("permeability", "gate_width")
    ),
    "clustered_simple": _Mode(("p_seed", "p_attach", "num_passes"), _clustered_simple),
    "mask": _Mode(("file",), _mask, _check_mask),
}
