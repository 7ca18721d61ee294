"""The words and colours in which a model is shown, from `cfg/legend.yml` and the model's own file.

They lie below the live view and the plots, so that both can read them.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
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
    roles: dict[str, list[str]] = field(default_factory=dict)

    def colors_by_role(
        self, kinds: Sequence[str], named: Mapping[str, Sequence[str]]
    ) -> dict[str, str]:
        """A colour for each kind, given those `named` as `prevalence`, `living` and so on.

        It is empty if nobody is contagious, or if a role has more kinds than colours.
        """
        if not named.get("prevalence"):
            return {}
        dead = [kind for kind in kinds if kind not in (named.get("living") or kinds)]
        members = {**named, "dead": dead, "other": kinds}
        left = {role: [*colors] for role, colors in self.roles.items()}
        colors = {}
        for kind in kinds:
            role = next((role for role in left if kind in members.get(role, ())), "")
            if not left.get(role):
                return {}
            colors[kind] = left[role].pop(0)
        return colors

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


def _read_file(name: str) -> dict[str, Any]:
    """The sections of a legend file, or none if there is no such file."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    for path in FOLDER.glob("*legend.yml"):  # A run's text never becomes a path.
        if path.name == name:
            return yaml.load(path.read_text(encoding="utf-8"), loader)
    return {}


def read_sections(model: str | None) -> dict[str, Any]:
    """The file for all models, under the words that a model borrows, and under its own file."""
    sections, own = _read_file("legend.yml"), _read_file(f"{model}_legend.yml")
    lenders = [_read_file(f"{name}_legend.yml") for name in own.get("borrows", ())]
    for layer in *({key: each[key] for key in ("parameters", "shares")} for each in lenders), own:
        for key, value in layer.items():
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
        roles=sections["roles"],
    )
