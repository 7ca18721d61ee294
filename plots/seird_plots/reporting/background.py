"""What holds in all runs before anything is done: who lives there, and how the disease goes."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from seird_plots.reporting.changes import share_in_words, state_in_words
from seird_plots.reporting.declared import course_in_words, start_in_words
from seird_plots.reporting.glossary import Glossary
from seird_plots.reporting.results import Results
from seird_plots.wording import amount, capital, counted, listed, percent

if TYPE_CHECKING:
    from seird import Run

_MOST_READ = 12  # Universes.


def describe(results: Results) -> list[str]:
    """The sentences that are true of every universe. What differs is told with its cause."""
    universes = results.examples[:: -(-len(results.examples) // _MOST_READ)]
    universes += results.examples[-1:] + results.run.universes[:1]  # Two draws, if there are any.
    first, *others = (list(_clauses(each, results.words)) for each in universes)
    shared = [text for text in first if all(text in each for each in others)]
    return [
        f"{capital(text)}."
        for text in shared + ["the disease kills nobody"] * (not results.can_kill)
    ]


def _clauses(universe: "Run", words: Glossary) -> Iterator[str]:
    config = universe.config
    yield from _people(config) if words.background or words.declared else ()
    yield from _start(universe, words)
    if words.declared:
        yield from start_in_words(config)
        yield from course_in_words(config, words)
    for key, template in words.background.items():
        if value := config.get(key):
            yield _filled(template, key, value, words)


def _people(config: dict[str, Any]) -> Iterator[str]:
    graph = config["G"] if isinstance(config.get("G"), dict) else {}
    if graph.get("generator") == "town":
        yield "people live in households, and meet at school, at work and in the community"
    for block in (block for block in (graph, config) if block.get("country")):
        country = block["country"]
        name = country.get("name") if isinstance(country, dict) else country
        if taken := [key for key in ("ages", "contacts") if not block.get(key)]:
            yield f"the people have the {listed(taken)} of {name}"
        break


def _start(universe: "Run", words: Glossary) -> Iterator[str]:
    """How many are infected at time 0, and the share in each further kind of the living."""
    attrs = universe.attrs
    if "living_kinds" not in attrs or "indicators" not in universe:
        return
    if (people := universe["indicators"])["time"][0]:
        return
    first = universe["densities"].sel(kind=attrs["living_kinds"]).isel(time=0)
    shares = dict(zip(attrs["living_kinds"], first.values / (first.values.sum() or 1), strict=True))
    infected = attrs.get("infected_kinds") or attrs.get("prevalence_kinds") or ()
    cases = sum(shares.get(kind, 0) for kind in infected) * people.sel(indicator="people")[0].item()
    verb = "is" if amount(cases) == "1" else "are"
    parts = [f"{counted(cases, 'person', 'people')} {verb} infected"] if cases else []
    for kind in [*shares][1:]:
        if shares[kind] and kind not in infected:
            parts.append(f"{percent(100 * shares[kind])}% are {words.kind(kind)}")
    if parts:
        yield f"at the start, {listed(parts)}"


def _filled(template: str | None, key: str, value: Any, words: Glossary) -> str:
    """A parameter's clause from the model's rules, or else its words with its value."""
    if template and isinstance(value, int | float):
        share, span = share_in_words(value), words.span(1 / value)
        return template.format(share=share, span=span, unit=words.unit)
    what = words.parameter(key)
    return f"{what.words} is {state_in_words(what, value)}"
