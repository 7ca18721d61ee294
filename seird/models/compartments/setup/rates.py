"""The numbers behind the transitions, for each age band."""

from typing import Any, NamedTuple

import numpy as np

from seird.ages.demography import Demography
from seird.ages.keys import ByAge
from seird.errors import Key, ParameterError, blamed_on, describe, suggest
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.setup.formulas import parse

MAX_WEIGHT = 1e12


class Rates(NamedTuple):
    """As declared: without `transmissibility`, contacts or stages."""

    transitions: np.ndarray  # (transition, band)
    weights: np.ndarray  # (name under a `by`, in the order written; band)


def list_terms(params: CompartmentParameters) -> list[tuple[Key, Any]]:
    """Every rate and then every weight, with its key."""
    numbered = list(enumerate(params.transitions))
    return [(("transitions", at, "rate"), each.rate) for at, each in numbered] + [
        (("transitions", at, "by", name), weight)
        for at, each in numbered
        for name, weight in (each.by or {}).items()
    ]


def evaluate_rates(params: CompartmentParameters, demography: Demography) -> Rates:
    """Raises `ParameterError` for one that is unknown, negative or not a number."""
    values = {
        name: _by_band(value, demography, ("parameters", name))
        for name, value in params.parameters.items()
    }
    terms = list_terms(params)
    table = np.empty((len(terms), len(demography.edges)))
    with np.errstate(all="ignore"):
        for row, (key, term) in enumerate(terms):
            try:
                is_formula = isinstance(term, str)
                table[row] = (
                    parse(term).evaluate(values) if is_formula else _by_band(term, demography, key)
                )
            except KeyError as error:
                raise ParameterError(key, _explain_unknown(error.args[0], params)) from None
    if not (table.min() >= 0 and table.max() <= MAX_WEIGHT):
        row, band = np.argwhere(~((table >= 0) & (table <= MAX_WEIGHT)))[0]
        key, term = terms[row]
        ages = f" at ages {demography.labels[band]}" if len(set(map(str, table[row]))) > 1 else ""
        raise ParameterError(key, _explain_range(term, table[row, band], ages, values, band))
    return Rates(table[: len(params.transitions)], table[len(params.transitions) :])


def _by_band(value: float | ByAge, demography: Demography, key: Key) -> Any:
    if not isinstance(value, ByAge):
        return np.float64(value)
    with blamed_on(*key):
        return demography.by_band(value)


def _explain_unknown(name: str, params: CompartmentParameters) -> str:
    if name in params.compartments or name == "N":
        return (
            f"`{name}` is not a parameter. A rate is per person, so leave numbers of people out "
            "of it, and name the contagious under `by`"
        )
    hint = suggest(name, params.parameters) if params.parameters else "Add it there"
    return f"`{name}` is not among the `parameters`. {hint}"


def _explain_range(term: Any, result: float, ages: str, values: dict[str, Any], band: int) -> str:
    bound = "0 or more" if result < 0 else f"a number up to {MAX_WEIGHT:g}"
    if not isinstance(term, str):
        return f"must be {bound}, not {result:g}{ages}"
    used = {name: values[name] for name in parse(term).names}
    given = ", ".join(f"{name} = {v[band] if v.ndim else v:g}" for name, v in used.items())
    amount = f"{result:g}" if np.isfinite(result) else "no finite number"
    return (
        f"{describe(term)} comes to {amount}{ages}{given and ', with ' + given}. It must be {bound}"
    )
