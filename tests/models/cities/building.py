"""City models built directly, which is quick enough for thousands of seeds."""

import functools
from pathlib import Path

import numpy as np
import yaml
from scipy import optimize

from seird.config.validation import validate
from seird.models.cities import CitySIR

CFG = Path(__file__).parents[3] / "cfg"


@functools.cache
def _defaults():
    path = CFG / "CitySIR_cfg.yml"
    config = yaml.safe_load(path.read_text(encoding="utf-8"))
    return {key: value for key, value in config.items() if key not in ("model", "num_steps")}


def parameters(**given):
    schema = CitySIR.Parameters
    params = validate(schema, schema.adapt_defaults(_defaults(), given) | given)
    CitySIR.check(params, 1)
    return params


def build(seed=0, **given):
    return CitySIR(parameters(**given), seed)


def history(model, num_days):
    """For each day from now on, the population by city and kind and then the counters, flat."""
    days = []
    for day in range(num_days + 1):
        model.advance(model.time + (day > 0))
        days.append([*model.frame("population").flat, *model.counts])
    return np.array(days)


def with_r0(r0, **given):
    """Parameters under `poisson` whose transmissibility gives this R0."""
    params = parameters(transmission="poisson", **given)

    def scaled(factor):
        return params.scaled_by({("transmissibility",): factor})

    return scaled(optimize.brentq(lambda f: CitySIR.reproduction_number(scaled(f)) - r0, 0, 100))
