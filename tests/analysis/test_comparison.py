import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import seird
from seird.analysis.comparison import as_text, compare
from tests.support import TOY, sweep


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
