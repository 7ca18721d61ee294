"""City models built directly, which is quick enough for thousands of seeds."""

import functools
from pathlib import Path

import numpy as np
import yaml

from seird.models.cities import CitySIR


@functools.cache
def _defaults():
    path = Path(__file__).parents[3] / "cfg" / "CitySIR_cfg.yml"
    config = yaml.safe_load(path.read_text(encoding="utf-8"))
    return {key: value for key, value in config.items() if key not in ("model", "num_steps")}


def parameters(**given):
    schema = CitySIR.Parameters
    params = schema.model_validate(schema.adapt_defaults(_defaults(), given) | given)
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
