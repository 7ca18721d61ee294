"""Deterministic SEIRs: one with a season beside seird 1.1.0, and a batch beside MEmilio."""

import json
import statistics
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from seird.models.capabilities import WeightedSum
from seird.plan.cases import first_case
from seird.plan.plan import Plan
from seird.plan.request import read_request
from seird.runner.simulator import Simulator, Statistic
from tests.benchmarks.bench_compartments import (
    CASES,
    CONTACTS,
    DAYS,
    GAMMA,
    PEOPLE,
    SIGMA,
    config_of,
    contacts_of,
)
from tests.benchmarks.bench_many_runs import compared
from tests.benchmarks.bench_network import output_of
from tests.benchmarks.measure import Row, ratios, seconds
from tests.benchmarks.release import OWN

BETAS = np.linspace(0.3, 0.8, 1000) / CONTACTS
JUDGED = slice(None, None, 111)  # The draws whose error is measured, with both ends.
TOLERANCES = np.geomspace(1e-3, 1e-10, 141).tolist()

SEASON = """
import time, seird
config = {"model": "Compartments", "stochastic": False, "num_steps": 200}
config["varying"] = {"transmissibility": {"season": 0.2, "peak": 15}}
times = []
for simulation in [seird.build(config) for _ in range(30)]:
    start = time.perf_counter()
    simulation.step(200)
    times.append(time.perf_counter() - start)
print(1e3 * sorted(times)[len(times) // 2])
"""

MEMILIO = """
import json, sys, time, numpy as np, memilio.simulation as mio
from memilio.simulation import oseir
contacts, days, people, cases, sigma, gamma, betas, tolerances, with_curves = json.load(sys.stdin)
mio.set_log_level(mio.LogLevel.Off)
model, state = oseir.Model(len(contacts)), oseir.InfectionState
bands, values = [mio.AgeGroup(band) for band in range(len(contacts))], model.parameters
for band in bands:
    values.TimeExposed[band], values.TimeInfected[band] = 1 / sigma, 1 / gamma
    model.populations[band, state.Susceptible] = people - cases
    model.populations[band, state.Infected] = cases
    values.TransmissionProbabilityOnContact[band] = 1.0
matrix, contacts = values.ContactPatterns.cont_freq_mat[0], np.array(contacts, order="F")

def simulate(beta, tolerance):
    integrator = mio.RungeKuttaCashKarp54IntegratorCore()  # A simulation uses it up.
    integrator.set_rel_tolerance(tolerance)
    matrix.baseline = beta * contacts  # One call, where the chance would take one for each band.
    return oseir.simulate(0, days, 0.5, model, integrator)

found = []
for tolerance in tolerances:
    start = time.perf_counter()
    runs = [simulate(beta, tolerance) for beta in betas]
    took, tables = time.perf_counter() - start, (run.as_ndarray() for run in runs)
    curves = ([table[0].tolist(), table[3::4].sum(axis=0).tolist()] for table in tables)
    found.append(list(curves) if with_curves else took)
print(json.dumps(found))
"""


@dataclass(frozen=True)
class Contagious(Statistic):
    """The people in I on each day."""

    def in_lanes(self, draws):
        return draws.watch([WeightedSum(False, np.array([[0.0, 0, 1, 0]]))], DAYS)[:, 0].T


def reference(beta):
    """The contagious of one band at any time. All bands are alike, and so are their curves."""

    def slopes(_, people):
        infections = beta * CONTACTS * people[0] * people[2] / PEOPLE
        return -infections, infections - SIGMA * people[1], SIGMA * people[1] - GAMMA * people[2]

    tight = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-12, "dense_output": True}
    solution = solve_ivp(slopes, (0, DAYS), [PEOPLE - CASES, 0, CASES], **tight).sol
    return lambda times: solution(times)[2]


def error_of(curves, references, num_bands):
    """The largest in any curve, at the solver's own times, as a share of that curve's peak."""
    return max(
        np.abs(np.divide(values, num_bands) - exact(times)).max() / exact(np.arange(DAYS)).max()
        for (times, values), exact in zip(curves, references, strict=True)
    )


def batch(num_bands, python):
    """MEmilio gets the loosest tolerance that is as accurate, and need not give daily values."""
    config = config_of(num_bands, stochastic=False, num_draws=20)
    config["parameters"]["beta"] = {"!prior": BETAS[[0, -1]].tolist()}
    plan = Plan(read_request(config), np.inf)
    simulator = Simulator(plan.model, first_case(plan))

    def ours():
        return simulator.run(BETAS[:, np.newaxis], range(len(BETAS)), Contagious(), DAYS + 1)

    def theirs(betas, tolerances, with_curves):
        case = contacts_of(num_bands), DAYS, PEOPLE, CASES, SIGMA, GAMMA
        given = json.dumps([*case, betas.tolist(), tolerances, with_curves]).encode()
        return json.loads(subprocess.check_output([python, "-c", MEMILIO], input=given))

    work = f"1,000 deterministic SEIRs in a batch, {num_bands} band{'s' * (num_bands > 1)}"
    references = [*map(reference, BETAS[JUDGED])]
    curves = ((np.arange(DAYS + 1), curve) for curve in ours()[JUDGED])
    error = error_of(curves, references, num_bands)
    if not python:
        return Row(work, [seconds(ours) for _ in range(5)], "ms each", detail=f"off by {error:.1e}")
    errors = (error_of(e, references, num_bands) for e in theirs(BETAS[JUDGED], TOLERANCES, True))
    tolerance, their_error = next(e for e in zip(TOLERANCES, errors, strict=True) if e[1] <= error)
    turns = [(seconds(ours), *theirs(BETAS, [tolerance], False)) for _ in range(5)]
    own, other = zip(*turns, strict=True)
    detail = (
        f"{statistics.median(own):.3g} ms each, off by {error:.1e} of the peak; MEmilio "
        f"{statistics.median(other):.3g} ms and {their_error:.1e}, at rtol {tolerance:.1e}"
    )
    return Row(f"{work}: against MEmilio", ratios(other, own), "x", at_least=3, detail=detail)


def rows(peers):
    def season(sources):
        return output_of(sys.executable, SEASON, sources=sources)

    releases = [*filter(None, (OWN, peers.previous))]
    yield compared(releases, "a deterministic SEIR with a season", season, 10, unit="ms")
    for num_bands in (1, 16):
        yield batch(num_bands, peers.memilio)
