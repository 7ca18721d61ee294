"""The keys of a declared disease that `R0` makes up for."""

import math

import numpy as np

from seird.disease.declaration import declare
from seird.disease.rates import evaluate_rates
from seird.disease.stratified import Strata
from seird.disease.wiring import list_infections
from seird.errors import Key, ParameterError
from seird.models.declared.parameters import DeclaredParameters


def scales_transmission(key: Key, params: DeclaredParameters, strata: Strata) -> bool:
    """Whether doubling the key multiplies all infection alike, and changes nothing else."""
    declaration = declare(params)
    if key[0] == "transitions":
        return key[2:] == ("rate",) and {a.transition for a in declaration.infections} == {key[1]}
    if key[0] == "variants":
        return key[2:] == ("transmissibility",) and len(declaration.variants) == 1
    if (
        len(key) != 2
        or key[0] != "parameters"
        or type(params.parameters.get(str(key[1]))) is not float
        or any(key[1] in variant.parameters for variant in params.variants.values())
    ):
        return False
    try:
        before, after = (_split(params.scaled_by({key: f}), strata) for f in (1, 2))
    except ParameterError:
        return False
    factor = after[0].sum() / (before[0].sum() or math.inf)
    alike = np.allclose(after[0], factor * before[0], atol=0) and factor not in (0, 1)
    return bool(alike and np.array_equal(before[1], after[1]))


def _split(params: DeclaredParameters, strata: Strata) -> tuple[np.ndarray, np.ndarray]:
    """Each infection's rates times its weights, and the rates of all else."""
    rates, infections = evaluate_rates(params, strata), list_infections(declare(params))
    # The regions' axis is left out, as it may be too long for an outer product.
    risks, weights = rates.transitions.mean(axis=3), rates.weights.mean(axis=3)
    products = [np.outer(risks[at], weights[rows]) for at, rows in infections]
    others = np.delete(rates.transitions, [at for at, _ in infections], axis=0)
    return np.concatenate([[], *(product.ravel() for product in products)]), others
