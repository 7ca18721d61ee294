"""The words in which the report speaks of a run's model, its numbers and its times."""

import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import seird
from seird_plots.models import bundled_paths
from seird_plots.wording import amount, counted, date_of, percent, short, spaced, start_date

if TYPE_CHECKING:
    from seird import Run
    from seird.models.outcomes import Outcome


class Term(NamedTuple):
    """What a parameter is called, and whether its values are shares."""

    words: str
    is_share: bool = False


class Glossary:
    """The words for a run's parameters, kinds and times, by its model's legend and rules."""

    def __init__(self, run: "Run") -> None:
        legend, rules = seird.legend(run.model), _rules(run.model)
        self.start = start_date(run)
        self.unit = "day" if self.start else legend.unit
        self.whole, self.parameters, self.kinds = legend.whole, legend.parameters, legend.kinds
        self._shares = legend.shares
        self.chance: str | None = rules["chance"]
        self.intervention_keys: dict[str, str] = rules["intervention_keys"]
        self.blocks: dict[str, str] = rules["blocks"]
        self.pictures_need: dict[str, list[str]] = rules["pictures_need"]

    def parameter(self, key: str) -> Term:
        """The term for a dotted key: its own, that for any key of its block, or else its name."""
        if key in self.parameters:
            return Term(self.parameters[key], key in self._shares)
        block, _, name = key.rpartition(".")
        if (of_any := f"{block}.*") in self.parameters:
            return Term(self.parameters[of_any].replace("*", name), of_any in self._shares)
        return Term(f"“{spaced(key)}”")

    def kind(self, name: str) -> str:
        """What completes "2% of all people are …"."""
        return self.kinds.get(name) or (spaced(name) if name.islower() else f"in “{spaced(name)}”")

    def time(self, time: float) -> str:
        """A time as a date, or as `step 12`."""
        return date_of(round(time), self.start) if self.start else f"{self.unit} {amount(time)}"

    def on(self, time: float) -> str:
        """A time with its preposition: `on 3 Oct 2026`, `at step 12`."""
        return f"{'on' if self.unit == 'day' else 'at'} {self.time(time)}"

    def span(self, steps: float) -> str:
        """A duration: `14 days`."""
        return counted(steps, self.unit)

    def outcome(self, outcome: "Outcome", value: float) -> str:
        """A value of an outcome in its unit, kept within what that unit allows."""
        if math.isnan(value):
            return "–"
        if outcome.unit == "time":
            return self.time(max(value, 0))
        if outcome.unit == "share":
            return f"{percent(100 * min(max(value, 0), 1))}%"
        return amount(max(value, 0))


@functools.cache
def _rules(model: str) -> dict[str, Any]:
    """The report's file for all models, with the model's own laid over each of its sections."""
    import yaml

    entries: dict[str, Any] = {}
    for path in bundled_paths("report.yml", model):
        for key, value in yaml.safe_load(path.read_text(encoding="utf-8")).items():
            entries[key] = entries.get(key, {}) | value if isinstance(value, dict) else value
    return entries


def value_in_words(value: Any, is_share: bool, among: Sequence[Any] = ()) -> str:
    """A parameter's value, a share in per cent. It has the digits to tell it from those `among`."""
    if is_share and isinstance(value, int | float):
        others = [100.0 * other for other in among if isinstance(other, int | float)]
        return f"{short(100.0 * value, others)}%"
    return f"{value:,}" if type(value) is int else short(value, among)
