"""The schema of the network model's config."""

from typing import Annotated, Any, ClassVar

import pydantic
from pydantic import BeforeValidator, ValidationInfo, model_validator

from seird.config.schema import Count, Name, read_number
from seird.errors import ParameterError, blamed_on, describe
from seird.models.network.engine.quantities import (
    DYNAMICS,
    FIXED,
    GRAPHS,
    INITIAL,
    MODES,
    OPTIONAL,
    read_mode,
)
from seird.models.network.setup.checkpoints import as_changes, read_checkpoints, written_as
from seird.models.network.setup.graph_specs import read_graph_spec
from seird.models.network.setup.value_specs import read_value_spec
from seird.models.parameters import Change, Parameters

CHANGEABLE = (*DYNAMICS, "transmissibility")


def read_spec(name: str, spec: Any) -> Any:
    """A parameter of the dynamics, in any of its forms."""
    if name in MODES:
        return read_mode(name, spec)
    if name == "transmissibility":
        return read_value_spec(name, read_number(spec))
    if spec is None and name in OPTIONAL:
        return None
    return read_graph_spec(spec) if name in GRAPHS else read_value_spec(name, spec)


def _read_field(spec: Any, info: ValidationInfo) -> Any:
    return read_spec(str(info.field_name), spec)


def _read_checkpoints(checkpoints: Any) -> Any:
    if checkpoints is None or checkpoints == {}:
        return None
    columns = read_checkpoints(checkpoints, CHANGEABLE)
    for name, specs in columns.items():
        for at, spec in enumerate(specs if name != "t" else ()):
            with blamed_on(written_as(name, checkpoints), at):
                specs[at] = read_spec(name, spec)
    return columns


def _read_label(label: Any) -> str:
    if isinstance(label, bool) or not isinstance(label, str | int | float):
        raise ValueError(f"needs a node's label, not {describe(label)}")
    return str(label)


_fields: dict[str, Any] = {
    **dict.fromkeys(CHANGEABLE, (Annotated[Any, BeforeValidator(_read_field)], ...)),
    **dict.fromkeys(INITIAL, (Count | None, ...)),
}
_Tabulated: Any = pydantic.create_model("_Tabulated", __base__=Parameters, **_fields)


class NetworkParameters(_Tabulated):
    """The parameters of `quantities`, and these."""

    fixed: ClassVar[tuple[str, ...]] = FIXED
    independent_keys: ClassVar[bool] = True

    population_seed: Count
    checkpoints: Annotated[dict[str, list[Any]] | None, BeforeValidator(_read_checkpoints)]
    node_groups: dict[Name, list[Annotated[str, BeforeValidator(_read_label)]]] | None
    store_Xseries: bool
    store_infections: bool

    @model_validator(mode="before")
    @classmethod
    def _take_q_for_g_q(cls, given: Any) -> Any:
        if not isinstance(given, dict) or "Q" not in given:
            return given
        if given.get("G_Q") is not None:
            raise ParameterError("Q", "is another name for `G_Q`: give one of them")
        return {key: value for key, value in given.items() if key != "Q"} | {"G_Q": given["Q"]}

    @classmethod
    def adapt_to_change(cls, current: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
        if "Q" in values or ("G_Q" in values and "Q" in current):
            return {key: value for key, value in current.items() if key not in ("Q", "G_Q")}
        return current

    @classmethod
    def replaces(cls, key: tuple[str, ...], old: dict[str, Any], new: dict[str, Any]) -> bool:
        """A mapping merges with one of its own form, and replaces one of another."""
        if key == ("checkpoints",):
            return not new or ("t" in new and len(new) > 1)
        if key == ("node_groups",):
            return False
        if "file" in new and "file" not in old:
            return True
        return any(
            new[form] != old.get(form) for form in ("generator", "distribution") if form in new
        )

    def timed_changes(self) -> list[Change]:
        if not self.checkpoints:
            return []
        return as_changes(self.model_dump(include={"checkpoints"})["checkpoints"])

    def specs(self, *names: str) -> list[Any]:
        """Every value that these parameters have at the start or at a checkpoint."""
        later = self.checkpoints or {}
        return [spec for name in names for spec in (getattr(self, name), *later.get(name, ()))]

    def initial(self, size: int) -> dict[str, int]:
        """How many start in each state. With none given, 1% are exposed."""
        given = {name: getattr(self, name) for name in INITIAL if getattr(self, name) is not None}
        return given or {"initE": max(1, size // 100)}
