import numpy as np
import pytest

import seird
from seird.inference.statistics import FinalOutcomes
from seird.models.outcomes import outcomes_of
from seird.plan.plan import Plan
from seird.plan.request import read_request
from seird.runner.batch import Batch
from seird.runner.executors.choosing import executor_for
from tests.inference.outbreaks import prior
from tests.support import SMALL, TOY


def batch(config, values, workers=1):
    plan = Plan(read_request(config | {"num_draws": 1}), 1e10)
    with executor_for(workers, None) as executor:
        width = len(outcomes_of(plan.first.vocabulary.outcomes)) + 1
        return Batch(plan, executor).run(
            np.array(values), range(len(values)), FinalOutcomes(), width
        )


def network(r0, start):
    config = SMALL["ExtSEIRS"] | {"R0": r0, "scenarios": {"first": {"gamma": 0.1}, "other": {}}}
    return config | {"interventions": {"brake": {"at": start, "scale": {"beta": 0.5}}}}


@pytest.mark.parametrize("workers", [1, 2])
def test_a_batch_gives_the_outcomes_of_single_runs_of_the_first_scenario(workers):
    values = [[2.5, 5], [3, 9], [3, 0]]
    found = batch(network(prior(2, 4), prior(0, 9)), values, workers)
    for seed, (row, outcomes) in enumerate(zip(values, found, strict=True)):
        run = seird.run(network(*row) | {"seed": seed}, num_seeds=1, workers=1)
        np.testing.assert_array_equal(outcomes[:-1], run["outcomes"][0, 0])


def test_a_bad_value_has_no_result_and_a_failure_is_an_error():
    good, bad = batch({"model": TOY, "num_steps": 2, "rate": prior(1, 9)}, [[3], [-1]])
    assert good[2] == 6 and np.isnan(bad).all()
    with pytest.raises(seird.RunError, match="a simulation failed: ZeroDivisionError"):
        batch({"model": TOY, "fault": "raises", "rate": prior(1, 9)}, [[3]])
