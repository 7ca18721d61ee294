"""What a model is to the runner, the storage and the plots."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import DTypeLike
from pydantic import Field as Constraint

from seird.config.schema import Block, Count
from seird.kernels.random import generator

_SAVABLE = np.ndarray | np.generic | int | float | str


class Change(NamedTuple):
    """New values for some parameters, nested as in the config, from `time` on."""

    time: float
    values: dict[str, Any]


class Parameters(Block):
    """A model's part of the config. `model_dump()` must validate to equal parameters again."""

    # Dotted keys that cannot change during a run, with all that is under them.
    fixed: ClassVar[tuple[str, ...]] = ()

    compression: Annotated[Count, Constraint(le=9)] = 3

    @classmethod
    def replaces(cls, key: tuple[str, ...], old: dict[str, Any], new: dict[str, Any]) -> bool:
        """Whether a mapping takes the place of an earlier one, where mappings otherwise merge."""
        return False

    @classmethod
    def adapt_defaults(cls, defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        """The defaults that go with what the user gave, which is unchecked. Edit neither."""
        return defaults

    @classmethod
    def adapt_to_change(cls, current: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
        """The current values without those that a change displaces, as under another name."""
        return current

    def timed_changes(self) -> list[Change]:
        """Changes that these parameters ask for at set times. They last."""
        return []


class Needs(NamedTuple):
    """About how many bytes a universe takes."""

    memory: float = 0
    disk_per_frame: float = 0
    key: str = ""  # The dotted key to lower if that is too much.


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


@dataclass(frozen=True)
class Outcomes:
    """What the figures that decide between measures mean in a model."""

    prevalence: tuple[str, ...] = ()  # Kinds whose densities add up to the prevalence.
    infections: tuple[str, ...] = ()  # Counters that add up to the total of infections.
    deaths: tuple[str, ...] = ()  # Counters that add up to the deaths.
    # Further peaks, as head counts, by name: `{"peak_hospital": ("H",)}`.
    peaks: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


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
        self.counts = np.zeros(len(self.labels), np.int64)  # Cumulative, by label.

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
