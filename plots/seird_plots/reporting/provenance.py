"""What a run's config changed, and how to run it again."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import seird

if TYPE_CHECKING:
    from seird import Run

MAX_ROWS = 200
MAX_VALUE_LENGTH = 400
MAX_CONFIG_LENGTH = 200_000


class Difference(NamedTuple):
    """A key whose value is not its default, all as text."""

    key: str
    value: str
    default: str


@dataclass
class Provenance:
    """What the report's technical part shows of a config."""

    differences: list[Difference]
    scenarios: list[tuple[str, list[str]]]  # Each with its changes.
    complete: bool  # Whether those two lists hold everything.
    config: str | None  # None if it is too long to show.
    inputs: list[str]


def describe(run: "Run", source: Path) -> Provenance | None:
    """The provenance of a run. None for Utopia's files, which hold no config."""
    if not run.config:
        return None
    config = {key: value for key, value in run.config.items() if key not in ("model", "scenarios")}
    differences = list(_differences(config, run.defaults))
    scenarios = [
        (_text(name), [f"{key}: {value}" for key, value, _ in _differences(changes or {}, config)])
        for name, changes in (run.config.get("scenarios") or {}).items()
    ]
    text = _config_text(run, source)
    return Provenance(
        differences[:MAX_ROWS],
        scenarios[:MAX_ROWS],
        complete=max(len(differences), len(scenarios)) <= MAX_ROWS,
        config=text if len(text) <= MAX_CONFIG_LENGTH else None,
        inputs=sorted(path.name for path in (source / "inputs").glob("*"))[:MAX_ROWS],
    )


def _config_text(run: "Run", source: Path) -> str:
    import yaml

    if (source / "config.yml").is_file():
        return seird.read_text(source / "config.yml")
    return yaml.safe_dump(run.config, sort_keys=False, allow_unicode=True, default_flow_style=None)


def _differences(given: dict[str, Any], base: Any, prefix: str = "") -> Iterator[Difference]:
    for key, value in given.items():
        known = isinstance(base, dict) and key in base
        default = base[key] if known else None
        if isinstance(value, dict) and isinstance(default, dict) and not _sweep(value):
            yield from _differences(value, default, f"{prefix}{key}.")
        elif value != default and (known or value not in ([], {})):
            yield Difference(f"{prefix}{key}", _text(value), _text(default) if known else "")


def _sweep(value: dict[str, Any]) -> str | None:
    return next((tag for tag in ("!sweep", "!coupled-sweep", "!prior") if tag in value), None)


def _text(value: Any) -> str:
    """A value as YAML writes it on one line."""
    if isinstance(value, dict) and (tag := _sweep(value)):
        text = f"{tag} {_text(value[tag])}"
    elif isinstance(value, dict):
        text = "{" + ", ".join(f"{key}: {_text(item)}" for key, item in value.items()) + "}"
    elif isinstance(value, list):
        text = "[" + ", ".join(map(_text, value[:MAX_VALUE_LENGTH])) + "]"
    elif value is None or isinstance(value, bool):
        text = {None: "null", True: "true", False: "false"}[value]
    elif isinstance(value, float):
        text = str(value).removesuffix(".0")
    else:
        text = str(value)
    return text if len(text) <= MAX_VALUE_LENGTH else text[:MAX_VALUE_LENGTH] + " …"
