"""Who is simulated and in which groups, and what that takes.

A stratum of the census is one of the people's, with a profile of traits. The profile counts most.
"""

import math

import numpy as np

from seird.disease.declaration import Declaration, declare
from seird.disease.wiring import wire
from seird.files.caching import cached_by_identity
from seird.models.individuals.engine.driver import BYTES_PER_NODE
from seird.models.individuals.layout import stores_kinds
from seird.models.individuals.parameters import IndividualParameters
from seird.models.individuals.setup.initial import count_first_cases
from seird.models.individuals.setup.population import Population
from seird.models.on_graph.population_summary import census_facts, name_place
from seird.models.on_graph.testing import service
from seird.models.people import Census
from seird.models.protocol import Needs
from seird.space.graphs.sizes import bytes_per_edge, estimated_size, size_key
from seird.space.graphs.specs import lists_people, origin
from seird.space.graphs.towns.town import Town

USUAL_BANDS = 9
SECONDS_PER_NODE, SECONDS_PER_EDGE, SECONDS_PER_STEP = 1e-6, 2e-7, 2e-5


def take_census(params: IndividualParameters) -> Census:
    """The people, their groups and values, and the facts for `seird check`."""
    declaration, people = declare(params), Population.of(params)
    cases, num_strata = (
        count_first_cases(params, people),
        len(declaration.profiles) * people.strata.number,
    )
    facts = params.list_facts() | census_facts(people)
    if sizes := list(map(len, people.schools.values())):
        facts["Schools"] = f"{len(sizes):,}, of {np.mean(sizes):,.0f} people with their teachers"
    return Census(
        people=len(people) - sum(cases.get(name, 0) for name in declaration.dead),
        size=len(people),
        place=name_place(people),
        facts=facts,
        num_strata=num_strata,
        groups=_list_groups(declaration, people),
        age_bands=people.ages.labels,
        traits=declaration.traits,
        region_of=np.zeros(num_strata, np.intp),
    )


@cached_by_identity(2)
def _list_groups(declaration: Declaration, people: Population) -> dict[str, np.ndarray]:
    shape = (*map(len, declaration.traits.values()), people.strata.number)
    strata = np.arange(math.prod(shape)).reshape(shape)
    groups = {name: strata[..., list(own)].ravel() for name, own in people.strata.of_group.items()}
    for axis, values in enumerate(declaration.traits.values()):
        groups |= {name: strata.take(at, axis).ravel() for at, name in enumerate(values)}
    return groups


def estimate_needs(params: IndividualParameters, num_steps: int) -> Needs:
    """About the memory, disk and time that a run takes, before anything is generated."""
    declaration, (nodes, edges) = declare(params), estimated_size(params.G)
    bands, groups = USUAL_BANDS if lists_people(params.G) else 1, len(params.node_groups or ())
    schools = nodes / 5 / town.school_size if isinstance(town := origin(params.G), Town) else 0
    strata = len(declaration.profiles) * bands * (1 + groups + schools)
    per_node = (
        BYTES_PER_NODE
        + 70
        + 100 * params.store_infections
        + service.BYTES_PER_NODE * params.has_service
    )
    memory = (
        nodes * per_node
        + edges * sum(bytes_per_edge(params.G))
        + 32 * strata * len(declaration.labels)
    )
    disk = 8 * len(params.compartments) * (bands * (wire(declaration).num_cohorts + 1) + groups)
    seconds = SECONDS_PER_NODE * nodes + SECONDS_PER_EDGE * edges + SECONDS_PER_STEP * num_steps
    return Needs(memory, disk + nodes * stores_kinds(params), size_key("G", params.G), seconds)
