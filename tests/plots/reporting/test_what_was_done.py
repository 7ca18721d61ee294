"""What each scenario takes, what all of them share, and measures on top of each other."""

import re

import numpy as np
import pytest
import yaml

import seird
from seird.config.shipped import FOLDER
from seird_plots import report
from seird_plots.engine.catalog import Catalog
from seird_plots.reporting import background, interventions, scope, usage
from seird_plots.reporting.glossary import Glossary, _rules
from seird_plots.reporting.results import Results
from seird_plots.reporting.study import CAPTIONS
from tests.plots.looking import MODELS, section, swept
from tests.support import DATA, sweep

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

EXACT = {"model": "Compartments", "stochastic": False, "num_steps": 100}
NETWORK = {"model": "ExtSEIRS", "G": {"n": 300}, "initE": 10, "num_steps": 60}


def results_of(config, **options):
    return Results(seird.run(config, workers=1, **options))


def test_the_days_in_force_are_those_of_the_runs_and_not_of_the_config():
    brake = {"when": {"indicator": "contagious", "above": 15}, "for": 20, "scale": {"beta": 0.3}}
    config = NETWORK | {"scenarios": {"as is": {}, "braking": {"interventions": {"brake": brake}}}}
    results = results_of(config | {"num_steps": 200}, num_seeds=8)
    days = results.run["interventions"].sel(scenario="braking").sum(["step", "intervention"])
    (sentence,) = usage.describe(results)
    assert days.max() > 20 and sentence.startswith("In “braking”, “brake” is in force for ")
    assert {f"{days.min():.0f}", f"{days.max():.0f}"} <= {*re.findall(r"\d+", sentence)}
    words = usage._span(results, np.array([168] * 14 + [84] * 6))
    assert words == "for 168 days in 14 of 20 runs and for 84 days in 6"
    assert "for 20 days each time" in interventions.describe(results)[1].sentences[0]


def test_doses_and_tests_stand_beside_the_gain_and_tables_of_zeros_go(tmp_path, no_charts):
    campaign = {"at": 0, "for": 5, "vaccinate": {"per_step": 20}}
    scenarios = {"as is": {}, "jab": {"interventions": [campaign]}}
    config = NETWORK | {"scenarios": scenarios, "testing": {"symptomatic": 0}}
    page = report(seird.run(config, out=tmp_path / "idle", num_seeds=2, workers=1))
    assert "“jab” takes 100 doses." in section(page, "top")
    assert "test" not in section(page, "scope") + section(page, "comparison").lower()

    results = results_of(config | {"testing": {"symptomatic": 0.3}}, num_seeds=2)
    tests = results.run["outcomes"].sel(outcome="tests", scenario="as is").mean().item()
    assert usage.describe(results)[0].startswith(f"“as is” takes {tests:.0f} tests and ")


def test_doses_are_the_scenarios_and_not_those_of_the_measure_named_before():
    brake = {"at": 0, "for": 9, "scale": {"beta": 0.5}}
    campaign = {"at": 0, "for": 5, "vaccinate": {"per_step": 20}}
    scenarios = {"as is": {}, "both": {"interventions": {"brake": brake, "jab": campaign}}}
    assert usage.describe(results_of(NETWORK | {"scenarios": scenarios}, num_seeds=2)) == [
        "In “both”, “brake” is in force for 9 days; the scenario takes 100 doses."
    ]


@pytest.mark.parametrize(
    ("own", "ending"),
    [({"transmissibility": 0.4}, "0.8 to 3.0. The scenarios differ in it."), ({}, "2.0 to 3.0. ")],
)
def test_an_r0_beyond_the_swept_values_is_put_down_to_the_scenarios(own, ending):
    config = EXACT | {"R0": sweep(2, 3), "scenarios": {"as is": {}, "other": own}}
    text = scope.describe(results_of(config))
    assert f"immune, is {ending}" in text and ("differ in it" in text) == bool(own)


def test_who_is_tested_and_traced():
    config = NETWORK | {"testing": {"symptomatic": 0.2, "capacity": 10}, "tracing": {"reach": 0.5}}
    config["scenarios"] = {"alone": {"tracing": {"reach": 0}}, "traced": {}}
    common, alone, traced = interventions.describe(results_of(config, num_seeds=1))
    assert common.sentences == [
        "Each day, 20% of those with symptoms ask for a test.",
        "The limit is 10 tests a day.",
        "A test finds 85% of the cases; the result comes after 1 day, and those who test positive "
        "isolate for 14 days.",
    ]
    assert alone.sentences == ["Nobody is traced."]
    assert traced.sentences[0].startswith(
        "50% of the contacts of a positive are traced after 2 days"
    )


@pytest.mark.parametrize(
    ("start", "second", "words"),
    [
        (10, {"scale": {"transmissibility": 2}}, ": together they leave it 50% lower than usual."),
        (10, {"scale": {"transmissibility": 4}}, ": together they leave it as usual."),
        (40, {"scale": {"transmissibility": 2}}, None),
        (10, {"scale": {"parameters": {"latent": 2}}}, None),
    ],
)
def test_a_stacked_measure_says_what_it_multiplies(start, second, words):
    first = {"at": 5, "until": 30, "scale": {"transmissibility": 0.25}}
    config = EXACT | {"interventions": {"lockdown": first, "reopening": {"at": start} | second}}
    ((_, (lockdown, reopening)),) = interventions.describe(results_of(config))
    assert lockdown.endswith("transmission is 75% lower.")
    assert reopening.endswith(f"as high, on top of “lockdown”{words}" if words else "as high.")


WANING = {
    "compartments": ["S", "I", "R"],
    "initial": {"I": 7, "R": "30%"},
    "transitions": [
        {"from": "S", "to": "I", "rate": 0.5, "by": "I"},
        {"from": "I", "to": "R", "rate": 0.2},
        {"from": "R", "to": "S", "rate": 0.01},
    ],
}


@pytest.mark.parametrize(
    ("config", "said", "unsaid"),
    [
        (NETWORK | {"xi": 0.005}, "Immunity wanes, after 200 days on average", "born"),
        (NETWORK, "The disease kills nobody.", "wanes"),
        (NETWORK | {"xi": swept(0, 0.005)}, "At the start, 10 people are infected.", "wanes"),
        (
            EXACT | WANING,
            "7 people are infected and 30% are in “R”. Infection can come again",
            "born",
        ),
        (EXACT | {"country": "Kenya"}, "The people have the ages and contacts of Kenya.", "again"),
    ],
)
def test_what_all_runs_share_is_said(config, said, unsaid):
    text = " ".join(background.describe(results_of(config)))
    assert said in text and unsaid not in text


@pytest.mark.parametrize(
    ("config", "unit"), [(EXACT, "step"), (EXACT | {"country": "Kenya"}, "day"), (NETWORK, "day")]
)
def test_a_step_that_is_a_day_is_called_one(config, unit):
    assert Glossary(seird.run(config, workers=1)).unit == unit


def test_checkpoints_say_what_they_change():
    config = NETWORK | {"p": 0.5, "checkpoints": {"t": [20, 40], "p": [0.1, 0.5]}}
    strangers = "the share of contacts that are with strangers is"
    assert interventions.describe(results_of(config))[0].sentences == [
        f"From day 20, {strangers} 10% (usually 50%).",
        f"From day 40, {strangers} as usual.",
    ]


@pytest.mark.parametrize("model", MODELS)
def test_every_default_plot_has_a_caption(model):
    rules = _rules(model)
    assert Catalog(model, None).files.keys() <= {*rules["captions"], *rules["featured"], *CAPTIONS}


@pytest.mark.parametrize("file", sorted((FOLDER / "examples").glob("*.yml")), ids=lambda f: f.stem)
def test_every_example_has_a_title(file):
    assert yaml.load(file.read_text("utf-8"), yaml.BaseLoader)["title"]


def test_rounds_on_the_grid_have_their_sum(simulate):
    doses = {"enabled": True, "num_additional_immunities": 7, "at_times": [1, 2, 3, 99]}
    case = {"enabled": True, "num_additional_exposures": 1, "at_times": [0]}
    run = simulate(immunity_control=doses, exposure_control=case)
    assert interventions.describe(Results(run))[0].sentences == [
        "1 person is infected from outside on day 0.",
        "7 people are vaccinated on day 1, day 2 and day 3, up to 21 in all.",
    ]


def test_individuals_tell_of_tests_without_a_block_for_tracing():
    config = {"model": "Individuals", "G": {"n": 100}, "num_steps": 5}
    (told,) = interventions.describe(results_of(config | {"testing": {"symptomatic": 0.5}}))
    assert told.sentences[0] == "Each step, 50% of those with symptoms ask for a test."


def test_a_disease_that_has_killed_is_not_called_harmless():
    later = {"at": 1, "set": {"f": 1}}
    config = NETWORK | {"h": 1, "eta": 0.5, "mu_H": 0.5, "interventions": [later]}
    for results in results_of(config), Results(seird.load(DATA / "utopia" / "square.h5")):
        assert results.points[0].mean("deaths") > 0
        assert "kills nobody" not in " ".join(background.describe(results))
