"""The config's own interventions that are in force in a live run, and what they do to a knob."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from seird.config.interventions import EACH_REGION, Intervention
from seird.config.run_keys import unnamed
from seird.config.tree import lookup
from seird.errors import Key
from seird.runner.universe import Universe


class Measure(NamedTuple):
    """An intervention that acted in the last step, and lasts on."""

    name: str
    entry: Intervention
    where: str  # Such as " in 3 of 47 regions". Empty if it has no `in`.

    def notes_on(self, key: Key) -> Iterator[str]:
        """A sentence for each thing that it does to the value at a key."""
        if lookup(self.entry.set, key) is not None:
            yield f"“{self.name}” puts a value of its own in its place{self.where}."
        for scaled, factor in self.entry.factors:
            if scaled == key[: len(scaled)]:
                yield f"“{self.name}” multiplies it by {factor:g}{self.where}."
            elif key == scaled[: len(key)]:
                yield f"“{self.name}” multiplies a part of it by {factor:g}{self.where}."


def list_measures(
    universe: Universe, count: int, doses_before: Mapping[int, np.ndarray]
) -> list[Measure]:
    """Those in force among the first `count` interventions. A mere campaign is while it gives.

    `doses_before` are those that each campaign's copies had given before the last step.
    """
    settings, measures = universe.settings, []
    for at, entry in enumerate(settings.run.interventions[:count]):
        copies = len(universe.schedule.since.get(at, ()))
        if entry.vaccinate and not (entry.set or entry.scale or entry.expose):
            copies = int((universe.ledgers[at].given > doses_before.get(at, 0)).sum())
        if copies and not entry.acts_once:
            where = _where(entry.regions or [], copies, len(settings.regions))
            measures.append(Measure(entry.name or unnamed(at), entry, where))
    return measures


def _where(regions: list[str], copies: int, total: int) -> str:
    if regions == [EACH_REGION] or regions[1:]:
        return f" in {len(regions) if regions[1:] else copies:,} of {total:,} regions"
    return f" in {regions[0]}" if regions else ""
