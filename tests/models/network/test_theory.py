"""Rules whose outcome is known in closed form."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from seird.models.network import ExtSEIRS
from seird.models.network.engine.states import KINDS, LABELS, ROUTES
from tests.models.network.building import build, count, counter, infections, parameters
from tests.reference.network import PlainNetwork
from tests.reference.network_scenarios import random_arguments

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")


def loners(n):
    return {"generator": "erdos_renyi", "n": n, "mean_degree": 0}


def assert_binomial(found, trials, chance):
    assert abs(found - trials * chance) < 4.5 * np.sqrt(trials * chance * (1 - chance))


def test_with_only_global_contacts_the_curves_follow_the_mean_field_equations():
    beta, beta_asym, sigma, lamda, gamma, gamma_asym = 0.6, 0.3, 0.4, 0.5, 0.15, 0.25
    a, h, eta, f, mu_h, gamma_h = 0.3, 0.5, 0.2, 0.6, 0.3, 0.1

    def slopes(_, shares):
        s, e, pre, mild, severe, asym, mending, dying, _, dead = shares
        exposed = s * (beta * (mild + severe) + beta_asym * (pre + asym)) / (1 - dead)
        return [
            *(-exposed, exposed - sigma * e, sigma * e - lamda * pre),
            lamda * pre * (1 - a) * (1 - h) - gamma * mild,
            lamda * pre * (1 - a) * h - eta * severe,
            lamda * pre * a - gamma_asym * asym,
            eta * severe * (1 - f) - gamma_h * mending,
            eta * severe * f - mu_h * dying,
            *(gamma * mild + gamma_asym * asym + gamma_h * mending, mu_h * dying),
        ]

    times = np.arange(5, 61, 5)
    y = solve_ivp(slopes, (0, 60), [0.95, 0.05, *[0] * 8], t_eval=times, rtol=1e-8).y
    expected = np.array([y[0], y[1], y[2], y[3] + y[4], y[5], y[6] + y[7], y[8], y[9]]).T
    model = build(
        G=loners(200_000),
        p=1,
        initE=10_000,
        beta=beta,
        beta_asym=beta_asym,
        sigma=sigma,
        lamda=lamda,
        gamma=gamma,
        gamma_asym=gamma_asym,
        a=a,
        h=h,
        eta=eta,
        f=f,
        mu_H=mu_h,
        gamma_H=gamma_h,
    )
    found = [model.advance(time) or model.population()[:8] / 200_000 for time in times]
    assert np.abs(found - expected).max() < 0.007


TIMED = {"G": loners(10), "transition_mode": "time_in_state", "sigma": 1 / 2, "lamda": 1 / 4}
TIMED |= {"gamma": 1 / 8, "eta": 1, "mu_H": 2, "gamma_H": 4, "gamma_asym": 1 / 16}


@pytest.mark.parametrize(
    ("config", "history"),
    [
        ({"xi": 1 / 2}, {0: "E", 2: "I_pre", 6: "I_sym", 14: "R", 16: "S"}),
        ({"a": 1}, {0: "E", 2: "I_pre", 6: "I_asym", 22: "R"}),
        ({"h": 1}, {0: "E", 2: "I_pre", 6: "I_sym", 7: "H", 7.25: "R"}),
        ({"h": 1, "f": 1}, {0: "E", 2: "I_pre", 6: "I_sym", 7: "H", 7.5: "F"}),
        ({"isolation_time": 3}, {0: "Q_E", 2: "Q_pre", 3: "I_pre", 6: "I_sym", 14: "R"}),
        ({"sigma_Q": 1, "lamda_Q": 2, "h": 1}, {0: "Q_E", 1: "Q_pre", 1.5: "Q_sym", 2.5: "H"}),
        ({"gamma_Q_sym": 1, "xi": 1}, {0: "Q_sym", 1: "Q_R", 14: "S"}),
        ({}, {0: "Q_asym", 8: "Q_R", 14: "R"}),
    ],
)
def test_time_in_state_gives_exact_durations(config, history):
    model = build(**TIMED | config | {f"init{history[0]}": 10})
    for (_, before), (time, after) in zip(history.items(), list(history.items())[1:], strict=False):
        model.advance(time - 1e-9)
        assert count(model, before) == 10
        model.advance(time)
        assert count(model, after) == 10


def test_a_test_is_a_rate_under_time_in_state_and_does_not_restart_the_stage():
    model = build(**TIMED | {"G": loners(4000), "initE": 4000, "theta_E": 0.5, "psi_E": 0.6})
    model.advance(2)
    assert count(model, "I_pre") + count(model, "Q_pre") == 4000
    assert_binomial(count(model, "Q_pre"), 4000, 1 - np.exp(-0.6))


def test_births_and_background_deaths():
    model = build(G=loners(20_000), initR=20_000, mu_0=0.1, nu=0.3)
    model.advance(2)
    assert_binomial(count(model, "F"), 20_000, 1 - np.exp(-0.2))
    assert_binomial(count(model, "R"), 20_000, np.exp(-0.8))
    assert_binomial(counter(model, "R_to_S_birth"), 20_000 - count(model, "R"), 0.75)
    assert counter(model, "H_to_F") == 0


def test_cases_come_from_outside_when_nobody_is_infected():
    outside = {"o": 0.5, "prevalence_ext": 0.2, "beta": 2, "alpha": 0.5, "q": 0.25, "alpha_Q": 1}
    model = build(G=loners(20_000), initQ_S=10_000, **outside)
    model.advance(5)
    assert_binomial(count(model, "S"), 10_000, np.exp(-0.5))
    assert_binomial(count(model, "Q_S"), 10_000, np.exp(-0.25))


def test_a_node_keeps_its_fate_through_reinfections():
    cycle = {"o": 1, "prevalence_ext": 1, "xi": 1, "gamma": 1, "a": 0.3}
    model, seen = build(G=loners(2000), store_Xseries=True, **cycle), []
    for time in range(1, 150):
        model.advance(time)
        seen.append(model.frame("kind"))
    asym, sym = ((np.array(seen) == KINDS.index(kind)).any(axis=0) for kind in ("I_asym", "I_sym"))
    assert not (asym & sym).any()
    assert_binomial(asym.sum(), 2000, 0.3)


def test_the_counters_explain_every_change_in_the_population():
    model = build(**random_arguments(np.random.default_rng(0), 200))
    first, moves = model.population(), np.zeros((len(LABELS), len(KINDS)), int)
    for row, label in zip(moves, LABELS, strict=True):
        old, new = label.removesuffix("_birth").removesuffix("_background").split("_to_")
        row[KINDS.index(old)] -= 1
        row[KINDS.index(new)] += 1
    for time in range(1, 30):
        model.advance(time)
        assert (model.population() == first + model.counts @ moves).all()
    assert np.count_nonzero(model.counts) > 40


def test_route_and_infector_go_by_their_share_of_the_rate():
    arguments = random_arguments(np.random.default_rng(5), 16)
    frozen = dict.fromkeys(("sigma", "lamda", "gamma", "eta", "mu_H", "xi", "mu_0", "nu"), 0)
    frozen |= {name: 0 for name in arguments if name.startswith(("psi", "gamma_")) or "_Q" in name}
    frozen |= {"isolation_time": 1e9, "G_Q": arguments["G"], "beta_Q": 2, "alpha_Q": 1}
    frozen |= {"beta_Q_local": 2, "delta_Q": 1, "o": 0.2, "p": 0.5}
    params, plain = parameters(**arguments | frozen, store_infections=True), None
    found, expected = np.zeros((2, len(ROUTES), len(KINDS) + 1))
    for seed in range(1500):
        model, plain = ExtSEIRS(params, seed), PlainNetwork(arguments | frozen)
        kinds = model.frame("kind")
        plain.X = np.array(KINDS)[kinds]
        local, strangers, outside = plain.exposure()
        model.advance(1e6)
        table = infections(model)
        for node, route, infector in zip(*(table[c] for c in list(table)[1:]), strict=True):
            shares = [local[node], strangers[node], outside[node]]
            assert np.ravel(shares[route])[infector] > 0
            found[route, kinds[infector] if infector >= 0 else -1] += 1
            total = sum(map(np.sum, shares))
            np.add.at(expected, (slice(2), kinds), np.array(shares[:2]) / total)
            expected[2, -1] += outside[node] / total
    assert found.sum(axis=1).min() > 200
    assert (np.abs(found - expected) <= 4.5 * np.sqrt(expected)).all()


def test_a_newborn_draws_a_fate_of_its_own():
    alone = {"generator": "erdos_renyi", "n": 5000, "mean_degree": 0}
    history = {"h": 0.5, "f": 0.2, "eta": 0.2, "mu_H": 0.2, "gamma_H": 0.2, "nu": 0.005}
    model = build(G=alone, o=1, prevalence_ext=0.5, **history)
    model.advance(500)
    before = np.array([counter(model, "H_to_F"), counter(model, "H_to_R")])
    model.advance(3000)
    died, recovered = np.array([counter(model, "H_to_F"), counter(model, "H_to_R")]) - before
    assert died / (died + recovered) == pytest.approx(0.2, abs=0.015)
