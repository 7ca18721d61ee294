"""The reproduction numbers R0 and Rt on a network."""

import operator
from collections.abc import Collection
from typing import Any

import numpy as np

from seird.files.caching import cached_by_identity
from seird.models.network.engine.driver import FACTORS, Engine, new_system
from seird.models.network.engine.infectious_period import FEW_POINTS, MANY_POINTS, lattice
from seird.models.network.engine.infectiousness import DRIFT, Degrees, sample_hazards, weigh_sources
from seird.models.network.engine.packing import Values, effective, highest, is_matrix
from seird.models.network.engine.quantities import GRAPHS, NATURAL_HISTORY_KEYS
from seird.models.network.setup.keys import DYNAMICS
from seird.models.on_graph.second_generation import (
    STRANGERS,
    Pairs,
    sample_pairs,
    second_generation,
)
from seird.space.graphs.graph import Graph

FEWEST_HISTORIES = 2**17  # With fewer pairs than this, each gets several case histories.
SLOWEST_ISOLATION = 1e-3  # A smaller change in the rate of isolation hardly moves Rt.

_SAMPLED = (*DYNAMICS, "local_divisor")
_natural_history = operator.itemgetter(*NATURAL_HISTORY_KEYS, "transition_mode")


def reproduction_number(values: Values) -> float:
    """Estimate R0 from a fixed sample of cases, contacts and case histories."""
    factor, size = values["transmissibility"], len(values["G"])
    if not factor or size < 2:
        return 0.0
    weights, samples = _sample(*map(values.get, _SAMPLED))
    chances = [(pairs, -np.expm1(hazards * -factor).mean(axis=2)) for pairs, hazards in samples]
    return second_generation(weights, chances)


@cached_by_identity(2)
def _sample(*sampled: Any) -> tuple[np.ndarray, list[tuple[Pairs, np.ndarray]]]:
    """Sample cases and contacts, at a `transmissibility` of 1.

    Returns for how many nodes each case stands, and the neighbours and any strangers. With these
    come the hazards towards the case and away from it, by pair and repeat.
    """
    values = dict(zip(_SAMPLED, sampled, strict=True))
    indptr, indices = _all_edges(*(effective(values, name) for name in GRAPHS))
    size, strangers = len(indptr) - 1, 0
    if highest(values["p"]) > 0:
        strangers = max(STRANGERS, min(size, FEWEST_HISTORIES // size))
    weights, samples = sample_pairs(
        indptr, indices, _importance(values, np.diff(indptr)), strangers
    )
    system = new_system(values, np.zeros(0, np.uint8))

    def hazards_of(pairs: np.ndarray, local: bool) -> np.ndarray:
        hazards = np.empty((2, len(pairs), max(1, FEWEST_HISTORIES // max(len(pairs), 1))))
        sample_hazards(system, _degrees(values), lattice(MANY_POINTS), pairs, local, hazards)
        return hazards

    return weights, [(each, hazards_of(each.nodes, each is samples[0])) for each in samples]


def _all_edges(free: Graph, isolated: Graph) -> tuple[np.ndarray, np.ndarray]:
    return (free if isolated.indices is free.indices else _union(free, isolated)).neighbours()


@cached_by_identity(1)
def _union(free: Graph, isolated: Graph) -> Graph:
    one = np.concatenate([free.rows(), isolated.rows()])
    other = np.concatenate([free.indices, isolated.indices])
    return Graph.from_edges(free.labels, one[one < other], other[one < other])


def _importance(values: Values, degrees: np.ndarray) -> np.ndarray:
    """Roughly how much each node adds to R0, for importance sampling. It biases nothing."""
    beta = effective(values, "beta_local")
    return (degrees + 1.0) * values["alpha"] * (1.0 if is_matrix(beta) else beta)


def _degrees(values: Values) -> Degrees:
    return values["G"].degrees, effective(values, "G_Q").degrees


def case_time(tally: Any) -> Any:
    """The weighted infectious person-time up to a tally, or up to each of some."""
    return tally["person_time"] + tally["infectiousness"] * (tally["time"] - tally["accrued"])


@cached_by_identity(1)
def _first_durations(*natural_history: Any) -> list[np.ndarray]:
    """A list that keeps for how long a case is each source, once a run has worked that out.

    Without tracing, runs with one natural history agree in it, whatever their seed and `beta`.
    """
    return []


class Transmissions:
    """The two running totals whose rates give `Rt`. Their state is in the engine's tally."""

    def __init__(self, engine: Engine) -> None:
        # This needs no clocks. Nor `tally.traced`, which they fill, as nobody starts positive.
        self._engine, self._tally = engine, engine.arrays.tally[0]
        known = _first_durations(*_natural_history(engine.values))
        self._choose_draws()
        if known:
            self._tally["duration"] = known[0]
        self._weigh(new_durations=not known or self.follows_tracing, new_rates=True)
        known[:] = [] if self.follows_tracing else [self._tally["duration"].copy()]

    def totals(self) -> tuple[float, float]:
        """The infections by other nodes so far, and the weighted infectious person-time."""
        return float(self._tally["transmissions"]), float(case_time(self._tally))

    def follow_change(self, names: Collection[str]) -> None:
        """Weigh the sources again after a change of these parameters."""
        if new_durations := any(name not in (*FACTORS, "settings") for name in names):
            self._choose_draws()
        self._weigh(new_durations, new_rates=True)

    def follow_tracing(self) -> None:
        """Weigh the sources again if tracing has drifted.

        The more neighbours are positive, the sooner a case is isolated.
        """
        if self.follows_tracing:
            self._weigh(new_durations=False, new_rates=False)

    def follow_isolation(self, rates: np.ndarray) -> None:
        """Weigh the sources again if the health service's rates of isolation have drifted."""
        system = self._engine.arrays
        noted = system.tally["isolating"][0]
        if (abs(rates - noted) > DRIFT * noted + SLOWEST_ISOLATION).any():
            noted[:] = rates
            weigh_sources(system, _degrees(self._engine.values), lattice(FEW_POINTS), True, True)

    def _choose_draws(self) -> None:
        self.follows_tracing = bool(self._engine.arrays.options["tracing"][0])
        uneven = np.ndarray in map(type, _natural_history(self._engine.values))
        self._draws = lattice(MANY_POINTS if uneven else FEW_POINTS)

    def _weigh(self, new_durations: bool, new_rates: bool) -> None:
        values, system = self._engine.values, self._engine.arrays
        weigh_sources(system, _degrees(values), self._draws, new_durations, new_rates)
