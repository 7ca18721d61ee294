"""A finished universe as a record for the pack, and the stores that leave one."""

import functools
import itertools
import pickle
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from seird.storage.format import FORMAT_VERSION, SCALE_NAMES, Chunk, Contents, Header, Variable
from seird.storage.frames import encode, encoded
from seird.storage.pack.outline import Outline, is_series, scales_of, stored_dtype
from seird.storage.reader import DataFile, attrs_of, opened, read_all
from seird.storage.stores import DATA_FILE, FolderStore, MemoryStore
from seird.storage.writer import storable

# The attributes of the root that differ in each universe, with their stand-ins in an outline.
OWN_ATTRS: dict[str, Any] = {"seed": 0, "still_infected": 0.0, "config": ""}
NO_FILE = (-1, -1)


class Record(NamedTuple):
    """What the pack holds of one universe."""

    outline: str  # As JSON.
    own_attrs: dict[str, Any]
    rows: dict[str, int]  # The length of each table, by its dimension.
    stamp: tuple[int, int]  # That of the universe's own file, or `NO_FILE`.
    chunks: list[Chunk]  # Encoded.


def stamp_of(path: Path) -> tuple[int, int]:
    """A file's size and time, which change when the file does. `NO_FILE` if it is not there."""
    try:
        status = path.stat()
    except OSError:
        return NO_FILE
    return status.st_size, status.st_mtime_ns


@functools.lru_cache(maxsize=16)
def _outline_text(pickled: bytes) -> str:
    """Pickling an outline is ten times as quick as writing it out."""
    return pickle.loads(pickled).to_json()


def _cut(name: str, values: np.ndarray, shape: tuple[int, ...], level: int) -> Iterator[Chunk]:
    """A whole dataset as encoded chunks of that shape."""
    if values.dtype.kind == "U":
        values = np.strings.encode(values).astype(stored_dtype(values.dtype))
    starts = (range(0, size, step) for size, step in zip(values.shape, shape, strict=True))
    for offset in itertools.product(*starts) if values.size else ():
        block = values
        if values.shape != shape:
            part = values[tuple(map(slice, offset, np.add(offset, shape)))]
            block = np.zeros(shape, values.dtype)
            block[tuple(map(slice, part.shape))] = part
        yield Chunk(name, offset, encode(np.ascontiguousarray(block), level))


def own_attrs_in(root_attrs: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `OWN_ATTRS`, as a record holds them."""
    own = {key: type(OWN_ATTRS[key])(root_attrs[key]) for key in OWN_ATTRS if key in root_attrs}
    return own | {"config": storable(own["config"])}


def _record(header: Header, ending: Contents, chunks: Iterable[Chunk], file: Path | None) -> Record:
    """If the universe has a file of its own, the record holds only its series."""
    coords, level = header.coords | ending.coords, header.compression
    root_attrs = {"format_version": FORMAT_VERSION} | header.root_attrs | ending.root_attrs
    own = own_attrs_in(root_attrs)
    outline = Outline(model=header.model, compression=level, attrs=header.attrs)
    outline.root_attrs = root_attrs | {key: OWN_ATTRS[key] for key in own}
    rows, chunks = {}, [encoded(chunk, level) for chunk in chunks]
    for name, variable in (header.variables | ending.variables).items():
        dims, dtype, attrs, values = variable
        if file and not is_series(variable, tuple([len(coords[dim]) for dim in dims])):
            outline.left_out[name] = attrs.get("table")
            continue
        if values is not None and dtype.kind in "UO":
            values = storable(values).astype(str)
            dtype = values.dtype
        outline.variables[name] = Variable(dims, dtype, attrs)
        if "table" in attrs:
            rows[dims[0]] = len(coords[dims[0]])
        outline.coords |= {dim: coords[dim] for dim in scales_of(variable)}
        if values is not None:
            chunks += _cut(name, values, outline.chunk_shape(name), level)
    stamp = stamp_of(file) if file else NO_FILE
    return Record(_outline_text(pickle.dumps(outline)), own, rows, stamp, chunks)


def read_record(file: DataFile, own_file: Path | None) -> Record:
    """The record of a universe that is written already, and keeps `own_file` beside the pack."""
    header = Header(model=file.model, compression=file.compression, root_attrs=file.root_attrs)
    with opened(file.source) as root:
        group = root[file.model]
        header.attrs = attrs_of(group)
        for name, dataset in group.items():
            if "dimensions" not in dataset.attrs:
                continue
            dims = tuple(dataset.attrs["dimensions"].split())
            dtype = np.dtype(bool) if "dtype" in dataset.attrs else dataset.dtype
            variable = Variable(dims, dtype, attrs_of(dataset))
            for dim in {*dims, *scales_of(variable)} - header.coords.keys():
                header.coords[dim] = read_all(group[SCALE_NAMES.get(dim, dim)])
            if not own_file or is_series(variable, dataset.shape):
                variable = variable._replace(values=np.asarray(read_all(dataset)))
            header.variables[name] = variable
    return _record(header, Contents(), [], own_file)


class PackStore(MemoryStore):
    """The store of a universe that goes into the pack alone."""

    def output(self) -> Record:
        """The record of all that it was given."""
        assert self.header and self.ending
        return _record(self.header, self.ending, self.chunks, None)


class FolderAndPackStore(FolderStore):
    """The store of a universe that has a file of its own, and whose series go into the pack too."""

    def begin(self, header: Header) -> None:
        self._header, self._kept = header, list[Chunk]()
        variables = header.variables.items()
        self._series = {name for name, each in variables if is_series(each, header.shape(name))}
        super().begin(header)

    def write(self, chunk: Chunk) -> None:
        if chunk.name in self._series:
            self._kept.append(chunk := encoded(chunk, self._header.compression))
        super().write(chunk)

    def finish(self, ending: Contents) -> None:
        super().finish(ending)
        self._ending = ending

    def output(self) -> Record:
        """The record of its series."""
        return _record(self._header, self._ending, self._kept, self._folder / DATA_FILE)
