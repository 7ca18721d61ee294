import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seird
from seird.analysis import tidy
from seird.analysis.export import export
from tests.support import DATA, SMALL, TOY, sweep


@pytest.fixture(scope="module")
def run():
    config = {"model": TOY, "num_steps": 3, "note": sweep("=1+1", "-x", 'é, "b"'), "rate": 2}
    return seird.run(config, num_seeds=2, workers=1)


@pytest.mark.parametrize("name", ["table.csv", "table.csv.gz"])
def test_a_sweep_is_one_tidy_table_in_which_text_is_no_formula(run, tmp_path, monkeypatch, name):
    monkeypatch.setattr(tidy, "_ROWS_AT_ONCE", 4)
    export(run, "densities", tmp_path / name)
    table = pd.read_csv(tmp_path / name)
    assert list(table.columns) == ["note", "seed", "time", "kind", "densities"]
    assert table["note"].unique().tolist() == ["'=1+1", "'-x", 'é, "b"']
    np.testing.assert_array_equal(table["densities"], run["densities"].values.ravel())
    assert table.query("kind == 'ill' and time == 3")["densities"].tolist() == [0.06] * 6


@pytest.mark.parametrize("at_once", [0, 2**27])
def test_netcdf(run, tmp_path, monkeypatch, at_once):
    monkeypatch.setattr("seird.analysis.export._AT_ONCE_BYTES", at_once)
    export(run, "noise", tmp_path / "noise.nc")
    assert xr.load_dataarray(tmp_path / "noise.nc").equals(run["noise"])


def test_utopias_fields(tmp_path):
    run = seird.load(DATA / "utopia/square.h5")
    export(run, "immunity", tmp_path / "a.nc")
    assert xr.load_dataarray(tmp_path / "a.nc").equals(run["immunity"])
    assert run.table("kind").query("x == 0")["kind"].unique().tolist() == [6]


def test_a_table_of_events(tmp_path):
    run = seird.run(SMALL["ExtSEIRS"] | {"store_infections": True}, num_seeds=2, workers=1)
    export(run, "infections", tmp_path / "a.csv")
    export(run, "infections", tmp_path / "a.nc")
    for table in pd.read_csv(tmp_path / "a.csv"), xr.load_dataset(tmp_path / "a.nc").to_pandas():
        assert table.groupby("seed").size().tolist() == run.summary()["total_infections"].tolist()


@pytest.mark.parametrize(
    ("dataset", "file", "message"),
    [
        ("density", "a.csv", "`densities`"),
        ("noise", "a.xlsx", ".csv"),
        ("noise", "old.csv", "exists"),
    ],
)
def test_refusals_leave_the_folder_as_it_was(run, write, tmp_path, dataset, file, message):
    old = write("mine", "old.csv")
    with pytest.raises(seird.ConfigError, match=message):
        export(run, dataset, tmp_path / file)
    assert list(tmp_path.iterdir()) == [old] and old.read_text("utf-8") == "mine"


def test_a_sweep_with_the_name_of_the_dataset(tmp_path):
    run = seird.run({"model": TOY, "rate": sweep(1, 2, name="noise")}, workers=1)
    export(run, "noise", tmp_path / "a.nc")
    assert xr.load_dataarray(tmp_path / "a.nc").dims == ("noise_swept", "time", "x")


@pytest.mark.filterwarnings("ignore::seird.Notice")
def test_runs_that_differ_in_their_dimensions_share_one_array_and_one_table(tmp_path):
    one, two = {"a": ["x", "y"]}, {"b": ["u", "v", "w"]}
    scenarios = {
        "plain": {},
        "regions": {"regions": {"N": 300, "S": 500}, "variants": {"old": {}, "new": {}}},
        "ab": {"traits": one | two, "initial": {"I": 9, "y": "20%", "w": "50%"}},
        "ba": {"traits": two | one, "initial": {"I": 9, "y": "20%", "w": "50%"}},
    }
    config = {"model": "Compartments", "num_steps": 2, "scenarios": scenarios}
    run = seird.run(config, num_seeds=1, workers=1)
    export(run, "population", tmp_path / "a.csv")
    table, whole = pd.read_csv(tmp_path / "a.csv"), run["population"].compute()
    assert whole.dims[2:] == ("time", "region", "age", "variant", "a", "b", "kind")
    assert list(table.columns) == [*whole.dims, "population"]
    rows = table.set_index(list(whole.dims))["population"]
    assert rows.to_dict() == whole.to_series().dropna().to_dict()
    for universe in run.universes:
        own = universe["population"]
        part = whole.sel(universe.coords).sel({dim: own[dim] for dim in own.dims})
        lacking = {dim: "all" for dim in part.dims if dim not in own.dims}
        np.testing.assert_array_equal(part.sel(lacking).transpose(*own.dims), own)


def test_the_text_is_that_of_pandas(tmp_path):
    config = SMALL["SEIRD"] | {"start_date": "2027-01-01", "num_steps": sweep(2, 3)}
    run = seird.run(config | {"p_exposed": sweep(1e-5, 0.1)}, workers=1)
    for name in run:
        export(run, name, path := tmp_path / f"{name}.csv")
        assert path.read_text() == run.table(name).to_csv(index=False, lineterminator="\n")
