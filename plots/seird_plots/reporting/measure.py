"""One intervention, or one set of changed parameters, as a clause."""

import math
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np

from seird_plots.reporting.changes import factor_in_words, state_in_words
from seird_plots.reporting.declared import names_in_words
from seird_plots.reporting.glossary import Glossary
from seird_plots.reporting.reach import EACH_REGION
from seird_plots.reporting.sweep import Key
from seird_plots.stratified import split
from seird_plots.wording import amount, counted, listed, short, some_names, spaced

_LEVELS = {
    "people": "{} people are alive",
    "contagious": "{} people are contagious",
    "prevalence": "{} of the living are contagious",
    "new_infections": "{} people are infected per {unit}",
    "new_deaths": "{} people die per {unit}",
    "new_admissions": "{} people are admitted to hospital per {unit}",
    "total_infections": "{} infections have occurred",
    "total_deaths": "{} people have died",
    "hospital": "{} people are in hospital",
    "isolated": "{} people are in isolation",
    "doses": "{} doses have been given",
}


def _leaves(tree: dict[str, Any], words: Glossary, above: Key = ()) -> Iterator[tuple[Key, Any]]:
    """Each key with its value. A block that has words, where its keys have none, is one."""
    for name, value in tree.items():
        key = (*above, str(name))
        is_block = isinstance(value, dict) and not split(value)
        inner = list(_leaves(value, words, key)) if is_block else []
        if words.has_words(*key):
            inner = [leaf for leaf in inner if words.has_words(*leaf[0])]
        yield from inner or [(key, value)]


def _lookup(tree: Any, key: Key) -> Any:
    for part in key:
        tree = tree.get(part) if isinstance(tree, dict) else None
    return tree


def values_in_words(
    tree: dict[str, Any],
    config: dict[str, Any],
    words: Glossary,
    skipped: tuple[str, ...] = (),
    against_usual: bool = False,
) -> Iterator[str]:
    """A clause for each value in a part of a config, if wanted with the value that it replaces."""
    if words.declared:
        clauses, tree = names_in_words(tree, config)
        yield from clauses
    for key, value in _leaves({k: v for k, v in tree.items() if k not in skipped}, words):
        what, is_factor = words.parameter(*key), key == ("transmissibility",)
        state = factor_in_words(value) if is_factor else state_in_words(what, value)
        usual = _lookup(config, key)
        if against_usual and not is_factor and type(usual) in (int, float) and usual != value:
            state += f" (usually {state_in_words(what, usual)})"
        yield f"{what.words} is {state}"


def _scaling(key: Key, factor: Any, others: dict[str, dict[str, Any]], words: Glossary) -> str:
    """What completes "… is" for a factor, which may act on what other interventions have left."""
    given = {
        (name, block): leaves[key]
        for name, entry in others.items()
        for block in ("set", "scale")
        if key in (leaves := dict(_leaves(entry.get(block) or {}, words)))
    }
    if not given:
        return factor_in_words(factor)
    text = f"{factor_in_words(factor)}, on top of {some_names([*{name: 0 for name, _ in given}])}"
    factors: list[Any] = [
        factor,
        *(each if block == "scale" else None for (_, block), each in given.items()),
    ]
    if not all(isinstance(each, int | float) for each in factors):
        return text
    product = float(f"{math.prod(factors):.2g}")
    usual = " than usual" if product not in (0, 1) and product < 2 else " as usual" * (product >= 2)
    return f"{text}: together they leave it {factor_in_words(product)}{usual}"


def intervention_in_words(
    entry: dict[str, Any],
    config: dict[str, Any],
    words: Glossary,
    beneath: dict[str, dict[str, Any]],
) -> str:
    """When an intervention acts, and what it does on top of those `beneath` it."""
    effects = list(values_in_words(entry.get("set") or {}, config, words, against_usual=True))
    for key, factor in _leaves(entry.get("scale") or {}, words):
        effects.append(f"{words.parameter(*key).words} is {_scaling(key, factor, beneath, words)}")
    lasting = bool(effects) or "vaccinate" in entry
    if (exposure := entry.get("expose")) is not None:
        effects.append(_exposure(exposure, words))
        lasting = lasting or "per_step" in exposure
    if vaccination := entry.get("vaccinate"):
        effects.append(_vaccination(vaccination, words))

    end = entry.get("until")
    if "when" in entry:
        opening = "whenever" if end is not None or "for" in entry else "once"
        timing = f"{opening} {_threshold(entry['when'], words)}"
    else:
        timing = f"from {words.time(entry['at'])}" if lasting else words.on(entry["at"])
    if "for" in entry:
        timing += f", for {words.span(entry['for'])}{' each time' if 'when' in entry else ''}"
    elif end is not None:
        timing += f", until {_threshold(end, words) if isinstance(end, dict) else words.time(end)}"
    name = f"“{entry['name']}”: " if entry.get("name") else ""
    return f"{name}{_where(entry)}{timing}, {listed(effects)}"


def _where(entry: dict[str, Any]) -> str:
    """The opening on the regions. Several share their thresholds, cases and doses."""
    if not (regions := entry.get("in")):
        return ""
    if regions == EACH_REGION:
        return "in each region by itself, "
    return f"in {some_names(regions)}{' together' if regions[1:] else ''}, "


def _threshold(threshold: dict[str, Any], words: Glossary) -> str:
    side = "above" if "above" in threshold else "below"
    bound, indicator = threshold[side], threshold.get("indicator")
    if indicator and indicator not in _LEVELS:
        return f"{spaced(indicator)} is {side} {short(float(bound))}"
    if indicator in (None, "prevalence"):
        level = f"{'more' if side == 'above' else 'less'} than {short(100.0 * bound)}%"
    else:
        level = f"{'more' if side == 'above' else 'fewer'} than {bound:,.10g}"
    if indicator:
        return _LEVELS[indicator].format(level, unit=words.unit)
    kinds = [words.kind(kind) for kind in np.ravel(threshold["kind"]).tolist()]
    return f"{level} of {words.whole} are {listed(kinds, 'or')}"


def _among(block: dict[str, Any], words: Glossary, order: str = "") -> str:
    groups = [words.group(str(group)) for group in block.get("among") or ()]
    if groups in (["oldest first"], ["youngest first"]):
        return f", the {groups[0]}"
    return f" among {listed(groups)}{order if len(groups) > 1 else ''}" if groups else ""


def _exposure(block: dict[str, Any], words: Glossary) -> str:
    if "per_step" in block:
        who = f"on average {counted(block['per_step'], 'person', 'people')} per {words.unit}"
    else:
        who = counted(block["people"], "person", "people")
    verb = "is" if block.get("per_step", block.get("people")) == 1 else "are"
    text = f"{who}{_among(block, words)} {verb} infected from outside"
    if "variant" in block:
        text += f" with the variant “{block['variant']}”"
    return f"{text}, which leads to “{block['into']}”" if "into" in block else text


def _vaccination(block: dict[str, Any], words: Glossary) -> str:
    pace = block["per_step"]
    if isinstance(pace, dict):
        who = f"as many people as {PurePath(pace['file']).name} lists"
    else:
        who = f"{pace} of the people" if isinstance(pace, str) else f"{amount(pace)} people"
    text = f"{who} are vaccinated each {words.unit}"
    if "to" in block:
        sources = listed([f"“{name}”" for name in block["from"]], "or")
        text += f", from {sources} to “{block['to']}”"
    text += _among(block, words, ", in this order")
    if (coverage := block.get("up_to", 1)) < 1:
        text += f", up to {short(100.0 * coverage)}%"
    if (efficacy := block.get("efficacy", 1)) < 1:
        text += f", with a vaccine that protects {short(100.0 * efficacy)}% of them"
    if "stock" in block:
        text += f", while a stock of {counted(block['stock'], 'dose')} lasts"
    return text
