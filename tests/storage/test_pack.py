"""The pack, against the universes' own files."""

import errno
import os
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seird
from seird.cli.entry import status_of
from seird.models.protocol import Constant
from seird.runner import recording
from seird.storage import reader
from seird.storage.pack import blocks
from seird.storage.pack import reader as pack_reader
from seird.storage.pack.spool import Spool
from tests.support import EXPANDED, SMALL, TOY, pack_contents, start, sweep, wait_for

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

PACKED = {"packed": True}
SEIR = {"model": "Compartments", "num_steps": 20, "parameters": {"beta": sweep(0.3, 0.6)}}
SEIR |= {"num_seeds": 3}
MASKS = {"interventions": {"masks": {"at": 3, "scale": {"transmissibility": 0.5}}}}
CASES = {"values": {1: 9, 2: 12, 4: 20}, "matches": {"kind": "I"}, "noise": "poisson"}
RUNS = {
    "grid": SMALL["SEIRD"] | {"num_seeds": 2, "compression": sweep(0, 5)},
    "network": SMALL["ExtSEIRS"] | {"store_infections": True, "initE": sweep(0, 3, 40)},
    "cities": SMALL["CitySIR"] | {"num_steps": sweep(5, 9)},
    "regions": EXPANDED | {"num_seeds": 2},
    "scenarios": SEIR | {"scenarios": {"none": {}, "masks": MASKS}, "start_date": "2027-01-01"},
    "draws": {"model": "Compartments", "R0": {"!prior": [1, 3]}, "num_draws": 3, "num_steps": 5}
    | {"data": {"cases": CASES}},
}


def without_pack(folder):
    ignore = shutil.ignore_patterns("runs.h5")
    return seird.load(shutil.copytree(folder, folder.with_name("files"), ignore=ignore))


def assert_same_run(run, expected):
    assert run.keys() == expected.keys() and run._table_names == expected._table_names
    for name in expected:
        xr.testing.assert_identical(run[name], expected[name])
        assert run[name].dtype == expected[name].dtype
    for name in ["indicators", *expected._table_names]:
        pd.testing.assert_frame_equal(run.table(name), expected.table(name))
    pd.testing.assert_frame_equal(run.summary(), expected.summary())
    assert run.describe() == expected.describe()
    for one, other in zip(run.universes, expected.universes, strict=True):
        assert (one.attrs, one._file.root_attrs) == (other.attrs, other._file.root_attrs)


@pytest.fixture
def opened(monkeypatch):
    """The names of the files that are opened for reading."""
    names, original = set(), reader.opened
    for module in (reader, pack_reader):
        monkeypatch.setattr(module, "opened", lambda path: names.add(path.name) or original(path))
    return names


@pytest.mark.parametrize("name", RUNS)
def test_it_reads_as_the_files_do(tmp_path, name):
    both = seird.run(RUNS[name], tmp_path / "both", workers=1)
    alone = seird.run(RUNS[name] | PACKED, tmp_path / "alone", workers=1)
    assert_same_run(both, expected := without_pack(both.path))
    assert_same_run(alone, expected)
    kept = {file.name for file in alone.path.iterdir()} - {".lock", "inputs"}
    assert kept == {"config.yml", "run.json", "runs.h5"}
    last = alone.universes[-1].save(tmp_path / "last")
    assert all(last[each].equals(expected.universes[-1][each]) for each in last)


class Odd(seird.Model):
    kinds, labels = ("a", "b"), ()

    class Parameters(seird.Parameters):
        pass

    def step(self):
        pass

    def population(self):
        return np.array([1, self.seed])

    def layout(self, num_steps):
        types = {
            "universe": bool,
            "code": "S4",
            "wave": complex,
            "pair": [("n", "i2"), ("x", "f4")],
        }
        fields = {name: seird.Field(("x",), dtype) for name, dtype in types.items()}
        fields["nothing"] = seird.Field(("none",), float)
        constants = {
            "names": Constant(("x",), ["é" * self.seed, ""]),
            "flags": Constant(("x",), [True, False]),
            "size": Constant((), self.seed),
        }
        return seird.Layout(fields, {"x": [0.5, 2], "none": []}, constants, {"of": self.seed})

    def frame(self, name):
        return np.ones(0 if name == "nothing" else 2, self.layout(0).fields[name].dtype)


def test_it_takes_any_dataset_of_a_users_model(tmp_path):
    config = {"model": Odd, "num_steps": 2, "seed": sweep(1, 2)}
    both, alone = (seird.run(config | k, tmp_path / str(len(k)), workers=1) for k in ({}, PACKED))
    expected = without_pack(both.path).universes
    for one, other in zip(both.universes + alone.universes, expected * 2, strict=True):
        assert (one.keys(), one.attrs) == (other.keys(), other.attrs)
        for name in other:
            pieces = (each._file.piece(name, with_values=True)._asdict() for each in (one, other))
            np.testing.assert_equal(*pieces)


def test_series_and_outcomes_need_no_other_file(tmp_path, opened):
    run = seird.load(seird.run(RUNS["scenarios"], tmp_path / "run").path)
    run["indicators"].load(), run.table("counts"), run.summary(), run.compare(text=True)
    assert opened == {"runs.h5"}


def test_it_opens_in_xarray(tmp_path):
    expected = without_pack(seird.run(RUNS["scenarios"], tmp_path / "run").path)
    dims = list(expected.dims)
    with xr.open_dataset(tmp_path / "run/runs.h5", engine="h5netcdf") as pack:
        cube = pack["indicators"].set_index(universe=dims).unstack().sel(expected.dims)
        np.testing.assert_array_equal(cube.transpose(*dims, ...), expected["indicators"])
    with xr.open_dataset(tmp_path / "run/runs.h5", engine="h5netcdf", group="part_1") as part:
        assert set(part["scenario"].values) == {"masks"} and part["interventions"].any()


def flip_a_chunk(path, name="densities"):
    with h5py.File(path) as file:
        chunk = file[name].id.get_chunk_info(0)
    with path.open("r+b") as file:
        file.seek(chunk.byte_offset + chunk.size // 2)
        file.write(b"\xff" * 8)


def take_anothers(path):
    other = seird.run(SEIR | {"population": 999} | PACKED, path.parent.with_name("other"))
    shutil.copy(other.path / "runs.h5", path)


HARMS = [flip_a_chunk, take_anothers, lambda path: os.truncate(path, 9000), os.unlink]


@pytest.mark.parametrize("harm", HARMS)
def test_a_bad_one_gives_way_to_the_files_or_is_an_error(tmp_path, harm):
    expected = without_pack(seird.run(SEIR, tmp_path / "a/run").path)
    harm(tmp_path / "a/run/runs.h5")
    assert_same_run(seird.load(tmp_path / "a/run"), expected)
    harm(seird.run(SEIR | PACKED, tmp_path / "b/run").path / "runs.h5")
    with pytest.raises(seird.ConfigError, match=r"damaged|another run|no finished run"):
        seird.load(tmp_path / "b/run")["densities"].load()


def test_resume_replaces_the_runs_that_it_cannot_read(tmp_path):
    before = pack_contents(seird.run(SEIR | PACKED, tmp_path).path)
    flip_a_chunk(tmp_path / "runs.h5", "outcomes")
    assert status_of(["resume", str(tmp_path), "--no-plot"]) == 0
    assert pack_contents(tmp_path) == before


def test_a_file_that_has_changed_counts_until_resume_packs_it(tmp_path, opened):
    first, second, *_ = seird.run(SEIR, tmp_path).universes
    before = pack_contents(tmp_path)
    with h5py.File(first.path, "r+") as file:
        file["Compartments/outcomes"][0] = 7
    second.path.unlink()
    peaks = seird.load(tmp_path)["outcomes"].values[0, :2, 0]
    assert peaks[0] == 7 and np.isnan(peaks[1])
    assert status_of(["resume", str(tmp_path), "--no-plot"]) == 0
    opened.clear()
    assert seird.load(tmp_path)["outcomes"].values[0, 0, 0] == 7 and opened == {"runs.h5"}
    after = pack_contents(tmp_path)
    assert {key for key in before if after[key] != before[key]} == {"outcomes"}


def test_a_killed_run_loads_and_resumes_to_the_same_bits(tmp_path, write):
    config = write(f"{{model: '{TOY}', num_steps: 4, pause: 0.01, num_seeds: 16, packed: true}}")
    seird.run(config, tmp_path / "whole", workers=1)
    spool = tmp_path / "run/runs.part"
    with start("run", config, "-o", tmp_path / "run", "--no-plot", "-W", 1) as process:
        size = wait_for(lambda: spool.exists() and spool.stat().st_size)
        wait_for(lambda: spool.stat().st_size > size + 1500)
        process.kill()
    os.truncate(spool, spool.stat().st_size - 9)  # As if in the middle of a write.
    assert 0 < len(seird.load(tmp_path / "run").universes) < 16
    assert status_of(["resume", str(tmp_path / "run"), "--no-plot", "-W", "2"]) == 0
    assert (tmp_path / "run/runs.h5").read_bytes() == (tmp_path / "whole/runs.h5").read_bytes()
    assert not spool.exists()


@pytest.mark.parametrize("name", ["scenarios", "network"])
def test_the_file_is_the_same_however_the_runs_fall_into_blocks(tmp_path, monkeypatch, name):
    config = RUNS[name] | PACKED | {"num_seeds": 35}
    run = seird.run(config, tmp_path / "whole", workers=1)
    for rows in 1, 5:
        monkeypatch.setattr(blocks, "BLOCK_ROWS", rows)
        other = seird.run(config, tmp_path / str(rows), workers=1)
        assert (other.path / "runs.h5").read_bytes() == (run.path / "runs.h5").read_bytes()
    in_memory = seird.run(config, workers=1)
    for each in in_memory:
        xr.testing.assert_identical(run[each], in_memory[each])


def test_a_full_disk_loses_nothing(tmp_path, monkeypatch):
    def add(spool, block, add=Spool.add):
        if block.position == 4:
            raise OSError(errno.ENOSPC, "No space left")
        add(spool, block)

    monkeypatch.setattr(blocks, "BLOCK_ROWS", 2)
    with monkeypatch.context() as patch, pytest.raises(seird.RunError, match=r"full.*resume"):
        patch.setattr(Spool, "add", add)
        seird.run(SEIR | PACKED, tmp_path, workers=1)
    assert len(seird.load(tmp_path).universes) == 4


def test_runs_that_failed_join_the_others_later(tmp_path, monkeypatch):
    def ending_of(universe, *others, ending_of=recording.ending_of):
        assert universe.seed != 43
        return ending_of(universe, *others)

    config = RUNS["network"] | PACKED | {"num_seeds": 2}
    with monkeypatch.context() as patch, pytest.raises(seird.RunError, match="3 of 6"):
        patch.setattr(recording, "ending_of", ending_of)
        seird.run(config, tmp_path / "run", workers=1)
    assert status_of(["resume", str(tmp_path / "run"), "--no-plot"]) == 0
    assert pack_contents(tmp_path / "run") == pack_contents(seird.run(config, tmp_path / "b").path)


@pytest.mark.parametrize("keys", [{}, PACKED])
def test_a_run_in_memory_is_saved_with_it(tmp_path, keys):
    seird.run(SEIR | keys).save(tmp_path / "saved")
    seird.run(SEIR | keys, tmp_path / "run")
    assert pack_contents(tmp_path / "saved") == pack_contents(tmp_path / "run")
    assert (tmp_path / "saved/data").exists() == (not keys)


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({"num_steps": sweep(5, 50_000)}, "writes about"),
        ({"num_steps": 10**8, "write_every": 10**8}, "may take minutes"),
        ({"scenarios": {"a": PACKED}}, "holds for all scenarios"),
    ],
)
def test_what_cannot_be_packed_is_refused_before_any_work(tmp_path, config, words):
    with pytest.raises(seird.ConfigError, match=words):
        seird.run(config | PACKED, tmp_path / "run")
    assert not (tmp_path / "run").exists()
