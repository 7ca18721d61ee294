"""What each swept dimension is called. Its name is just the end of its key, and may mislead."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from seird_plots.reporting.glossary import Glossary, Term
from seird_plots.runs import is_moment
from seird_plots.wording import spaced

if TYPE_CHECKING:
    from seird import Run

Key = tuple[str, ...]


def dimension_in_words(run: "Run", dim: str, words: Glossary) -> Term:
    """The term for a swept dimension: by the `name` of its sweep, or else by its whole key."""
    sweeps = list(_sweeps(run.config))
    if any(str(name) == dim for _, name in sweeps if name is not None):
        return Term(spaced(dim))
    keys = [key for key, name in sweeps if name is None and f".{'.'.join(key)}".endswith(f".{dim}")]
    return key_in_words(min(keys, key=len), words) if keys else Term(spaced(dim))


def _sweeps(tree: Any, above: Key = ()) -> Iterator[tuple[Key, Any]]:
    """The key of each sweep in a config, and its `name` if it has one."""
    if isinstance(tree, dict) and "!sweep" in tree:
        yield above, tree["!sweep"].get("name")
    elif isinstance(tree, dict):
        for key, value in tree.items():
            yield from _sweeps(value, (*above, str(key)))
    elif isinstance(tree, list) and above[-1:] == ("interventions",):
        for number, entry in enumerate(tree, 1):
            name = entry.get("name") if isinstance(entry, dict) else None
            yield from _sweeps(entry, (*above, str(name or f"intervention {number}")))


def key_in_words(key: Key, words: Glossary) -> Term:
    """The term for a key of a config, in which interventions go by their names."""
    match key:
        case ("scenarios", scenario, *inner) if inner:
            term = key_in_words(tuple(inner), words)
            return term._replace(words=f"{term.words} in “{scenario}”")
        case ("interventions", name, "set", *inner) if inner:
            term = words.parameter(*inner)
            return Term(f"{term.words} under “{name}”", term.is_share)
        case ("interventions", name, "scale", *inner) if inner:
            return Term(f"the factor on {words.parameter(*inner).words} under “{name}”")
        case ("interventions", name, *inner) if inner:
            own = ".".join(inner)
            return Term(
                f"{words.intervention_keys.get(own, spaced(own))} of “{name}”",
                is_time=is_moment(key),
            )
        case ("interventions", name):
            return Term(f"“{name}”")
        case ("varying", *inner, last) if inner:
            return Term(f"“{last}” of the curve for {words.parameter(*inner).words}")
    return words.parameter(*key)
