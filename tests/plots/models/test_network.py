"""The default plots of the network model."""

import numpy as np
import pytest

import seird
from tests.plots.looking import checkpoints, curves

NETWORK = {"model": "ExtSEIRS", "G": {"n": 400}, "num_steps": 60, "initE": 20}
HOSPITAL = {"h": 0.5, "eta": 0.3, "f": 0.5, "mu_H": 0.2}


@pytest.fixture(scope="module")
def outbreak(tmp_path_factory):
    config = NETWORK | HOSPITAL | {"checkpoints": {"t": [12.5], "theta_sym": [0.2]}}
    config |= {"node_groups": {"$old": list(range(50)), "young": list(range(50, 400))}}
    return seird.run(config, out=tmp_path_factory.mktemp("network") / "run")


def test_all_states_that_anyone_is_in(draw, outbreak):
    drawing = draw(outbreak.path, "densities")
    (ax,) = drawing.panels
    assert drawing.legend[:-1] == ["S", "E", "I_pre", "I_sym", "H", "R", "F", "Q_sym", "Q_R"]
    np.testing.assert_allclose(curves(ax)["Q_R"][1], outbreak["densities"].sel(kind="Q_R"))
    assert checkpoints(ax) == [12.5]


def test_the_stack_adds_up_to_all_who_are_infected(draw, outbreak):
    (ax,) = draw(outbreak.path, "infections").panels
    infected = outbreak["densities"].sel(kind=["E", "I_pre", "I_sym", "H", "Q_sym"]).sum("kind")
    top = next(area for area in ax.collections if area.get_label() == "E").get_paths()[0]
    assert top.vertices[:, 1].max() == pytest.approx(infected.max().item())


def test_hospital_load_and_deaths_are_head_counts(draw, outbreak):
    drawn = curves(draw(outbreak.path, "hospital").panels[0])
    np.testing.assert_equal(
        drawn["In hospital (H)"][1], outbreak["population"].sel(kind="H").values
    )
    np.testing.assert_equal(drawn["Dead (F)"][1], outbreak["population"].sel(kind="F").values)


def test_each_group_has_a_panel_of_shares(draw, outbreak):
    old, _ = draw(outbreak.path, "node_groups").panels
    expected = outbreak["group_population"].sel(group="$old", kind="R") / 50
    np.testing.assert_allclose(curves(old)["R"][1], expected)


def test_a_run_without_an_epidemic_or_groups(draw, tmp_path):
    run = seird.run(NETWORK | {"initE": 0}, out=tmp_path / "run")
    assert all(draw(run.path, name).file for name in ("densities", "infections", "hospital"))
    assert draw(run.path, "node_groups").skipped


def test_a_sweep_shows_the_mean_over_seeds(draw, tmp_path):
    run = seird.run(NETWORK | HOSPITAL, out=tmp_path / "run", num_seeds=3, workers=1)
    drawn = curves(draw(run.path, "hospital.mv").panels[0])
    np.testing.assert_allclose(drawn["Dead (F)"][1], run["population"].sel(kind="F").mean("seed"))
    assert draw(run.path, "densities.mv").legend == ["S", "E", "I_pre", "I_sym", "H", "R", "F"]
