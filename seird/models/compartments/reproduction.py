"""R0 of the declared disease among these people, and the keys that `R0` makes up for."""

import math

import numpy as np

from seird.ages.demography import Demography
from seird.disease import reproduction
from seird.disease.declaration import declare
from seird.disease.rates import evaluate_rates
from seird.disease.wiring import wire
from seird.errors import Key, ParameterError
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.setup.people import demography_of


def reproduction_number(params: CompartmentParameters) -> float:
    """The largest eigenvalue of the next-generation matrix."""
    demography = demography_of(params)
    return reproduction.reproduction_number(
        params, demography, demography.contacts(params.settings)
    )


def scales_transmission(key: Key, params: CompartmentParameters) -> bool:
    """Whether doubling the key multiplies all infection alike, and changes nothing else."""
    declaration, demography = declare(params), demography_of(params)
    if key[0] == "settings":
        return len(demography.settings) == 1
    if key[0] == "transitions":
        return key[2:] == ("rate",) and {a.transition for a in declaration.infections} == {key[1]}
    if (
        len(key) != 2
        or key[0] != "parameters"
        or type(params.parameters.get(str(key[1]))) is not float
    ):
        return False
    try:
        before, after = (_split(params.scaled_by({key: f}), demography) for f in (1, 2))
    except ParameterError:
        return False
    factor = after[0].sum() / (before[0].sum() or math.inf)
    alike = np.allclose(after[0], factor * before[0], atol=0) and factor not in (0, 1)
    return bool(alike and np.array_equal(before[1], after[1]))


def _split(params: CompartmentParameters, demography: Demography) -> tuple[np.ndarray, np.ndarray]:
    """Each infection's rates times its weights, and the rates of all else."""
    rates, infections = evaluate_rates(params, demography), wire(declare(params)).infections
    products = [np.outer(rates.transitions[at], rates.weights[rows]) for at, rows in infections]
    others = np.delete(rates.transitions, [at for at, _ in infections], axis=0)
    return np.concatenate([[], *(product.ravel() for product in products)]), others
