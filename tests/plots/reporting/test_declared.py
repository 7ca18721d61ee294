"""The report on a run with variants, traits, doses and regions."""

import pytest

import seird
from seird_plots import report
from seird_plots.reporting import interventions
from seird_plots.reporting.results import Results
from tests.plots.looking import section, swept

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

BASE = {
    "model": "Compartments",
    "num_steps": 6,
    "regions": {"<b>North": 3000, "South": 5000, "Isle": 400},
    "commuting": {"flows": [["<b>North", "South", 30]]},
    "initial": {"I": {"by_region": {"South": 200}}},
    "variants": {"old": {}, "B.1": {"escape": 0.1}},
    "traits": {"vaccine": ["none", "one dose"]},
    "parameters": {"beta": {"by_vaccine": {"none": 0.5, "one dose": 0.2}}},
}
DOSES = {"per_step": 1000, "from": "none", "to": "one dose", "stock": 5000}
VARIANTS = "The variants are “old” and “B.1”."


def sentences(config):
    run = seird.run(BASE | config, workers=1)
    return [text for _, texts in interventions.describe(Results(run)) for text in texts]


@pytest.mark.parametrize(
    ("measure", "words"),
    [
        (
            {"at": 1, "in": "Isle", "expose": {"people": 5, "variant": "B.1", "into": "E"}},
            "in “Isle”, at step 1, 5 people are infected from outside with the variant “B.1”, "
            "which leads to “E”",
        ),
        (
            {"at": 1, "in": ["Isle", "South"], "vaccinate": DOSES | {"among": "S"}},
            "in “Isle” and “South” together, from step 1, 1,000 people are vaccinated each step, "
            "from “none” to “one dose” among those in “S”, while a stock of 5,000 doses lasts",
        ),
        (
            {"when": {"kind": "one dose", "above": 0.3}, "scale": {"commuting": 0.2}},
            "once more than 30% of all people are in the group “one dose”, commuting is 80% lower",
        ),
        (
            {"at": 1, "scale": {"variants": {"B.1": {"escape": 2}}}},
            "from step 1, the immune escape of the variant “B.1” is 2 times as high",
        ),
        (
            {"at": 1, "scale": {"parameters": {"beta": {"by_vaccine": {"none": 0.5}}}}},
            "from step 1, “beta” is 50% lower for “none”",
        ),
    ],
)
def test_each_measure_is_put_in_words(measure, words):
    assert sentences({"interventions": {"it": measure}}) == [VARIANTS, f"“it”: {words}."]


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        (
            {"variants": {"B.1": {"escape": "30%"}}},
            "The immune escape of the variant “B.1” is 30%.",
        ),
        ({"variants": {"new": {}}}, "The variants are “old”, “B.1” and “new”."),
        ({"commuting": None}, "Nobody commutes."),
        (
            {"commuting": {"time_away": "10%"}},
            "The share of a commuter’s contacts that are away from home is 10%.",
        ),
        (
            {"regions": {"<b>North": 90, "South": 2000}},
            "The regions are “<b>North” (90 people) and “South” (2,000 people).",
        ),
        (
            {"transmissibility": {"by_region": {"Isle": 0.6, "default": 1}}},
            "Transmission is 40% lower in “Isle” and as usual elsewhere.",
        ),
        (
            {"parameters": {"latent": {"by_vaccine": {"default": {"by_region": {"default": 2}}}}}},
            "“latent” is 2 for the rest elsewhere.",
        ),
    ],
)
def test_what_a_scenario_changes(changes, sentence):
    told = sentences({"num_seeds": 1, "scenarios": {"as is": {}, "other": changes}})
    assert [text for text in told if text != VARIANTS] == [sentence]


def test_it_counts_the_regions_in_which_a_measure_came_into_force():
    brake = {"in": "each", "when": {"indicator": "contagious", "above": swept(100, 0)}}
    config = {"commuting": None, "initial": {"I": {"by_region": {"South": 200, "Isle": 5}}}}
    told = sentences(config | {"interventions": {"it": brake | {"scale": {"transmissibility": 0}}}})
    assert "“it”: in each region by itself, once more than 100 people" in told[1]
    assert told[-1] == (
        "“it” came into force in 1 to 2 of the 3 regions, depending on the run, "
        "and lasted 6 steps there on average."
    )


def test_the_page_has_the_doses_their_caveat_and_the_new_plots(tmp_path, no_charts):
    campaign = {"<i>jab": {"at": 0, "in": "Isle", "vaccinate": DOSES}}
    run = seird.run(BASE | {"interventions": campaign}, out=tmp_path / "run")
    page = report(run)
    assert "“<i>jab” gave 400 doses." in section(page, "scope")
    assert "“<i>jab” gave only 400 of its 5,000 doses" in section(page, "top")
    assert "for the first variant" in section(page, "scope")
    source = page.read_text("utf-8")
    assert source.split('id="detail"')[1].split("</section>")[0].count("<img") == 4
    assert "<i>" not in source and "<b>North" not in source
    assert "“&lt;i&gt;jab” gave only 400" in run._repr_html_()
