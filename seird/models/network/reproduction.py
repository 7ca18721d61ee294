"""The reproduction numbers R0 and Rt on a network.

R0 is the mean number of people infected by a case of the second generation, whom a random case
infected. With P(j, i) the chance that j infects i while it is infectious, that is the sum of P(j,
i) P(i, k) over all j, i and k other than j, divided by the sum of P(j, i). The sums go over a
sample of cases i and of their contacts, which on a small graph is all of them.
"""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from seird.files.caching import cached_by_identity
from seird.kernels.random import generator
from seird.models.network.engine.driver import FACTORS, Engine, new_system
from seird.models.network.engine.infectious_period import FEW_POINTS, MANY_POINTS, lattice
from seird.models.network.engine.infectiousness import DRIFT, Degrees, sample_hazards, weigh_sources
from seird.models.network.engine.packing import Values, effective, highest, is_matrix
from seird.models.network.engine.quantities import GRAPHS, NATURAL_HISTORY_KEYS
from seird.space.graphs.graph import Graph

MOST_PAIRS = 2**18
FEWEST_HISTORIES = 2**17  # With fewer pairs than this, each gets several case histories.
NEIGHBOURS, STRANGERS = 16, 8  # Of a case, the sample has at least these.
SLOWEST_ISOLATION = 1e-3  # A smaller change in the rate of isolation hardly moves Rt.


class ContactSample(NamedTuple):
    """A sample of the cases' neighbours, or of their strangers."""

    case: np.ndarray  # For each pair, its case's place in the sample.
    hazards: np.ndarray  # Towards the case and away from it, by pair and repeat.
    per_contact: np.ndarray  # For each case: how many contacts one in the sample stands for,
    per_two: np.ndarray  # and how many couples of them one couple stands for.


def reproduction_number(values: Values) -> float:
    """Estimate R0 from a fixed sample of cases, contacts and case histories."""
    factor, size = values["transmissibility"], len(values["G"])
    if not factor or size < 2:
        return 0.0
    others = {name: value for name, value in values.items() if name != "transmissibility"}
    weights, samples = _sample(" ".join(others), *others.values())
    caught, passed, chains = np.zeros((3, len(weights)))
    for case, hazards, per_contact, per_two in samples:
        inward, outward = -np.expm1(hazards * -factor).mean(axis=2)
        ins, outs, returns = (
            np.bincount(case, chances, len(weights))
            for chances in (inward, outward, inward * outward)
        )
        chains += per_two * (ins * outs - returns) + per_contact * (caught * outs + passed * ins)
        caught += per_contact * ins
        passed += per_contact * outs
    first = (weights * caught).sum()
    return float((weights * chains).sum() / first) if first else 0.0


@cached_by_identity(2)
def _sample(names: str, *others: Any) -> tuple[np.ndarray, list[ContactSample]]:
    """Sample cases and contacts, at a `transmissibility` of 1.

    Returns for how many nodes each case stands, and the samples of neighbours and of any strangers.
    """
    values = dict(zip(names.split(), others, strict=True))
    indptr, indices = _all_edges(*(effective(values, name) for name in GRAPHS))
    size, degrees, random = len(indptr) - 1, np.diff(indptr), generator(0)
    strangers = 0
    if highest(values["p"]) > 0:
        strangers = max(STRANGERS, min(size, FEWEST_HISTORIES // size))
    taken = degrees
    if len(indices) > MOST_PAIRS:
        share = MOST_PAIRS / 2 / len(indices)
        taken = np.minimum(degrees, np.maximum(NEIGHBOURS, (share * degrees).astype(int)))
    cases, weights = _pick_cases(_importance(values, degrees), taken + strangers)
    degrees, taken = degrees[cases], taken[cases]
    system = new_system(values, np.zeros(0, np.uint8))

    def contacts(
        local: bool, case: np.ndarray, other: np.ndarray, among: np.ndarray
    ) -> ContactSample:
        hazards = np.empty((2, len(case), max(1, FEWEST_HISTORIES // max(len(case), 1))))
        pairs = np.column_stack([cases[case], other]).astype(np.int64)
        sample_hazards(system, _degrees(values), lattice(MANY_POINTS), pairs, local, hazards)
        count = np.bincount(case, minlength=len(cases))
        per_contact = among / np.maximum(count, 1)
        return ContactSample(
            case, hazards, per_contact, per_contact * (among - 1) / np.maximum(count - 1, 1)
        )

    case = np.repeat(np.arange(len(cases)), taken)
    turn = np.arange(len(case)) - (np.cumsum(taken) - taken)[case]
    edges = (turn * degrees[case] + random.integers(np.maximum(degrees, 1))[case]) // taken[case]
    samples = [contacts(True, case, indices[indptr[cases][case] + edges], degrees)]
    if strangers:  # With the same offsets for all, every node is a stranger equally often.
        others = ((cases[:, None] + random.integers(1, size, strangers)) % size).ravel()
        samples.append(
            contacts(False, np.arange(len(others)) // strangers, others, size - 1 - degrees)
        )
    return weights, samples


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


def _pick_cases(importance: np.ndarray, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A systematic sample in order of importance, and one over each one's chance to be in it."""
    if pairs.sum() <= MOST_PAIRS:
        return np.arange(len(pairs)), np.ones(len(pairs))
    order = np.argsort(importance, kind="stable")
    shares = 1 + importance[order] / (importance.mean() or 1)
    chances = np.minimum(
        1, shares * MOST_PAIRS / (shares * np.minimum(pairs[order], NEIGHBOURS + STRANGERS)).sum()
    )
    picked = np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0) > 0
    return order[picked], 1 / chances[picked]


def _degrees(values: Values) -> Degrees:
    return values["G"].degrees, effective(values, "G_Q").degrees


class Transmissions:
    """The two running totals whose rates give `Rt`. Their state is in the engine's tally."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._totals = engine.system.tally.view(float)[:5]
        self._weigh(new_durations=True, new_rates=True)

    def totals(self) -> tuple[float, float]:
        """The infections by other nodes so far, and the weighted infectious person-time."""
        time, transmissions, person_time, accrued, infectiousness = self._totals.tolist()
        return transmissions, person_time + infectiousness * (time - accrued)

    def follow_change(self, names: Collection[str]) -> None:
        """Weigh the sources again after a change of these parameters."""
        self._weigh(
            new_durations=any(name not in (*FACTORS, "settings") for name in names), new_rates=True
        )

    def follow_tracing(self) -> None:
        """Weigh the sources again if tracing has drifted.

        The more neighbours are positive, the sooner a case is isolated.
        """
        if self._tracing:
            self._weigh(new_durations=False, new_rates=False)

    def follow_isolation(self, rates: np.ndarray) -> None:
        """Weigh the sources again if the health service's rates of isolation have drifted."""
        system = self._engine.system
        noted = system.tally["isolating"][0]
        if (abs(rates - noted) > DRIFT * noted + SLOWEST_ISOLATION).any():
            noted[:] = rates
            weigh_sources(system, _degrees(self._engine.values), lattice(FEW_POINTS), True, True)

    def _weigh(self, new_durations: bool, new_rates: bool) -> None:
        values, system = self._engine.values, self._engine.system
        if new_durations:
            self._tracing = bool(system.options["tracing"][0])
            uneven = np.ndarray in map(type, map(values.get, NATURAL_HISTORY_KEYS))
            self._draws = lattice(MANY_POINTS if uneven else FEW_POINTS)
        weigh_sources(system, _degrees(values), self._draws, new_durations, new_rates)
