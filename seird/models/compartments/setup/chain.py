"""From parameters to the chain that the kernels step."""

import functools
import math

import numpy as np

from seird.disease.declaration import Declaration, declare
from seird.disease.rates import Rates, evaluate_rates
from seird.disease.reproduction import weigh_cases
from seird.disease.tables import tabulate_cases, tabulate_flows
from seird.disease.wiring import NONE, wire
from seird.files.caching import RECENT, cached_by_identity
from seird.models.compartments.engine.state import SOURCE, Chain, Regions, State
from seird.models.compartments.engine.sums import Totals
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.setup.mixing import (
    Mixing,
    Regional,
    contacts_met,
    describe_mixing,
    merge_regions,
)
from seird.models.compartments.setup.pace import find_pace
from seird.models.compartments.setup.people import People
from seird.models.declared.vocabulary import name_counters

MAX_CELLS = 10**8  # Flows times strata.
# The length of a leap, and of a deterministic substep, in units of 1 / pace.
LEAP, SUBSTEP = 0.25, 0.15
# Where variants, traits or regions make that many cells, both are longer.
_LARGE, LONG_STRIDE = 4000, 0.5
_EXACT_EFFORT = 2e5  # Cells and routes that the exact events of one leap may visit.


def count_cells(declaration: Declaration, people: People) -> int:
    """The flows times the strata, with which the time and memory of a run grow."""
    return len(wire(declaration).flows) * math.prod(people.shape)


def _is_large(declaration: Declaration, people: People) -> bool:
    expanded = people.places or declaration.variants or declaration.traits
    return bool(expanded) and count_cells(declaration, people) > _LARGE


def stride_of(declaration: Declaration, people: People, stochastic: bool) -> float:
    """The length of a leap or of a substep, in units of 1 / pace."""
    if _is_large(declaration, people):
        return LONG_STRIDE
    return LEAP if stochastic else SUBSTEP


def choose_flows(declaration: Declaration, *all_rates: Rates) -> slice | np.ndarray:
    """The flows without the escapes that are 0, as most pairs of variants have none."""
    wiring = wire(declaration)
    if not len(wiring.escapes):
        return slice(None)
    escapes = np.any([rates.escape[*wiring.escapes.T].any(axis=1) for rates in all_rates], axis=0)
    return np.append(np.ones(len(wiring.flows) - len(escapes), bool), escapes)


@cached_by_identity(RECENT)
def _tabulate(declaration: Declaration, rates: Rates) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What belongs to the person."""
    cases = tabulate_cases(declaration, weigh_cases(declaration, rates))
    return *tabulate_flows(declaration, rates), cases


@functools.lru_cache(64)
def _list_cases(declaration: Declaration) -> np.ndarray:
    is_contagious = np.isin(declaration.compartments, declaration.contagious)
    return np.flatnonzero(is_contagious[wire(declaration).compartment_of])


def _by_stratum(table: np.ndarray, people: People) -> np.ndarray:
    if table.shape[1] != people.shape[0]:
        table = table.repeat(people.shape[0], axis=1)
    return table.reshape(len(table), table.shape[1] * table.shape[2])


def build_chain(parts: Regional, people: People) -> Chain:
    """The chain under parameters that may differ between regions."""
    params = parts[0][1]
    declaration, mixing = declare(params), describe_mixing(parts, people)
    wiring, all_rates = wire(declaration), [evaluate_rates(p, people.strata) for _, p in parts]
    rates, weights, case_weights = (
        _by_stratum(merge_regions(parts, tables, people.shape[0], axis=1), people)
        for tables in zip(*(_tabulate(declaration, each) for each in all_rates), strict=True)
    )
    kept = choose_flows(declaration, *all_rates)
    flows, rates = wiring.flows[kept], rates[kept]
    met, regions = contacts_met(mixing.contacts, people), None
    if people.places or _is_large(declaration, people):
        regions = _describe_regions(mixing, met, flows, len(wiring.alive), people)
    return Chain(
        flows=flows,
        rates=rates,
        contagious=wiring.contagious,
        weights=weights if regions else mixing.transmissibility[0] * weights,
        contacts=met[0],
        pooled=not people.demography.settings,
        alive=wiring.alive,
        case_weights=case_weights,
        cases=_list_cases(declaration),
        pace=max(find_pace(declaration, each, mixing) for each in all_rates),
        stride=stride_of(declaration, people, params.stochastic),
        regions=regions,
        one_stratum=True if people.shape == (1, 1) and not regions else None,
    )


@cached_by_identity(3)  # They may be large.
def chain_of(params: CompartmentParameters, people: People) -> Chain:
    """The chain under one set of parameters. Runs share it, as no kernel writes to it."""
    return build_chain([(None, params)], people)


def _describe_regions(
    mixing: Mixing, met: np.ndarray, flows: np.ndarray, num_slots: int, people: People
) -> Regions:
    (num_regions, num_bands), routes = people.shape, mixing.routes
    exits = np.argsort(flows[:, SOURCE], kind="stable")
    exits = exits[flows[exits, SOURCE] != NONE]
    return Regions(
        *routes,
        transmissibility=np.resize(mixing.transmissibility, num_regions),
        contacts=met,
        exits=exits,
        first_exit=np.searchsorted(flows[exits, SOURCE], np.arange(num_slots + 1)),
        most_exact=_EXACT_EFFORT / (num_bands * (len(flows) * num_regions + len(routes.shares))),
    )


def start_state(declaration: Declaration, chain: Chain, people: np.ndarray) -> State:
    """The state with these people in the slots, before anything is counted."""
    counters = np.zeros((len(declaration.labels) * wire(declaration).num_cohorts, people.shape[1]))
    by_region = np.zeros((len(chain.regions.transmissibility), 2)) if chain.regions else None
    return State(people, counters, np.zeros(2), by_region)


@functools.lru_cache(64)
def _list_sums(declaration: Declaration) -> tuple[np.ndarray, np.ndarray]:
    wiring, (kinds, labels, outcomes) = wire(declaration), name_counters(declaration)
    columns = wiring.cohort_of * len(kinds) + wiring.compartment_of
    infecting = np.isin(labels, outcomes.infections).repeat(wiring.num_cohorts)
    return np.column_stack([columns, wiring.compartment_of]), np.flatnonzero(infecting)


def empty_totals(declaration: Declaration, times: int, num_strata: int, dtype: type) -> Totals:
    """The arrays for the totals of a state at some times."""
    num_kinds = len(declaration.compartments)
    return Totals(
        np.zeros((times, num_strata, wire(declaration).num_cohorts * num_kinds), dtype),
        np.zeros((times, num_kinds), dtype),
        np.zeros((times, len(declaration.labels)), dtype),
        np.zeros((times, num_strata), dtype),
        *_list_sums(declaration),
    )
