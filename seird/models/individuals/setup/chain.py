"""From parameters to the tables of the Markov chain, as the kernels read them."""

import functools

import numpy as np

from seird.disease.declaration import Declaration, declare
from seird.disease.rates import Rates, evaluate_rates
from seird.disease.reproduction import weigh_cases
from seird.disease.tables import tabulate_cases, tabulate_flows
from seird.disease.wiring import NONE, list_infections, wire
from seird.errors import ParameterError
from seird.files.caching import cached_by_identity
from seird.models.declared.vocabulary import name_counters
from seird.models.individuals.engine.driver import Dynamics
from seird.models.individuals.engine.system import DISEASE, SLOT, TRAITS, Chain
from seird.models.individuals.parameters import IndividualParameters
from seird.models.individuals.setup.population import Population
from seird.models.on_graph.edges import NO_SETTINGS
from seird.space.graphs.layers import HOME

# The keys that `describe_dynamics` reads, and that a run may change.
DYNAMIC_KEYS = ("parameters", "variants", "G", "settings", "isolation_contacts")
MAX_CELLS = 3 * 10**7  # Rate classes times flows, or times slots and channels.
MAX_RATE = 1000  # People who went round a loop of states much faster would never let a run end.


def describe_dynamics(params: IndividualParameters, people: Population) -> Dynamics:
    """What the engine needs of these parameters."""
    shares = {HOME: 1.0} if params.isolation_contacts is None else params.isolation_contacts
    settings = (*people.networks.settings, *NO_SETTINGS)
    kept = tuple(shares.get(name, 0.0) if isinstance(shares, dict) else shares for name in settings)
    return Dynamics(*build_chain(params, people), people.graph(params), kept)


def build_chain(params: IndividualParameters, people: Population) -> tuple[Chain, np.ndarray]:
    """The chain, and each person's rate class. It meets every fault of the disease's numbers."""
    declaration, (strata, classes) = declare(params), people.rate_classes(params)
    wiring, num_classes = wire(declaration), len(strata.regions) * len(strata.demography.edges)
    channels = len(list_infections(declaration)) * len(wiring.slots.variants)
    if (cells := num_classes * max(len(wiring.flows), len(wiring.alive) * channels)) > MAX_CELLS:
        raise ParameterError(
            "parameters",
            f"the ages and groups that differ, times the ways between states, make {cells:,} "
            f"rates, and the limit is {MAX_CELLS:,}. Take fewer of these, or fewer variants, "
            "values or stages",
        )
    return _tabulate(declaration, evaluate_rates(params, strata)), classes


def list_outside_community(declaration: Declaration) -> set[str]:
    """Where nobody is tested or isolated: the dead, and those in hospital who infect nobody."""
    return {*declaration.dead, *({*declaration.hospital} - {*declaration.contagious})}


@functools.lru_cache(16)
def describe_slots(declaration: Declaration) -> np.ndarray:
    """A record of `SLOT` for each slot."""
    wiring, outside = wire(declaration), list_outside_community(declaration)
    slots = np.zeros(len(wiring.alive), SLOT)
    slots["kind"] = wiring.compartment_of
    slots["variant"], slots["profile"] = np.divmod(wiring.cohort_of, len(declaration.profiles))
    slots["strain"] = np.maximum(slots["variant"] - 1, 0)
    slots["in_community"] = ~np.isin(declaration.compartments, list(outside))[slots["kind"]]
    return slots


@functools.lru_cache(16)
def _list_exits(declaration: Declaration) -> tuple[np.ndarray, np.ndarray]:
    """The flows without an infector, in the order of their clocks, and each one's clock."""
    wiring = wire(declaration)
    sources, targets, channels, _ = wiring.flows.T
    exits, slots = np.flatnonzero(channels == NONE), wiring.slots.all
    of_trait = [slots[sources[flow]].stage == slots[targets[flow]].stage for flow in exits]
    clocks = 2 * sources[exits] + np.where(of_trait, TRAITS, DISEASE)
    order = np.argsort(clocks, kind="stable")
    return exits[order], clocks[order]


def _by_class(table: np.ndarray) -> np.ndarray:
    """A table of (row, set of groups, band) as (class, row)."""
    return np.ascontiguousarray(table.reshape(len(table), table.shape[1] * table.shape[2]).T)


@cached_by_identity(4)
def _tabulate(declaration: Declaration, rates: Rates) -> Chain:
    wiring, slots = wire(declaration), describe_slots(declaration)
    _check_pace(declaration, rates)
    sources, targets, channels, counters = wiring.flows.T
    flow_rates, shed = map(_by_class, tabulate_flows(declaration, rates))
    shape, everybody = (len(flow_rates), len(slots)), np.arange(len(flow_rates))[:, np.newaxis]
    num_infections, num_strains = len(list_infections(declaration)), len(wiring.slots.variants)

    exits, clocks = _list_exits(declaration)
    leaving = np.zeros((shape[0], 2 * len(slots)))
    np.add.at(leaving, (everybody, clocks), flow_rates[:, exits])

    caught = np.flatnonzero(channels != NONE)
    ways = sources[caught], *np.divmod(channels[caught], num_strains)[::-1]
    risks = np.zeros((*shape, num_strains, num_infections))
    # An escape beside a declared infection of the recovered leads the same way, so they add up.
    np.add.at(risks, (everybody, *ways), flow_rates[:, caught])
    infections = np.zeros(risks.shape[1:], np.int64)
    infections[ways] = caught

    weights = np.zeros((*shape, num_infections))
    weights[:, wiring.contagious[:, 0], wiring.contagious[:, 1] // num_strains] = shed

    _, labels, outcomes = name_counters(declaration)
    return Chain(
        slots=slots,
        sheds=weights.any(axis=(0, 2)).astype(np.int64) << slots["strain"],
        open_to=risks.any(axis=(0, 3)) @ (1 << np.arange(num_strains)),
        targets=targets.copy(),
        labels=counters // wiring.num_cohorts,  # Rounding down keeps `NONE`.
        infects=np.isin(labels, outcomes.infections),
        exits=exits,
        first_exit=np.searchsorted(clocks, np.arange(2 * len(slots) + 1)),
        exit_rates=np.ascontiguousarray(flow_rates[:, exits]),
        leaving=leaving,
        infections=infections,
        risks=risks,
        weights=weights.reshape(shape[0] * shape[1], num_infections),
        case_weights=_by_class(tabulate_cases(declaration, weigh_cases(declaration, rates))),
    )


def _check_pace(declaration: Declaration, rates: Rates) -> None:
    for source, _, at, infects in declaration.all_arrows:
        pace = rates.transitions[at].max() * declaration.stages.get(str(source), 1)
        if not infects and pace > MAX_RATE:
            raise ParameterError(
                ("transitions", at, "rate"),
                f"moves people at up to {pace:,.6g} a step, counting stages. The limit is "
                f"{MAX_RATE:,}. Rates are per person and step: lower it, or let a step be shorter",
            )
