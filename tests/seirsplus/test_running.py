"""Building a model, running it, and reading its series."""

import copy
import inspect
import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import seird
from seird import ExtSEIRSNetworkModel
from tests.models.network.building import parameters
from tests.reference.network import KINDS
from tests.reference.network_scenarios import DATA, SCENARIOS, with_graphs, worst_z
from tests.reference.zscore import Z_LIMIT

HOSPITAL = {"p": 0.2, "a": 0.25, "gamma_asym": 1 / 6.5, "h": 0.1, "eta": 1 / 11}
HOSPITAL |= {"gamma_H": 1 / 22, "f": 0.1, "mu_H": 1 / 22}
TESTS = {f"theta_{x}": 0.02 for x in ("E", "pre", "sym", "asym")}
TESTS |= {"q": 0.05, "psi_E": 0.1, "psi_pre": 0.75, "psi_sym": 0.85, "psi_asym": 0.85}
TRACING = {f"phi_{x}": 0.2 for x in ("E", "pre", "sym", "asym")}


def table(model):
    return np.column_stack([getattr(model, f"num{kind}") for kind in KINDS])


def measured_graph(name):
    graph = nx.empty_graph(400)
    graph.add_edges_from(np.loadtxt(DATA / f"{name}.csv", int, delimiter=",", skiprows=1).tolist())
    return graph


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_class_gives_the_figures_of_seirsplus(name):
    scenario, runs = SCENARIOS[name], []
    arguments = with_graphs(scenario["config"], measured_graph)
    checkpoints = with_graphs(scenario["checkpoints"], measured_graph)
    for seed in range(1000, 1150):
        model = ExtSEIRSNetworkModel(**arguments, seed=seed)
        model.run(scenario["times"][-1], checkpoints, verbose=False)
        runs.append(table(model)[np.searchsorted(model.tseries, scenario["times"], "right") - 1])
    assert worst_z(runs, scenario) < Z_LIMIT


def test_the_class_and_a_config_are_one_simulation():
    arguments = SCENARIOS["testing_and_tracing"]["config"] | {"seed": 3, "store_infections": True}
    run = seird.run({"model": "ExtSEIRS"} | with_graphs(arguments, lambda n: DATA / f"{n}.csv"))
    model = ExtSEIRSNetworkModel(**with_graphs(arguments, measured_graph))
    model.run(300, verbose=False)
    np.testing.assert_equal(table(model)[-1], run["population"][-1].values)
    assert model.infections.values.tolist() == run.table("infections").values.tolist()


def test_the_constructor_has_the_defaults_of_the_config():
    defaults = parameters().model_dump()
    for name, argument in inspect.signature(ExtSEIRSNetworkModel).parameters.items():
        if argument.default is not argument.empty and name not in ("seed", "Q"):
            assert argument.default == (0 if name.startswith("init") else defaults[name])


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        HOSPITAL,
        HOSPITAL | {"beta_asym": 0.3},
        HOSPITAL | TESTS,
        HOSPITAL | TESTS | TRACING,
        HOSPITAL | TESTS | TRACING | {"beta_Q": 0.25, "alpha_Q": 0.5},
    ],
)
def test_the_examples_of_seirsplus_give_an_entry_per_event(make, network, arguments):
    few = nx.Graph(list(network.edges)[::3])
    model = make(**arguments, Q=few)
    assert model.run(T=300) is True
    counts = table(model)
    assert (model.G, model.Q, model.G_Q, model.t) == (network, few, few, 300)
    assert len(counts) == len(model.tseries) == len(model.numPositive) == model.tidx + 1 > 500
    assert (np.abs(np.diff(counts, axis=0)).sum(axis=1) == 2).all()
    assert (np.diff(model.tseries) > 0).all()
    assert counts[-1].tolist() == [np.sum(getattr(model, kind) == model.X) for kind in KINDS]
    assert (300 - model.numF == model.N).all()
    assert model.numPositive[-1] == model.positive.sum()
    assert model.total_num_isolated().any() == ("q" in arguments)
    totals = ("susceptible", "infected", "recovered")
    assert sum(getattr(model, f"total_num_{name}")(400) for name in totals) == model.N[400]


def test_runs_and_iterations_in_any_mix_make_the_same_events(make):
    whole, mixed = (make(**HOSPITAL | TESTS | TRACING) for _ in range(2))
    whole.run(T=60)
    for _ in range(10):
        assert mixed.run_iteration()
        assert mixed.numS[mixed.tidx] == np.sum(mixed.X == mixed.S)
    assert mixed.tidx == 10
    mixed.run(T=10)
    mixed.run(T=10)
    mixed.tmax = 60
    while mixed.run_iteration(max_dt=0.05):
        pass
    assert mixed.t == 60
    np.testing.assert_equal((mixed.tseries, table(mixed)), (whole.tseries, table(whole)))


def test_iterations_end_when_nothing_can_happen(make):
    model = make(gamma=0, beta=3, p=0.5)
    while model.run_iteration():
        pass
    assert model.numI_sym[-1] == 300
    assert model.t == model.tseries[-1]
    assert not model.run_iteration()
    assert model.t == model.tseries[-1] + 0.01


def test_a_run_waits_for_cases_from_outside(make):
    model = make(initE=0, o=0.1)
    model.run(T=100, checkpoints={"t": [50], "prevalence_ext": [0.05]})
    assert 50 < model.tseries[1] < model.tseries[-1] <= 100


def test_checkpoints_change_graphs_and_families_of_parameters(make, network):
    model, few = make(), nx.Graph(list(network.edges)[::3])
    checkpoints = {"t": [20, 100], "G": [few, network], "p": [0.1, 0.5], "theta_E": [0.02, 0.02]}
    checkpoints |= {"theta_I": [0.02, 0.03], "phi_E": [0.2, 0.2], "phi_I": [0.2, 0.2]}
    model.beta[3] = 0.6
    model.run(T=50, checkpoints=checkpoints)
    assert (model.G, model.G_Q, model.degree.sum()) == (few, few, 2 * len(few.edges))
    assert model.tseries[np.argmax(model.total_num_isolated() > 0)] > 20
    model.run(T=250, checkpoints=checkpoints)
    assert model.G is network
    assert [model.theta_asym[0], model.phi_pre[0], model.p[0], model.beta[3]] == [
        0.03,
        0.2,
        0.5,
        0.6,
    ]


@pytest.mark.parametrize(
    "form",
    [
        nx.to_numpy_array,
        nx.to_scipy_sparse_array,
        nx.MultiGraph,
        lambda graph: scipy.sparse.coo_matrix(nx.to_numpy_array(graph, dtype=bool)),
        lambda graph: nx.relabel_nodes(graph, lambda node: (str(-node), node)),
    ],
)
def test_every_form_of_a_graph_gives_the_same_events(make, network, form):
    one, other = make(), make(G=form(network))
    for model in (one, other):
        model.run(T=40)
    np.testing.assert_equal(one.tseries, other.tseries)


def test_a_second_graph_is_matched_by_label(make):
    model = make(G=nx.path_graph("cab"), G_Q=nx.Graph([("b", "c")]), initE=0, store_infections=True)
    assert model.degree_Q.tolist() == [[1], [0], [1]]
    model.X[0], model.beta, model.gamma = model.Q_sym, 1e6, 0
    model.run_iteration()
    assert model.infections.values[:, 1:].tolist() == [["b", "local", "c"]]


def test_groups_and_the_series_of_all_states_agree(make):
    model = make(**HOSPITAL, node_groups={"high_risk": [34, 117, 42]}, store_Xseries=True)
    group = model.nodeGroupData["high_risk"]
    for _ in range(3):
        model.X[[34, 35]] = model.E
        model.run(T=15)
        assert model.Xseries.shape == (model.tidx + 1, 300)
        assert (model.Xseries[-1] == model.X[:, 0]).all()
        for kind in KINDS:
            there = model.Xseries == getattr(model, kind)
            np.testing.assert_equal(getattr(model, f"num{kind}"), there.sum(axis=1))
            np.testing.assert_equal(group[f"num{kind}"], there[:, [34, 117, 42]].sum(axis=1))
    assert make().nodeGroupData is None


def test_without_a_seed_numpys_global_one_decides(make):
    def first_states(seed):
        np.random.seed(seed)
        return make(seed=None).X.tolist()

    assert first_states(1) == first_states(1) != first_states(2)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_is_a_model_of_its_own(make, clone):
    model = make(node_groups={"some": [1]})
    model.beta[5] = 1
    model.run(T=5)
    twin, stopped = clone(model), clone(model)
    stopped.beta[:] = 0
    for each in (model, twin, stopped):
        for _ in range(50):
            each.run_iteration()
    np.testing.assert_equal(model.tseries, twin.tseries)
    assert model.numS[-1] < stopped.numS[-1] == stopped.numS[-50]


def test_what_is_printed(make, capsys):
    make().run(T=25)
    assert capsys.readouterr().out == "t = 0.00\nt = 10.00\nt = 20.00\n"
    make().run(T=1, verbose=True)
    assert "E      = 20" in capsys.readouterr().out
    make().run(T=25, checkpoints={"t": [1], "p": [1]}, verbose=False)
    assert not capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"beta": [1, 2]}, "beta: .* 300 nodes, but has 2"),
        ({"sigma": -1}, "sigma: "),
        ({"sigma": None}, "sigma: needs a number"),
        ({"sigma": [[1], [2, 3]]}, "sigma: needs a number"),
        ({"alpha": np.full(300, np.nan)}, "alpha: .* nan"),
        ({"alpha": True}, "alpha: needs a number"),
        ({"beta": np.ones((300, 300))}, "beta: .* but has 300 by 300"),
        ({"G": nx.DiGraph([(0, 1)])}, "G: .* directed"),
        ({"G": np.triu(np.ones((300, 300)), 1)}, "G: .* directed"),
        ({"G": "contacts.csv"}, "G: needs a networkx graph"),
        ({"G": nx.Graph()}, "G: .* no nodes"),
        ({"G_Q": nx.Graph([(0, 300)])}, "G_Q: unknown node `300`"),
        ({"G_Q": np.zeros((2, 2))}, "G_Q: .* 2 rows"),
        ({"G_Q": nx.Graph([(0, 1)]), "delta_pairwise_mode": "min"}, "delta_pairwise_mode: "),
        ({"G_Q": nx.Graph([(0, 1)]), "Q": nx.Graph([(0, 1)])}, "Q: is another name"),
        ({"initE": 301}, "initE: more initial cases"),
        ({"initR": -1}, "initR: cannot be negative"),
        ({"node_groups": {"old": [300]}}, "node_groups.old: "),
        ({"transition_mode": "fixed"}, "transition_mode: must be one of"),
        ({"lambda_Q": 1}, "lambda_Q: .* `lamda_Q`"),
        ({"seed": 0.5}, "seed: "),
    ],
)
def test_bad_input_names_its_parameter(make, arguments, message):
    with pytest.raises(seird.ConfigError, match=message):
        make(**arguments)


@pytest.mark.parametrize("bad", [{"phi": [1]}, {"p": [2]}, {"p": [0, 1]}, {"G": [nx.DiGraph()]}])
def test_a_bad_checkpoint_is_refused_before_the_first_event(make, bad):
    model = make()
    with pytest.raises(seird.ConfigError, match=f"checkpoints.{next(iter(bad))}: "):
        model.run(T=50, checkpoints={"t": [40]} | bad)
    assert model.t == 0


def test_weights_get_a_notice_as_their_scale_has_no_effect():
    graph, times = nx.to_numpy_array(nx.barabasi_albert_graph(100, 3, seed=0)), []
    for weight in (0.25, 4):
        with pytest.warns(seird.Notice, match="their scale has no effect"):
            model = seird.ExtSEIRSNetworkModel(weight * graph, 1, 1, 1, 0.2, initE=5, seed=0)
        model.run(T=50, verbose=False)
        times.append(model.tseries.tolist())
    assert times[0] == times[1]
