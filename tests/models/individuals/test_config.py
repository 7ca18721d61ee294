"""What is refused, and what is said."""

import pytest

import seird
from tests.models.compartments.building import arrow, sir
from tests.models.individuals.building import EVERYTHING, settings_of
from tests.models.network.countries import town
from tests.support import notices_of

SMALL = {"model": "Individuals", "G": {"n": 200}, "num_steps": 10}
TESTS = {"testing": {"symptomatic": 0.2}}
VACCINE = {"traits": {"vaccine": ["none", "dosed"]}}


def with_beta(value):
    return {"G": town(500), "parameters": {"beta": value}}


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"transitions": [arrow(None, "S", 0.1)]}, "is births, but a graph has no place"),
        ({"transitions": [arrow("R", None, 0.1)]}, "Give them a compartment to go to"),
        ({"regions": {"North": 100}}, "regions: has no place on a graph"),
        ({"stochastic": False}, "stochastic: cannot be false"),
        ({"population": 300}, "population: is 300, but `G` has 200"),
        ({"country": "Kenya", "G": [[0, 1], [1, 0]]}, "country: is for a town"),
        ({"country": "Kenya", "G": {"country": "Peru"}}, "country: differs from"),
        ({"transmissibility": {"by_age": {0: 1}}}, "is one number for all contacts"),
        ({"parameters": {"beta": {"by_age": {0: 1}}}}, "beta.by_age: needs people with ages"),
        (
            with_beta({"by_group": {"school 9": 1}}),
            "`school 9` is no group. Did you mean `school 1`",
        ),
        (with_beta({"by_group": {"school 1": 1}}), "by_group: has no value .* Add a `default`"),
        (with_beta({"by_group": {"school 1": -1, "default": 1}}), "comes to -1 in school 1"),
        ({"parameters": {"latent": 1e-4}}, "The limit is 1,000"),
        ({"initial": {"I": 150, "R": "50%"}}, "initial.I: more initial cases than nodes"),
        ({"initial": {"I": [1], "R": [1]}}, "node `1` is in `I` already"),
        ({"initial": {"I": ["ann"]}}, "initial.I: unknown node `ann`"),
        ({"initial": {"S": 5}}, "initial.S: takes everybody who starts nowhere else"),
        ({"G": town(500), "initial": {"I": {"by_age": {90: 400}}}}, "90: places 400 people"),
        (
            VACCINE | {"initial": {"I": {"by_vaccine": {"none": 1}}}},
            "`by_age` and `by_group` alone",
        ),
        ({"traits": {"group": ["a", "b"]}}, "traits.group: is a name that this model uses"),
        ({"node_groups": {"I": [1]}}, "`I` is the name of a group of people too"),
        (sir(1, 1) | TESTS, "testing.symptomatic: needs to know who has symptoms"),
        ({"detectable": "J"}, "detectable: `J` is not among the `compartments`"),
        (VACCINE | {"tracing": {"only": "non"}}, "tracing.only: .* Did you mean `none`"),
        ({"isolation_contacts": {"home": 1}}, "isolation_contacts.home: `G` has no such setting"),
        ({"isolation_time": 1.5}, "isolation_time: needs a whole number"),
        ({"interventions": [{"at": 1, "set": TESTS}]}, "Add `testing: {}`"),
        ({"interventions": [{"at": 1, "scale": {"settings": {"pub": 0}}}]}, "has no such setting"),
        ({"G": {"generator": "lattice", "n": 100}}, "G.n: a lattice takes its cells a side"),
        ({"G": {"generator": "lattice", "resolution": 2}}, "G.resolution: on a periodic grid"),
        (
            {"G": {"generator": "lattice", "resolution": 30_000}},
            "G.resolution: .* would need about",
        ),
    ],
)
def test_bad_input_names_its_cause(config, message):
    with pytest.raises(seird.ConfigError, match=message):
        seird.run(SMALL | config)


def test_a_fault_in_a_column_of_values_has_its_line(input_file):
    graph = {"people": input_file("people.csv", "node,home,vaccine\n1,a,none\n2,a,dozed\n")}
    with pytest.raises(seird.ConfigError, match=r"line 3, column `vaccine`.*Did you mean `dosed`"):
        seird.run(SMALL | VACCINE | {"G": graph})
    graph = {"people": input_file("right.csv", "node,home,vaccine\n1,a,none\n2,a,dosed\n")}
    with pytest.raises(seird.ConfigError, match=r"initial\.dosed: the column `vaccine`"):
        seird.run(SMALL | VACCINE | {"G": graph, "initial": {"dosed": 1}})


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({}, None),
        (TESTS | {"tracing": {"reach": 0.5, "only": "S"}, "isolation_time": 7}, None),
        ({"isolation_time": 7}, "`isolation_time` has no effect while nobody gets a test"),
        (TESTS | {"tracing": {"only": "S"}}, "`tracing.only` has no effect while no contact"),
        ({"testing": {"symptomatic": 1, "specificity": 0.9}}, "only people with symptoms"),
        ({"testing": {"symptomatic": 1, "specificity": 0.9}, "symptomatic": ["E", "I"]}, None),
        ({"population": 200}, "rate holds for each of a person's contacts"),
        ({"population": 200, "R0": 2}, None),
        ({"parameters": {"idle": 1}}, "no transition uses it"),
        ({"initial": {"R": [1]}}, "nobody is or becomes contagious"),
        ({"variants": {"old": {}, "new": {}}}, "nobody can catch `new`"),
        (
            {"G": {"generator": "lattice", "resolution": 9}, "population_seed": 1},
            "no graph is drawn",
        ),
    ],
)
def test_notices(config, words):
    notices = notices_of(SMALL | config)
    assert [words in notice for notice in notices] == ([True] if words else []), notices


def test_a_config_validates_to_the_same_parameters_again(input_file):
    table = {
        "people": input_file("people.csv", "node,age,school,vaccine\n1,5,a,none\n2,7,a,dosed\n")
    }
    lattice = {"generator": "lattice", "resolution": 9, "structure": "hexagonal"}
    for config in (EVERYTHING, EVERYTHING | {"G": table, "initial": {"I": [1]}}, {"G": lattice}):
        params = settings_of(config).params
        assert settings_of(params.model_dump()).params == params


def test_r0_beside_a_tabled_trait_that_matters_gets_a_notice(write):
    roles = "".join(f"p{at},{'nurse' if at % 3 else 'patient'},{at // 10}\n" for at in range(40))
    config = {
        "model": "Individuals",
        "G": {"people": str(write(f"node,role,ward\n{roles}", "people.csv")), "columns": ["ward"]},
        "compartments": ["S", "I", "R"],
        "traits": {"role": ["patient", "nurse"]},
        "initial": {"I": 2},
        "transitions": [
            {"from": "S", "to": "I", "rate": {"by_role": {"patient": 1, "nurse": 0.3}}, "by": "I"},
            {"from": "I", "to": "R", "rate": 0.2},
        ],
    }
    assert notices_of(config) == []
    (notice,) = notices_of(config | {"R0": 2})
    assert "`R0` is set for people who are all `patient`" in notice
