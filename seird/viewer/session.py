"""The protocol between the page and the model: the page sends an order, and gets the state."""

import contextlib
import dataclasses
import functools
import secrets
import traceback
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from seird.config.emitter import to_yaml
from seird.config.schema import is_percentage, read_integer, read_number
from seird.config.tree import Tree
from seird.errors import ConfigError, ParameterError, RunError, describe
from seird.machine import capacity
from seird.plan.request import Source
from seird.viewer import wire
from seird.viewer.experiment import Experiment
from seird.viewer.knobs import Knob, find_knobs
from seird.viewer.legend import hints_for
from seird.viewer.offer import Offer
from seird.viewer.opening import open_config
from seird.viewer.pace import SPEEDS, Pace
from seird.viewer.pictures import choose_picture
from seird.viewer.review import notices_after
from seird.viewer.scene import describe_frame, describe_knobs, describe_run

_EDITS = ("turn", "unturn", "expose", "vaccinate")
_SEEDS = 10**6  # Short enough to note down.

T = TypeVar("T")


def _value_for(knob: Knob, value: Any) -> Any:
    """A slider's number, or the text that was typed beside it, read as in a config."""
    if knob.form != "switch":
        return read_integer(value) if knob.form == "whole" else read_number(value)
    if type(value) is not bool:
        raise ValueError(f"is a switch, and needs `true` or `false`, not {describe(value)}")
    return value


def _cases(value: Any) -> int:
    if (cases := read_integer(value)) < 1:
        raise ConfigError("needs one case or more")
    return cases


def _per_cent(value: Any) -> float:
    """The field has `%` beside it, so typing that too changes nothing."""
    amount = read_number(value) * (100 if is_percentage(value) else 1)
    if not 0 < amount <= 100:
        raise ConfigError("needs more than 0% of the people, and at most 100%")
    return amount


def _chosen(choices: Sequence[T], position: Any) -> T:
    if type(position) is not int or not 0 <= position < len(choices):
        raise ConfigError(f"{describe(position)} is not among the choices")
    return choices[position]


def _reason(error: ValueError) -> str:
    """An error's text, without the path to its key in a config that the user has not seen."""
    if isinstance(error, ParameterError):
        match error.key:
            case ("varying", *key):
                return str(ParameterError(tuple(key), error.problem))
            case ("points", *_) | ("interventions", _, "set" | "scale"):
                return error.problem  # That of an intervention in force names it.
    return str(error)


class Session:
    """One live view. It takes only the orders that it knows, and steps only when it is asked."""

    def __init__(self, source: Source, overrides: Sequence[Tree] = ()) -> None:
        self._threads, memory = capacity()
        request, self._settings, notices = open_config(source, overrides, memory)
        self._review = functools.partial(notices_after, request, self._settings, notices)
        self._hints = hints = hints_for(request.model)
        self.experiment = Experiment(self._settings, hints.shown_with, self._threads)
        self._pace, self._failure = Pace(self._settings.run.num_steps), ""
        layout = self.experiment.universe.layout(self._settings.run.num_steps)
        self._picture = choose_picture(layout, self._settings, self.experiment.people)
        offer = Offer(self._settings)
        self._ways = offer.ways()
        knobs = [offer.narrowed(knob) for knob in find_knobs(self._settings, layout, hints)]
        self._knobs = {knob.name: knob for knob in knobs}
        self._frame = describe_frame(self.experiment, self._picture, knobs)
        self.scene = describe_run(request, self.experiment, self._ways, hints) | {
            "knobs": describe_knobs(request, knobs, self.experiment.usual(knobs), hints),
            "picture": self._picture.scenery,
            "speeds": SPEEDS,
            "notices": notices,
        }

    def answer(self, order: Any) -> bytes:
        """Carry out an order, take the steps that are due, and encode the reply."""
        order = order if isinstance(order, dict) else {}
        # What tells the page which of its orders this is about.
        reply = {key: order[key] for key in ("view", "do", "key") if type(order.get(key)) is str}
        with self._minding_failure():
            try:
                reply |= self._obey(order) or {}
            except ValueError as error:
                reply["refusal"] = _reason(error)
        for _ in self._pace.due_steps(eager=reply.get("do") in _EDITS and "refusal" not in reply):
            self._step()
        return wire.encode(reply | {"state": self._state()})

    def _obey(self, order: dict[str, Any]) -> dict[str, Any] | None:
        value = order.get("value")
        match order.get("do"):
            case "look":
                return {"scene": self.scene}
            case "next":
                pass
            case "play":
                self._make_room()
                self._pace.play()
            case "pause":
                self._pace.playing = False
            case "step":
                self._pace.playing = False
                self._make_room()
                self._step()
            case "speed" if type(value) is int and value in SPEEDS:
                self._pace.choose(value)
            case "restart":
                self._restart(self.experiment.settings.run.seed)
            case "reseed":
                self._restart(secrets.randbelow(_SEEDS))
            case "turn":
                if type(key := order.get("key")) is not str or key not in self._knobs:
                    raise ConfigError(f"{describe(key)} is not among the parameters to turn")
                self.experiment.turn({self._knobs[key]: _value_for(self._knobs[key], value)})
            case "unturn":
                turned = self.experiment.turned()
                self.experiment.turn({knob: usual for knob, (_, usual) in turned.items()})
            case "expose":
                self._press("expose", _cases(value), order)
            case "vaccinate":
                self._press("vaccinate", _per_cent(value), order)
            case "review":
                return {"notices": self._review(self.experiment.settings)}
            case "save":
                return {"config": self.saved()}
            case _:
                raise ConfigError("the live view takes no such order")
        return None

    def _press(self, action: str, amount: float, order: dict[str, Any]) -> None:
        """The page names a way and a region by their positions in the scene's lists."""
        if action not in self._ways:
            raise ConfigError(f"this config cannot take `{action}`")
        way = _chosen(self._ways[action], order.get("way", 0))
        at = order.get("region")
        region = None if at is None else _chosen(self._settings.regions, at)
        self.experiment.press(action, amount, way, region)

    def _make_room(self) -> None:
        """Past the end, the run goes on for as long again as its config says."""
        if self._failure:
            raise ConfigError("the model has failed. Restart it")
        if self.experiment.is_over:
            self.experiment.prolong(self._settings.run.num_steps or 1)

    @contextlib.contextmanager
    def _minding_failure(self) -> Iterator[None]:
        """Keep any error as the failure, as Save and Restart must work whatever a model raises."""
        try:
            yield
        except Exception as error:
            if not isinstance(error, RunError):
                traceback.print_exc()
            self._failure, self._pace.playing = f"{type(error).__name__}: {error}", False

    def _step(self) -> None:
        with self._minding_failure():
            self.experiment.step()
        if self.experiment.is_over:
            self._pace.playing = False

    def _restart(self, seed: int) -> None:
        """Begin again with a seed. Sliders that are turned stay so, as changes at time 0."""
        old = self.experiment
        run = self._settings.run.model_copy(update={"seed": seed})
        settings = dataclasses.replace(self._settings, run=run)
        self.experiment = Experiment(settings, self._hints.shown_with, self._threads)
        self._failure = ""
        if self._pace.playing or old.is_over:
            self._pace.play()
            self._pace.playing = not self.experiment.is_over
        self.experiment.turn({knob: value for knob, (value, _) in old.turned().items()})

    def saved(self) -> str:
        """The config with all edits, as the YAML that Save gives."""
        seen = f"# Saved from the live view at time {self.experiment.time}. `seird run` repeats it."
        return f"{seen}\n{to_yaml(self.experiment.config)}"

    def _state(self) -> dict[str, Any]:
        """The latest frame and the pace. After a failure it is the last good frame."""
        if not self._failure:
            with self._minding_failure():
                self._frame = describe_frame(
                    self.experiment, self._picture, [*self._knobs.values()]
                )
        pace = {"playing": self._pace.playing, "speed": self._pace.speed, "wait": self._pace.wait}
        return self._frame | pace | {"failure": self._failure}
