"""R0 of the declared disease among these people, and the keys that `R0` makes up for."""

import math

import numpy as np

from seird.config.schema import read_number
from seird.disease import reproduction
from seird.disease.declaration import declare
from seird.disease.rates import evaluate_rates
from seird.disease.stratified import Strata, Stratified, walk_strata
from seird.disease.wiring import list_infections
from seird.errors import Key, ParameterError
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.setup.mixing import contacts_between_strata, describe_mixing
from seird.models.compartments.setup.people import people_of


def reproduction_number(params: CompartmentParameters, variant: str | None = None) -> float:
    """The largest eigenvalue of the next-generation matrix of a variant, by default the first."""
    declaration, people = declare(params), people_of(params)
    number = declaration.variants.index(variant) + 1 if variant else int(bool(params.variants))
    # R0 is in proportion to one number for all, and a factor is solved for by trying some.
    factor = 1.0 if isinstance(params.transmissibility, Stratified) else params.transmissibility
    plain = params.model_copy(update={"transmissibility": 1.0}) if factor != 1 else params
    contacts = contacts_between_strata(describe_mixing([(None, plain)], people), people)
    rates, occupied = evaluate_rates(params, people.strata), list_occupied(params)
    result = reproduction.reproduction_numbers(declaration, rates, contacts, occupied, number)
    return factor * float(result[0]) if factor else 0.0


def list_occupied(params: CompartmentParameters) -> list[str]:
    """The names under `initial` that are given anybody."""
    return [
        name
        for name, value in params.initial.items()
        if any(
            not isinstance(part, Stratified) and read_number(part) for part in walk_strata(value)
        )
    ]


def scales_transmission(key: Key, params: CompartmentParameters) -> bool:
    """Whether doubling the key multiplies all infection alike, and changes nothing else."""
    declaration, strata = declare(params), people_of(params).strata
    if key[0] == "settings":
        return len(strata.demography.settings) == 1 and not key[2:]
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


def _split(params: CompartmentParameters, strata: Strata) -> tuple[np.ndarray, np.ndarray]:
    """Each infection's rates times its weights, and the rates of all else."""
    rates, infections = evaluate_rates(params, strata), list_infections(declare(params))
    # The regions' axis is left out, as it may be too long for an outer product.
    risks, weights = rates.transitions.mean(axis=3), rates.weights.mean(axis=3)
    products = [np.outer(risks[at], weights[rows]) for at, rows in infections]
    others = np.delete(rates.transitions, [at for at, _ in infections], axis=0)
    return np.concatenate([[], *(product.ravel() for product in products)]), others
