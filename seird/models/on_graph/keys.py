"""The keys about people and their contacts, which the models on a graph have alike."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from seird.ages.keys import read_amount
from seird.config.schema import Name
from seird.errors import blamed_on, describe

LARGEST_FACTOR = 1e12


def read_settings(spec: Any) -> dict[str, float]:
    """The key `settings`: a factor on the contacts in each."""
    if not isinstance(spec, dict | None):
        raise ValueError(f"needs a factor by setting, as in `{{school: 0}}`, not {describe(spec)}")
    factors = {}
    for name, factor in (spec or {}).items():
        with blamed_on(str(name)):
            factors[str(name)] = read_amount(factor)
            if factors[str(name)] > LARGEST_FACTOR:
                raise ValueError(f"can be at most {LARGEST_FACTOR:g}")
    return factors


def read_label(label: Any) -> str:
    """The label of a node, as text."""
    if isinstance(label, bool) or not isinstance(label, str | int | float):
        raise ValueError(f"needs a node's label, not {describe(label)}")
    return str(label)


NodeGroups = dict[Name, list[Annotated[str, BeforeValidator(read_label)]]] | None
