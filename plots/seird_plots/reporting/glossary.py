"""The words in which the report speaks of a run's model, its numbers and its times."""

import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from seird_plots.models import bundled_paths
from seird_plots.wording import date_of, short, start_date

if TYPE_CHECKING:
    from seird import Run
    from seird.models.outcomes import Outcome


class Glossary:
    def __init__(self, run: "Run") -> None:
        entries = _entries(run.model)
        self.start = start_date(run)
        self.unit: str = "day" if self.start else entries["unit"]
        self.whole: str = entries["whole"]
        self.chance: str | None = entries["chance"]
        self.parameters: dict[str, str] = entries["parameters"]
        self.measures: dict[str, str] = entries["measures"]
        self.kinds: dict[str, str] = entries["kinds"]
        self.blocks: dict[str, str] = entries["blocks"]
        self.pictures_need: dict[str, list[str]] = entries["pictures_need"]

    def parameter(self, key: str) -> str:
        block, _, name = key.rpartition(".")
        of_any = self.parameters.get(f"{block}.*", "").replace("*", name)
        return self.parameters.get(key) or of_any or f"“{spaced(key)}”"

    def kind(self, name: str) -> str:
        return self.kinds.get(name) or (spaced(name) if name.islower() else f"in “{spaced(name)}”")

    def time(self, time: float) -> str:
        return date_of(round(time), self.start) if self.start else f"{self.unit} {amount(time)}"

    def on(self, time: float) -> str:
        return f"{'on' if self.unit == 'day' else 'at'} {self.time(time)}"

    def span(self, steps: float) -> str:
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
def _entries(model: str) -> dict[str, Any]:
    import yaml

    entries: dict[str, Any] = {}
    for path in bundled_paths("report.yml", model):
        for key, value in yaml.safe_load(path.read_text(encoding="utf-8")).items():
            entries[key] = entries.get(key, {}) | value if isinstance(value, dict) else value
    return entries


def value_of(parameter: str, value: Any, among: Sequence[Any] = ()) -> str:
    """`parameter` is in words."""
    if parameter.startswith(("the chance", "the share")) and isinstance(value, int | float):
        others = [100.0 * other for other in among if isinstance(other, int | float)]
        return f"{short(100.0 * value, others)}%"
    return f"{value:,}" if type(value) is int else short(value, among)


def spaced(name: str) -> str:
    return name.replace("_", " ").replace(".", " ")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def amount(value: float) -> str:
    """Whole from 10 up, and two digits below."""
    if not math.isfinite(value):
        return "–"
    if abs(value) >= 9.95 or not value:
        return f"{value + 0.0:,.0f}"
    return f"{float(f'{value:.2g}'):.10f}".rstrip("0").rstrip(".")


def percent(value: float) -> str:
    """Only everything reads as 100."""
    return f"{math.floor(10 * value) / 10:g}" if 99.5 <= value < 100 else amount(value)


def counted(number: float, one: str, many: str = "") -> str:
    return f"{amount(number)} {one if amount(number) == '1' else many or one + 's'}"


def listed(parts: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(parts[:-1])} {last} {parts[-1]}" if parts[1:] else "".join(parts)


def between(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
