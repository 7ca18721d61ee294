import pytest

import seird

SOURCE = """
import numpy as np, pydantic, seird
from typing import Literal

class Own(seird.Model):
    kinds = ("a",)
    def step(self): pass
    def population(self): return np.ones(1, int)
    class Parameters(seird.Parameters):
        level: Literal[1, 2] = 1
        rate: seird.Rate = pydantic.Field(0.5, alias="lambda")
        {parameter}
    {member}
"""


@pytest.fixture
def run(write):
    def with_own(config="", parameter="", member=""):
        write(SOURCE.format(parameter=parameter, member=member), "own.py")
        return seird.run(write(f"model: own.py:Own\nnum_steps: 1\n{config}"))

    return with_own


def test_literals_and_aliases(run):
    config = run("level: 2\nlambda: 3\ninterventions: [{at: 0, set: {lambda: 1}}]").config
    assert (config["level"], config["lambda"]) == (2, 3)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"member": "oops"}, r"own.py, line 12: NameError"),
        ({"member": "Parameters = dict"}, "not a subclass of seird.Parameters"),
        ({"member": "outcomes = seird.Outcomes(deaths=('x',))"}, "names `x`"),
        ({"member": "check = classmethod(lambda *_: int('no'))"}, "cfg.yml: invalid literal"),
        ({"parameter": "num_steps: int = 7"}, "`num_steps` .* one of seird's keys"),
        ({"config": "level: 3"}, "line 3: level: must be 1 or 2"),
    ],
)
def test_a_fault_in_a_model_is_explained(run, fault, message):
    with pytest.raises(seird.ConfigError, match=message):
        run(**fault)
