"""What is written: the counters against the kinds, the agents' past, and the clusters."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import seird
from seird.errors import RunError
from seird.models.grid import SEIRD
from seird.models.grid.engine import bands, state
from tests.reference.grid_plain import neighbor_table
from tests.reference.grid_setup import STILL, build, drawn, grid, merged, parameters, start

chance = st.sampled_from([0, 0.03, 0.3, 0.5, 1])
geometries = st.builds(
    lambda rows, columns, hood, periodic: grid(2 * rows, columns, *hood, periodic),
    st.integers(3, 12),
    st.integers(5, 70),
    st.sampled_from(
        [("hexagonal", 1), ("Moore", 1), ("Moore", 2), ("vonNeumann", 2), ("empty", 1)]
    ),
    st.booleans(),
)
dynamics = st.fixed_dictionaries(
    {
        **dict.fromkeys(["p_exposed", "p_infected", "p_lose_immunity", "p_move_randomly"], chance),
        **dict.fromkeys(["p_empty", "p_susceptible", "p_immune", "p_random_immunity"], chance),
        **dict.fromkeys(["p_recovered", "p_deceased"], st.sampled_from([0, 0.1, 0.5])),
        "move_away_from_infected": st.booleans(),
        "rules": st.sampled_from(["standard", "utopia"]),
    }
)
EXTRAS = {
    "exposure_control": {"enabled": True, "at_times": [0, 3]},
    "immunity_control": {"enabled": True, "at_times": [1, 3]},
    "inert_cells": {"enabled": True},
    "infection_source": {"enabled": True, "mode": "sample", "num_cells": 2},
}
quick = settings(derandomize=True, deadline=None, max_examples=80, database=None)


@quick
@given(geometries, dynamics)
def test_the_kinds_follow_from_the_counters_at_every_step(geometry, config):
    model = build(geometry, config, EXTRAS)
    for time in range(1, 9):
        before, counts = model.population(), model.counts.copy()
        model.advance(time)
        now = np.bincount(model.frame("kind").ravel(), minlength=8)
        assert now.tolist() == model.population().tolist()
        born, vanished, *exposures, ill, healed, died, waned, _, _ = model.counts - counts
        flows = [born + waned - sum(exposures), sum(exposures) - ill, ill - healed - died]
        lost = [*flows, healed - waned] - (now - before)[1:5]
        assert lost.min() >= 0
        assert lost.sum() == vanished
        assert now[5:].tolist() == [died, *before[6:]]


@quick
@given(geometries, dynamics)
def test_the_past_of_each_agent_follows_from_its_kinds(geometry, config):
    settled = {"p_move_randomly": 0, "move_away_from_infected": False, "rules": "standard"}
    model = build(geometry, config, settled)
    past = np.zeros((3, *model.manager.shape), int)
    for time in range(1, 16):
        before = model.frame("kind")
        model.advance(time)
        now = model.frame("kind")
        past += [(before > 0) & (before < 5), np.isin(before, (2, 3)), (before == 3) & (now == 4)]
        past[:, now == 0] = 0
        written = [model.frame(name) for name in ("age", "exposed_time", "num_recoveries")]
        np.testing.assert_equal(np.array(written), past)
        assert model.frame("immunity")[now == 4].all()
        assert not model.frame("immunity")[~np.isin(now, (1, 4))].any()


def components(model):
    hood = model.params.cell_manager.neighborhood
    table = neighbor_table(model.manager.shape, hood.mode, hood.distance, model.manager.periodic)
    numbers = [SEIRD.kinds.index(kind) for kind in model.params.cluster_kinds]
    member = np.isin(model.frame("kind").ravel(), numbers)
    cell, slot = np.nonzero(member[:, None] & member[table] & (table >= 0))
    graph = sparse.coo_array((np.ones(len(cell)), (cell, table[cell, slot])), (len(table),) * 2)
    component = sparse.csgraph.connected_components(graph, directed=False)[1]
    ids, order = np.zeros(len(table), int), {}
    ids[member] = [order.setdefault(label, len(order) + 1) for label in component[member]]
    return ids.reshape(model.manager.shape)


@quick
@given(
    geometries,
    st.sampled_from([0, 0.1, 0.3, 0.55, 1]),
    st.lists(st.sampled_from(SEIRD.kinds)),
    st.booleans(),
)
def test_clusters_are_the_connected_components(geometry, density, kinds, banded):
    with pytest.MonkeyPatch.context() as patch:
        if banded:
            patch.setattr(bands, "BAND_CELLS", 1)
            patch.setattr(bands, "MIN_BAND_ROWS", 2)
        config = {"cluster_kinds": [*kinds, "susceptible"], "inert_cells": {"enabled": True}}
        model = build(geometry, start(p_susceptible=density), config, threads=2)
    for time in (0, 6):
        model.advance(time)
        np.testing.assert_equal(model.frame("cluster_id"), components(model))


def test_every_cell_can_be_a_cluster_of_its_own():
    model = build(grid(200, 200, "empty"), start(p_susceptible=1))
    written = model.frame("cluster_id").astype(model.layout(1).fields["cluster_id"].dtype)
    np.testing.assert_equal(written.ravel(), np.arange(1, 40_001))


def test_no_value_wraps_past_the_planned_end():
    config = merged(grid(1, 1, periodic=False), start(p_susceptible=1, p_immune=0), STILL)
    simulation = seird.build(config | {"p_exposed": 1, "num_steps": 10})
    simulation.step(70_000)
    seen = simulation.observe()
    assert (seen["age"].item(), seen["exposed_time"].item()) == (70_000, 69_999)


def test_the_clock_stops_before_it_would_wrap():
    model = drawn(["S"], STILL)
    model.time = state.MAX_TIME - 1
    model.advance(state.MAX_TIME)
    assert model.frame("age").item() == state.MAX_TIME
    with pytest.raises(RunError):
        model.advance(state.MAX_TIME + 1)


def test_the_layout_has_the_fields_asked_for():
    layout = build({"write_fields": ["age", "kind", "age"]}).layout(2**15)
    assert {name: field.dtype for name, field in layout.fields.items()} == {
        "age": np.int32,
        "kind": np.int8,
    }
    assert layout.fields["kind"].attrs["kinds"] == list(SEIRD.kinds)
    assert SEIRD(parameters({"write_ca_data": False}), 1).layout(5).fields == {}
