"""The checks of a config that need its declaration and its people."""

from seird.disease.declaration import Declaration, check_known, declare
from seird.disease.stratified import GROUP
from seird.errors import ParameterError
from seird.models.individuals.parameters import TOWN_KEYS, IndividualParameters
from seird.models.individuals.setup.chain import build_chain, list_outside_community
from seird.models.individuals.setup.initial import count_first_cases
from seird.models.individuals.setup.population import Population
from seird.models.on_graph.keys import LARGEST_FACTOR
from seird.space.graphs.specs import origin, resolved
from seird.space.graphs.towns.town import Town

# A trait's name becomes a dimension of the output, beside these and those of any declaration.
_TAKEN_NAMES = {GROUP, "node", "x", "y", "source", "layer", "household_size", "place", "years"}


def check_start(params: IndividualParameters) -> None:
    """Raise `ParameterError` for a fault in the keys that no run changes."""
    declaration = declare(params)
    for trait in declaration.traits.keys() & _TAKEN_NAMES:
        raise ParameterError(("traits", trait), "is a name that this model uses. Take another")
    _check_town_keys(params)
    people = Population.of(params)
    if params.population not in (None, len(people)):
        problem = f"is {params.population:,}, but `G` has {len(people):,} people"
        raise ParameterError("population", f"{problem}. Remove it")
    for name in people.strata.members.keys() & declaration.names:
        key = (
            ("traits", declaration.trait_of[name])
            if name in declaration.trait_of
            else ("compartments",)
        )
        raise ParameterError(key, f"`{name}` is the name of a group of people too. Rename one")
    _check_roles(params, declaration)
    count_first_cases(params, people)


def _check_town_keys(params: IndividualParameters) -> None:
    town = origin(params.G)
    for key in (key for key in TOWN_KEYS if getattr(params, key) is not None):
        if not isinstance(town, Town):
            raise ParameterError(
                key, "is for a town, and `G` is another graph. Remove one of the two"
            )
        if getattr(town, key) != getattr(params, key):
            raise ParameterError(key, f"differs from the `{key}` under `G`. Keep only that")


def _check_roles(params: IndividualParameters, declaration: Declaration) -> None:
    for key in ("symptomatic", "detectable"):
        for name in getattr(params, key) or ():
            check_known(name, declaration, (key,))
    for name in list_outside_community(declaration).intersection(params.symptomatic or ()):
        problem = f"people in `{name}` are dead or in hospital, and ask for no test. Leave it out"
        raise ParameterError("symptomatic", problem)


def check_dynamics(params: IndividualParameters, people: Population) -> None:
    """Raise `ParameterError` for a fault in the keys that may change during a run."""
    networks = people.networks
    networks.check_keys(params.settings, params.tracing)
    networks.check_graph("G", resolved(params.G, networks.first.spec), params.population_seed)
    if isinstance(params.isolation_contacts, dict):
        networks.check_settings(params.isolation_contacts, "isolation_contacts")
    if max([params.transmissibility, *params.settings.values()]) > LARGEST_FACTOR:
        key = "transmissibility" if params.transmissibility > LARGEST_FACTOR else "settings"
        raise ParameterError(key, f"can be at most {LARGEST_FACTOR:g}")
    if params.testing and params.testing.symptomatic and not params.symptomatic:
        raise ParameterError(
            "testing.symptomatic",
            "needs to know who has symptoms. Name their compartments at the top, "
            "as in `symptomatic: I`",
        )
    for name in (params.tracing and params.tracing.only) or ():
        check_known(name, declare(params), ("tracing", "only"), or_value=True)
    build_chain(params, people)
