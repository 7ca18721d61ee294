"""A notice that a key has no effect must be true, and must go once the key has one."""
# ruff: noqa: E501

import pytest

from seird.models.grid import SEIRD
from seird.models.parameters import Regimes
from tests.reference.grid_setup import build, grid, merged, parameters, resolution, start

NUM_STEPS = 90
SMALL = merged(resolution(16), {"p_exposed": 0.01})
BIRTHS = {"p_susceptible": 0.1}
FULL = merged(start(p_susceptible=1), {"p_deceased": 0})
ALONE = {"cell_manager": {"neighborhood": {"mode": "empty"}}}
OWN = "cell_manager.cell_params.p_transmit"
LANES = {"mode": "lanes", "num_horizontal": 0, "num_vertical": 2}


def on(name, **block):
    return {name: {"enabled": True, **block}}


def change(kind="susceptible", time=3):
    return {"time": time, "num_cells": 50, "cell_kind": kind, "p_transmit": 0.1}


def config_with(key, value):
    for part in reversed(key.split(".")):
        value = {part: value}
    return value


def regimes(*configs, **options):
    return Regimes([parameters(SMALL, config) for config in configs], NUM_STEPS, **options)


def why(key, *configs):
    return SEIRD.why_inert(tuple(key.split(".")), regimes(*configs))


def data(*configs):
    model = build(SMALL, *configs)
    model.advance(NUM_STEPS)
    return model.counts.tolist(), [model.frame(name).tolist() for name in model.params.fields]


# A key, its value, where it is inert, words of the notice, and what gives it an effect.
CASES = [
    ("p_immune", 0.9, {}, "for newborns", BIRTHS),
    ("p_transmit", 0.2, {}, "for newborns.", BIRTHS),
    ("p_transmit.uniform.range", [0, 0.1], BIRTHS, "Set `mode: uniform`", {"p_transmit": {"mode": "uniform"}}),
    (f"{OWN}.uniform.range", [0, 0.1], {}, "under `mode: value`", config_with(f"{OWN}.mode", "uniform")),
    (f"{OWN}.value.default", 0.1, config_with(f"{OWN}.mode", "uniform"), "under `mode: uniform`", config_with(f"{OWN}.mode", "value")),
    (OWN, 0.1, {"transmissibility": 0}, "`transmissibility` is 0", {"transmissibility": 1}),
    ("cell_manager.cell_params.p_immune", 0.5, merged(BIRTHS, start(p_susceptible=0)), "starts empty", start(p_susceptible=0.5)),
    ("transmissibility", 2, {}, "every contact infects", start(p_transmit=0.2)),
    ("transmissibility", 0.5, {"p_random_immunity": 1}, "is 1", {"p_random_immunity": 0}),
    ("p_random_immunity", 0.5, start(p_transmit=0), "p_transmit` is 0", start(p_transmit=1)),
    ("p_random_immunity", 0.5, ALONE, "neighbour", grid(16, 16)),
    ("p_move_randomly", 0.9, ALONE, "neighbour", grid(16, 16)),
    ("p_move_randomly", 0.9, FULL, "ever empty", {"p_empty": 0.01}),
    ("p_susceptible", 0.5, FULL, "ever empty", {"p_deceased": 0.1}),
    ("move_away_from_infected", True, {"p_infected": 0}, "`p_infected`", {"p_infected": 0.1}),
    ("p_deceased", 0.5, {"p_infected": 0}, "`p_infected`", {"p_infected": 0.1}),
    ("p_lose_immunity", 0.5, {"p_recovered": 0}, "`p_recovered`", {"p_recovered": 0.1}),
    ("immunity_control.at_times", [5], {}, "`enabled: true`", on("immunity_control")),
    ("exposure_control.num_additional_exposures", 40, {}, "`enabled: true`", on("exposure_control")),
    ("exposure_control.num_additional_exposures", 40, on("exposure_control", at_times=[]), "`at_times` is empty", on("exposure_control", at_times=[1])),
    ("exposure_control.at_times", [5], on("exposure_control", num_additional_exposures=0), "is 0", on("exposure_control", num_additional_exposures=5)),
    ("transmission_control.change_p_transmit", [change()], {}, "`enabled: true`", on("transmission_control")),
    ("transmission_control.enabled", True, {}, "is empty", {"transmission_control": {"change_p_transmit": [change()]}}),
    ("inert_cells.p_seed", 0.1, {}, "`enabled: true`", on("inert_cells")),
    ("inert_cells.num_cells", 9, on("inert_cells"), "under `mode: clustered_simple`", on("inert_cells", mode="sample", num_cells=1)),
    ("inert_cells.p_attach", 0.5, on("inert_cells", num_passes=0), "`num_passes` is 0", on("inert_cells", num_passes=1)),
    ("inert_cells.gate_width.horizontal", 2, on("inert_cells", **LANES), "`num_horizontal` is 0", on("inert_cells", num_horizontal=1)),
    ("cluster_kinds", ["infected"], {"write_fields": ["age"]}, "`cluster_id`", {"write_fields": ["cluster_id"]}),
    ("write_fields", ["age"], {"write_ca_data": False}, "`write_ca_data`", {"write_ca_data": True}),
]  # fmt: skip


@pytest.mark.parametrize(("key", "value", "where", "words", "remedy"), CASES)
def test_a_key_is_called_inert_just_when_it_is(key, value, where, words, remedy):
    given = config_with(key, value)
    reason = why(key, merged(where, given))
    assert reason.startswith("has ")
    assert words in reason
    assert data(where, given) == data(where)
    assert why(key, merged(where, remedy, given)) is None
    assert data(where, remedy, given) != data(where, remedy)


def test_a_later_stage_can_give_a_key_its_effect():
    vaccination = {"immunity_control": {"at_times": [5]}}
    assert why("immunity_control.at_times", vaccination, on("immunity_control")) is None
    assert why("p_immune", {"p_immune": 0.9}, BIRTHS) is None
    assert why("transmissibility", {"transmissibility": 2}, {"transmissibility": 0.5}) is None


def test_changes_of_the_newborns_immunity_need_births():
    control = on("immunity_control", change_p_immune=[[5, 0.5]])
    assert "for newborns" in why("immunity_control.change_p_immune", control)
    assert why("immunity_control.change_p_immune", merged(control, BIRTHS)) is None


def test_harmless_settings_get_no_notice():
    assert why("p_transmit", merged({"p_transmit": 0.2}, start(p_transmit=0.2))) is None
    assert why("p_lose_immunity", {"p_lose_immunity": 0, "p_recovered": 0}) is None
    assert (
        why("inert_cells.gate_width.horizontal", on("inert_cells", **LANES, gate_width=2)) is None
    )


NO_CASES = {"p_exposed": 0}


@pytest.mark.parametrize(
    ("config", "key", "words"),
    [
        (NO_CASES, "p_exposed", "nothing brings a case in"),
        (NO_CASES | on("exposure_control", at_times=[]), "p_exposed", "nothing brings"),
        (start(p_susceptible=0), "cell_manager", "starts empty"),
        (start(p_immune=1), "cell_manager", "starts immune"),
        (on("immunity_control", at_times=[95, 89, 90]), "immunity_control", "no effect: 90, 95."),
        (on("exposure_control", change_p_exposed=[[99, 1]]), "exposure_control", "effect: 99."),
        (on("transmission_control", change_p_transmit=[change(time=90)]), "transmission_control", "90"),
        (on("transmission_control", change_p_transmit=[change("empty")]), "transmission_control", "infects nobody"),
        (merged(start(p_transmit=0.5), {"transmissibility": 3}), "transmissibility", "beyond 1"),
    ],
)  # fmt: skip
def test_a_surprise_is_found(config, key, words):
    ((found, text),) = SEIRD.find_surprises(regimes(config))
    assert found[0] == key
    assert words in text


@pytest.mark.parametrize(
    "run",
    [
        lambda: regimes({}),
        lambda: regimes(NO_CASES, {"p_exposed": 0.1}),
        lambda: regimes(NO_CASES, exposes=True),
        lambda: regimes(NO_CASES | on("exposure_control")),
        lambda: regimes(NO_CASES | on("exposure_control", at_times=[], change_p_exposed=[[5, 1]])),
        lambda: regimes(NO_CASES | on("infection_source", mode="sample", num_cells=1)),
        lambda: regimes(merged(start(p_susceptible=0), BIRTHS)),
    ],
)
def test_any_way_to_a_first_case_will_do(run):
    assert not list(SEIRD.find_surprises(run()))
