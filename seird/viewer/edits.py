"""The user's edits to a live run, and the curves and interventions that repeat them."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from seird.config.interventions import Intervention
from seird.config.limits import MAX_INTERVENTIONS
from seird.config.validation import validate
from seird.errors import ConfigError
from seird.plan.spec import UniverseSpec
from seird.viewer.buttons import Way
from seird.viewer.knobs import Knob
from seird.viewer.series import with_factors, with_values

_NAMES = {"expose": "cases brought in", "vaccinate": "vaccination"}


class Press(NamedTuple):
    """A button that was pressed, with what was chosen beside it."""

    time: int
    action: str
    way: Way = Way()
    region: str | None = None


@dataclass(frozen=True)
class Edits:
    """The sliders moved and the buttons pressed so far. A slider has one value a step at most."""

    series: dict[Knob, dict[int, Any]] = field(default_factory=dict)
    # The cases brought in, or the per cent of the people who get a dose.
    presses: dict[Press, float] = field(default_factory=dict)

    @property
    def times(self) -> list[int]:
        """The times at which anything was edited."""
        moved = {time for points in self.series.values() for time in points}
        return sorted(moved | {press.time for press in self.presses})

    def with_point(self, knob: Knob, time: int, value: Any) -> Self:
        """These edits, with a slider's value at a time. None takes that value away."""
        points = self.series.get(knob, {}) | {time: value}
        series = self.series | {knob: {t: v for t, v in points.items() if v is not None}}
        return replace(self, series={each: points for each, points in series.items() if points})

    def with_press(self, press: Press, amount: float) -> Self:
        """These edits, with one more press of a button. Like presses in one step add up."""
        total = self.presses.get(press, 0) + amount
        return replace(self, presses=self.presses | {press: total})

    def laid_over(self, settings: UniverseSpec) -> UniverseSpec:
        """The settings, with a curve for each slider and an intervention for each press."""
        run, varying = settings.run, settings.run.varying
        for knob, points in self.series.items():
            with_series = with_factors if knob.form == "factor" else with_values
            varying = with_series(varying, knob.key, points)
        taken = set(run.intervention_names)
        added = [_intervention(press, amount, taken) for press, amount in self.presses.items()]
        if len(entries := [*run.interventions, *added]) > MAX_INTERVENTIONS:
            raise ConfigError(f"a run has at most {MAX_INTERVENTIONS} interventions. Restart it")
        run = run.model_copy(update={"varying": varying, "interventions": entries})
        return replace(settings, run=run)


def _intervention(press: Press, amount: float, taken: set[str]) -> Intervention:
    """The intervention for a press. Its name seeds its draws, so no later edit may change that."""
    name = f"{_NAMES[press.action]} at {press.time}"
    while name in taken:
        name += ", again"
    taken.add(name)
    entry = {"name": name, "at": press.time} | ({"in": press.region} if press.region else {})
    keys = {key: list(each) if isinstance(each, tuple) else each for key, each in press.way.keys}
    if press.action == "expose":
        return validate(Intervention, entry | {"expose": {"people": amount} | keys})
    doses = {"per_step": f"{min(amount, 100):.10g}%"} | keys
    return validate(Intervention, entry | {"for": 1, "vaccinate": doses})
