"""Whole fits on two cores, from the start of the command to its folder, and pyABC beside one."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import seird
from seird.config.emitter import to_yaml
from seird.config.tree import from_python
from tests.benchmarks.measure import Row, ratios, seconds
from tests.inference.outbreaks import IN_BED, PUBLISHED, largest_error, prior, quietly, series
from tests.support import SEIRD

# The same Markov chain, compiled, with the same priors and noise.
PYABC = """
import json, logging, sys, tempfile, numba, numpy as np, pyabc
from scipy import stats
logging.disable(logging.INFO)
counts = np.array(json.loads(sys.argv[1]))

@numba.njit
def course(beta, gamma, seed):
    np.random.seed(seed)
    s, i, time, ill = 762, 1, 0.0, np.zeros(14)
    while i and time < 14:
        infecting = beta * s * i / 763
        wait = np.random.exponential(1 / (infecting + gamma * i))
        ill[int(time) : int(min(time + wait, 14))] = i
        time += wait
        infected = np.random.random() * (infecting + gamma * i) < infecting
        s, i = s - infected, i + 2 * infected - 1
    return ill

def model(p):
    ill, size = course(p["beta"], p["gamma"], np.random.randint(2**31)), 1 / p["dispersion"]
    return {"y": np.sqrt(np.random.negative_binomial(size, size / (size + ill)))}

course(2.0, 0.5, 0)
priors = pyabc.Distribution(
    beta=pyabc.RV("truncnorm", -2, np.inf, 2, 1),
    gamma=pyabc.RV("truncnorm", -0.8, np.inf, 0.4, 0.5),
    dispersion=pyabc.RV("expon", 0, 0.2),
)
sampler = pyabc.sampler.MulticoreEvalParallelSampler(2)
abc = pyabc.ABCSMC(model, priors, pyabc.PNormDistance(p=2), 500, sampler=sampler)
with tempfile.TemporaryDirectory() as folder:
    abc.new(f"sqlite:///{folder}/abc.db", {"y": np.sqrt(counts)})
    history = abc.run(max_total_nr_simulations=10_000)
    draws, weights = history.get_distribution()
    draws["R0"], total = draws["beta"] / draws["gamma"], history.total_nr_simulations
how = {"weights": weights, "method": "inverted_cdf"}
points = {k: np.quantile(v, [0.025, 0.5, 0.975], **how) for k, v in draws.items()}
print(json.dumps([{k: v.tolist() for k, v in points.items()}, int(total)]))
"""


def network():
    config = {"model": "ExtSEIRS", "G": {"n": 10_000}, "num_steps": 74, "initE": 30}
    truth = {"beta": 0.45, "gamma": 0.15}
    priors = {"beta": prior(0.2, 0.8), "gamma": prior(0.08, 0.3)}
    cases = {"matches": {"indicator": "new_infections"}, "noise": "poisson"}
    return simulated(
        config, truth, priors, 60, cases=(cases, {"reported": 0.5}, {"reported": prior(0.2, 0.9)})
    )


def country():
    """Nine bands with illustrative contacts, most of them within one's own band."""
    config = {
        "model": "Compartments",
        "num_steps": 104,
        "stochastic": False,
        "ages": {10 * band: 9_000_000 - 500_000 * band for band in range(9)},
        "contacts": (4 * np.eye(9) + 0.8).tolist(),
        "compartments": ["S", "E", "I", "H", "R", "D"],
        "transitions": [
            {"from": "S", "to": "E", "rate": 1, "by": "I"},
            {"from": "E", "to": "I", "rate": 0.25},
            {"from": "I", "to": "H", "rate": "severe * frail / 4"},
            {"from": "I", "to": "R", "rate": "(1 - severe * frail) / 4"},
            {"from": "H", "to": "D", "rate": "fatal / stay"},
            {"from": "H", "to": "R", "rate": "(1 - fatal) / stay"},
        ],
        "hospital": "H",
        "dead": "D",
    }

    def values(r0, first, factor, severe, fatal, stay):
        frail = {"by_age": {0: 0.1, 50: 1, 70: 4}}
        return {
            "R0": r0,
            "initial": {"E": first},
            "interventions": [{"at": 35, "scale": {"transmissibility": factor}}],
            "parameters": {"severe": severe, "fatal": fatal, "stay": stay, "frail": frail},
        }

    first = prior(distribution="loguniform", low=100, high=20_000)
    severe = prior(distribution="lognormal", mean=0.03, cv=0.3)
    priors = values(prior(1.5, 4), first, prior(0.1, 0.8), severe, prior(0.05, 0.5), prior(5, 25))
    noisy = {"dispersion": 0.01}
    return simulated(
        config,
        values(2.8, 2000, 0.3, 0.03, 0.2, 12),
        priors,
        90,
        hospital=({"matches": {"indicator": "hospital"}}, noisy, {}),
        deaths=({"matches": {"indicator": "new_deaths"}}, noisy, {}),
    )


def simulated(config, truth, priors, last, **all_series):
    """Each series is what holds anyway, what holds in truth, and what stands there in the fit."""

    def data(reports, which):
        return {
            name: series(reports(name), None) | each[0] | each[which]
            for name, each in all_series.items()
        }

    run = quietly(seird.run, config | truth | {"data": data(lambda name: [0] * last, 1)})
    counts = run["predicted"][1 : last + 1]
    return config | priors | {"data": data(lambda name: counts.sel(series=name).values.tolist(), 2)}


def fitted(config):
    """The seconds that it takes with warm kernels, its result, and a line on that."""
    with tempfile.TemporaryDirectory() as name:
        (file := Path(name, "fit.yml")).write_text(to_yaml(from_python(config)), encoding="utf-8")
        start = [*SEIRD, "fit", file, "-W", "2", "--no-plot", "-q", "-o"]
        warming = ["--effort", "0.002", "--set", "num_draws=1"]
        subprocess.run([*start, Path(name, "warm"), *warming], check=True, capture_output=True)
        took = seconds(lambda: subprocess.check_output([*start, Path(name, "fit")]))
        fit = seird.load(Path(name, "fit"))
        return took, fit, f"{fit.posterior.simulations:,} simulations; {fit.verdict()['status']}"


def rows(peers):
    for name, bound in (("school, deterministic", 10), ("school, stochastic", 30)):
        config, reference = PUBLISHED[name]
        ours, fit, detail = fitted(config)
        detail += f"; quantiles off by up to {largest_error(fit, reference):.0%} of the interval"
        yield Row(f"fit: {name}", [ours], "s", at_most=bound, detail=detail)
    if peers.pyabc:
        output = []
        command = [peers.pyabc, "-c", PYABC, json.dumps(IN_BED)]
        theirs = seconds(lambda: output.append(subprocess.check_output(command)))
        points, total = json.loads(output[0].splitlines()[-1])
        error = max(
            np.abs(np.subtract(points[k], v)).max() / np.ptp(v) for k, v in reference.items()
        )
        detail = f"pyABC {theirs:.0f} s for {total:,} simulations, off by up to {error:.0%}"
        yield Row(f"fit: {name}, against pyABC", ratios([theirs], [ours]), "x", 1, detail=detail)
    for work, config, bound in (
        ("3 priors of a network of 10,000 people", network, 120),
        ("a country in 9 age bands, 8 priors, 2 series", country, 180),
    ):
        took, _, detail = fitted(config())
        yield Row(f"fit: {work}", [took], "s", at_most=bound, detail=detail)
