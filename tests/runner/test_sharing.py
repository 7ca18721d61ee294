"""The universes of a run share what they have in common, and each is as it would be alone."""

import enum
import warnings

import h5py
import numpy as np
import pydantic
import pytest

import seird
from seird.runner.executors import local
from seird.storage import writer
from tests.inference.outbreaks import prior
from tests.support import SMALL, assert_same_data, command, sweep

VALUES = {time: 3 * time for time in range(1, 12)}
UNCERTAIN = {
    "model": "Compartments",
    "num_steps": 20,
    "num_draws": 3,
    "R0": prior(1.5, 3),
    "parameters": {"latent": prior(2, 4)},
    "interventions": {"brake": {"at": 5, "scale": {"transmissibility": prior(0.2, 0.8)}}},
    "data": {
        "cases": {"values": VALUES, "matches": {"counter": "S_to_E"}, "dispersion": prior(0.1, 1)}
    },
}
UNRELATED = {
    "model": "Compartments",
    "num_steps": 1,
    "data": {"ill": {"values": {1: 0}, "matches": {"kind": "I"}}},
}
SCENARIOS = {
    "as it is": {},
    "other measures": {"interventions": {"doses": {"at": 3, "vaccinate": {"per_step": 9}}}},
    "incomplete rows": {"data": {"cases": {"complete": [0.5]}}},
    "fewer rows fitted": {"data": {"cases": {"to": 6}}},
    "a rate": {"data": {"cases": {"per": 1000}}},
    "another disease": {"parameters": {"infectious": 9}},
    "written less": {"write_every": 2},
    "dated": {"start_date": "2020-03-01"},
}


def contents(path):
    """The datasets and attributes of a file, as plain values."""

    def plain(attrs):
        return {k: repr(np.asarray(v).tolist()) for k, v in attrs.items() if "_LIST" not in k}

    with h5py.File(path) as file:
        group = file["Compartments"]
        datasets = {
            name: (repr(each[()].tolist()), plain(each.attrs)) for name, each in group.items()
        }
        return datasets, plain(group.attrs), plain(file.attrs)


@pytest.mark.filterwarnings("ignore::seird.Notice")
def test_each_scenario_of_each_draw_has_the_file_of_its_own_config(tmp_path):
    seird.run(UNCERTAIN | {"scenarios": SCENARIOS}, tmp_path / "all", workers=1)
    files = sorted((tmp_path / "all").glob("data/*/data.h5"))
    assert len(files) == 3 * len(SCENARIOS)
    for number, path in enumerate(files):
        seird.run(UNRELATED)  # What was remembered goes.
        seird.run(seird.load(path).config, folder := tmp_path / str(number))
        assert contents(next(folder.glob("data/*/data.h5"))) == contents(path)


def test_a_table_gives_its_notice_though_the_draws_were_tried_without(tmp_path):
    (table := tmp_path / "contacts.csv").write_text("source,target\nAnn,Zoë\nZoë,Bo\n", "cp1252")
    config = {"model": "ExtSEIRS", "num_steps": 2, "G": {"file": str(table)}, "initE": 1}

    def notices(time, **more):
        with warnings.catch_warnings(record=True, action="always") as caught:
            seird.run(config | more | {"interventions": [{"at": time, "expose": 1}]})
        return {str(each.message) for each in caught if "contacts.csv" in str(each.message)}

    assert notices(prior(0, 1), num_draws=20) == notices(1) != set()


@pytest.mark.parametrize("most_bytes", [0, 45_000])
def test_a_file_may_leave_memory_at_any_time(tmp_path, monkeypatch, most_bytes):
    config = SMALL["ExtSEIRS"] | {"store_infections": True, "store_Xseries": True, "num_steps": 300}
    seird.run(config, tmp_path / "in memory")
    monkeypatch.setattr(writer, "_MOST_BYTES_IN_MEMORY", most_bytes)
    seird.run(config, tmp_path / "on disk")
    assert_same_data(tmp_path / "in memory", tmp_path / "on disk")


@pytest.mark.filterwarnings("ignore::seird.Notice")
def test_a_worker_starts_while_a_fit_samples(tmp_path, monkeypatch):
    config = UNCERTAIN | {"stochastic": False, "num_draws": 40}
    seird.fit(config, tmp_path / "1", workers=1, effort=0.1)
    has_draws, launch = [], local._launch
    monkeypatch.setattr(local, "START_SECONDS", 0)
    monkeypatch.setattr(
        local,
        "_launch",
        lambda n: has_draws.append((tmp_path / "2/draws.npz").exists()) or launch(n),
    )
    seird.fit(config, tmp_path / "2", workers=2, effort=0.1)
    assert has_draws == [False]
    assert_same_data(tmp_path / "1", tmp_path / "2")


class Level(enum.IntEnum):
    low, high = 1, 2


class Switch(enum.IntEnum):
    off, on = 1, 2


class Meddler(seird.Model):
    """It writes to its parameters, and its check looks at something that may change."""

    class Parameters(seird.Parameters):
        size: int = 1
        days: list[int] = pydantic.Field(default=[1])
        level: Level = Level.low
        switch: Switch = Switch.off
        _memo: dict = pydantic.PrivateAttr(default_factory=dict)

        @pydantic.field_serializer("level", "switch")
        def _as_number(self, value):
            return int(value)

    kinds = labels = ("days", "size", "is_a_switch")
    largest = 9

    @classmethod
    def check(cls, params, num_steps):
        assert params.size <= cls.largest

    def __init__(self, params, *rest):
        super().__init__(params, *rest)
        size = params._memo.setdefault("size", params.size)
        self.counts = np.array([len(params.days), size, type(params.switch) is Switch], int)
        params.days.append(0)

    def population(self):
        return self.counts


def test_a_users_model_has_parameters_of_its_own_at_each_point(monkeypatch):
    config = {"model": Meddler, "num_steps": 0, "size": sweep(1, 2, 3), "level": sweep(1, 2)}
    scenarios = {"first": {}, "other": {"days": [1, 2, 3], "switch": 2}}
    run = seird.run(config | {"scenarios": scenarios, "num_seeds": 1}, workers=1)
    counts = run["counts"].sel(scenario="other").squeeze().transpose("level", "size", "label")
    assert counts.values.tolist() == [[[3, size, 1] for size in (1, 2, 3)]] * 2
    monkeypatch.setattr(Meddler, "largest", 0)
    assert run.config["num_steps"] == 0


def test_a_file_that_a_users_model_keeps_open_gets_all_its_lines(write, tmp_path):
    model = f"""
        import seird
        LOG = open({str(tmp_path / "log")!r}, "w")
        class Logger(seird.Model):
            kinds = ("all",)
            def step(self): print(self.time, file=LOG)
            def population(self): return [1]
    """
    write(model, "logger.py")
    config = write("model: logger.py:Logger\nnum_steps: 3")
    assert command("run", config, "-o", tmp_path / "run", "--no-plot").returncode == 0
    assert (tmp_path / "log").read_text().split() == ["0", "1", "2"]
