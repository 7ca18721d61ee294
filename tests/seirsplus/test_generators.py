import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import seird
from seird.seirsplus.contacts.households import DemographicData
from seird.seirsplus.networks import (
    FARZ,
    custom_exponential_graph,
    generate_demographic_contact_network,
    generate_workplace_contact_network,
    household_country_data,
)

US = household_country_data("US")
YOUNG, OLD = {"0-9", "10-19"}, {"60-69", "70-79", "80+"}


@pytest.fixture(autouse=True)
def seeded():
    np.random.seed(0)


def mean_degree(graph):
    return 2 * graph.number_of_edges() / len(graph)


@pytest.mark.parametrize(
    "generate",
    [
        lambda: custom_exponential_graph(n=60, m=3, scale=4),
        lambda: FARZ.realize(60, 3, 4)[0],
        lambda: generate_workplace_contact_network(2, 30, 3)[0],
        lambda: generate_demographic_contact_network(150, US)[0]["baseline"],
    ],
)
@pytest.mark.filterwarnings("ignore:.*has a mean degree")
def test_graphs_repeat_under_numpys_seed(generate):
    first, second = generate(), generate()
    np.random.seed(0)
    assert list(generate().edges) == list(first.edges) != list(second.edges)


def test_thinning_keeps_the_minimum_and_leaves_the_base_alone():
    base = nx.relabel_nodes(nx.gnm_random_graph(200, 800, seed=0), str)
    thinned = custom_exponential_graph(base, scale=1, min_num_edges=4)
    assert all(thinned.degree[node] >= min(4, degree) for node, degree in base.degree)
    assert all(base.has_edge(*edge) for edge in thinned.edges)
    assert (base.number_of_edges(), mean_degree(thinned) < 5) == (800, True)


def test_a_workplace_has_its_degrees_and_everybody_is_in_one_cohort_and_team():
    sizes, degrees = [40] * 11 + [80], [6] * 11 + [9]
    graph, cohorts, teams = generate_workplace_contact_network(12, sizes, 3, degrees, 0.25)
    assert list(itertools.chain(*cohorts.values())) == list(graph) == list(range(520))
    assert sorted(itertools.chain(*teams.values())) == list(graph)
    assert all(set(team) <= set(cohorts[name.split("-")[0]]) for name, team in teams.items())
    inner = [graph.subgraph(nodes) for nodes in cohorts.values()]
    np.testing.assert_allclose([mean_degree(each) for each in inner], degrees, rtol=0.05)
    started = sum(degree // 3 for each in inner for _, degree in each.degree)
    between = graph.number_of_edges() - sum(each.number_of_edges() for each in inner)
    assert 0.97 * started < between <= started
    assert nx.cut_size(graph, cohorts["c0"]) < between / 4
    assert not nx.number_of_selfloops(graph)


def test_households_match_the_census_and_each_has_an_adult():
    households = DemographicData(US).draw_households(30_000)
    members = [household["ageBrackets"] for household in households]
    ages, sizes = Counter(itertools.chain(*members)), Counter(map(len, members))
    assert ages.total() == 30_000
    assert not any(set(each) <= YOUNG for each in members)
    assert {age: n / 30_000 for age, n in ages.items()} == pytest.approx(US["age_distn"], abs=0.012)
    shares = {size: count / len(members) for size, count in sizes.items()}
    assert shares == pytest.approx(US["household_size_distn"], abs=0.015)
    young = np.array([sum(age in YOUNG for age in each) for each in members])
    old = np.array([bool(OLD & set(each)) for each in members])
    drawn = [np.mean(young > 0), old.mean(), np.mean(old & (young > 0))]
    assert drawn == pytest.approx([0.3368, 0.3801, 0.0341], abs=0.015)
    assert young[young > 0].mean() == pytest.approx(1.91, abs=0.06)


@pytest.mark.parametrize("generator", ["FARZ", "LFR"])
def test_a_community(generator):
    layers = {
        "young": {"ageBrackets": sorted(YOUNG), "meanDegree": 8, "meanDegree_CI": (7, 10)},
        "grown": {"ageBrackets": list(US["age_distn"])[2:], "meanDegree": 12},
    }
    graphs, ages, households = generate_demographic_contact_network(
        600, US, generator, layers, distancing_scales=[2], isolation_groups=["young"]
    )
    names = ["baseline", "distancingScale2"]
    assert list(graphs) == [*names, *(f"{name}_isolation" for name in names)]
    home = nx.empty_graph(600)
    for household in households:
        assert [ages[node] for node in household["indices"]] == household["ageBrackets"]
        home.add_edges_from(itertools.combinations(household["indices"], 2))
    assert sorted(node for each in households for node in each["indices"]) == list(range(600))
    assert all(graph.has_edge(*edge) for graph in graphs.values() for edge in home.edges)

    young = [node for node, age in enumerate(ages) if age in YOUNG]
    assert young == list(range(len(young)))
    public = nx.difference(graphs["baseline"], home)
    assert nx.cut_size(public, young) == 0
    assert mean_degree(public.subgraph(young)) == pytest.approx(6, abs=1.6)
    assert mean_degree(public.subgraph(range(len(young), 600))) == pytest.approx(10, abs=1.6)
    assert dict(graphs["baseline_isolation"].degree(young)) == dict(home.degree(young))
    assert mean_degree(graphs["distancingScale2"]) < mean_degree(graphs["baseline"]) / 2


@pytest.mark.parametrize("size", [1, 30])
def test_a_hamlet_is_made_with_a_notice(size):
    with pytest.warns(seird.Notice, match="has a mean degree of"):
        graphs, ages, _ = generate_demographic_contact_network(size, US)
    assert len(graphs["baseline"]) == len(ages) == size


def contradictory():
    data = household_country_data("US")
    data["household_stats"]["pct_with_under20"] = 0.9
    return data


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: custom_exponential_graph(), "^n: "),
        (lambda: household_country_data("FR"), "US"),
        (lambda: FARZ.realize(10, 2, 2, directed=True), "^directed: "),
        (lambda: generate_workplace_contact_network(2, [10]), "^num_nodes_per_cohort: "),
        (lambda: generate_workplace_contact_network(farz_params={"phy": 1}), "mean `phi`"),
        (lambda: generate_demographic_contact_network(99, US, "BA"), "^layer_generator: "),
        (lambda: generate_demographic_contact_network(99, US, layer_info={}), "^layer_info: "),
        (lambda: generate_demographic_contact_network(99, US, isolation_groups=["60"]), "`60[+]`"),
        (lambda: generate_demographic_contact_network(99, contradictory()), "contradict"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(seird.ConfigError, match=words):
        call()
