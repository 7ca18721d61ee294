import itertools

import numpy as np
import pytest
from PIL import Image
from scipy import stats

from seird.errors import ParameterError
from seird.space import CellManager, OnGrid, Selection
from seird.space.selection import gates, lane_positions, narrowest_gap
from tests.reference.grid_setup import grid

PLAN = np.array([[1, 0, 0], [1, 1, 0]], bool)  # As drawn: the top row first.


def select(rows, columns, periodic=False, **block):
    params = OnGrid.model_validate(grid(rows, columns, periodic=periodic))
    cells = CellManager(params.space, params.cell_manager)
    return cells.select(Selection(**block), np.random.default_rng(3))


def upright(mask):
    return ["".join(".#"[cell] for cell in row) for row in mask[::-1].tolist()]


def has_share(mask, probability):
    return stats.binomtest(int(mask.sum()), mask.size, probability).pvalue > 1e-4


def test_nothing_unless_enabled():
    assert not select(3, 3, enabled=False, mode="sample").any()


def test_sample():
    mask = select(100, 100, mode="sample", num_cells=3000)
    assert mask.sum() == 3000
    assert has_share(mask[:20], 0.3)


def test_probability():
    assert has_share(select(300, 300, mode="probability", probability=0.2), 0.2)
    assert select(300, 300, mode="probability", probability=1).all()


def test_position():
    assert upright(select(2, 3, mode="position", positions=[[0, 0], [2.5, 1.5]])) == ["..#", "#.."]


@pytest.mark.parametrize(
    ("boundary", "picture"),
    [
        ("all", "### #.# ###"),
        ("left", "#.. #.. #.."),
        ("right", "..# ..# ..#"),
        ("top", "### ... ..."),
        ("bottom", "... ... ###"),
    ],
)
def test_boundary(boundary, picture):
    assert upright(select(3, 3, mode="boundary", boundary=boundary)) == picture.split()


@pytest.mark.parametrize("gate_width", [[1, 0], {"horizontal": 1}])
def test_lanes_in_bounded_space(gate_width):
    mask = select(5, 7, mode="lanes", num_horizontal=1, num_vertical=1, gate_width=gate_width)
    assert upright(mask) == ["...#...", "...#...", "#.###.#", "...#...", "...#..."]


def test_lanes_in_periodic_space():
    mask = select(4, 8, True, mode="lanes", num_horizontal=1, num_vertical=2, gate_width=1)
    assert upright(mask) == ["#...#...", "........", "#...#...", "##.###.#"]


def test_a_lane_is_as_permeable_at_a_crossing_as_elsewhere():
    block = {"num_horizontal": 100, "num_vertical": 100, "permeability": [0.3, 0.6]}
    mask = select(200, 200, True, mode="lanes", **block)
    assert has_share(mask[::2, ::2], 0.7)
    assert has_share(mask[::2, 1::2], 0.7)
    assert has_share(mask[1::2, ::2], 0.4)
    assert not mask[1::2, 1::2].any()


@pytest.mark.parametrize("periodic", [True, False])
def test_the_widest_gate_allowed_fits_the_narrowest_compartment(periodic):
    for length in range(2, 30):
        for number in range(1, length):
            positions = lane_positions(number, length, periodic)
            ends = [*positions, length] if periodic else [-1, *positions, length]
            room = min(high - low - 1 for low, high in itertools.pairwise(ends))
            assert narrowest_gap(number, length, periodic) == room
            assert not gates(room, positions, length, periodic)[positions].any()


def test_a_cluster_grows_by_one_ring_per_pass():
    block = {"mode": "clustered_simple", "p_seed": 0.002, "p_attach": 1}
    seeds, grown = (select(90, 90, True, num_passes=passes, **block) for passes in (0, 2))
    shifts = itertools.product(range(-2, 3), repeat=2)
    assert seeds.any()
    assert np.array_equal(grown, np.any([np.roll(seeds, s, (0, 1)) for s in shifts], axis=0))


def test_each_selected_neighbour_attaches_independently():
    mask = select(400, 400, True, mode="clustered_simple", p_seed=0.3, p_attach=0.2, num_passes=1)
    assert has_share(~mask[::3, ::3], 0.7 * (1 - 0.3 * 0.2) ** 8)


@pytest.mark.parametrize(
    "pixels",
    [
        ~PLAN,
        np.where(PLAN, 100, 160).astype(np.uint8),
        np.where(PLAN, 9000, 50_000).astype(np.uint16),
        np.where(PLAN[..., None], (0, 0, 200), (255, 255, 0)).astype(np.uint8),
        np.where(PLAN[..., None], (0, 0, 0, 255), (0, 0, 0, 0)).astype(np.uint8),
    ],
    ids=["black and white", "grey", "16 bits", "colour", "transparent"],
)
def test_a_picture_is_scaled_and_stays_upright(tmp_path, pixels):
    Image.fromarray(pixels).save(tmp_path / "plan.png")
    mask = select(4, 6, mode="mask", file=tmp_path / "plan.png")
    assert upright(mask) == ["##....", "##....", "####..", "####.."]


def test_an_array_is_scaled_down_and_stays_upright(tmp_path):
    np.save(tmp_path / "plan.npy", np.kron(PLAN, np.ones((5, 5))))
    assert upright(select(2, 3, mode="mask", file=tmp_path / "plan.npy")) == ["#..", "##."]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("plan.png", b"no picture"),
        ("plan.npy", b""),
        ("plan.npy", b"no array"),
        ("plan.npy", np.zeros(4)),
        ("plan.npy", np.array([[None]])),
        ("plan.npy", np.array([[np.nan]])),
        ("plan.npy", np.zeros((0, 3))),
    ],
)
def test_an_unusable_mask_is_named(tmp_path, name, content):
    path = tmp_path / name
    path.write_bytes(content) if isinstance(content, bytes) else np.save(path, content)
    with pytest.raises(ParameterError, match=name):
        select(2, 2, mode="mask", file=path)
