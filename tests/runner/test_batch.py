import numpy as np
import pytest

import seird
from seird.models.registry import find_model
from seird.plan.checking import check_settings
from seird.runner.batch import Wanted, run_batch
from seird.runner.executors import local
from seird.runner.executors.choosing import executor_for
from tests.support import SMALL, TOY

NETWORK = {key: value for key, value in SMALL["ExtSEIRS"].items() if key != "model"}
WANTED = [Wanted("kind", "E"), Wanted("counter", "S_to_E"), Wanted("indicator", "Rt")]


def batch(config, overlays, wanted, model="ExtSEIRS", workers=1):
    settings = check_settings(find_model(model), config)
    with executor_for(workers, None) as executor:
        return run_batch(executor, settings, overlays, range(len(overlays)), wanted)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_batch_gives_the_series_of_single_runs(monkeypatch, workers):
    monkeypatch.setattr(local, "BRIEF_SECONDS", 0)
    config = NETWORK | {"interventions": {"brake": {"at": 5, "scale": {"beta": 0.5}}}}
    overlays = [{"beta": 0.9}, {}, {"R0": 2}, {"interventions": {"brake": {"at": 9}}}, {"initE": 3}]
    found = batch(config, overlays, WANTED, workers=workers)
    for seed, (overlay, series) in enumerate(zip(overlays, found, strict=True)):
        if "interventions" in overlay:
            overlay = {"interventions": {"brake": {"at": 9, "scale": {"beta": 0.5}}}}
        run = seird.run({"model": "ExtSEIRS", "seed": seed} | config | overlay)
        expected = [
            run["population"].sel(kind="E"),
            run["counts"].sel(label="S_to_E"),
            run["indicators"].sel(indicator="Rt"),
        ]
        np.testing.assert_array_equal(series.T, expected)


def test_nothing_is_new_at_the_start_of_any_simulation():
    found = batch(
        {"num_steps": 2}, [{"rate": 2}] * 20, [Wanted("indicator", "new_infections")], TOY
    )
    assert (found[..., 0] == [0, 2, 2]).all()


def test_an_unknown_series_and_a_bad_value_are_refused():
    with pytest.raises(seird.ConfigError, match=r"no kind `Isym`\. Did you mean `I_sym`"):
        batch(NETWORK, [{}], [Wanted("kind", "Isym")])
    with pytest.raises(seird.RunError, match="p: is a probability"):
        batch(NETWORK, [{"p": 2}], WANTED)
