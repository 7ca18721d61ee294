"""Each scenario's interventions, curves and changed parameters, in words."""

import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seird_plots.reporting import service
from seird_plots.reporting.changes import (
    MAX_TIMES,
    curves_in_words,
    rounds_in_words,
    times_in_words,
)
from seird_plots.reporting.declared import variants_in_words
from seird_plots.reporting.glossary import Glossary
from seird_plots.reporting.measure import intervention_in_words, values_in_words
from seird_plots.reporting.medians import Prior, at_medians, list_priors
from seird_plots.reporting.reach import reach_in_words
from seird_plots.reporting.results import Results
from seird_plots.reporting.sweep import key_in_words
from seird_plots.runs import is_optimisation
from seird_plots.wording import capital, listed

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
)
_MOST_VARIANTS = 4  # Of sentences that hold in some runs only.
_DRAWS_READ = 50
_DRAWS_GLANCED_AT = 8  # Enough to tell which clauses are uncertain.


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
    priors = list_priors(results)
    for each in results.examples:
        name = getattr(each, "coords", {}).get("scenario")
        given = (results.run.config.get("scenarios") or {}).get(name) or {}
        variants = by_scenario.setdefault(name, [])
        if results.apart and variants:  # The first region stands for what each has estimated.
            clauses = _clauses_of(each, given, results, priors, _DRAWS_GLANCED_AT)
            certain = [clause for clause in clauses if not clause.is_uncertain]
            variants.append(certain + [clause for clause in variants[0] if clause.is_uncertain])
        else:
            variants.append([*_chosen(results, name), *_clauses_of(each, given, results, priors)])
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


def _clauses_of(
    universe: Any,
    scenario: dict[str, Any],
    results: Results,
    priors: list[Prior],
    most_draws: int = _DRAWS_READ,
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
    read = draws[:: -(-len(draws) // most_draws)]
    configs = {each.coords[results.replicate_dim]: each.config for each in read}
    usual, *each = (
        list(sentences(config, scenario, results.words))
        for config in (at_medians(configs, priors), *configs.values())
    )
    # A region's draws have no record but their configs, of which only some are read.
    where = (
        f"near the median in “{universe.coords['region']}”" if results.apart else "at the median"
    )
    return [
        _Clause(text)
        if all(text in own for own in each)
        else _Clause(f"{text} (uncertain: {where})", is_uncertain=True)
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
    told_elsewhere = (*_TOLD_ELSEWHERE, *service.keys_of(words))
    own = {key: value for key, value in scenario.items() if key not in told_elsewhere}
    if words.declared and (config.get("variants") or "variants" in own):
        yield variants_in_words([*config["variants"]])
    yield from values_in_words(_as_in(config, own), config, words, skipped=tuple(words.blocks))
    for key, rule in words.blocks.items():
        if isinstance(block := config.get(key), dict) and block.get("enabled"):
            times = block.get("at_times", [0])
            if times := [time for time in times if time < config["num_steps"]]:
                yield (
                    rule
                    if isinstance(rule, str)
                    else rounds_in_words(block[rule["people"]], rule["are"], times, words)
                )
    yield from service.service_in_words(config, words)
    if beneath:
        entries = config["interventions"]
        for entry, others in zip(entries, beneath, strict=True):
            named = {name: entries[at] for at, name in others.items()}
            yield intervention_in_words(entry, config, words, named)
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
        effects = list(values_in_words(changed, config, words, against_usual=True))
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
