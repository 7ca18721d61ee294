"""The live view's use of a model's legend: its hints, its colours and its sliders' titles."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from seird.config.legend import Legend, read_sections
from seird.disease.stratified import is_stratified
from seird.models.registry import ModelType


class Hints(NamedTuple):
    """What a model's schema and layout do not tell the view. `cfg/legend.yml` explains each."""

    first: list[str]
    hidden: list[str]
    if_given: list[str]
    named_by: dict[str, str]
    shown_with: dict[str, Any]
    labels: dict[str, str]
    no_curve: list[str]


def hints_for(model: ModelType) -> Hints:
    """The section `live` of a model's legend. A user's model always has the general one."""
    return Hints(**read_sections(model.name if model.built_in else None)["live"])


def colors_of(legend: Legend, kinds: Sequence[str]) -> list[str]:
    """A CSS colour for each kind: its own, or else the next of the default cycle."""
    cycle = legend.cycles["default"]
    if len(kinds) > len(cycle):
        cycle = [f"hsl({280 - 220 * at / len(kinds):.0f} 60% 45%)" for at in range(len(kinds))]
    return [legend.colors.get(kind, cycle[at]) for at, kind in enumerate(kinds)]


def slider_title(legend: Legend, *key: str) -> str:
    """The title of a parameter's slider. Empty if there is nothing to say but the key."""
    if key[2:] and is_stratified({key[-2]: {}}) and (whole := slider_title(legend, *key[:-2])):
        return f"{whole}, {key[-2].replace('_', ' ', 1)}: {key[-1]}"
    words = legend.words_for(key).removeprefix("the ")
    return words[:1].upper() + words[1:]
