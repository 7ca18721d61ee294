"""The types that models describe their parameters with.

Scalars from a YAML file arrive as text, and those from Python as they are. These types read
both, so `1e-3` is a number where one is wanted and `007` stays a name.
"""

import math
import re
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pydantic
from pydantic import AfterValidator, BeforeValidator, Field

from seird.config.scalars import Text
from seird.errors import describe
from seird.files.names import as_path

MAX_COUNT = 2**63 - 1
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+| ?%)?")
_DAYS_IN = {"day": 1, "week": 7, "month": 365.25 / 12, "year": 365.25}
_DURATION = re.compile(rf"(\d{{1,9}}(?:\.\d+)?) ?({'|'.join(_DAYS_IN)})s?", re.IGNORECASE)


class Block(pydantic.BaseModel):
    """A mapping in a config. It refuses unknown keys, and does not change once it is checked."""

    model_config = pydantic.ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        validate_default=True,
        protected_namespaces=(),
        serialize_by_alias=True,
        defer_build=True,
    )


def is_fraction(value: Any) -> bool:
    """Whether a value is written like `1/10`."""
    return isinstance(value, str) and value.count("/") == 1


def is_percentage(value: Any) -> bool:
    """Whether a value is written like `10%`."""
    return isinstance(value, str) and value.rstrip().endswith("%")


def read_number(value: Any) -> float:
    """A finite number from text or from a Python number, or a `ValueError` with the remedy."""
    if isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value.strip()):
        raise ValueError(f"`{value}` has a decimal comma: write `{value.replace(',', '.')}`")
    if isinstance(value, list | tuple):
        raise ValueError(
            "needs a number, not a list. To try each of several, write `!sweep {values: [...]}`. "
            "For an unknown one within a range, write `!prior [low, high]`"
        )
    if not isinstance(value, str | int | float | np.number) or isinstance(value, bool):
        raise ValueError(f"needs a number, not {describe(value)}")
    try:
        if is_fraction(value):
            above, below = map(float, str(value).split("/"))
            number = above / below
        else:
            number = float(
                Decimal(str(value).strip()[:-1]) / 100 if is_percentage(value) else value
            )
    except (ValueError, ArithmeticError):
        raise ValueError(f"needs a number, not {describe(value)}{duration_hint(value)}") from None
    if not math.isfinite(number):
        raise ValueError(f"needs a finite number, not {describe(value)}")
    return number


def duration_hint(value: Any) -> str:
    """The end of an error about a value such as `3 weeks`."""
    if not (found := _DURATION.fullmatch(str(value).strip())):
        return ""
    days = float(found[1]) * _DAYS_IN[found[2].lower()]
    steps = f"`{days:.0f}`" if days.is_integer() else f"about `{days:.0f}`"
    rate = f", and a rate with that mean wait is 1/{days:g}" if days > 1 else ""
    advice = ". Give times in steps, and rates per step. If a step is a day"
    return f"{advice}, this time is {steps}{rate}"


def percent_hint(share: float) -> str:
    """The end of an error about a share that is above 1."""
    return f". For {share:g} in a hundred, write `{share:g}%`" if 1 < share <= 100 else ""


def without_percent_hint(problem: str) -> str:
    """For an error about a product, which nobody wrote as a number."""
    return re.sub(r"\. For \S+ in a hundred, write `\S+%`", "", problem)


def read_integer(value: Any) -> int:
    """A whole number. `1e6` and `3.0` are whole."""
    number = read_number(value)
    if not number.is_integer() or is_percentage(value):
        raise ValueError(f"needs a whole number, not {describe(value)}")
    try:
        return int(value)  # Exact beyond 2**53, where the float is not.
    except ValueError:
        return int(number)


def _read_count(value: Any) -> int:
    # Not a constraint of the type, which would silently replace a field's own lower one.
    if (count := read_integer(value)) > MAX_COUNT:
        raise ValueError(f"must be less than 2^63, not {describe(value)}")
    return count


def find_file(name: Any, beside: Any) -> Path:
    """The file of that name, seen from the config in which `beside` was written."""
    if not isinstance(name, str | Path) or not str(name):
        raise ValueError(f"needs a file name, not {describe(name)}")
    folder = beside.origin.folder if isinstance(beside, Text) else None
    try:
        path = (folder or Path.cwd()) / as_path(name).expanduser()
        path = path.parent.resolve() / path.name  # A link keeps its name, and so its suffix.
        found = path.is_file()
    except (OSError, RuntimeError, ValueError):
        raise ValueError(f"{describe(name)} is not a usable file name") from None
    if not found:
        raise ValueError(f"there is no file {path}. File names are relative to the config")
    return path


Number = Annotated[float, BeforeValidator(read_number)]
Probability = Annotated[float, Field(ge=0, le=1), BeforeValidator(read_number)]
Rate = Annotated[float, Field(ge=0), BeforeValidator(read_number)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(read_number)]
Count = Annotated[int, Field(ge=0), BeforeValidator(_read_count)]
PositiveCount = Annotated[int, Field(ge=1), BeforeValidator(_read_count)]
Name = Annotated[str, Field(min_length=1), AfterValidator(str)]

# The runner copies every `Path` in the parameters into the run folder and to remote workers.
InputFile = Annotated[Path, BeforeValidator(lambda name: find_file(name, beside=name))]
