"""Users' models: those that were written for 1.0.0, classes from a notebook, and on a graph."""

import functools

import h5py
import numpy as np
import pytest

import seird
from seird.runner.executors import local
from tests.support import sweep

OLD = """
    import numpy as np
    import seird

    class Old(seird.Model):
        kinds = ("a", "b")

        class Parameters(seird.Parameters):
            R0: seird.Rate = 1.5
            title: int = 1
            data: str = "none"
            varying: bool = False
            start_date: str = "spring"

        def step(self):
            self.indicators = self.params.R0 * self.params.title

        def population(self):
            return np.array([1, 1])

        def frame(self, name):
            return getattr(self, name, 0.0)

        def layout(self, num_steps):
            return seird.Layout({"indicators": seird.Field((), float)})
"""


def test_a_model_keeps_the_names_that_the_frame_has_since_taken(write, tmp_path):
    config = {"model": f"{write(OLD, 'old.py')}:Old", "num_steps": 2}
    own = {"R0": 4, "title": 2, "data": "some", "varying": True, "start_date": "autumn"}
    later = {"interventions": [{"at": 1, "set": {"R0": 5}}]}
    run = seird.run(config | own | later, tmp_path / "run")
    assert run["indicators"].values.tolist() == [0, 8, 10]
    assert own.items() <= run.config.items()
    assert "seird.Run" in run._repr_html_()


def unusual_model():
    class Unusual(seird.Model):
        kinds = ("a",)

        class Parameters(seird.Parameters):
            turn: seird.Rate = 1

        def step(self):
            pass

        def population(self):
            return np.array([1])

        def frame(self, name):
            return {"wave": self.time + 1j * self.params.turn, "word": b"t%d" % self.time}[name]

        def layout(self, num_steps):
            fields = {"wave": seird.Field((), complex), "word": seird.Field((), "S4")}
            return seird.Layout(fields, attrs={"large": np.arange(20_000.0)})

    return Unusual


@pytest.mark.parametrize("on_disk", [False, True])
def test_complex_numbers_bytes_and_large_attributes_are_stored(tmp_path, on_disk):
    run = seird.run({"model": unusual_model(), "num_steps": 2}, tmp_path if on_disk else None)
    assert run["wave"].values.tolist() == [1j, 1 + 1j, 2 + 1j]
    assert run["word"].values.tolist() == [b"t0", b"t1", b"t2"]
    np.testing.assert_array_equal(run.attrs["large"], np.arange(20_000))
    if on_disk:
        with h5py.File(tmp_path / "data/uni0/data.h5") as file:
            assert file["Unusual/wave"][2] == 2 + 1j


def test_a_class_that_no_file_holds_runs_on_workers(monkeypatch):
    monkeypatch.setattr(local, "BRIEF_SECONDS", 0)
    run = seird.run({"model": unusual_model(), "num_steps": 0, "turn": sweep(2, 3)}, workers=2)
    assert run["wave"].values.ravel().tolist() == [2j, 3j]


class Rumour(seird.NetworkModel):
    kinds = ("unaware", "told")

    def __init__(self, params, seed, threads):
        super().__init__(params, seed, threads)
        self.kind[0] = 1

    def step(self):
        self.kind[self.nodes.count_neighbors(self.kind == 1) >= 1] = 1


def test_a_model_on_a_graph_gets_its_nodes_from_a_file(input_file):
    graph = input_file("g.csv", "source,target,weight\nann,bo,1\nbo,cy,2\ncy,di,0.5\n")
    run = seird.run({"model": Rumour, "G": graph, "num_steps": 3})
    assert run["kind"].sum("time").to_series().to_dict() == {"ann": 4, "bo": 3, "cy": 2, "di": 0}
    nodes = Rumour(Rumour.Parameters(G=graph), 0, 1).nodes
    assert nodes.neighbors(1).tolist() == [0, 2] and nodes.degrees.tolist() == [1, 3, 2.5, 0.5]


def test_a_model_on_a_graph_takes_generators_and_sweeps_over_them():
    ring = {"generator": "watts_strogatz", "n": 100, "k": sweep(2, 4), "p": 0}
    run = seird.run({"model": Rumour, "G": ring, "num_steps": 5}, workers=1)
    assert run["kind"].sel(time=5).sum("node").values.tolist() == [11, 21]
    assert seird.run({"model": Rumour, "G": {"n": 50}, "num_steps": 1})["kind"].shape == (2, 50)


def test_the_graph_cannot_change_during_a_run():
    with pytest.raises(seird.ConfigError, match="cannot change"):
        seird.run({"model": Rumour, "interventions": [{"at": 1, "set": {"G": {"m": 2}}}]})


class Reading(seird.Model):
    kinds = ("well", "ill")

    class Parameters(seird.Parameters):
        table: seird.InputFile

        @functools.cached_property
        def ill(self):
            return int(seird.read_text(self.table))

    def step(self):
        pass

    def population(self):
        return np.array([100 - self.params.ill, self.params.ill])


def test_no_run_sees_what_another_has_cached_in_its_parameters(tmp_path):
    for ill in (10, 70):
        (tmp_path / "ill.txt").write_text(str(ill))
        run = seird.run({"model": Reading, "table": tmp_path / "ill.txt", "num_steps": 1})
        assert run["densities"].sel(kind="ill").values.tolist() == [ill / 100] * 2


class Pairs(seird.Model):
    """Two groups of 100, by plain methods and the public names alone."""

    kinds = ("well", "ill", "safe")

    def __init__(self, params, seed, threads):
        super().__init__(params, seed, threads)
        self.people = np.array([[100.0, 0, 0], [100.0, 0, 0]])

    @classmethod
    def take_census(cls, params):
        return seird.Census(groups={"young": [0], "old": [1]}, age_bands=("young", "old"))

    def population_by_stratum(self):
        return self.people

    def population(self):
        return self.people.sum(axis=0)

    def expose_people(self, number, strata, rng):
        self.people += np.outer(strata * number / strata.sum(), [-1, 1, 0])

    def protect_people(self, chances, rng):
        self.people += np.outer(self.people[:, 0] * chances, [-1, 0, 1])

    def step(self):
        pass


def test_a_users_model_can_have_groups():
    interventions = [
        {"at": 0, "expose": {"people": 8, "among": "young"}},
        {"at": 0, "vaccinate": {"per_step": 60, "among": "oldest first"}},
    ]
    data = {
        name: {"values": {1: 0}, "noise": "none", "matches": {"kind": kind, "among": name}}
        for name, kind in (("young", "ill"), ("old", "safe"))
    }
    run = seird.run({"model": Pairs, "num_steps": 2, "interventions": interventions, "data": data})
    assert run["predicted"].to_numpy() == pytest.approx(np.array([[0, 0], [8, 60], [8, 100]]))
