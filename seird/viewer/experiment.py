"""A universe that is being steered, beside its twin: the same config and seed, left alone."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from seird.config.run_keys import RunKeys
from seird.config.tree import Tree
from seird.config.validation import validate
from seird.errors import ConfigError
from seird.models.capabilities import GivesNotices
from seird.models.parameters import Regimes, overlay
from seird.models.protocol import Model
from seird.plan.checking import check_start
from seird.plan.regimes import check_regimes
from seird.plan.spec import UniverseSpec
from seird.runner.universe import Universe
from seird.viewer.buttons import Way
from seird.viewer.doses import LiveUniverse
from seird.viewer.edits import Edits, Press
from seird.viewer.knobs import Knob, value_at
from seird.viewer.measures import Measure, list_measures
from seird.viewer.series import factor_at, has_other_curves
from seird.viewer.variants import Variants

MAX_POINTS = 1024
_NOBODY = 1e-3  # Where people are not whole, fewer than this are a rounding error.


class History:
    """The curves so far, in fixed memory: whenever it is full, it drops every second row."""

    def __init__(self, first: np.ndarray) -> None:
        self._rows = np.empty((MAX_POINTS + 1, *first.shape), np.float32)
        self._rows[0] = first
        self._time, self._stride = 0, 1

    def note(self, row: np.ndarray) -> None:
        """Add the row of the next step. The latest always has a place, behind those that stay."""
        self._time += 1
        if self._time > MAX_POINTS * self._stride:
            self._rows[: MAX_POINTS // 2 + 1] = self._rows[::2].copy()
            self._stride *= 2
        self._rows[-(-self._time // self._stride)] = row

    @property
    def times(self) -> np.ndarray:
        return np.append(np.arange(0, self._time, self._stride), self._time).astype(np.uint32)

    @property
    def rows(self) -> np.ndarray:
        return self._rows[: -(-self._time // self._stride) + 1].copy()


def _remarks(model: type[Model], regimes: Regimes, knobs: Iterable[Knob]) -> dict[Knob, str]:
    """What the model says of each knob that was turned."""
    if not issubclass(model, GivesNotices):
        return {}
    surprises, remarks = dict(model.find_surprises(regimes)), {}
    for knob in knobs:
        reason = model.why_inert(knob.key, regimes)
        if remark := f"It {reason}" if reason else surprises.get(knob.key):
            remarks[knob] = f"{remark.rstrip('.')}."
    return remarks


def _values_in(universe: Universe, knobs: list[Knob]) -> list[Any]:
    varying, time = universe.settings.run.varying, universe.time
    params = universe.schedule.lasting(time)
    return [
        factor_at(varying, knob.key, time) if knob.form == "factor" else value_at(params, knob.key)
        for knob in knobs
    ]


class Experiment:
    """The steered universe, its twin, and the edits that set them apart.

    Each edit goes into the config, is checked there, and reaches the model only from there. No edit
    touches a step that has been made. So `settings` always repeat the run.
    """

    def __init__(self, settings: UniverseSpec, shown_with: Tree, threads: int) -> None:
        self.settings = self._unedited = settings
        shown = dataclasses.replace(settings, params=overlay(settings.params, shown_with))
        self.universe = LiveUniverse(shown, settings.run.seed, threads)
        self.twin = Universe(shown, settings.run.seed, threads)
        self.edits, self.history = Edits(), History(self._populations())
        self.variants = Variants(self.twin)
        self.variant_history = History(self._by_variant())
        self.people = settings.indicators.levels(self.twin.tally())["people"].item()
        # By action, if its last presses reached fewer people than they asked for.
        self.shortfalls: dict[str, dict[str, float]] = {}
        self.in_force: list[Measure] = []
        self._remarks: dict[Knob, str] = {}  # What the model says of the knobs that were turned.
        self._before: dict[Knob, Any] = {}  # The value that a knob had before its latest point.

    @property
    def time(self) -> int:
        return self.universe.time

    @property
    def is_over(self) -> bool:
        return self.time >= self.settings.run.num_steps

    def _populations(self) -> np.ndarray:
        return np.array([self.universe.model.population(), self.twin.model.population()])

    def _by_variant(self) -> np.ndarray:
        return np.array([self.variants.count(self.universe), self.variants.count(self.twin)])

    def _due(self, action: str) -> dict[int, float]:
        """The amount of each press of a button that the next step takes, by its intervention."""
        presses = enumerate(self.edits.presses.items(), len(self._unedited.run.interventions))
        return {at: n for at, (press, n) in presses if press[:2] == (self.time, action)}

    def step(self) -> None:
        """Take one step in both universes."""
        universe, entries = self.universe, self.settings.run.interventions
        cases, shares = [*self._due("expose").values()], self._due("vaccinate")
        wanted = sum(
            min(n / 100, 1) * universe.count_living(entries[at]) for at, n in shares.items()
        )
        doses = {at: ledger.given.copy() for at, ledger in universe.ledgers.items()}
        universe.step()
        self.twin.step()
        self.in_force = list_measures(universe, len(self._unedited.run.interventions), doses)
        # The presses come last among the interventions.
        if cases and (came := universe.last_exposed) is not None and came < cases[-1] - 0.5:
            self.shortfalls["expose"] = {"asked": cases[-1], "came": came}
        given = sum(universe.ledgers[at].given.sum() for at in shares)
        if shares and given <= wanted - len(shares):  # Each may be rounded down to whole doses.
            self.shortfalls["vaccinate"] = {"asked": wanted, "came": given}
        self.history.note(self._populations())
        self.variant_history.note(self._by_variant())

    def values(self, knobs: list[Knob]) -> list[Any]:
        """Each knob's value for the next step, before interventions and other curves act on it."""
        return _values_in(self.universe, knobs)

    def usual(self, knobs: list[Knob]) -> list[Any]:
        """Each knob's value in the twin. The config's own timed changes move that."""
        return _values_in(self.twin, knobs)

    def turned(self) -> dict[Knob, tuple[Any, Any]]:
        """The knobs that differ from the twin: their value, and the one there."""
        knobs = list(self.edits.series)
        pairs = zip(knobs, self.values(knobs), self.usual(knobs), strict=True)
        return {knob: (value, usual) for knob, value, usual in pairs if value != usual}

    def turn(self, values: Mapping[Knob, Any]) -> None:
        """Set knobs all at once, as they may fit only together. A refusal changes nothing."""
        edits = self.edits
        for knob, now in zip(values, self.values(list(values)), strict=True):
            if self.time not in edits.series.get(knob, ()):
                self._before[knob] = now
            differs = values[knob] != self._before[knob]
            edits = edits.with_point(knob, self.time, values[knob] if differs else None)
        self._adopt(edits, self._unedited)

    def press(self, action: str, amount: float, way: Way, region: str | None) -> None:
        """Bring in cases or give doses in the next step."""
        edits = self.edits.with_press(press := Press(self.time, action, way, region), amount)
        # Other doses in the same step may make people ready for this one.
        if action == "vaccinate" and not self._due(action):
            entry = Edits({}, {press: amount}).laid_over(self._unedited).run.interventions[-1]
            if self.universe.count_waiting(entry) < _NOBODY:
                raise ConfigError(
                    f"nobody{f' in {region}' if region else ''} can get this dose now"
                )
        self._adopt(edits, self._unedited)
        self.shortfalls.pop(action, None)

    def prolong(self, steps: int) -> None:
        """Let the run go on for so many more steps."""
        run = self._unedited.run
        span = {"num_steps": run.num_steps + steps}
        validate(RunKeys, span | {"start_date": run.start_date})
        unedited = dataclasses.replace(self._unedited, run=run.model_copy(update=span))
        check_start(unedited, np.inf)
        self._adopt(self.edits, unedited)

    def _adopt(self, edits: Edits, unedited: UniverseSpec) -> None:
        settings = edits.laid_over(unedited)
        _, regimes = check_regimes(settings, since=self.time)
        self._remarks = _remarks(settings.model.cls, regimes, edits.series)
        self.universe.follow(settings.run)
        self.edits, self._unedited, self.settings = edits, unedited, settings

    def note_on(self, knob: Knob) -> str:
        """Why a knob may not do what it seems to, by the model or the config's interventions."""
        notes = [self._remarks[knob]] if knob in self._remarks else []
        notes += [note for measure in self.in_force for note in measure.notes_on(knob.key)]
        if has_other_curves(self._unedited.run.varying, knob.key, knob.form == "factor"):
            notes.append("The config has a curve for it too.")
        return " ".join(notes)

    @property
    def config(self) -> Tree:
        """The whole config with the edits. Its paths are absolute, so it runs from any folder."""
        model = self.settings.model
        spec = f"{model.file}:{model.name}" if model.file else model.name
        return {"model": spec} | self.settings.config
