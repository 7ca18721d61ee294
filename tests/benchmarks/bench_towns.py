"""Towns, beside Covasim's hybrid population, and one of five million."""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import seird
from seird.space.graphs.specs import Recipe, build, read_graph_spec
from tests.benchmarks.bench_network import FROM_A_CONFIG, output_of
from tests.benchmarks.measure import Row, ratios, repeat, seconds
from tests.models.network.countries import town

COVASIM = """
import json, sys, time, covasim as cv
def once(size):
    measures = [
        cv.test_prob(symp_prob=0.1, asymp_prob=0, test_delay=1),
        cv.contact_tracing(trace_probs=dict(h=1, s=0.5, w=0.5, c=0.1), trace_time=2),
    ][: 2 * int(sys.argv[1])]
    start = time.perf_counter()
    sim = cv.Sim(pop_size=size, pop_type="hybrid", n_days=60, interventions=measures, verbose=0)
    sim.initialize()
    ready, contacts = time.perf_counter(), len(sim.people.contacts)
    sim.run()
    counts = sim.summary["cum_infections"], sim.summary["cum_quarantined"]
    return ready - start, time.perf_counter() - ready, contacts, *map(int, counts)
once(2000)
print(json.dumps([once(100_000) for _ in range(3)]))
"""
DISEASE = {
    "model": "ExtSEIRS",
    "age_bands": list(range(0, 90, 10)),
    "a": {"by_age": {0: 0.5, 20: 0.35, 60: 0.2}},
    "h": {"by_age": {0: 0.005, 50: 0.05, 70: 0.2}},
    "f": {"by_age": {0: 0.02, 70: 0.25}},
    "eta": 0.15,
    "mu_H": 0.1,
}
# As in Covasim, those who are traced isolate without a test.
TRACING = {
    "testing": {"symptomatic": 0.1, "sensitivity": 1},
    "tracing": {"reach": {"home": 1, "school": 0.5, "work": 0.5, "community": 0.1}, "test": False},
}
CITY = DISEASE | {
    "G": town(5_000_000),
    "num_steps": 365,
    "R0": 2.5,
    "initE": 1000,
    "testing": {"symptomatic": 0.2, "capacity": 10_000},
    "tracing": {"reach": TRACING["tracing"]["reach"]},
    "interventions": {
        "closed": {
            "when": {"indicator": "hospital", "above": 1000},
            "for": 28,
            "scale": {"settings": {"school": 0, "work": 0.7}},
        },
        "campaign": {
            "at": 90,
            "vaccinate": {"per_step": "0.5%", "up_to": "70%", "among": "oldest first"},
        },
    },
}


def infections(config):
    return int(seird.run(config).summary()["total_infections"].item())


def with_infections(config, wanted, key="beta"):
    """With the least value of a key that gives as many, by bisection."""
    low, high = 0.2, 2.0
    for _ in range(9):
        value = (low + high) / 2
        low, high = (low, value) if infections(config | {key: value}) >= wanted else (value, high)
    return config | {key: high}


def ask_peer(python, script, *arguments):
    """The columns of the rows that a peer's script prints last, one row for each repeat."""
    command = [str(python), "-W", "ignore", "-c", script, *map(str, arguments)]
    output = subprocess.run(command, capture_output=True, check=True).stdout
    return list(zip(*json.loads(output.splitlines()[-1]), strict=True))


def side_by_side(python, tracing):
    config = (
        DISEASE | {"G": town(100_000), "num_steps": 60, "initE": 20} | (TRACING if tracing else {})
    )
    work = f"towns: run, 100,000 people, {'with' if tracing else 'without'} tracing"
    theirs = ask_peer(python, COVASIM, int(tracing)) if python else None
    config = with_infections(config, theirs[3][0] if theirs else 20_000)
    ours, counts = (
        repeat(lambda: seconds(lambda: seird.run(config)), 7),
        seird.run(config)["counts"],
    )
    entries = [f"{free}_to_Q_{free.removeprefix('I_')}" for free in ("S", "E", "I_pre", "I_sym")]
    detail = (
        f"{infections(config):,} infections, {int(counts[-1].sel(label=entries).sum()):,} isolated"
    )
    if not theirs:
        yield Row(work, ours, "s", detail=detail)
        return
    set_up, run, *(contacts, cases, quarantined) = theirs
    detail += f"; it had {cases[0]:,} and {quarantined[0]:,}, and took {min(run):.1f} s"
    yield Row(f"{work}, against Covasim", ratios(run, ours), "times", 25, detail=detail)
    if not tracing:
        seeds = itertools.count(1)
        ours = repeat(
            lambda: seconds(lambda: seird.build(config | {"population_seed": next(seeds)}))
        )
        edges = len(build(Recipe(read_graph_spec(config["G"]), 0)).indices) // 2
        detail = f"{edges:,} contacts; it had {contacts[0]:,}, and took {min(set_up):.2f} s"
        yield Row("towns: set-up, against Covasim", ratios(set_up, ours), "times", 1, detail=detail)


def five_million(area, config):
    with tempfile.TemporaryDirectory() as folder:
        arguments, peak = (
            (sys.executable, FROM_A_CONFIG, json.dumps(config), Path(folder, "run")),
            [],
        )
        time = seconds(lambda: peak.append(output_of(*arguments) / 1e9))
        outcomes = seird.load(Path(folder, "run")).summary().iloc[0]
    detail = ", ".join(
        f"{outcomes[name]:,.0f} {name}" for name in ("total_infections", "tests", "isolation_days")
    )
    work = f"{area}: 5 million people for a year, with measures and tracing, whole process"
    yield Row(work, [time], "s", at_most=180, detail=detail)
    yield Row(f"{area}: its memory at the peak", peak, "GB", at_most=6)


def rows(peers):
    for tracing in (False, True):
        yield from side_by_side(peers.covasim, tracing)
    yield from five_million("towns", CITY)
