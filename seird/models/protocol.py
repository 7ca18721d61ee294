"""What a model is to the runner, the storage and the plots."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from seird.errors import Key
from seird.kernels.random import generator
from seird.models.parameters import Change as Change
from seird.models.parameters import Parameters as Parameters
from seird.models.parameters import Stages
from seird.models.people import Census, Outcomes, Vocabulary

_SAVABLE = np.ndarray | np.generic | int | float | str


class Needs(NamedTuple):
    """About how many bytes and how long a universe takes."""

    memory: float = 0
    disk_per_frame: float = 0
    key: str = ""  # The dotted key to lower if that is too much.
    seconds: float = math.inf  # On one core, to a factor of three. Brief ones need no workers.
    whom: str = ""  # Who takes that memory, if a file says so: "9,000 people in 8 cities".


class Field(NamedTuple):
    """An array that is written at every output time. Its shape follows from the coordinates."""

    dims: tuple[str, ...]
    dtype: DTypeLike
    attrs: Mapping[str, Any] = {}


class Constant(NamedTuple):
    """An array that is written once."""

    dims: tuple[str, ...]
    values: np.ndarray


class Column(NamedTuple):
    """One column of a table of events."""

    values: np.ndarray
    indexes: str | None = None  # The coordinate that the values are positions in; -1 is none.


@dataclass
class Layout:
    """What a model writes beside `densities` and `counts`. `kind` and `label` are given."""

    fields: dict[str, Field] = field(default_factory=dict)
    coords: dict[str, Sequence[Any] | np.ndarray] = field(default_factory=dict)
    constants: dict[str, Constant] = field(default_factory=dict)
    attrs: dict[str, Any] = field(default_factory=dict)


class Model:
    """A simulation that knows nothing of files, sweeps or plots.

    A subclass names its `kinds` and `labels`, and defines `step` and `population`.
    """

    Parameters: ClassVar[type[Parameters]] = Parameters
    kinds: ClassVar[tuple[str, ...]]
    labels: ClassVar[tuple[str, ...]] = ()
    outcomes: ClassVar[Outcomes] = Outcomes()
    _fleeting_kinds: ClassVar[tuple[str, ...]] = ()  # They are left without a counter saying so.

    def __init__(self, params: Any, seed: int, threads: int = 1) -> None:
        self.params = params
        self.seed = seed
        self.threads = threads  # How many it may use. They never change a result.
        self.time: Any = 0  # Whole steps, unless `advance` is overridden.
        labels = self.vocabulary_of(params).labels
        self.counts = np.zeros(len(labels), np.int64)  # Cumulative, by label.

    @classmethod
    def vocabulary_of(cls, params: Any) -> Vocabulary:
        """A model whose kinds depend on its config overrides this. Only `fixed` keys may count."""
        return Vocabulary(tuple(cls.kinds), tuple(cls.labels), cls.outcomes)

    @classmethod
    def needs(cls, params: Any, num_steps: int) -> Needs:
        """Estimated without allocating anything, so that too large a run is refused at once."""
        return Needs()

    @classmethod
    def check(cls, params: Any, num_steps: int) -> None:
        """Raise `ParameterError` for whatever the schema cannot see, such as a file's content."""

    @classmethod
    def check_change(cls, first: Any, params: Any, num_steps: int) -> None:
        """The same, for parameters that a run changes to from the `first` ones."""
        cls.check(params, num_steps)

    @classmethod
    def why_inert(cls, key: Key, stages: Stages) -> str | None:
        """Why a key that the user set can do nothing in this run, or None if it can.

        The words follow the key's name: "has no effect while `p_susceptible` is 0. Set …".
        """
        return None

    @classmethod
    def find_surprises(cls, stages: Stages) -> Iterable[tuple[Key, str]]:
        """What will not go as the user probably expects: the key to point at, and sentences."""
        return ()

    def step(self) -> None:
        """Go from `time` to `time + 1`. The caller moves the clock."""
        raise NotImplementedError

    def advance(self, until: float) -> None:
        """Run up to a time. A model in continuous time overrides this in place of `step`."""
        while self.time < until:
            self.step()
            self.time += 1

    def change(self, params: Any) -> None:
        """Go on with other parameters. They are checked, and agree in all that is `fixed`."""
        self.params = params

    def population(self) -> np.ndarray:
        """How many there are of each kind. Densities are shares of their sum."""
        raise NotImplementedError

    def layout(self, num_steps: int) -> Layout:
        """What to write in a run of that length."""
        return Layout()

    def frame(self, name: str) -> np.ndarray:
        """A field of the layout as it is now. The caller copies it before the next step."""
        return np.asarray(getattr(self, name))

    def tables(self) -> dict[str, dict[str, Column]]:
        """Tables of events, written at the end of a run."""
        return {}

    # What follows is optional. A config that needs one of these is told if the model lacks it.

    @classmethod
    def take_census(cls, params: Any) -> Census:
        """Who is simulated, without building the model."""
        return Census()

    @classmethod
    def tabulate_population(cls, params: Any, name: str) -> dict[str, np.ndarray]:
        """The table `people` or `contacts`: the same object for the same population."""
        raise NotImplementedError

    @classmethod
    def reproduction_number(cls, params: Any) -> float:
        """R0 under these parameters. It repeats exactly, and rises with `transmissibility`."""
        raise NotImplementedError

    @classmethod
    def scales_transmission(cls, key: Key, params: Any) -> bool:
        """Whether the key is just a factor on all transmission, so that `R0` cancels it."""
        return False

    def living_by_stratum(self) -> np.ndarray:
        """The living in each stratum of the census. Only a model with groups needs this."""
        raise NotImplementedError

    def population_by_stratum(self) -> np.ndarray:
        """(stratum, kind). With this, data can match the people `among` some groups."""
        raise NotImplementedError

    def counts_by_stratum(self) -> np.ndarray:
        """(stratum, label). The same for events."""
        raise NotImplementedError

    def swarm(self, size: int) -> "Swarm | None":
        """Copies of this model at time 0, for a particle filter; None if this one has none.

        It takes a model whose chance in a step comes from its `seed` at that moment alone.
        """
        raise NotImplementedError

    def expose_people(self, number: int, strata: np.ndarray, rng: np.random.Generator) -> None:
        """Infect that many of the susceptible in the strata that are true, or all if fewer.

        They are drawn uniformly, and count as infections.
        """
        raise NotImplementedError

    def protect_people(self, chances: np.ndarray, rng: np.random.Generator) -> None:
        """Make each susceptible, unprotected person immune for good, with a chance by stratum."""
        raise NotImplementedError

    def unprotected_by_stratum(self) -> np.ndarray:
        """How many `protect_people` could make immune now."""
        raise NotImplementedError

    @classmethod
    def why_doses_stray(cls, stages: Stages) -> str | None:
        """What brings susceptible people into a vaccinated group: "immunity wanes (`xi`)"."""
        return None

    def contagious_period(self) -> float:
        """For how many steps a case can infect, on average. With this, a model has `Rt`."""
        raise NotImplementedError

    def transmission_totals(self) -> tuple[float, float]:
        """For `Rt` where one period says too little: two running totals, which `save` keeps.

        One is the infections by other people. The other is the contagious person-time, each
        person weighted by their present infectiousness over a case's lifetime total.
        """
        raise NotImplementedError

    def _read_steps(self, population: np.ndarray, counts: np.ndarray, totals: np.ndarray) -> None:
        """Take a step for each row, and fill it in. For steps so brief that asking takes long."""
        raise NotImplementedError

    def random(self, purpose: int = 0) -> np.random.Generator:
        """A generator for the current step, which depends on seed, time and `purpose` alone.

        Call it once for each purpose in a step: a second call gives the same numbers again.
        """
        return generator(self.seed, int(self.time), purpose)

    def unchanging(self) -> set[str]:
        """The attributes that `save` may leave out, as building the model makes them again."""
        return {"params", "threads"}

    def save(self) -> dict[str, np.ndarray] | None:
        """The state as arrays: by default, the attributes.

        None if one of them is neither an array nor a number, or two arrays share memory. The
        model then has no snapshots, and a resumed run starts it again: slow, but right.
        """
        values = {name: vars(self)[name] for name in sorted(vars(self).keys() - self.unchanging())}
        if not all(isinstance(value, _SAVABLE) for value in values.values()):
            return None
        state = {name: np.asarray(value) for name, value in values.items()}
        shared = itertools.starmap(np.may_share_memory, itertools.combinations(state.values(), 2))
        return None if any(shared) or any(a.dtype.hasobject for a in state.values()) else state

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Take up a saved state.

        The model is newly built, and `change` has given it the parameters of that moment.
        """
        for name, value in state.items():
            setattr(self, name, value if value.ndim else value.item())


class Swarm(Model):
    """Many copies of a model that step together, each with its number added to the seed.

    `counts` and what tells of the people have one more axis at their end, for the copies.
    """

    numbers_each: int  # How many numbers a copy's step works on, which says what it costs.

    def select(self, parents: np.ndarray) -> None:
        """Give each copy the state of its parent."""
        raise NotImplementedError


def defines(model: type[Model], member: str) -> bool:
    """Whether a model has one of the optional members."""
    owner = next(base for base in model.__mro__ if member in vars(base))
    return owner is not Model and callable(getattr(model, member))
