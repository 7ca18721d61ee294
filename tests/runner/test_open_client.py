"""An open Dask client is the default scheduler of every library, and changes nothing in seird."""

from types import MethodType

import distributed
import numpy as np
import pytest
import xarray as xr

import seird
from seird.analysis import export
from tests.inference.outbreaks import SCHOOL, prior, quietly
from tests.support import TOY

FIT = SCHOOL | {"stochastic": False, "num_draws": 8}


@pytest.fixture(scope="module", autouse=True)
def client():
    """With no worker, so that whatever is handed to it by mistake stays undone."""
    loopback = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(n_workers=0, **loopback) as client:
        client.get = MethodType(lambda *_, **__: pytest.fail("it was given work"), client)
        yield client


def test_a_fit_and_a_back_test(tmp_path):
    fit = quietly(seird.fit, FIT, tmp_path / "fit")
    assert 1.5 < seird.load(tmp_path / "fit").posterior["beta"].median() < 2
    assert len(fit.estimates()) and fit.verdict()["status"]
    tested = quietly(seird.backtest, FIT, at="1978-01-30", ahead=2)
    assert len(tested.table("scores")) == 2


def test_the_other_studies():
    config = {"model": TOY, "num_steps": 3}
    indices = quietly(seird.sensitivity, config | {"rate": prior(1, 9)}, effort=0.05)
    assert "rate" in set(indices["parameter"])
    config |= {"rate": {"!choose": [1, 3]}, "goal": {"minimise": "total_infections"}}
    assert quietly(seird.optimise, config, effort=0.1).best == {"rate": 1}


@pytest.mark.parametrize("at_once", [0, 2**27], ids=["in pieces", "at once"])
def test_an_export(tmp_path, monkeypatch, at_once):
    monkeypatch.setattr(export, "_AT_ONCE_BYTES", at_once)
    seird.run({"model": TOY, "num_steps": 3}, tmp_path / "run", num_seeds=2, workers=1)
    export.export(run := seird.load(tmp_path / "run"), "noise", tmp_path / "noise.nc")
    np.testing.assert_array_equal(xr.load_dataarray(tmp_path / "noise.nc"), run["noise"])
