import numpy as np
import pytest
from scipy import stats

import seird
from tests.reference.grid_setup import (
    STILL,
    counted,
    drawn,
    merged,
    picture,
    resolution,
)

CONTROLLED = "susceptible_to_exposed_controlled"


def exposure(count, times):
    block = {"enabled": True, "num_additional_exposures": count, "at_times": times}
    return {"exposure_control": block}


def immunity(count, times):
    block = {"enabled": True, "num_additional_immunities": count, "at_times": times}
    return {"immunity_control": block}


def transmission(kind, count, p_transmit):
    change = {"time": 0, "num_cells": count, "cell_kind": kind, "p_transmit": p_transmit}
    return {"transmission_control": {"enabled": True, "change_p_transmit": [change]}}


def test_times_come_in_any_order_and_act_as_often_as_they_are_listed():
    model, totals = drawn(["S" * 50], STILL, exposure(5, [4, 2, 2])), []
    for time in range(7):
        model.advance(time)
        totals.append(counted(model, CONTROLLED))
    assert totals == [0, 0, 0, 10, 10, 15, 15]


def test_exposure_comes_before_immunity_and_both_before_the_update():
    model = drawn(["SSSSS"], STILL, {"p_infected": 1}, exposure(3, [0]), immunity(4, [0]))
    model.advance(1)
    assert sorted(picture(model)[0]) == list("IIIVV")
    assert model.frame("exposed_time").sum() == 3


@pytest.mark.parametrize(("rules", "exposed"), [("standard", 2), ("utopia", 5)])
def test_who_can_be_exposed(rules, exposed):
    model = drawn(["SVSVVR."], STILL, {"rules": rules}, exposure(100, [0]))
    model.advance(1)
    assert counted(model, CONTROLLED) == model.population()[2] == exposed


@pytest.mark.parametrize(("rules", "low", "high"), [("standard", 500, 500), ("utopia", 200, 300)])
def test_utopia_wastes_doses_on_the_immune(rules, low, high):
    model = drawn(["SV" * 1000], STILL, {"rules": rules}, immunity(500, [0]))
    model.advance(1)
    assert low <= model.frame("immunity").sum() - 1000 <= high


def test_cells_are_drawn_uniformly():
    hits = np.zeros(6)
    for seed in range(300):
        model = drawn(["SSSSSS"], STILL, exposure(2, [0]), seed=seed)
        model.advance(1)
        hits += model.frame("kind")[0] == 2
    assert stats.chisquare(hits).pvalue > 1e-4


def test_transmission_control_reaches_its_kind_whether_immune_or_not():
    model = drawn(["SVEIR"], STILL, transmission("susceptible", 9, 0.25))
    model.advance(1)
    assert model.grid.p_transmit.tolist() == [0.25, 0.25, 1, 1, 1]


def test_transmission_control_silences_as_many_as_it_says():
    model = drawn(["IS#" * 40], STILL, {"p_random_immunity": 0}, transmission("infected", 25, 0))
    model.advance(1)
    assert counted(model, "susceptible_to_exposed_contact") == 15


def test_a_control_that_is_not_enabled_does_nothing():
    off = {"exposure_control": {"enabled": False, "change_p_exposed": [[0, 1]]}}
    model = drawn(["SSS"], STILL, exposure(3, [0]), off)
    model.advance(1)
    assert picture(model) == ["SSS"]
    assert model.params.timed_changes() == []


def test_probabilities_change_at_their_times():
    config = merged(
        STILL,
        resolution(16),
        {"p_susceptible": 0.1, "p_immune": 0, "num_steps": 8},
        exposure(0, []),
        immunity(0, []),
        {"exposure_control": {"change_p_exposed": [[3, 0], [2, 1]]}},
        {"immunity_control": {"change_p_immune": [[5, 1]]}},
    )
    run = seird.run(config)
    exposures = run["counts"].sel(label="susceptible_to_exposed_random").diff("time")
    assert exposures.time[exposures > 0].values.tolist() == [3]
    newborn = (run["kind"] == 1) & (run["age"] == 0)
    share = run["immunity"].where(newborn).mean(["y", "x"])
    assert share.values[1:].tolist() == [0, 0, 0, 0, 0, 1, 1, 1]


def test_a_control_can_be_switched_on_during_a_run():
    simulation = seird.build(merged(STILL, resolution(16)))
    simulation.step(3)
    simulation.set(**exposure(7, [1, 4]))
    simulation.step(3)
    assert simulation.observe()["counts"].sel(label=CONTROLLED) == 7
