"""The declared model: an SEIR of 5 million people a band for 200 days, beside epydemix."""

import json
import subprocess
from collections.abc import Iterator

import numpy as np

import seird
from tests.benchmarks.measure import Peers, Row, ratios, repeat, seconds

DAYS, PEOPLE, CASES = 200, 5_000_000, 10
CONTACTS = 10
BETA, SIGMA, GAMMA = 0.5 / CONTACTS, 1 / 3, 1 / 5

EPYDEMIX = """
import json, sys, time, numpy as np, pandas as pd
from epydemix import EpiModel
from epydemix.model import simulate
from epydemix.population import Population
contacts, days, people, cases, beta, sigma, gamma = json.loads(sys.argv[1])
each = np.ones(len(contacts), int)
population = Population()
population.add_population(people * each)
population.add_contact_matrix(np.array(contacts))
model = EpiModel(compartments=["S", "E", "I", "R"])
model.set_population(population)
model.add_transition("S", "E", "mediated", (beta, "I"))
model.add_transition("E", "I", "spontaneous", sigma)
model.add_transition("I", "R", "spontaneous", gamma)
start = {"S": (people - cases) * each, "E": 0 * each, "I": cases * each, "R": 0 * each}
first = pd.Timestamp("2020-01-01")
times = []
for seed in range(4):
    began = time.perf_counter()
    run = simulate(model, first, first + pd.Timedelta(days=days), start, dt=0.1, rng=seed)
    times.append(time.perf_counter() - began)
print(json.dumps([times[1:], float(run.compartments["I_total"].max())]))
"""


def contacts_of(num_bands):
    """Half of them within one's own band."""
    return (CONTACTS * (np.eye(num_bands) + 1 / num_bands) / 2).tolist()


def config_of(num_bands, **more):
    return {
        "model": "Compartments",
        "num_steps": DAYS,
        "ages": {5 * band: PEOPLE for band in range(num_bands)},
        "contacts": contacts_of(num_bands),
        "initial": {"I": CASES * num_bands},
        "parameters": {"beta": BETA, "latent": 1 / SIGMA, "infectious": 1 / GAMMA},
    } | more


def _stepping(config, at_once=DAYS):
    """The mean over some seeds, as one run is too brief to time."""
    simulations = [seird.build(config | {"seed": seed}) for seed in range(20)]
    calls = simulations * (DAYS // at_once)
    return seconds(lambda: [each.step(at_once) for each in calls]) / len(simulations)


def _peak(config):
    return float(seird.run(config)["population"].sel(kind="I").sum("age").max())


def rows(peers: Peers) -> Iterator[Row]:
    for num_bands, work in ((1, "compartments, 1 band"), (16, "compartments, 16 bands")):
        config, means = config_of(num_bands), config_of(num_bands, stochastic=False)
        ours = repeat(lambda config=config: _stepping(config), 5)
        yield Row(f"{work}: 200 days, stochastic", [1e3 * time for time in ours], "ms")
        times = repeat(lambda config=config: 1e3 * _stepping(config, at_once=1))
        yield Row(f"{work}: 200 days, stochastic, a day at a time", times, "ms")
        times = repeat(lambda means=means: 1e3 * _stepping(means))
        yield Row(f"{work}: 200 days, deterministic", times, "ms")
        if peers.epydemix:
            case = [contacts_of(num_bands), DAYS, PEOPLE, CASES, BETA, SIGMA, GAMMA]
            output = subprocess.check_output([peers.epydemix, "-c", EPYDEMIX, json.dumps(case)])
            theirs, their_peak = json.loads(output.splitlines()[-1])
            exact = _peak(means)
            detail = (
                f"epydemix {np.median(theirs):.2f} s; its peak is off by "
                f"{their_peak / exact - 1:+.1%}, ours by {_peak(config) / exact - 1:+.1%}"
            )
            work += ": against epydemix at dt=0.1"
            yield Row(work, ratios(theirs, ours), "x", at_least=200, detail=detail)
