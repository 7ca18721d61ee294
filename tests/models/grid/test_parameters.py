"""Mistakes in a grid config, and the forms that a right one may take."""

import pytest

import seird
from seird.models.grid import SEIRD
from seird.models.parameters import overlay
from tests.reference.grid_setup import CROWDED, grid, parameters, resolution, start

BOUNDED = {"space": {"periodic": False}}


def inert(**block):
    return {"inert_cells": {"enabled": True, **block}}


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"p_recovered": 0.7, "p_deceased": 0.4}, r"p_recovered = 0.7.*p_deceased = 0.4.* 1\.1"),
        ({"infection_source": {"enabled": True}}, "set `space.periodic: false`"),
        (resolution(2_000_000), r"resolution.*\d.*B"),
        (resolution(10**18), "resolution"),
        ({"space": {"extent": [1e308, 1e308]}}, "resolution"),
        ({"space": {"extent": [1e-9, 1]}}, "no cells"),
        ({"space": {"extent": [1]}}, "extent"),
        (resolution(2), "neighbour twice"),
        (grid(9, 4, "vonNeumann", 2), "neighbour twice"),
        ({"cell_manager": {"neighborhood": {"mode": "Moore"}}}, "does not fit"),
        ({"cell_manager": {"neighborhood": {"distance": 2}}}, "only Moore and vonNeumann"),
        (
            {
                "cell_manager": {
                    "grid": {"structure": "square"},
                    "neighborhood": {"mode": "hexagonal"},
                }
            },
            "does not fit",
        ),
        ({"p_transmit": 1.5}, "p_transmit: must be from 0 to 1"),
        ({"p_transmit": True}, "p_transmit: needs a number"),
        (start(p_transmit={"uniform": {"range": [0.9, 0.1]}}), r"write \[0.1, 0.9\]"),
        ({"exposure_control": {"change_p_exposed": [10, 0.5]}}, "pair of time and new value"),
        ({"immunity_control": {"at_times": [-1]}}, "at_times"),
        ({"write_fields": ["immune"]}, "immunity"),
        (inert(mode="sample"), "inert_cells.mode: `sample` needs `num_cells`"),
        (inert(mode="sample", num_cells=10**6), "inert_cells.num_cells: must be at most"),
        (BOUNDED | inert(mode="position", positions=[[1, 1], [0, 64]]), r"positions\[1\].*outside"),
        (inert(mode="lanes", num_horizontal=500, num_vertical=0), "num_horizontal"),
        (inert(mode="lanes", num_horizontal=2, num_vertical=9, gate_width=13), "at most 12"),
        ({"num_steps": 2**31}, "num_steps"),
    ],
)
def test_a_mistake_is_named(config, message):
    with pytest.raises(seird.ConfigError, match=message):
        seird.build(config)


def test_a_square_grid_gets_moore_unless_told_otherwise():
    square = {"cell_manager": {"grid": {"structure": "square"}}}
    assert parameters(square).cell_manager.neighborhood.mode == "Moore"
    wide = parameters(square, {"cell_manager": {"neighborhood": {"distance": 2}}})
    assert wide.cell_manager.neighborhood.model_dump() == {"mode": "Moore", "distance": 2}


def test_decimals_may_add_up_to_one():
    for thousandths in range(0, 1001, 37):
        parameters({"p_recovered": thousandths * 0.001, "p_deceased": (1000 - thousandths) * 0.001})


def test_the_start_and_the_births_have_separate_parameters():
    params = parameters(start(p_immune=0.5, p_transmit=0.25))
    assert params.cell_manager.cell_params.p_transmit.bounds == (0.25, 0.25)
    assert (params.p_immune, params.p_transmit.bounds) == (0.001, (1, 1))


def test_parameters_survive_being_written_out():
    control = {"exposure_control": {"change_p_exposed": [[3, 0.5]]}, "p_transmit": 0.3}
    lanes = inert(mode="lanes", num_horizontal=1, num_vertical=2, permeability=[0.1, 0.2])
    params = parameters(CROWDED, control, lanes)
    dumped = params.model_dump()
    assert dumped["exposure_control"]["change_p_exposed"] == [[3, 0.5]]
    assert parameters(dumped) == params


@pytest.mark.parametrize("key", ["rules", "cell_manager.grid.resolution", "inert_cells.enabled"])
def test_the_setup_cannot_change_during_a_run(key):
    value = {"rules": "utopia", "cell_manager.grid.resolution": 9, "inert_cells.enabled": True}[key]
    with pytest.raises(seird.ConfigError, match="during a run"):
        seird.build(resolution(8)).set(**{key: value})


def test_newborns_can_be_given_another_p_transmit_during_a_run():
    model = SEIRD(parameters(resolution(16)), 1)
    model.change(parameters(resolution(16), {"p_susceptible": 1, "p_transmit": 0.5}))
    model.advance(1)
    assert (model.grid.p_transmit == 0.5).tolist() == (model.frame("age").ravel() == 0).tolist()


@pytest.mark.parametrize(
    "layer",
    [
        {"p_exposed": "2%"},
        {"p_transmit": 0.5},
        {"p_transmit": {"uniform": {"range": [0.1, 0.2]}}},
        {"immunity_control": {"enabled": True}, "transmissibility": 3},
    ],
)
def test_an_overlay_gives_what_a_whole_config_gives(layer):
    assert overlay(parameters(CROWDED), layer) == parameters(CROWDED, layer)


def test_an_overlay_still_checks_what_spans_keys():
    with pytest.raises(seird.ConfigError, match="add up to"):
        overlay(parameters(), {"p_deceased": 0.95})


def test_every_probability_scales():
    names = [name for name, value in parameters() if isinstance(value, float)]
    assert len(names) == 11
    params = parameters(dict.fromkeys(names, 0.25))
    assert params.scaled_by({(name,): 2 for name in names}) == parameters(dict.fromkeys(names, 0.5))


@pytest.mark.parametrize(
    ("block", "key", "bounds"),
    [
        (0.8, (), (0.4, 0.4)),
        (0.8, ("value",), (0.4, 0.4)),
        (0.8, ("value", "default"), (0.4, 0.4)),
        ({"mode": "uniform", "uniform": {"range": [0.2, 0.8]}}, (), (0.1, 0.4)),
        ({"mode": "uniform", "uniform": {"range": [0.2, 0.8]}}, ("uniform", "range"), (0.1, 0.4)),
    ],
)
def test_a_p_transmit_block_scales(block, key, bounds):
    scaled = parameters({"p_transmit": block}).scaled_by({("p_transmit", *key): 0.5})
    assert scaled.p_transmit.bounds == bounds


def test_a_control_scales_to_whole_agents():
    scaled = parameters().scaled_by({("immunity_control", "num_additional_immunities"): 0.26})
    assert scaled.immunity_control.num_additional_immunities == 3
