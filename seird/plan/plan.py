"""Checking all universes of a run before the first one starts."""

import contextlib
import itertools
import math
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from seird.config.tree import Tree, walk
from seird.errors import ConfigError, Notice
from seird.machine import format_bytes
from seird.plan.coordinates import coordinates_of
from seird.plan.data_remarks import mention_data
from seird.plan.draws import Draws, mention_odd_priors
from seird.plan.inert import Review
from seird.plan.overrides import (
    find_overrides,
    mention_cancelled,
    mention_cosmetic,
    mention_overridden,
)
from seird.plan.packing import Overlay, Packer, Unpacker
from seird.plan.priors import has_priors
from seird.plan.request import Request
from seird.plan.spec import FILE_BYTES, UniverseSpec
from seird.plan.universes import Point, Universes

_PLAIN = (str, int, float, type(None), Path, dict, list, tuple)
_LARGEST_PACKED, _LONGEST_PACKED_SECONDS = 10e6, 60
_FIGURE = re.compile(r"(?<!line )(?<![\w`.\[])-?\d[\d,]*(\.\d+)?(e[-+]?\d+)?(?![\w`\]])")


def _common(one: Any, other: Any) -> Any:
    """What two mappings agree on."""
    return {
        key: value if value == other[key] else _common(value, other[key])
        for key, value in one.items()
        if key in other and (value == other[key] or type(value) is type(other[key]) is dict)
    }


@contextlib.contextmanager
def _keeping_notices(kept: list[str], drawn: bool = False) -> Iterator[None]:
    """Gathers the notices of a block into a list, and gives each once at its end.

    Where values are `drawn`, those that differ in their figures alone are one notice.
    """
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", Notice)
            yield
    finally:
        firsts: dict[str, warnings.WarningMessage] = {}
        for each in caught:
            text = str(each.message)
            firsts.setdefault(_FIGURE.sub("", text) if drawn else text, each)
        for each in firsts.values():
            if str(each.message) in kept:
                continue
            if issubclass(each.category, Notice):
                kept.append(str(each.message))
            warnings.warn(each.message, stacklevel=3)


def _check_packable(settings: UniverseSpec, source: str | None) -> None:
    """Without a file of its own, a universe is held in memory whole, and has no snapshots."""
    if settings.disk > _LARGEST_PACKED:
        size, most = map(format_bytes, (settings.disk, _LARGEST_PACKED))
        problem = f"writes about {size}, and the most is {most}. Write less, as with `write_every`"
    elif _LONGEST_PACKED_SECONDS < settings.needs.seconds < math.inf:  # Infinite if unknown.
        problem = "may take minutes, which an interruption would lose. Make it smaller"
    else:
        return
    where = f"{source}: " if source else ""
    raise ConfigError(f"{where}`packed` is for small runs, and one here {problem}, or leave it out")


class Plan:
    """A request that has passed every check, and what it will take.

    Of many draws only some may have, and they stand for the rest in its estimates.
    """

    def __init__(
        self,
        request: Request,
        memory: float,
        progress: Callable[[int, int], object] = lambda done, total: None,
        draws: Mapping[str | None, Draws] | None = None,
        every_draw: bool = False,
        notices: Sequence[str] = (),
    ) -> None:
        """`draws` and `every_draw` are as for `Universes`. The `notices` are not given again."""
        self.notices, self._room = list(notices), memory
        self.memory = self.disk = self.seconds = 0.0  # Of one universe, of all, and of one.
        self.num_steps = 0
        self.common: Tree = {}  # The values that all universes share.
        # What differs from the first, so that no universe is checked twice or held whole.
        self.overlays: dict[Point, Overlay] = {}
        self.deterministic: list[Point] = []  # Those of them whose seeds all give the same data.
        with _keeping_notices(self.notices, has_priors(request.given)):
            self.universes = universes = Universes(request, memory, None, draws, every_draw)
            self.model, self.space = request.model, universes.space
            self.packed = request.options.packed  # The universes get no files of their own.
            self._check_each(progress)
        # Whether draws from the priors are left unchecked, so that others may take their place.
        self.may_draw_again = not draws and len(self.overlays) * universes.seeds_each < len(self)
        with _keeping_notices(self.notices):
            self.coordinates = coordinates_of(universes)
            self.overrides = find_overrides(universes)
            mention_overridden(universes)
            mention_cancelled(universes)
            mention_cosmetic(universes)
            mention_data(universes.whole if universes.apart else self.first, universes.given)
            if universes.draws:
                mention_odd_priors(universes.draws.priors, universes.given, self.first)

    def _check_each(self, progress: Callable[[int, int], object]) -> None:
        universes, source = self.universes, self.universes.request.source
        review = Review(self.model, source, universes.seeds_key)
        axes = universes.distinct()
        count = math.prod(map(len, axes))
        for done, point in enumerate(itertools.product(*axes)):
            progress(done, count)
            settings, regimes = universes.check(point)
            if not done:
                self._begin_with(settings)
            if self.packed:
                _check_packable(settings, source)
            review.look_at(
                universes.given_at(point), universes.scenario_at(point), settings, regimes
            )
            self.overlays[point] = overlay = self.packer.overlay(settings)
            if universes.seeds_each > 1 and settings.is_deterministic:
                self.deterministic.append(point)
            if overlay.run or not all(self._is_varied(key) for key, _ in overlay.params):
                self.common = _common(self.common, settings.config)
            self.memory = max(self.memory, settings.needs.memory)
            self.seconds = max(self.seconds, settings.needs.seconds)
            self.disk += (settings.disk - FILE_BYTES * self.packed) * len(self) / count
            self.num_steps += settings.run.num_steps
        self.num_steps = self.num_steps * len(self) // count
        review.give_notices()

    def _is_varied(self, key: str) -> bool:
        return key in self.first.config and key not in self.common

    def _begin_with(self, first: UniverseSpec) -> None:
        for _, value in walk(first.config):
            if not isinstance(value, _PLAIN):
                raise ConfigError(
                    f"a parameter of {self.model.name} has the type {type(value).__name__}, which "
                    "a config cannot hold. Use numbers, text, lists, blocks and files"
                )
        self.first, self.packer, self.common = first, Packer(first), first.config
        if self.universes.apart:  # No region's own config has the table of the regions.
            self.packer.pack(self.universes.whole.params)

    def with_every_draw(self) -> "Plan":
        """The same with all draws checked. From the first that is refused on, it has others."""
        request, notices = self.universes.request, self.notices
        return Plan(request, self._room, every_draw=True, notices=notices)

    @property
    def files(self) -> list[Path]:
        """The input files, the model's own among them."""
        own = [self.model.file] if self.model.file else []
        return self.packer.files + [file for file in own if file not in self.packer.files]

    @property
    def has_pack(self) -> bool:
        """Whether its run folder gets one file for all universes."""
        return self.packed or len(self) > 1

    def overlay_at(self, point: Point) -> Overlay:
        """What tells a universe from the first. A draw that is unchecked is checked now."""
        if (point := self.universes.shared(point)) in self.overlays:
            return self.overlays[point]
        with warnings.catch_warnings(action="ignore", category=Notice):
            return self.packer.overlay(self.universes.check(point)[0])

    def each_settings(self) -> Iterator[UniverseSpec]:
        """The universes that are checked, and differ in more than their seed."""
        unpacker = Unpacker(self.model, self.packer.base, self.files)
        return map(unpacker.settings, self.overlays.values())

    def __len__(self) -> int:
        return len(self.space)

    def labels(self) -> Iterator[str]:
        """Each universe's place in the sweep, in words."""
        for values in itertools.product(*self.coordinates.values()):
            yield ", ".join(f"{n} = {v}" for n, v in zip(self.coordinates, values, strict=True))

    def names(self) -> list[str]:
        """The name of each universe."""
        return [self.space.name(point) for point in self.space.points()]
