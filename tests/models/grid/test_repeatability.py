"""Config and seed decide the data, bit for bit."""

import numpy as np
import pytest

import seird
from seird.models.grid import SEIRD
from seird.models.grid.engine import bands
from seird.models.grid.engine.movers import queue_by_chance
from seird.models.grid.engine.streams import RANDOM_MOVEMENT
from seird.models.grid.engine.turns import take_turns
from seird.models.grid.engine.update import replaces_p_transmit
from tests.reference.grid_setup import CROWDED, build, grid, merged, parameters, resolution, start

BUSY = {
    "p_exposed": 0.004,
    "p_move_randomly": 0.7,
    "p_empty": 0.05,
    "p_susceptible": 0.15,
    "exposure_control": {"enabled": True, "at_times": [2, 7]},
    "immunity_control": {"enabled": True, "at_times": [3, 8]},
    "inert_cells": {"enabled": True, "p_seed": 0.003},
    "infection_source": {"enabled": True, "mode": "sample", "num_cells": 5},
}


def everything(model):
    fields = {name: model.frame(name).copy() for name in model.params.fields}
    fields["cells"] = model.grid.cells
    living = np.isin(model.frame("kind"), (1, 2, 3, 4, 6)).ravel()
    p_transmit = np.broadcast_to(model.grid.p_transmit, living.shape)[living]
    totals = {"counts": model.counts, "Rt": model.transmission_totals()}
    return fields | totals | {"kinds": model.population(), "p": p_transmit}


def assert_same(model, other, until):
    model.advance(until)
    other.advance(until)
    np.testing.assert_equal(everything(model), everything(other))


@pytest.mark.parametrize("rules", ["standard", "utopia"])
@pytest.mark.parametrize("periodic", [True, False])
@pytest.mark.parametrize(
    ("mode", "distance"),
    [("hexagonal", 1), ("Moore", 1), ("vonNeumann", 1), ("Moore", 3), ("empty", 1)],
)
@pytest.mark.parametrize(("band_rows", "threads"), [(3, 1), (11, 3), (40, 2)])
def test_bands_and_threads_change_nothing(
    monkeypatch, rules, periodic, mode, distance, band_rows, threads
):
    configs = CROWDED, grid(250, 67, mode, distance, periodic), BUSY, {"rules": rules}
    whole = build(*configs)
    monkeypatch.setattr(bands, "BAND_CELLS", 1)
    monkeypatch.setattr(bands, "MIN_BAND_ROWS", band_rows)
    banded = build(*configs, threads=threads)
    assert len(whole.bands.all) == 1 < len(banded.bands.all)
    assert_same(whole, banded, 3)
    assert_same(whole, banded, 12)


def touch(model, configs, rng):
    """One of all that can disturb a grid between two steps."""
    changes = [{"p_exposed": 2e-4}, {"p_move_randomly": 0.1}, {"move_away_from_infected": True}]
    match rng.integers(6):
        case 0:
            model.expose_people(1, np.array([True]), rng)
        case 1:
            model.protect_people(np.array([0.02]), rng)
        case 2:
            earlier = {name: array.copy() for name, array in model.save().items()}
            model.advance(model.time + 25)
            model.restore(earlier)
        case other:
            model.change(parameters(*configs, changes[other - 3]))
            model.advance(model.time + 1)
            model.change(parameters(*configs))


@pytest.mark.parametrize("rules", ["standard", "utopia"])
@pytest.mark.parametrize("periodic", [True, False])
@pytest.mark.parametrize(("mode", "distance"), [("hexagonal", 1), ("Moore", 1), ("Moore", 3)])
def test_leaving_out_quiet_bands_changes_nothing(monkeypatch, rules, periodic, mode, distance):
    case = {"enabled": True, "num_additional_exposures": 1, "at_times": list(range(0, 600, 70))}
    brief = {"p_infected": 1, "p_recovered": 0.6, "p_deceased": 0.4, "p_lose_immunity": 0}
    still = {"p_exposed": 0, "p_move_randomly": 0, "exposure_control": case, "rules": rules}
    density = start(p_susceptible=0.45 if distance == 1 else 0.06)
    configs = grid(250, 37, mode, distance, periodic), density, brief, still
    whole = build(*configs)
    monkeypatch.setattr(bands, "BAND_CELLS", 1)
    monkeypatch.setattr(bands, "MIN_BAND_ROWS", 3)
    banded, shares = build(*configs, threads=2), []
    for turn in range(40):
        for model in whole, banded:
            touch(model, configs, np.random.default_rng(turn))
        for _ in range(5):
            assert_same(whole, banded, whole.time + 3)
            shares.append(len(banded.bands.to_update()) / len(banded.bands.all))
    assert any(0 < share < 0.5 for share in shares)


def test_a_chain_of_exposures_wakes_the_bands_that_it_runs_through(monkeypatch):
    case = {"enabled": True, "num_additional_exposures": 1, "at_times": [0]}
    still = {"p_exposed": 0, "p_move_randomly": 0, "exposure_control": case}
    configs = grid(600, 64, "Moore", 2), start(p_susceptible=1), still
    whole = build(*configs)
    monkeypatch.setattr(bands, "BAND_CELLS", 1)
    monkeypatch.setattr(bands, "MIN_BAND_ROWS", 3)
    assert_same(whole, build(*configs), 6)


@pytest.mark.parametrize("config", [{}, CROWDED])
def test_a_large_grid_uses_its_threads_and_gives_the_same(config):
    one, three = (build(config, resolution(1000), threads=threads) for threads in (1, 3))
    assert three.bands.threads == 3
    assert_same(one, three, 6)


def test_a_small_grid_uses_no_threads():
    assert build(threads=8).bands.threads == 1


def test_seeds_differ_and_repeat():
    assert_same(build(resolution(32), seed=2**63 - 1), build(resolution(32), seed=2**63 - 1), 10)
    with pytest.raises(AssertionError):
        assert_same(build(resolution(32), seed=7), build(resolution(32), seed=8), 10)


@pytest.mark.parametrize("times", [{}, {"write_start": 5, "write_every": 7}])
def test_stretches_of_steps_give_the_series_of_single_ones(times):
    config = merged(CROWDED, resolution(12), BUSY, times, {"num_steps": 1100})
    single, stretched = (seird.run(config | {"write_ca_data": fields}) for fields in (True, False))
    for name in ("densities", "counts", "indicators", "outcomes"):
        assert stretched[name].equals(single[name]), name


@pytest.mark.parametrize("rules", ["standard", "utopia"])
@pytest.mark.parametrize(
    "config",
    [
        merged(grid(30, 37, "hexagonal"), BUSY),
        merged(
            grid(30, 37, "Moore", 2, periodic=False), BUSY, start(p_transmit={"mode": "uniform"})
        ),
        merged(resolution(20), {"p_move_randomly": 0, "p_exposed": 0, "p_lose_immunity": 0})
        | {"p_infected": 1, "p_recovered": 0.9, "exposure_control": {"enabled": True}},
    ],
)
def test_one_call_for_many_steps_gives_what_their_phases_give(config, rules):
    single, stretched = (build(config, {"rules": rules}) for _ in range(2))
    for until in (2, 3, 11, 150, 301):
        while single.time < until:
            single.advance(single.time + 1)
        assert_same(single, stretched, until)
    assert "_movement" in vars(single)
    in_phases = replaces_p_transmit(stretched.grid, stretched.thresholds)
    assert ("_movement" in vars(stretched)) == in_phases


@pytest.mark.parametrize("p_move", [0.2, 1])
@pytest.mark.parametrize(
    "geometry", [grid(90, 70, "hexagonal"), grid(90, 70, "Moore", 2, periodic=False)]
)
def test_dormant_turns_give_what_a_queue_of_all_cells_gives(geometry, p_move):
    model = build(geometry, {"rules": "utopia"})
    work, lattice, size = model.bands.workspaces[0], model.lattice, model.manager.size
    key, deferred = (1, 0, RANDOM_MOVEMENT), np.zeros(lattice.height, np.int64)
    model.grid.history[:, 0] = np.arange(size)

    def moved(awake):
        after = model.grid._replace(
            cells=model.grid.cells.copy(), history=model.grid.history.copy()
        )
        count = queue_by_chance(work, 0, size, after.cells, float(p_move), True, awake, key)
        take_turns(work, 0, size, count, deferred, after, lattice, False, True, key)
        return count, np.where(after.cells, after.history[:, 0], -1)

    (few, lazily), (many, plainly) = moved(lattice.margin), moved(size)
    assert few < many / 2
    assert np.array_equal(lazily, plainly)


def test_what_is_written_changes_nothing():
    configs = CROWDED, resolution(40), BUSY
    watched, bare = build(*configs), build(*configs, {"write_ca_data": False})
    for time in range(1, 20):
        everything(watched)
        watched.change(parameters(*configs))
        watched.advance(time)
    bare.advance(19)
    assert len(bare.grid.history) == 0
    np.testing.assert_equal(watched.grid.cells, bare.grid.cells)
    np.testing.assert_equal(watched.counts, bare.counts)


@pytest.mark.parametrize("write_ca_data", [True, False])
def test_a_restored_model_goes_on_as_the_saved_one(write_ca_data):
    change = {"time": 4, "num_cells": 200, "cell_kind": "susceptible", "p_transmit": 0.1}
    control = {"transmission_control": {"enabled": True, "change_p_transmit": [change]}}
    model = build(resolution(40), BUSY, control, {"write_ca_data": write_ca_data})
    model.advance(5)
    restored = SEIRD(model.params, model.seed)
    restored.restore({name: array.copy() for name, array in model.save().items()})
    assert_same(model, restored, 15)


def test_a_measure_changes_nothing_before_its_time():
    change = {"time": 9, "num_cells": 500, "cell_kind": "infected", "p_transmit": 0}
    control = {"transmission_control": {"enabled": True, "change_p_transmit": [change]}}
    models = build(resolution(64)), build(resolution(64), control)
    assert_same(*models, 9)
    with pytest.raises(AssertionError):
        assert_same(*models, 15)
