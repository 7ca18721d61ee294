"""The keys about ages and contacts, as types for a model's schema."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import BeforeValidator

from seird.ages.age_table import AgeTable
from seird.ages.bands import Band, check_follows, read_band
from seird.ages.countries import read_country
from seird.config.schema import Block, is_percentage, read_number
from seird.config.table_file import TableFile
from seird.config.validation import validate
from seird.errors import Key, ParameterError, blamed_on, describe, suggest

MAX_BANDS = 101
MAX_SETTINGS = 20
LONE_SETTING = "all"

Matrix = list[list[float]]
File = TypeVar("File", bound=TableFile)


def read_amount(value: Any) -> float:
    """A number of 0 or more."""
    if (number := read_number(value)) < 0:
        raise ValueError(f"needs a number of 0 or more, not {describe(value)}")
    return number


def read_by_edge(values: Any, read: Callable[[Any], Any]) -> dict[str, Any]:
    """Values by the lower edge of their ages, from the youngest up, labelled as written."""
    if not isinstance(values, dict) or not values:
        raise ValueError("needs values by the lower edge of their ages, such as `{0: 1, 65: 2}`")
    bands, result = {}, {}
    for label in values:
        with blamed_on(str(label)):
            bands[label] = read_band(label)
    before: Band | None = None
    for label in sorted(values, key=lambda label: bands[label].low):
        with blamed_on(str(label)):
            if before:
                check_follows(before, bands[label])
            before, result[str(label)] = bands[label], read(values[label])
    return result


class ByAge(Block):
    """A value that holds from each lower edge up to the next."""

    by_age: Annotated[dict[str, float], BeforeValidator(lambda v: read_by_edge(v, read_number))]

    def __hash__(self) -> int:
        return hash(tuple(self.by_age.items()))

    def scaled(self, factor: float, within: Key = ()) -> Self:
        """All values multiplied, or with `("by_age", edge)` the one."""
        chosen = [label for label in self.by_age if within in ((), ("by_age",), ("by_age", label))]
        if not chosen:
            hint = suggest(str(within[-1]), self.by_age)
            raise ParameterError(within, f"is no edge of this value by age. {hint}")
        products = {label: self.by_age[label] * factor for label in chosen}
        return self.model_copy(update={"by_age": self.by_age | products})


class MatrixFile(TableFile):
    """The long form of a contact matrix."""

    transposed: bool | None = None  # Its columns are the people who have the contacts.

    left_out_if_unset: ClassVar = (*TableFile.left_out_if_unset, "transposed")


def read_file(spec: Any, form: type[File]) -> File | None:
    """A table from its name or its long form. None if the spec names no file."""
    if isinstance(spec, form):
        return spec
    if isinstance(spec, dict):
        return validate(form, spec) if spec.keys() & form.model_fields else None
    if not isinstance(spec, str | Path):
        return None
    try:
        return validate(form, {"file": spec})
    except ParameterError as error:
        raise ValueError(error.problem) from None


def _read_ages(spec: Any) -> Any:
    if spec is None or (file := read_file(spec, AgeTable)):
        return spec and file
    ages = read_by_edge(spec, read_amount)
    if len({is_percentage(value) for value in spec.values() if read_number(value)}) > 1:
        raise ValueError("mixes shares and numbers of people. Write all with `%`, or none")
    if not any(ages.values()):
        raise ValueError("holds nobody. Give people or shares")
    if any(map(is_percentage, spec.values())) and abs((whole := sum(ages.values())) - 1) > 0.02:
        raise ValueError(f"these shares add up to {100 * whole:g}%. Make them 100%")
    return ages


def _read_matrix(spec: Any) -> Matrix | MatrixFile:
    if file := read_file(spec, MatrixFile):
        return file
    if not (isinstance(spec, list) and spec and all(isinstance(row, list) for row in spec)):
        raise ValueError("needs a matrix, as a list of rows like `[[8, 2], [1, 4]]`, or its file")
    for at, row in enumerate(spec):
        if len(row) != len(spec):
            problem = f"a matrix is square: with {len(spec)} rows, each needs {len(spec)} values"
            raise ParameterError((at,), f"{problem}, and this one has {len(row)}")
    matrix: Matrix = [[] for _ in spec]
    for at, row in enumerate(spec):
        with blamed_on(at):
            matrix[at] += map(read_amount, row)
    return matrix


def _read_contacts(spec: Any) -> Any:
    if spec is None:
        return None
    if not isinstance(spec, dict) or "file" in spec:
        return {LONE_SETTING: _read_matrix(spec)}
    if not 0 < len(spec) <= MAX_SETTINGS:
        raise ValueError(f"needs a matrix for each setting, from 1 to {MAX_SETTINGS} of them")
    matrices = {}
    for setting, matrix in spec.items():
        with blamed_on(str(setting)):
            matrices[str(setting)] = _read_matrix(matrix)
    return matrices


def _read_edges(labels: Any) -> Any:
    if labels is None:
        return None
    if not isinstance(labels, list) or not 0 < len(labels) <= MAX_BANDS:
        raise ValueError(f"needs a list of 1 to {MAX_BANDS} lower edges, such as `[0, 20, 65]`")
    bands: list[Band] = []
    for at, label in enumerate(labels):
        with blamed_on(at):
            bands.append(read_band(label))
            if at:
                check_follows(*bands[-2:])
    return [band.low for band in bands]


def replaces_whole(key: tuple[str, ...], new: dict[str, Any]) -> bool:
    """Whether a mapping replaces an earlier one: values by age do, and another file."""
    amends_table = not new.keys().isdisjoint(AgeTable.left_out_if_unset)
    return "file" in new or (key[-1] in ("ages", "by_age") and not amends_table)


Country = Annotated[Any, BeforeValidator(read_country)]  # A CountryChoice, or None.
Ages = Annotated[Any, BeforeValidator(_read_ages)]  # People by label, an AgeTable, or None.
Contacts = Annotated[Any, BeforeValidator(_read_contacts)]  # By setting, a Matrix or a MatrixFile.
AgeBands = Annotated[list[int] | None, BeforeValidator(_read_edges)]
