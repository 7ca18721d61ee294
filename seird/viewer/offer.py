"""The view offers only what a run would take: each button and each slider's end is tried out."""

import bisect
import dataclasses

import numpy as np

from seird.plan.regimes import check_regimes
from seird.plan.spec import UniverseSpec
from seird.viewer.buttons import Way, list_ways
from seird.viewer.edits import Edits, Press
from seird.viewer.knobs import Knob, value_at
from seird.viewer.series import without_values

_STOPS = 100  # The ends that are tried, from a slider's first value to its farthest.


class Offer:
    """Tries edits at time 0, under the config's interventions and factors."""

    def __init__(self, settings: UniverseSpec) -> None:
        # A saved run may have hundreds of `values`, and each would be checked in each trial.
        run = settings.run.model_copy(update={"varying": without_values(settings.run.varying)})
        self._settings, self._plain = settings, dataclasses.replace(settings, run=run)

    def ways(self) -> dict[str, list[Way]]:
        """The ways of each button that has any."""
        ways = {
            action: [way for way in each if self._takes_press(Press(0, action, way))]
            for action, each in list_ways(self._settings).items()
        }
        return {action: each for action, each in ways.items() if each}

    def narrowed(self, knob: Knob) -> Knob:
        """The knob, without the ends of its track that would be refused."""
        if knob.form == "switch":
            return knob
        return knob._replace(low=self._reach(knob, knob.low), high=self._reach(knob, knob.high))

    def _reach(self, knob: Knob, end: float) -> float:
        """The round value nearest to an end that is taken, by bisection."""

        def is_refused(value: float) -> bool:
            value = round(value) if knob.form == "whole" else value
            return not _takes(self._plain, Edits().with_point(knob, 0, value))

        first = 1 if knob.form == "factor" else value_at(self._settings.params, knob.key)
        if not is_refused(end) or is_refused(first):
            return end
        between = np.linspace(first, end, _STOPS + 1).tolist()
        rounded = (round(v) if knob.form == "whole" else float(f"{v:.2g}") for v in between)
        stops = [first, *(stop for stop in rounded if (stop - first) * (end - stop) > 0)]
        return stops[bisect.bisect(stops, False, key=is_refused) - 1]

    def _takes_press(self, press: Press) -> bool:
        return _takes(self._settings, Edits().with_press(press, 1))


def _takes(settings: UniverseSpec, edits: Edits) -> bool:
    try:
        check_regimes(edits.laid_over(settings))
    except (ValueError, ArithmeticError):  # A user's own checks may divide by the value.
        return False
    return True
