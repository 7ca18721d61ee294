"""What scripts find after a star import, what they print, and what they draw."""

import re

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest

import seird
from seird.seirsplus import models, utilities
from tests.support import ROOT

MODELS = "numpy scipy networkx SEIRSModel SEIRSNetworkModel ExtSEIRSNetworkModel"
GRAPHS = "custom_exponential_graph plot_degree_distn"
NAMES = {
    "models": f"{MODELS} {GRAPHS}",
    "networks": f"{MODELS} {GRAPHS} FARZ pyplot household_country_data "
    "generate_workplace_contact_network generate_demographic_contact_network",
    "sim_loops": "numpy pickle time run_tti_sim",
    "utilities": "numpy pyplot gamma_dist dist_info network_info results_summary",
}


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def numbers(capsys):
    return [float(text) for text in re.findall(r"-?\d+\.\d+", capsys.readouterr().out)]


@pytest.mark.parametrize("module", NAMES)
def test_a_star_import(module):
    names = {}
    exec(f"from seird.seirsplus.{module} import *", names)
    assert set(names) - {"__builtins__"} == set(NAMES[module].split())
    assert names.get("ExtSEIRSNetworkModel") in (None, seird.ExtSEIRSNetworkModel)


def test_the_script_of_the_manual(capsys):
    page = (ROOT / "docs/from-seirsplus.md").read_text("utf-8")
    for script in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(script, {})
    assert "Dead at the end" in capsys.readouterr().out


def test_the_figures_of_the_basic_models(network):
    rates = {"beta": 0.6, "sigma": 0.4, "gamma": 0.2, "mu_I": 0.02, "initI": 9, "initQ_E": 3}
    equations = models.SEIRSModel(300, **rates)
    model = models.SEIRSNetworkModel(network, **rates, seed=0)
    equations.run(500)
    model.run(50, verbose=False)
    _, ax = model.figure_basic(combine_D=False, plot_D_E=False, dashed_reference_results=equations)
    reference, *lines = ax.lines
    assert {line.get_label() for line in lines} == {"S", "E", "I", "R", "F", "Q_I"}
    np.testing.assert_allclose(reference.get_ydata(), equations.total_num_infected() / 300)

    _, ax = equations.figure_infections(combine_Q=True, plot_percentages=False)
    assert [area.get_label() for area in ax.collections] == ["Q_infected", "I", "E"]
    outline = ax.collections[-1].get_paths()[0].vertices
    assert outline[:, 1].max() == pytest.approx(equations.total_num_infected().max())
    area = abs(np.trapezoid(outline[:, 1], outline[:, 0]))
    assert area == pytest.approx(np.trapezoid(equations.numE, equations.tseries), rel=1e-3)


def test_gamma_dist_and_dist_info(capsys):
    np.random.seed(0)
    sample = utilities.gamma_dist(4, 0.5, 20_000)
    assert [sample.mean(), sample.std()] == pytest.approx([4, 2], rel=0.02)
    utilities.dist_info([np.arange(201), utilities.gamma_dist(3, 0, 5)], ["a", "b"], plot=True)
    assert numbers(capsys) == pytest.approx([100, 58.02, 5, 195, 3, 0, 3, 3])
    assert [bars.get_data().values.sum() for bars in plt.gca().patches] == [201, 5]


def test_network_info_agrees_with_networkx(capsys):
    graph = nx.powerlaw_cluster_graph(200, 3, 0.6, seed=0)
    graph.add_node("loner")
    utilities.network_info(graph, "Town")
    degrees = np.array([degree for _, degree in graph.degree])
    expected = [degrees.mean(), degrees.std(), *np.percentile(degrees, [2.5, 97.5])]
    expected += [degrees.std() / degrees.mean(), nx.degree_assortativity_coefficient(graph)]
    assert numbers(capsys) == pytest.approx([*expected, nx.average_clustering(graph)], abs=0.0051)


def test_plot_degree_distn(network):
    models.plot_degree_distn(network, max_degree=20, show=False)
    counts, edges, _ = plt.gca().patches[0].get_data()
    assert counts.tolist() == nx.degree_histogram(network)[int(edges[0]) :]
    assert plt.gca().get_xlim() == (0, 20)


def test_results_summary(make, capsys):
    utilities.results_summary(make(initE=3, initQ_R=6, initH=15, initF=30))
    assert numbers(capsys) == [8, 10, 5]
