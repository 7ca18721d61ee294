"""The keys of a declared disease that hold more than a number, in words."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from seird_plots.reporting.changes import factor_in_words, share_in_words, state_in_words
from seird_plots.reporting.glossary import Glossary, Term
from seird_plots.stratified import parts_of
from seird_plots.wording import listed, some_names


def names_in_words(
    tree: dict[str, Any], config: dict[str, Any]
) -> tuple[list[str], dict[str, Any]]:
    """Clauses on which variants, traits and regions some changes bring, and the other changes.

    `config` is the whole that ran, of which `tree` may hold a part.
    """
    rest = {key: value for key, value in tree.items() if key not in ("regions", "traits")}
    clauses = [_regions(config["regions"])] if "regions" in tree else []
    if "traits" in tree:
        clauses += _traits(config["traits"])
    if "commuting" in tree and tree["commuting"] is None:
        clauses.append("nobody commutes")
        del rest["commuting"]
    if "variants" in tree:
        del rest["variants"]
        rest |= _without_empty({"variants": tree["variants"] or {}})
    return clauses, rest


def variants_in_words(names: list[str]) -> str:
    """A clause that names the variants."""
    if not names:
        return "there are no variants"
    return f"the {'variants are' if names[1:] else 'only variant is'} {some_names(names)}"


def start_in_words(config: dict[str, Any]) -> Iterator[str]:
    """Clauses on who starts with a value of a trait, and on where the first cases are."""
    for name, value in (config.get("initial") or {}).items():
        by = {by for path, _ in parts_of(value) for by, _ in path}
        if name not in config["compartments"] or by - {"age"}:
            yield f"the people in “{name}” at the start: {state_in_words(Term(''), value)}"


def course_in_words(config: dict[str, Any], words: Glossary) -> Iterator[str]:
    """Clauses on what lets an epidemic go on: waning, births, imports, variants and commuting."""
    flows = [each for each in config["transitions"] if each.get("rate") != 0]
    infections = [each for each in flows if each.get("by")]
    susceptible, infected = (
        {name for each in infections for name in _names(each[end])} for end in ("from", "to")
    )
    for flow in (each for each in flows if each.get("to") and not each.get("by")):
        sources, target = _names(flow.get("from")), flow["to"]
        passing = f"people pass from {some_names(sources)} to “{target}”"
        if not sources:
            yield f"people are born into “{target}”"
        elif target not in config["compartments"]:
            yield f"with time, {passing}"
        elif target in susceptible and susceptible.isdisjoint(sources):
            yield f"infection can come again, as {passing}"
        elif target in infected and susceptible.issuperset(sources):
            yield "some people are infected from outside all the time"
    for name, variant in (config.get("variants") or {}).items():
        if traits := list(_of_variant(variant, words)):
            yield f"for the variant “{name}”, {listed(traits)}"
    if commuting := config.get("commuting"):
        share = commuting.get("gravity") if isinstance(commuting, dict) else None
        who = f"{share_in_words(share)} of the people" if share else "people"
        yield f"{who} commute between the regions"


def _names(given: str | list[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else given or []


def _of_variant(variant: dict[str, Any], words: Glossary) -> Iterator[str]:
    if (factor := variant.get("transmissibility", 1)) != 1:
        yield f"transmission is {factor_in_words(factor)}"
    if escape := variant.get("escape"):
        share = f"is {share_in_words(escape)}" if isinstance(escape, float) else "varies"
        yield f"the escape from earlier immunity {share}"
    for name, value in (variant.get("parameters") or {}).items():
        yield f"“{name}” is {state_in_words(words.parameter('parameters', name), value)}"


def _without_empty(tree: dict[str, Any]) -> dict[str, Any]:
    pruned = {k: _without_empty(v) if isinstance(v, dict) else v for k, v in tree.items()}
    return {key: value for key, value in pruned.items() if value != {}}


def _regions(regions: Any) -> str:
    if regions is None:
        return "there are no regions"
    if regions == "provinces":
        return "the regions are the country’s provinces"
    if isinstance(regions, dict) and "file" not in regions:
        sizes = [f"“{name}” ({people:,} people)" for name, people in regions.items()]
        return f"the regions are {some_names(sizes, quoted=False)}"
    file = regions["file"] if isinstance(regions, dict) else regions
    return f"the regions are from the table “{PurePath(file).name}”"


def _traits(traits: dict[str, list[str]]) -> Iterator[str]:
    for trait, values in traits.items():
        yield f"the trait “{trait}” has the values {some_names(values)}"
