"""The numbers behind the transitions, for each age band."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from seird.ages.demography import Demography
from seird.ages.keys import ByAge
from seird.disease.formulas import parse
from seird.disease.keys import DiseaseKeys, Transition
from seird.errors import Key, ParameterError, blamed_on, describe, suggest
from seird.files.caching import RECENT, cached_by_identity

MAX_WEIGHT = 1e12


class Rates(NamedTuple):
    """As declared: without `transmissibility`, contacts or stages."""

    transitions: np.ndarray  # (transition, band)
    weights: np.ndarray  # (name under a `by`, in the order written; band)


def list_terms(transitions: Sequence[Transition]) -> list[tuple[Key, Any]]:
    """Every rate and then every weight, with its key."""
    numbered = list(enumerate(transitions))
    return [(("transitions", at, "rate"), each.rate) for at, each in numbered] + [
        (("transitions", at, "by", name), weight)
        for at, each in numbered
        for name, weight in (each.by or {}).items()
    ]


def evaluate_rates(params: DiseaseKeys, demography: Demography) -> Rates:
    """Raises `ParameterError` for one that is unknown, negative or not a number."""
    return _evaluate(params.transitions, params.parameters, params.compartments, demography)


@cached_by_identity(RECENT)  # An overlay shares what it does not touch.
def _evaluate(
    transitions: Sequence[Transition],
    parameters: dict[str, Any],
    compartments: Sequence[str],
    demography: Demography,
) -> Rates:
    values = {
        name: _by_band(value, demography, ("parameters", name))
        for name, value in parameters.items()
    }
    terms = list_terms(transitions)
    table = np.empty((len(terms), len(demography.edges)))
    with np.errstate(all="ignore"):
        for row, (key, term) in enumerate(terms):
            try:
                is_formula = isinstance(term, str)
                table[row] = (
                    parse(term).evaluate(values) if is_formula else _by_band(term, demography, key)
                )
            except KeyError as error:
                problem = _explain_unknown(error.args[0], parameters, compartments)
                raise ParameterError(key, problem) from None
    if not (table.min() >= 0 and table.max() <= MAX_WEIGHT):
        row, band = np.argwhere(~((table >= 0) & (table <= MAX_WEIGHT)))[0]
        key, term = terms[row]
        ages = f" at ages {demography.labels[band]}" if len(set(map(str, table[row]))) > 1 else ""
        raise ParameterError(key, _explain_range(term, table[row, band], ages, values, band))
    return Rates(table[: len(transitions)], table[len(transitions) :])


def _by_band(value: float | ByAge, demography: Demography, key: Key) -> Any:
    if not isinstance(value, ByAge):
        return np.float64(value)
    with blamed_on(*key):
        return demography.by_band(value)


def _explain_unknown(name: str, parameters: dict[str, Any], compartments: Sequence[str]) -> str:
    if name in compartments or name == "N":
        return (
            f"`{name}` is not a parameter. A rate is per person, so leave numbers of people out "
            "of it, and name the contagious under `by`"
        )
    hint = suggest(name, parameters) if parameters else "Add it there"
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
