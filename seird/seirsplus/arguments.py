"""Reading and checking the objects that a script passes as arguments."""

import dataclasses
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from seird.config.schema import read_integer, read_number
from seird.errors import ConfigError, Key, ParameterError, blamed_on, describe, suggest
from seird.files.compression import fast_zlib
from seird.models.network.scripting import (
    GRAPHS,
    OPTIONAL,
    as_changes,
    read_checkpoints,
    read_value,
    written_as,
)
from seird.models.parameters import Change
from seird.space.graphs.convert import from_matrix, from_networkx, is_networkx
from seird.space.graphs.graph import Graph, as_labels


class UnknownName(ParameterError, TypeError):
    """An unknown name. It is a `TypeError` too, as Python raises that for an unknown keyword."""


def refuse_unknown(names: Iterable[str], known: Iterable[str]) -> None:
    """Raise `UnknownName` for the first of these names, if any, and suggest a known one."""
    for name in names:
        raise UnknownName((name,), f"unknown name. {suggest(name, known)}")


def read_arguments(given: dict[str, Any], aliases: Mapping[str, str]) -> dict[str, Any]:
    """Turn a constructor's `locals()` into its arguments, with aliases under their first names.

    None stands for an alias that is not given.
    """
    arguments = {name: value for name, value in given.items() if name not in ("self", "unknown")}
    refuse_unknown(given["unknown"], arguments)
    for alias, name in aliases.items():
        if (value := arguments.pop(alias, None)) is not None:
            if arguments[name] is not None:
                raise _given_twice(alias, name)
            arguments[name] = value
    return arguments


def _given_twice(alias: str, name: str) -> ParameterError:
    return ParameterError(alias, f"is another name for `{name}`: give one of them")


def read_changes(
    checkpoints: Any, known: Collection[str], aliases: Mapping[str, str]
) -> list[Change]:
    """Turn checkpoints into changes in order of time, with their values under the known names."""
    if checkpoints is None or (isinstance(checkpoints, dict) and not checkpoints):
        return []
    if isinstance(checkpoints, Mapping):
        checkpoints = {name: values for name, values in checkpoints.items() if values is not None}
    aliases = {alias: name for alias, name in aliases.items() if name in known}
    columns = {}
    for name, values in read_checkpoints(checkpoints, (*known, *aliases)).items():
        if name in aliases and aliases[name] in checkpoints:
            raise _given_twice(name, aliases[name])
        if name != "t" and name not in known:  # An alias, or one of the rates that `theta_I` sets.
            name = aliases.get(name) or written_as(name, checkpoints)
            refuse_unknown({name}.difference(known), known)
        columns[name] = values
    return as_changes(columns)


def is_sparse(value: Any) -> bool:
    """Whether a value is one of SciPy's sparse matrices."""
    return hasattr(value, "tocsr")


def read_graph(name: str, graph: Any, labels: np.ndarray | None = None) -> Graph:
    """Convert a graph. A networkx graph goes by its labels, and a matrix by position."""
    with blamed_on(name):
        if is_networkx(graph):
            read = from_networkx(graph)
            return read if labels is None else read.with_nodes(labels)
        read = from_matrix(graph)
        if labels is not None and len(read) != len(labels):
            raise ConfigError(f"the matrix has {len(read)} rows, but there are {len(labels)} nodes")
        labels = as_labels(range(len(read))) if labels is None else labels
        return dataclasses.replace(read, labels=labels)


def read_argument(name: str, value: Any, labels: np.ndarray) -> Any:
    """Check and convert a parameter of the dynamics: a graph, a mode or numbers."""
    if value is None and name in OPTIONAL:
        return None
    if name in GRAPHS:
        return read_graph(name, value, labels)
    return read_value(name, value, len(labels))


def read_amount(name: str, value: Any) -> float:
    """Read a number that is not negative."""
    with blamed_on(name):
        number = read_number(value)
    if number < 0:
        raise ParameterError(name, f"cannot be negative, but is {number:g}")
    return number


def read_share(name: str, value: Any) -> float:
    """Read a number from 0 to 1."""
    if (number := read_amount(name, value)) > 1:
        raise ParameterError(name, f"is a share, from 0 to 1, but is {number:g}")
    return number


def read_count(name: str, value: Any, least: int = 0) -> int:
    """Read a whole number from `least` up."""
    if not (number := read_amount(name, value)).is_integer() or number < least:
        raise ParameterError(name, f"needs a whole number from {least} up, not {number:g}")
    return int(number)


def read_seed(seed: Any) -> int:
    """Read a seed. None draws one from numpy's global generator, so `numpy.random.seed` works."""
    if seed is None:
        return int(np.random.randint(2**63, dtype=np.int64))
    if not read_amount("seed", seed).is_integer():
        raise ParameterError("seed", f"needs a whole number, not {describe(seed)}")
    return read_integer(seed)


def read_groups(groups: Any, size: int) -> dict[Any, np.ndarray]:
    """Read `node_groups` as the positions of each group's nodes."""
    if not isinstance(groups, Mapping | None):
        raise ParameterError("node_groups", "needs a dict with a list of nodes for each name")
    return {
        name: read_nodes(("node_groups", str(name)), members, size)
        for name, members in (groups or {}).items()
    }


def read_nodes(key: Key, members: Any, size: int) -> np.ndarray:
    """Read a list of positions among `size` nodes."""
    nodes = np.ravel(list(members) if isinstance(members, Iterable) else members)
    if len(nodes) and (nodes.dtype.kind not in "iu" or nodes.min() < 0 or nodes.max() >= size):
        raise ParameterError(key, f"needs the positions of nodes, from 0 to {size - 1}")
    return nodes.astype(int)


def fingerprint(value: Any) -> Any:
    """A value that changes when a graph or a matrix is edited.

    Of a networkx graph it sees just the degrees.
    """
    if is_networkx(value):
        return [len(neighbours) for _, neighbours in value.adjacency()]
    if is_sparse(value):
        matrix = value.tocsr()
        return fingerprint(matrix.data), fingerprint(matrix.indices)
    if isinstance(value, np.ndarray):
        return fast_zlib.crc32(np.ascontiguousarray(value).data)
    return None
