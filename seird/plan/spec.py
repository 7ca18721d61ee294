"""The specification of one universe: its checked config, and what follows from it."""

import functools
from dataclasses import dataclass

from seird.config.curves import each_listed_curve
from seird.config.drift import Drift
from seird.config.run_keys import RunKeys
from seird.config.tree import Tree
from seird.errors import Key
from seird.models.capabilities import (
    HasContagiousPeriod,
    HasRegions,
    MayBeDeterministic,
    Protectable,
    TracksTransmission,
    census_of,
)
from seird.models.indicators import Indicators
from seird.models.parameters import Parameters, scaled
from seird.models.people import Census, Vocabulary
from seird.models.protocol import Needs
from seird.models.registry import ModelType
from seird.plan.groups import Scope, scope_of

TRANSMISSIBILITY: Key = ("transmissibility",)
REPORTED: Key = ("reported",)
FILE_BYTES = 25_000  # What a universe's file takes beside its data.


@dataclass(frozen=True)
class UniverseSpec:
    """A universe's checked config: its model, its run keys and its parameters."""

    model: ModelType
    run: RunKeys
    params: Parameters
    factor: float = 1.0  # The hidden one on `transmissibility`, which gives the R0.

    @functools.cached_property
    def config(self) -> Tree:
        """The config, flat and complete but for `model`."""
        return self.run.as_config() | self.params.model_dump()

    @functools.cached_property
    def first_params(self) -> Parameters:
        """What the model is built with."""
        return scaled(self.params, {} if self.factor == 1 else {TRANSMISSIBILITY: self.factor})

    @functools.cached_property
    def needs(self) -> Needs:
        """The memory and time that it takes."""
        return self.model.cls.needs(self.params, self.run.num_steps)

    @functools.cached_property
    def vocabulary(self) -> Vocabulary:
        """The names of its kinds and counters."""
        return self.model.cls.vocabulary_of(self.params)

    @functools.cached_property
    def indicators(self) -> Indicators:
        """Its indicators. A model that can vaccinate always has `doses`, in any scenario."""
        return _indicators_of(self.model, self.vocabulary)

    @functools.cached_property
    def census(self) -> Census:
        """Who is simulated."""
        return census_of(self.model.cls, self.params)

    @functools.cached_property
    def scopes(self) -> list[Scope]:
        """Where each intervention acts."""
        entries = self.run.interventions
        return [
            scope_of(self.census, entry.regions) if entry.regions else Scope() for entry in entries
        ]

    @functools.cached_property
    def drifts(self) -> int:
        """How many of its curves drift."""
        return sum(isinstance(curve, Drift) for *_, curve in each_listed_curve(self.run.varying))

    @property
    def adds_chance(self) -> bool:
        """Whether the config draws random numbers itself: for arrivals, reports or a drift."""
        arrivals = any(entry.expose and entry.expose.per_step for entry in self.run.interventions)
        noise = any(series.law != "none" for series in (self.run.data or {}).values())
        return arrivals or noise or bool(self.drifts)

    @property
    def is_deterministic(self) -> bool:
        """Whether every seed gives the same data."""
        cls = self.model.cls
        by_itself = issubclass(cls, MayBeDeterministic) and cls.is_deterministic(self.params)
        return by_itself and not self.adds_chance

    def is_of_reports(self, key: Key) -> bool:
        """Whether a key under `varying` is the `reported` of some series, and no parameter."""
        is_own = key[0] in type(self.params).model_fields
        return not is_own and (key == REPORTED or key[::2] == ("data", "reported"))

    @property
    def regions(self) -> tuple[str, ...]:
        """The names of its regions, if it has any."""
        return self.census.regions if issubclass(self.model.cls, HasRegions) else ()

    @property
    def disk(self) -> float:
        """About how many bytes its file takes."""
        kinds, labels, _ = self.vocabulary
        series = 8 * (len(kinds) + len(labels) + len(self.indicators.names) + 1)
        by_region = 8 * len(self.regions) * len(self.indicators.names)
        return FILE_BYTES + (self.needs.disk_per_frame + by_region + series / 2) * len(
            self.run.output_times
        )


@functools.lru_cache(16)
def _indicators_of(model: ModelType, vocabulary: Vocabulary) -> Indicators:
    cls, outcomes = model.cls, vocabulary.outcomes
    has_period = issubclass(cls, HasContagiousPeriod) and outcomes.prevalence
    with_rt = issubclass(cls, TracksTransmission) or bool(has_period and outcomes.infections)
    return Indicators(vocabulary, with_rt, issubclass(cls, Protectable))
