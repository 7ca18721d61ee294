"""Many deterministic runs at once. Each is a region of its own, which nobody leaves."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from seird.config.schema import Block
from seird.config.tree import lookup
from seird.disease import reproduction
from seird.disease.declaration import Declaration, declare
from seird.disease.rates import evaluate_columns
from seird.disease.stratified import Stratified
from seird.disease.tables import tabulate_flows
from seird.disease.wiring import wire
from seird.errors import Key
from seird.files.caching import cached_by_identity
from seird.models.capabilities import Lanes, WeightedSum
from seird.models.compartments.engine.state import Chain, Regions, State
from seird.models.compartments.engine.sums import weigh_rows
from seird.models.compartments.engine.timetable import Timetable
from seird.models.compartments.lane_block import LaneBlock, run_blocks
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.setup.chain import LONG_STRIDE
from seird.models.compartments.setup.initial import place_people
from seird.models.compartments.setup.mixing import contacts_by_column, contacts_met
from seird.models.compartments.setup.pace import MAX_RATE, find_paces
from seird.models.compartments.setup.people import People, people_of

_CELLS_AT_ONCE = 1024  # Flows times strata, so that a block's arrays stay in the nearest cache.
_FEWEST_LANES = 8
_NONE = np.empty(0, np.int64)


def takes_lanes(params: CompartmentParameters, keys: Sequence[Key]) -> bool:
    """Whether the config can run in lanes that differ in these keys."""
    if params.stochastic or params.regions is not None:
        return False
    declaration = declare(params)
    starts = {declaration.trait_of.get(str(key[1])) for key in keys if key[0] == "initial"}
    known = ("parameters", "transmissibility", "settings", "variants", "transitions", "initial")
    names_first = ("initial", declaration.compartments[0]) in (key[:2] for key in keys)
    return all(key[0] in known for key in keys) and len(starts) <= 1 and not names_first


def _with_leaf(node: Any, key: Key, leaf: Any) -> Any:
    """A checked value with another number at a key, as the config writes that."""
    if not key:
        return leaf
    if isinstance(node, Stratified):
        return node.model_copy(update={"values": _with_leaf(node.values, key[1:], leaf)})
    if isinstance(node, Block):
        name = str(key[0])
        return node.model_copy(update={name: _with_leaf(getattr(node, name), key[1:], leaf)})
    if isinstance(node, list):
        return [
            _with_leaf(item, key[1:], leaf) if at == key[0] else item
            for at, item in enumerate(node)
        ]
    return node | {str(key[0]): _with_leaf(node.get(str(key[0])), key[1:], leaf)}


def _with_columns(
    params: CompartmentParameters, values: Mapping[Key, np.ndarray]
) -> CompartmentParameters:
    """The parameters with arrays in place of numbers. One in a transition becomes a parameter."""
    for number, (key, column) in enumerate(values.items()):
        if key[0] == "transitions":
            params, key = _with_leaf(params, key, f"_{number}_"), ("parameters", f"_{number}_")
        if key[0] != "initial":
            params = _with_leaf(params, key, column.reshape(-1, 1))
    return params


def reproduction_numbers(
    params: CompartmentParameters, values: Mapping[Key, np.ndarray], width: int
) -> np.ndarray:
    """R0 in each lane, for a `transmissibility` of 1."""
    return np.broadcast_to(_reproduction_numbers(_with_columns(params, values)), width)


@cached_by_identity(4)  # A fit asks again and again, and often no lane has rates of its own.
def _reproduction_numbers(params: CompartmentParameters) -> np.ndarray:
    people = people_of(params)
    rates = evaluate_columns(params, people.strata)
    contacts = contacts_by_column(params.settings, people)
    columns = max(rates.transitions.shape[3], len(contacts))
    contacts = np.broadcast_to(contacts, (columns, *contacts.shape[1:]))
    occupied, first = params.list_occupied(), int(bool(params.variants))
    return reproduction.reproduction_numbers(declare(params), rates, contacts, occupied, first)


@cached_by_identity(4)
def _placings(params: CompartmentParameters) -> Callable[[tuple[Key, ...]], list[Any]]:
    """For keys under `initial`: the people without them, then each one's unit and its people."""
    people, dumped = people_of(params), params.model_dump(include={"initial"})

    @functools.cache
    def place(keys: tuple[Key, ...]) -> list[Any]:
        without = functools.reduce(lambda own, key: _with_leaf(own, key, 0), keys, params)
        found: list[Any] = [nobody := place_people(without, people, 0)]
        for key in keys:
            is_share = isinstance(lookup(dumped, key), str)
            one, unit = (f"{100 / people.total!r}%", 1 / people.total) if is_share else (1, 1)
            found.append((unit, place_people(_with_leaf(without, key, one), people, 0) - nobody))
        return found

    return place


def _place(params: CompartmentParameters, lanes: Lanes) -> np.ndarray:
    """(slot, lane, band). Where people start is linear in each number under `initial`."""
    numbers = {key: column[0] for key, column in lanes.values.items() if key[0] == "initial"}
    nobody, *placed = _placings(params)(tuple(numbers))
    slots = np.repeat(nobody[:, np.newaxis], lanes.width, axis=1)
    for number, (unit, each) in zip(numbers.values(), placed, strict=True):
        slots += each[:, np.newaxis] * (number / unit)[:, np.newaxis]
    return slots


def _find_regimes(lanes: Lanes) -> tuple[np.ndarray, np.ndarray]:
    """Each step's regime, and each regime's first step. `transmissibility` makes no regime."""
    changes = np.arange(max(lanes.num_steps, 1)) == 0
    for key, table in (*lanes.values.items(), *lanes.factors.items()):
        if key != ("transmissibility",) and len(table) > 1:
            changes[1:] |= (table[1:] != table[:-1]).any(axis=1)
    return np.cumsum(changes) - 1, np.flatnonzero(changes)


class _Tables:
    """The numbers of all the lanes, from which blocks of them get their timetables."""

    def __init__(self, params: CompartmentParameters, people: People, lanes: Lanes) -> None:
        self._people, (self._regime_of, firsts) = people, _find_regimes(lanes)
        shape, key = (len(firsts), lanes.width), ("transmissibility",)

        def by_regime(tables: Mapping[Key, np.ndarray]) -> dict[Key, np.ndarray]:
            return {
                each: np.broadcast_to(table[firsts % len(table)], shape).reshape(-1, 1)
                for each, table in tables.items()
                if each != key
            }

        factors = lanes.values.get(key, params.transmissibility) * lanes.factors.get(key, 1.0)
        self._factors = np.broadcast_to(factors, (len(self._regime_of), lanes.width))
        params = _with_columns(params, by_regime(lanes.values)).scaled_by(by_regime(lanes.factors))
        self.declaration, contacts = declare(params), contacts_by_column(params.settings, people)
        rates = evaluate_columns(params, people.strata)
        highest = np.maximum.reduceat(self._factors, firsts).ravel()
        self.paces = (
            find_paces(self.declaration, rates, highest, contacts).reshape(shape).max(axis=0)
        )
        tables = (
            table.swapaxes(0, 1) for table in tabulate_flows(self.declaration, rates, apart=True)
        )
        self._by_regime = [
            table.reshape(*(shape if len(table) > 1 else (1, 1)), *table.shape[1:])
            for table in (*tables, contacts_met(contacts, people))
        ]

    def for_block(self, block: np.ndarray, parts: int) -> tuple[Chain, Timetable]:
        """The chain and the timetable of some lanes, which cut a step into so many substeps."""
        wiring, num_regimes = wire(self.declaration), self._regime_of[-1] + 1
        num_strata, regimes = (
            len(block) * self._people.shape[1],
            np.arange(num_regimes)[:, np.newaxis],
        )
        rates, weights, met = (t[regimes % len(t), block % t.shape[1]] for t in self._by_regime)
        rates, weights = (
            t.swapaxes(1, 2).reshape(num_regimes, t.shape[2], num_strata).copy()
            for t in (rates, weights)
        )
        factors = self._factors[:, block]
        if self._people.shape[1] == 1:  # The kernel has a short way for that.
            factors = factors * met[self._regime_of, :, 0, 0]
        if self._by_regime[2].shape[1] == 1:
            met = met[:, :1]
        met, no_cases = np.ascontiguousarray(met), np.empty((num_regimes, len(wiring.alive), 0))
        paces = np.full(len(factors), parts * LONG_STRIDE)
        regions = Regions(
            _NONE, _NONE, np.empty(0), factors[0].copy(), met[0].copy(), _NONE, _NONE, 0.0
        )
        chain = Chain(
            flows=wiring.flows,
            rates=rates[0].copy(),
            contagious=wiring.contagious,
            weights=weights[0].copy(),
            contacts=met[0, 0],
            pooled=not self._people.demography.settings,
            alive=wiring.alive,
            case_weights=no_cases[0],
            cases=_NONE,
            pace=0.0,
            stride=LONG_STRIDE,
            regions=regions,
        )
        factors = np.ascontiguousarray(factors)
        return chain, Timetable(0, paces, factors, self._regime_of, rates, weights, no_cases, met)


def _weigh(declaration: Declaration, num_bands: int, sums: Sequence[WeightedSum]) -> np.ndarray:
    """The sums as weights by (sum, slot and then counter, band)."""
    wiring, num_profiles = wire(declaration), len(declaration.profiles)
    labels, cohorts = divmod(
        np.arange(len(declaration.labels) * wiring.num_cohorts), wiring.num_cohorts
    )
    weights = np.zeros((len(sums), len(wiring.alive) + len(labels), num_bands))
    for own, (of_events, table) in zip(weights, sums, strict=True):
        table = np.resize(table, (num_profiles, num_bands, table.shape[1]))
        if of_events:
            own[len(wiring.alive) :] = table[cohorts % num_profiles, :, labels]
        else:
            own[: len(wiring.alive)] = table[
                wiring.cohort_of % num_profiles, :, wiring.compartment_of
            ]
    return weights


def _list_blocks(parts: np.ndarray, size: int) -> Iterator[tuple[int, np.ndarray]]:
    """Lanes with as many substeps, so that no lane's result depends on the others."""
    for number in np.unique(parts[parts > 0]).tolist():
        alike = np.flatnonzero(parts == number)
        for block in np.array_split(alike, -(-len(alike) // size)):
            yield number, block


def run_lanes(
    params: CompartmentParameters, lanes: Lanes, sums: Sequence[WeightedSum]
) -> np.ndarray:
    """The sums as (time, sum, lane). A lane that cannot run has NaN."""
    people = people_of(params)
    tables, first = _Tables(params, people, lanes), _place(params, lanes)
    declaration, (num_slots, _, num_bands) = tables.declaration, first.shape
    weights = _weigh(declaration, num_bands, sums)
    rows = np.flatnonzero(weights.any(axis=(0, 2)))
    weights, num_counters = weights[:, rows].copy(), weights.shape[1] - num_slots
    can_run = (tables.paces <= MAX_RATE) & (first.min(axis=(0, 2)) > -1e-9 * people.total)
    parts = np.where(can_run, np.maximum(np.ceil(tables.paces / LONG_STRIDE - 1e-9), 1), 0)
    size = max(_FEWEST_LANES, _CELLS_AT_ONCE // (len(wire(declaration).flows) * num_bands))
    blocks = list(_list_blocks(parts.astype(int), size))

    def begin(number: int, own: np.ndarray) -> LaneBlock:
        start = np.maximum(first[:, own], 0).reshape(num_slots, -1).copy()
        counters = np.zeros((num_counters, start.shape[1]))
        state = State(start, counters, np.zeros(2), np.empty((0, 2)))
        arrivals = [a._replace(people=a.people[own], times=a.times[own]) for a in lanes.arrivals]
        chain, table = tables.for_block(own, number)
        return LaneBlock(declaration, chain, table, state, arrivals, rows, lanes.num_steps)

    levels, done = np.zeros((lanes.num_steps + 1, len(sums), lanes.width)), 0
    for values in run_blocks((begin(*block) for block in blocks), lanes.threads):
        weigh_rows(values, weights, done, levels)
        done += values.shape[2] // num_bands
    levels[..., done:] = np.nan
    places = np.argsort(np.concatenate([*(own for _, own in blocks), np.flatnonzero(~can_run)]))
    return levels if (np.diff(places) == 1).all() else levels.take(places, axis=2)
