"""A digest that is equal for plans that give the same data, so that a run can be resumed."""

import functools
import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from seird.config.tree import Tree, lookup
from seird.errors import ConfigError, Key
from seird.plan.plan import Plan


def _without(tree: Any, key: Key) -> Any:
    if not isinstance(tree, dict) or key[0] not in tree:
        return tree
    if len(key) == 1:
        return {name: value for name, value in tree.items() if name != key[0]}
    return tree | {key[0]: _without(tree[key[0]], key[1:])}


def keys_added(recorded: Tree, stored: Tree, at: Key = ()) -> list[Key]:
    """The defaults that a run's config would hold if it began today, and does not."""
    added: list[Key] = []
    for name, value in recorded.items():
        if name not in stored:
            added.append((*at, name))
        elif isinstance(value, dict) and isinstance(inner := lookup(stored, (name,)), dict):
            added += keys_added(value, inner, (*at, name))
    return added


def fingerprint(plan: Plan, leaving_out: Sequence[Key] = ()) -> str:
    """The SHA-256 digest of a plan's configs and input files, without some keys.

    Unchecked draws count by their values.
    """

    @functools.cache
    def content(file: Path) -> str:
        """A file counts by what it holds, so that a run folder can be moved."""
        try:
            with file.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
        except OSError as error:
            raise ConfigError(f"{file}: cannot be read: {error.strerror}") from None

    digest = hashlib.sha256()

    def add(tree: Any) -> None:
        digest.update(json.dumps(tree, sort_keys=True, default=content).encode())

    add([plan.model.name, plan.model.file])
    for settings in plan.each_settings():
        add(functools.reduce(_without, leaving_out, settings.config))
    if plan.may_draw_again and plan.universes.draws:
        add(plan.universes.draws.values.ravel().tolist())
    add(plan.coordinates.get(plan.universes.seed_dimension or ""))
    return digest.hexdigest()
