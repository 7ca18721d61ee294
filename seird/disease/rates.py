"""The numbers behind the transitions, for each variant, profile of traits, region and age band."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from seird.disease.declaration import NO_VARIANT, Declaration, declare
from seird.disease.formulas import parse
from seird.disease.keys import DiseaseKeys, Transition, Variant
from seird.disease.stratified import Strata, count_columns, differs_by, tabulate
from seird.errors import Key, ParameterError, blamed_on, describe, suggest
from seird.files.caching import RECENT, cached_by_identity

MAX_WEIGHT = 1e12


class Rates(NamedTuple):
    """As declared: without the key `transmissibility`, contacts or stages.

    Variant 0 is none, and the declared ones follow. The axis of the regions has length 1 if no
    number differs by region.
    """

    transitions: np.ndarray  # (transition, variant, profile, region, band)
    weights: np.ndarray  # The same for each name under a `by`, in the order written.
    transmissibility: np.ndarray  # (variant, column)
    escape: np.ndarray  # (last variant, new variant, column)


def list_terms(transitions: Sequence[Transition]) -> list[tuple[Key, Any]]:
    """Every rate and then every weight, with its key."""
    numbered = list(enumerate(transitions))
    return [(("transitions", at, "rate"), each.rate) for at, each in numbered] + [
        (("transitions", at, "by", name), weight)
        for at, each in numbered
        for name, weight in (each.by or {}).items()
    ]


def evaluate_rates(params: DiseaseKeys, strata: Strata) -> Rates:
    """Raises `ParameterError` for one that is unknown, negative or not a number."""
    return _kept(declare(params), params.parameters, params.variants or None, strata)


def evaluate_columns(params: DiseaseKeys, strata: Strata) -> Rates:
    """The same for parameters that hold arrays, whose results are too large to be kept."""
    return _evaluate(declare(params), params.parameters, params.variants, strata)


def _evaluate(
    declaration: Declaration,
    parameters: dict[str, Any],
    variants: dict[str, Variant] | None,
    strata: Strata,
) -> Rates:
    variants, terms = variants or {}, list_terms(declaration.transitions)
    given = [term for _, term in terms] + [*parameters.values()]
    given += [value for variant in variants.values() for value in variant.parameters.values()]
    by_region = strata.regions and any(strata.axis in differs_by(value) for value in given)
    places = (
        len(strata.regions) if by_region else count_columns(given),
        len(strata.demography.edges),
    )
    table = np.empty(
        (len(terms), 1 + len(variants), *map(len, declaration.traits.values()), *places)
    )

    common = _tabulate_parameters(parameters, ("parameters",), declaration, strata)
    _fill(table[:, 0], terms, common, declaration, strata, "")
    for at, (name, variant) in enumerate(variants.items(), 1):
        key = ("variants", name, "parameters")
        for unknown in variant.parameters.keys() - parameters.keys():
            raise ParameterError((*key, unknown), _explain_unknown(unknown, parameters, ()))
        own = common | _tabulate_parameters(variant.parameters, key, declaration, strata)
        _fill(table[:, at], terms, own, declaration, strata, f" for `{name}`")

    table = table.reshape(*table.shape[:2], -1, *places)
    if declaration.traits:
        _check_births(table, declaration)
    factors = _side_by_side([1.0, *(variant.transmissibility for variant in variants.values())])
    split = len(declaration.transitions)
    return Rates(table[:split], table[split:], factors, _tabulate_escape(variants, declaration))


_kept = cached_by_identity(RECENT)(_evaluate)  # An overlay shares what it does not touch.


def _side_by_side(numbers: list[Any]) -> np.ndarray:
    """Numbers, of which some may be arrays, as (number, column)."""
    table = np.empty((len(numbers), count_columns(numbers)))
    for row, number in zip(table, numbers, strict=True):
        row[:] = np.ravel(number)
    return table


def _tabulate_parameters(
    parameters: Mapping[str, Any], key: Key, declaration: Declaration, strata: Strata
) -> dict[str, Any]:
    values = {}
    for name, value in parameters.items():
        if isinstance(value, float):  # Most are, and a fit comes here for each draw.
            values[name] = np.float64(value)
            continue
        with blamed_on(*key, name):
            values[name] = tabulate(value, np.float64, strata, declaration.traits)
    return values


def _fill(
    table: np.ndarray,
    terms: list[tuple[Key, Any]],
    values: dict[str, Any],
    declaration: Declaration,
    strata: Strata,
    whose: str,
) -> None:
    """Evaluate the terms into a table of (term, each trait, region, band)."""

    def evaluate(term: float | str) -> Any:
        try:
            return parse(term).evaluate(values) if isinstance(term, str) else np.float64(term)
        except KeyError as error:
            problem = _explain_unknown(error.args[0], values, declaration.names)
            raise ParameterError((), problem) from None

    with np.errstate(all="ignore"):
        for row, (key, term) in enumerate(terms):
            try:
                table[row] = tabulate(term, evaluate, strata, declaration.traits)
            except ParameterError as error:
                raise ParameterError((*key, *error.key), error.problem) from None
    if not (table.min() >= 0 and table.max() <= MAX_WEIGHT):
        row, *cell = np.argwhere(~((table >= 0) & (table <= MAX_WEIGHT)))[0]
        key, term = terms[row]
        there = {k: np.broadcast_to(v, table.shape[1:])[*cell] for k, v in values.items()}
        where = whose + _name_cell(table[row], cell, declaration, strata)
        raise ParameterError(key, _explain_range(term, table[row, *cell], where, there))


def _tabulate_escape(variants: Mapping[str, Variant], declaration: Declaration) -> np.ndarray:
    names = [NO_VARIANT, *variants]
    escape: list[Any] = [0.0] * len(names) ** 2
    for new, (name, variant) in enumerate(variants.items(), 1):
        key, shares = ("variants", name, "escape"), variant.escape
        if not isinstance(shares, dict):
            shares = dict.fromkeys(variants.keys() - {name}, shares)
        for last, share in shares.items():
            if last not in names:
                problem = f"{describe(last)} is no variant. {suggest(last, names)}"
                raise ParameterError((*key, last), problem)
            escape[names.index(last) * len(names) + new] = share
        if np.any(variant.escape) and not declaration.recovered:
            problem = (
                "needs to know who has recovered. Name their compartment, as in `recovered: R`"
            )
            raise ParameterError(key, problem)
    return _side_by_side(escape).reshape(len(names), len(names), -1)


def _check_births(table: np.ndarray, declaration: Declaration) -> None:
    for source, _, at, _ in declaration.arrows:
        if source is None and np.ptp(table[at, 0], axis=0).any():
            problem = "is a rate of births, which cannot differ by a trait. Give one for all"
            raise ParameterError(("transitions", at, "rate"), problem)


def _explain_unknown(name: str, parameters: Mapping[str, Any], compartments: Sequence[str]) -> str:
    if name in compartments or name == "N":
        return (
            f"`{name}` is not a parameter. A rate is per person, so leave numbers of people out "
            "of it, and name the contagious under `by`"
        )
    hint = suggest(name, parameters) if parameters else "Add it there"
    return f"`{name}` is not among the `parameters`. {hint}"


def _name_cell(row: np.ndarray, cell: list[int], declaration: Declaration, strata: Strata) -> str:
    """Such as " at ages 65+", for each axis along which a row differs."""
    phrases = [[f" with `{value}`" for value in values] for values in declaration.traits.values()]
    phrases += [[f" in {name}" for name in strata.regions] or [""] * row.shape[-2]]
    phrases += [[f" at ages {label}" for label in strata.demography.labels]]
    return "".join(
        phrases[axis][at]
        for axis, at in enumerate(cell)
        if not np.array_equal(row, np.broadcast_to(row.take([0], axis), row.shape), equal_nan=True)
    )


def _explain_range(term: Any, result: float, where: str, values: Mapping[str, float]) -> str:
    bound = "0 or more" if result < 0 else f"a number up to {MAX_WEIGHT:g}"
    if not isinstance(term, str):
        return f"must be {bound}, not {result:g}{where}"
    given = ", ".join(f"{name} = {values[name]:g}" for name in parse(term).names)
    amount = f"{result:g}" if np.isfinite(result) else "no finite number"
    using = f", with {given}" if given else ""
    return f"{describe(term)} comes to {amount}{where}{using}. It must be {bound}"
