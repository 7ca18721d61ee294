"""The words in which the report speaks of a run's model, its numbers and its times."""

import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import seird
from seird_plots.models import bundled_paths
from seird_plots.runs import samples
from seird_plots.stratified import DEFAULT, split
from seird_plots.wording import (
    amount,
    counted,
    date_of,
    percent,
    short,
    spaced,
    start_date,
    step_unit,
)

if TYPE_CHECKING:
    from seird import Run
    from seird.models.outcomes import Outcome


class Term(NamedTuple):
    """What a parameter is called, and whether its values are shares, or times."""

    words: str
    is_share: bool = False
    is_time: bool = False


class Glossary:
    """The words for a run's parameters, kinds and times, by its model's legend and rules."""

    def __init__(self, run: "Run") -> None:
        legend, rules = seird.legend(run.model), _rules(run.model)
        self.start = start_date(run)
        self.unit = step_unit(run)
        self.whole, self.parameters, self.kinds = legend.whole, legend.parameters, legend.kinds
        self._legend = legend
        self.declared: bool = rules["declared"]
        self.featured: dict[str, dict[str, str]] = rules["featured"]
        # The names that the config gives to compartments, and to the values of traits.
        configs = [each.config for each in samples(run)] if self.declared else []
        self._compartments = {str(name) for each in configs for name in each["compartments"]}
        traits = (values for each in configs for values in each.get("traits", {}).values())
        self._values = {str(value) for values in traits for value in values}
        self.background: dict[str, str | None] = rules["background"]
        self.lethal: list[str] = rules["lethal"]
        self.on_r0: str = rules["on_r0"]
        self.settings: dict[str, str] = rules["settings"]
        self.captions: dict[str, str | None] = rules["captions"]
        self.intervention_keys: dict[str, str] = rules["intervention_keys"]
        self.blocks: dict[str, str | dict[str, str]] = rules["blocks"]
        self.pictures_need: dict[str, list[str]] = rules["pictures_need"]

    def has_words(self, *key: str) -> bool:
        """Whether the legend has words for the parts of a key."""
        return self._legend.entry_for(key) is not None

    def parameter(self, *key: str) -> Term:
        """The term for the parts of a key: the legend's, or else its name.

        The key may lead into a value by age, region or trait.
        """
        if entry := self._legend.entry_for(key):
            return Term(self._legend.words_for(key), entry in self._legend.shares)
        if key[2:] and (strata := split({key[-2]: {}})):
            whole = self.parameter(*key[:-2])
            return whole._replace(words=f"{whole.words} {stratum_in_words(strata[0], key[-1])}")
        if key[1:] and split({key[-1]: {}}):
            return self.parameter(*key[:-1])
        return Term(f"“{spaced('.'.join(key))}”")

    def kind(self, name: str) -> str:
        """What completes "2% of all people are …"."""
        if name in self._values:
            return f"in the group “{name}”"
        return self.kinds.get(name) or (spaced(name) if name.islower() else f"in “{spaced(name)}”")

    def group(self, name: str) -> str:
        """What completes "among …"."""
        return f"those in “{name}”" if name in self._values | self._compartments else name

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
        if outcome.is_share:
            return f"{percent(100 * min(max(value, 0), 1))}%"
        return amount(value if outcome.unit == "amount" else max(value, 0))


@functools.cache
def _rules(model: str) -> dict[str, Any]:
    """The report's file for all models, with the model's own laid over each of its sections."""
    import yaml

    entries: dict[str, Any] = {}
    for path in bundled_paths("report.yml", model):
        for key, value in yaml.safe_load(path.read_text(encoding="utf-8")).items():
            entries[key] = entries.get(key, {}) | value if isinstance(value, dict) else value
    return entries


def stratum_in_words(by: str, name: Any) -> str:
    """For whom a part of a value by age, region or trait holds."""
    if name == DEFAULT:
        return "elsewhere" if by == "region" else "for the rest"
    if by == "age":
        return f"from age {name}"
    return f"{'in' if by in ('region', 'group') else 'for'} “{name}”"


def value_in_words(value: Any, is_share: bool, among: Sequence[Any] = ()) -> str:
    """A parameter's value, a share in per cent. It has the digits to tell it from those `among`."""
    if is_share and isinstance(value, int | float):
        others = [100.0 * other for other in among if isinstance(other, int | float)]
        return f"{short(100.0 * value, others)}%"
    return f"{value:,}" if type(value) is int else short(value, among)
