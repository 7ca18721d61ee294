"""Towns and tables of people in a config: what is refused, what is said, and what comes out."""

import io
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import seird
from seird.analysis.export import export, write_csv
from seird.models.network import ExtSEIRS
from tests.models.network.building import parameters
from tests.models.network.countries import town
from tests.support import notices_of, sweep

TOWN = {"model": "ExtSEIRS", "G": town(500), "num_steps": 20, "initE": 10}
PLAIN = {"G": {"generator": "barabasi_albert", "n": 100, "m": 2}}
PEOPLE = """node,age,household,school,workplace
ann,41,a,,shop
bo,8.5,a,3b,NA
cy,9,b,3b,
di,77,b,,shop
ed,30,c,3b,
"""
TESTS = {"testing": {"symptomatic": 0.2}}
CHILDREN = {"ages": {0: 7, 18: 3}, "contacts": {"home": [[1, 1], [1, 1]]}}
THINNED = {"generator": "thinned", "keep": 0.5}


def watching(name):
    return {"interventions": [{"when": {"indicator": name, "above": 1}, "set": {"beta": 0.1}}]}


def exported(run, name):
    write_csv(run, name, file := io.BytesIO())
    return pd.read_csv(io.BytesIO(file.getvalue()))


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"G": town(40)}, "G.n: 40 people are too few for a town"),
        ({"G": {"generator": "town", "n": 500}}, "needs a `country`, or both"),
        ({"G": town(**CHILDREN)}, "each needs an adult, but only 600 .* mean of 3.4 or more"),
        ({"G": town(household_size={1: 0.3, 2: 0.3})}, "household_size: .* add up to 60%"),
        ({"G": town(household_size=0.5)}, "needs a mean from 1"),
        (PLAIN | {"h": {"by_age": {0: 0.1}}}, "h.by_age: needs people with ages"),
        (PLAIN | {"age_bands": [0, 50]}, "age_bands: needs people with ages"),
        ({"h": {"by_age": {20: 0.1}}}, "h.by_age: starts at age 20"),
        ({"h": {"by_age": {0: 0, 20: 3}}}, "h.by_age.20: is a probability"),
        ({"settings": {"schol": 0}}, "settings.schol: `G` has no such setting. Did you mean"),
        (PLAIN | {"settings": {"school": 0}}, "no such setting. Settings come with"),
        ({"interventions": [{"at": 1, "scale": {"settings": {"pub": 0}}}]}, "pub: `G` has no such"),
        ({"interventions": [{"at": 1, "scale": {"settings": 0}}]}, "needs a factor by setting"),
        ({"tracing": {"reach": {"pub": 1}}}, "tracing.reach.pub: `G` has no such setting"),
        ({"tracing": {"reach": 70}}, "write `70%`"),
        ({"testing": {"delay": 0.5}}, "testing.delay: needs a whole number"),
        ({"testing": {"capasity": 5}}, "Did you mean `capacity`"),
        (PLAIN | {"interventions": [{"at": 1, "set": TESTS}]}, "Add `testing: {}`"),
        ({"checkpoints": {"t": [1], "testing": [{}]}}, "use `interventions`"),
        ({"interventions": [{"at": 1, "set": {"local_scale": "none"}}]}, "cannot change"),
        ({"node_groups": {"80+": [1]}}, "is an age band already"),
        ({"G_Q": {"layers": {"pub": [[0, 1], [1, 0]]}}}, "`pub`, which the first `G` lacks"),
        ({"G": {"layers": {"home": town()}}}, "G.layers.home: a layer is one setting"),
        ({"G": {"layers": {"outside": [[0, 1], [1, 0]]}}}, "another name"),
        ({"G": town(2**28)}, "G.n: .* would need about"),
    ],
)
def test_bad_input_names_its_cause(config, message):
    with pytest.raises(seird.ConfigError, match=message):
        seird.run(TOWN | config)


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({}, None),
        (TESTS | {"tracing": {"reach": {"home": 1}, "delay": 1}, "beta_Q": 0.1}, None),
        ({"interventions": [{"at": 1, "set": TESTS}], "isolation_time": 7}, None),
        ({"testing": {"capacity": 5}}, "`testing.capacity` has no effect while nobody gets a test"),
        ({"testing": {"symptomatic": 1, "specificity": 0.9}}, "only people with symptoms"),
        ({"tracing": {"reach": 1}}, "`tracing.reach` has no effect while nobody gets a test"),
        (TESTS | {"tracing": {"delay": 1}}, "`tracing.delay` has no effect while no contact"),
        (TESTS | {"a": 1}, "`testing.symptomatic` has no effect while nobody is ever in I_sym"),
        (TESTS | PLAIN, "isolation does not lower transmission"),
        ({"settings": {"school": 0}, "p": 1}, "`settings.school` has no effect while `p`"),
        ({"settings": {"school": 0}, "local_scale": "own_degree"}, "only shifts exposure"),
        (watching("hospital"), "`hospital`, which stays 0"),
        (watching("hospital") | {"h": 0.1, "eta": 0.1}, None),
        (watching("total_deaths") | {"h": 0.1, "eta": 0.1}, "nobody dies of the disease"),
        (watching("isolated"), "nobody is isolated"),
        (watching("new_tests"), "nobody gets a test"),
        (watching("new_positives") | TESTS, None),
        ({"p": 1, "checkpoints": {"t": [1], "G": [THINNED]}}, "changing `G` has no effect"),
        ({"G": THINNED | {"of": town()}}, "thinning the first `G`"),
        ({"G": town(ages={0: 1}, contacts=[[5]], household_size=3)}, "no setting `home`"),
    ],
)
def test_notices(config, words):
    notices = notices_of(TOWN | config)
    assert [words in notice for notice in notices] == ([True] if words else []), notices


def test_a_config_validates_to_the_same_parameters_again(input_file):
    table = {"people": input_file("people.csv", PEOPLE), "max_contacts": 1}
    for graph in (town(name="old"), table):
        params = parameters(G=graph, h={"by_age": {0: "1%"}}, tracing={"reach": {"home": 1}})
        assert parameters(**params.model_dump()) == params


def test_the_census_names_the_ages_and_the_households():
    census = ExtSEIRS.take_census(parameters(G=town(1000), age_bands=[0, 65]))
    assert (census.people, census.place, census.age_bands) == (1000, "in a town", ("0-64", "65+"))
    assert census.facts["Households"] == "402, of 2.49 people on average"
    assert census.facts["Contacts"].startswith("home 3.5, school 2.4, work 3.8, community 2.8")


def test_a_table_of_people_gives_ages_and_settings(input_file):
    graph = {"people": input_file("people.csv", PEOPLE)}
    graph["layers"] = {"club": input_file("club.csv", "source,target,weight\ned,ann,2\n")}
    run = seird.run({"model": "ExtSEIRS", "G": graph, "num_steps": 1, "age_bands": [0, 9, 65]})
    assert run["group_population"][0].sum("kind").values.tolist() == [1, 3, 1]
    assert {tuple(row) for row in exported(run, "contacts").values} == {
        *[("ann", "bo", 1, "home"), ("cy", "di", 1, "home"), ("ann", "di", 1, "work")],
        *[("bo", "cy", 1, "school"), ("bo", "ed", 1, "school"), ("cy", "ed", 1, "school")],
        ("ann", "ed", 2, "club"),
    }


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("node,age\n1,5\n1,6\n", "line 3, column `node`: node `1` has a row already"),
        ("node,age\n1,5\n2,1984\n", "line 3, column `age`: needs an age in years"),
        ("node,age\n1,5\n2,\n", "line 3, column `age`"),
        ("age,home\n1,5\n", "no column `node`"),
        ("node,home,household\n1,a,a\n", "two columns stand for `home`"),
    ],
)
def test_a_bad_table_of_people_is_refused(input_file, table, words):
    with pytest.raises(seird.ConfigError, match=words):
        parameters(G={"people": input_file("people.csv", table)})


def test_a_guess_at_a_table_is_said(input_file):
    rows = "".join(f"{node},{max(0, node - 40) // 2},{'fm'[node % 2]}\n" for node in range(50))
    graph = {"people": input_file("people.csv", f"node,work,sex\n{rows}")}
    sex, zero = notices_of(TOWN | {"G": graph})
    assert "the same `sex` are taken to meet" in sex and "42 people with `0` under `work`" in zero
    assert notices_of(TOWN | {"G": graph | {"columns": ["sex"]}}) == []
    graph = {"people": input_file("typed.csv", "node,work\n1,Bakery\n2,bakery.\n")}
    (twice,) = notices_of(TOWN | {"G": graph, "initE": 1})
    assert "`Bakery` and `bakery.` count as different groups" in twice


def test_an_exported_town_can_be_read_again(tmp_path):
    run = seird.run(TOWN, num_seeds=2, workers=1)
    export(run, "people", tmp_path / "people.csv")
    export(run, "people", tmp_path / "people.nc")
    again = seird.run(TOWN | {"G": {"people": tmp_path / "people.csv"}})
    people, contacts = exported(run, "people"), exported(run, "contacts")
    assert list(people) == ["node", "age", "home", "school", "work"] and len(people) == 500
    assert 2 * contacts["weight"].sum() / 500 == pytest.approx(3.5 + 2.4 + 3.8 + 2.8)
    homes = [
        table[table["setting"] == "home"][["source", "target"]].values
        for table in (contacts, exported(again, "contacts"))
    ]
    np.testing.assert_array_equal(*homes)
    swept = seird.run(TOWN | {"population_seed": sweep(0, 1), "beta": sweep(0.1, 0.2)}, workers=1)
    assert exported(swept, "people").groupby("population_seed").size().tolist() == [500, 500]


def test_a_run_folder_holds_all_that_its_population_needs(input_file, tmp_path):
    matrix = input_file("home.csv", "age,0-17,18+\n0-17,1,2\n18+,0.5,1\n")
    ages = input_file("ages.csv", "age,people\n0-17,20\n18+,80\n")
    graph = town(200, ages=ages, contacts={"home": matrix}, age_bands=[0, 18])
    seird.run(TOWN | {"G": graph}, out=tmp_path / "run")
    for file in (matrix, ages):
        Path(file).unlink()
    run = seird.load(shutil.move(tmp_path / "run", tmp_path / "moved"))
    assert (exported(run, "people")["age"] < 18).sum() == 40


def test_a_scenario_without_tests_has_their_outcomes_too():
    run = seird.run(TOWN | {"scenarios": {"none": {}, "tests": TESTS}}, num_seeds=1)
    (none, idle), (tests, days) = run.summary()[["tests", "isolation_days"]].values
    assert none == idle == 0 < tests < days


def test_people_start_by_share_and_by_age():
    town = {
        "generator": "town",
        "n": 2000,
        "ages": {0: "25%", 20: "75%"},
        "contacts": {"community": [[4]]},
    }
    config = {"model": "ExtSEIRS", "G": town, "num_steps": 1, "initE": "0.5%"}
    run = seird.run(
        config | {"initR": {"by_age": {0: "90%", 20: 600}}, "initF": {"by_age": {20: "10%"}}}
    )
    people = run["group_population"].sel(time=0)
    assert people.sel(kind="R").values.tolist() == [450, 600]
    assert people.sel(kind="F").values.tolist() == [0, 150]
    assert people.sel(kind="E").sum() == 10
    with pytest.raises(seird.ConfigError, match="more than all the nodes of some ages"):
        seird.run(
            config | {"initR": {"by_age": {0: "90%", 20: 0}}, "initF": {"by_age": {0: 60, 20: 0}}}
        )
    with pytest.warns(seird.Notice, match="`R0` makes up for a low `alpha`.*initR"):
        seird.run(config | {"R0": 2, "alpha": {"by_age": {0: 0.1, 20: 0.03}}})
