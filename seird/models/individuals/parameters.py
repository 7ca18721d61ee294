"""The config of the model of individuals: its keys, with their types and ranges."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from seird.ages.keys import AgeBands, Ages, Contacts, Country
from seird.config.schema import Count, Name, PositiveCount
from seird.disease.keys import Names, or_nothing, read_first_cases
from seird.disease.stratified import Stratified, read_stratified
from seird.errors import Key, ParameterError
from seird.models.declared.parameters import DeclaredParameters
from seird.models.on_graph.keys import NodeGroups, read_label, read_settings
from seird.models.on_graph.testing.policy import (
    BLOCKS,
    Testing,
    Tracing,
    for_each_setting,
    read_by_setting,
)
from seird.space.graphs.specs import is_another_form, read_graph_spec, with_traits

# Keys of `Compartments` that a town takes for its own, so that one config serves both.
TOWN_KEYS = ("country", "ages", "contacts")


def _read_start(start: Any) -> Any:
    """A value under `initial`: people, a share, either by age or group, or a list of nodes."""
    if isinstance(start, list | tuple):
        return list(map(read_label, start))
    return read_stratified(start, read_first_cases)


def _read_isolation(shares: Any) -> float | dict[str, float] | None:
    return None if shares is None else read_by_setting(shares)


class SelectiveTracing(Tracing):
    """The block `tracing`, which may ask `only` some of those who are found to isolate."""

    only: Names = None


class IndividualParameters(DeclaredParameters):
    """A declared disease, and the graph of the people who have it."""

    fixed = (
        *DeclaredParameters.fixed,
        *("symptomatic", "detectable", "population_seed", "node_groups"),
        *("store_Xseries", "store_infections"),
    )
    indicators_by_key: ClassVar = {
        **DeclaredParameters.indicators_by_key,
        **dict.fromkeys(("new_tests", "new_positives"), "testing"),
    }

    initial: Annotated[
        dict[Name, Annotated[Any, BeforeValidator(_read_start)]], BeforeValidator(or_nothing)
    ]
    population: PositiveCount | None
    stochastic: bool
    country: Country
    ages: Ages
    contacts: Contacts

    G: Annotated[Any, BeforeValidator(read_graph_spec)]
    settings: Annotated[dict[str, float], BeforeValidator(read_settings)]
    population_seed: Count

    symptomatic: Names
    detectable: Names
    testing: Testing | None
    tracing: SelectiveTracing | None
    isolation_time: Annotated[PositiveCount, Field(le=10**9)]
    isolation_contacts: Annotated[Any, BeforeValidator(_read_isolation)]

    age_bands: AgeBands
    node_groups: NodeGroups
    store_Xseries: bool | None
    store_infections: bool

    @model_validator(mode="before")
    @classmethod
    def _has_no_regions(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        for key in ("regions", "commuting"):
            if given.get(key) is not None:
                problem = "has no place on a graph, whose edges say who meets whom"
                remedy = "Put the places into `G` and `node_groups`, or take `model: Compartments`"
                raise ParameterError(key, f"{problem}. {remedy}")
        return {key: value for key, value in given.items() if key not in ("regions", "commuting")}

    @model_validator(mode="after")
    def _fits_a_graph(self) -> Self:
        if not self.stochastic:
            problem = "cannot be false, as single people fall ill by chance. Remove it"
            raise ParameterError("stochastic", f"{problem}, and take the mean of `num_seeds` runs")
        if isinstance(self.transmissibility, Stratified):
            problem = "is one number for all contacts. For people who differ, give the `rate` of"
            raise ParameterError(
                "transmissibility", f"{problem} the infection, or its weights under `by`"
            )
        for at, transition in enumerate(self.transitions):
            if transition.sources is None:
                problem = "has no `from`, so it is births, but a graph has no place for the newborn"
                remedy = (
                    "For newcomers who take somebody's place, lead back to the first compartment"
                )
                raise ParameterError(("transitions", at, "to"), f"{problem}. {remedy}")
            if transition.to is None:
                problem = "has no `to`, so people leave, but the people of a graph stay its nodes"
                raise ParameterError(
                    ("transitions", at, "from"), f"{problem}. Give them a compartment to go to"
                )
        graph = with_traits(self.G, self.traits)
        return self if graph is self.G else self.model_copy(update={"G": graph})

    @property
    def has_service(self) -> bool:
        """Whether the run has a health service, which `testing` and `tracing` set up."""
        return bool(self.testing or self.tracing)

    @classmethod
    def adapt_defaults(cls, defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        """The keys with which `Compartments` describes its people fill in those of `G`.

        A config that says nothing of tests has neither their blocks nor their counters.
        """
        defaults, graph = super().adapt_defaults(defaults, given), given.get("G")
        if "compartments" in given:
            defaults = defaults | {"symptomatic": None}
        if given.keys().isdisjoint((*BLOCKS, "symptomatic", "detectable")):
            defaults = defaults | dict.fromkeys(BLOCKS)
        size = {"n": given.get("population") or defaults["G"]["n"]}
        town = {key: given[key] for key in TOWN_KEYS if given.get(key) is not None}
        if "contacts" in town:  # They may be the bands of its matrices.
            town["age_bands"] = given.get("age_bands")
        is_town = town or (isinstance(graph, dict) and graph.get("generator") == "town")
        usual = ({"generator": "town", **town} if is_town else defaults["G"]) | size
        return defaults | {"G": usual}

    @classmethod
    def replaces(cls, key: tuple[str, ...], old: dict[str, Any], new: dict[str, Any]) -> bool:
        if key[0] == "G":
            return is_another_form(old, new, key[-1])
        return super().replaces(key, old, new)

    def scaled_by(self, factors: Mapping[Key, Any]) -> Self:
        spread: dict[Key, float] = {}
        for key, factor in factors.items():
            spread |= for_each_setting(self.tracing, key, factor, spread)
        return super().scaled_by(spread)
