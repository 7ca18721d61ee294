"""What `models.yml` says of a model."""

from pathlib import Path
from typing import Any, NamedTuple

import yaml

from seird.models.registry import ModelType


class Hints(NamedTuple):
    first: tuple[str, ...] = ("transmissibility",)
    hidden: tuple[str, ...] = ()
    if_given: tuple[str, ...] = ()
    named_by: dict[str, str] = {}  # noqa: RUF012
    shown_with: dict[str, Any] = {}  # noqa: RUF012
    labels: dict[str, str] = {}  # noqa: RUF012
    no_curve: tuple[str, ...] = ()


def hints_for(model: ModelType) -> Hints:
    known = yaml.safe_load(Path(__file__).with_name("models.yml").read_text(encoding="utf-8"))
    return Hints(**known.get(model.name, {})) if model.built_in else Hints()
