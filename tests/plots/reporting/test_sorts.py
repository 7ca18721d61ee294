"""Runs of two sorts are told apart, each with its share."""

import numpy as np
import pytest

import seird
from seird.analysis.sorts import say_sorts, two_sorts
from seird.models.outcomes import PEAK_TIME, TOTAL_INFECTIONS
from seird_plots import report
from tests.plots.looking import section

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")


def sizes(outcome, values):
    values = np.array(values, float)
    return [len(each) for each in two_sorts(outcome, values, np.zeros(len(values), bool))]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([*range(33, 38), *range(125, 140), np.nan], [5, 15]),
        ([54] * 10 + [55] * 10, []),
        ([0] * 10 + [2] * 10, []),
        ([30, 31, 130, 131], []),
        ([30] * 39 + [130], []),
    ],
)
def test_which_peaks_are_of_two_sorts(values, expected):
    assert sizes(PEAK_TIME, values) == expected


@pytest.mark.parametrize("family", ["normal", "uniform", "exponential"])
def test_one_hump_is_seldom_taken_for_two(family):
    samples = 100 * np.abs(getattr(np.random.default_rng(0), family)(size=(500, 20)))
    assert np.mean([bool(sizes(TOTAL_INFECTIONS, each)) for each in samples]) < 0.02


def test_the_finding_leads_with_each_sort_and_its_histogram(tmp_path, no_charts):
    config = {"model": "Compartments", "population": 300, "initial": {"I": 1}, "num_steps": 300}
    run = seird.run(config, out=tmp_path / "run", num_seeds=40, workers=1)
    infections = run.summary()["total_infections"]
    large, top = infections[infections > 30], section(report(run), "top")
    assert (
        f"In {len(large)} of 40 runs ({len(large) / 40:.0%}) there are about {large.median():.0f} "
        f"infections ({large.min():.0f} to {large.max():.0f}), and in the other {40 - len(large)}"
    ) in top
    assert "On average" not in top and top.endswith("How many runs had how many infections.")


class TwoWaves(seird.Model):
    """Its peak is at step 10. Held back, it is at step 50 with three seeds of four."""

    kinds = ("well", "ill")
    outcomes = seird.Outcomes(("ill",), living=kinds)

    class Parameters(seird.Parameters):
        held_back: bool = False

    def step(self):
        pass

    def population(self):
        ill = 100 * (self.time == (50 if self.params.held_back and self.seed % 4 else 10))
        return np.array([1000 - ill, ill])


def test_no_peak_is_dated_between_two_waves(tmp_path, no_charts):
    config = {"model": TwoWaves, "num_steps": 60, "start_date": "2027-01-01"}
    config["scenarios"] = {"as is": {}, "late": {"held_back": True}}
    run = seird.run(config, out=tmp_path / "run", workers=1)
    words = section(report(run), "comparison")
    assert (
        "late 20 Feb 2027 in 15 of 20 runs 11 Jan 2027 in 5 of 20 runs later in 15 of 20" in words
    )
    assert "10 Feb" not in words
    assert run.compare(text=True)["note"].iloc[-1] == "two sorts of run: 10 in 5, and 50 in 15"


def test_sorts_whose_ranges_overlap_say_what_tells_them_apart():
    note = say_sorts(PEAK_TIME, [np.array([6, 13]), np.array([10, 50, 123])])
    assert note == "two sorts of run: 6 to 13 in 2 that stayed small, and 10 to 123 in 3"
