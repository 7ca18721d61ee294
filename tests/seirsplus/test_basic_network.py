import copy
import warnings

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binomtest

import seird
from seird.seirsplus.models import SEIRSNetworkModel

STATES = ("S", "E", "I", "R", "F", "Q_E", "Q_I")
BUSY = {"mu_I": 0.05, "xi": 0.1, "theta_E": 0.1, "theta_I": 0.2, "phi_I": 0.1, "isolation_time": 3}


@pytest.fixture
def make(network):
    def make(**arguments):
        given = {"G": network, "beta": 0.6, "sigma": 0.4, "gamma": 0.2, "initI": 20, "seed": 1}
        return SEIRSNetworkModel(**given | arguments)

    return make


def ill(size=2000, **arguments):
    """Nobody infects anybody."""
    return SEIRSNetworkModel(nx.empty_graph(size), 0, 1, seed=2, **arguments)


def plausible(count, size, chance):
    return binomtest(int(count), size, chance).pvalue > 1e-5


def test_each_entry_is_one_transition_of_the_seven_states(make):
    model = make(**BUSY, nu=0.001, mu_0=0.001, store_Xseries=True, node_groups={"few": range(50)})
    model.run(40, verbose=False)
    for state in STATES:
        here = model.Xseries == getattr(model, state)
        np.testing.assert_equal(getattr(model, f"num{state}"), here.sum(axis=1))
        np.testing.assert_equal(model.nodeGroupData["few"][f"num{state}"], here[:, :50].sum(axis=1))
    assert [getattr(model, state) for state in STATES] == [1, 2, 3, 4, 5, 6, 7]
    assert set(np.unique(model.Xseries)) == {1, 2, 3, 4, 5, 6, 7}
    assert (np.diff(model.tseries) > 0).all()
    assert (np.diff(model.Xseries.astype(int), axis=0) != 0).sum(axis=1).max() == 1
    np.testing.assert_equal(model.X[:, 0], model.Xseries[-1])


def test_event_by_event_is_the_same_run(make):
    whole, stepped = make(**BUSY), make(**BUSY)
    whole.run(10, verbose=False)
    stepped.tmax = 10
    while stepped.run_iteration():
        assert stepped.X.min() > 0
    np.testing.assert_equal(stepped.tseries, whole.tseries)
    np.testing.assert_equal(stepped.numF, whole.numF)


def test_without_f_death_competes_with_recovery_in_and_out_of_isolation():
    model = ill(gamma=0.1, mu_I=0.1, gamma_Q=0.45, mu_Q=0.05, initI=1000, initQ_I=1000)
    model.isolationTime = 1e9
    isolated = model.X[:, 0] == model.Q_I
    model.run(5, verbose=False)
    assert plausible(model.numI[-1], 1000, np.exp(-1))
    model.run(200, verbose=False)
    assert plausible(np.sum(model.X[~isolated] == model.F), 1000, 0.5)
    assert plausible(np.sum(model.X[isolated] == model.F), 1000, 0.1)
    assert model.numPositive.max() == 0
    assert model.numR[-1] + model.numF[-1] == 2000


def test_who_has_survived_once_may_die_the_next_time():
    model = ill(gamma=1, mu_I=1, initI=2000)
    model.run(50, verbose=False)
    model.X[model.X == model.R] = model.I
    model.run(50, verbose=False)
    assert plausible(model.numF[-1], 2000, 0.75)


def test_f_alone_says_how_many_die():
    model = ill(gamma=1, mu_I=0.2, f=0.3, initI=2000)
    model.run(200, verbose=False)
    assert plausible(model.numF[-1], 2000, 0.3)


def test_recovery_ends_isolation_so_that_immunity_wanes():
    model = ill(100, gamma=10, xi=10, initQ_I=100)
    model.run(5, verbose=False)
    assert model.numS[-1] == 100


def test_parameters_change_under_their_own_names():
    model = ill(100, gamma=0, mu_I=np.zeros(100), initI=100)
    model.mu_I[7] = 1000
    model.run(1, verbose=False)
    assert np.flatnonzero(model.X == model.F).tolist() == [7]
    model.parameters["theta_I"] = 1000
    model.update_parameters()
    model.run(2, checkpoints={"t": [2], "gamma_D": [1000]}, verbose=False)
    assert (model.numQ_I.max(), model.numR[-1]) == (99, 99)
    assert model.tseries[model.numR > 0].min() > 2
    assert model.gamma_Q[0, 0] == model.gamma_D[0, 0] == model.parameters["gamma_Q"] == 1000


def test_only_the_infected_can_be_isolated(make):
    model = make(initE=20, initR=20)
    before = model.X.copy()
    model.set_isolation(np.arange(300), True)
    expected = np.select([before == model.E, before == model.I], [model.Q_E, model.Q_I], before)
    np.testing.assert_equal(model.X, expected)
    model.introduce_exposures(300)
    assert np.sum(model.X == model.E) == 240


def test_older_names_bring_the_older_defaults(network):
    with pytest.warns(seird.Notice, match="`Q` is from the older interface"):
        model = SEIRSNetworkModel(network, 0, 0, 0, Q=network, initD_E=3, beta_D=0)
    model.run(100, verbose=False)
    assert (model.numI[-1], model.numD_E[-1], model.total_num_infections(-1)) == (10, 3, 13)
    assert model.Q is model.G_Q is network
    assert np.sum(model.X == model.D_E) == 3


def test_a_copy_has_the_same_past(make):
    model = make(**BUSY)
    model.run(10, verbose=False)
    np.testing.assert_equal(copy.deepcopy(model).numQ_I, model.numQ_I)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"mu_I": -1}, "^mu_I: "),
        ({"f": 2}, "^f: is a probability"),
        ({"psi_I": [1, 1]}, "^psi_I: "),
        ({"initI": 301}, "^initI: more initial cases"),
        ({"lamda": 1}, "^lamda: unknown"),
        ({"beta_D": 1, "beta_Q": 1}, "^beta_D: is another name"),
    ],
)
def test_a_bad_argument_is_named(make, arguments, words):
    with pytest.raises(seird.ConfigError, match=words):
        make(**arguments)


@pytest.mark.parametrize("change", [{"mu_D": [-1]}, {"theta_sym": [1]}, {"eta": [1]}])
def test_a_bad_checkpoint_stops_the_run_before_it_starts(make, change):
    model = make()
    with pytest.raises(seird.ConfigError, match=r"^checkpoints\.(mu_Q|theta_sym|eta): "):
        model.run(10, checkpoints={"t": [5]} | change)
    assert model.t == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [({"f": 0.1}, "`mu_I` is 0"), ({"f": 0, "mu_I": 1}, "kills nobody"), ({"alpha_Q": 1}, "alpha")],
)
def test_what_cannot_work_gets_a_notice(make, arguments, words):
    with pytest.warns(seird.Notice, match=words):
        make(**arguments)
    with warnings.catch_warnings(action="error"):
        make(**BUSY).run(1, verbose=False)
