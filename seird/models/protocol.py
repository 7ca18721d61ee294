"""The core that every model has. `capabilities.py` has what it may add."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from seird.kernels.random import generator
from seird.models.parameters import Change as Change
from seird.models.parameters import Parameters as Parameters
from seird.models.people import Outcomes, Vocabulary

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


# As the field `population`, it is written from what `population()` gives after each step.
HEAD_COUNTS = Field(("kind",), np.int64)


class Constant(NamedTuple):
    """An array that is written once."""

    dims: tuple[str, ...]
    values: np.ndarray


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

    def __init__(self, params: Any, seed: int, threads: int = 1) -> None:
        self.params = params
        self.seed = seed
        self.threads = threads  # How many it may use. They never change a result.
        self.time: Any = 0  # Whole steps, unless `advance` is overridden.
        labels = self.vocabulary_of(params).labels
        self.counts = np.zeros(len(labels), np.int64)  # Cumulative, by label.

    @classmethod
    def vocabulary_of(cls, params: Any) -> Vocabulary:
        """Its kinds, counters and outcomes. If they depend on the config, only on `fixed` keys."""
        return Vocabulary(tuple(cls.kinds), tuple(cls.labels), cls.outcomes)

    @classmethod
    def needs(cls, params: Any, num_steps: int) -> Needs:
        """Its memory and time, estimated without allocating, to refuse too much at once."""
        return Needs()

    @classmethod
    def check(cls, params: Any, num_steps: int) -> None:
        """Raise `ParameterError` for whatever the schema cannot see, such as a file's content."""

    @classmethod
    def check_change(cls, first: Any, params: Any, num_steps: int) -> None:
        """Raise `ParameterError` if a run cannot change from the `first` parameters to these."""
        cls.check(params, num_steps)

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
