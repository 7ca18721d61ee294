"""Checking all universes of a run before the first one starts."""

import hashlib
import itertools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from seird.config.tree import Tree
from seird.errors import ConfigError
from seird.plan.request import Request
from seird.plan.universes import Universes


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
        self.common: Tree = {}  # The values that all universes share.

        digest = hashlib.sha256(self._canonical([self.model.name, self.model.file]))
        for number, (settings, count) in enumerate(self.universes.distinct()):
            config = settings.config
            self.common = _common(self.common, config) if number else config
            self.memory = max(self.memory, settings.needs.memory)
            self.disk += count * settings.disk
            self.num_steps += count * settings.run.num_steps
            digest.update(self._canonical(config))
        self.coordinates = self.universes.coordinates()
        digest.update(self._canonical(self.coordinates.get("seed")))
        self.fingerprint = digest.hexdigest()  # Equal for plans that give the same data.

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
