"""A table with a row for each person: their age, and their group in each setting."""

import unicodedata
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field

from seird.ages.bands import OLDEST
from seird.ages.countries import SETTINGS
from seird.ages.keys import MAX_SETTINGS, read_file
from seird.config.schema import Block, Name
from seird.config.table_file import TableFile
from seird.errors import ConfigError, blamed_on, describe, notice, suggest
from seird.files.caching import cached
from seird.files.names import fold
from seird.space.graphs.csr import Edges
from seird.space.graphs.generators import rng_of_setting
from seird.space.graphs.graph import read_labels
from seird.space.graphs.groups import MAX_CONTACTS, MaxContacts, join_groups
from seird.space.graphs.layers import HOME, NO_GROUP

if TYPE_CHECKING:
    from seird.files.tables import Table

SUMMARY_ROWS = ("total", "totals", "sum", "mean", "average")
_USUAL = {name: name for name in SETTINGS} | {"household": HOME, "workplace": "work"}
_NOWHERE = {"", "-", "na", "n/a", "#n/a", "nan", "none", "null"}
_PLACEHOLDERS = {"0", "0.0", "-1", "-1.0", "no", "x"}

Traits = tuple[tuple[str, tuple[str, ...]], ...]  # Each with its values.


class People(NamedTuple):
    """The content of a table of people, in the order of the graph's nodes."""

    labels: np.ndarray
    ages: np.ndarray | None  # In whole years.
    groups: dict[str, np.ndarray]  # By setting.
    traits: dict[str, np.ndarray]  # For those with a column: the position of each person's value.


def _read_source(spec: Any) -> TableFile | None:
    if spec is not None and not (
        isinstance(spec, str | Path | dict) and read_file(spec, TableFile)
    ):
        raise ValueError(f"needs the name of a table with a row per person, not {describe(spec)}")
    return read_file(spec, TableFile)


class PeopleTable(Block):
    """The keys that name a table of people, and say how its groups become contacts."""

    people: Annotated[TableFile | None, BeforeValidator(_read_source)] = None
    columns: Annotated[list[Name], Field(max_length=MAX_SETTINGS)] | None = None
    max_contacts: MaxContacts = MAX_CONTACTS

    def trait_columns(self) -> Traits:
        """The traits of the model, which may have a column each."""
        return ()

    def read(self) -> People:
        """Read the table, or take it from the cache."""
        assert self.people
        with blamed_on("people"):
            columns = None if self.columns is None else tuple(self.columns)
            return _read_people(self.people, columns, self.trait_columns(), self.people.stamp())

    def ages_of_nodes(self) -> np.ndarray | None:
        """Each node's age in years, if there is a table and it has ages."""
        return self.read().ages if self.people else None

    def join(self, seed: int) -> dict[str, Edges]:
        """Draw the contacts within the groups, for each setting."""
        return {
            name: join_groups(groups, self.max_contacts, rng_of_setting(name, seed))
            for name, groups in self.read().groups.items()
        }

    def check_listed(self, nodes: np.ndarray) -> None:
        """Raise `ConfigError` if there is a table, and one of these nodes has no row in it."""
        listed = set(map(str, self.read().labels.tolist())) if self.people else set()
        for node in nodes.tolist() if listed else ():
            if str(node) not in listed:
                raise ConfigError(f"node `{node}` has no row in `people`. Give it one")


def read_node_column(table: "Table") -> np.ndarray | None:
    """Read the labels in a table's column `node`, which must differ. None if it has none."""
    if table.find("node") is None:
        return None
    codes, texts = table.labels("node")
    if len(texts) < len(table):
        row = int(np.argmax(codes[:, 0] != np.arange(len(table))))
        raise table.error(row, f"node `{texts[codes[row, 0]]}` has a row already", "node")
    if texts[-1].lower() in SUMMARY_ROWS:
        problem = f"the last row, `{texts[-1]}`, is taken as a node. Remove it if it is none"
        notice(f"{table.path}: {problem}")
    return read_labels(texts)


@cached(2)
def _read_people(
    source: TableFile, columns: tuple[str, ...] | None, traits: Traits, _stamp: Hashable
) -> People:
    from seird.files.tables import read_table

    table = read_table(source, ("node", "age", *_USUAL, *(columns or ()), *dict(traits)))
    table.position("node")
    labels = read_node_column(table)
    assert labels is not None
    order = np.arange(len(labels)) if labels.dtype == object else np.argsort(labels)
    values = {
        name: _read_values(table, name, each)[order]
        for name, each in traits
        if table.find(name) is not None
    }
    groups = {
        name: _read_groups(table, at)[order]
        for name, at in _settings(table, columns, values).items()
    }
    ages = None if table.find("age") is None else _read_ages(table)[order]
    return People(labels[order], ages, groups, values)


def _read_ages(table: "Table") -> np.ndarray:
    ages = table.numbers("age")
    for row in np.flatnonzero((ages < 0) | (ages >= OLDEST + 1)).tolist():
        raise table.error(row, f"needs an age in years, 0 to {OLDEST}, not `{ages[row]:g}`", "age")
    return ages.astype(np.uint8)


def _read_values(table: "Table", trait: str, values: tuple[str, ...]) -> np.ndarray:
    texts, positions = (
        table.texts(table.position(trait)),
        {value: at for at, value in enumerate(values)},
    )
    for row, text in enumerate(texts):
        if text not in positions:
            what = describe(text) if text else "an empty cell"
            raise table.error(
                row, f"{what} is no value of this trait. {suggest(text, values)}", trait
            )
    return np.array([positions[text] for text in texts], np.uint8)


def _settings(
    table: "Table", columns: tuple[str, ...] | None, traits: Iterable[str]
) -> dict[str, int]:
    """The column of each setting: those in `columns`, or all but `node`, `age` and the traits."""
    if columns is None:
        others = set(map(table.find, ("node", "age", *traits)))
        chosen = [at for at, name in enumerate(table.header) if name and at not in others]
    else:
        chosen = list(map(table.position, columns))
    settings: dict[str, int] = {}
    for at in chosen:
        name = _USUAL.get(fold(table.header[at]), table.header[at])
        if settings.setdefault(name, at) != at:
            raise ConfigError(f"{table.document}: two columns stand for `{name}`. Remove one")
    if len(settings) > MAX_SETTINGS:
        raise ConfigError(
            f"{table.document} has more than {MAX_SETTINGS} columns. List the settings in `columns`"
        )
    if columns is None and (unusual := [name for name in settings if name not in SETTINGS]):
        notice(
            f"{table.document}: those who have the same `{'`, or the same `'.join(unusual)}` are "
            "taken to meet. To confirm that, or to leave some out, list the settings in `columns`"
        )
    return settings


def _read_groups(table: "Table", column: int) -> np.ndarray:
    numbers: dict[str, int] = {}
    groups = np.array(
        [
            NO_GROUP if text.lower() in _NOWHERE else numbers.setdefault(text, len(numbers))
            for text in table.texts(column)
        ],
        np.int32,
    )
    _mention_lookalikes(table, column, numbers)
    sizes = np.bincount(groups[groups != NO_GROUP])
    stands_out = len(sizes) > 2 and sizes.max() > max(MAX_CONTACTS, 3 * np.sort(sizes)[-2])
    if stands_out and (largest := list(numbers)[sizes.argmax()]).lower() in _PLACEHOLDERS:
        notice(
            f"{table.document}: the {sizes.max():,} people with `{largest}` under "
            f"`{table.header[column]}` are taken as one group. If they have none, empty the cells"
        )
    return groups


def _mention_lookalikes(table: "Table", column: int, names: Iterable[str]) -> None:
    first: dict[str, str] = {}
    for name in names:
        plain = unicodedata.normalize("NFKC", name).casefold().removesuffix(".0").rstrip(".")
        if (other := first.setdefault(plain, name)) != name:
            where = f"{table.document}, column `{table.header[column]}`"
            notice(f"{where}: `{other}` and `{name}` count as different groups")
            return
