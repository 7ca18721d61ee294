"""A tree as YAML text that reads back to the same."""

from pathlib import PurePath
from typing import Any

import yaml

from seird.config.scalars import Text, guess
from seird.config.tree import Sweep, Tree
from seird.files.names import as_text


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, data: Any) -> bool:
        return not isinstance(data, Sweep)  # Only for a sweep does being the same object matter.

    def string(self, text: str) -> yaml.Node:
        text = as_text(text)
        style = None if isinstance(guess(text), str) else "'"
        return self.represent_scalar("tag:yaml.org,2002:str", text, style=style)

    def text(self, text: Text) -> yaml.Node:
        if text.quoted or isinstance(guess(text), str):
            return self.string(str(text))
        return self.represent_scalar(
            self.resolve(yaml.ScalarNode, str(text), (True, False)), str(text)
        )

    def mapping(self, tree: Tree) -> yaml.Node:
        pairs = [(str(key), value) for key, value in tree.items()]
        return self.represent_mapping("tag:yaml.org,2002:map", pairs, flow_style=False)

    def sequence(self, items: list[Any]) -> yaml.Node:
        inline = not any(isinstance(item, dict | Sweep) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=inline)

    def sweep(self, sweep: Sweep) -> yaml.Node:
        if isinstance(sweep.arguments, list):
            return self.represent_sequence(str(sweep.tag), sweep.arguments, flow_style=True)
        return self.represent_mapping(str(sweep.tag), list(sweep.arguments.items()))


_Dumper.add_representer(str, _Dumper.string)
_Dumper.add_representer(Text, _Dumper.text)
_Dumper.add_representer(dict, _Dumper.mapping)
_Dumper.add_representer(list, _Dumper.sequence)
_Dumper.add_representer(tuple, _Dumper.sequence)
_Dumper.add_representer(Sweep, _Dumper.sweep)
_Dumper.add_multi_representer(PurePath, lambda dumper, path: dumper.string(str(path)))


def to_yaml(tree: Tree) -> str:
    """The text of a config, with its sweeps and priors as tags."""
    return yaml.dump(tree, Dumper=_Dumper, allow_unicode=True, sort_keys=False, width=100)


def to_line(value: Any) -> str:
    """A value on one line, as a label."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {to_line(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(to_line, value)) + "]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return str(value)
