"""A town against the figures that it was asked for, counted from its edges."""

import numpy as np
import pytest

from seird.config.tree import from_python
from seird.space.graphs.groups import join_groups
from seird.space.graphs.specs import Recipe, build, read_graph_spec
from tests.files.workbooks import write_workbook
from tests.models.network.countries import COUNTRIES, EDGES, town

DECADE_OF_BAND = np.eye(9)[EDGES // 10]


def built(spec, seed=0):
    spec = read_graph_spec(from_python({"G": spec})["G"])
    return spec, build(Recipe(spec, seed))


@pytest.fixture(scope="module", params=COUNTRIES)
def case(request):
    spec, graph = built(town(100_000, request.param))
    return COUNTRIES[request.param], spec.ages_of_nodes(), graph


def entries_of(graph, setting):
    own = graph.setting_of_layer[graph.layers] == graph.settings.index(setting)
    return graph.rows()[own], graph.indices[own], graph.all_weights()[own]


def test_it_has_the_ages(case):
    country, ages, _ = case
    shares = np.bincount(np.minimum(ages // 5, 16)) / len(ages)
    np.testing.assert_allclose(shares, list(country["ages"].values()), atol=2e-5)


def test_it_has_the_household_sizes_and_an_adult_in_each(case):
    country, ages, graph = case
    homes, asked = graph.groups["home"], country["household_size"]
    sizes = np.bincount(homes)
    if isinstance(asked, dict):
        shares = {size: np.mean(sizes == size) for size in asked}
        assert shares == pytest.approx(asked, abs=0.001)
    else:
        assert sizes.mean() == pytest.approx(asked, rel=0.001)
    assert np.bincount(homes, ages >= 18).min() >= 1
    one, other, _ = entries_of(graph, "home")
    assert (homes[one] == homes[other]).all() and len(one) == (sizes * (sizes - 1)).sum()


@pytest.mark.parametrize("setting", ["home", "school", "work", "community"])
def test_each_setting_has_its_total_and_its_matrix(case, setting):
    country, ages, graph = case
    people = np.array(list(country["ages"].values()))
    asked = DECADE_OF_BAND.T @ (people[:, None] * country["contacts"][setting]) @ DECADE_OF_BAND
    one, other, weights = entries_of(graph, setting)
    assert weights.sum() / len(ages) == pytest.approx(asked.sum(), rel=1e-6)
    decades = np.minimum(ages // 10, 8)
    heads, cells = np.bincount(decades)[:, None], decades[one] * 9 + decades[other]
    asked *= len(ages) / heads
    weighted, plain = (np.bincount(cells, w, 81).reshape(9, 9) / heads for w in (weights, None))
    assert np.corrcoef(weighted.ravel(), asked.ravel())[0, 1] > 0.99
    np.testing.assert_allclose(weighted.sum(axis=1), asked.sum(axis=1), rtol=0.1, atol=0.01)
    assert np.corrcoef(plain.ravel(), asked.ravel())[0, 1] > 0.75  # Not the weights' work alone.


def test_a_class_has_pupils_of_one_age_and_a_workplace_no_children(case):
    country, ages, graph = case
    students = country["contacts"]["school"][4][4] > 1
    classes, at_work = graph.groups["school"], graph.groups["work"] >= 0
    pupils = (classes >= 0) & (ages < (25 if students else 20))
    sizes = np.bincount(classes[pupils])
    means = np.bincount(classes[pupils], ages[pupils]) / sizes
    assert sizes.min() >= 19 and sizes.max() <= 21
    assert np.std(ages[pupils] - means[classes[pupils]]) < 1.6
    assert ages[at_work].min() == 20 and ((classes >= 0) & (ages >= 25)).any()


@pytest.mark.parametrize("country", ["Germany", "Kenya"])
def test_children_of_school_age_go_to_school_and_infants_do_not(country):
    spec = read_graph_spec({"generator": "town", "n": 5000, "country": country, "school_size": 200})
    ages, classes = spec.ages_of_nodes(), spec.build(0).groups["school"]
    assert (classes[(ages >= 5) & (ages < 18)] >= 0).all() and (classes[ages < 3] < 0).all()
    schools = list(spec.schools(0).values())
    assert sorted(np.concatenate(schools)) == np.flatnonzero(classes >= 0).tolist()
    assert sum(len(set(classes[school])) for school in schools) == classes.max() + 1
    assert all(140 < (ages[school] < 25).sum() < 260 for school in schools)


def test_it_is_symmetric_and_follows_its_seed():
    _, graph = built(town(300))
    entries = list(zip(graph.rows(), graph.indices, graph.layers, strict=True))
    assert {(j, i, layer) for i, j, layer in entries} == set(entries)
    assert entries == sorted(set(entries)) and all(i != j for i, j, _ in entries)
    assert not np.array_equal(graph.groups["home"], built(town(300), 1)[1].groups["home"])
    smaller_homes = built(town(300, household_size=2))[1]
    np.testing.assert_array_equal(graph.groups["work"], smaller_homes.groups["work"])


def test_thinning_keeps_settings_and_weights():
    (_, whole), (_, half) = (
        built(town()),
        built({"generator": "thinned", "of": town(), "keep": 0.5}),
    )
    for setting in whole.settings:
        kept, there = (set(zip(*entries_of(each, setting), strict=True)) for each in (half, whole))
        assert kept < there and len(kept) == pytest.approx(len(there) / 2, rel=0.1)


@pytest.mark.parametrize("most", [1, 4, 5, 20])
def test_a_large_group_is_joined_at_random(most):
    sizes = [1, 2, 5, 6, 7, 22, 400]
    groups = np.repeat([-1, *range(len(sizes))], [9, *sizes])
    one, other, _ = join_groups(groups, most, np.random.default_rng(0))
    assert (groups[one] == groups[other]).all()
    assert len({frozenset(pair) for pair in zip(one, other, strict=True)}) == len(one)
    degrees = np.bincount([*one, *other], minlength=len(groups))
    short = np.repeat(np.minimum([0, *np.subtract(sizes, 1)], most), [9, *sizes]) - degrees
    assert short.min() == 0 and short.sum() <= 2  # An odd group cannot all have an odd number.
    matrix = np.zeros((len(groups), len(groups)))
    matrix[one, other] = matrix[other, one] = groups[one] == len(sizes) - 1
    assert np.trace(matrix @ matrix @ matrix) <= 0.1 * 400 * most * (most - 1)


def test_a_merged_cell_is_the_household_of_all_its_rows(tmp_path):
    rows = [["node", "household"], ["ann", 1], ["bo"], ["cy"], ["di", 2]]
    file = write_workbook(tmp_path / "people.xlsx", merged={"People": ["B2:B4"]}, People=rows)
    assert len(built({"people": str(file)})[1].indices) == 6
