"""The report of an optimisation, and its pictures."""

import html

import pytest

import seird
import seird_plots
from seird_plots.reporting.decision import advise
from seird_plots.reporting.results import Results
from tests.inference.test_optimise import EXACT, braking, choose

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")


def test_it_opens_with_the_decision_and_draws_the_costs(tmp_path):
    name = "<b>$x$ lost"
    outcomes = {name: {"counter": "S_to_I"}, "cost": {"intervention": "brake", "each": 100}}
    config = EXACT | braking(choose(30, 50)) | {"outcomes": outcomes, "goal": {"minimise": name}}
    run = seird.optimise(config | {"start_date": "2026-10-01"}, tmp_path / "out", workers=1)
    page = seird_plots.report(run).read_text("utf-8")
    top, day = html.unescape(page.partition("</header>")[0]), run.best["at"] - 30
    assert f"For the lowest “{name}”:" in top and "<b>$x$" not in page
    assert f"“brake”: from {day} Nov 2026, for 20 days" in top
    assert "For the start of “brake”, anything from " in top
    assert "raises “cost” from 0 to 2,000" in top
    assert "The goal along each choice" in top and "Down and right is better" in page


def test_a_choice_outside_the_interventions_is_told_and_no_gain_is_none():
    run = seird.optimise(EXACT | {"transmissibility": choose(options=[0.8, 1])}, workers=1)
    advice = advise(Results(run))
    assert advice.opening.startswith("No choice is clearly better")
    run = seird.optimise(EXACT | {"transmissibility": choose(options=[1, 0.8])}, workers=1)
    (sentence,) = advise(Results(run)).measures
    assert sentence.endswith(" is 0.8.")
