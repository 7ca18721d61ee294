"""Chances with their intervals, and the cost for each one averted."""

import json

import numpy as np
import pytest
from scipy import stats

import seird
from seird.analysis.comparison import newcombe_interval, wilson_interval
from seird.analysis.cost_effectiveness import as_text, cost_effectiveness
from seird.cli.entry import status_of
from tests.models.compartments.building import sir


@pytest.mark.parametrize("ones", [0, 3, 20])
def test_wilsons_interval_is_scipys(ones):
    expected = stats.binomtest(ones, 20).proportion_ci(method="wilson")
    assert wilson_interval((np.arange(20) < ones) * 1.0) == pytest.approx((ones / 20, *expected))


def test_the_interval_of_two_paired_chances_holds_their_difference():
    luck = np.random.default_rng(0).random((1000, 40))
    ends = np.array([newcombe_interval((row < 0.1) * 1.0, (row < 0.3) * 1.0) for row in luck])
    assert 0.93 < np.mean((ends[:, 1] < -0.2) & (ends[:, 2] > -0.2)) < 0.995


def table_of(by_scenario, drawn=False):
    values = np.array(list(by_scenario.values()), float)
    dims = {"scenario": list(by_scenario), "seed": list(range(values.shape[1]))}
    return cost_effectiveness(values, dims, "seed", "draws" if drawn else "seeds")


def test_the_ratios_and_who_is_beaten():
    means = {"none": (10, 100), "dear": (70, 80), "cheap": (30, 60), "vain": (5, 120)}
    table = table_of({name: [pair, pair] for name, pair in means.items()})
    np.testing.assert_array_equal(table["ratio"], [np.nan, 3, 0.5, np.nan])
    assert table["beaten_by"].tolist() == ["", "cheap", "", ""]
    notes = as_text(table, "seeds")["note"].tolist()
    assert notes == ["baseline", "“cheap” beats it on both", "", "averts none"]


def test_the_interval_holds_the_true_ratio_also_of_a_saving():
    rng, held = np.random.default_rng(0), []
    for _ in range(400):
        none = rng.normal([500, 100], [50, 30], (20, 2))
        row = table_of({"none": none, "some": none + rng.normal([-60, -20], [40, 12], (20, 2))})
        held.append(row["low"][1] < -3 < row["high"][1])
    assert np.mean(held) == pytest.approx(0.95, abs=0.03)


def test_where_none_may_be_averted_there_is_no_interval():
    table = table_of({"none": [(0, 5), (0, 9), (0, 7)], "some": [(4, 6), (4, 5), (4, 7)]})
    assert table["ratio"][1] == 4 and as_text(table, "seeds")["note"][1] == "may avert none"


def test_from_a_config_to_the_terminal(write, tmp_path, capsys):
    brake = {"interventions": {"brake": {"at": 0, "for": 50, "scale": {"transmissibility": 0.5}}}}
    config = sir(0.5, 0.2, model="Compartments", population=500, num_steps=300, num_seeds=30)
    config["scenarios"] = {"free": {}, "brake": brake}
    config["outcomes"] = {
        "cost": {"intervention": "brake", "each": 100},
        "large": {"outcome": "total_infections", "above": 100},
    }
    run = seird.run(write(json.dumps(config)), tmp_path / "run", workers=1)
    infections = run.summary().groupby("scenario")["total_infections"]
    large = run.compare().query("outcome == 'large'").iloc[0]
    count = (infections.get_group("free") > 100).sum()
    interval = stats.binomtest(count, 30).proportion_ci(method="wilson")
    assert [large["mean"], large["low"], large["high"]] == pytest.approx([count / 30, *interval])
    ratio = 5000 / (infections.mean()["free"] - infections.mean()["brake"])
    assert run.cost_effectiveness()["ratio"][1] == pytest.approx(ratio)
    assert status_of(["compare", str(run.path), "--cost", "cost", "--per", "total_infections"]) == 0
    assert "Extra `cost` and `total_infections` averted, against free" in capsys.readouterr().out
    with pytest.raises(seird.ConfigError, match="no outcome `deahts`"):
        run.cost_effectiveness(per="deahts")
