"""The parts of a data file, as plain data that can travel between machines."""

import math
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from seird.errors import ConfigError, RunError

FORMAT_VERSION = 3

# The root attribute with the outcomes' records, as JSON. Versions 1 and 2 lack it.
OUTCOME_RECORDS = "outcome_records"

# `kind` is a dataset too, so its names need another name in the file.
SCALE_NAMES = {"kind": "kind_name"}

CHUNK_BYTES = _SMALLEST_CHUNK, _LARGEST_CHUNK = 2**18, 2**21
SPANS = "observed_spans"  # A dataset, where the rows of `data` cover unlike numbers of steps.
SMALL_BYTES = 2**15  # In the pack, universes share the chunks of so small a dataset.


@dataclass(frozen=True)
class LazyText:
    """An attribute that is written out only if it is read or stored. In memory, most never are."""

    write: Callable[[], str]

    def __str__(self) -> str:
        return self.write()

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (self.write(),)


class Variable(NamedTuple):
    """A dataset. Those that are written frame by frame have no `values`."""

    dims: tuple[str, ...]
    dtype: np.dtype
    attrs: dict[str, Any]
    values: np.ndarray | None = None


@dataclass
class Contents:
    """Datasets with their coordinates, and attributes of the model's group and of the root."""

    variables: dict[str, Variable] = field(default_factory=dict)
    coords: dict[str, np.ndarray] = field(default_factory=dict)
    attrs: dict[str, Any] = field(default_factory=dict)
    root_attrs: dict[str, Any] = field(default_factory=dict)


@dataclass
class Header(Contents):
    """What is known of a file before the first step. Universes that differ in seed share it."""

    model: str = ""
    compression: int = 0

    def shape(self, name: str) -> tuple[int, ...]:
        """A dataset's shape, from the lengths of its coordinates."""
        return tuple([len(self.coords[dim]) for dim in self.variables[name].dims])

    def chunk_shape(self, name: str) -> tuple[int, ...]:
        """The shape of a dataset's chunks: several small frames, one, or a band of a large one."""
        times, *frame = self.shape(name)
        size = math.prod(frame) * self.variables[name].dtype.itemsize
        if size <= _LARGEST_CHUNK:
            return (_even_part(times, max(1, _SMALLEST_CHUNK // size)), *frame)
        rows = max(1, frame[0] * _LARGEST_CHUNK // size)
        return (1, _even_part(frame[0], rows), *frame[1:])


class Chunk(NamedTuple):
    """A piece of a dataset: as it is, or shuffled and compressed as HDF5's own filters would."""

    name: str
    offset: tuple[int, ...]
    data: bytes | np.ndarray


def _even_part(length: int, longest: int) -> int:
    """A part of at most `longest`, with as little padding as can be in the last one."""
    return math.ceil(length / math.ceil(length / longest))


def check_storable(header: Header) -> None:
    """Raise `RunError` if a dataset has a type that HDF5 cannot store."""
    for name, variable in header.variables.items():
        kinds = "biufcS" if variable.values is None else "biufcSUO"
        if variable.dtype.kind not in kinds and not variable.dtype.names:
            raise RunError(
                f"`{name}` has the type {variable.dtype}, which HDF5 cannot store. In the model's "
                "layout, give it numbers, booleans, or bytes of a fixed length such as S8"
            )


def dates_of(start_date: str, times: np.ndarray) -> np.ndarray:
    """The day in which each time lies."""
    days = np.datetime64(start_date, "D") + np.floor(times).astype("timedelta64[D]")
    return days.astype("datetime64[s]")


def swept_dim_name(swept: str, taken: Container[Any]) -> str:
    """A swept dimension's name, with `_swept` added if data or columns have taken it."""
    return f"{swept}_swept" if swept in taken else swept


def check_version(version: Any, path: object) -> None:
    """Raise `ConfigError` unless this release can read that version of the format."""
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise ConfigError(
            f"{path} has format version {version}, and this seird reads up to "
            f"version {FORMAT_VERSION}: upgrade seird"
        )
