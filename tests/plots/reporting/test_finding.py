"""The report's first sentences and its tables say what the runs show, and no more."""

import re

import pytest

import seird
from seird_plots import report, wording
from seird_plots.reporting import tables
from seird_plots.reporting.finding import find
from seird_plots.reporting.results import Results
from tests.plots.looking import section, swept
from tests.plots.reporting.scripted import scripted

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

LINGERING, RISING = [10, 180, 90, 5], [10, 18, 90, 85]


def finding(seeds=3, common=None, **scenarios):
    config = {"scenarios": {"as is": {}} | scenarios} if scenarios else {}
    return find(Results(scripted(seeds, **config, **common or {})))


# With three seeds, a 95% interval reaches 4.303 / √3 = 2.48 times the noise to either side.
@pytest.mark.parametrize(
    ("scenario", "effect"),
    [
        ({"deaths": 52, "noise": 4}, "gives 48% fewer deaths (38 to 58%)"),
        ({"deaths": 130, "noise": 4}, "gives 30% more deaths (20 to 40%)"),
        ({"deaths": 60, "noise": 20}, "makes no clear difference in deaths"),
        ({"deaths": 130, "noise": 20}, "makes no clear difference in deaths"),
        ({"ill": [10, 90, 90, 0]}, "gives 50% lower prevalence at the peak"),
        ({}, "changes nothing at all"),
        ({"deaths": 50, "ill": LINGERING}, "gives 50% fewer deaths so far"),
    ],
)
def test_a_scenario_against_the_baseline(scenario, effect):
    assert finding(it=scenario).text == f"Compared with “as is”, “it” {effect}."


def test_a_lesser_outcome_does_not_hide_that_the_deaths_are_unclear():
    found = finding(it={"cases": 300, "deaths": 90, "noise": 20})
    assert found.text.endswith("gives 25% fewer infections.")
    assert found.more == "There is no clear difference in deaths."


def test_one_run_proves_nothing():
    text = finding(1, it={"deaths": 50}).text
    assert text.endswith("gives 50% fewer deaths, in a single run that may owe this to chance.")


def test_without_chance_one_run_is_enough(no_charts, tmp_path):
    config = {"model": "Compartments", "stochastic": False, "num_steps": 600}
    run = scripted(1, tmp_path / "run", **config, scenarios={"a": {"R0": 3}, "b": {"R0": 2}})
    page = report(run)
    # The final sizes are 94.0% and 79.7%.
    assert "“b” gives 15% fewer infections." in section(page, "top")
    assert "Chance has no part in it" in section(page, "scope")
    assert "too few seeds" not in section(page, "comparison")


def test_a_difference_to_next_to_nothing_is_a_number():
    text = finding(common={"deaths": 1, "noise": 1}, it={"deaths": 41, "noise": 5}).text
    assert text.endswith("gives 40 more deaths (30 to 50).")


def test_a_few_deaths_do_not_lead():
    assert "infections" in finding(common={"deaths": 4}, it={"deaths": 1, "cases": 300}).text


def test_clear_gains_are_named_first_and_the_largest_before_the_others():
    unsure = {"deaths": 50, "noise": 40}
    found = finding(a=unsure, b={"deaths": 90}, c={"deaths": 60}, d={"deaths": 120})
    assert found.text.endswith("“c” gives 40% fewer deaths.")
    assert found.more == (
        "“b” gives 10% fewer deaths; “d” gives 20% more deaths; "
        "the comparison below has 1 more scenario."
    )
    assert (found.indicator, found.caveat) == ("total_deaths", "")


@pytest.mark.parametrize(
    ("deaths", "effect"),
    [
        ((50, 70), "30 to 50% fewer deaths, depending on “deaths” in “it”"),
        ((50, 150), "between 50% fewer deaths and 50% more deaths, depending on “deaths” in “it”"),
        (
            (50, 99),
            "50% fewer deaths (40 to 60%) in 1 of the 2 cases tried, "
            "and no clear difference in the rest",
        ),
    ],
)
def test_across_a_sweep(deaths, effect):
    assert finding(it={"deaths": swept(*deaths), "noise": 4}).text.endswith(f"gives {effect}.")


def test_nothing_depends_on_a_sweep_that_leaves_the_figures_alone():
    common = {"noise": swept(1, 2)}
    assert finding(common=common).text.endswith("100 deaths, in each of the 2 cases tried.")
    text = finding(common=common, it={"deaths": 50}).text
    assert text.endswith("gives 50% fewer deaths, in each of the 2 cases tried.")


def test_draws_that_tie_or_go_one_way_are_a_clear_difference():
    scenarios = {"as is": {}, "it": {"deaths": {"!prior": [100, 109]}}}
    found = find(Results(scripted(None, scenarios=scenarios)))
    assert re.search(r"“it” gives 4\.\d% more deaths \(0 to 9%\)", found.text)


def test_a_baseline_that_has_not_ended_leaves_the_difference_open(no_charts, tmp_path):
    scenarios = {"slow": {"ill": LINGERING}, "quick": {"deaths": 50}, "same": {"ill": LINGERING}}
    page = report(scripted(out=tmp_path / "run", scenarios=scenarios))
    assert "“quick” gives 50% fewer deaths so far." in section(page, "top")
    assert "still under way at the end in “slow” and “same”." in section(page, "top")
    words = section(page, "comparison")
    assert "“same” equals “slow” in every run" in words
    assert "“quick” equals" not in words
    assert "slow 100 not final: still under way quick 50 −50% the difference is not final" in words
    assert "quick 400 40 per 100 people 0% the difference is not final" in words
    assert "slow 20% quick 19% −5.3% lower" in words


def test_a_bar_shows_the_interval_on_the_side_of_its_sign():
    run = scripted(scenarios={"a": {}, "b": {"deaths": 60, "noise": 4}, "c": {"deaths": 150}})
    _, fewer, more = tables.comparison(Results(run)).blocks[0].rows
    # From -50 to +50 deaths, between 5% and 95% of the width.
    assert fewer.bar == pytest.approx((50, 5, 14, 23), abs=0.2)
    assert more.bar == pytest.approx((50, 95, 95, 95), abs=0.2)


def test_the_hospital_has_a_peak_of_its_own():
    config = {"model": "Compartments", "stochastic": False, "num_steps": 50}
    config |= {"compartments": ["S", "I", "H", "R"], "hospital": "H", "initial": {"I": 1000}}
    config["parameters"] = {"stay": 1000}
    config["transitions"] = [
        {"from": "S", "to": "I", "rate": 1, "by": "I"},
        {"from": "I", "to": "H", "rate": 0.1},
        {"from": "H", "to": "R", "rate": "1 / stay"},
    ]
    config["scenarios"] = {"a": {}, "b": {"parameters": {"stay": 1}}}
    results = Results(seird.run(config, num_seeds=1, workers=1))
    filling, emptying = (point.coords for point in results.points)
    on_mean = results.run.caveats.on_mean
    assert on_mean("peak_hospital", filling) == "not final: the peak may be yet to come"
    assert not on_mean("peak_prevalence", filling)
    assert not on_mean("peak_hospital", emptying)
    assert "fewer hospital patients at the peak so far." in find(results).text


def test_a_single_run():
    found = finding(1, {"start_date": "2026-12-31"})
    assert found.text == "There are 400 infections (40 per 100 people) and 100 deaths."
    assert found.more == "At the peak, on 1 Jan 2027, 20% of the living are contagious."
    assert not found.caveat


def test_a_peak_at_the_end_is_not_called_one(no_charts, tmp_path):
    page = report(scripted(1, tmp_path / "run", ill=RISING))
    assert "100 deaths so far. The share of the living who are contagious reaches 10%, and may" in (
        section(page, "top")
    )
    assert "Totals are not final" in section(page, "top")
    assert "Peak prevalence 10% not final: the peak may be" in section(page, "outcomes")
    assert finding(1, {"ill": LINGERING}).more.startswith("At the peak, at step 1, 20%")


def test_a_sweep_gives_the_range_of_the_means(no_charts, tmp_path):
    page = report(scripted(out=tmp_path / "run", deaths=swept(20, 60), noise=10))
    assert (
        "On average there are 400 infections (40 per 100 people) and 20 to 60 deaths, across"
    ) in section(page, "top")
    assert " 60 60 50 to 70 400 40 per 100 people " in section(page, "outcomes")


def test_a_shadowed_sweep_is_told_where_it_is_compared(no_charts, tmp_path):
    config = {"deaths": swept(50, 200), "scenarios": {"a": {}, "masks": {"deaths": 100}}}
    page = report(scripted(out=tmp_path / "run", **config))
    assert "“masks (deaths = 100)” gives between 50% fewer deaths and 100%" in section(page, "top")
    assert "read the notes on the scenarios" in section(page, "top")
    assert "whatever the sweep" in section(page, "comparison")
    assert "Where “deaths” is 200 Deaths" in section(page, "comparison")
    assert "a 200 masks (deaths = 100) 100 −50% lower" in section(page, "comparison")


@pytest.mark.parametrize(("value", "text"), [(99.96, "99.9"), (100, "100"), (0.1708, "0.17")])
def test_only_everything_reads_as_100_per_cent(value, text):
    assert wording.percent(value) == text


def test_a_tie_and_a_rival_on_another_total_are_told():
    found = finding(a={"deaths": 50, "noise": 1}, b={"deaths": 51, "noise": 3, "cases": 100})
    assert found.more.endswith(
        "There is no clear difference between “a” and “b” in deaths. "
        "But “b” gives fewer infections than “a”: 100 against 400."
    )


def test_where_all_do_harm_the_largest_leads():
    assert "“b” gives 200% more deaths" in finding(a={"deaths": 120}, b={"deaths": 300}).text


def test_runs_that_go_the_other_way_are_counted():
    text = finding(20, it={"deaths": 22, "noise": 5}).text  # The last three have over 100.
    assert text.endswith(", though not in 3 of 20 runs.")


def test_only_a_later_scenario_can_owe_its_gain_to_a_delay():
    slow = finding(common={"ill": LINGERING}, it={"deaths": 50, "ill": [10, 180, 90, 0]})
    assert "delay" not in slow.caveat
    assert slow.still_infected == "Still infected at the end: up to 5 in “as is”."
    assert finding(it={"ill": LINGERING}).caveat.endswith("A mere delay then looks like a gain.")
