"""A universe that is being steered, beside its twin: the same config and seed, left alone."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from seird.config.run_keys import RunKeys
from seird.config.tree import Tree, lookup
from seird.config.validation import validate
from seird.models.capabilities import GivesNotices
from seird.models.parameters import Regimes, overlay
from seird.models.protocol import Model
from seird.plan.checking import check_start
from seird.plan.regimes import check_regimes
from seird.plan.spec import UniverseSpec
from seird.runner.interactive import SteeredUniverse
from seird.runner.universe import Universe
from seird.viewer.buttons import Way
from seird.viewer.edits import Edits, Press
from seird.viewer.knobs import Knob, value_at
from seird.viewer.measures import Measure, list_measures

MAX_POINTS = 1024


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


class Experiment:
    """The steered universe, its twin, and the edits that set them apart.

    Each edit goes into the config, is checked there, and reaches the model only from there. No edit
    touches a step that has been made. So `settings` always repeat the run.
    """

    def __init__(self, settings: UniverseSpec, shown_with: Tree, threads: int) -> None:
        self.settings = self._unedited = settings
        shown = dataclasses.replace(settings, params=overlay(settings.params, shown_with))
        self.universe = SteeredUniverse(shown, settings.run.seed, threads)
        self.twin = Universe(shown, settings.run.seed, threads)
        self.edits, self.history = Edits(), History(self._populations())
        self.people = settings.indicators.levels(self.twin.tally())["people"].item()
        self.shortfall: dict[str, Any] | None = None  # Of the cases that were last brought in.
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

    def step(self) -> None:
        """Take one step in both universes."""
        presses = self.edits.presses.items()
        cases = [n for press, n in presses if (press.time, press.action) == (self.time, "expose")]
        doses = {at: ledger.given.copy() for at, ledger in self.universe.ledgers.items()}
        self.universe.step()
        self.twin.step()
        self.in_force = list_measures(self.universe, len(self._unedited.run.interventions), doses)
        if cases:  # The presses come last among the interventions.
            asked, came = cases[-1], self.universe.last_exposed
            short = came is not None and came < asked - 0.5
            self.shortfall = {"time": self.time, "asked": asked, "came": came} if short else None
        self.history.note(self._populations())

    def values(self, knobs: list[Knob]) -> list[Any]:
        """Each knob's value for the next step, before interventions and curves act on it."""
        params = self.universe.schedule.lasting(self.time)
        return [
            self._factor(knob) if knob.form == "factor" else value_at(params, knob.key)
            for knob in knobs
        ]

    def usual(self, knobs: list[Knob]) -> list[Any]:
        """Each knob's value in the twin. The config's own timed changes move that."""
        params = self.twin.schedule.lasting(self.time)
        return [1.0 if knob.form == "factor" else value_at(params, knob.key) for knob in knobs]

    def turned(self) -> dict[Knob, tuple[Any, Any]]:
        """The knobs that differ from the twin: their value, and the one there."""
        knobs = list(self.edits.series)
        pairs = zip(knobs, self.values(knobs), self.usual(knobs), strict=True)
        return {knob: (value, usual) for knob, value, usual in pairs if value != usual}

    def _factor(self, knob: Knob) -> float:
        return next(reversed(self.edits.series.get(knob, {}).values()), 1.0)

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
        self._adopt(
            self.edits.with_press(Press(self.time, action, way, region), amount), self._unedited
        )

    def prolong(self, steps: int) -> None:
        """Let the run go on for so many more steps."""
        run = self._unedited.run
        span = {"num_steps": run.num_steps + steps}
        validate(RunKeys, span | {"start_date": run.start_date})
        unedited = dataclasses.replace(self._unedited, run=run.model_copy(update=span))
        check_start(unedited, np.inf)
        self._adopt(self.edits, unedited)

    def _adopt(self, edits: Edits, unedited: UniverseSpec) -> None:
        settings = dataclasses.replace(unedited, run=edits.laid_over(unedited.run))
        _, regimes = check_regimes(settings, since=self.time)
        self._remarks = _remarks(settings.model.cls, regimes, edits.series)
        self.universe.follow(settings.run)
        self.edits, self._unedited, self.settings = edits, unedited, settings

    def note_on(self, knob: Knob) -> str:
        """Why a knob may not do what it seems to, by the model or the config's interventions."""
        notes = [self._remarks[knob]] if knob in self._remarks else []
        notes += [note for measure in self.in_force for note in measure.notes_on(knob.key)]
        if lookup(self._unedited.run.varying, knob.key):
            notes.append("The config has a curve for it too.")
        return " ".join(notes)

    @property
    def config(self) -> Tree:
        """The whole config with the edits. Its paths are absolute, so it runs from any folder."""
        model = self.settings.model
        spec = f"{model.file}:{model.name}" if model.file else model.name
        return {"model": spec} | self.settings.config
