import math

import numpy as np
import pytest
from pydantic import ValidationError

from seird.space import CellManager, OnGrid, Selection
from tests.reference.grid_plain import neighbor_table
from tests.reference.grid_setup import grid

HOODS = [
    ("hexagonal", 1),
    ("Moore", 1),
    ("Moore", 2),
    ("vonNeumann", 1),
    ("vonNeumann", 3),
    ("empty", 1),
]


def manager(config):
    params = OnGrid.model_validate(config)
    return CellManager(params.space, params.cell_manager)


@pytest.mark.parametrize(
    ("structure", "resolution", "space", "shape"),
    [
        ("hexagonal", 128, {}, (138, 119)),
        ("hexagonal", 512, {}, (550, 476)),
        ("hexagonal", 64, {}, (68, 60)),
        ("hexagonal", 64, {"periodic": False}, (69, 60)),
        ("square", 10, {"extent": [2.55, 0.5]}, (5, 25)),
    ],
)
def test_shape(structure, resolution, space, shape):
    block = {"grid": {"structure": structure, "resolution": resolution}}
    cells = manager({"space": space, "cell_manager": block})
    assert cells.shape == shape == (len(cells.coords["y"]), len(cells.coords["x"]))


@pytest.mark.parametrize("periodic", [True, False])
@pytest.mark.parametrize(("mode", "distance"), HOODS)
def test_neighbourhoods_are_right_and_symmetric(mode, distance, periodic):
    cells = manager(grid(8, 7, mode, distance, periodic))
    table = neighbor_table((8, 7), mode, distance, periodic)
    mask = np.random.default_rng(0).random((8, 7)) < 0.5
    counts = cells.count_neighbors(mask)
    for y, x in np.ndindex(8, 7):
        around = cells.neighbors(y, x)
        assert sorted(around) == sorted(divmod(n, 7) for n in table[y * 7 + x] if n >= 0)
        assert all(cells.neighbors(*other).count((y, x)) == 1 for other in around)
        assert counts[y, x] == sum(mask[other] for other in around)


def test_a_bounded_grid_may_be_smaller_than_the_neighbourhood():
    cells = manager(grid(1, 3, "Moore", 5, periodic=False))
    assert cells.count_neighbors(np.ones((1, 3), bool)).tolist() == [[2, 2, 2]]


def test_a_point_lies_in_the_square_under_it():
    bounded, periodic = (manager(grid(4, 6, periodic=wraps)) for wraps in (False, True))
    assert bounded.cell_at([5.2, 0.9]) == periodic.cell_at([-0.8, 4.9]) == (0, 5)
    assert (bounded.cell_at([6, 4]), periodic.cell_at([6, 4])) == ((3, 5), (0, 0))


def test_a_point_on_an_edge_lies_in_the_cell_to_its_right():
    cells = manager({"cell_manager": {"grid": {"structure": "square", "resolution": 100}}})
    assert [cells.cell_at([x / 100, 0.5])[1] for x in range(100)] == list(range(100))


def test_a_point_lies_in_the_hexagon_with_the_nearest_centre():
    cells = manager(grid(6, 5, "hexagonal"))
    rows, columns = np.mgrid[-2:8, -2:7].reshape(2, -1)
    across, up = columns + 1 - rows % 2 / 2, rows + 2 / 3
    for u, v in np.random.default_rng(1).random((500, 2)):
        nearest = np.hypot(across - 5 * u, (up - 6 * v) * math.sqrt(3) / 2).argmin()
        position = [u * cells.extent[0], v * cells.extent[1]]
        assert cells.cell_at(position) == (rows[nearest] % 6, columns[nearest] % 5)


def test_any_model_gets_the_checks():
    class Forest(OnGrid):
        fire: Selection

    config = {
        "cell_manager": {"grid": {"resolution": 8}},
        "fire": {"mode": "boundary", "boundary": "top"},
    }
    with pytest.raises(ValidationError, match=r"fire\.mode: periodic space has no boundary"):
        Forest.model_validate(config)
    forest = Forest.model_validate(config | {"space": {"periodic": False}})
    assert forest.cell_manager.neighborhood.mode == "Moore"
    attrs = CellManager(forest.space, forest.cell_manager).attrs
    assert attrs == {"structure": "square", "extent": [1, 1], "periodic": 0}
