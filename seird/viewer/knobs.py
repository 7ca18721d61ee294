"""The sliders and switches: which parameters can be turned, and how far, by the model's schema."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import pydantic
from pydantic.fields import FieldInfo

from seird.config.curves import nested_at
from seird.config.tree import Tree, leaves
from seird.disease.stratified import AGE, REGION, Stratified
from seird.errors import Key, ParameterError, dotted
from seird.models.capabilities import GivesNotices
from seird.models.parameters import Parameters, Regimes
from seird.models.protocol import Layout
from seird.plan.changes import changed, refuse_fixed
from seird.plan.merging import run_keys_of
from seird.plan.spec import UniverseSpec
from seird.viewer.legend import Hints

HEADROOM = 3  # A slider without a bound goes to about this many times its first value.
MAX_PARTS = 20  # Of a value by region or trait, if each is to have a slider.
Form = Literal["switch", "whole", "number", "factor"]
_FORMS: dict[type, Form] = {bool: "switch", int: "whole", float: "number"}


class Knob(NamedTuple):
    """A parameter that can be turned. One that is no plain number is turned by a factor.

    A value for each person is such a one.
    """

    key: Key
    form: Form
    low: float = 0
    high: float = 1
    description: str = ""

    @property
    def name(self) -> str:
        return dotted(self.key)


def _entries(block: Any) -> Iterator[tuple[str, Any, FieldInfo | None]]:
    """Each key of a block as a config names it, with its value and its field in the schema."""
    if isinstance(block, Stratified):
        yield block.key, block.values, None
    elif isinstance(block, pydantic.BaseModel):
        for name, field in type(block).model_fields.items():
            yield field.alias or name, getattr(block, name), field
    elif isinstance(block, dict):
        yield from ((name, value, None) for name, value in block.items())


def value_at(block: Any, key: Key) -> Any:
    """The value at a key. It makes no dump, which would copy each list of values by person."""
    for part in key:
        if isinstance(block, dict):
            block = block[part]
        elif part in vars(block):
            block = vars(block)[part]
        else:
            block = next(value for name, value, _ in _entries(block) if name == part)
    return block


def _may_change(params: Parameters, values: Tree) -> bool:
    try:
        refuse_fixed(params, values)
    except ParameterError:
        return False
    return True


def _takes_factor(params: Parameters, key: Key) -> bool:
    try:
        scaled = params.scaled_by({key: 0.5})
    except ParameterError:
        return False
    return vars(scaled) != vars(params)


def _takes_value(params: Parameters, key: Key, value: float) -> bool:
    try:
        changed(params, nested_at(key, value))
    except ParameterError:
        return False
    return True


def _rounded_up(number: float) -> float:
    unit = 10.0 ** math.floor(math.log10(number))
    return float(f"{math.ceil(number / unit - 1e-9) * unit:.3g}")


def _span(params: Parameters, key: Key, value: float, field: FieldInfo | None) -> tuple[float, ...]:
    """A slider's ends, within its type's bounds. A share without bounds shows by refusing 1.01."""
    rules = field.metadata if field else ()
    lows = [getattr(rule, name) for rule in rules for name in ("ge", "gt") if hasattr(rule, name)]
    highs = [getattr(rule, name) for rule in rules for name in ("le", "lt") if hasattr(rule, name)]
    if type(value) is int:
        reach = max(10.0, _rounded_up(HEADROOM * abs(value) or 1))
    elif 0 <= value <= 1 and not _takes_value(params, key, 1.01):
        reach = 1.0
    else:
        reach = _rounded_up(min(HEADROOM * abs(value), 1e300)) if value else 1.0
    return max([-reach if value < 0 else 0, *lows]), min([max(reach, value), *highs])


def _knobs_in(
    block: Any, above: Key, params: Parameters, hints: Hints, curved: set[Key]
) -> Iterator[Knob]:
    """`curved` are the keys under `varying`. A knob's curve cannot lie above or below one."""
    for name, value, field in _entries(block):
        key, description = (*above, name), (field and field.description) or ""
        unused = value is None and dotted(key) in hints.if_given
        if unused or dotted(key) in hints.hidden or not _may_change(params, nested_at(key, 0)):
            continue
        inner, parts = (key, None) if key in curved else _parts_of(key, value)
        # What matters of a value by a trait is how its parts compare, as the vaccinated's risk.
        by_trait = isinstance(value, Stratified) and value.by != REGION and parts
        if form := _FORMS.get(type(value)):
            if not any(each != key and each[: len(key)] == key for each in curved):
                low, high = (0, 1) if form == "switch" else _span(params, key, value, field)
                yield Knob(key, form, low, high, description)
        elif not by_trait and _takes_factor(params, key):
            yield Knob(key, "factor", 0, HEADROOM, description)
        else:
            yield from _knobs_in(parts, inner, params, hints, curved)


def _parts_of(key: Key, value: Any) -> tuple[Key, Any]:
    """The block of parts that can be set one by one, with its key. Values by age are set whole."""
    if not isinstance(value, Stratified):
        return key, value
    settable = value.by != AGE and len(value.values) <= MAX_PARTS
    return (*key, value.key), value.values if settable else None


def _model_knows(settings: UniverseSpec, key: Key) -> bool:
    params, num_steps = settings.params, settings.run.num_steps
    try:
        settings.model.cls.check_change(params, params.scaled_by({key: 0.5}), num_steps)
    except ParameterError:
        return False
    return True


def _trimmed(settings: UniverseSpec, knob: Knob) -> Knob:
    """The knob, ending at its first value if the model says that only lower ones can act."""
    first = settings.params
    if knob.form != "number" or settings.factor != 1 or (value := value_at(first, knob.key)) <= 0:
        return knob

    def is_inert(factor: float) -> bool:
        params = [first, first.scaled_by({knob.key: factor})]
        regimes = Regimes(params, settings.run.num_steps, exposes=True)
        cls = settings.model.cls
        return issubclass(cls, GivesNotices) and cls.why_inert(knob.key, regimes) is not None

    with contextlib.suppress(ParameterError):
        if is_inert(knob.high / value) and not is_inert(0.5):
            return knob._replace(high=value)
    return knob


def find_knobs(settings: UniverseSpec, layout: Layout, hints: Hints) -> list[Knob]:
    """A knob for each parameter that may change during a run, unless the hints hide it."""
    if "varying" not in run_keys_of(settings.model):  # No config could say what was done.
        return []
    params, curved = settings.params, {key for key, _ in leaves(settings.run.varying or {})}
    knobs = {knob.key: knob for knob in _knobs_in(params, (), params, hints, curved)}
    for block, dimension in hints.named_by.items():
        for key in ((block, str(name)) for name in layout.coords.get(dimension, ())):
            if key not in knobs and _model_knows(settings, key):
                knobs[key] = Knob(key, "factor", 0, HEADROOM)
    return [_trimmed(settings, k) if k.name in hints.first else k for k in knobs.values()]
