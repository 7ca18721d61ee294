import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import seird
from seird.analysis import comparison as comparing
from seird.cli.printing import comparison
from seird.models.outcomes import outcomes_of
from tests.support import DATA, SMALL, TOY, sweep

RECORDS = outcomes_of(seird.Outcomes(("ill",), deaths=("died",), living=("well", "ill")))


def compare(summary, dims, *more, **options):
    outcomes = {name: RECORDS[name] for name in summary.columns[len(dims) :]}
    return comparing.compare(summary, outcomes, dims, *more, **options)


def as_text(table):
    return comparing.as_text(table, RECORDS)


def synthetic(trials, seeds, effect):
    """Seeds differ widely, and the scenario adds an effect and a little noise."""
    rng = np.random.default_rng(5)
    baseline = rng.normal(100, 30, (trials, 1, seeds))
    deaths = np.concatenate([baseline, baseline + rng.normal(effect, 2, baseline.shape)], axis=1)
    dims = {"trial": [*range(trials)], "scenario": ["a", "b"], "seed": [*range(seeds)]}
    summary = pd.DataFrame(itertools.product(*dims.values()), columns=list(dims))
    return summary.assign(deaths=deaths.ravel()), dims


@pytest.mark.parametrize("seeds", [3, 20])
def test_intervals_cover_a_known_effect_95_times_in_100(seeds):
    table = compare(*synthetic(2000, seeds, effect=-3)).query("scenario == 'b'")
    for low, high, truth in ("difference_low", "difference_high", -3), ("low", "high", 97):
        covered = (table[low] <= truth) & (truth <= table[high])
        assert covered.mean() == pytest.approx(0.95, abs=0.015)


def test_differences_are_scipys_paired_test_even_with_a_universe_missing():
    summary, dims = synthetic(1, 10, effect=-3)
    row = compare(summary.drop(index=4), dims).iloc[1]
    a, b = np.delete(summary["deaths"].to_numpy().reshape(2, 10), 4, axis=1)
    expected = stats.ttest_rel(b, a).confidence_interval()
    assert (row["difference_low"], row["difference_high"]) == pytest.approx(expected)
    assert row["verdict"] == "lower"


@pytest.mark.parametrize(
    ("seeds", "effect", "verdict"),
    [(20, 0, "cannot be told from zero"), (20, 9, "higher"), (1, 9, "too few seeds to tell")],
)
def test_verdicts(seeds, effect, verdict):
    verdicts = as_text(compare(*synthetic(400, seeds, effect)))["verdict"]
    assert (verdicts[::2] == "baseline").all() and (verdicts[1::2] == verdict).mean() > 0.92


def test_each_point_of_a_sweep_has_its_own_baseline():
    scenarios = {"as is": {}, "halt": {"interventions": [{"at": 4, "set": {"rate": 0}}]}}
    config = {"model": TOY, "num_steps": 10, "rate": sweep(1, 2), "scenarios": scenarios}
    table = seird.run(config, num_seeds=2, workers=1).compare()
    rows = table.query("outcome == 'total_infections' and scenario == 'halt'")
    assert rows[["rate", "mean", "difference"]].values.tolist() == [[1, 4, -6], [2, 8, -12]]


def test_a_run_without_scenarios_has_nothing_to_compare():
    with pytest.raises(seird.ConfigError, match="no scenarios"):
        seird.run({"model": TOY}).compare()


def test_sweeps_may_have_any_name():
    sweeps = {"seed": sweep(1, 2, 3, name="repeat"), "cure": sweep(0, 1, name="mean")}
    run = seird.run({"model": TOY, "scenarios": {"a": {}, "b": {}}} | sweeps, workers=1)
    table = run.compare(text=True)
    assert set(table["runs"]) == {"3"} and set(table["mean_swept"]) == {"0", "1"}


@pytest.mark.parametrize(
    ("outcome", "differences", "verdict"),
    [
        ("deaths", [0] * 7 + [9] * 93, "higher in 93 of 100 draws, lower in none"),
        ("deaths", [0] * 7 + [-9] * 92 + [np.nan], "lower in 92 of 99 draws, higher in none"),
        ("deaths", [-1] * 30 + [0] * 10 + [1] * 60, "higher in 60 of 100 draws, lower in 30"),
        ("deaths", [0] + [9] * 99, "higher"),
        ("peak_time", [0] * 50 + [3] * 50, "later in 50 of 100 draws, earlier in none"),
    ],
)
def test_draws_that_reach_zero_are_counted(outcome, differences, verdict):
    dims = {"scenario": ["a", "b"], "draw": [*range(100)]}
    summary = pd.DataFrame(itertools.product(*dims.values()), columns=list(dims))
    summary[outcome] = 20 + np.array([0] * 100 + differences)
    assert compare(summary, dims, "draw", basis="draws")["verdict"].tolist() == [
        "baseline",
        verdict,
    ]


def test_prevalence_reads_in_per_cent_and_its_difference_in_points():
    dims = {"scenario": ["a", "b"], "seed": [0, 1, 2]}
    summary = pd.DataFrame(itertools.product(*dims.values()), columns=list(dims))
    table = compare(summary.assign(peak_prevalence=[0.21, 0.22, 0.23, 0.1, 0.12, 0.14]), dims)
    assert table["mean"].tolist() == pytest.approx([0.22, 0.12])
    # With three seeds, an interval reaches 2.48 times the values' spacing to either side.
    assert as_text(table).iloc[1, 3:5].tolist() == [
        "12.0% (7.0 to 17.0)",
        "-10.0 points (-12.5 to -7.5)",
    ]


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ([3.001e-6, 0, 0], "+0.0000030 (0 to 0)"),
        ([12.04, 12, 12], "+12.040 (+12.000 to +12.000)"),
        ([12, 12, 12], "+12"),
        ([0, 0, 0], "0"),
    ],
)
def test_a_mean_that_few_draws_move_has_two_digits_of_that_move(values, text):
    assert comparing.as_figure(np.array(values, float), "", "+") == text


def test_the_terminal_heads_each_outcome_in_words():
    config = SMALL["ExtSEIRS"] | {"scenarios": {"a": {}, "b": {"beta": 0.1}}, "p": sweep(0.5)}
    lines = comparison(seird.run(config, num_seeds=2, workers=1))
    assert [line.removesuffix(" (where p = 0.5)") for line in lines if "(where" in line] == [
        "Peak prevalence: the highest share of the living who are contagious",
        "Peak time: when prevalence is highest",
        "Total infections: new ones during the run, repeated ones included",
        "Deaths: from the disease",
        "Peak in hospital: the most people in hospital at once",
    ]


def test_a_prevalence_that_is_not_among_the_living_keeps_its_definition():
    own = seird.run({"model": TOY, "scenarios": {"a": {}, "b": {}}}, num_seeds=2)
    for run in own, seird.load(DATA / "format-1/scenarios"):
        assert comparison(run)[2].startswith("Peak prevalence: the highest density of ")


@pytest.mark.parametrize("seeds", [1, 20])
def test_without_chance_there_is_no_interval(seeds):
    scenarios = {"a": {}, "b": {"transmissibility": 0.8}, "c": {}}
    config = {"model": "Compartments", "stochastic": False, "scenarios": scenarios}
    run = seird.run(config, num_seeds=seeds, workers=1)
    table = run.compare().query("outcome == 'total_infections'")
    assert table["verdict"].tolist() == ["baseline", "lower", "the same"]
    assert table["low"].equals(table["mean"]) and table["high"].equals(table["mean"])
    text = "\n".join(comparison(run, with_notices=False))
    assert "Chance has no part" in text and "(" not in text and "seed" not in text


@pytest.mark.parametrize(
    "chance",
    [
        {"varying": {"transmissibility": {"drift": 0.1}}},
        {"interventions": [{"at": 0, "expose": {"per_step": 3}}]},
        {"stochastic": True},
    ],
)
def test_one_scenario_may_bring_chance_into_the_equations(chance):
    config = {"model": "Compartments", "stochastic": False, "num_steps": 30}
    run = seird.run(config | {"scenarios": {"a": {}, "b": chance}}, num_seeds=3, workers=1)
    row = run.compare().query("outcome == 'total_infections'").iloc[1]
    assert row["low"] < row["high"]
