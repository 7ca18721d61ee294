"""Reading one universe's file. It is open only while something is read from it."""

import contextlib
import functools
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from seird.errors import ConfigError, notice
from seird.storage.format import SCALE_NAMES, check_version

_BOOKKEEPING = ("DIMENSION_LIST", "dimensions", "dtype")


class Piece(NamedTuple):
    """One file's part of a dataset."""

    coords: dict[str, np.ndarray]  # In the order of the axes.
    dtype: np.dtype
    attrs: dict[str, Any]
    values: np.ndarray | None = None  # If it is small enough to have been read right away.
    start_date: str | None = None


def plain(value: Any) -> Any:
    """Convert an HDF5 attribute to ordinary Python data."""
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(value, list):
        return [plain(item) for item in value]
    return value.decode(errors="replace") if isinstance(value, bytes) else value


@contextlib.contextmanager
def opened(source: Path | bytes) -> Iterator[h5py.File]:
    """Open an HDF5 file, or its bytes, for reading. A failure becomes a `ConfigError`."""
    try:
        # Through a Python file, HDF5 takes no lock: that would fail on NFS.
        # No chunk is read twice, and setting up their cache takes time.
        stream = source.open("rb") if isinstance(source, Path) else io.BytesIO(source)
        with stream, h5py.File(stream, "r", rdcc_nbytes=0, rdcc_nslots=1) as file:
            yield file
    except (FileNotFoundError, PermissionError) as error:
        problem = "does not exist" if isinstance(error, FileNotFoundError) else "is not readable"
        raise ConfigError(f"{source!s} {problem}") from None
    except (OSError, KeyError, RuntimeError) as error:
        problem = "is not an HDF5 file" if "signature" in str(error) else "is cut short or damaged"
        raise ConfigError(f"{source!s:.300} {problem}. Copy it again, or run it again") from error


def read_all(dataset: h5py.Dataset) -> np.ndarray:
    """Read a whole dataset, with texts as `str`."""
    if dataset.dtype.kind == "O":
        return np.array([item.decode() for item in dataset[()]], str)
    return dataset[()]


def attrs_of(node: h5py.Group | h5py.Dataset) -> dict[str, Any]:
    """The attributes of a group or dataset, without those that only describe how it is stored."""
    attrs, hidden = node.attrs, _BOOKKEEPING if isinstance(node, h5py.Dataset) else ()
    return {key: plain(attrs[key]) for key in attrs if key not in hidden}


def labelled(indices: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """A table's column of positions in a coordinate as its labels, with None for -1."""
    return np.array([*labels.tolist(), None], object)[indices]


def _start_date(group: h5py.Group) -> str | None:
    """The file's start date, if any. The low-level call is quick, as a sweep has many files."""
    dated = h5py.h5a.exists(group.id, b"start_date", obj_name=b"/")
    return group.file.attrs["start_date"] if dated else None


class DataFile:
    """Reads one universe's HDF5 file, as seird wrote it."""

    def __init__(self, source: Path | bytes, model: str) -> None:
        self.source, self.model = source, model
        self.path = source if isinstance(source, Path) else None

    @property
    def run_folder(self) -> Path | None:
        """The folder that holds data/uni0/data.h5, which the paths in the config start from."""
        return self.path.parent.parent.parent if self.path else None

    @contextlib.contextmanager
    def _group(self) -> Iterator[h5py.Group]:
        with opened(self.source) as file:
            check_version(plain(file.attrs["format_version"]), self.source)
            yield file[self.model]

    @functools.cached_property
    def root_attrs(self) -> dict[str, Any]:
        """The attributes of the file's root, such as its config."""
        with self._group() as group:
            return attrs_of(group.file)

    @functools.cached_property
    def attrs(self) -> dict[str, Any]:
        """The attributes of the model's group, and the start date if there is one."""
        with self._group() as group:
            attrs = attrs_of(group)
        start = self.root_attrs.get("start_date")
        return {"start_date": start} | attrs if start else attrs

    @functools.cached_property
    def _tables(self) -> dict[str, str | None]:
        """Each dataset, with the table of events that it is a column of."""
        with self._group() as group:
            return {n: d.attrs.get("table") for n, d in group.items() if "dimensions" in d.attrs}

    @property
    def compression(self) -> int:
        """The gzip level of its datasets."""
        with self._group() as group:
            return group["densities"].compression_opts or 0

    def is_whole(self) -> bool:
        """Whether the file can be read. If not, a notice says so: a sweep's rest is of use."""
        try:
            return self._tables is not None
        except ConfigError as error:
            notice(f"{error}. It counts as missing")
            return False

    def names(self) -> list[str]:
        """The names of the datasets, without the columns of tables."""
        return [name for name, table in self._tables.items() if table is None]

    def table_names(self) -> list[str]:
        """The names of the tables of events."""
        return list(dict.fromkeys(table for table in self._tables.values() if table))

    def piece(self, name: str, with_values: bool = False) -> Piece | None:
        """Describe a dataset, and read its values too if asked. None if the file lacks it."""
        with self._group() as group:
            dataset = group.get(name)
            attrs = dataset.attrs if dataset is not None else {}
            if "dimensions" not in attrs:
                return None
            dims = attrs["dimensions"].split()
            return Piece(
                {dim: read_all(group[SCALE_NAMES.get(dim, dim)]) for dim in dims},
                np.dtype(bool) if "dtype" in attrs else dataset.dtype,
                attrs_of(dataset),
                read_all(dataset) if with_values else None,
                _start_date(group),
            )

    def read(self, name: str, key: tuple[Any, ...]) -> np.ndarray:
        """Read part of a dataset: a slice for each axis, or for the first an ascending array."""
        with self._group() as group:
            return group[name][key]

    def table(self, name: str) -> dict[str, np.ndarray]:
        """Read a table of events by column, with labels in place of their indices."""
        columns = {}
        with self._group() as group:
            datasets = [group[n] for n, table in self._tables.items() if table == name]
            for dataset in sorted(datasets, key=lambda dataset: dataset.attrs["position"]):
                values = read_all(dataset)
                if dim := dataset.attrs.get("indexes"):
                    values = labelled(values, read_all(group[SCALE_NAMES.get(dim, dim)]))
                columns[dataset.attrs["column"]] = values
        return columns
