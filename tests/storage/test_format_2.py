"""Runs as they are stored in format 2. They must open, whole, in every later release."""

import h5py
import numpy as np
import pytest

import seird
from tests.support import DATA

FOLDER = DATA / "format-2"


@pytest.mark.parametrize("model", ["SEIRD", "ExtSEIRS", "CitySIR", "Compartments"])
def test_every_dataset_reads_as_it_was_stored(model):
    run = seird.load(FOLDER / f"{model}.h5")
    assert {"densities", "counts", "indicators", "outcomes", "interventions"} <= set(run)
    assert run["indicators"]["date"][-1] == np.datetime64("2027-01-04")
    assert run["indicators"].sel(indicator="doses")[-1] > 0
    with h5py.File(FOLDER / f"{model}.h5") as file:
        assert file.attrs["format_version"] == 2
        assert run.under_way() == file.attrs["still_infected"] > 0
        for name in run:
            np.testing.assert_array_equal(run[name], file[model][name])


@pytest.mark.filterwarnings("ignore::seird.Notice")
@pytest.mark.parametrize("model", ["SEIRD", "ExtSEIRS", "CitySIR", "Compartments"])
def test_its_outcomes_get_the_records_of_a_run_today(model):
    old = seird.load(FOLDER / f"{model}.h5")
    today = seird.run(old.config)
    assert old.outcomes == today.outcomes and list(old.outcomes) == list(today.outcomes)


def test_a_run_folder_keeps_its_notices_and_the_values_that_ran():
    run = seird.load(FOLDER / "scenarios")
    assert run.overrides == {"masks": {"transmissibility": 0.5}}
    assert "whatever the sweep" in run.notices[0]
    assert sorted(run.summary()["transmissibility"]) == [0.5, 0.5, 1, 2]


def test_a_fit_keeps_its_posterior_its_verdict_and_its_draws():
    fit = seird.load(FOLDER / "fit")
    assert fit.verdict()["status"] == "sound"
    assert float(fit.posterior["beta"].median()) == pytest.approx(1.73, abs=0.005)
    assert fit.priors == ["beta", "gamma", "dispersion"]
    assert fit["predicted"].sizes["draw"] == 2
