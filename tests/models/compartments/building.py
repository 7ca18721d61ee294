"""Declared models built directly, which is quick enough for thousands of seeds."""

import numpy as np

from seird.config.tree import from_python, merge
from seird.config.validation import validate
from seird.models.compartments import Compartments
from seird.models.registry import find_model


def arrow(source, target, rate, by=None):
    given = {"from": source, "to": target, "rate": rate, "by": by}
    return {key: value for key, value in given.items() if value is not None}


def sir(beta, gamma, **more):
    transitions = [arrow("S", "I", beta, "I"), arrow("I", "R", gamma)]
    return {"compartments": ["S", "I", "R"], "transitions": transitions, "initial": {"I": 1}} | more


def seir(beta, sigma, gamma, **more):
    transitions = [arrow("S", "E", beta, "I"), arrow("E", "I", sigma), arrow("I", "R", gamma)]
    return sir(0, 0, compartments=["S", "E", "I", "R"], transitions=transitions) | more


def parameters(**given):
    schema, given = Compartments.Parameters, from_python(given)
    defaults = find_model("Compartments").defaults
    defaults = {key: value for key, value in defaults.items() if key in schema.model_fields}
    params = validate(schema, merge(schema.adapt_defaults(defaults, given), given, schema.replaces))
    Compartments.check(params, 1)
    return params


def build(seed=0, **given):
    return Compartments(parameters(**given), seed)


def history(model, times):
    """(time, band and compartment)"""
    rows = []
    for time in times:
        model.advance(time)
        rows.append(model.frame("population").flatten())
    return np.array(rows)


def histories(config, times, num_seeds):
    """(seed, time, band and compartment), all from one start."""
    model = build(**config)
    start, runs = {name: values.copy() for name, values in model.save().items()}, []
    for model.seed in range(num_seeds):
        model.restore(start)
        runs.append(history(model, times))
    return np.array(runs, float)
