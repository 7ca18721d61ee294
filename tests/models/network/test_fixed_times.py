"""Fixed durations end when they are meant to, whatever their rounding."""

import numpy as np
import pytest

from seird import ExtSEIRSNetworkModel
from tests.models.network.building import build, count

TIMED = {"transition_mode": "time_in_state", "beta": 0, "initE": 1}


@pytest.mark.parametrize(
    ("config", "state", "time"),
    [
        ({"sigma": 1 / 49}, "I_pre", 49),
        ({"sigma": 1 / 93, "lamda": 1 / 98}, "I_sym", 191),
        ({"sigma": 1 / 0.1, "lamda": 1 / 2.7, "gamma": 1 / 0.2}, "R", 3),
        ({"sigma": 1 / 0.1, "lamda": 1 / 0.2}, "I_sym", 0.3),
        ({"initE": 0, "initQ_R": 1, "isolation_time": 1 / (1 / 49)}, "R", 49),
    ],
)
def test_a_fixed_time_is_part_of_its_frame(config, state, time):
    model = build(**TIMED | config)
    model.advance(time - 1e-6)
    assert count(model, state) == 0
    model.advance(time)
    assert count(model, state) == 1


def test_the_class_keeps_fixed_times_too():
    rates = {"beta": 0, "sigma": 1 / 49, "lamda": 1 / 49, "gamma": 1}
    model = ExtSEIRSNetworkModel(np.zeros((1, 1)), **TIMED | rates)
    model.run(T=98, verbose=False)
    assert model.tseries.tolist() == [0, 49, 98]
