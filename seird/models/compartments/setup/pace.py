"""How fast a chain can go, which decides into how many leaps or substeps a step is cut."""

import numpy as np

from seird.disease.declaration import Declaration
from seird.disease.rates import Rates
from seird.disease.wiring import list_infections, wire
from seird.errors import ParameterError
from seird.models.compartments.setup.mixing import Mixing

MAX_RATE = 1000  # The time that a step takes grows with the highest rate.


def _find_utmost(
    declaration: Declaration,
    rates: Rates,
    weights: np.ndarray,
    factors: np.ndarray,
    contacts: np.ndarray,
) -> np.ndarray:
    """The rates of the transitions, were everybody else as contagious as anybody can be."""
    infections, utmost = list_infections(declaration), rates.transitions
    width = max(utmost.shape[3], len(factors), len(contacts), rates.transmissibility.shape[1])
    utmost = utmost.repeat(width // utmost.shape[3], axis=3)
    for at, rows in infections:
        heaviest = weights[rows].max(axis=(0, 1, 2))[..., np.newaxis]
        utmost[at] *= factors[:, np.newaxis] * (contacts @ heaviest)[..., 0]
        if declaration.variants:
            by_variant = rates.transmissibility[1:, np.newaxis, :, np.newaxis]
            utmost[at] = (utmost[at, 1:] * by_variant).max(axis=0)
    return utmost


def _highest_exits(declaration: Declaration, utmost: np.ndarray) -> np.ndarray:
    """By column. A person may leave their compartment and the value of each trait at once."""
    exits = wire(declaration).exit_rates @ utmost.reshape(len(utmost), -1)
    exits = exits.reshape(len(exits), -1, *utmost.shape[3:]).max(axis=(1, 3))
    if not declaration.traits:
        return exits.max(axis=0)
    sizes = [len(declaration.compartments), *map(len, declaration.traits.values())]
    peaks = np.maximum.reduceat(exits[:-1], np.cumsum([0, *sizes[:-1]]))
    return np.maximum(peaks.sum(axis=0), exits[-1])


def find_paces(
    declaration: Declaration, rates: Rates, transmissibility: np.ndarray, contacts: np.ndarray
) -> np.ndarray:
    """For each column, the highest rate at which anybody leaves a stage."""
    utmost = _find_utmost(declaration, rates, rates.weights, transmissibility, contacts)
    return _highest_exits(declaration, utmost)


def find_pace(declaration: Declaration, rates: Rates, mixing: Mixing) -> float:
    """The same among regions, where anybody may meet anybody. Raises if it is too high."""
    highest = (rates.weights, 3), (mixing.transmissibility, 0), (mixing.contacts, 0)
    tables = (t.max(axis, keepdims=True) if t.shape[axis] > 1 else t for t, axis in highest)
    utmost = _find_utmost(declaration, rates, *tables)
    if (pace := max(_highest_exits(declaration, utmost).tolist())) <= MAX_RATE:
        return pace
    utmost, exit_rates = utmost.reshape(len(utmost), -1), wire(declaration).exit_rates
    start, cell = divmod(int((exit_rates @ utmost).argmax()), utmost.shape[1])
    at = int((exit_rates[start] * utmost[:, cell]).argmax())
    infects = declaration.transitions[at].by
    factors = "`transmissibility`, weights and contacts" if infects else "stages"
    raise ParameterError(
        ("transitions", at, "rate"),
        f"moves people at up to {pace:,.6g} a step, counting {factors}. The limit is "
        f"{MAX_RATE:,}. Rates are per person and step: lower it, or let a step be shorter",
    )
