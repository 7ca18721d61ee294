"""Who was simulated, and each measure in words."""

import re
import shutil
from pathlib import Path

import pytest

import seird
from seird_plots import report
from seird_plots.reporting import interventions
from seird_plots.reporting.changes import curves_in_words
from seird_plots.reporting.glossary import Glossary
from seird_plots.reporting.results import Results
from tests.plots.looking import section, swept

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

FORMAT_1 = Path(__file__).parents[2] / "data" / "format-1"
NETWORK = {"model": "ExtSEIRS", "G": {"n": 200}, "initE": 10}
HOSPITAL = {"h": 0.5, "eta": 0.3, "f": 0.5, "mu_H": 0.2}
AGES = "The days that each person has lived, over time."
WINTER = NETWORK | HOSPITAL | {"start_date": "2026-10-01", "num_steps": 40}


@pytest.mark.parametrize(
    ("measure", "sentence"),
    [
        ({"at": "2026-11-01", "expose": 5}, "on 1 Nov 2026, 5 people are infected from outside"),
        (
            {"at": 2, "until": 9, "expose": {"per_step": 0.3}},
            "from 3 Oct 2026, until 10 Oct 2026, on average 0.3 people per day are infected from "
            "outside",
        ),
        (
            {"at": 0, "vaccinate": {"per_step": "1%", "up_to": "70%", "efficacy": 0.8}},
            "from 1 Oct 2026, 1% of the people are vaccinated each day, up to 70%, with a vaccine "
            "that protects 80% of them",
        ),
        (
            {
                "when": {"indicator": "hospital", "above": 20},
                "until": {"indicator": "hospital", "below": 5},
                "scale": {"transmissibility": 0.6},
            },
            "whenever more than 20 people are in hospital, until fewer than 5 people are in "
            "hospital, transmission is 40% lower",
        ),
        (
            {"when": {"kind": ["I_sym", "H"], "above": 0.02}, "set": {"p": 0.25}},
            "once more than 2% of all people are ill or in hospital, the share of contacts that "
            "are with strangers is 25% (usually 0%)",
        ),
        (
            {"at": 1, "for": 14, "scale": {"beta": 1.5}},
            "from 2 Oct 2026, for 14 days, the rate of transmission is 50% higher",
        ),
    ],
)
def test_each_measure_is_put_in_words(measure, sentence):
    run = seird.run(WINTER | {"interventions": {"it": measure}})
    assert interventions.describe(Results(run)) == [("", [f"“it”: {sentence}."])]


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        ({"points": {"0": 1, "20": 0.4}}, ["is as usual from day 0 and 60% lower from day 20"]),
        (
            {"points": {str(time): 1 - time / 10 for time in range(6)}},
            ["varies between 50 and 100% of its usual value"],
        ),
        (
            {"points": {"5": 0.8, "9": 1}, "period": 365.25},
            ["is 20% lower from day 5 and as usual from day 9, and so again every year"],
        ),
        ({"drift": 0.1, "every": 5}, ["drifts by chance, by about 10% every 5 days"]),
        (
            [{"values": {"20": 0.01, "3": 0}}, {"file": "inputs/mobility.csv"}],
            ["is 0% from day 3 and 1% from day 20", "follows the table “mobility.csv”"],
        ),
    ],
)
def test_each_curve_is_put_in_words(run, curve, words):
    told = curves_in_words({"p_move_randomly": curve}, Glossary(run))
    assert list(told) == [f"the chance to move {each}" for each in words]


def test_a_share_is_known_by_its_key_and_not_by_its_words(run):
    words = Glossary(run)
    words.parameters |= {"p_exposed": "outside infection", "space": "the share of the map"}
    told = curves_in_words({key: {"values": {"3": 0.5}} for key in ("p_exposed", "space")}, words)
    assert list(told) == [
        "outside infection is 50% from day 3",
        "the share of the map is 0.5 from day 3",
    ]


def test_a_block_that_is_not_enabled_is_no_measure(simulate):
    block = {"num_additional_immunities": 9, "at_times": [2, 50]}
    scenarios = {"off": {}, "on": {"immunity_control": {"enabled": True}}}
    run = simulate(immunity_control=block, scenarios=scenarios, num_seeds=1)
    told = interventions.describe(Results(run))
    assert told == [("off", []), ("on", ["9 people are vaccinated on day 2."])]


def test_the_page_speaks_plainly_until_its_technical_part(no_charts, tmp_path):
    config = WINTER | {
        "title": "The <winter>",
        "R0": 2.5,
        "varying": {"transmissibility": {"season": 0.2, "peak": "2027-01-15"}},
        "scenarios": {"as is": {}, "masks": {"transmissibility": 0.5}},
    }
    page = report(seird.run(config, out=tmp_path / "run", num_seeds=3, workers=1))
    assert section(page, "top").startswith("The <winter> Compared with “as is”")
    for part in (
        "follows 200 people on a contact network for 40 days, from 1 Oct 2026 to 10 Nov 2026.",
        "It tries 2 scenarios, and runs each 3 times",
        "In every scenario Transmission rises and falls by 20% with the seasons, with a high on "
        "15 Jan 2027. as is No further measures. masks Transmission is 50% lower.",
    ):
        assert part in section(page, "scope")
    assert re.search(r"R0, .* is (1\.\d to )?2\.5\.", section(page, "scope"))
    plain = " ".join(section(page, name) for name in ("top", "scope", "comparison"))
    assert not re.search(r"\w_\w|\d\.\d{4}|\.mv", plain)
    assert "H_to_F" in section(page, "definitions")


def test_a_swept_key_is_not_taken_for_another_of_its_name():
    grid = {"grid": {"resolution": 6}, "cell_params": {"p_susceptible": swept(0.5)}}
    config = {"num_steps": 2, "cell_manager": grid}
    config["p_empty"] = {"!sweep": {"default": 0, "values": [0], "name": "p_immune"}}
    config["interventions"] = {"masks": {"at": swept(1), "scale": {"transmissibility": swept(0.5)}}}
    assert Results(seird.run(config, workers=1)).swept == {
        "p_susceptible": "the share of cells that are inhabited",
        "p_immune": "p immune",
        "at": "the start of “masks”",
        "transmissibility": "the factor on transmission under “masks”",
    }


@pytest.mark.parametrize("births", [0, 0.1])
def test_ages_are_shown_only_where_somebody_is_born(simulate, no_charts, births):
    run = simulate(p_susceptible=births)
    (run.path / "plots").mkdir()
    for name in ("CA_age", "CA"):
        (run.path / "plots" / f"{name}.mp4").write_bytes(b"film")
    page = report(run)
    assert "The grid over time" in section(page, "curves")
    assert section(page, "plots") == (f"More plots {AGES}" if births else None)


@pytest.mark.parametrize("name", ["SEIRD.h5", "ExtSEIRS.h5", "CitySIR.h5", "scenarios"])
def test_a_run_of_release_1_keeps_its_own_peak(no_charts, tmp_path, name):
    source = shutil.copytree(FORMAT_1, tmp_path / "old") / name
    page = report(source)
    words = section(page, "outcomes") or section(page, "comparison")
    peak = seird.load(source).summary()["peak_prevalence"][0]
    assert "that this file counts as ill" in words
    assert name == "scenarios" or f"Peak prevalence {100 * peak:.0f}% " in words
    assert "of the living" not in section(page, "top") + words
