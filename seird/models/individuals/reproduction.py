"""R0 of a declared disease on a graph, with everybody in the first compartment and profile.

The time for which a case is contagious has a phase-type distribution. So its chance to infect a
neighbour follows from a linear system, without any simulation.
"""

from typing import NamedTuple

import numpy as np

from seird.disease.declaration import Declaration, declare
from seird.disease.reproduction import LEAK, infections_behind_r0
from seird.disease.wiring import list_infections, wire
from seird.files.caching import cached_by_identity
from seird.kernels.jit import kernel
from seird.models.individuals.engine.system import DISEASE, Chain
from seird.models.individuals.parameters import IndividualParameters
from seird.models.individuals.setup.chain import build_chain
from seird.models.individuals.setup.population import Population
from seird.models.on_graph.edges import (
    Contacts,
    Layers,
    find_edges,
    pack_contacts,
    pack_layers,
    weight_of,
)
from seird.models.on_graph.second_generation import Pairs, sample_pairs, second_generation
from seird.space.graphs.graph import Graph

MOST_WEIGHTS = 4096  # If more differ, they are rounded to `BINARY_DIGITS`, which evens out.
BINARY_DIGITS = 8
NUMBERS_AT_ONCE = 2**22


class CaseChain(NamedTuple):
    """The chain of a case among the stages of the carriers, for each rate class."""

    leaving: np.ndarray  # (class, stage, stage): minus its generator
    starts: np.ndarray  # (class, stage): the chance to start there
    weights: np.ndarray  # (class, stage, infection)
    risks: np.ndarray  # (class, infection): of the susceptible


class ContactSample(NamedTuple):
    """A sample of cases and their neighbours, and the different sorts of contact among them."""

    case_weights: np.ndarray
    pairs: Pairs
    sort_of: np.ndarray  # (towards the case or away from it, pair)
    weights: np.ndarray  # (sort): of all edges between the two
    infectors: np.ndarray  # (sort): their rate class
    infectees: np.ndarray


def reproduction_number(params: IndividualParameters, variant: str | None = None) -> float:
    """R0 of a variant, by default the first."""
    people, strain = Population.of(params), list(params.variants).index(variant) if variant else 0
    chain, classes = build_chain(params, people)
    case = _follow_case(declare(params), chain, strain, *params.list_occupied())
    if case is None or not params.transmissibility:
        return 0.0
    sample = _sample_contacts(people.graph(params), classes)
    chances = _chances_to_infect(case, sample, params.transmissibility)
    return second_generation(sample.case_weights, [(sample.pairs, chances[sample.sort_of])])


@cached_by_identity(4)
def _follow_case(
    declaration: Declaration, chain: Chain, strain: int, *first_cases: str
) -> CaseChain | None:
    """None if no infection leads to a case."""
    if not (arrows := infections_behind_r0(declaration, *first_cases)):
        return None
    slots, transitions = wire(declaration).slots, [at for at, _ in list_infections(declaration)]
    stages = [
        slots.number[slots.moved(slots.all[0], stage, slots.variants[strain])]
        for stage in slots.stages(*declaration.carriers)
    ]
    leaving = np.zeros((len(chain.risks), len(stages), len(stages))) + LEAK * np.eye(len(stages))
    for row, slot in enumerate(stages):
        for at in range(*chain.first_exit[2 * slot + DISEASE :][:2]):
            # In proportion too, or rounding would lose the leak beside a high rate.
            leaving[:, row, row] += chain.exit_rates[:, at] * (1 + 1e-15)
            if (target := chain.targets[chain.exits[at]]) in stages:
                leaving[:, row, stages.index(target)] -= chain.exit_rates[:, at]
    infections = np.array([transitions.index(arrow.transition) for arrow in arrows])
    entries = np.equal.outer(chain.targets[chain.infections[0, strain, infections]], stages) * 1.0
    weights = chain.weights.reshape(*chain.risks.shape[:2], -1)[:, stages][..., infections]
    risks = chain.risks[:, 0, strain, infections]
    shares = _share_infections(risks[:, np.newaxis] * (entries @ np.linalg.solve(leaving, weights)))
    return CaseChain(leaving, shares @ entries, weights, risks)


def _share_infections(offspring: np.ndarray) -> np.ndarray:
    """By class, each infection's share of the cases: the next-generation matrix's eigenvector.

    `offspring` has, for a case of each infection, the cases of each that it causes.
    """
    values, vectors = np.linalg.eig(offspring.swapaxes(1, 2))
    shares = np.abs(vectors[np.arange(len(values)), :, values.real.argmax(axis=1)])
    return shares / shares.sum(axis=1, keepdims=True)


def _chances_to_infect(case: CaseChain, sample: ContactSample, factor: float) -> np.ndarray:
    """For each sort of contact, the chance that infection comes before the case is over."""
    chances, size = np.empty(len(sample.weights)), case.leaving.shape[1]
    step = max(1, NUMBERS_AT_ONCE // size**2)
    for part in (slice(start, start + step) for start in range(0, len(chances), step)):
        infectors, infectees = sample.infectors[part], sample.infectees[part]
        rates = case.weights[infectors] @ case.risks[infectees, :, np.newaxis]
        rates *= factor * sample.weights[part, np.newaxis, np.newaxis]
        by_stage = np.linalg.solve(case.leaving[infectors] + rates * np.eye(size), rates)
        chances[part] = (case.starts[infectors] * by_stage[..., 0]).sum(axis=1)
    return chances


@cached_by_identity(2)
def _sample_contacts(graph: Graph, classes: np.ndarray) -> ContactSample:
    indptr, indices = graph.neighbours()
    case_weights, (pairs,) = sample_pairs(indptr, indices, np.diff(indptr) + 1.0)
    _weigh_pairs(
        pack_contacts(graph), pack_layers(graph), pairs.nodes, totals := np.zeros(len(pairs.nodes))
    )
    weights, weight_of_pair = np.unique(totals, return_inverse=True)
    if len(weights) > MOST_WEIGHTS:
        fractions, exponents = np.frexp(totals)
        rounded = np.ldexp(np.rint(np.ldexp(fractions, BINARY_DIGITS)), exponents - BINARY_DIGITS)
        weights, weight_of_pair = np.unique(rounded, return_inverse=True)
    ends, size = classes[pairs.nodes].T, int(classes.max()) + 1
    shape = (max(len(weights), 1), size, size)
    keys = np.ravel_multi_index((np.array([weight_of_pair] * 2), ends[::-1], ends), shape)
    sorts, sort_of = np.unique(keys, return_inverse=True)
    at, infectors, infectees = np.unravel_index(sorts, shape)
    return ContactSample(
        case_weights, pairs, sort_of.reshape(keys.shape), weights[at], infectors, infectees
    )


@kernel
def _weigh_pairs(contacts: Contacts, layers: Layers, pairs: np.ndarray, totals: np.ndarray) -> None:
    for at in range(len(pairs)):
        first, end = find_edges(contacts, pairs[at, 0], pairs[at, 1])
        for edge in range(first, end):
            totals[at] += weight_of(contacts, layers, edge)
