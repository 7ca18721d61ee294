"""The model without the runner around it."""

import numpy as np

from seird.config.tree import from_python
from seird.models.network import ExtSEIRS
from seird.models.registry import find_model
from seird.plan.checking import check_settings

SMALL = {"G": {"generator": "barabasi_albert", "n": 300, "m": 4}}
WELL_MIXED = {"G": {"generator": "erdos_renyi", "n": 50_000, "mean_degree": 0}, "p": 1}


def parameters(**config):
    return check_settings(find_model("ExtSEIRS"), from_python(SMALL | config), np.inf).params


def build(seed=0, **config):
    return ExtSEIRS(parameters(**config), seed)


def count(model, kind):
    return model.population()[model.kinds.index(kind)]


def counter(model, label):
    return model.counts[model.labels.index(label)]


def infections(model):
    return {name: column.values for name, column in model.tables()["infections"].items()}
