"""The universes of a run. They are built on demand, so that a long sweep takes no memory."""

import functools
import itertools
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from seird.config.emitter import to_line
from seird.config.limits import MAX_UNIVERSES
from seird.config.run_keys import RunKeys
from seird.config.scalars import error_at
from seird.config.schema import MAX_COUNT
from seird.config.sweeps import Space
from seird.config.tree import SWEEP, Sweep, Tree, replaced, written_key
from seird.config.validation import locate, validate
from seird.errors import ConfigError, Key, ParameterError, notice
from seird.models.parameters import Regimes
from seird.plan.checking import Checker
from seird.plan.draws import (
    DRAW,
    Draws,
    count_draws,
    draw_from_priors,
    extreme_draws,
    mention_idle_options,
    telling_draws,
    with_extremes,
)
from seird.plan.matching import check_data, last_fitted_time, match_data
from seird.plan.merging import in_scenario, run_keys_of
from seird.plan.places import alone, first_draws, regions_apart
from seird.plan.priors import find_priors, has_priors, with_values
from seird.plan.r0_factor import Factors
from seird.plan.request import Request
from seird.plan.spec import UniverseSpec

Point = tuple[int, ...]

SCENARIO_SEEDS = 20
_KEPT = 64  # The settings of the first points are asked for again.
_CHOSEN_SCENARIO = "scenario chosen"  # A key that no config has.
_CHOSEN_REGION = "region chosen"


class Universes:
    """The points of a request's sweeps, scenarios and seeds, and the config at each."""

    def __init__(
        self,
        request: Request,
        memory: float = math.inf,
        factors: Factors | None = None,
        draws: Mapping[str | None, Draws] | None = None,
        every_draw: bool = False,
    ) -> None:
        """`draws` replace those from the priors: by region if these are apart, else under None.

        Without `every_draw`, only some are checked before the start: the telling ones of the
        priors', and the extreme ones of a study's, which has simulated them all.
        """
        self.request, self.model, self._every_draw = request, request.model, every_draw
        self._of_a_study = bool(draws)
        self.checker = Checker(self.model, memory, factors)
        self.given = request.given  # Without the sweeps, if they are switched off.
        self.num_seeds = request.options.num_seeds
        self._origin: Tree | None = None
        if not request.options.perform_sweep:
            self._without_sweeps()
        self.apart: tuple[str, ...] = ()  # The regions that run each by itself, along a dimension.
        self._draws_by_region, self._last_times = draws or {}, list[int]()
        self.draws = next(iter(draws.values())) if draws else self._draw()
        self.all_apart = self._find_regions_apart()  # With those that cannot run.
        if self.all_apart and not draws:
            assert self.draws
            tree, regions = self.first_with_priors(), self.all_apart
            try:
                found = first_draws(self.checker, tree, self.whole, regions, self.draws)
            except ParameterError as error:
                raise locate(error, tree, request.source) from None
            self._draws_by_region = {region: each.draw for region, each in found.items()}
            self._last_times = [each.last_fitted_time for each in found.values()]
        # Draws are tried in silence. A checker that remembers them would skip their notices.
        self.checker = Checker(self.model, memory, self.checker.factors)
        self.apart = tuple(name for name in self.all_apart if name in self._draws_by_region)
        # Those that the dimension `draw` is laid out with.
        self._along = self._draws_by_region[self.apart[0]] if self.apart else self.draws
        if "scenarios" in self.given and not (
            self.draws or isinstance(self.given.get("seed"), Sweep)
        ):
            self.num_seeds = self.num_seeds or SCENARIO_SEEDS
        if self._along:
            self.num_seeds, self.space = None, self._space_with(self._along)
        else:
            self.space = self._space(self._with_seeds(self.given))
        # The seed changes no check, so a thousand seeds cost one.
        lone_seed = ([key for key, _ in dim.places] == [("seed",)] for dim in self.space.dimensions)
        self.seed_axis = next((axis for axis, found in enumerate(lone_seed) if found), None)
        self._columns: dict[str, list[tuple[Key, Sequence[Any]]]] = {}
        self._first_few: dict[Point, UniverseSpec] = {}

    def _space(self, tree: Tree) -> Space:
        if "scenarios" in tree:
            choice = {"values": list(tree["scenarios"]), "name": "scenario"}
            tree = tree | {_CHOSEN_SCENARIO: Sweep(SWEEP, choice)}
        own = (*run_keys_of(self.model), "scenarios", _CHOSEN_SCENARIO, _CHOSEN_REGION)
        return Space(tree, self.model.name, own)

    @functools.cached_property
    def whole(self) -> UniverseSpec:
        """The first universe, with all of its regions."""
        tree = self.first_with_priors()
        if self.draws:
            tree = with_values(tree, self.draws.priors, self.draws.values[0].tolist())
        try:
            return self.checker.check(
                *in_scenario(self.model, tree, next(iter(tree.get("scenarios", [None]))))
            )[0]
        except ParameterError as error:
            raise locate(error, tree, self.request.source) from None

    def _find_regions_apart(self) -> tuple[str, ...]:
        data = self.given.get("data") if self.request.few_draws and self.draws else None
        if not any(isinstance(each, dict) and each.get("region") for each in (data or {}).values()):
            return ()
        try:
            return regions_apart(self.whole)
        except ParameterError as error:
            raise locate(error, self.given, self.request.source) from None

    @property
    def last_fitted_time(self) -> int:
        """The time of the newest row that is fitted, in any region."""
        return max(self._last_times or [last_fitted_time(match_data(self.whole))])

    def _without_sweeps(self) -> None:
        tree = self._space(self.given).at_defaults()
        if has_priors(tree) and _CHOSEN_SCENARIO in tree:  # Each draw has an origin of its own.
            name = tree.pop(_CHOSEN_SCENARIO)
            self.given = tree | {"scenarios": {name: tree["scenarios"][name]}}
        else:
            self.given, self._origin = self._in_scenario(tree)

    def first_with_priors(self) -> Tree:
        """The config at the first point of its sweeps, with all its scenarios."""
        space = self._space(self.given)
        return {k: v for k, v in space.at(next(space.points())).items() if k != _CHOSEN_SCENARIO}

    def _draw(self) -> Draws | None:
        if not has_priors(self.given):
            mention_idle_options(self.request, uncertain=False)
            return None
        if isinstance(seed := self.given.get("seed", self.model.defaults["seed"]), Sweep):
            raise error_at(seed, "each draw has a seed of its own. Give the first, as a number")
        mention_idle_options(self.request, uncertain=has_priors(self.given, choices=False))
        tree, source = self.first_with_priors(), self.request.source
        swept = [dim.name for dim in self._space(self.given).dimensions]
        priors = find_priors(self.model, tree, source, swept)
        number, first = count_draws(self.request), self.read_seed(seed)
        draws = draw_from_priors(
            self.checker, tree, source, priors, number, first, self._every_draw
        )
        return with_extremes(self.checker, tree, source, draws)

    def _space_with(self, draws: Draws) -> Space:
        """Along the last dimension, the seed and every prior's places vary together."""
        along = {"range": [len(draws.seeds)], "name": DRAW, "order": sys.float_info.max}
        columns = draws.columns()
        tree = self.given | {str(key[0]): None for key, _ in columns if not key[1:]}
        if self.apart:
            tree[_CHOSEN_REGION] = Sweep(
                SWEEP, {"values": list(self.apart), "name": "region", "order": -sys.float_info.max}
            )
        space = self._space(tree | {"seed": Sweep(SWEEP, along)})
        space.dimensions[-1].places = columns
        return space

    def _with_seeds(self, tree: Tree) -> Tree:
        if self.num_seeds is None:
            return tree
        first = tree.get("seed", self.model.defaults["seed"])
        if isinstance(first, Sweep):
            first = self._space({"seed": first}).at_defaults()["seed"]
            notice(
                f"{self.num_seeds} seeds from {first} on take the place of the sweep over `seed`"
            )
        first = self.read_seed(first)
        if self.num_seeds > min(MAX_UNIVERSES, MAX_COUNT - first):
            problem = (
                f"num_seeds: a sweep has at most {MAX_UNIVERSES:,} runs, and seeds end at 2^63"
            )
            raise ConfigError(problem)
        return tree | {"seed": Sweep(SWEEP, {"range": [first, first + self.num_seeds]})}

    def read_seed(self, value: Any) -> int:
        """A seed as the config gives it, or an error that names its line."""
        if type(value) is int and 0 <= value <= MAX_COUNT:
            return value
        try:
            return validate(RunKeys, {"seed": value}).seed
        except ParameterError as error:
            key = written_key(self.given, "seed")
            raise locate(error, {key: value}, self.request.source) from None

    def _in_scenario(self, tree: Tree) -> tuple[Tree, Tree | None]:
        """The config under its scenario, and the one without, if that is what `R0` is for."""
        if _CHOSEN_SCENARIO not in tree:
            return tree, self._origin
        rest = {key: value for key, value in tree.items() if key != _CHOSEN_SCENARIO}
        return in_scenario(self.model, rest, tree[_CHOSEN_SCENARIO])

    def _tree_at(self, point: Point) -> Tree:
        """The config at a point, with all its scenarios. A region that is apart is there alone."""
        tree = self.space.at(point)
        if (region := tree.get(_CHOSEN_REGION)) is None:
            return tree
        tree = {key: value for key, value in tree.items() if key != _CHOSEN_REGION}
        for key, column in self._columns_of(region):
            tree = replaced(tree, key, column[point[-1]])
        return alone(tree, self.whole, region)

    def _columns_of(self, region: str) -> list[tuple[Key, Sequence[Any]]]:
        if region in self._draws_by_region and region not in self._columns:
            self._columns[region] = self._draws_by_region[region].columns()
        return self._columns.get(region, [])

    def given_at(self, point: Point) -> Tree:
        """The values that the user gave for a point, under its scenario."""
        return self._in_scenario(self._tree_at(point))[0]

    def scenario_at(self, point: Point) -> tuple[str | None, Tree]:
        """The name of a point's scenario, and what that sets."""
        if "scenarios" not in self.space.tree:
            return None, {}
        tree = self.space.at(point)
        return str(tree[_CHOSEN_SCENARIO]), tree["scenarios"][tree[_CHOSEN_SCENARIO]]

    def check(self, point: Point) -> tuple[UniverseSpec, Regimes]:
        """The checked universe at a point, or an error that names the point and the line."""
        given, origin = self._in_scenario(self._tree_at(point))
        try:
            settings, regimes = self.checker.check(given, origin)
            check_data(settings)
        except ParameterError as error:
            where = ", ".join(
                f"{dim.name} = {to_line(dim.places[0][1][position]):.60}"
                for axis, (dim, position) in enumerate(
                    zip(self.space.dimensions, point, strict=True)
                )
                if axis != self.seed_axis and not self.is_drawn(axis)
            )
            problem = f"{error.problem} (where {where})" if where else error.problem
            raise locate(ParameterError(error.key, problem), given, self.request.source) from None
        if len(self._first_few) < _KEPT:
            self._first_few[point] = settings
        return settings, regimes

    def is_drawn(self, axis: int) -> bool:
        """Whether a dimension is that of the draws."""
        return bool(self.draws) and axis == len(self.space.dimensions) - 1

    def points_in_turn(self) -> Iterator[Point]:
        """All of them. The scenarios of a draw come together, as they share most of the work."""
        if (axis := self.scenario_axis) is None or not self.draws:
            yield from self.space.points()
            return
        others = [dim.positions for dim in self.space.dimensions]
        for *rest, scenario in itertools.product(*others[:axis], *others[axis + 1 :], others[axis]):
            yield (*rest[:axis], scenario, *rest[axis:])

    def shared(self, point: Point) -> Point:
        """The first of the points that differ from this one in their seed alone."""
        if (axis := self.seed_axis) is None:
            return point
        return (*point[:axis], self.space.dimensions[axis].positions[0], *point[axis + 1 :])

    def with_each_seed(self, point: Point) -> list[Point]:
        """All the points that differ from this one in their seed alone."""
        if (axis := self.seed_axis) is None:
            return [point]
        positions = self.space.dimensions[axis].positions
        return [(*point[:axis], position, *point[axis + 1 :]) for position in positions]

    def swept_seed(self, point: Point) -> int | None:
        """A point's seed, if it differs from that of the settings that it shares."""
        if (axis := self.seed_axis) is None:
            return None
        return self.read_seed(self.space.dimensions[axis].places[0][1][point[axis]])

    def at(self, point: Point) -> tuple[UniverseSpec, int]:
        """The universe at a point, and its seed."""
        shared, seed = self.shared(point), self.swept_seed(point)
        settings = self._first_few.get(shared) or self.check(shared)[0]
        return settings, settings.run.seed if seed is None else seed

    def distinct(self) -> list[list[int]]:
        """Along each dimension, the positions that are checked before the start."""
        axes = [dim.positions for dim in self.space.dimensions]
        if self.seed_axis is not None:
            axes[self.seed_axis] = axes[self.seed_axis][:1]
        if self._along and not self._every_draw:
            values = self._along.values
            axes[-1] = extreme_draws(values.T) if self._of_a_study else telling_draws(values)
        return axes

    @property
    def seeds_each(self) -> int:
        """How many seeds repeat each other point."""
        axis = self.seed_axis
        return 1 if axis is None else len(self.space.dimensions[axis].positions)

    @property
    def seeds_key(self) -> Key | None:
        """The key that asks for several seeds. None does for those that scenarios get anyway."""
        if self.seeds_each == 1:
            return None
        if self.request.options.num_seeds:
            return ("num_seeds",)
        return ("seed",) if isinstance(self.given.get("seed"), Sweep) else None

    @property
    def scenario_axis(self) -> int | None:
        """The position of the scenarios among the dimensions, if there are any."""
        own = (dim.places[0][0] == (_CHOSEN_SCENARIO,) for dim in self.space.dimensions)
        return next((axis for axis, found in enumerate(own) if found), None)

    @property
    def chosen_axes(self) -> list[int]:
        """The positions of the scenarios and of the regions apart, which are no user's sweeps."""
        chosen = (_CHOSEN_SCENARIO,), (_CHOSEN_REGION,)
        return [at for at, dim in enumerate(self.space.dimensions) if dim.places[0][0] in chosen]

    @property
    def seed_dimension(self) -> str | None:
        """The dimension that repeats the others with new seeds, whatever its name."""
        seed = self.space.tree.get("seed")
        swept = isinstance(seed, Sweep) and seed.tag == SWEEP
        names = (d.name for d in self.space.dimensions if ("seed",) in dict(d.places))
        return next(names) if swept else None
