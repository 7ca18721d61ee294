"""From parameters to the chain that the kernels step."""

import numpy as np

from seird.ages.demography import Demography
from seird.disease.declaration import Declaration
from seird.disease.rates import Rates
from seird.disease.wiring import Wiring, wire
from seird.errors import ParameterError
from seird.models.compartments.engine.state import Chain, State, Totals
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.setup.vocabulary import name_counters

MAX_RATE = 1000  # The time that a step takes grows with the highest rate.


def find_pace(
    params: CompartmentParameters, wiring: Wiring, rates: Rates, contacts: np.ndarray
) -> float:
    """The highest rate at which anybody leaves a stage, were everybody else contagious."""
    utmost = rates.transitions.copy()
    for at, rows in wiring.infections:
        utmost[at] *= params.transmissibility * (contacts @ rates.weights[rows].max(axis=0))
    exits = wiring.exit_rates @ utmost
    if not (pace := float(exits.max())) <= MAX_RATE:
        start, band = np.unravel_index(exits.argmax(), exits.shape)
        at = int((wiring.exit_rates[start] * utmost[:, band]).argmax())
        factors = (
            "`transmissibility`, weights and contacts" if params.transitions[at].by else "stages"
        )
        raise ParameterError(
            ("transitions", at, "rate"),
            f"moves people at up to {pace:,.6g} a step, counting {factors}. The limit is "
            f"{MAX_RATE:,}. Rates are per person and step: lower it, or let a step be shorter",
        )
    return pace


def build_chain(
    params: CompartmentParameters,
    wiring: Wiring,
    demography: Demography,
    rates: Rates,
    case_weights: np.ndarray,
) -> Chain:
    """`case_weights` are by compartment and band. They serve only Rt, and may be zeros."""
    contacts, pooled = demography.contacts(params.settings), not demography.settings
    return Chain(
        flows=wiring.flows,
        rates=wiring.flow_rates @ rates.transitions,
        contagious=wiring.contagious,
        weights=params.transmissibility * rates.weights[wiring.weight_of],
        contacts=np.ones(contacts.shape) if pooled else contacts.T.copy(),
        pooled=pooled,
        alive=wiring.alive,
        case_weights=case_weights[wiring.compartment_of],
        pace=find_pace(params, wiring, rates, contacts),
    )


def start_state(declaration: Declaration, people: np.ndarray) -> State:
    """Everybody is at the start of their stay."""
    wiring, num_bands = wire(declaration), people.shape[1]
    slots = np.zeros((len(wiring.alive), num_bands))
    slots[wiring.entrances] = people
    return State(slots, np.zeros((len(name_counters(declaration).labels), num_bands)), np.zeros(2))


def empty_totals(declaration: Declaration, num_bands: int, dtype: type) -> Totals:
    kinds, labels, outcomes = name_counters(declaration)
    return Totals(
        by_band=np.zeros((num_bands, len(kinds)), dtype),
        by_compartment=np.zeros(len(kinds), dtype),
        counts=np.zeros(len(labels), dtype),
        infections=np.zeros(num_bands, dtype),
        compartment_of=wire(declaration).compartment_of,
        infecting=np.array([labels.index(label) for label in outcomes.infections], np.int64),
    )
