"""A small config with a drift, and made-up daily counts in regions, for fits and back-tests."""

import numpy as np
import pandas as pd

from tests.inference.outbreaks import prior, sir

GROWTH = {"<b>North": 0.05, "South $x^$": -0.04, "07": 0}  # Per day.
DAYS = pd.date_range("2024-01-01", periods=28)


def counts():
    rng, days = np.random.default_rng(1), np.arange(len(DAYS))
    return {region: rng.poisson(90 * np.exp(rate * days)) for region, rate in GROWTH.items()}


def drifting(cases, **more):
    """A config for one series, which is matched to the new infections."""
    infected = prior(distribution="loguniform", low=50, high=3000, name="first cases")
    return sir(1_000_000, infected, 1, 0.25, stochastic=False, num_draws=20) | {
        "window": {"back": 28, "ahead": 35},
        "R0": prior(distribution="lognormal", mean=1, cv=0.2),
        "varying": {"transmissibility": {"drift": 0.05}},
        "data": {
            "<i>cases": cases | {"matches": {"indicator": "new_infections"}, "noise": "poisson"}
        },
        **more,
    }


def in_regions(folder, **more):
    """Such a config for all regions, whose table it writes into a folder."""
    table = pd.DataFrame(counts(), DAYS.rename("date")).melt(ignore_index=False, var_name="place")
    table.to_csv(folder / "cases.csv")
    cases = {"file": str(folder / "cases.csv"), "column": "value", "region": "place"}
    config = drifting(cases, regions=dict.fromkeys(GROWTH, 1_000_000), **more)
    del config["population"]
    return config
