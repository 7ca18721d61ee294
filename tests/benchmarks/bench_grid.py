"""Stepping the grid: against Utopia, the plain loop and releases, on one thread and on two."""

import functools
import json
import sys

import numpy as np

import seird
from seird import machine
from tests.benchmarks import release, utopia
from tests.benchmarks.bench_network import output_of
from tests.benchmarks.measure import Row, ratios, repeat, seconds
from tests.reference.grid_plain import PlainGrid
from tests.reference.grid_setup import CROWDED, build, merged, resolution

# The work, its config, the steps, and how many times as fast as Utopia it should be.
CASES = [
    ("resolution 128", resolution(128), 365, 15),
    ("resolution 512", resolution(512), 365, 60),
    ("resolution 2048", resolution(2048), 20, 60),
    ("512, crowded Moore with flight", merged(CROWDED, resolution(512)), 30, 20),
    ("512, rules: utopia", resolution(512) | {"rules": "utopia"}, 365, 10),
]
ONE_CASE = {"enabled": True, "num_additional_exposures": 1, "at_times": [0]}
STILL = {"p_move_randomly": 0, "p_exposed": 0, "exposure_control": ONE_CASE}
# The same, against 1.0.0.
RELEASE_CASES = [
    ("resolution 128", resolution(128), 365, 1.5),
    ("resolution 512", resolution(512), 365, 1.4),
    ("resolution 2048", resolution(2048), 20, 1.4),
    ("one infection in a still grid of 2048", resolution(2048) | STILL, 100, 5),
]
# And against 1.1.0.
PREVIOUS_CASES = [
    ("resolution 128", resolution(128), 365, 1.3),
    ("512, rules: utopia", resolution(512) | {"rules": "utopia"}, 365, 2),
]
STEPPING = """
import json, sys, time, seird
config, steps = json.loads(sys.argv[1]), int(sys.argv[2])
def seconds():
    simulation = seird.build(config)
    start = time.perf_counter()
    simulation.step(steps)
    return time.perf_counter() - start
print(min(seconds() for _ in range(4)))
"""


def per_cell(duration, config, steps):
    return duration * 1e9 / steps / build(config, {"write_ca_data": False}).manager.size


def ours(config, steps):
    """As a user steps it: on all cores, keeping what every grid field needs."""
    simulation = seird.build(config)
    return seconds(lambda: simulation.step(steps))


def plain(config, steps):
    """A large grid takes fewer steps, which stand for all."""
    twin = PlainGrid(build(config))
    sample = min(steps, 2 * 10**7 // len(twin.cells))
    twin.step()
    return seconds(lambda: [twin.step() for _ in range(sample)]) * steps / sample


def on_threads(config, threads, steps, clusters=False):
    model = build(config, threads=threads)

    def work():
        for time in range(steps):
            model.advance(time + 1)
            if clusters:
                model.frame("cluster_id")

    return seconds(work)


def stepping(peers):
    theirs = {}
    for work, config, steps, target in CASES:
        ours(config, 3)  # Compiles.
        fast = [ours(config, steps) for _ in range(5)]
        if peers.utopia:
            same = repr({key: value for key, value in config.items() if key != "rules"})
            if same not in theirs:
                theirs[same] = utopia.stepping_seconds(peers.utopia, config, steps)
            yield _row(work, "Utopia", theirs[same], fast, config, steps, target)
        floor = 10 if config == resolution(512) else None
        if floor or not peers.utopia:
            yield _row(work, "the plain loop", plain(config, steps), fast, config, steps, floor)


def _row(work, peer, slow, fast, config, steps, target):
    theirs, own = per_cell(np.array([slow, np.median(fast)]), config, steps)
    detail = f"{own:.2f} ns per cell and step, against {theirs:.0f}"
    return Row(
        f"grid stepping, {work}: speed over {peer}", ratios([slow], fast), "x", target, None, detail
    )


def stepping_seconds(config, steps, sources):
    """The best of four, in a process of its own."""
    return output_of(sys.executable, STEPPING, json.dumps(config), str(steps), sources=sources)


def against_releases(peers):
    releases = ("1.0.0", peers.release, RELEASE_CASES), ("1.1.0", peers.previous, PREVIOUS_CASES)
    for name, sources, cases in releases:
        for work, config, steps, target in cases if sources else ():
            took = functools.partial(stepping_seconds, config, steps)
            own, theirs = release.in_turns(took, peers, 5, name)
            yield from release.speed(f"grid stepping, {work}", own, theirs, target, name)


def scaling():
    large, steps = resolution(2048), 60
    on_threads(large, 2, 1, clusters=True)
    if machine.cores() > 1:
        pairs = repeat(lambda: [on_threads(large, n, steps, clusters=True) for n in (1, 2)], 9)
        speedups = [one / two for one, two in pairs]
        yield Row("grid stepping and clusters, 2048: two threads over one", speedups, "x", 1.6)

    def cost(config, threads):
        return per_cell(on_threads(config, threads, steps), config, steps)

    for label, threads in ("all cores", machine.cores()), ("one thread", 1):
        pairs = [(cost(large, threads), cost(resolution(512), threads)) for _ in range(3)]
        growth = [big / small for big, small in pairs]
        yield Row(f"grid, {label}: time per cell at 2048 over 512", growth, "x", at_most=1.5)

    grid = build(large).grid
    state = np.ones(sum(array.nbytes for array in grid), np.uint8)
    passes = repeat(lambda: seconds(lambda: np.invert(state, out=state)) * 1e9 / len(grid.cells), 9)
    yield Row(
        "grid, one thread, 2048: a step over a plain pass over its memory",
        [big / np.median(passes) for big, _ in pairs],
        "x",
        detail=f"{np.median(passes):.2f} ns per cell for the pass",
    )


def rows(peers):
    yield from stepping(peers)
    yield from against_releases(peers)
    yield from scaling()
