"""The schema of the network model's config."""

import operator
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import pydantic
from pydantic import BeforeValidator, ValidationInfo, model_validator

from seird.ages.keys import AgeBands, ByAge, read_by_edge
from seird.config.schema import Count, is_percentage, read_integer, read_number
from seird.errors import Key, ParameterError, blamed_on, describe
from seird.files.caching import cached_by_identity
from seird.models.network.engine.quantities import GRAPHS, QUANTITIES
from seird.models.network.setup.checkpoints import as_changes, read_checkpoints, written_as
from seird.models.network.setup.keys import CHANGEABLE, FIXED, INITIAL, MODES, OPTIONAL
from seird.models.network.setup.limits import read_mode
from seird.models.network.setup.value_specs import (
    FromFile,
    read_value_spec,
    scaled_settings,
    scaled_specs,
)
from seird.models.on_graph.keys import NodeGroups, read_label, read_settings
from seird.models.on_graph.testing.policy import (
    BLOCKS,
    Testing,
    Tracing,
    for_each_setting,
)
from seird.models.parameters import Change, Parameters
from seird.space.graphs.specs import is_another_form, names_settings, read_graph_spec

_SCALABLE = {(name,) for name in (*QUANTITIES, "transmissibility")}
_PLAIN = {float, type(None)}
_quantities_in = operator.itemgetter(*QUANTITIES)


def read_spec(name: str, spec: Any) -> Any:
    """Read a parameter of the dynamics from a config, in any of its forms."""
    if name in MODES:
        return read_mode(name, spec)
    if name == "transmissibility":
        return read_value_spec(name, read_number(spec))
    if name == "settings":
        return read_settings(spec)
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


def _read_how_many(start: Any) -> int | str:
    """A number of nodes, or a share, which stays text."""
    if is_percentage(start):
        if not 0 <= read_number(start) <= 1:
            raise ValueError(f"must be from 0% to 100%, not {describe(start)}")
        return str(start)
    try:
        count = read_integer(start)
    except ValueError as error:
        remedy = "For a share, write `10%`. To name nodes, give a list, as in `[ann, bo]`"
        raise ValueError(f"{error}. {remedy}") from None
    if count < 0:
        raise ValueError(f"must be at least 0, not {describe(start)}")
    return count


def _read_start(start: Any) -> Any:
    """Read an `init…` key: how many nodes start in the state, in all or by age, or which."""
    if isinstance(start, list | tuple):
        return list(map(read_label, start))
    if not isinstance(start, dict):
        return None if start is None else _read_how_many(start)
    if list(start) != ["by_age"]:
        raise ValueError("a mapping here has the one key `by_age`, as in `{by_age: {65: 80%}}`")
    with blamed_on("by_age"):
        return {"by_age": read_by_edge(start["by_age"], _read_how_many)}


_fields: dict[str, Any] = {
    **dict.fromkeys(CHANGEABLE, (Annotated[Any, BeforeValidator(_read_field)], ...)),
    **dict.fromkeys(INITIAL, (Annotated[Any, BeforeValidator(_read_start)], ...)),
}
_Tabulated: Any = pydantic.create_model("_Tabulated", __base__=Parameters, **_fields)


class NetworkParameters(_Tabulated):
    """A checked config: the keys in `CHANGEABLE` and `INITIAL`, and those below."""

    fixed: ClassVar[tuple[str, ...]] = FIXED
    independent_keys: ClassVar[bool] = True
    indicators_by_key: ClassVar = dict.fromkeys(("new_tests", "new_positives"), "testing")

    population_seed: Count
    local_scale: Literal["own_degree", "mean_degree", "none"] | None
    age_bands: AgeBands
    testing: Testing | None
    tracing: Tracing | None
    checkpoints: Annotated[dict[str, list[Any]] | None, BeforeValidator(_read_checkpoints)]
    node_groups: NodeGroups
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

    @property
    def has_service(self) -> bool:
        """Whether the run has a health service, which `testing` and `tracing` set up."""
        return bool(self.testing or self.tracing)

    @classmethod
    def adapt_defaults(cls, defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        """Leave out `testing` and `tracing`, and so their counters, unless they are wanted.

        They are if the config names one of them, or `G` has contact settings.
        """
        wanted = given.keys() & BLOCKS or names_settings(given.get("G"))
        return defaults if wanted else defaults | dict.fromkeys(BLOCKS)

    @classmethod
    def adapt_to_change(cls, current: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
        if "Q" in values or ("G_Q" in values and "Q" in current):
            return {key: value for key, value in current.items() if key not in ("Q", "G_Q")}
        return current

    @classmethod
    def replaces(cls, key: tuple[str, ...], old: dict[str, Any], new: dict[str, Any]) -> bool:
        if key == ("checkpoints",):
            return not new or ("t" in new and len(new) > 1)
        if key[-1] in ("node_groups", "settings", "reach"):
            return False
        return is_another_form(old, new, key[-1])

    def timed_changes(self) -> list[Change]:
        if not self.checkpoints:
            return []
        return as_changes(self.model_dump(include={"checkpoints"})["checkpoints"])

    def tables(self) -> list[tuple[str, FromFile]]:
        """Each table that gives values per node, at the start or at a checkpoint, with a key."""
        specs, later = vars(self), _tables_in(self.checkpoints) if self.checkpoints else {}
        if not (later or uneven_keys(self)):
            return []
        found = (
            (name, spec) for name in QUANTITIES for spec in (specs[name], *later.get(name, ()))
        )
        return _one_for_each_table(found)

    def scaled_by(self, factors: Mapping[Key, float]) -> Self:
        whole, specs = {}, dict(vars(self))
        others: dict[Key, float] = {}
        for key, factor in factors.items():
            if key in _SCALABLE:
                whole[str(key[0])] = factor
            elif key[0] == "settings":
                specs["settings"] = scaled_settings(specs["settings"], key, factor)
            elif isinstance(by_age := specs.get(name := str(key[0])), ByAge):
                with blamed_on(name):
                    specs[name] = by_age.scaled(factor, key[1:])
            else:
                others |= for_each_setting(self.tracing, key, factor, others)
        if others:
            scaled = super().scaled_by(others)
            specs |= {str(key[0]): getattr(scaled, str(key[0])) for key in others}
        return self.model_copy(update=specs | scaled_specs(specs, whole))


@cached_by_identity(1)
def uneven_keys(params: NetworkParameters) -> list[str]:
    """The quantities that are set to more than one number, and so may differ between nodes."""
    specs = _quantities_in(vars(params))
    if _PLAIN.issuperset(map(type, specs)):
        return []
    return [name for name, spec in zip(QUANTITIES, specs, strict=True) if type(spec) not in _PLAIN]


def _one_for_each_table(specs: Iterable[tuple[str, Any]]) -> list[tuple[str, FromFile]]:
    tables: dict[Any, tuple[str, FromFile]] = {}
    for name, spec in specs:
        if isinstance(spec, FromFile) and spec.column:
            tables.setdefault((spec.file, spec.sheet, spec.encoding), (name, spec))
    return list(tables.values())


@cached_by_identity(4)
def _tables_in(checkpoints: dict[str, list[Any]] | None) -> dict[str, list[FromFile]]:
    """The tables that checkpoints name. All changes of a run share them, so they are found once."""
    tables = {
        name: [table for _, table in _one_for_each_table((name, spec) for spec in specs)]
        for name, specs in (checkpoints or {}).items()
    }
    return {name: found for name, found in tables.items() if found}
