"""The short form of the agents' past shows what the long one does, and gives way in time."""

import numpy as np
import pytest

from seird.models.grid.engine.fields import HISTORY_FIELDS
from seird.models.grid.engine.history import LAST_SHORT_TIME, long_history
from tests.reference.grid_setup import STILL, build, counted, drawn, resolution

LIVELY = resolution(12) | {"p_exposed": 0.1, "p_deceased": 0, "p_lose_immunity": 0.3}
CONTROLLED = {"exposure_control": {"enabled": True, "at_times": [3, 30]}}


def past(model):
    return [model.frame(name).tolist() for name in HISTORY_FIELDS]


def test_both_forms_show_the_same():
    short, long = (build(LIVELY, CONTROLLED, {"p_deceased": 0.01}) for _ in range(2))
    long.grid = long.grid._replace(history=long_history(long.grid, 0))
    for time in range(1, 60):
        short.advance(time)
        long.advance(time)
        assert past(short) == past(long)
    assert short.grid.history.nbytes * 3 == long.grid.history.nbytes
    assert short.frame("num_recoveries").max() > 1


def test_a_case_counts_its_steps_beyond_what_the_short_form_holds():
    model = drawn(["IS#"], STILL)
    for time in range(LAST_SHORT_TIME - 1, LAST_SHORT_TIME + 3):
        model.advance(time)
        assert past(model) == [[[time, time, 0]], [[time, 0, 0]], [[0, 0, 0]]]


def test_births_that_begin_later_leave_the_past_as_it_was():
    model = build(LIVELY)
    model.advance(40)
    before = past(model)
    model.change(model.params.model_copy(update={"p_susceptible": 0.5}))
    assert past(model) == before
    model.advance(41)
    newborn = (model.frame("age") == 0) & (model.frame("kind") != 0)
    assert newborn.sum() == counted(model, "empty_to_susceptible") > 0


@pytest.mark.parametrize("births", [0, 0.01])
def test_a_restored_model_goes_on_alike_after_births_have_ended(births):
    model = build(LIVELY, {"p_susceptible": births})
    model.advance(20)
    restored = build(LIVELY)
    model.change(restored.params)
    restored.restore({name: np.array(array) for name, array in model.save().items()})
    model.advance(40)
    restored.advance(40)
    assert past(restored) == past(model)
