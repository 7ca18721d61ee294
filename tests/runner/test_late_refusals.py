"""Of very many draws most are checked late. The data are those of checking all beforehand."""

import numpy as np
import pytest

import seird
from seird.cli.entry import status_of
from seird.plan import draws, universes
from seird.plan.plan import Plan
from seird.plan.request import read_request
from seird.runner.ensemble import in_memory
from seird.runner.executors import local
from seird.runner.recording import Recording
from tests.inference.outbreaks import prior
from tests.support import SMALL, assert_same_data, contents, pack_contents, sweep

pytestmark = pytest.mark.filterwarnings("ignore:`num_draws` is")

# Only the second scenario refuses any draws, where the two chances add up to more than 1:
# with this seed, the fourth.
CONFIG = SMALL["SEIRD"] | {
    "num_steps": 2,
    "num_draws": 6,
    "seed": 6,
    "p_recovered": prior(0, 1),
    "scenarios": {"mild": {"p_deceased": 0}, "grave": {"p_deceased": 0.2}},
}


def check_late(monkeypatch):
    for module in (draws, universes):
        monkeypatch.setattr(module, "telling_draws", lambda values: [0])


def run(config, out=None, workers=1):
    with pytest.warns(seird.Notice, match="others took their place") as notices:
        result = seird.run(config, out, workers=workers)
    assert [str(each.message) for each in notices] == result.notices
    return result


def resume(folder):
    assert status_of(["resume", str(folder), "--no-plot", "-q", "-W", "1"]) == 0


@pytest.fixture(scope="module")
def early(tmp_path_factory):
    run(CONFIG, folder := tmp_path_factory.mktemp("early") / "run")
    return folder


@pytest.mark.parametrize("workers", [1, 2])
def test_a_draw_that_is_refused_late_is_drawn_again(early, tmp_path, monkeypatch, workers):
    check_late(monkeypatch)
    monkeypatch.setattr(local, "BRIEF_SECONDS", 0)
    late = run(CONFIG, tmp_path, workers)
    assert_same_data(early, tmp_path)
    assert pack_contents(early) == pack_contents(tmp_path)
    assert late.summary().equals(seird.load(early).summary())
    assert sorted(late.notices) == sorted(seird.load(early).notices)


@pytest.mark.parametrize("packed", [False, True])
def test_so_it_is_in_memory_and_in_a_pack(early, tmp_path, monkeypatch, packed):
    check_late(monkeypatch)
    late = run(CONFIG | {"packed": packed}, tmp_path if packed else None)
    assert late.summary().equals(seird.load(early).summary())
    np.testing.assert_array_equal(late["kind"], seird.load(early)["kind"])


@pytest.mark.parametrize("stop", [2, 10], ids=["before the refusal", "after it"])
def test_such_a_run_can_be_resumed(early, tmp_path, monkeypatch, stop):
    check_late(monkeypatch)
    perform, turns = Recording.perform, iter(range(stop, -99, -1))

    def interrupted(*arguments):
        if next(turns) == 0:
            raise KeyboardInterrupt
        return perform(*arguments)

    monkeypatch.setattr(Recording, "perform", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run(CONFIG, tmp_path)
    assert len({name for name, _ in contents(tmp_path)}) == stop
    assert ("took their place" in (tmp_path / "run.json").read_text()) == (stop > 2)
    resume(tmp_path)
    assert_same_data(early, tmp_path)
    assert seird.load(tmp_path).summary().equals(seird.load(early).summary())


def test_draws_that_all_pass_late_are_those_that_pass_early(tmp_path, monkeypatch):
    config = CONFIG | {"p_recovered": prior(0, 0.5), "num_draws": 4}
    seird.run(config, tmp_path / "early", workers=1)
    check_late(monkeypatch)
    seird.run(config, tmp_path / "late", workers=1)
    for folder in ("early", "late"):  # The first has the fingerprint that 1.1.0 would give it.
        resume(tmp_path / folder)
    assert_same_data(tmp_path / "early", tmp_path / "late")


def test_one_that_only_a_later_point_of_a_sweep_refuses_is_an_error_as_before(monkeypatch):
    config = {key: value for key, value in CONFIG.items() if key != "scenarios"}
    check_late(monkeypatch)
    with pytest.raises(seird.ConfigError, match=r"p_recovered.*where p_deceased = 0.2"):
        seird.run(config | {"p_deceased": sweep(0, 0.2)}, workers=1)


def test_of_a_studys_draws_the_extremes_are_checked_first_and_all_run():
    request = read_request(CONFIG | {"p_recovered": prior(0, 0.5), "p_exposed": prior(0, 1)})
    priors = universes.Universes(request).draws.priors
    values = np.array([[0.1, 0.5], [0.2, 0.4], [0.3, 0.6], [0.15, 0.45]])
    plan = Plan(request, np.inf, draws={None: draws.Draws(priors, values, range(4))})
    assert {point[-1] for point in plan.overlays} == {0, 1, 2}
    (ensemble := in_memory(plan, local.Local(1))).run()
    ran = seird.Run(ensemble.stored(), None).universes
    assert [[one.config[each.name] for each in priors] for one in ran] == 2 * values.tolist()
