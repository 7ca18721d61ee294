"""Outbreaks whose truth is known: drawn from the priors, simulated, reported, and then fitted.

`python -m tests.inference.coverage MODEL` prints the figures of docs/validation.md.
"""

import sys
import warnings
from unittest import mock

import numpy as np

import seird
from seird.inference.estimation import Estimation

AHEAD = 14
EFFORT = 0.5


def prior(low, high):
    return {"!prior": [low, high]}


def cases(**more):
    return {"matches": {"indicator": "new_infections"}, "reported": prior(0.3, 0.9), **more}


SIR = {
    "model": "Compartments",
    "population": 400,
    "compartments": ["S", "I", "R"],
    "initial": {"I": 8},
    "parameters": {"beta": prior(0.25, 0.7), "gamma": 0.2},
    "transitions": [
        {"from": "S", "to": "I", "rate": "beta", "by": "I"},
        {"from": "I", "to": "R", "rate": "gamma"},
    ],
}
# Each is a config, its series, and the last time that is fitted.
STUDIES = {
    "deterministic": (
        SIR
        | {"stochastic": False, "population": 20_000}
        | {"parameters": {"beta": prior(0.4, 0.9), "gamma": prior(0.1, 0.3)}},
        cases(dispersion={"!prior": {"distribution": "exponential", "mean": 0.05}}),
        24,
    ),
    "stochastic": (SIR, cases(noise="poisson"), 20),
    "grid": (
        {
            "cell_manager": {"grid": {"resolution": 32}, "cell_params": {"p_susceptible": 0.7}},
            "write_ca_data": False,
            "p_exposed": 0.002,
            "p_random_immunity": prior(0.6, 0.93),
        },
        cases(noise="poisson"),
        30,
    ),
    "network": (
        {
            "model": "ExtSEIRS",
            "G": {"n": 600, "m": 4},
            "initE": 15,
            "beta": prior(0.25, 1),
            "sigma": 0.5,
            "gamma": 0.3,
        },
        cases(noise="poisson"),
        24,
    ),
    "cities": (
        {
            "model": "CitySIR",
            "Ns": [300, 300, 300],
            "Is": [4, 4, 4],
            "transmission": "poisson",
            "beta_und": prior(0.2, 0.6),
            "detection_time": 6,
            "infection_period": 10,
        },
        cases(noise="poisson"),
        20,
    ),
}


def with_counts(name, counts, **more):
    config, series, last = STUDIES[name]
    data = {"cases": series | {"values": dict(enumerate(counts[1 : last + 1], 1))}}
    return config | {"num_steps": last + AHEAD, "data": data} | more


def rank(value, draws, rng):
    """Randomised, so that it is uniform for counts too."""
    below, equal = np.sum(draws < value), np.sum(draws == value)
    return (below + rng.random() * (equal + 1)) / (draws.size + 1)


def outbreaks(name, number):
    """Each one's true values and its reports, up to the end of the forecast."""
    with warnings.catch_warnings(action="ignore"):
        run = seird.run(with_counts(name, [0] * 100, num_draws=number, seed=1000), workers=1)
    truths = run.summary()[run.priors].to_dict("records")
    return list(zip(truths, run["predicted"].isel(series=0).fillna(0).to_numpy(), strict=True))


def fit_one(name, number, truth, counts):
    config = with_counts(name, counts.tolist(), seed=number, num_draws=100)
    # R0 plays no part here, and on a network it takes longer to find than all the rest.
    without_r0 = mock.patch.object(Estimation, "reproduction_numbers", return_value=None)
    with warnings.catch_warnings(action="ignore"), without_r0:
        fit = seird.fit(config, effort=EFFORT, workers=1)
    rng = np.random.default_rng(number)

    def width(draws):
        return np.ptp(np.quantile(draws, [0.05, 0.95]))

    return {
        "ranks": [rank(truth[key], fit.posterior[key].to_numpy(), rng) for key in truth],
        "widths": [width(fit.posterior[key]) / width(fit.prior[key]) for key in truth],
        "forecast": rank(counts[-1], fit["predicted"].isel(time=-1).to_numpy(), rng),
        "verdict": fit.verdict()["status"],
        "at an edge": any(abs((fit.prior[key] < truth[key]).mean() - 0.5) > 0.4 for key in truth),
    }


def figures(results):
    def covered(key):
        return float(np.mean(np.abs(np.array([each[key] for each in results]) - 0.5) <= 0.45))

    return {
        "cases": len(results),
        "covered": covered("ranks"),
        "width": float(np.median([each["widths"] for each in results])),
        "forecast covered": covered("forecast"),
        "failed": sum(each["verdict"] == "failed" for each in results),
        # A truth at the edge of its prior looks just like one beyond it.
        "failed otherwise": sum(r["verdict"] == "failed" and not r["at an edge"] for r in results),
    }


def study(name, number=100):
    each = enumerate(outbreaks(name, number))
    return figures([fit_one(name, at, *outbreak) for at, outbreak in each])


if __name__ == "__main__":
    print(study(sys.argv[1]))
