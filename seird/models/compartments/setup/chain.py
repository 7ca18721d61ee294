"""From parameters to the chain that the kernels step."""

import functools
import math
from typing import NamedTuple

import numpy as np

from seird.disease.declaration import Declaration, declare
from seird.disease.rates import Rates, evaluate_rates
from seird.disease.reproduction import weigh_cases
from seird.disease.wiring import NONE, list_infections, wire
from seird.errors import ParameterError
from seird.files.caching import RECENT, cached_by_identity
from seird.models.compartments.engine.state import SOURCE, Chain, Regions, State
from seird.models.compartments.engine.sums import Totals
from seird.models.compartments.setup.mixing import Mixing, Regional, describe_mixing, merge_regions
from seird.models.compartments.setup.people import People
from seird.models.compartments.setup.vocabulary import name_counters

MAX_RATE = 1000  # The time that a step takes grows with the highest rate.
MAX_CELLS = 10**8  # Flows times strata.
# The length of a leap, and of a deterministic substep, in units of 1 / pace.
LEAP, SUBSTEP = 0.25, 0.15
# Where variants, traits or regions make that many cells, both are longer.
_LARGE, _LONG_STRIDE = 4000, 0.5
_EXACT_EFFORT = 2e5  # Cells and routes that the exact events of one leap may visit.


class _Numbers(NamedTuple):
    """What belongs to the person, each by its rows, the region (or 1 for all) and the band."""

    rates: np.ndarray  # By flow.
    weights: np.ndarray  # By entry of `contagious`.
    case_weights: np.ndarray  # By slot.


def count_cells(declaration: Declaration, people: People) -> int:
    """The flows times the strata, with which the time and memory of a run grow."""
    return len(wire(declaration).flows) * math.prod(people.shape)


def _is_large(declaration: Declaration, people: People) -> bool:
    expanded = people.places or declaration.variants or declaration.traits
    return bool(expanded) and count_cells(declaration, people) > _LARGE


def stride_of(declaration: Declaration, people: People, stochastic: bool) -> float:
    """The length of a leap or of a substep, in units of 1 / pace."""
    if _is_large(declaration, people):
        return _LONG_STRIDE
    return LEAP if stochastic else SUBSTEP


@cached_by_identity(RECENT)
def _find_heaviest(declaration: Declaration, rates: Rates) -> list[tuple[int, np.ndarray]]:
    """Each infection's transition, and the highest weight of a case by band."""
    infections = list_infections(declaration)
    return [(at, rates.weights[rows].max(axis=(0, 1, 2, 3))) for at, rows in infections]


def find_pace(declaration: Declaration, rates: Rates, mixing: Mixing) -> float:
    """The highest rate at which anybody leaves a stage, were everybody else contagious."""
    utmost, exit_rates = rates.transitions.copy(), wire(declaration).exit_rates
    factor = max(mixing.transmissibility.tolist())
    contacts = mixing.contacts.max(axis=0) if len(mixing.contacts) > 1 else mixing.contacts[0]
    for at, heaviest in _find_heaviest(declaration, rates):
        utmost[at] *= factor * (contacts @ heaviest)
        if declaration.variants:
            utmost[at] = (utmost[at].T * rates.transmissibility).T[1:].max(axis=0)
    utmost = utmost.reshape(len(utmost), -1)
    exits = exit_rates @ utmost
    if not (pace := float(exits.max())) <= MAX_RATE:
        start, column = np.unravel_index(exits.argmax(), exits.shape)
        at = int((exit_rates[start] * utmost[:, column]).argmax())
        infects = declaration.transitions[at].by
        factors = "`transmissibility`, weights and contacts" if infects else "stages"
        raise ParameterError(
            ("transitions", at, "rate"),
            f"moves people at up to {pace:,.6g} a step, counting {factors}. The limit is "
            f"{MAX_RATE:,}. Rates are per person and step: lower it, or let a step be shorter",
        )
    if not declaration.traits:
        return pace
    # A person may leave their compartment and the value of each trait at once.
    sizes = [len(declaration.compartments), *map(len, declaration.traits.values())]
    peaks = np.maximum.reduceat(exits[:-1].max(axis=1), np.cumsum([0, *sizes[:-1]]))
    return max(pace, float(peaks.sum()))


@cached_by_identity(RECENT)
def _tabulate(declaration: Declaration, rates: Rates) -> _Numbers:
    wiring, places = wire(declaration), rates.transitions.shape[-2:]
    steps = wiring.step_rates @ rates.transitions.reshape(len(rates.transitions), -1)
    flows, weights = steps.reshape(-1, *places).take(wiring.rate_of, axis=0), rates.weights
    if declaration.variants:
        weights = weights * rates.transmissibility[:, np.newaxis, np.newaxis, np.newaxis]
        escape = rates.escape[*wiring.escapes.T]
        flows[len(flows) - len(escape) :] *= escape[:, np.newaxis, np.newaxis]
    cases = weigh_cases(declaration, rates).reshape(len(declaration.compartments), -1, *places)
    return _Numbers(
        flows,
        weights.reshape(-1, *places).take(wiring.weight_of, axis=0),
        cases[wiring.compartment_of, wiring.cohort_of],
    )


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
    flows = wiring.flows
    if len(wiring.escapes):  # Most pairs of variants have none.
        kept = (np.arange(len(flows)) < len(flows) - len(wiring.escapes)) | rates.any(axis=1)
        flows, rates = flows[kept], rates[kept]
    pooled, met = not people.demography.settings, mixing.contacts.swapaxes(1, 2)
    met = np.ones((1, *met.shape[1:])) if pooled else met.copy()
    regions = None
    if people.places or _is_large(declaration, people):
        regions = _describe_regions(mixing, met, flows, len(wiring.alive), people)
    return Chain(
        flows=flows,
        rates=rates,
        contagious=wiring.contagious,
        weights=weights if regions else mixing.transmissibility[0] * weights,
        contacts=met[0],
        pooled=pooled,
        alive=wiring.alive,
        case_weights=case_weights,
        cases=_list_cases(declaration),
        pace=max(find_pace(declaration, each, mixing) for each in all_rates),
        stride=stride_of(declaration, people, params.stochastic),
        regions=regions,
    )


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


def empty_totals(declaration: Declaration, num_strata: int, dtype: type) -> Totals:
    """The arrays for the totals of a state."""
    num_kinds = len(declaration.compartments)
    return Totals(
        np.zeros((num_strata, wire(declaration).num_cohorts * num_kinds), dtype),
        np.zeros(num_kinds, dtype),
        np.zeros(len(declaration.labels), dtype),
        np.zeros(num_strata, dtype),
        *_list_sums(declaration),
    )
