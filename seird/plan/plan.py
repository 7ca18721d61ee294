"""Checking all universes of a run before the first one starts."""

import hashlib
import itertools
import json
import pickle
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from seird.config.tree import Tree
from seird.errors import ConfigError
from seird.plan.request import Request
from seird.plan.settings import Settings
from seird.plan.universes import Point, Universes


def _common(one: Any, other: Any) -> Any:
    """What two mappings agree on."""
    return {
        key: value if value == other[key] else _common(value, other[key])
        for key, value in one.items()
        if key in other and (value == other[key] or type(value) is type(other[key]) is dict)
    }


class Plan:
    """A request that has passed every check, and what it will take."""

    def __init__(self, request: Request, memory: float) -> None:
        self.universes = Universes(request, memory)
        self.model, self.space = request.model, self.universes.space
        self.files: dict[Path, str] = {}  # Each input file's digest.
        self.memory, self.disk, self.num_steps = 0.0, 0.0, 0
        self.first = self.universes.at(next(self.space.points()))[0].config
        self.common = self.first  # The values that all universes share.
        # What differs from the first, so that no universe is checked twice or held whole.
        self._differences: dict[Point, bytes] = {}

        digest = hashlib.sha256(self._canonical([self.model.name, self.model.file]))
        for point, settings in self.universes.distinct():
            self._take_in(point, settings)
            digest.update(self._canonical(settings.config))
        seeds = len(self) // len(self._differences)
        self.disk, self.num_steps = self.disk * seeds, self.num_steps * seeds
        self.coordinates = self.universes.coordinates()
        digest.update(self._canonical(self.coordinates.get(self.universes.seed_dimension or "")))
        self.fingerprint = digest.hexdigest()  # Equal for plans that give the same data.

    def _take_in(self, point: Point, settings: Settings) -> None:
        config: Tree = {"interventions": []} | settings.config
        differences = {k: v for k, v in config.items() if v != self.first.get(k, [])}
        self._differences[point] = pickle.dumps(differences)
        self.common = _common(self.common, settings.config)
        self.memory = max(self.memory, settings.needs.memory)
        self.disk += settings.disk
        self.num_steps += settings.run.num_steps

    def config(self, shared: Point) -> Tree:
        """The complete config at a point that `Universes.shared` gave."""
        config = self.first | pickle.loads(self._differences[shared])
        return {key: value for key, value in config.items() if value or key != "interventions"}

    def _canonical(self, tree: Any) -> bytes:
        return json.dumps(tree, sort_keys=True, default=self._register).encode()

    def _register(self, value: Any) -> str:
        """A file counts by its content, so that a run folder can be moved."""
        if not isinstance(value, Path):
            raise ConfigError(
                f"a parameter of {self.model.name} has the type {type(value).__name__}, which a "
                "config cannot hold. Use numbers, text, lists, blocks and files"
            )
        if value not in self.files:
            try:
                with value.open("rb") as file:
                    self.files[value] = hashlib.file_digest(file, "sha256").hexdigest()
            except OSError as error:
                raise ConfigError(f"{value}: cannot be read: {error.strerror}") from None
        return self.files[value]

    def __len__(self) -> int:
        return len(self.space)

    def labels(self) -> Iterator[str]:
        """Each universe's place in the sweep, in words."""
        for values in itertools.product(*self.coordinates.values()):
            yield ", ".join(f"{n} = {v}" for n, v in zip(self.coordinates, values, strict=True))

    def names(self) -> list[str]:
        return [self.space.name(point) for point in self.space.points()]
