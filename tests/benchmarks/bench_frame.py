"""What it costs to run one config with other numbers, and what a plain run pays for the frame."""

import json
import sys

import distributed
import numpy as np

from seird.models.registry import find_model
from seird.plan.checking import check_settings
from seird.runner.batch import Wanted, run_batch
from seird.runner.executors.choosing import executor_for
from tests.benchmarks.bench_network import output_of
from tests.benchmarks.measure import Row, ratios, repeat, seconds

SCHOOL = {"G": {"n": 763}, "num_steps": 14, "initE": 5, "sigma": 2, "lamda": 2, "gamma": 0.5}
PLAIN = {
    "SEIRD": {"write_ca_data": False},
    "ExtSEIRS": {},
    "CitySIR": {"Ns": [20_000] * 8, "transmission": "poisson", "num_steps": 100},
}
SIMULATIONS = 8000

IN_MEMORY = """
import json, sys, time, seird
config, times = json.loads(sys.argv[1]), []
seird.run(config | {"perform_sweep": False})["densities"].values
for _ in range(int(sys.argv[2])):
    start = time.perf_counter()
    seird.run(config)["densities"].values
    times.append(time.perf_counter() - start)
print(min(times))
"""


def against_the_release(work, config, peers, repeats, bound):
    def took(sources=None):
        return output_of(sys.executable, IN_MEMORY, json.dumps(config), repeats, sources=sources)

    if not peers.release:
        return Row(work, repeat(took), "s")
    ours, theirs = zip(*((took(), took(peers.release)) for _ in range(3)), strict=True)
    detail = f"{1000 * min(ours):,.0f} ms; 1.0.0: {1000 * min(theirs):,.0f} ms"
    return Row(f"{work}, against 1.0.0", ratios(theirs, ours), "times", bound, detail=detail)


def overhead(where, executor):
    """The time of a batch, less what the same simulations take in a bare loop on each core."""
    model, cores = find_model("ExtSEIRS"), 2
    settings = check_settings(model, SCHOOL)
    betas = np.linspace(1, 3, SIMULATIONS).tolist()
    each = [settings.params.model_copy(update={"beta": beta}) for beta in betas[::10]]

    def bare():
        for seed, params in enumerate(each):
            simulation = model.cls(params, seed)
            for time in range(1, 15):
                simulation.advance(time)

    def batch():
        overlays = [{"beta": beta} for beta in betas]
        run_batch(executor, settings, overlays, range(SIMULATIONS), [Wanted("kind", "I_sym")])

    pure = min(repeat(lambda: seconds(bare))) / len(each)
    took = [cores * seconds(batch) / SIMULATIONS for _ in range(4)][1:]
    detail = f"a core's time; the simulation takes {1000 * pure:.2f} ms"
    extra = [1000 * (time - pure) for time in took]
    return Row(f"batch {where}: overhead of a simulation", extra, "ms", at_most=0.3, detail=detail)


def rows(peers):
    sweep = {"model": "ExtSEIRS", "beta": {"!sweep": {"default": 2, "linspace": [1, 3, 300]}}}
    work = "300 values of beta on 763 nodes, in memory and read back"
    yield against_the_release(work, SCHOOL | sweep, peers, "2", bound=5)
    for name, config in PLAIN.items():
        yield against_the_release(f"a plain run of {name}", {"model": name} | config, peers, "9", 1)
    with executor_for(2, None) as executor:
        yield overhead("on two local workers", executor)
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.Client(n_workers=2, set_as_default=False, **options) as client,
        executor_for(None, client) as executor,
    ):
        yield overhead("on two Dask workers", executor)
