"""A fixed kernel takes only the forms of its first call, and the tests run with that checked."""

import json
import os
import re
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from seird.kernels.jit import fixed_kernel
from tests.support import SMALL

SCRIPT = """
import json, sys
import seird
from seird.models.grid.engine.update import update_band

for config in json.loads(sys.argv[1]):
    print(seird.run(config)["densities"].values.tolist())
print(type(getattr(update_band, "func", update_band)).__name__)
"""


class Sample(NamedTuple):
    values: np.ndarray
    bounds: tuple[int, int]


def total(sample, factor):
    result = 0.0
    for index in range(sample.bounds[0], sample.bounds[1]):
        result += factor * sample.values[index]
    return result


GOOD = Sample(np.arange(4.0), (0, 4))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            (GOOD._replace(values=np.arange(8.0)[::2]), 1.0),
            "`sample.values` is a strided 1-d array of float64, not a C-contiguous 1-d array",
        ),
        ((GOOD._replace(values=np.arange(4)), 1.0), "1-d array of int64, not"),
        ((GOOD._replace(values=np.ones((2, 2))), 1.0), "is a C-contiguous 2-d array"),
        ((GOOD._replace(values=np.frombuffer(bytes(32))), 1.0), "is a read-only"),
        ((GOOD._replace(bounds=(0, np.int8(4))), 1.0), "`sample.bounds[1]` is numpy.int8, not int"),
        ((GOOD._replace(bounds=(0, 4, 1)), 1.0), "is a tuple of 3, not a tuple of 2"),
        ((tuple(GOOD), 1), "is a tuple of 2, not a Sample of 2; `factor` is int, not float"),
        ((GOOD,), "there are 1 arguments, not 2"),
    ],
)
def test_a_call_with_other_forms_is_refused(arguments, message):
    compiled = fixed_kernel(total)
    assert compiled(GOOD, 1.0) == 6
    with pytest.raises(TypeError, match=rf"fixed kernel \S*\.total .*{re.escape(message)}"):
        compiled(*arguments)
    assert compiled(Sample(np.ones(9), (1, 8)), 2.0) == 14


def test_without_the_check_calls_go_straight_to_the_machine_code_with_the_same_results():
    configs = json.dumps([*SMALL.values(), {"model": "Compartments", "num_steps": 20}])
    as_a_user = {key: value for key, value in os.environ.items() if key != "SEIRD_CHECK_KERNELS"}
    checked, unchecked = (
        subprocess.check_output([sys.executable, "-c", SCRIPT, configs], env=env).splitlines()
        for env in (None, as_a_user)
    )
    assert (checked.pop(), unchecked.pop()) == (b"function", b"builtin_function_or_method")
    assert len(checked) == 4 and checked == unchecked
