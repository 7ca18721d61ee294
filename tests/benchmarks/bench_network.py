"""The network model, on the hospital example of seirsplus."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
import scipy.sparse

import seird
from seird.space.graphs.generators import barabasi_albert
from tests.benchmarks.measure import Row, ratios, repeat, seconds
from tests.reference.network import PlainNetwork

HOSPITAL = {"p": 0.2, "beta": 0.45, "sigma": 1 / 3.1, "lamda": 1 / 2.2, "gamma": 1 / 6.5}
HOSPITAL |= {"a": 0.25, "h": 0.1, "eta": 1 / 11, "gamma_H": 1 / 22, "f": 0.1, "mu_H": 1 / 22}
# Half of what NEXT-Net took for plain SIR on such graphs, on a machine of the same type.
MOST_MICROSECONDS = {10_000: 0.55, 100_000: 1.35, 1_000_000: None}
TIMES_NEXTNET = {10_000: 2, 100_000: 3}

SEIRSPLUS = """
import json, sys, time, networkx
from seirsplus.models import ExtSEIRSNetworkModel
graph = networkx.barabasi_albert_graph(10000, 9, seed=0)
model = ExtSEIRSNetworkModel(graph, initE=100, seed=0, **json.loads(sys.argv[1]))
start = time.perf_counter()
model.run(T=300, verbose=False)
print(time.perf_counter() - start)
"""
FROM_A_CONFIG = """
import json, pathlib, resource, sys, seird
seird.run(json.loads(sys.argv[1]), out=sys.argv[2])
if sys.platform == "linux":  # There, ru_maxrss starts from the parent's.
    print(1024 * int(pathlib.Path("/proc/self/status").read_bytes().split(b"VmHWM:")[1].split()[0]))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
DAILY_BETA = """
import math, sys, time, seird
days = list(range(1, 300))
config = {"model": "ExtSEIRS", "G": {"n": 100_000}, "num_steps": 300}
daily = {"checkpoints": {"t": days, "beta": [0.45 + 0.05 * math.sin(day) for day in days]}}
def seconds(config):
    start = time.perf_counter()
    seird.run(config)
    return time.perf_counter() - start
print(min(seconds(config | daily) for _ in range(3)) / min(seconds(config) for _ in range(3)))
"""
CHECKPOINTS = """
import sys, time, seird
count, config = int(sys.argv[1]), {"model": "ExtSEIRS", "G": {"n": 1000}, "num_steps": 100}
seird.run(config)
times = [100 * at / count for at in range(count)]
start = time.perf_counter()
seird.run(config | {"checkpoints": {"t": times, "beta": [0.3 + time / 500 for time in times]}})
print(time.perf_counter() - start)
"""
COLUMNS = """
import sys, time, seird
config = {"model": "ExtSEIRS", "G": {"n": 10_000}, "num_steps": 101}
seird.build(config)
alphas = [{"file": sys.argv[1], "column": f"day{day}"} for day in range(100)]
measures = [{"at": day + 1, "set": {"alpha": alpha}} for day, alpha in enumerate(alphas)]
start = time.perf_counter()
seird.build(config | {"interventions": measures})
print(time.perf_counter() - start)
"""


def adjacency(size):
    graph = barabasi_albert(size, 9, seed=0)
    return scipy.sparse.csr_array((np.ones(len(graph.indices)), graph.indices, graph.indptr))


def hospital(graph, size):
    return seird.ExtSEIRSNetworkModel(graph, initE=size // 100, seed=0, **HOSPITAL)


def time_run(graph, size):
    """Seconds, and events."""
    model = hospital(graph, size)
    return seconds(lambda: model.run(T=300, verbose=False)), model.tidx


def time_iterations(graph, size, count=10_000):
    """Of a loop that reads a series and writes a parameter at every event."""
    model = hospital(graph, size)

    def loop(count):
        for node in range(count):
            model.beta[node] = 0.4 if model.numE[model.tidx] > 50 else 0.5
            model.run_iteration()

    loop(2)
    return seconds(lambda: loop(count)) / count


def output_of(python, script, *arguments, sources=None):
    """`sources` is a folder from which to import another seird."""
    command = [str(python), "-W", "ignore", "-c", script, *arguments]
    return float(subprocess.run(command, capture_output=True, check=True, cwd=sources).stdout)


def changes(peers):
    def before(unit, script, *arguments):
        if not peers.release:
            return ""
        figure = output_of(sys.executable, script, *arguments, sources=peers.release)
        return f"1.0.0: {figure:.1f} {unit}"

    work = "network: a new beta every day, 100,000 nodes, against the plain run"
    daily = [output_of(sys.executable, DAILY_BETA)]
    yield Row(work, daily, "times", at_most=2, detail=before("times", DAILY_BETA))

    few, many = (
        repeat(lambda n=count: output_of(sys.executable, CHECKPOINTS, n), 2)
        for count in ("1000", "10000")
    )
    yield Row("network: 1,000 checkpoints", few, "s", detail=before("s", CHECKPOINTS, "1000"))
    yield Row("network: 10,000 checkpoints", many, "s", at_most=10)
    yield Row("network: 10,000 checkpoints against 1,000", ratios(many, few), "times", at_most=15)

    with tempfile.TemporaryDirectory() as folder:
        table = np.column_stack([range(10_000), np.random.default_rng(0).random((10_000, 100))])
        header = ",".join(["node", *(f"day{day}" for day in range(100))])
        np.savetxt(
            path := Path(folder, "alpha.csv"), table, "%.5g", ",", header=header, comments=""
        )
        times = repeat(lambda: output_of(sys.executable, COLUMNS, path), 2)
    yield Row("network: checking 100 interventions from columns of a table", times, "s", at_most=3)


def against_a_peer(peers):
    size = 10_000 if peers.seirsplus else 200
    graph = nx.barabasi_albert_graph(size, 9, seed=0)
    ours = repeat(lambda: time_run(graph, size)[0], 8)[1:]
    if peers.seirsplus:
        theirs = output_of(peers.seirsplus, SEIRSPLUS, json.dumps(HOSPITAL))
        work, bound = "network: run, 10,000 nodes, against seirsplus", 2000
    else:
        plain = PlainNetwork(HOSPITAL | {"G": nx.to_numpy_array(graph), "initE": size // 100})
        theirs = seconds(lambda: plain.run(300))
        work, bound = "network: run, 200 nodes, against the plain implementation", None
    return Row(work, ratios([theirs], ours), "times", bound, detail=f"it took {theirs:.1f} s")


def time_infection(graph, size):
    """Seconds for each infection, with the events that follow from it, and their number."""
    model = hospital(graph, size)
    time = seconds(lambda: model.run(T=300, verbose=False))
    infections = int(model.numS[0] - model.numS[model.tidx])
    return time / infections, infections


def time_nextnet(program, edges, graph, size):
    """The same of plain SIR, in which a case makes as many contacts for about as long."""
    transmission = HOSPITAL["beta"] / (graph.nnz / size)
    recovery = 1 / (1 / HOSPITAL["lamda"] + 1 / HOSPITAL["gamma"])
    command = [program, edges, *map(str, (transmission, recovery, size // 100, 300, 0))]
    time, infections = subprocess.run(command, capture_output=True, check=True).stdout.split()
    return float(time) / int(infections), int(infections)


def against_nextnet(program, graph, size):
    """In turns, so that a change in the machine's speed meets both."""
    speedups = []
    with tempfile.TemporaryDirectory() as folder:
        edges = Path(folder, "edges.txt")
        np.savetxt(edges, np.column_stack(scipy.sparse.triu(graph).nonzero()), "%d")
        for _ in range(9):
            theirs, cases = time_nextnet(program, edges, graph, size)
            time_infection(graph, size)  # As their caller does, to warm the caches.
            ours, infections = time_infection(graph, size)
            speedups.append(theirs / ours)
    work = f"network: an infection, {size:,} nodes, against NEXT-Net's plain SIR"
    detail = f"{infections:,} infections; it had {cases:,}, and took {1e6 * theirs:.2f} µs for each"
    return Row(work, speedups, "times", TIMES_NEXTNET[size], detail=detail)


def from_a_config():
    config = {"model": "ExtSEIRS", "G": {"n": 1_000_000}, **HOSPITAL}
    times, peaks = [], []
    for _ in range(2):
        with tempfile.TemporaryDirectory() as folder:
            arguments = (sys.executable, FROM_A_CONFIG, json.dumps(config), Path(folder, "run"))
            times.append(seconds(lambda a=arguments: peaks.append(output_of(*a) / 1e9)))
    yield Row("network: a million nodes from a config, whole process", times, "s", at_most=60)
    yield Row("network: its memory at the peak", peaks, "GB", at_most=2)


def rows(peers):
    yield against_a_peer(peers)
    graphs, times = {size: adjacency(size) for size in MOST_MICROSECONDS}, {}
    for size, bound in MOST_MICROSECONDS.items():
        runs = [time_run(graphs[size], size) for _ in range(3 if size > 100_000 else 7)]
        times[size] = [time for time, _ in runs]
        each = [1e6 * time / events for time, events in runs]
        yield Row(f"network: an event, {size:,} nodes", each, "µs", at_most=bound)
    if peers.nextnet:
        yield from (against_nextnet(peers.nextnet, graphs[size], size) for size in TIMES_NEXTNET)
    growth = ratios(times[1_000_000], times[100_000])
    yield Row("network: a million nodes against 100,000", growth, "times", at_most=20)

    small, large = (
        [time_iterations(graphs[size], size) for _ in range(3)] for size in (10_000, 100_000)
    )
    work = "network: run_iteration with a write, 100,000 nodes against 10,000"
    detail = f"{1e6 * min(large):.0f} µs each"
    yield Row(work, ratios(large, small), "times", at_most=2, detail=detail)
    yield from from_a_config()
    yield from changes(peers)
