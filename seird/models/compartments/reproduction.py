"""R0 of the declared disease among these people."""

from seird.disease import reproduction
from seird.disease.declaration import declare
from seird.disease.rates import evaluate_rates
from seird.disease.stratified import Stratified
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
    rates, occupied = evaluate_rates(params, people.strata), params.list_occupied()
    result = reproduction.reproduction_numbers(declaration, rates, contacts, occupied, number)
    return factor * float(result[0]) if factor else 0.0
