"""Runs that the first release stored. They must open, whole, in every later one."""

import h5py
import numpy as np
import pytest

import seird
from tests.support import DATA

FOLDER = DATA / "format-1"
DATASETS = {
    "SEIRD": {"kind", "age", "cluster_id", "exposed_time", "immunity", "num_recoveries"},
    "ExtSEIRS": {"population", "group_population", "kind"},
    "CitySIR": {"population", "migration_rates"},
}


@pytest.mark.parametrize("model", DATASETS)
def test_every_dataset_reads_as_it_was_stored(model):
    run = seird.load(FOLDER / f"{model}.h5")
    assert set(run) == DATASETS[model] | {"densities", "counts", "outcomes", "interventions"}
    assert (run.model, run.config["num_steps"], run.versions["seird"]) == (model, 6, "1.0.0")
    assert run["interventions"].values.ravel().tolist() == [0, 0, 1, 1, 0, 0]
    assert run.summary()["total_infections"][0] > 0
    with h5py.File(FOLDER / f"{model}.h5") as file:
        assert file.attrs["format_version"] == 1
        for name in run:
            np.testing.assert_array_equal(run[name], file[model][name])


def test_a_table_of_events():
    run = seird.load(FOLDER / "ExtSEIRS.h5")
    table = run.table("infections")
    assert list(table.columns) == ["time", "node", "route", "infector"]
    assert len(table) == run.summary()["total_infections"][0]


def test_a_run_folder():
    run = seird.load(FOLDER / "scenarios")
    assert run.dims == {"scenario": ["as is", "deadly"], "seed": [42, 43]}
    assert run.config["scenarios"]["deadly"] == {"death_rate": 1}
    deaths = run.compare().query("outcome == 'deaths'")
    assert deaths["runs"].tolist() == [2, 2] and deaths["difference"].iloc[1] > 0
