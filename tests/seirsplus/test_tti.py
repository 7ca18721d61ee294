"""The daily rounds, among nodes who stay as they are unless a test says otherwise."""

import re

import networkx as nx
import numpy as np
import pytest

import seird
from seird.seirsplus.models import ExtSEIRSNetworkModel, SEIRSNetworkModel
from seird.seirsplus.sim_loops import run_tti_sim

SIZE = 20
ALL = [True] * SIZE
FOUND = {"testing_compliance_symptomatic": ALL, "test_falseneg_rate": 0}
TRACED = FOUND | {"tracing_compliance": ALL, "isolation_compliance_positive_contact": ALL}


def still(ill=(5,), size=SIZE, **arguments):
    """A path. As nothing else can happen at first, rounds are at midnight."""
    model = ExtSEIRSNetworkModel(nx.path_graph(size), 0, 0, 0, 0, seed=0, **arguments)
    model.X[list(ill)] = model.I_sym
    return model


def run(model, days, **policy):
    return run_tti_sim(model, days, max_dt=1, **policy)


def isolated_at(model):
    """For each isolated node, when its isolation began."""
    nodes = np.flatnonzero(model.X >= model.Q_S)
    return dict(zip(nodes.tolist(), model.t - model.timer_isolation[nodes], strict=True))


def counts(capsys, words):
    return [int(count) for count in re.findall(rf"(\d+) {words}", capsys.readouterr().out)]


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_symptoms_isolate_once_after_their_lag(lag):
    model = still()
    who = {f"isolation_compliance_symptomatic_{each}": ALL for each in ("individual", "groupmate")}
    groups = [[9, 5], [5, 12]]
    assert run(model, 10, isolation_lag_symptomatic=lag, isolation_groups=groups, **who) == (0, 10)
    assert isolated_at(model) == {5: lag, 9: lag}


def test_groupmates_of_a_positive_isolate_without_it_and_a_loner_has_none():
    model = still(ill=(5, 15))
    run(model, 5, isolation_compliance_positive_groupmate=ALL, isolation_groups=[[5, 9]], **FOUND)
    assert isolated_at(model) == {9: 1}
    assert np.flatnonzero(model.positive).tolist() == [5, 15]


@pytest.mark.parametrize(("lag", "cadence"), [(0, "everyday"), (2, "everyday"), (2, "weekly")])
def test_contacts_isolate_once_and_are_tested_on_the_next_testing_day(capsys, lag, cadence):
    model = still(ill=(5, 7))
    policy = {"tracing_lag": lag, "isolation_lag_contact": 1, "testing_cadence": cadence}
    run(model, 12, testing_compliance_traced=ALL, **policy, **TRACED)
    assert isolated_at(model) == dict.fromkeys([4, 6, 8], lag + 1)
    day = 7 if cadence == "weekly" else max(lag, 1)
    assert counts(capsys, "traced") == [3 if each == day else 0 for each in range(12)]


def test_the_budget_is_shared_and_nobody_is_tested_twice_in_a_day(capsys):
    model = still(ill=range(10))
    policy = {"pct_tested_per_day": 0.6, "max_pct_tests_for_symptomatics": 0.25}
    run(model, 0.5, testing_compliance_random=ALL, **policy, **FOUND)
    assert "tested 3 with symptoms, 0 traced, 9 at random" in capsys.readouterr().out
    assert model.tested.sum() == model.numTested[-1] == 12


@pytest.mark.parametrize(
    ("policy", "days"),
    [
        ({"testing_cadence": "workday"}, [0, 1, 2, 3, 4, 7, 8, 9, 10, 11, 14]),
        ({"testing_cadence": "biweekly"}, [0, 14]),
        (
            {"testing_cadence": "x", "cadence_testing_days": {"x": [2]}, "cadence_cycle_length": 5},
            [2, 7, 12],
        ),
    ],
)
def test_cadences(capsys, policy, days):
    run(still(), 15, testing_compliance_random=ALL, **policy)
    assert np.flatnonzero(counts(capsys, "at random")).tolist() == days


def test_misses_go_by_the_days_in_the_state(capsys):
    model = still()
    model.X[[1, 2]] = [[model.E], [model.I_asym]]
    table = {model.I_sym: {0: 1, 3: 0}, model.E: {0: 0}}
    run(model, 6, testing_compliance_random=ALL, temporal_falseneg_rates=table)
    assert counts(capsys, "positive") == [0, 0, 0, 1, 0, 0]


def test_the_usual_misses():
    model = still(ill=range(2000), size=2000)
    model.run(12, verbose=False)
    run(model, 12.5, testing_compliance_symptomatic=np.ones(2000, bool))
    assert model.positive.mean() == pytest.approx(1 - 0.52, abs=0.04)


def test_days_without_an_event_get_a_round_only_from_the_backlog(capsys):
    for backlog, expected in (False, 2), (True, 4):
        model = still(transition_mode="time_in_state")
        model.X[[0, 1]], model.sigma = model.E, [2, 1 / 3.5, *[0] * 18]
        run_tti_sim(model, 3.9, backlog_skipped_intervals=backlog)
        assert len(counts(capsys, "infected")) == expected


def test_with_max_dt_every_day_has_its_round(capsys):
    model = still(isolation_time=0.7)
    model.gamma, model.X[9] = 1e-9, model.Q_S
    run(model, 10, isolation_compliance_symptomatic_individual=ALL, isolation_lag_symptomatic=0)
    assert counts(capsys, "isolated") == [1] * 9


def test_the_run_ends_with_the_outbreak_unless_more_cases_are_due():
    assert run(still(ill=()), 50, intervention_start_pct_infected=0.1) == (None, 0)
    model = still(ill=(), size=1000)
    start, end = run(
        model, 100, average_introductions_per_day=1, intervention_start_pct_infected=0.01
    )
    assert (end, 0 < start < 30) == (100, True)
    assert 60 < model.numE[-1] < 135


def test_a_seed_repeats_the_run(make):
    models = [make(isolation_time=5), make(isolation_time=5)]
    for model in models:
        everybody = dict.fromkeys(("testing_compliance_random", "tracing_compliance"), [1] * 300)
        run_tti_sim(model, 20, isolation_compliance_positive_contact=[1] * 300, **everybody)
    assert models[0].numQ_S.max() > 0
    np.testing.assert_equal(*(model.numQ_S for model in models))


@pytest.mark.parametrize(
    "argument",
    [
        {"testing_cadence": "daily"},
        {"tracing_compliance": 0.8},
        {"tracing_compliance": [0.8] * SIZE},
        {"tracing_lag": -1},
        {"pct_contacts_to_trace": 50},
        {"isolation_groups": [[SIZE]]},
        {"test_falseneg_rate": "often"},
        {"temporal_falseneg_rates": {4: {1: 0.5}}},
    ],
)
def test_a_bad_argument_is_named(argument):
    with pytest.raises(seird.ConfigError, match=f"^{next(iter(argument))}"):
        run(still(), 5, **argument)


def test_it_needs_the_extended_model_and_groups_for_groupmates():
    with pytest.raises(seird.ConfigError, match="ExtSEIRSNetworkModel"):
        run(SEIRSNetworkModel(nx.path_graph(3), 1, 1, 1), 5)
    with pytest.warns(seird.Notice, match="without `isolation_groups`"):
        run(still(), 1, isolation_compliance_positive_groupmate=ALL)


@pytest.mark.parametrize(
    "argument", [{"testing_compliance_traced": ALL}, {"temporal_falseneg_rates": {}}]
)
def test_what_has_no_effect_gets_a_notice(argument):
    with pytest.warns(seird.Notice, match=f"`{next(iter(argument))}` has no effect"):
        run(still(), 1, **FOUND, **argument)
