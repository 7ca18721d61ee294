"""The notices of this model: those of any declaration, and those on contacts and tests."""

from seird.disease.declaration import declare
from seird.errors import Key
from seird.models.declared import notices as declared
from seird.models.declared.notices import Surprises
from seird.models.individuals.parameters import IndividualParameters
from seird.models.individuals.reproduction import reproduction_number
from seird.models.individuals.setup.initial import count_first_cases
from seird.models.individuals.setup.population import Population
from seird.models.on_graph.testing.inert import (
    NEEDS,
    RESULTS,
    TESTS,
    Need,
    ServiceReachability,
    first_unmet,
    keeps_default,
)
from seird.models.parameters import Regimes
from seird.space.graphs.lattice import Lattice
from seird.space.graphs.specs import Generator, Layers, Thinned
from seird.space.graphs.towns.places import SCHOOL_SIZE
from seird.space.graphs.towns.town import SCHOOL, Town

_ISOLATION: Need = (
    ServiceReachability.service_isolates,
    "while nobody is ever isolated. Set `testing.symptomatic` or `testing.random`",
)
_NEEDS: dict[str, list[Need]] = NEEDS | {
    "symptomatic": [TESTS],
    "detectable": [TESTS],
    "isolation_time": [TESTS, RESULTS],
    "isolation_contacts": [_ISOLATION],
    "tracing.only": [
        *NEEDS["tracing.isolate"],
        (lambda run: run.sets("tracing", "isolate"), "while `tracing.isolate` is 0"),
    ],
}


class _Reachability(ServiceReachability):
    def has_symptoms(self) -> bool:
        return bool(self.regimes.first.symptomatic)

    def symptoms_tell(self) -> bool:
        first: IndividualParameters = self.regimes.first
        return {*(first.symptomatic or ())} <= {*(first.detectable or declare(first).contagious)}


def _is_drawn(params: IndividualParameters) -> bool:
    return isinstance(params.G, Generator | Thinned | Layers) and not isinstance(params.G, Lattice)


def why_inert(key: Key, regimes: Regimes) -> str | None:
    """Why a key can do nothing in this run, or None if it can."""
    graph, run = regimes.first.G, _Reachability(regimes)
    if key == ("population_seed",) and not regimes.ever(_is_drawn):
        return "has no effect while no graph is drawn at random"
    if key[-1] == "country" and isinstance(graph, Town) and graph.ages and graph.contacts:
        return "has no effect while `ages` and `contacts` replace it"
    if key == ("G", "school_size") and isinstance(graph, Town):
        idle = graph.school_size != SCHOOL_SIZE and SCHOOL not in graph.settings()
        return "has no effect while `contacts` has no setting `school`" if idle else None
    if keeps_default(key, regimes) or (key == ("symptomatic",) and not regimes.first.symptomatic):
        return None
    needs = _NEEDS.get(".".join(map(str, key[:2]))) or _NEEDS.get(str(key[0]), [])
    return first_unmet(needs, run) or declared.why_inert(key, regimes)


def find_surprises(regimes: Regimes) -> Surprises:
    """What will not go as the user probably expects, each with the key to point at."""
    params: IndividualParameters = regimes.first
    declaration, people = declare(params), Population.of(params)
    yield from declared.about_the_start(
        regimes, count_first_cases(params, people), reproduction_number
    )
    yield from declared.about_the_strains(regimes, declaration)
    yield from declared.about_the_doses(regimes, declaration)
    yield from declared.about_the_arrows(regimes, declaration, "add a compartment that is not")
    # A config of the compartments, whose people had one contact a step.
    from_even_mixing = params.population and not (params.country or params.contacts)
    if from_even_mixing and params.transmissibility == 1 and not regimes.sets_r0:
        yield (
            ("population",),
            "an infection's rate holds for each of a person's contacts in `G`, and not for all "
            "together as among evenly mixed compartments. Set `R0`, or divide the rate by the mean "
            "degree and give the people as `G.n`",
        )
    watched = regimes.watched & {"isolated", "new_tests", "new_positives"}
    for name in sorted(watched) if not _Reachability(regimes).offers_tests() else ():
        yield (
            ("interventions",),
            f"a threshold looks at `{name}`, which stays 0, as nobody gets a test",
        )
