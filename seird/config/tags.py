"""The YAML tags of a config, with the meaning that Utopia's users know."""

import re
import string
from collections.abc import Callable
from typing import Any

from seird.config.limits import MAX_VALUES
from seird.config.scalars import Origin, Text
from seird.config.schema import read_integer
from seird.config.tree import CHOOSE, COUPLED_SWEEP, PRIOR, SWEEP, Sweep, to_plain
from seird.errors import suggest

_LISTGEN_KEYS = ("from_range", "append", "remove", "unique", "sort")
_MAX_FORMATTED = 10_000


def read_integers(values: Any, name: str) -> list[int]:
    if not isinstance(values, list):
        raise ValueError(f"`{name}` needs a list of whole numbers")
    return [read_integer(value) for value in values]


def read_range(arguments: Any, name: str) -> range:
    bounds = read_integers(arguments, name)
    if not 1 <= len(bounds) <= 3 or bounds[2:] == [0]:
        raise ValueError(f"`{name}` needs [start, stop, step], with a step other than 0")
    if range(*bounds)[MAX_VALUES:]:
        raise ValueError(f"`{name}` would make more than {MAX_VALUES:,} values: take fewer")
    return range(*bounds)


def _listgen(node: Any, origin: Origin) -> list[int]:
    options = node if isinstance(node, dict) else {"from_range": node}
    for key in options:
        if key not in _LISTGEN_KEYS:
            raise ValueError(f"unknown key `{key}`. {suggest(key, _LISTGEN_KEYS)}")
    unique, sort = to_plain([options.get("unique", False), options.get("sort", True)])
    if not (isinstance(unique, bool) and isinstance(sort, bool)):
        raise ValueError("`unique` and `sort` are `true` or `false`")
    values = list(read_range(options.get("from_range", [0]), "from_range"))
    values += read_integers(options.get("append", []), "append")
    removed = set(read_integers(options.get("remove", []), "remove"))
    values = [v for v in (dict.fromkeys(values) if unique else values) if v not in removed]
    return sorted(values) if sort else values


class _Formatter(string.Formatter):
    """`str.format`, without its reach into objects or its appetite for memory."""

    length = 0

    def get_field(self, field_name: str, args: Any, kwargs: Any) -> Any:
        if "." in field_name:
            raise ValueError("a field cannot name an attribute")
        return super().get_field(field_name, args, kwargs)

    def format_field(self, value: Any, format_spec: str) -> Any:
        if re.search(r"\d{4}", format_spec):
            raise ValueError("a field is too wide")
        text = super().format_field(value, format_spec)
        self.length += len(text)
        if self.length > _MAX_FORMATTED:
            raise ValueError(f"the text is longer than {_MAX_FORMATTED:,} characters")
        return text


def _format(node: Any, origin: Origin) -> Text:
    try:
        if isinstance(node, dict):
            fields = to_plain({key: value for key, value in node.items() if key != "fstr"})
            return Text(_Formatter().vformat(node["fstr"], (), fields), origin)
        template, *values = node if isinstance(node, list) else [node]
        return Text(_Formatter().vformat(template, to_plain(values), {}), origin)
    except (LookupError, TypeError, OverflowError):
        raise ValueError('needs a text and a value for each field: ["R0 = {}", 2.5]') from None


TAGS: dict[str, Callable[[Any, Origin], Any]] = {
    "!listgen": _listgen,
    "!format": _format,
    SWEEP: lambda node, origin: Sweep(SWEEP, node, origin),
    COUPLED_SWEEP: lambda node, origin: Sweep(COUPLED_SWEEP, node, origin),
    PRIOR: lambda node, origin: Sweep(PRIOR, node, origin),
    CHOOSE: lambda node, origin: Sweep(CHOOSE, node, origin),
}
