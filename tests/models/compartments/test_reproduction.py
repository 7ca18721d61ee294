import json
import math
from pathlib import Path

import numpy as np
import pytest

from seird.errors import ParameterError
from seird.models.compartments import Compartments
from tests.models.compartments.building import arrow, build, parameters, seir, sir

SILENT = {
    "compartments": ["S", "E", "I", "A", "R"],
    "initial": {"I": 1000},
    "stages": {"E": 3, "I": 2},
    "parameters": {"beta": 0.6, "silent": "30%", "latent": 3},
    "transitions": [
        arrow("S", "E", "beta", {"I": 1, "A": 0.5}),
        *(arrow("E", "I", "(1 - silent) / latent"), arrow("E", "A", "silent / latent")),
        *(arrow("I", "R", 0.2), arrow("A", "R", 0.5)),
    ],
}
SPLIT = SILENT | {
    "compartments": ["S", "I", "A", "R"],
    "stages": {},
    "transitions": [
        arrow("S", "I", "beta * (1 - silent)", {"I": 1, "A": 0.5}),
        arrow("S", "A", "beta * silent", {"I": 1, "A": 0.5}),
        *SILENT["transitions"][3:],
    ],
}
STRAINS = SPLIT | {
    "transitions": [arrow("S", "I", 0.5, "I"), arrow("S", "A", 0.4, "A"), *SPLIT["transitions"][2:]]
}
MORTAL = seir(1, 0.5, 0.2)
MORTAL["transitions"] += [arrow(["S", "E", "I", "R"], None, 0.1), arrow(None, "S", 0.1)]


def r0(**config):
    return Compartments.reproduction_number(parameters(**config))


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        ({}, 2.5),
        ({"transmissibility": 0.6, "ages": {0: 100, 20: 900}}, 1.5),
        (SILENT, 0.6 * (0.7 * 5 + 0.3 * 0.5 * 2)),
        (SPLIT, 0.6 * (0.7 * 5 + 0.3 * 0.5 * 2)),
        (STRAINS, 2.5),
        (MORTAL, 0.5 / 0.6 / 0.3),
        (sir(1, 0), math.inf),
        (sir(0, 0), 0),
        (seir(1, 0, 0), 0),
        (sir(1, 0, transitions=[arrow("S", "I", 1, "I"), arrow("I", "S", 0.25)]), 4),
        (sir(0.1, 0.5, ages={0: 100, 20: 200}, contacts=[[3, 2], [1, 2]]), 0.8),
    ],
)
def test_r0_is_that_of_the_formula(config, expected):
    assert r0(**config) == pytest.approx(expected, rel=1e-9, abs=1e-9)


def test_cases_who_only_go_round_have_no_end():
    transitions = [arrow("S", "I", 1, "I"), arrow("I", "R", 900), arrow("R", "I", 700)]
    assert r0(**sir(0, 0, transitions=transitions)) == math.inf


def test_r0_is_the_threshold_where_rates_differ_by_age():
    config = seir(
        {"by_age": {0: 0.02, 20: 0.05}},
        1,
        {"by_age": {0: 0.2, 20: 0.6}},
        ages={0: 2e9, 20: 8e9},
        contacts=[[9, 4], [1, 5]],
        stochastic=False,
    )
    model = build(**config, transmissibility=1 / r0(**config))
    model.advance(200)
    cases = model.population()[2]
    model.advance(400)
    assert model.population()[2] == pytest.approx(cases, rel=1e-4)


def test_without_an_infection_there_is_no_r0():
    with pytest.raises(ParameterError, match="no infection out of `S`"):
        r0(**sir(0, 0, transitions=[arrow("S", "R", 0.1)]))


@pytest.mark.parametrize("stochastic", [True, False])
@pytest.mark.parametrize("config", [sir(1.6, 0.5), SILENT, SPLIT, STRAINS, MORTAL])
def test_rt_is_r0_times_the_susceptible_share(config, stochastic):
    config = config | {"population": 10**10, "initial": {"I": 10**7}, "stochastic": stochastic}
    model, number = build(**config), r0(**config)
    for time in range(1, 25):
        totals, before = model.transmission_totals(), model.population()[0] / 10**10
        model.advance(time)
        infections, case_time = np.subtract(model.transmission_totals(), totals)
        shares = sorted([before, model.population()[0] / 10**10])
        assert 0.99 * shares[0] < infections / case_time / number < 1.01 * shares[1]


def test_rt_does_not_turn_to_noise_as_the_last_fraction_of_a_case_fades():
    model, values = build(**sir(1, 0.5, population=10**9, stochastic=False)), []
    model.advance(80)
    for time in range(81, 300):
        totals = model.transmission_totals()
        model.advance(time)
        infections, case_time = np.subtract(model.transmission_totals(), totals)
        values += [infections / case_time] if case_time else []
    assert values == pytest.approx([2 * model.population()[0] / 10**9] * len(values), rel=1e-3)


@pytest.mark.parametrize(
    ("key", "config", "cancels"),
    [
        (("parameters", "beta"), SILENT, True),
        (("parameters", "beta"), SPLIT, True),
        (("parameters", "silent"), SPLIT, False),
        (("parameters", "latent"), SILENT, False),
        (("transitions", 0, "rate"), SILENT, True),
        (("transitions", 0, "rate"), STRAINS, False),
        (("population",), SILENT, False),
    ],
)
def test_r0_cancels_only_a_factor_on_all_infection(key, config, cancels):
    assert Compartments.scales_transmission(key, parameters(**config)) is cancels


def test_germany_has_the_final_sizes_of_the_reference():
    file = Path(__file__).parents[2] / "data" / "compartments" / "germany.json"
    reference = json.loads(file.read_text("utf-8"))
    config = sir(0.01, 0.2, country="Germany", stochastic=False, initial={"I": 100})
    config["age_bands"] = reference["age_bands"]
    config["transmissibility"] = reference["R0"] / r0(**config)
    for school, entry in ((1, "share_ever_infected_by_age"), (0, "the_same_with_schools_closed")):
        model = build(**config, settings={"school": school})
        model.advance(600)
        people = model.frame("population").sum(axis=1)
        assert people / people.sum() == pytest.approx(reference["age_shares"], abs=1e-4)
        assert model.frame("infections_by_age") / people == pytest.approx(
            reference[entry], abs=5e-3
        )
