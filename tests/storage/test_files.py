import shlex
import shutil
import tracemalloc

import h5py
import numpy as np
import pytest
import xarray as xr
import yaml

import seird
from seird.storage import format as file_format
from tests.support import DATA, SMALL, TOY, sweep


@pytest.mark.parametrize("compression", [0, 1, 3, 9])
@pytest.mark.parametrize("model", SMALL)
def test_xarray_opens_the_file_without_seird(tmp_path, model, compression):
    run = seird.run(SMALL[model] | {"compression": compression}, tmp_path)
    path = tmp_path / "data/uni0/data.h5"
    with xr.open_dataset(path, group=model, engine="h5netcdf") as dataset:
        assert dataset["densities"].dims == ("time", "kind_name")
        np.testing.assert_allclose(dataset["densities"].sum("kind_name"), 1)
        for name in run:
            np.testing.assert_array_equal(dataset[name], run[name], strict=True)
    with h5py.File(path) as file:
        assert (file.attrs["format_version"], file.attrs["seed"]) == (3, 42)
        assert yaml.safe_load(file.attrs["config"]) == run.config
        assert file[model]["counts"].compression == ("gzip" if compression else None)


def test_large_frames_are_cut_into_bands(monkeypatch, tmp_path):
    whole = seird.run(SMALL["SEIRD"], tmp_path)
    monkeypatch.setattr(file_format, "_LARGEST_CHUNK", 100)
    banded = seird.run(SMALL["SEIRD"] | {"compression": 2}, workers=2)
    assert all(banded[name].equals(whole[name]) for name in whole)


def test_memory_does_not_grow_with_the_steps(tmp_path):
    tracemalloc.start()
    seird.run({"model": TOY, "width": 20_000, "num_steps": 400}, tmp_path, workers=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < (tmp_path / "data/uni0/data.h5").stat().st_size / 4


def test_unequal_universes_load_as_far_as_they_go():
    run = seird.run({"model": TOY, "num_steps": sweep(2, 4), "width": sweep(3, 1)}, workers=1)
    with pytest.warns(seird.Notice, match="differ in time and x"):
        noise = run["noise"]
    assert noise.notnull().sum(["time", "x"]).values.tolist() == [[9, 15], [3, 5]]
    for universe in run.universes:
        part = noise.sel(universe.coords, drop=True).dropna("time", how="all").dropna("x")
        assert part.equals(universe["noise"])


@pytest.mark.parametrize(
    "key",
    [
        {"time": -1},
        {"time": [7, 2, 2], "y": slice(None, None, -2)},
        {"seed": 1, "x": [5, 0], "y": 3},
        {"seed": [1, 0], "time": slice(3, 15, 4)},
        {"time": slice(0, 0)},
        {"seed": 0, "time": 4, "y": 1, "x": 2},
    ],
)
def test_lazy_indexing_agrees_with_numpy(tmp_path, key):
    run = seird.run(SMALL["SEIRD"], tmp_path, num_seeds=2, workers=1)
    files = sorted(tmp_path.glob("data/*/data.h5"))
    plain = xr.DataArray([h5py.File(file)["SEIRD/age"][()] for file in files], dims=run["age"].dims)
    np.testing.assert_array_equal(run["age"].isel(key), plain.isel(key), strict=True)


def test_fields_are_read_only_when_asked_for(tmp_path):
    run = seird.run({"model": TOY, "width": 20_000, "num_steps": 100}, tmp_path)
    run["densities"]
    tracemalloc.start()
    frame = run["noise"].sel(time=50).values
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 20 * frame.nbytes


def test_utopias_hexagonal_file():
    run = seird.load(DATA / "utopia/hexagonal.h5")
    kind = run["kind"]
    assert kind.sizes == {"time": 11, "y": 17, "x": 22}
    assert kind["time"].values.tolist() == list(range(0, 21, 2))
    assert (kind.sel(y=0) == 6).all() and run["immunity"].dtype == bool
    expected = [157, 0, 18, 88, 86, 3, 22, 0]
    assert np.bincount(kind.sel(time=20).values.ravel(), minlength=8).tolist() == expected
    np.testing.assert_allclose(run["densities"].sel(time=20) * 374, expected)
    assert (run.attrs["structure"], run.attrs["extent"]) == ("hexagonal", [1.5, 1])
    assert run.summary()["deaths"][0] == run["counts"].sel(time=20, label="infected_to_deceased")


def test_utopias_square_file_and_run_folder(tmp_path):
    for name in "uni1", "uni2":
        (tmp_path / "data" / name).mkdir(parents=True)
        shutil.copy(DATA / "utopia/square.h5", tmp_path / "data" / name / "data.h5")
    kind = seird.load(tmp_path)["kind"]
    assert kind.sizes == {"universe": 2, "time": 11, "y": 12, "x": 24}
    assert (kind.sel(x=0) == 6).all()


def test_what_is_no_run_gets_a_clear_line(tmp_path):
    seird.run({"model": TOY}, tmp_path / "run")
    good = tmp_path / "run/data/uni0/data.h5"
    (tmp_path / "short.h5").write_bytes(good.read_bytes()[:-100])
    (tmp_path / "text.h5").write_bytes(b"text")
    h5py.File(tmp_path / "foreign.h5", "w").close()
    with h5py.File(shutil.copy(good, tmp_path / "new.h5"), "r+") as file:
        file.attrs["format_version"] = 4
    for name, message in {
        "short.h5": "cut short",
        "text.h5": "not an HDF5 file",
        "foreign.h5": "neither seird nor Utopia",
        "new.h5": "format version 4",
        "": "not a run folder",
        "nothing": "does not exist",
    }.items():
        with pytest.raises(seird.ConfigError, match=message):
            seird.load(tmp_path / name)


@pytest.mark.parametrize(("victim", "seeds"), [("uni1", [43, 44]), ("uni2", [42, 44])])
def test_a_damaged_file_in_a_sweep_counts_as_missing(tmp_path, victim, seeds):
    seird.run({"model": TOY}, tmp_path, num_seeds=3, workers=1)
    (tmp_path / "data" / victim / "data.h5").write_bytes(b"")
    with pytest.warns(seird.Notice, match=victim):
        run = seird.load(tmp_path)
        assert run.summary()["seed"].tolist() == run.table()["seed"].unique().tolist() == seeds
        assert run.versions["seird"] == seird.__version__


def test_a_folder_that_holds_something_is_left_alone(write, tmp_path):
    write("mine", "notes.txt")
    with pytest.raises(seird.ConfigError, match="not empty"):
        seird.run({"model": TOY}, tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["notes.txt"]


def test_too_small_a_disk_is_foretold(tmp_path, monkeypatch):
    monkeypatch.setattr("seird.runner.ensemble.free_disk", lambda path: 1000)
    with pytest.warns(seird.Notice, match="may not fit the disk"):
        seird.run({"model": TOY}, tmp_path)


@pytest.mark.parametrize("model", SMALL)
def test_a_default_run_differs_in_nothing_from_the_stored_defaults(model):
    run = seird.run({"model": model, "num_steps": 0})
    assert run.config == run.defaults | {"model": model, "num_steps": 0}


def test_a_suggested_command_keeps_the_path_as_one_word(tmp_path):
    folder = tmp_path / "my run; $HOME"
    seird.run({"model": TOY}, folder, num_seeds=2, workers=1)
    (folder / "data/uni2/data.h5").unlink()
    with pytest.warns(seird.Notice) as notices:
        seird.load(folder)
    assert shlex.split(str(notices[0].message).split("`")[1]) == ["seird", "resume", str(folder)]
