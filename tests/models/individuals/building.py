"""Universes of individuals without files, which is quick enough for hundreds of seeds."""

import numpy as np

from seird.config.tree import from_python
from seird.models.registry import find_model
from seird.plan.checking import check_settings
from seird.runner.universe import Universe
from tests.models.network.countries import town

# Variants, a waning vaccine, tests and tracing, in a town.
EVERYTHING = {
    "model": "Individuals",
    "num_steps": 30,
    "G": town(600, school_size=40),
    "variants": {"old": {}, "new": {"transmissibility": 1.5, "escape": "50%"}},
    "compartments": [*"SEIR"],
    "traits": {"vaccine": ["none", "dosed"]},
    "parameters": {"beta": {"by_vaccine": {"none": 0.07, "dosed": 0.02}}},
    "transitions": [
        {"from": "S", "to": "E", "rate": "beta", "by": "I"},
        {"from": "E", "to": "I", "rate": 0.5},
        {"from": "I", "to": "R", "rate": {"by_age": {0: 0.3, 45: 0.2}}},
        {"from": "dosed", "to": "none", "rate": 0.02},
    ],
    "initial": {"I": 10},
    "recovered": "R",
    "symptomatic": "I",
    "testing": {"symptomatic": 0.2, "delay": 2},
    "tracing": {"reach": 0.2, "only": "none"},
    "isolation_time": 5,
    "store_infections": True,
    "varying": {"transmissibility": {"season": 0.3, "peak": 3, "period": 20}},
    "interventions": {
        "arrival": {"at": 8, "expose": {"people": 5, "variant": "new"}},
        "doses": {
            "at": 3,
            "vaccinate": {"per_step": 7, "from": "none", "to": "dosed", "among": "oldest first"},
        },
        "closure": {
            "when": {"indicator": "isolated", "above": 20},
            "for": 4,
            "scale": {"settings": {"school": 0}},
        },
    },
}


def settings_of(config):
    config = {"model": "Individuals"} | config
    return check_settings(find_model(config.pop("model")), from_python(config))


def build(seed=0, **config):
    return Universe(settings_of(config), seed, 1)


def r0(**config):
    settings = settings_of(config)
    return settings.model.cls.reproduction_number(settings.first_params)


def sample(config, num_seeds, times, read):
    """(seed, time, whatever `read` takes from a universe)"""
    settings, runs = settings_of(config), []
    for seed in range(num_seeds):
        universe = Universe(settings, seed, 1)
        runs.append(
            [universe.advance(time - universe.time) or np.array(read(universe)) for time in times]
        )
    return np.array(runs, float)
