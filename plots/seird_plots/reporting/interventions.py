"""Each scenario's interventions, curves and changed parameters, in words."""

import functools
import math
import statistics
from collections.abc import Iterator
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seird_plots.reporting import service
from seird_plots.reporting.changes import (
    MAX_TIMES,
    Number,
    curves_in_words,
    factor_in_words,
    state_in_words,
    times_in_words,
)
from seird_plots.reporting.declared import names_in_words, variants_in_words
from seird_plots.reporting.glossary import Glossary
from seird_plots.reporting.reach import EACH_REGION, reach_in_words
from seird_plots.reporting.results import Results
from seird_plots.reporting.sweep import Key, key_in_words
from seird_plots.runs import is_optimisation
from seird_plots.stratified import split
from seird_plots.wording import amount, capital, counted, listed, short, some_names, spaced

if TYPE_CHECKING:
    from seird import Run

MAX_SENTENCES = 12  # For each scenario.
_TOLD_ELSEWHERE = (
    "interventions",
    "varying",
    "checkpoints",
    "title",
    "R0_factor",
    "data",
    "outcomes",
    *service.KEYS,
)
_MOST_VARIANTS = 4  # Of sentences that hold in some runs only.
_DRAWS_READ = 50
_DRAWS_GLANCED_AT = 8  # Enough to tell which clauses are uncertain.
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


class Description(NamedTuple):
    """What happens in one scenario, a sentence for each thing."""

    scenario: str  # Empty for those that hold in all.
    sentences: list[str]


class _Clause(NamedTuple):
    """One thing that happens. It is uncertain if it differs between draws."""

    text: str
    is_uncertain: bool = False


def describe(results: Results) -> list[Description]:
    """First what happens in every scenario, then what each has of its own."""
    by_scenario: dict[Any, list[list[_Clause]]] = {name: [] for name in results.labels}
    for each in results.examples:
        name = getattr(each, "coords", {}).get("scenario")
        given = (results.run.config.get("scenarios") or {}).get(name) or {}
        variants = by_scenario.setdefault(name, [])
        if results.apart and variants:  # The first region stands for what each has estimated.
            clauses = _clauses_of(each, given, results, _DRAWS_GLANCED_AT)
            certain = [clause for clause in clauses if not clause.is_uncertain]
            variants.append(certain + [clause for clause in variants[0] if clause.is_uncertain])
        else:
            variants.append([*_chosen(results, name), *_clauses_of(each, given, results)])
    told = {
        name: [
            *_joined(variants, "regions" if results.apart else "runs"),
            *reach_in_words(results, name),
        ]
        for name, variants in by_scenario.items()
        if variants
    }
    common = [text for text in next(iter(told.values())) if all(text in t for t in told.values())]
    own = [
        Description(
            results.labels[name], _shortened([text for text in texts if text not in common])
        )
        for name, texts in told.items()
        if name is not None
    ]
    return [Description("", _shortened(common)), *own] if common else own


def _chosen(results: Results, scenario: Any) -> Iterator[_Clause]:
    """The values of an optimisation's choices outside of all interventions."""
    for each in results.run.decision().profiles if is_optimisation(results.run) else ():
        if each.is_outside:
            subject = key_in_words(tuple(each.key), results.words).words
            yield _Clause(f"{subject} is {each.labels[each.best if scenario == 'best' else 0]}")


def _at_medians(configs: list[Any]) -> Any:
    """One config from those of many draws, with the median wherever they differ."""
    first = configs[0]
    if isinstance(first, dict):
        return {key: _at_medians([each.get(key) for each in configs]) for key in first}
    if isinstance(first, list):
        return [_at_medians([*items]) for items in zip(*configs, strict=False)]
    if all(each == first for each in configs):
        return first
    if isinstance(first, str):  # Only a share in per cent can be drawn.
        shares = [float(each.removesuffix("%")) for each in configs]
        return f"{statistics.median_low(shares):.3g}%"
    middle = statistics.median_low(configs)
    return float(f"{middle:.2g}") if isinstance(middle, float) else middle


def _clauses_of(
    universe: Any, scenario: dict[str, Any], results: Results, most_draws: int = _DRAWS_READ
) -> list[_Clause]:
    """The clauses for one universe. What differs between draws is told by its median."""
    sentences = functools.partial(_sentences, universe, _beneath(universe))
    if not results.drawn:
        return list(map(_Clause, sentences(universe.config, scenario, results.words)))
    point = universe.coords | {results.replicate_dim: None}
    draws = [
        each
        for each in results.run.universes
        if each.coords | {results.replicate_dim: None} == point
    ]
    configs = [each.config for each in draws[:: -(-len(draws) // most_draws)]]
    usual, *each = (
        list(sentences(config, scenario, results.words))
        for config in (_at_medians(configs), *configs)
    )
    where = f" in “{universe.coords['region']}”" if results.apart else ""
    return [
        _Clause(text)
        if all(text in own for own in each)
        else _Clause(f"{text} (uncertain: at the median{where})", is_uncertain=True)
        for text in usual
    ]


def _joined(variants: list[list[_Clause]], noun: str) -> list[str]:
    """The clauses of a scenario's universes as sentences. With a sweep, some hold in some only."""
    sets = [{text for text, _ in variant} for variant in variants]
    texts = dict.fromkeys(text for variant in variants for text, _ in variant)
    some = [text for text in texts if not all(text in each for each in sets)]
    left_out = some[1:-1] if len(some) > _MOST_VARIANTS else []
    sentences = [
        capital(f"in some {noun}, {text}" if text in some else text) + "."
        for text in texts
        if text not in left_out
    ]
    return sentences + [f"The other {noun} have values of their own."] * bool(left_out)


def _shortened(sentences: list[str]) -> list[str]:
    more = len(sentences) - MAX_SENTENCES
    return sentences if more <= 0 else [*sentences[:MAX_SENTENCES], f"And {more:,} more."]


def _beneath(universe: "Run") -> list[dict[int, str]]:
    """For each intervention, the others that were in force when it began: names by position."""
    if "interventions" not in universe:  # A model may have a parameter of that name.
        return []
    flags = universe["interventions"]
    names, in_force = flags["intervention"].values.tolist(), flags.values > 0
    starts = [(steps.argmax(), at) for at, steps in enumerate(in_force.T) if steps.any()]
    found: list[dict[int, str]] = [{} for _ in names]
    for step, at in starts:
        found[at] = {n: names[n] for s, n in starts if (s, n) < (step, at) and in_force[step, n]}
    return found


def _sentences(
    universe: "Run",
    beneath: list[dict[int, str]],
    config: dict[str, Any],
    scenario: dict[str, Any],
    words: Glossary,
) -> Iterator[str]:
    own = {key: value for key, value in scenario.items() if key not in _TOLD_ELSEWHERE}
    if words.declared and (config.get("variants") or "variants" in own):
        yield variants_in_words([*config["variants"]])
    yield from _parameter_values(_as_in(config, own), config, words, skipped=tuple(words.blocks))
    for key, template in words.blocks.items():
        if isinstance(block := config.get(key), dict) and block.get("enabled"):
            times = block.get("at_times", [0])
            if times := [time for time in times if time < config["num_steps"]]:
                numbers = {k: Number(v) for k, v in block.items() if type(v) is int}
                yield template.format_map(numbers | {"at_times": times_in_words(times, words)})
    yield from service.service_in_words(config, words)
    if beneath:
        entries = config["interventions"]
        for entry, others in zip(entries, beneath, strict=True):
            named = {name: entries[at] for at, name in others.items()}
            yield _intervention(entry, config, words, named)
    yield from curves_in_words(config.get("varying"), words)
    yield from _checkpoints(universe, config, words)


def _checkpoints(universe: "Run", config: dict[str, Any], words: Glossary) -> Iterator[str]:
    """A clause for each of a few checkpoints, or one for all."""
    times, block = (
        np.ravel(universe.attrs.get("checkpoints", [])).tolist(),
        config.get("checkpoints"),
    )
    if not isinstance(block, dict) or block.get("t") != times or len(times) > MAX_TIMES:
        yield from [f"parameters change {times_in_words(times, words)}"] if times else ()
        return
    for at, time in enumerate(times):
        given = {
            key: each[at] for key, each in block.items() if key != "t" and each[at] is not None
        }
        changed = {key: value for key, value in given.items() if value != config.get(key)}
        effects = list(_parameter_values(changed, config, words, against_usual=True))
        effects += [
            f"{words.parameter(key).words} is as usual" for key in given if key not in changed
        ]
        if effects:
            yield f"from {words.time(time)}, {listed(effects)}"


def _as_in(config: Any, given: Any) -> Any:
    """The keys that a scenario gives, with the values that ran."""
    if not isinstance(given, dict) or not isinstance(config, dict):
        return config
    ran = {str(key): value for key, value in config.items()}
    return {key: _as_in(ran[str(key)], value) for key, value in given.items() if str(key) in ran}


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


def _parameter_values(
    tree: dict[str, Any],
    config: dict[str, Any],
    words: Glossary,
    skipped: tuple[str, ...] = (),
    against_usual: bool = False,
) -> Iterator[str]:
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


def _intervention(
    entry: dict[str, Any],
    config: dict[str, Any],
    words: Glossary,
    beneath: dict[str, dict[str, Any]],
) -> str:
    effects = list(_parameter_values(entry.get("set") or {}, config, words, against_usual=True))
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
