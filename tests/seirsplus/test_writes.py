"""What a script changes between events."""

from unittest import mock

import networkx as nx
import numpy as np
import pytest

import seird
from seird.models.network.engine.driver import Engine

NOTED = [
    "model.beta = 0",
    "model.beta = np.zeros(300)",
    "model.beta[:] = 0",
    "model.beta[model.beta > 0] = 0",
    "model.beta[list(range(300)), 0] = 0",
    "model.beta *= 0",
    "held *= 0",
    "held.ravel()[::-1][:] = 0",
    "for i in range(300): model.beta[i] = 0",
    "for i in range(300): held[i][0] = 0",
    "for i in range(300): held.T[0, i] = 0",
    "held.fill(0)",
    "np.copyto(held, 0)",
    "np.multiply(held, 0, out=held)",
    "np.multiply.at(held, np.arange(300), 0)",
    "model.parameters['beta'] = 0; model.update_parameters()",
    "model.G = nx.empty_graph(300)",
]
UNNOTED = [
    "np.asarray(held)[:] = 0",
    "held.flat[:] = 0",
    "model.G.clear_edges()",
    "np.asarray(model.alpha)[:] = 0",
]


def stopped_by(statement, model):
    held = model.beta
    model.run(T=8)
    exec(statement, {"model": model, "held": held, "np": np, "nx": nx})
    return model.tidx


@pytest.mark.parametrize("statement", NOTED)
def test_a_write_acts_from_the_next_iteration(make, statement):
    model = make()
    index, model.tmax = stopped_by(statement, model), 1000
    while model.run_iteration():
        pass
    assert model.numS[0] > model.numS[index] == model.numS[-1]
    assert model.tidx > index + 20


@pytest.mark.parametrize("statement", NOTED[:3] + UNNOTED)
def test_any_write_acts_from_the_next_run(make, network, statement):
    model = make(G=network.copy())
    index = stopped_by(statement, model)
    model.run(T=100)
    assert model.numS[0] > model.numS[index] == model.numS[-1]


def test_a_write_to_a_copy_changes_nothing(make):
    model = make()
    model.beta_asym.copy()[:] = model.beta_asym[[1, 2]][:] = (model.beta_asym * 2)[:] = 0
    model.beta = 1
    assert (model.beta_asym == 1).all()


def test_single_writes_do_not_take_up_the_whole_graph_again(make):
    model = make(p=0.2, beta=np.full(300, 0.45), alpha=np.ones(300))
    with mock.patch.object(Engine, "change") as change:
        for node in range(100):
            model.beta[node], model.alpha[node], model.X[node], model.p = 0.5, 0.9, model.E, 0.2
            model.set_isolation(node + 1, True)
            model.run_iteration()
    assert not change.called


def test_a_parameter_follows_its_leader_until_it_is_set(make):
    model = make()
    held = model.beta_Q_local
    model.beta[3] = 0.9
    assert model.beta_asym_local[3] == held[3] == 0.9
    model.beta_local[4] = 0.1
    model.beta = 0.2
    assert model.beta_asym_local[3:6, 0].tolist() == [0.9, 0.1, 0.45]
    assert (model.beta_Q_local == 0.2).all() and held[3] == 0.9
    model.beta_local = None
    assert (model.beta_asym_local == 0.2).all()


def test_updating_the_parameters_keeps_earlier_writes(make):
    model = make()
    model.beta[1] = 0.1
    model.run_iteration()
    model.beta[2] = model.alpha[2] = model.sigma[2] = 0.2
    model.parameters |= {"p": 0.3, "sigma": 1}
    model.update_parameters()
    assert model.beta[:3, 0].tolist() == [0.45, 0.1, 0.2]
    assert [model.alpha[2], model.sigma[2], model.p[2]] == [0.2, 1, 0.3]
    model.parameters["betta"] = 1
    with pytest.raises(seird.ConfigError, match=r"betta: .* `beta`"):
        model.update_parameters()


def test_a_write_to_a_matrix_acts(make):
    model = make(G=nx.path_graph(3), initE=0, gamma=0, beta_local=np.zeros((3, 3)))
    model.X[1] = model.I_sym
    assert not model.run_iteration()
    model.beta_local[2, 1] = 1
    model.run_iteration()
    assert model.X[:, 0].tolist() == [model.S, model.I_sym, model.E]


def test_a_written_state_starts_its_course_and_shows_in_the_next_entry(make):
    model = make(initE=0, beta=0, sigma=0.5, transition_mode="time_in_state")
    model.run(T=5)
    model.X[23] = model.E
    model.run(T=1)
    assert (model.tseries.tolist(), model.numE.tolist()) == ([0, 5], [0, 1])
    assert model.timer_state[23] == 1
    model.X[24] = model.R
    model.run(T=1)
    assert (model.tseries[-1], model.numI_pre[-1], model.numR[-1], model.tidx) == (7, 1, 1, 2)


def test_isolation_by_hand_lasts_from_the_latest_call(make):
    model = make(initE=0, isolation_time=10)
    model.X[1], model.X[2] = model.R, model.F
    for node in range(4):
        model.set_isolation(node, isolation=True)
    assert model.X[:4, 0].tolist() == [model.Q_S, model.Q_R, model.F, model.Q_S]
    model.run(T=4)
    model.set_isolation(1, True)
    model.set_isolation(node=3, isolate=False)
    model.run(T=20)
    assert model.tseries.tolist() == [0, 0, 10, 14]
    assert model.total_num_isolated().tolist() == [0, 3, 1, 0]


def test_marks_are_counted_and_traced_until_a_birth(make):
    model = make(G=nx.path_graph(4), initE=0, phi_S=1e6, psi_S=1)
    model.set_tested(0, True)
    model.set_positive(0, True)
    model.run(T=1)
    assert (model.X[:, 0] == model.Q_S).tolist() == [False, True, False, False]
    assert (model.total_num_tested(-1), model.total_num_positive(-1)) == (1, 1)
    model.nu = 100
    model.run(T=1)
    assert not model.positive.any()
    assert model.numPositive[-1] == 0


@pytest.mark.parametrize(
    ("kind", "arguments", "marked"),
    [
        ("I_sym", {"h": 1, "eta": 1}, True),
        ("Q_sym", {"h": 1, "eta": 9}, False),
        ("I_asym", {"theta_asym": 1e6}, True),
        ("S", {"theta_S": 1e6, "psi_S": 1}, False),
    ],
)
def test_which_events_mark_a_node(make, kind, arguments, marked):
    model = make(G=nx.empty_graph(1), initE=0, **arguments)
    model.X = getattr(model, kind)
    model.run_iteration()
    assert model.positive.item() == marked


def test_introduced_exposures_hit_only_the_susceptible(make):
    model = make(initE=0, initR=100, initQ_S=50)
    model.introduce_exposures(300)
    assert [np.sum(code == model.X) for code in (model.E, model.Q_E, model.R)] == [150, 50, 100]


def test_arrays_have_a_row_per_node(make):
    model = make()
    names = ("X", "beta", "alpha_Q", "delta", "degree", "tested", "positive", "timer_state")
    assert {getattr(model, name).shape for name in names} == {(model.numNodes, 1)}


@pytest.mark.parametrize(("name", "bad", "good"), [("X", 9, 2), ("gamma", -1, 1), ("p", np.nan, 1)])
def test_a_bad_write_is_refused_and_can_be_mended(make, name, bad, good):
    model = make()
    getattr(model, name)[7] = bad
    with pytest.raises(seird.ConfigError, match=f"{name}: "):
        model.run_iteration()
    getattr(model, name)[7] = good
    assert model.run_iteration()


def fresh():
    graph = nx.barabasi_albert_graph(300, 5, seed=1)
    return seird.ExtSEIRSNetworkModel(graph, 0.45, 0.3, 0.5, 0.15, initE=10, seed=1)


@pytest.mark.parametrize(
    "lockdown",
    [
        "model.beta = 0.1 * normal",
        "model.run(1, {'t': [0.5], 'beta': [0.045]}, print_interval=None)",
        "model.parameters['beta'] = 0.045; model.update_parameters()",
        "model.beta = normal.copy(); model.beta[:] = 0.045",
    ],
)
def test_an_assignment_leaves_a_saved_array_as_it_was(lockdown):
    model = fresh()
    normal, follower = model.beta, model.beta_Q
    exec(lockdown)
    assert model.beta == pytest.approx(0.045) and (normal == 0.45).all()
    assert (follower == 0.45).all() or "[:]" in lockdown
    model.run(2, print_interval=None)
    model.beta = normal
    model.run(200, print_interval=None)
    assert (model.beta == 0.45).all() and model.numR[-1] > 250


def test_saved_states_can_be_put_back():
    model = fresh()
    saved = model.X
    model.X = model.R
    model.run(1, print_interval=None)
    assert (saved == model.E).sum() == 10 and model.numR[-1] == 300
    model.X = saved
    model.run_iteration()
    assert model.numR[-1] == 0


@pytest.mark.parametrize("timer", ["timer_state", "timer_isolation"])
def test_a_write_to_a_timer_is_not_lost_in_silence(timer):
    with pytest.raises(ValueError, match="read-only"):
        getattr(fresh(), timer)[:] = 13
