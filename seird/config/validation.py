"""A tree to checked blocks, and pydantic's complaints to messages with a remedy."""

import functools
import re
import typing
from collections.abc import Iterator
from typing import Any, TypeVar

import pydantic

from seird.config.scalars import Text, error_at, guess
from seird.config.schema import Block, percent_hint, read_number
from seird.config.tree import Tree, lookup, replaced, walk, written_key
from seird.errors import ConfigError, Key, ParameterError, describe, dotted, suggest

B = TypeVar("B", bound=Block)

_PROBLEMS = {
    "greater_than": "must be more than {gt:g}, not {value}",
    "greater_than_equal": "must be at least {ge:g}, not {value}",
    "less_than": "must be less than {lt:g}, not {value}",
    "less_than_equal": "must be at most {le:,.19g}, not {value}",
    "bool_parsing": "needs `true` or `false`, not {value}",
    "bool_type": "needs `true` or `false`, not {value}",
    "dict_type": "needs a mapping of keys, not {value}",
    "model_type": "needs a mapping of keys, not {value}",
    "list_type": "needs a list in [brackets], not {value}",
    "tuple_type": "needs a list in [brackets], not {value}",
    "string_type": "needs a name, not {value}",
    "string_too_short": "needs a name",
    "literal_error": "must be {expected}, not {value}",
    "too_short": "needs at least {min_length} entries",
    "too_long": "takes at most {max_length} entries",
    "missing": "is missing: add it",
}


class UnknownKey(ParameterError):
    """A key that the schema does not have."""


def blocks_in(annotation: Any) -> Iterator[type[Block]]:
    """The blocks that a type annotation names."""
    if isinstance(annotation, type(Block)) and issubclass(annotation, Block):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from blocks_in(argument)


@functools.cache
def known_keys(block: type[Block], outer: tuple[type, ...] = ()) -> tuple[tuple[str, ...], ...]:
    """Every key of a schema, shallow ones first, without positions in lists."""
    keys: list[tuple[str, ...]] = []
    for name, field in block.model_fields.items():
        name = field.alias or name
        keys.append((name,))
        for inner in blocks_in(field.annotation):
            if inner not in outer:
                keys += [(name, *key) for key in known_keys(inner, (*outer, block))]
    return tuple(sorted(dict.fromkeys(keys), key=len))


def advise(key: Key, known: tuple[tuple[str, ...], ...]) -> str:
    """Where an unknown key belongs, or what it may have been meant to be."""
    *parents, name = (part for part in key if isinstance(part, str))
    if tuple(name.split(".")) in known and "." in name:
        return "Write each part of it on a line of its own, indented under the last."
    homes = [other[:-1] for other in known if other[-1] == name and [*other[:-1]] != parents]
    # In another block, the same word means another thing.
    if homes := [home for home in homes if not (home and parents) or home[0] == parents[0]]:
        places = [f"under `{dotted(home)}`" if home else "at the top level" for home in homes]
        return f"`{name}` belongs {' or '.join(places[:3])}."
    siblings = [other[-1] for other in known if [*other[:-1]] == parents]
    return suggest(name, siblings) if siblings else "Remove it."


def _key_in(tree: Any, location: Key, keep_last: bool) -> Key:
    """A pydantic location without the names that it gives to the members of a union."""
    key: Key = ()
    for position, part in enumerate(location, 1):
        present = lookup(tree, (*key, part), ...) is not ...
        if present or (keep_last and position == len(location)):
            key += (part,)
    return key


def _translate(error: Any, tree: Tree, schema: type[Block]) -> ParameterError:
    key = _key_in(tree, error["loc"], keep_last=error["type"] == "missing")
    context = error.get("ctx", {})
    cause = context.get("error")
    if error["type"] == "extra_forbidden":
        key = _key_in(tree, error["loc"], keep_last=True)
        return UnknownKey(key, f"unknown key. {advise(key, known_keys(schema))}")
    if isinstance(cause, ParameterError):
        return ParameterError((*key, *cause.key), cause.problem)
    if isinstance(cause, Exception):
        return ParameterError(key, str(cause))
    value = describe(error["input"])
    template = _PROBLEMS.get(error["type"], "{message}, not {value}")
    message = error["msg"].replace("Input should be", "needs to be")
    problem = template.format(**context | {"value": value, "message": message})
    if error["type"] == "less_than_equal" and context["le"] == 1:
        problem += percent_hint(read_number(error["input"]))
    return ParameterError(key, problem)


def validate(schema: type[B], tree: Tree) -> B:
    """The checked block, or a `ParameterError` for the fault that explains the most."""
    try:
        return schema.model_validate(tree)
    except pydantic.ValidationError as failure:
        errors = failure.errors()
    for error in errors:  # pydantic reads no text as one of a few numbers.
        text, key = error["input"], _key_in(tree, error["loc"], keep_last=False)
        written = isinstance(text, Text) and lookup(tree, key) is text
        if error["type"] == "literal_error" and written and not isinstance(guess(text), str):
            return validate(schema, replaced(tree, key, guess(text)))
    first = next((error for error in errors if error["type"] == "extra_forbidden"), errors[0])
    raise _translate(first, tree, schema) from None


def place_of(key: Key, given: Tree) -> Any:
    """The last part of what the user wrote on the way to a key. It may know its `origin`."""
    place: Any = None
    node: Any = given
    for part in key:
        if lookup(node, (part,), ...) is ...:
            break
        place = written_key(node, str(part)) if isinstance(node, dict) else place
        node = node[part]
        place = node if hasattr(node, "origin") else place
    return place


def locate(error: ParameterError, given: Tree, source: str | None) -> ConfigError:
    """The error with the file and line of what the user wrote that led to it."""
    place = place_of(error.key, given)
    if place is None:  # The key has its default, so the fault lies with another that is named.
        words = set(re.findall(r"\w+", error.problem))
        place = next((key[-1] for key, _ in walk(given) if key and key[-1] in words), None)
    if getattr(place, "origin", None) is None and source:
        return ConfigError(f"{source}: {error}")
    return error_at(place, str(error))
