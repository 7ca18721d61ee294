"""Where people start: the key `initial`, and the columns of traits in a table of people."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from seird.ages.bands import read_band
from seird.config.schema import read_number
from seird.disease.declaration import Declaration, check_known, declare
from seird.disease.stratified import AGE, DEFAULT, GROUP, Stratified
from seird.disease.wiring import list_entrances
from seird.errors import ParameterError, blamed_on
from seird.files.caching import cached_by_identity
from seird.models.individuals.parameters import IndividualParameters
from seird.models.individuals.setup.population import Population
from seird.models.on_graph.first_states import (
    AmongParts,
    Initial,
    check_initial,
    count_nodes,
    draw_first_states,
    head_count,
)
from seird.space.graphs.specs import LayersWithTraits, origin


def count_first_cases(params: IndividualParameters, people: Population) -> dict[str, int]:
    """The people who start in each compartment, and with each value, but the first."""
    starts = _list_starts(declare(params), params.initial, people)
    return {name: head_count(start) for each in starts for name, start in each.items()}


def place_people(params: IndividualParameters, people: Population, seed: int) -> np.ndarray:
    """Each person's slot at time 0. Compartments and traits are drawn independently."""
    declaration, cells = declare(params), np.zeros(len(people), np.int32)
    starts = _list_starts(declaration, params.initial, people)
    for at, names in enumerate((declaration.compartments, *declaration.traits.values())):
        cells *= len(names)
        if starts[at]:
            cells += draw_first_states(starts[at], names[1:], len(people), seed, at)
    return np.array(list_entrances(declaration), np.uint16)[cells]


@cached_by_identity(2)
def _list_starts(
    declaration: Declaration, initial: dict[str, Any], people: Population
) -> list[Initial]:
    """Those of the compartments, and then those of each trait."""
    for name in initial:
        check_known(name, declaration, ("initial", name), or_value=True)
    table = origin(people.networks.first.spec)
    columns = table.read().traits if isinstance(table, LayersWithTraits) else {}
    with blamed_on("initial"):
        starts = [_read_starts(declaration.compartments, initial, people)]
        for trait, values in declaration.traits.items():
            if trait not in columns:
                starts.append(_read_starts(values, initial, people))
                continue
            for name in initial.keys() & values:
                problem = f"the column `{trait}` of `people` gives the values already. Keep one"
                raise ParameterError((name,), problem)
            starts.append(
                {name: np.flatnonzero(columns[trait] == at) for at, name in enumerate(values) if at}
            )
    return starts


def _read_starts(names: Sequence[str], initial: dict[str, Any], people: Population) -> Initial:
    starts: dict[str, Any] = {}
    placed = 0.0
    for name in (name for name in initial if name in names):
        if isinstance(given := initial[name], int | str):
            # Rounding the running sum keeps shares that make 100% from making more.
            more = len(people) * read_number(given) if isinstance(given, str) else given
            starts[name], placed = round(placed + more) - round(placed), placed + more
        elif isinstance(given, list):
            starts[name] = people.find_nodes(given, name)
        else:
            with blamed_on(name):
                starts[name] = _among_parts(given, people)
    check_initial(starts, people.labels)
    if names[0] in starts and (
        round(placed) != len(people) or not isinstance(starts.pop(names[0]), int)
    ):
        raise ParameterError((names[0],), "takes everybody who starts nowhere else. Leave it out")
    return starts


def _among_parts(value: Stratified, people: Population) -> AmongParts:
    part_of, numbers = np.zeros(len(people), np.int32), [0]
    for members, number in _split(value, people, np.ones(len(people), bool)):
        part_of[members] = len(numbers)
        numbers.append(number)
    return AmongParts(part_of, np.array(numbers))


def _split(value: Any, people: Population, among: np.ndarray) -> Iterator[tuple[np.ndarray, int]]:
    """The people of whom each number of a value speaks, and how many of them it takes."""
    if not isinstance(value, Stratified):
        if (number := count_nodes(value, size := int(among.sum()))) > size:
            raise ValueError(f"places {number:,} people, but there are {size:,}. Lower it")
        yield among, number
        return
    people.check_stratified((value.key,), value)
    part_of = _choose_parts(value, people)
    for at, (label, part) in enumerate(value.values.items()):
        with blamed_on(value.key, label):
            yield from _split(part, people, among & (part_of == at))


def _choose_parts(value: Stratified, people: Population) -> np.ndarray:
    """For each person, the position of their part in a value, or -1 if it has none for them."""
    labels = list(value.values)
    if value.by == AGE:
        assert people.ages.years is not None
        return (
            np.searchsorted([read_band(label).low for label in labels], people.ages.years, "right")
            - 1
        )
    if value.by != GROUP:
        raise ParameterError(
            (value.key,),
            "the start may differ `by_age` and `by_group` alone. Within those, traits and "
            "compartments are independent. The first cases have the first variant, and `expose` "
            "brings others",
        )
    part_of = np.full(len(people), labels.index(DEFAULT) if DEFAULT in labels else -1)
    for at, label in reversed(list(enumerate(labels))):  # A person's first group counts.
        if label != DEFAULT:
            part_of[people.strata.members[label]] = at
    return part_of
