"""The blocks `testing` and `tracing`."""

import io

import numpy as np
import pytest

import seird
from seird.models.network import ExtSEIRS
from tests.models.network.building import build, count, infections, parameters
from tests.models.network.countries import town
from tests.models.network.test_settings import random_layers
from tests.reference.network_towns import PlainTown
from tests.reference.zscore import Z_LIMIT, z_between

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")
REACH = {"home": 1, "school": 0.6, "work": 0.2}
BUSY = {
    "G": town(),
    "initE": 40,
    "beta": 0.7,
    "testing": {"symptomatic": 0.3, "random": 0.01, "capacity": 60, "specificity": 0.97},
    "tracing": {"reach": REACH, "isolate": 0.7},
}
FROZEN = {"beta": 0, "sigma": 0, "lamda": 0, "gamma": 0}


def tally(model, *labels):
    names = model.vocabulary_of(model.params).labels
    return [int(model.counts[names.index(label)]) for label in labels]


def series(config, *names):
    run = seird.run({"model": "ExtSEIRS"} | config)
    return [run["indicators"].sel(indicator=name).values for name in names]


def against_the_twin(delays, runs, **wrong):
    testing = {"symptomatic": 0.5, "random": 0.15, "capacity": 3, "sensitivity": 0.8}
    testing |= {"specificity": 0.9, "delay": delays[0], "isolate": 0.7}
    tracing = {"reach": {"home": 0.9, "school": 0.3, "work": 1}, "delay": delays[1]}
    config = {"G": random_layers(20), "settings": {"work": 0}, "initI_sym": 3, "initR": 3}
    config |= {"beta": 1, "sigma": 1, "lamda": 1, "gamma": 0.3, "isolation_time": 3}
    config |= {"h": 0.2, "eta": 0.3, "phi_E": 0.2, "testing": testing}
    config |= {"tracing": tracing | {"isolate": 0.6, "test": True}}
    params, ours, plain = parameters(**config | {"testing": testing | wrong}), [], []
    for seed in range(3 * runs):
        model = ExtSEIRS(params, seed)
        steps = (model.advance(time) or model for time in (2, 4, 6))
        ours.append([[*now.population(), *tally(now, "tests", "positives")] for now in steps])
    for seed in range(runs):
        model = PlainTown(config, seed)
        steps = (model.step() or model.step() or model for _ in range(3))
        plain.append([[*now.population(), now.tests, now.positives] for now in steps])
    return z_between(ours, plain).max()


@pytest.mark.parametrize("delays", [(1, 2), (0, 0)])
@pytest.mark.parametrize("runs", [80, pytest.param(1000, marks=pytest.mark.verify)])
def test_it_agrees_with_the_plain_twin(delays, runs):
    assert against_the_twin(delays, runs) < Z_LIMIT


def test_the_twin_tells_a_delay_that_is_a_step_off():
    assert against_the_twin((1, 2), 40, delay=2) > Z_LIMIT


def test_no_step_exceeds_the_capacity_and_nobody_is_queued():
    fewer = {"at": 20, "for": 5, "scale": {"testing": {"capacity": 0.5}}}
    none = {"at": 30, "set": {"testing": {"symptomatic": 0, "random": 0}}}
    none["set"]["tracing"] = {"reach": 0}
    (tests,) = series(BUSY | {"num_steps": 40, "interventions": [fewer, none]}, "new_tests")
    assert tests.max() == 60 and tests[21:26].tolist() == [30] * 5 and tests[26] == 60
    assert not tests[33:].any()


@pytest.mark.parametrize(("to_result", "to_call"), [(0, 0), (0, 3), (2, 0), (1, 2), (4, 5)])
def test_every_delay_is_exact(to_result, to_call):
    star = [[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
    testing = {"symptomatic": 1, "sensitivity": 1, "delay": to_result}
    config = FROZEN | {"G": star, "initI_sym": [0], "isolation_time": 20, "num_steps": 15}
    config |= {"testing": testing, "tracing": {"reach": 1, "delay": to_call}}
    tests, positives, isolated = series(config, "new_tests", "new_positives", "isolated")
    result, call, time = 1 + to_result, 1 + to_result + to_call, np.arange(16)
    np.testing.assert_array_equal(positives, time == result)
    np.testing.assert_array_equal(isolated, (time >= result) + 3 * (time >= call))
    np.testing.assert_array_equal(tests, (time == 1) + 3 * (time == max(call, 2)))


def test_results_never_fall_behind_however_many_there_are():
    testing = {"random": 1, "specificity": 0, "delay": 3}
    config = FROZEN | {"G": town(), "initR": 500, "isolation_time": 2, "num_steps": 16}
    tests, positives = series(config | {"testing": testing}, "new_tests", "new_positives")
    assert np.flatnonzero(tests).tolist() == [1, 6, 11, 16] and tests.max() == 2000
    np.testing.assert_array_equal(positives[3:], tests[:-3])


def test_symptoms_come_first_then_the_traced_then_the_rest():
    testing = {"symptomatic": 1, "random": 1, "sensitivity": 1, "delay": 0, "capacity": 2}
    edges = np.zeros((30, 30))
    edges[[0, 1, 2, 3], [3, 4, 0, 0]] = 1
    graph = np.maximum(edges, edges.T).tolist()
    tracing = {"reach": 1, "delay": 0, "isolate": 0}
    cases = {"initI_sym": [0, 1], "initI_asym": list(range(2, 30))}
    model = build(**FROZEN, **cases, G=graph, testing=testing, tracing=tracing)
    found = [model.advance(time) or set(np.flatnonzero(model.frame("kind") > 7)) for time in (1, 2)]
    assert found[0] == {0, 1} and len(found[1]) == 4 and found[1] < {0, 1, 2, 3, 4}


def test_isolation_starts_again_and_its_days_are_counted():
    """The two are found on days 1 and 2, and each finds the other a day later."""
    testing = {"symptomatic": 1, "sensitivity": 1, "delay": 0, "capacity": 1}
    config = FROZEN | {"G": [[0, 1, 1], [1, 0, 0], [1, 0, 0]], "initI_sym": [0, 1], "initR": [2]}
    config |= {"testing": testing, "tracing": {"reach": 1, "delay": 1, "test": False}}
    stop = {"at": 2, "set": {"testing": {"capacity": 0}}}
    run = seird.run(config | {"model": "ExtSEIRS", "isolation_time": 5, "interventions": [stop]})
    assert run["counts"].sel(label="R_to_Q_R")[-1] == 1
    assert run.summary()[["tests", "isolation_days"]].values.tolist() == [[2, 7 + 5 + 5]]


def test_a_newborn_has_no_part_in_a_result_that_is_due():
    testing = {"symptomatic": 1, "sensitivity": 1, "delay": 30}
    model = build(**FROZEN, initI_sym=300, nu=0.5, testing=testing)
    model.advance(31)
    assert tally(model, "positives")[0] > 100 and count(model, "S") == 300


def test_the_counters_exist_only_with_the_blocks():
    labels = [ExtSEIRS.vocabulary_of(parameters(**more)).labels for more in ({}, {"testing": {}})]
    assert labels[1] == (*labels[0], "R_to_Q_R", "tests", "positives")
    np.testing.assert_equal(
        *(series({"num_steps": 30} | more, "contagious") for more in ({}, {"testing": {}}))
    )


def test_scenarios_share_their_events_until_a_difference_acts():
    slow = BUSY | {"tracing": BUSY["tracing"] | {"delay": 6}}
    slower = BUSY | {"tracing": BUSY["tracing"] | {"delay": 9}}
    one, other = (build(**config, store_infections=True) for config in (slow, slower))
    for model in (one, other):
        model.advance(7)
    np.testing.assert_equal(infections(one), infections(other))
    assert tally(one, "positives") == tally(other, "positives") > [10]
    for model in (one, other):
        model.advance(12)
    assert count(one, "Q_S") > count(other, "Q_S")


def test_pauses_strides_and_a_restored_state_alter_nothing():
    config = BUSY | {"store_infections": True, "nu": 0.002}
    whole, paused, restored = (build(**config) for _ in range(3))
    later = parameters(**config, settings={"school": 0})
    whole.advance(8)
    for time in [*np.arange(0, 8, 0.4), 8]:
        paused.advance(time)
    for model in (whole, paused, restored):
        model.change(later)
    paused.advance(15)
    np.savez(file := io.BytesIO(), **paused.save())
    restored.restore(dict(np.load(io.BytesIO(file.getvalue()), allow_pickle=False)))
    for model in (whole, restored):
        model.advance(30)
    np.testing.assert_equal(infections(whole), infections(restored))
    np.testing.assert_equal(whole.counts, restored.counts)
    assert whole.transmission_totals() == restored.transmission_totals()
    for name in ("infections_by_age", "infections_by_setting", "group_population"):
        np.testing.assert_equal(whole.frame(name), restored.frame(name))


def test_rt_is_1_where_tests_keep_a_disease_endemic():
    config = {"G": {"generator": "erdos_renyi", "n": 20_000, "mean_degree": 0}, "p": 1, "xi": 0.05}
    config |= {"num_steps": 250, "initE": 500, "beta": 0.5, "testing": {"symptomatic": 0.6}}
    rt, contagious = series(config, "Rt", "contagious")
    assert contagious[-1] > 500 and rt[120:].mean() == pytest.approx(1, abs=0.05)
