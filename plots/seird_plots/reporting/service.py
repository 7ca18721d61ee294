"""Who is tested, traced and isolated, in words."""

from collections.abc import Iterator
from typing import Any

from seird_plots.reporting.changes import share_in_words
from seird_plots.reporting.glossary import Glossary
from seird_plots.stratified import DEFAULT, split
from seird_plots.wording import counted, listed, some_names


def keys_of(words: Glossary) -> tuple[str, ...]:
    """The blocks of a model's health service. In a user's model, these keys mean nothing."""
    return ("testing", "tracing") if words.has_words("testing", "symptomatic") else ()


def service_in_words(config: dict[str, Any], words: Glossary) -> Iterator[str]:
    """Clauses on the blocks `testing` and `tracing`, if anybody is tested or traced."""
    if not (keys := keys_of(words)):
        return
    testing, tracing = map(config.get, keys)
    if testing and tracing and (testing["symptomatic"] or testing["random"] or _reaches(tracing)):
        yield from _asking(testing, words)
        yield _result(testing, config["isolation_time"], words)
        yield _tracing(tracing, words) if _reaches(tracing) else "nobody is traced"


def _is_by_setting(reach: Any) -> bool:
    return isinstance(reach, dict) and not split(reach)


def _reaches(tracing: dict[str, Any]) -> bool:
    reach = tracing["reach"]
    return any(reach.values()) if _is_by_setting(reach) else bool(reach)


def _who(share: Any, people: str) -> str:
    return people if share == 1 else f"{share_in_words(share)} of {people}"


def _asking(block: dict[str, Any], words: Glossary) -> Iterator[str]:
    groups = {"symptomatic": "those with symptoms", "random": "those without symptoms"}
    if asking := [_who(block[key], people) for key, people in groups.items() if block[key]]:
        yield f"each {words.unit}, {listed(asking)} ask for a test"
    if block["capacity"] is not None:
        yield f"the limit is {counted(block['capacity'], 'test')} a {words.unit}"


def _result(block: dict[str, Any], isolation: Any, words: Glossary) -> str:
    text = f"a test finds {_who(block['sensitivity'], 'the cases')}"
    if block["specificity"] != 1:
        text += f" and clears {_who(block['specificity'], 'all others')}"
    span = f" for {words.span(isolation)}" if isinstance(isolation, int | float) else ""
    positives = _who(block["isolate"], "those who test positive")
    return (
        f"{text}; the result comes {_after(block['delay'], words)}, and {positives} isolate{span}"
    )


def _after(delay: Any, words: Glossary) -> str:
    return f"after {words.span(delay)}" if delay else "at once"


def _tracing(block: dict[str, Any], words: Glossary) -> str:
    reach = block["reach"]
    found = _who(reach, "the contacts of a positive")
    if _is_by_setting(reach):
        shares = [f"{share_in_words(v)} {_setting(name, words)}" for name, v in reach.items()]
        found = f"the contacts of a positive ({listed(shares)})"
    only = f"only those in {some_names(block['only'])}" if block.get("only") else "they"
    isolating = (
        only if block["isolate"] == 1 else _who(block["isolate"], only.replace("they", "them"))
    )
    tested = "; the traced ask for a test" if block["test"] else ""
    return f"{found} are traced {_after(block['delay'], words)}, and {isolating} isolate{tested}"


def _setting(name: str, words: Glossary) -> str:
    if name == DEFAULT:
        return "elsewhere"
    return words.settings.get(name) or f"in the setting “{name}”"
