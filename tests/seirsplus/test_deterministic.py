import numpy as np
import pytest
from scipy.integrate import solve_ivp

import seird
from seird.seirsplus.models import SEIRSModel
from tests.seirsplus.scenarios import DETERMINISTIC

STATES = ("S", "E", "I", "R", "F", "Q_E", "Q_I")
PLAIN = {"initN": 1000, "beta": 0.5, "sigma": 0.2, "gamma": 0.1}


def table(model):
    return np.array([getattr(model, f"num{state}") for state in STATES])


def slopes(_, people, m):
    s, e, i, r, _, q_e, q_i = people
    living = s + e + i + r + q_e + q_i
    exposed = s * (m.beta * i + m.q * m.beta_Q * q_i) / living
    found_e, found_i = m.theta_E * m.psi_E * e, m.theta_I * m.psi_I * i
    return [
        m.nu * living + m.xi * r - exposed - m.mu_0 * s,
        exposed - found_e - (m.sigma + m.mu_0) * e,
        m.sigma * e - found_i - (m.gamma + m.mu_I + m.mu_0) * i,
        m.gamma * i + m.gamma_Q * q_i - (m.xi + m.mu_0) * r,
        m.mu_I * i + m.mu_Q * q_i,
        found_e - (m.sigma_Q + m.mu_0) * q_e,
        found_i + m.sigma_Q * q_e - (m.gamma_Q + m.mu_Q + m.mu_0) * q_i,
    ]


@pytest.mark.parametrize("dt", [0.1, 7])
def test_it_solves_the_equations(dt):
    model = SEIRSModel(**DETERMINISTIC["every flow"])
    model.run(100, dt)
    start, times = table(model)[:, 0], model.tseries
    exact = solve_ivp(slopes, (0, 100), start, t_eval=times, args=[model], rtol=1e-10).y
    np.testing.assert_allclose(table(model), exact, rtol=1e-4)
    np.testing.assert_allclose(model.N, exact.sum(axis=0) - exact[4], rtol=1e-6)
    assert start.tolist() == [92_230, 200, 500, 5000, 2000, 30, 40]


def test_a_checkpoint_acts_at_its_time_and_leaves_the_entries_evenly_spaced():
    model, checkpoints = SEIRSModel(**PLAIN | {"beta": 0}), {"t": [2.53, 0], "gamma": [0.3, 0]}
    model.run(10, checkpoints=checkpoints)
    np.testing.assert_allclose(model.tseries, np.arange(101) / 10)
    exact = 10 * np.exp(-0.3 * np.maximum(model.tseries - 2.53, 0))
    np.testing.assert_allclose(model.numI, exact, rtol=1e-7)
    assert (model.gamma, model.gamma_Q) == (0.3, 0.1)
    assert checkpoints == {"t": [2.53, 0], "gamma": [0.3, 0]}


def test_two_runs_make_one():
    whole, halves = SEIRSModel(**PLAIN), SEIRSModel(**PLAIN)
    whole.run(30, checkpoints={"t": [10, 99], "beta": [0.2, 9]})
    halves.run(10)
    halves.beta = 0.2
    halves.run(20, checkpoints={"t": [5], "beta": [9]})
    np.testing.assert_allclose(table(halves), table(whole))
    assert halves.t == halves.tseries[-1] == 30


def test_a_run_starts_from_the_last_entries():
    model = SEIRSModel(**PLAIN)
    model.numI[-1] = 0
    model.run(10)
    assert model.total_num_infected().max() == 0


def test_older_names():
    older = SEIRSModel(**PLAIN, beta_D=0.1, mu_D=0.2, initD_E=5, initD_I=7, q=1)
    today = SEIRSModel(**PLAIN, beta_Q=0.1, mu_Q=0.2, initQ_E=5, initQ_I=7, q=1)
    older.run(10, checkpoints={"t": [3], "sigma_D": [1]})
    today.run(10, checkpoints={"t": [3], "sigma_Q": [1]})
    np.testing.assert_equal(table(older), table(today))
    np.testing.assert_equal(older.numD_E + older.numD_I, today.total_num_isolated())


@pytest.mark.parametrize(
    ("arguments", "run", "words"),
    [
        ({"initI": 1001}, {}, "^initN: "),
        ({"psi_I": 2}, {}, "^psi_I: "),
        ({"gama": 2}, {}, "Did you mean `gamma`"),
        ({}, {"dt": 0}, "^dt: "),
        ({"sigma": 1e6}, {}, "^dt: is too long for a `sigma`"),
        ({}, {"checkpoints": {"t": [1, 2], "beta": [1]}}, "^checkpoints.beta: needs a list of 2"),
        ({}, {"checkpoints": {"t": [1], "phi_I": [1]}}, "^checkpoints.phi_I: unknown"),
    ],
)
def test_bad_input_is_named(arguments, run, words):
    with pytest.raises(seird.ConfigError, match=words):
        SEIRSModel(**PLAIN | arguments).run(10, **run)


@pytest.mark.parametrize("argument", [{"p": 0.5}, {"theta_I": 0.1}, {"initE": 0.5}])
def test_what_has_no_effect_gets_a_notice(argument):
    with pytest.warns(seird.Notice, match=f"`{next(iter(argument))}`"):
        SEIRSModel(**PLAIN | argument).run(1)
