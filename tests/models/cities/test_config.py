"""Cities and travel as a user describes them."""

import numpy as np
import pytest

import seird
from seird.models.cities.setup.cities import describe_cities
from seird.models.cities.setup.disease import contact_rates
from tests.models.cities.building import parameters

TABLE = "name,population,beta_und,infected,x,y\nKöln,300,0.5,2,0,1\n007,100,0.25,,2.5,-1\n"


def run(**config):
    return seird.run({"model": "CitySIR", "num_steps": 6} | config)


def same(first, second):
    return np.array_equal(first["population"], second["population"])


def test_the_default_run():
    result = seird.run({"model": "CitySIR"})
    population = result["population"]
    assert population.dims == ("time", "city", "kind")
    assert population.shape == (51, 8, 4)
    assert population.sel(time=0, kind="infected").values.tolist() == [0] * 7 + [1]
    assert np.allclose(result["densities"], population.sum("city") / population[0].sum())
    totals = result["counts"].isel(time=-1)
    summary = result.summary().iloc[0]
    assert summary.total_infections == totals.sel(label=["infections", "reinfections"]).sum()
    assert summary.deaths == population.sel(time=50, kind="dead").sum()


def test_drawn_cities_depend_on_the_population_seed_alone():
    def drawn(**config):
        return describe_cities(parameters(C=5000, **config))

    cities = drawn()
    assert (cities.sizes.min(), cities.sizes.max()) == (50, 500)
    assert np.allclose(np.unique(cities.beta_und), np.linspace(0.3, 0.6, 16))
    assert np.allclose(contact_rates(parameters(C=5000), cities)[:, 1], cities.beta_und / 10)
    first, second = (run(seed=seed)["population"] for seed in (1, 2))
    assert np.array_equal(first[0], second[0]) and not np.array_equal(first, second)
    assert not np.array_equal(drawn(population_seed=1).sizes, cities.sizes)


def test_travel_from_the_sizes():
    rates = run(Ns=[100, 300], max_travel_rate=0.5)["migration_rates"]
    assert np.allclose(rates, [[2 / 3, 1 / 3], [1 / 7, 6 / 7]])


def test_one_number_serves_all_cities_and_greek_names_are_the_same():
    listed = run(Ns=[80, 80], Is=[2, 2], beta_und=[3, 3], beta_det=[0.3, 0.3], detection_time=2)
    assert same(listed, run(C=2, Ns=80, Is=2, detection_time=2, β_und=3))


def test_a_table_is_the_same_as_lists(input_file):
    tabled = run(cities=input_file("cities.csv", TABLE))
    assert same(tabled, run(Ns=[300, 100], beta_und=[0.5, 0.25], Is=[2, 0]))
    assert tabled["population"].city.values.tolist() == ["Köln", "007"]
    assert tabled["city_x"].values.tolist() == [0, 2.5]


def test_a_key_goes_before_a_column(input_file):
    assert (
        run(cities=input_file("cities.csv", TABLE), beta_und=0).summary().total_infections[0] == 0
    )


def test_an_unknown_column_is_mentioned(input_file):
    table = input_file("cities.csv", "name,population,beta_undet\na,5,1\n")
    for _ in range(2):  # The second run reads it from the cache.
        with pytest.warns(seird.Notice, match="`beta_undet` is not used. Did you mean `beta_und`"):
            run(cities=table)


@pytest.mark.parametrize(
    "text",
    [
        "3,1\n2,8\n",
        ",a,b\na,3,1\nb,2,8\n",
        "from/to;B;A\nb;0,8;0,2\na;0,25;0,75\n",
        "b,a\n8,2\n1,3\n",
        "b,8,2\na,1,3\n",
    ],
)
def test_a_matrix_file_is_matched_by_its_names(input_file, text):
    result = run(Ns=[5, 5], names=["a", "b"], migration_rates=input_file("travel.csv", text))
    assert np.allclose(result["migration_rates"], [[0.75, 0.25], [0.2, 0.8]])


def test_a_run_folder_holds_its_inputs(input_file, tmp_path):
    input_file("cities.csv", TABLE)
    input_file("travel.csv", "1,1\n1,3\n")
    config = input_file(
        "cfg.yml", "model: CitySIR\ncities: cities.csv\nmigration_rates: travel.csv\n"
    )
    first = seird.run(config, out=tmp_path / "out")
    for name in ("cities.csv", "travel.csv"):
        (tmp_path / name).unlink()
    assert same(first, seird.run(tmp_path / "out" / "config.yml"))


def test_an_intervention_may_use_the_other_name_or_form():
    closed = {"β_und": 0, "migration_rates": [[1, 0], [0, 1]]}
    config = {"Ns": [900, 900], "beta_und": 0.5, "max_travel_rate": 0.2}
    counts = run(**config, interventions=[{"at": 2, "for": 2, "set": closed}])["counts"]
    active = counts.sel(label=["infections", "migrations"]).diff("time") > 0
    assert active.values.T.tolist() == [[True, True, False, False, True, True]] * 2


NAMED = {"Ns": [10, 20, 30], "names": ["a", "b", "c"]}


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (NAMED | {"beta_und": [1, 1]}, "beta_und: has 2 entries.*3 cities: city `c` has none"),
        (NAMED | {"Is": [0, 0, 0, 1]}, "Is: has 4 entries.*no city 3"),
        ({"beta_und": [1, 1]}, "beta_und: has 2 entries, but `C` gives 8"),
        (NAMED | {"Is": [0, 21, 0]}, r"Is\[1\]: city `b` starts with 21 infected.*only 20"),
        (NAMED | {"Is": 11}, "Is: city `a` starts with 11"),
        (NAMED | {"beta_det": [0, -1, 0]}, r"beta_det\[1\]: city `b` needs a number of 0 or more"),
        ({"Ns": [10, 2.5]}, r"Ns\[1\]: city 1 needs a whole number"),
        ({"Ns": [10, True]}, r"Ns\[1\]: city 1 needs a number"),
        ({"Ns": []}, "Ns: needs a list with one entry per city"),
        ({"Ns": [0, 5]}, "Ns: city 0 has no people"),
        ({"Ns": 10**8}, "Ns: the cities hold 800,000,000 people"),
        ({"beta_und": float("nan")}, "beta_und: needs a finite number"),
        (NAMED | {"C": 4}, "C: is 4, but `Ns` has 3"),
        ({"C": None}, "C: needs the number of cities"),
        (NAMED | {"names": ["a", "b", "a"]}, r"names\[2\]: two cities are named `a`"),
        (NAMED | {"x": [1, 2, 3]}, "x: needs both `x` and `y`"),
        ({"β_und": 1, "beta_und": 2}, "β_und: is another name for `beta_und`"),
        (NAMED | {"migration_rates": [[1] * 3] * 2}, "migration_rates: has 2 rows.*city `c`"),
        (
            NAMED | {"migration_rates": [[1] * 3, [1] * 2, [1] * 3]},
            r"migration_rates\[1\]: has 2 entries in the row of city `b`.*square",
        ),
        (
            NAMED | {"migration_rates": [[1] * 3, [0] * 3, [1] * 3]},
            r"migration_rates\[1\]: the row of city `b` is all zeros",
        ),
        (
            NAMED | {"migration_rates": [[1, 1, -1]] * 3},
            r"migration_rates\[0\]\[2\]: city `a` to city `c` needs a number of 0 or more",
        ),
        (
            {"C": 1, "migration_rates": [[1]], "max_travel_rate": 0.1},
            "max_travel_rate: and `migration_rates` both",
        ),
        ({"infection_period": 0}, "infection_period"),
        ({"interventions": [{"at": 1, "set": {"Ns": 5}}]}, "Ns"),
        ({"interventions": [{"at": 1, "set": {"beta_und": [1, 2]}}]}, "has 2 entries"),
    ],
)
def test_a_mistake_names_its_key_and_city(config, message):
    with pytest.raises(seird.ConfigError, match=message):
        run(**config)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,souls\na,5\n", "no column `population`"),
        ("name,population\na,5\nb,-2\n", "line 3, column `population`: city `b` needs"),
        ("name,population\na,5\na,6\n", "line 3, column `name`: `a` is on line 2 too"),
        ("name,population\na,5\nb,6\nTotal,11\n", "line 4: `Total` is the sum"),
        ("name,population,infected\na,5,6\n", "cities: city `a` starts with 6 infected"),
        ("name;population\na;12.000\n", "`12.000` can be read in two ways"),
    ],
)
def test_a_mistake_in_the_table(input_file, text, message):
    with pytest.raises(seird.ConfigError, match=message):
        run(cities=input_file("cities.csv", text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3\n4,5,6\n7,8,9\n1,1,1\n", "4 rows for 2 cities"),
        ("5,2,3\n1,5,6\n", "3 entries in the row of city `a`"),
        (",a,bb\na,1,1\nbb,1,1\n", "lacks a row or column for city `b`. Did you mean `bb`"),
        ("1,1\n-1,1\n", "line 2: city `b` to city `a` needs a number of 0 or more"),
        ("1,1\n0,0\n", "the row of city `b` is all zeros"),
    ],
)
def test_a_mistake_in_the_matrix_file(input_file, text, message):
    with pytest.raises(seird.ConfigError, match=f"migration_rates: .*{message}"):
        run(Ns=[5, 5], names=["a", "b"], migration_rates=input_file("travel.csv", text))
