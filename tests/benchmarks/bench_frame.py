"""What it costs to run one config with other numbers, and what a plain run pays for the frame."""

import json
import sys
from dataclasses import dataclass

import distributed
import numpy as np

from seird.inference.statistics import FinalOutcomes
from seird.models.registry import ModelReference, find_model
from seird.plan.checking import check_settings
from seird.plan.plan import Plan
from seird.plan.request import read_request
from seird.plan.terms import all_outcomes
from seird.runner.batch import Batch
from seird.runner.executors.choosing import executor_for
from seird.runner.job import Job, Load
from tests.benchmarks.bench_network import output_of
from tests.benchmarks.measure import Row, ratios, repeat, seconds

SCHOOL = {"G": {"n": 763}, "num_steps": 14, "initE": 5, "sigma": 2, "lamda": 2, "gamma": 0.5}
PLAIN = {
    "SEIRD": {"write_ca_data": False},
    "ExtSEIRS": {},
    "CitySIR": {"Ns": [20_000] * 8, "transmission": "poisson", "num_steps": 100},
}
SIMULATIONS = 4000
BETAS = np.linspace(1, 3, SIMULATIONS).tolist()

IN_MEMORY = """
import json, sys, time, seird
config, times = json.loads(sys.argv[1]), []
def read_back(run):
    return [run[name].values for name in sys.argv[3:] or run.keys()]
read_back(seird.run(config | {"perform_sweep": False}))
for _ in range(int(sys.argv[2])):
    start = time.perf_counter()
    read_back(seird.run(config))
    times.append(time.perf_counter() - start)
print(min(times))
"""


def against_the_release(work, config, peers, repeats, bound, *datasets):
    def took(sources=None):
        arguments = json.dumps(config), repeats, *datasets
        return output_of(sys.executable, IN_MEMORY, *arguments, sources=sources)

    if not peers.release:
        return Row(work, repeat(took), "s")
    ours, theirs = zip(*((took(), took(peers.release)) for _ in range(3)), strict=True)
    detail = f"{1000 * min(ours):,.0f} ms; 1.0.0: {1000 * min(theirs):,.0f} ms"
    return Row(f"{work}, against 1.0.0", ratios(theirs, ours), "times", bound, detail=detail)


@dataclass(frozen=True)
class Bare(Job):
    """Builds and steps the model, and does nothing else."""

    part: slice

    def perform(self, *_):
        model = find_model("ExtSEIRS")
        params = check_settings(model, SCHOOL).params
        for seed in range(SIMULATIONS)[self.part]:
            simulation = model.cls(params.model_copy(update={"beta": BETAS[seed]}), seed)
            for time in range(1, 15):
                simulation.advance(time)
        return True


def overhead(where, executor):
    """The time of a batch, less that of the same simulations in a bare loop on the same workers."""
    config = SCHOOL | {"model": "ExtSEIRS", "beta": {"!prior": [1, 3]}}
    prepared = Batch(Plan(read_request(config), executor.memory), executor)
    width = len(all_outcomes(prepared.settings)) + 1

    def bare():
        model = ModelReference("ExtSEIRS")
        jobs = [Bare(str(at), model, {}, None, slice(at, None, 2)) for at in range(2)]
        assert all(done.result for done in executor.run(jobs, Load(2, 0, 9), lambda steps: None))

    def batch():
        prepared.run(np.array(BETAS)[:, np.newaxis], range(SIMULATIONS), FinalOutcomes(), width)

    each = [[2000 * seconds(work) / SIMULATIONS for work in (bare, batch)] for _ in range(4)][1:]
    detail = f"of one core's time; the simulation takes {min(pure for pure, _ in each):.2f} ms"
    extra = [whole - pure for pure, whole in each]
    return Row(f"batch {where}: overhead of a simulation", extra, "ms", at_most=0.3, detail=detail)


def rows(peers):
    sweep = {"model": "ExtSEIRS", "beta": {"!sweep": {"default": 2, "linspace": [1, 3, 300]}}}
    work = "300 values of beta on 763 nodes, in memory"
    config = SCHOOL | sweep
    yield against_the_release(f"{work}, all read back", config, peers, "2", 5)
    yield against_the_release(f"{work}, densities read back", config, peers, "2", 5, "densities")
    for name, config in PLAIN.items():
        work, config = f"a plain run of {name}", {"model": name} | config
        yield against_the_release(work, config, peers, "9", 1, "densities")
    with executor_for(2, None) as executor:
        yield overhead("on two local workers", executor)
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.Client(n_workers=2, set_as_default=False, **options) as client,
        executor_for(None, client) as executor,
    ):
        yield overhead("on two Dask workers", executor)
