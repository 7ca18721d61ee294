"""What a class calls the engine's states and parameters."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from seird.errors import ParameterError
from seird.models.network.scripting import DYNAMICS, FREE, ISOLATED, KINDS

NO_CODE = 0


@dataclass(frozen=True)
class Naming:
    """The names and codes by which one of seirsplus's classes knows states and parameters."""

    states: Mapping[str, tuple[str, int]]  # The engine's name for each, and its code in `X`.
    parameters: Mapping[str, str]  # The engine's name for each.
    aliases: Mapping[str, str]  # Second names of states and parameters.
    unused: Mapping[str, float | None] = field(default_factory=dict)  # The engine's others.

    @cached_property
    def kinds(self) -> dict[str, int]:
        """The engine's kind for each of the class's states."""
        return {name: KINDS.index(kind) for name, (kind, _) in self.states.items()}

    @cached_property
    def codes(self) -> np.ndarray:
        """The code in `X` for each of the engine's kinds."""
        by_name = dict(self.states.values())
        return np.array([by_name.get(kind, NO_CODE) for kind in KINDS])

    @cached_property
    def initial(self) -> dict[str, str]:
        """The engine's name for each `init…` argument."""
        return {f"init{name}": f"init{kind}" for name, (kind, _) in [*self.states.items()][1:]}

    @cached_property
    def series(self) -> dict[str, str]:
        """The series that the class shows, such as `numS`, each with its name in `History`."""
        names = {name: kind for name, (kind, _) in self.states.items()}
        names |= {alias: names[name] for alias, name in self.aliases.items() if name in names}
        others = {"N": "living", "numTested": "tested", "numPositive": "positive"}
        return {f"num{name}": kind for name, kind in names.items()} | others

    @cached_property
    def own_names(self) -> dict[str, str]:
        """The class's name for each of the engine's parameters."""
        return {inner: name for name, inner in self.parameters.items()}

    @cached_property
    def _kind_of_code(self) -> np.ndarray:
        kinds = np.full(self.codes.max() + 2, -1)
        kinds[self.codes[list(self.kinds.values())]] = list(self.kinds.values())
        return kinds

    def kinds_of(self, codes: np.ndarray) -> np.ndarray:
        """Turn codes from `X` into the engine's kinds, and refuse any that is no state."""
        kinds = self._kind_of_code.take(codes, mode="clip")
        if (kinds < 0).any():
            problem = f"{codes[kinds < 0][0]} is no state. Use `model.S`, `model.E` and so on"
            raise ParameterError("X", problem)
        return kinds

    def twins(self, codes: np.ndarray, isolated: bool) -> np.ndarray:
        """The codes of the same states in isolation, or out of it. One without a twin stays."""
        twins = self.codes[(ISOLATED if isolated else FREE)[self.kinds_of(codes)]]
        return np.where(twins == NO_CODE, codes, twins)

    @contextlib.contextmanager
    def in_errors(self) -> Iterator[None]:
        """Blame a parameter by the name that the script has for it."""
        try:
            yield
        except ParameterError as error:
            names = (self.own_names.get(str(name), name) for name in error.key[:1])
            raise ParameterError((*names, *error.key[1:]), error.problem) from None


_CODES = (1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 13, 14, 15, 17)
EXTENDED = Naming(
    states={kind: (kind, code) for kind, code in zip(KINDS, _CODES, strict=True)},
    parameters={name: name for name in DYNAMICS},
    aliases={"Q": "G_Q"},
)
