"""The universes of a run. They are built on demand, so that a long sweep takes no memory."""

import functools
import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from seird.config.emitter import to_line
from seird.config.limits import MAX_UNIVERSES
from seird.config.run_keys import RUN_KEYS, RunKeys
from seird.config.scalars import error_at
from seird.config.schema import MAX_COUNT
from seird.config.sweeps import Dimension, Space
from seird.config.tree import SWEEP, Sweep, Tree, lookup, merge, to_plain, written_key
from seird.config.validation import locate, validate
from seird.errors import ConfigError, ParameterError, notice
from seird.plan.request import Request
from seird.plan.settings import Settings, check_settings

Point = tuple[int, ...]

SCENARIO_SEEDS = 20
_CHOSEN_SCENARIO = "scenario chosen"  # A key that no config has.
_OUTER_KEYS = (*RUN_KEYS, "scenarios", _CHOSEN_SCENARIO)


class Universes:
    """The points of a request's sweeps, scenarios and seeds, and the config at each."""

    def __init__(self, request: Request, memory: float = math.inf) -> None:
        self.request, self.model, self.memory = request, request.model, memory
        self.given = request.given  # Without the sweeps, if they are switched off.
        self.num_seeds = request.options.num_seeds
        if not request.options.perform_sweep:
            self.given = self._in_scenario(self._space(self.given).at_defaults())
        if "scenarios" in self.given and not isinstance(self.given.get("seed"), Sweep):
            self.num_seeds = self.num_seeds or SCENARIO_SEEDS
        self.space = self._space(self._with_seeds(self.given))
        # The seed changes no check, so a thousand seeds cost one.
        lone_seed = ([key for key, _ in dim.places] == [("seed",)] for dim in self.space.dimensions)
        self._seed_axis = next((axis for axis, found in enumerate(lone_seed) if found), None)
        self._checked = functools.lru_cache(maxsize=64)(self._check)

    def _space(self, tree: Tree) -> Space:
        if "scenarios" in tree:
            choice = {"values": list(tree["scenarios"]), "name": "scenario"}
            tree = tree | {_CHOSEN_SCENARIO: Sweep(SWEEP, choice)}
        return Space(tree, self.model.name, _OUTER_KEYS)

    def _with_seeds(self, tree: Tree) -> Tree:
        if self.num_seeds is None:
            return tree
        first = tree.get("seed", self.model.defaults["seed"])
        if isinstance(first, Sweep):
            first = self._space({"seed": first}).at_defaults()["seed"]
            notice(
                f"{self.num_seeds} seeds from {first} on take the place of the sweep over `seed`"
            )
        first = self._read_seed(first)
        if self.num_seeds > min(MAX_UNIVERSES, MAX_COUNT - first):
            problem = (
                f"num_seeds: a run has at most {MAX_UNIVERSES:,} universes, and seeds end at 2^63"
            )
            raise ConfigError(problem)
        return tree | {"seed": Sweep(SWEEP, {"range": [first, first + self.num_seeds]})}

    def _read_seed(self, value: Any) -> int:
        if type(value) is int and 0 <= value <= MAX_COUNT:
            return value
        try:
            return validate(RunKeys, {"seed": value}).seed
        except ParameterError as error:
            key = written_key(self.given, "seed")
            raise locate(error, {key: value}, self.request.source) from None

    def _in_scenario(self, tree: Tree) -> Tree:
        if _CHOSEN_SCENARIO not in tree:
            return tree
        rest = {k: v for k, v in tree.items() if k not in (_CHOSEN_SCENARIO, "scenarios")}
        scenario = tree["scenarios"][tree[_CHOSEN_SCENARIO]]
        schema = self.model.cls.Parameters
        return merge(schema.adapt_to_change(rest, scenario), scenario, schema.replaces)

    def _check(self, point: Point) -> Settings:
        given = self._in_scenario(self.space.at(point))
        try:
            return check_settings(self.model, given, self.memory)
        except ParameterError as error:
            where = ", ".join(
                f"{dim.name} = {to_line(dim.places[0][1][position]):.60}"
                for axis, (dim, position) in enumerate(
                    zip(self.space.dimensions, point, strict=True)
                )
                if axis != self._seed_axis
            )
            problem = f"{error.problem} (where {where})" if where else error.problem
            raise locate(ParameterError(error.key, problem), given, self.request.source) from None

    def shared(self, point: Point) -> Point:
        """The first of the points that differ from this one in their seed alone."""
        if (axis := self._seed_axis) is None:
            return point
        return (*point[:axis], self.space.dimensions[axis].positions[0], *point[axis + 1 :])

    def swept_seed(self, point: Point) -> int | None:
        """A point's seed, if it differs from that of the settings that it shares."""
        if (axis := self._seed_axis) is None:
            return None
        return self._read_seed(self.space.dimensions[axis].places[0][1][point[axis]])

    def at(self, point: Point) -> tuple[Settings, int]:
        settings, seed = self._checked(self.shared(point)), self.swept_seed(point)
        return settings, settings.run.seed if seed is None else seed

    def distinct(self) -> Iterator[tuple[Point, Settings]]:
        axes = [dim.positions for dim in self.space.dimensions]
        if self._seed_axis is not None:
            axes[self._seed_axis] = axes[self._seed_axis][:1]
        return ((point, self._checked(point)) for point in itertools.product(*axes))

    @property
    def seed_dimension(self) -> str | None:
        """The dimension that repeats the others with new seeds, whatever its name."""
        seed = self.space.tree.get("seed")
        swept = isinstance(seed, Sweep) and seed.tag == SWEEP
        names = (d.name for d in self.space.dimensions if ("seed",) in dict(d.places))
        return next(names) if swept else None

    def _labels(self, axis: int, dim: Dimension) -> list[Any]:
        key, values = dim.places[0]
        if axis == self._seed_axis:
            return [self._read_seed(values[position]) for position in dim.positions]
        example = lookup(self.at(next(self.space.points()))[0].config, key)
        chosen = [values[position] for position in dim.positions]
        plain = to_plain(chosen)
        if isinstance(example, Path):
            names = [Path(to_line(value)).name for value in chosen]
            return names if len(set(names)) == len(names) else [*map(to_line, chosen)]
        if not (isinstance(example, str) or key == (_CHOSEN_SCENARIO,)):
            if all(type(value) in (int, float) for value in plain):
                return [float(v) for v in plain] if isinstance(example, float) else plain
            if all(isinstance(value, bool) for value in plain):
                return plain
        return [to_line(value) for value in chosen]

    def coordinates(self) -> dict[str, list[Any]]:
        coordinates = {}
        for axis, dim in enumerate(self.space.dimensions):
            labels = coordinates[dim.name] = self._labels(axis, dim)
            if len(set(labels)) < len(labels):
                sweep = lookup(self.space.tree, dim.places[0][0])
                raise error_at(sweep, f"the sweep over `{dim.name}` has a value twice: keep one")
        return coordinates
