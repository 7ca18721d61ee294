"""Each example's first line tells a story, which must be true."""

import numpy as np
import pytest
import scipy.signal

import seird
from seird.config.shipped import example_files

pytestmark = pytest.mark.filterwarnings("error::seird.Notice")


def run(name, **options):
    return seird.run(example_files()[f"compartments_{name}"], workers=1, **options)


def outcomes(name):
    result = run(name, num_seeds=2)
    assert not result.under_way().any()
    return result["outcomes"].mean("seed").to_pandas()


def test_the_flu_fizzles_out_or_reaches_most_of_the_class():
    infections = run("class").summary()["total_infections"]
    few, most = np.mean(infections < 5), np.mean(infections > 20)
    assert few > 0.2 and most > 0.4 and few + most > 0.9


def test_early_vaccines_do_far_more():
    infections = outcomes("vaccination")["total_infections"]
    saved = infections["baseline"] - infections
    assert saved["early"] > 2 * saved["late"] > 0


def test_the_oldest_first_saves_most_lives():
    table = outcomes("country")
    assert table["deaths"].idxmin() == "oldest first"
    assert table["peak_hospital"].idxmax() == "baseline"


def test_measles_comes_every_other_year():
    cases = run("endemic")["population"].sel(kind="I", age="all", time=slice(3650, None))
    peaks, _ = scipy.signal.find_peaks(cases, prominence=float(cases.max()) / 2)
    assert len(peaks) == 5 and np.diff(cases.time[peaks]) == pytest.approx(730, abs=90)


def test_the_variant_brings_a_second_wave_which_a_booster_delays_and_lowers():
    second = run("variant")["infections_by_variant"].sel(variant="second", seed=42).diff("time")
    peaks, times = second.max("time").values, second.idxmax("time").values
    assert peaks[0] > peaks[1] > 50_000 and times[0] + 30 < times[1]
    assert (second.isel(time=-1) < 0.01 * peaks).all()
