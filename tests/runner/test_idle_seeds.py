"""Without chance, one run serves all seeds. It is held against simulating each of them."""

import shutil

import numpy as np
import pytest

import seird
from seird.cli.entry import status_of
from seird.models.compartments.model import Compartments
from seird.runner import recording
from tests.inference.outbreaks import prior
from tests.support import assert_same_data, pack_contents, sweep

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

PLAIN = {"model": "Compartments", "stochastic": False, "num_steps": 12, "num_seeds": 3}
COUNTS = {"matches": {"indicator": "contagious"}, "values": {3: 12, 6: 20, 9: 35}}
MEASURES = {
    "arrive": {"at": 2, "expose": 50},
    "protect": {"at": 3, "vaccinate": {"per_step": 100}},
    "move": {"at": 4, "vaccinate": {"per_step": 100, "from": "S", "to": "R"}},
    "close": {"when": {"indicator": "contagious", "above": 20}, "scale": {"transmissibility": 0.5}},
}
CONFIG = PLAIN | {
    "initial": {"I": "0.0123%"},
    "data": {"cases": COUNTS | {"noise": "none"}},
    "scenarios": {"a": {}, "b": {"interventions": MEASURES}, "c": {"stochastic": True}},
}


@pytest.fixture
def simulated(monkeypatch):
    """The seed of each universe that is built."""
    seeds, build = [], recording.Universe
    monkeypatch.setattr(recording, "Universe", lambda *a: seeds.append(a[1]) or build(*a))
    return seeds


@pytest.fixture(scope="module")
def each(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Compartments, "is_deterministic", lambda params: False)
        seird.run(CONFIG, folder := tmp_path_factory.mktemp("each") / "run", workers=1)
    return folder


def test_the_files_are_those_of_simulating_each_seed(each, tmp_path, simulated):
    seird.run(CONFIG, tmp_path, workers=1)
    assert len(simulated) == 1 + 1 + 3
    assert_same_data(each, tmp_path)
    assert pack_contents(each) == pack_contents(tmp_path)


@pytest.mark.parametrize("packed", [False, True])
def test_so_are_the_data_in_memory_and_in_a_pack(each, tmp_path, simulated, packed):
    run = seird.run(CONFIG | {"packed": packed}, tmp_path if packed else None, workers=1)
    expected = seird.load(each)
    assert len(simulated) == 5 and run.keys() == expected.keys()
    for name in run.keys():  # noqa: SIM118
        assert run[name].identical(expected[name])
    assert [one.config for one in run.universes] == [one.config for one in expected.universes]


def test_resuming_simulates_the_first_seed_that_is_missing(each, tmp_path, simulated):
    shutil.copytree(each, folder := tmp_path / "run")
    for universe in sorted((folder / "data").iterdir())[1:4]:
        (universe / "data.h5").rename(universe / "data.h5.0.part")
    assert status_of(["resume", str(folder), "--no-plot", "-q", "-W", "1"]) == 0
    assert simulated == [43, 42] and not list(folder.glob("data/*/*.part"))
    assert_same_data(each, folder)
    assert pack_contents(each) == pack_contents(folder)


def test_the_seeds_need_not_be_the_last_dimension(simulated):
    seeds = {"!sweep": {"values": [7, 5], "order": -1}}
    config = PLAIN | {"num_seeds": None, "seed": seeds, "R0": sweep(2, 3)}
    run = seird.run(config, workers=1)
    assert list(run.dims) == ["seed", "R0"] and simulated == [7, 7]
    found = [(one.config["seed"], one.config["R0"]) for one in run.universes]
    assert found == [(7, 2), (7, 3), (5, 2), (5, 3)]
    np.testing.assert_array_equal(*run["densities"])


@pytest.mark.parametrize(
    ("more", "name"),
    [
        ({"data": {"cases": COUNTS}}, "predicted"),
        ({"interventions": [{"at": 0, "expose": {"per_step": 5}}]}, "densities"),
        ({"varying": {"transmissibility": {"drift": 0.3, "every": 2}}}, "densities"),
        ({"varying": {"reported": {"drift": 0.1}}, "data": CONFIG["data"]}, "predicted"),
        ({"R0": prior(1, 3), "num_draws": 3}, "densities"),
    ],
    ids=["noise", "arrivals", "drift", "drift of reports", "prior"],
)
def test_a_config_can_bring_chance_into_a_deterministic_model(more, name):
    assert (
        len({values.tobytes() for values in seird.run(PLAIN | more, workers=1)[name].values}) == 3
    )


def test_all_seeds_fail_with_the_one_that_is_simulated():
    births = [{"to": "S", "rate": 5}, {"from": "S", "to": "E", "rate": 1, "by": "I"}]
    with pytest.raises(seird.RunError, match=r"3 of 3 runs failed(?s:.*)seed = 44\): Births"):
        seird.run(PLAIN | {"transitions": births, "parameters": None}, workers=1)
