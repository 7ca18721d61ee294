"""Runs as they are stored in format 3. They must open, whole, in every later release."""

import json
import shutil

import h5py
import numpy as np
import pytest

import seird
from seird.cli.entry import status_of
from tests.support import DATA

FOLDER = DATA / "format-3"


@pytest.mark.parametrize("model", ["SEIRD", "ExtSEIRS", "CitySIR", "Compartments", "Individuals"])
def test_every_dataset_and_outcome_reads_as_it_was_stored(model):
    run = seird.load(FOLDER / f"{model}.h5")
    assert {"densities", "counts", "indicators", "outcomes", "doses_by_campaign"} <= set(run)
    assert run["indicators"]["date"][-1] == np.datetime64("2027-01-04")
    with h5py.File(FOLDER / f"{model}.h5") as file:
        assert file.attrs["format_version"] == 3
        for name in run:
            np.testing.assert_array_equal(run[name], file[model][name])
        records = json.loads(file.attrs["outcome_records"])
    stored = [(record["name"], record["title"], record["unit"]) for record in records]
    assert [(each.name, each.title, each.unit) for each in run.outcomes.values()] == stored
    assert stored[0][1:] == ("Peak prevalence", "share")


def test_a_run_keeps_its_variants_traits_and_regions():
    run = seird.load(FOLDER / "regions")
    people = run["population"].sel(scenario="doses", seed=42)
    assert people.dims == ("time", "region", "age", "variant", "vaccine", "kind")
    assert people["variant"].values.tolist() == ["none", "old", "new"]
    dosed = people.sel(time=6, vaccine="dosed").sum(["age", "variant", "kind"])
    assert dosed.to_series().to_dict() == {"North": 250, "South": 0}
    own = run.universes[1]
    assert own["regional_indicators"].sel(time=0, indicator="people").values.tolist() == [
        3000,
        5000,
    ]
    steps = own["regional_interventions"].sel(intervention="doses").sum("step")
    assert steps.values.tolist() == [3, 0] and own["region_y"].values.tolist() == [1, 0]
    by_variant = run["infections_by_variant"].sel(time=6).sum("variant")
    np.testing.assert_array_equal(by_variant, run["outcomes"].sel(outcome="total_infections"))


def test_such_a_run_is_finished_with_the_same_data(tmp_path):
    folder = shutil.copytree(FOLDER / "regions", tmp_path / "run")
    max(folder.glob("data/*/data.h5")).unlink()
    assert status_of(["resume", str(folder), "--no-plot"]) == 0
    assert seird.load(folder)["population"].equals(seird.load(FOLDER / "regions")["population"])


def test_a_packed_run_keeps_all_its_universes():
    run = seird.load(FOLDER / "packed")
    assert run.summary()["total_infections"].tolist() == [46, 46, 32, 35]
    assert run["interventions"].sel(scenario="doses").sum("step").values.tolist() == [[2], [2]]
    assert run.universes[3].config["seed"] == 43


def test_each_study_keeps_its_findings():
    assert seird.load(FOLDER / "optimised").best == {"at": 0}
    fit = seird.load(FOLDER / "fit")
    assert fit.verdict()["status"] == "qualified"
    assert fit.posterior["R0"].median() == pytest.approx(3.5558, abs=1e-4)
    assert fit.latest_rt()["median"].item() == pytest.approx(3.5498, abs=1e-4)
    backtest = seird.load(FOLDER / "backtest")
    assert backtest.summary()["wis"].item() == pytest.approx(3.2261, abs=1e-4)
    assert len(backtest.table("quantiles")) == 46
