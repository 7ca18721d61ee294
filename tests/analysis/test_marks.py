"""Figures that are cut off, or that say nothing, are marked wherever they are shown."""

import numpy as np
import pytest

import seird
from seird.analysis.comparison import percent_interval
from seird.cli.entry import status_of
from tests.support import TOY

CURE = {"interventions": [{"at": 4, "set": {"rate": 0, "cure": 9}}]}
SOONER = {"interventions": [{"at": 2, "set": {"rate": 0, "cure": 9}}]}


def compared(out=None, **scenarios):
    return seird.run({"model": TOY, "num_steps": 8, "scenarios": scenarios}, out, num_seeds=2)


def row(table, scenario, outcome):
    return table.set_index(["scenario", "outcome"]).loc[scenario, outcome]


def test_each_verdict_has_its_direction():
    table = compared(base=CURE, sooner=SOONER, never={}).compare()
    verdicts = table.pivot(index="scenario", columns="outcome", values="verdict")
    assert verdicts.loc["sooner"].tolist() == ["lower", "earlier", "lower"]
    assert verdicts.loc["never"].tolist() == ["higher", "later", "higher"]
    sooner = row(table, "sooner", "total_infections")
    assert sooner[["mean", "difference", "percent"]].tolist() == [2, -2, -50]
    never = row(table, "never", "total_infections")
    assert never[["mean", "difference", "percent"]].tolist() == [8, 4, 100]


def test_totals_that_the_end_cut_off_are_marked(tmp_path, capsys):
    run = compared(tmp_path, base=CURE, never={})
    assert run.under_way().values.tolist() == [[0, 0], [8, 8]]
    assert row(run.compare(), "never", "total_infections")["under_way"] == 2
    notes = run.compare(text=True)
    assert row(notes, "never", "total_infections")["note"] == "not final: still under way"
    assert row(notes, "base", "total_infections")["note"] == ""
    status_of(["compare", str(tmp_path)])
    assert "still under way at the end in “never”." in capsys.readouterr().out


def test_a_difference_to_a_baseline_that_was_cut_off_is_marked():
    notes = compared(never={}, cure=CURE).compare(text=True)
    assert (
        "not final, as the baseline is still under way"
        in row(notes, "cure", "total_infections")["note"]
    )


@pytest.mark.parametrize(("steps", "marked"), [(3, True), (8, False)])
def test_the_terminal_says_when_a_single_run_was_cut_off(write, tmp_path, capsys, steps, marked):
    config = write(f"model: {TOY}\ninterventions: [{{at: 4, set: {{rate: 0, cure: 9}}}}]")
    status_of(["run", str(config), "-N", str(steps), "--no-plot", "-o", str(tmp_path / "run")])
    assert ("Totals are not final" in capsys.readouterr().out) == marked


def test_a_scenario_that_equals_the_baseline_is_called_out(tmp_path, capsys):
    run = compared(tmp_path, base=CURE, same=CURE | {"note": "x"}, sooner=SOONER)
    called_out = run.compare(text=True).query("note.str.contains('equals base')")
    assert set(called_out["scenario"]) == {"same"}
    status_of(["compare", str(tmp_path)])
    said = capsys.readouterr().out
    assert "same changes no outcome" in said and "sooner changes no" not in said


def test_an_interval_in_percent_covers_a_known_ratio_95_times_in_100():
    rng = np.random.default_rng(0)
    shared = rng.normal(0, 20, (2000, 8))
    samples = zip(60 + shared + rng.normal(0, 9, shared.shape), 100 + shared, strict=True)
    covered = [low < -40 < high for _, low, high in (percent_interval(*pair) for pair in samples)]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)


def test_a_percentage_has_no_interval_if_the_baseline_may_be_zero():
    _, low, high = percent_interval(np.array([1.0, 2, 3]), np.array([0.0, 0, 90]))
    assert np.isnan([low, high]).all()


def test_the_summary_has_the_values_of_coupled_sweeps(write):
    config = write(f"""
        model: {TOY}
        num_steps: 3
        rate: !sweep {{default: 1, values: [2, 3]}}
        cure: !coupled-sweep {{target_name: rate, default: 0, values: [1, 0]}}
    """)
    summary = seird.run(config).summary()
    assert summary[["rate", "cure", "total_infections"]].values.tolist() == [[2, 1, 6], [3, 0, 9]]
