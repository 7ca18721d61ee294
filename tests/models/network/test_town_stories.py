"""The examples say what happens, and a broken run ends as a whole one."""

import pytest

import seird
from seird.cli.entry import status_of
from tests.models.network.countries import town
from tests.runner.test_resume import interrupt  # noqa: F401
from tests.support import ROOT, assert_same_data


def means(name):
    run = seird.run(ROOT / "cfg" / "examples" / f"town_{name}.yml")
    assert not run.notices and not run.under_way().any()
    return run.summary().groupby("scenario", sort=False).mean()


@pytest.mark.verify
def test_closures():
    baseline, schools, offices = means("closures")["total_infections"]
    assert baseline - schools == pytest.approx(baseline - offices, rel=0.25)
    assert schools < 0.9 * baseline


@pytest.mark.verify
def test_vaccination():
    _, oldest, youngest = means("vaccination").itertuples()
    assert oldest.deaths < youngest.deaths / 2
    assert youngest.total_infections < 0.8 * oldest.total_infections


@pytest.mark.verify
def test_tracing():
    outcomes = means("tracing")
    alone, quick, slow, scarce = outcomes["total_infections"]
    assert quick < slow < 0.7 * alone and scarce > 0.85 * alone
    assert (outcomes["isolation_days"].iloc[1:] > 3 * outcomes["isolation_days"].iloc[0]).all()


def test_a_town_goes_on_from_any_snapshot(tmp_path, request):
    config = {"model": "ExtSEIRS", "G": town(600), "num_steps": 20, "initE": 30, "R0": 3}
    config |= {"testing": {"symptomatic": 0.4, "capacity": 20}, "tracing": {"reach": 0.3}}
    closure = {"when": {"indicator": "new_positives", "above": 2}, "for": 4}
    config["interventions"] = {
        "closed": closure | {"scale": {"settings": {"school": 0}, "tracing": {"reach": 2}}},
        "doses": {"at": 3, "vaccinate": {"per_step": "2%", "among": "oldest first"}},
    }
    config["varying"] = {"settings": {"work": {"season": 0.5, "peak": 3, "period": 7}}}
    assert seird.run(config, tmp_path / "whole")["interventions"].any("step").all()
    request.getfixturevalue("interrupt")
    with pytest.raises(seird.RunError):
        seird.run(config, tmp_path / "broken")
    assert 0 in (status_of(["resume", str(tmp_path / "broken"), "--no-plot"]) for _ in range(10))
    assert_same_data(tmp_path / "whole", tmp_path / "broken")
