"""The live view's use of a model's legend: its hints, its colours and its sliders' titles."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from seird.config.legend import Legend, read_sections
from seird.disease.stratified import is_stratified
from seird.models.people import Outcomes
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


def colors_of(legend: Legend, names: Sequence[str], outcomes: Outcomes | None = None) -> list[str]:
    """A CSS colour for each name: its own, that of its role as a kind, or the next of the cycle."""
    cycle, colors = legend.cycles["default"], legend.colors
    if len(names) > len(cycle):
        cycle = [f"hsl({280 - 220 * at / len(names):.0f} 60% 45%)" for at in range(len(names))]
    if outcomes:
        colors = legend.colors_by_role(names, vars(outcomes)) | colors
    return [colors.get(name, cycle[at]) for at, name in enumerate(names)]


def kind_label(legend: Legend, hints: Hints, kind: str) -> str:
    """What the page calls a kind, everywhere. A symbol such as `F` gives way to its words."""
    is_symbol = kind != kind.lower()
    return hints.labels.get(kind) or (legend.kinds.get(kind, kind) if is_symbol else kind)


def slider_title(legend: Legend, *key: str) -> str:
    """The title of a parameter's slider. Empty if there is nothing to say but the key."""
    if key[2:] and is_stratified({key[-2]: {}}) and (whole := slider_title(legend, *key[:-2])):
        return f"{whole}, {key[-2].replace('_', ' ', 1)}: {key[-1]}"
    words = legend.words_for(key).removeprefix("the ")
    return words[:1].upper() + words[1:]
