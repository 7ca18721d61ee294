"""What a model may add to the core of `Model`: base classes, which the frame asks for by type.

A user's class need not name these bases: `with_capabilities` adds each one whose methods it has.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from seird.errors import Key
from seird.models.indicators import Tallies
from seird.models.parameters import Regimes
from seird.models.people import Census
from seird.models.protocol import Model


class HasCensus(Model):
    """It says who is simulated, and in which groups."""

    @classmethod
    def take_census(cls, params: Any) -> Census:
        """Who is simulated, without building the model."""
        raise NotImplementedError


class LivingByGroup(Model):
    """It counts the living in each stratum of its census, so that doses can go to groups."""

    def living_by_stratum(self) -> np.ndarray:
        """How many are alive in each stratum."""
        raise NotImplementedError


class PeopleByGroup(LivingByGroup):
    """It counts each kind in each stratum, so that data can match the people `among` groups."""

    def population_by_stratum(self) -> np.ndarray:
        """The people as (stratum, kind)."""
        raise NotImplementedError

    def living_by_stratum(self) -> np.ndarray:
        is_living = self.vocabulary_of(self.params).is_living
        return np.asarray(self.population_by_stratum())[:, is_living].sum(axis=1)


class EventsByGroup(Model):
    """It counts events in each stratum, so that data can match those `among` groups."""

    def counts_by_stratum(self) -> np.ndarray:
        """The running totals as (stratum, label)."""
        raise NotImplementedError


class Exposable(Model):
    """It takes infections from outside, for `expose`."""

    @classmethod
    def check_exposure(cls, params: Any) -> None:
        """Raise `ParameterError` if nobody could be exposed under these parameters."""

    def expose_people(self, number: int, strata: np.ndarray, rng: np.random.Generator) -> None:
        """Infect that many of the susceptible in the strata that are true, or all if fewer.

        They are drawn uniformly, and count as infections.
        """
        raise NotImplementedError


class Protectable(Model):
    """It takes an all-or-nothing vaccine, for `vaccinate`."""

    @classmethod
    def check_protection(cls, params: Any) -> None:
        """Raise `ParameterError` if nobody could be protected under these parameters."""

    def protect_people(self, chances: np.ndarray, rng: np.random.Generator) -> None:
        """Make each susceptible, unprotected person immune for good, with a chance by stratum."""
        raise NotImplementedError

    def unprotected_by_stratum(self) -> np.ndarray | None:
        """How many `protect_people` could make immune now, if the model can tell."""
        return None

    @classmethod
    def why_doses_stray(cls, regimes: Regimes) -> str | None:
        """What brings susceptible people into a vaccinated group: "immunity wanes (`xi`)"."""
        return None


NO_POOL = -1


class Pools(NamedTuple):
    """Sets of people that do not overlap, and how many to draw from each."""

    of: np.ndarray  # (stratum, kind): the pool of those people, or `NO_POOL`
    numbers: np.ndarray  # (pool)


class HasDeclaredDisease(Exposable, Protectable, PeopleByGroup):
    """Its config declares its kinds, variants and traits, which campaigns may then name."""

    @classmethod
    def list_exposable(cls, params: Any, variant: str | None, into: str | None) -> tuple[str, ...]:
        """The kinds that such an exposure infects. Raises `ParameterError` for an unknown name."""
        raise NotImplementedError

    @classmethod
    def list_at_risk(cls, params: Any) -> tuple[str, ...]:
        """The kinds whose people can be infected, now or later."""
        raise NotImplementedError

    def infect(
        self, pools: Pools, variant: str | None, into: str | None, rng: np.random.Generator
    ) -> None:
        """As `expose_people`, in each pool. By default, it is the first variant and infection."""
        raise NotImplementedError

    def move_people(self, pools: Pools, to: str, rng: np.random.Generator) -> None:
        """Take people, drawn uniformly from each pool, to a kind or to a value of a trait."""
        raise NotImplementedError


class HasRegions(HasCensus, PeopleByGroup):
    """Its census may have regions, in which interventions can act apart."""

    def change_by_region(self, params: Any, others: Sequence[tuple[np.ndarray, Any]]) -> None:
        """As `change`, but some regions, given by their numbers, have other parameters."""
        raise NotImplementedError

    @classmethod
    def are_apart(cls, params: Any) -> bool:
        """Whether it has regions, and nothing passes between them."""
        raise NotImplementedError

    @classmethod
    def alone(cls, given: dict[str, Any], params: Any, region: str) -> dict[str, Any]:
        """The config that gave these parameters, with the people and values of one region."""
        raise NotImplementedError

    def tally_regions(self, tallies: Tallies) -> None:
        """Fill in a row for each region, all but the doses."""
        raise NotImplementedError


class HasR0(Model):
    """It has a basic reproduction number, which the key `R0` can then set."""

    @classmethod
    def reproduction_number(cls, params: Any) -> float:
        """R0 under these parameters. It repeats exactly, and rises with `transmissibility`."""
        raise NotImplementedError

    @classmethod
    def reproduction_numbers_by_variant(cls, params: Any) -> dict[str, float]:
        """The R0 of each variant, if there are any."""
        return {}

    @classmethod
    def scales_transmission(cls, key: Key, params: Any) -> bool:
        """Whether the key is just a factor on all transmission, so that `R0` cancels it."""
        return False


class HasContagiousPeriod(Model):
    """Its Rt is the new infections for each contagious person, times one period."""

    def contagious_period(self) -> float:
        """For how many steps a case can infect, on average."""
        raise NotImplementedError


class TracksTransmission(Model):
    """It keeps the totals behind Rt itself, where cases differ in their infectiousness."""

    def transmission_totals(self) -> tuple[float, float]:
        """Two running totals, which `save` keeps.

        One is the infections by other people. The other is the contagious person-time, each
        person weighted by their present infectiousness over a case's lifetime total.
        """
        raise NotImplementedError


class MayBeDeterministic(Model):
    """Under some parameters it uses no random numbers, so that one run serves all seeds."""

    @classmethod
    def is_deterministic(cls, params: Any) -> bool:
        """Whether it ignores its seed, and any generator that it is handed, for the whole run."""
        raise NotImplementedError


class GivesNotices(Model):
    """It warns of configs that run, but not as their author will expect. It raises no errors."""

    @classmethod
    def why_inert(cls, key: Key, regimes: Regimes) -> str | None:
        """Why a key that the user set can do nothing in this run, or None if it can.

        The words follow the key's name: "has no effect while `p_susceptible` is 0. Set …".
        """
        return None

    @classmethod
    def find_surprises(cls, regimes: Regimes) -> Iterable[tuple[Key, str]]:
        """What will not go as the user probably expects: the key to point at, and sentences."""
        return ()


class Column(NamedTuple):
    """One column of a table of events."""

    values: np.ndarray
    indexes: str | None = None  # The coordinate that the values are positions in; -1 is none.


class LogsEvents(Model):
    """It keeps tables of single events, such as who infected whom."""

    def tables(self) -> dict[str, dict[str, Column]]:
        """The tables by name, which are written at the end of a run."""
        raise NotImplementedError


class ListsPopulation(Model):
    """It can list its people and their contacts, for `seird export`."""

    @classmethod
    def tabulate_population(cls, params: Any, name: str) -> dict[str, np.ndarray]:
        """The table `people` or `contacts`: the same object for the same population."""
        raise NotImplementedError


class StepsInStretches(Model):
    """It takes many steps in one call, where one is briefer than the Python around it."""

    def tally_steps(self, tallies: Tallies) -> None:
        """Take a step for each row, and fill in all of it but the doses."""
        raise NotImplementedError


class Stretch(Protocol):
    """A model after each of some steps. It answers as `Particles` do, with steps for copies."""

    @property
    def counts(self) -> np.ndarray:
        """The running totals as (label, step)."""

    def __len__(self) -> int: ...
    def population(self) -> np.ndarray: ...
    def population_by_stratum(self) -> np.ndarray: ...
    def counts_by_stratum(self) -> np.ndarray: ...

    def tally_into(self, tallies: Tallies) -> None:
        """Fill in a row for each step, all but the doses."""

    def frames(self, name: str) -> np.ndarray:
        """A field of the layout, with the steps as its first axis."""


class FollowsTimetable(Model):
    """It takes many steps in one call, under factors that are known for each of them."""

    most_steps: int  # In one call.

    def takes_stretches(self, keys: Iterable[Key]) -> bool:
        """Whether this config can, if these keys have curves."""
        raise NotImplementedError

    def step_through(self, steps: int, by_step: Any) -> Stretch:
        """Take some steps. Unless it is None, `by_step` is scaled by arrays of (step, 1)."""
        raise NotImplementedError


class Arrival(NamedTuple):
    """An exposure of some people at one time, in each of some lanes."""

    times: np.ndarray  # (lane)
    people: np.ndarray  # (lane)
    among: np.ndarray  # True by (stratum, kind).
    variant: str | None
    into: str | None


class Lanes(NamedTuple):
    """Runs of one config that differ in some numbers. Each array is (step or 1, lane or 1)."""

    width: int  # How many they are.
    num_steps: int
    values: Mapping[Key, np.ndarray]  # In place of those of the parameters.
    factors: Mapping[Key, np.ndarray]  # On these.
    arrivals: Sequence[Arrival]
    threads: int = 1  # That may share them.


class WeightedSum(NamedTuple):
    """A sum over the people of each kind, or over the counters."""

    of_events: bool
    weights: np.ndarray  # (stratum, or 1 for all; kind or label)


class RunsInLanes(HasR0):
    """It runs many draws of a deterministic config side by side, in vector lanes."""

    @classmethod
    def takes_lanes(cls, params: Any, values: Sequence[Key], factors: Sequence[Key]) -> bool:
        """Whether this config can, with values of their own and with factors at these keys."""
        raise NotImplementedError

    @classmethod
    def reproduction_numbers(
        cls, params: Any, values: Mapping[Key, np.ndarray], width: int
    ) -> np.ndarray:
        """R0 for the values of each lane, and a `transmissibility` of 1."""
        raise NotImplementedError

    @classmethod
    def run_lanes(cls, params: Any, runs: Lanes, sums: Sequence[WeightedSum]) -> np.ndarray:
        """The sums as (time, sum, lane), with NaN in a lane that cannot run.

        It may raise `ParameterError` instead. No lane's result depends on the other lanes.
        """
        raise NotImplementedError


class Particles(Protocol):
    """Copies of a model that step together, each with its number added to the seed.

    They answer as one model does, with one more axis at the end for the copies.
    """

    seed: int
    numbers_each: int  # How many numbers a copy's step works on, which says what it costs.

    @property
    def counts(self) -> np.ndarray:
        """The running totals as (label, particle)."""

    def population(self) -> np.ndarray: ...
    def population_by_stratum(self) -> np.ndarray: ...
    def counts_by_stratum(self) -> np.ndarray: ...
    def advance(self, until: float) -> None: ...
    def change(self, params: Any) -> None: ...
    def change_by_region(self, params: Any, others: Sequence[tuple[np.ndarray, Any]]) -> None: ...
    def infect(
        self, pools: Pools, variant: str | None, into: str | None, rng: np.random.Generator
    ) -> None: ...

    def resample(self, parents: np.ndarray) -> None:
        """Give each copy the state of its parent."""


class Filterable(Model):
    """It can be fitted by a particle filter, as its chance in a step comes from `seed` alone."""

    def particles(self, number: int) -> Particles | None:
        """So many copies of this model at time 0. None if this config has no use for them."""
        raise NotImplementedError


# A user's class has a capability if it has one of these methods. The others have defaults.
# A base comes after its subclass, as it has to among a class's bases.
PLAIN_METHODS: dict[type[Model], tuple[str, ...]] = {
    PeopleByGroup: ("population_by_stratum",),
    HasCensus: ("take_census",),
    LivingByGroup: ("living_by_stratum",),
    EventsByGroup: ("counts_by_stratum",),
    Exposable: ("expose_people",),
    Protectable: ("protect_people",),
    HasR0: ("reproduction_number",),
    HasContagiousPeriod: ("contagious_period",),
    TracksTransmission: ("transmission_totals",),
    GivesNotices: ("why_inert", "find_surprises"),
    LogsEvents: ("tables",),
    ListsPopulation: ("tabulate_population",),
}


def with_capabilities(cls: type[Model]) -> type[Model]:
    """The class, or a subclass of it with each capability for which it has plain methods."""
    found = [
        capability
        for capability, methods in PLAIN_METHODS.items()
        if any(callable(getattr(cls, name, None)) for name in methods)
        and not issubclass(cls, capability)
    ]
    return type(cls.__name__, (cls, *found), {"__module__": cls.__module__}) if found else cls


def census_of(cls: type[Model], params: Any) -> Census:
    """A model's census, or an empty one. It has as many strata as its groups name."""
    if not issubclass(cls, HasCensus):
        return Census()
    census = cls.take_census(params)
    if census.num_strata > 1:
        return census
    named = (stratum for strata in census.groups.values() for stratum in strata)
    return census._replace(num_strata=max(named, default=0) + 1)
