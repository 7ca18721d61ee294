"""The words and colours in which a model is shown, from `cfg/legend.yml` and the model's own file.

They lie below the live view and the plots, so that both can read them.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import yaml

from seird.config.shipped import FOLDER


@dataclass(frozen=True)
class Legend:
    """A model's words and colours. `cfg/legend.yml` explains each."""

    unit: str
    whole: str
    parameters: dict[str, str]  # Those that are shares too.
    shares: frozenset[str]
    kinds: dict[str, str]
    colors: dict[str, str]
    cycles: dict[str, list[str]]

    def entry_for(self, key: Sequence[str]) -> str | None:
        """The entry of `parameters` for the parts of a key: its own, or else one with stars."""
        if (dotted := ".".join(key)) in self.parameters:
            return dotted
        for entry in self.parameters:
            parts = entry.split(".")
            if len(parts) == len(key) and all(
                a in ("*", b) for a, b in zip(parts, key, strict=True)
            ):
                return entry
        return None

    def words_for(self, key: Sequence[str]) -> str:
        """What the parameter with these parts of a key is called. Empty if it has no words."""
        if (entry := self.entry_for(key)) is None:
            return ""
        names = (name for part, name in zip(entry.split("."), key, strict=False) if part == "*")
        return re.sub(r"\*", lambda star: next(names, star[0]), self.parameters[entry])


def read_sections(model: str | None) -> dict[str, Any]:
    """The file for all models, with the model's own laid over each of its sections."""
    # A run's text never becomes a path.
    own = [path for path in FOLDER.glob("*_legend.yml") if path.name == f"{model}_legend.yml"]
    loader, sections = getattr(yaml, "CSafeLoader", yaml.SafeLoader), dict[str, Any]()
    for path in FOLDER / "legend.yml", *own:
        for key, value in yaml.load(path.read_text(encoding="utf-8"), loader).items():
            sections[key] = sections.get(key, {}) | value if isinstance(value, dict) else value
    return sections


def legend(model: str) -> Legend:
    """The words and colours for the model of that name. A user's model gets the general ones."""
    sections = read_sections(model)
    return Legend(
        unit=sections["unit"],
        whole=sections["whole"],
        parameters=sections["parameters"] | sections["shares"],
        shares=frozenset(sections["shares"]),
        kinds=sections["kinds"],
        colors=sections["colors"],
        cycles=sections["cycles"],
    )
