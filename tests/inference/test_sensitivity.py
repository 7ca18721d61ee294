import math

import numpy as np
import pandas as pd
import pytest

import seird
from seird.cli.entry import status_of
from tests.inference.outbreaks import prior, quietly, sir
from tests.support import DATA, SMALL, TOY


def test_the_ishigami_function_with_noise():
    config = {"model": f"{DATA / 'ishigami.py'}:Ishigami", "num_steps": 1, "num_draws": 1}
    config |= {name: prior(-math.pi, math.pi) for name in ("x1", "x2", "x3")}
    table = seird.sensitivity(config | {"noise": 1.5}, workers=1).set_index("parameter")
    first, together = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 0.01 * math.pi**8 * (1 / 18 - 1 / 50)
    alone = pd.Series({"x2": 49 / 8, "x1": first, "seed": 1.5**2, "x3": 0})
    total = alone.add(pd.Series({"x1": together, "x3": together}), fill_value=0)[alone.index]
    assert table.index.tolist() == alone.index.tolist()
    for index, variances in (("first_order", alone), ("total", total)):
        shares = variances / (alone.sum() + together)
        np.testing.assert_allclose(table[index], shares, atol=0.03)
        assert shares.between(table[f"{index}_low"], table[f"{index}_high"]).all()


def test_a_rate_that_acts_but_cannot_affect_the_outcome():
    config = sir(150, 10, prior(0.3, 1), 0.4, num_steps=10, num_draws=1)
    config["compartments"] = ["S", "I", "R", "W"]
    config["transitions"].append({"from": "R", "to": "W", "rate": prior(0.1, 2)})
    table = quietly(seird.sensitivity, config, effort=0.125)
    rows = table.query("outcome == 'total_infections'").set_index("parameter")
    assert rows.loc["rate", "first_order_low"] == 0 and rows.loc["rate", "first_order"] < 0.05
    assert rows.loc["rate", "total_low"] > 0.01  # It reshuffles chance.
    assert rows.index[0] == "beta"


def test_the_command_prints_it_and_a_resumed_one_gives_the_same(write, tmp_path, capsys):
    config = write(f"model: {TOY}\nnum_steps: 2\nnum_draws: 3\nrate: !prior [1, 9]")
    folder, options = tmp_path / "out", ["-W", "1", "--no-plot"]
    assert (
        status_of(["sensitivity", str(config), "--effort", "0.02", "-o", str(folder), *options])
        == 0
    )
    printed = capsys.readouterr().out
    assert "seed (chance)    0% (0% to 0%)" in printed
    assert "Peak time: the same in every simulation" in printed
    table = seird.load(folder).table("sensitivity")
    (folder / "sensitivity.csv").unlink()
    assert status_of(["resume", str(folder), *options]) == 0
    pd.testing.assert_frame_equal(table, seird.load(folder).table("sensitivity"))


def test_priors_whose_values_do_not_go_together_are_refused():
    config = SMALL["SEIRD"] | {"p_recovered": prior(0, 0.9), "p_deceased": prior(0, 0.9)}
    with pytest.raises(seird.ConfigError, match=r"cannot run with p_recovered = .*narrow them"):
        quietly(seird.sensitivity, config | {"num_steps": 1, "num_draws": 1}, effort=0.02)
