"""Which settings are called inert, and which runs surprising."""

import numpy as np
import pytest
import yaml

from seird.models.cities import CitySIR
from seird.models.parameters import Regimes, overlay
from tests.models.cities.building import CFG, history, parameters

POISSON = {"transmission": "poisson"}
PAIR = {"Ns": [1000, 1000], "names": ["a", "b"]}


def regimes(config, *changes, num_steps=50, **measures):
    first = parameters(**config)
    return Regimes([first, *(overlay(first, each) for each in changes)], num_steps, **measures)


def surprises(*arguments, **keywords):
    found = CitySIR.find_surprises(regimes(*arguments, **keywords))
    return " ".join(f"{key[0]}: {words}" for key, words in found)


INERT = [
    ("max_travel_rate", 0.5, {"Ns": [500]}, "only one city"),
    ("population_seed", 3, {"Ns": [500, 90], "beta_und": 0.4}, "neither the sizes nor the rates"),
    ("death_rate", 0.9, {"infection_period": 52}, "run ends before any infection"),
    ("reinfection_probability", 1, {"infection_period": 52}, "run ends before any infection"),
    ("reinfection_probability", 1, {"death_rate": 1}, "nobody recovers"),
    ("beta_und", 2, {"transmissibility": 0}, "`transmissibility` is 0"),
    ("transmissibility", 2, {"beta_und": 0}, "`beta_und` and `beta_det` are 0"),
    ("detection_time", 2, {"beta_und": 0.3, "beta_det": 0.3}, "equals `beta_und`"),
    ("beta_und", 2, {"detection_time": 0, "beta_det": 0.2}, "detected at once"),
    ("beta_det", 2, {"detection_time": 30}, "infections end before"),
    ("beta_det", 2, {"detection_time": 51, "infection_period": 60}, "run ends before"),
]


@pytest.mark.parametrize(("key", "value", "config", "reason"), INERT)
def test_a_key_that_is_called_inert_changes_nobody(key, value, config, reason):
    config = POISSON | {"Is": 5} | config
    assert reason in CitySIR.why_inert((key,), regimes(config | {key: value}))
    first, second = (CitySIR(parameters(**each), 0) for each in (config, config | {key: value}))
    num_counters = len(CitySIR.labels)
    assert np.array_equal(*(history(model, 50)[:, :-num_counters] for model in (first, second)))


@pytest.mark.parametrize(
    ("key", "config", "changes"),
    [
        ("population_seed", {"Ns": [500, 90]}, []),
        ("population_seed", {"Ns": [500, 90], "beta_und": 0.4}, [{"beta_und": None}]),
        ("death_rate", {"infection_period": 51}, []),
        ("beta_und", {"detection_time": 0}, []),
        ("beta_und", {"transmissibility": 0}, [{"transmissibility": 1}]),
        ("beta_det", {"detection_time": 30}, [{"detection_time": 3}]),
        ("beta_det", {"detection_time": 50, "infection_period": 60}, []),
        ("beta_det", {"detection_time": 1, "infection_period": 1}, []),
        ("beta_und", {"beta_und": 0.01}, []),
        ("beta_und", {"transmission": "quota", "beta_und": 0}, []),
        ("beta_und", {"transmission": "quota", "beta_und": 3}, []),
        ("transmissibility", {"transmission": "quota"}, [{"transmissibility": 0}]),
    ],
)
def test_a_key_that_can_act_is_left_alone(key, config, changes):
    assert CitySIR.why_inert((key,), regimes(POISSON | config, *changes)) is None


@pytest.mark.parametrize(
    "values",
    [{"beta_und": 0.01}, {"β_det": 0.01}, {"transmissibility": 0.5}, {"detection_time": 2}],
)
def test_a_lower_rate_under_quota_points_to_poisson(values):
    for run in (regimes(values), regimes({}, values)):
        reason = CitySIR.why_inert(tuple(values), run)
        assert reason.startswith("has little effect") and "`transmission: poisson`" in reason


def test_other_measures_under_quota_point_to_poisson():
    assert "vaccination hardly" in surprises({}, vaccinates=True)
    assert "`transmission: poisson`" in surprises({"beta_und": 3}, {"beta_und": 0.1})
    assert not surprises(POISSON | {"beta_und": 3}, {"beta_und": 0.1}, vaccinates=True)


def test_nobody_starts_infected(input_file):
    assert surprises({"Is": 0}).startswith("Is: Nobody starts infected")
    table = input_file("a.csv", "name,population,infected\na,5,0\n")
    assert surprises({"cities": table}).startswith("cities: Nobody")
    assert not surprises({"Is": 0}, exposes=True)


def test_one_size_says_how_many_cities_it_made():
    assert "makes 8 cities of 50,000 people, 400,000 in all" in surprises({"Ns": 50_000})
    for meant in ({"C": 8}, {"C": 3}, {"names": list("abcdefgh")}, {"Is": [1] * 8}):
        assert not surprises({"Ns": 50_000} | meant)


def test_a_matrix_in_which_nobody_stays_points_to_flows():
    words = surprises(PAIR | {"migration_rates": [[0, 20], [20, 0]]})
    assert "nobody stays in any city" in words and "`flows`" in words
    assert "nobody stays in city `b`:" in surprises(PAIR, {"migration_rates": [[1, 0], [1, 0]]})


def test_shares_in_place_of_travellers_point_to_migration_rates():
    assert "`migration_rates`" in surprises(PAIR | {"flows": [[0.9, 0.1], [0.1, 0.9]]})
    assert not surprises(PAIR | {"flows": [[0, 1], [1, 0]]})


def test_a_rate_per_route_among_many_cities():
    assert "among 100 cities 50% of the people move" in surprises({"C": 100, "Ns": 10})
    assert not surprises(PAIR | {"max_travel_rate": 0.9})


def test_uneven_flows_are_mentioned_if_they_change_a_city_by_a_tenth(input_file):
    uneven = input_file("a.csv", "from,to,n\na,b,10\n")  # 0.99 ** 11 is below 0.9.
    assert not surprises(PAIR | {"flows": uneven}, num_steps=10)
    words = surprises(PAIR | {"flows": uneven}, num_steps=11)
    assert "by a tenth within 11 days" in words and "balance: true" in words
    balanced = PAIR | {"flows": {"file": uneven, "balance": True}}
    assert not surprises(balanced, num_steps=10**8)
    assert CitySIR.why_inert(("flows", "balance"), regimes(balanced)) is None
    input_file("a.csv", "from,to,n\na,b,10\nb,a,10\n")
    assert "as many travellers" in CitySIR.why_inert(("flows", "balance"), regimes(balanced))


@pytest.mark.parametrize("name", ["city_coast", "city_scenarios"])
def test_the_defaults_and_the_examples_are_quiet(name):
    config = yaml.safe_load((CFG / "examples" / f"{name}.yml").read_text(encoding="utf-8"))
    given = {key: value for key, value in config.items() if key in CitySIR.Parameters.model_fields}
    run = regimes(given, num_steps=config["num_steps"])
    assert [CitySIR.why_inert((key,), run) for key in given] == [None] * len(given)
    assert not surprises(given) and not surprises({})
