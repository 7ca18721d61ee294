"""A finished universe as a record for the pack, and the stores that leave one."""

import dataclasses
import functools
import itertools
import pickle
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from seird.files.caching import RECENT_SCENARIOS, cached_by_identity
from seird.storage.format import FORMAT_VERSION, SCALE_NAMES, Chunk, Contents, Header, Variable
from seird.storage.frames import decode, encode, encoded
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
    small: dict[str, bytes]  # The values of the outline's small datasets, which have no chunks.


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


def _as_stored(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind == "U":
        return np.strings.encode(values).astype(stored_dtype(values.dtype))
    return values


def _cut(name: str, values: np.ndarray, outline: Outline) -> Iterator[Chunk]:
    """A whole dataset as chunks, which are encoded unless it is small."""
    if name in outline.small:
        yield Chunk(name, (), values)
        return
    shape, level = outline.chunk_shape(name), outline.compression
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


class _Form(NamedTuple):
    """The part of a record that follows from a header."""

    outline: Outline
    text: str
    rows: dict[str, int]
    chunks: list[Chunk]  # Of the datasets that have their values from the start.


def _form_of(header: Header, has_file: bool, *blanks: str) -> _Form:
    """The ending fills in the `blanks`. Beside a file of its own, a record holds only series."""
    outline = Outline(model=header.model, compression=header.compression, attrs=header.attrs)
    outline.root_attrs = {"format_version": FORMAT_VERSION} | header.root_attrs
    outline.root_attrs |= {key: OWN_ATTRS[key] for key in OWN_ATTRS if key in header.root_attrs}
    rows, known = {}, {}
    for name, variable in header.variables.items():
        dims, dtype, attrs, values = variable
        if has_file and not is_series(variable, header.shape(name)):
            outline.left_out[name] = attrs.get("table")
            continue
        if values is not None and dtype.kind in "UO":
            values = storable(values).astype(str)
            dtype = values.dtype
        outline.variables[name] = Variable(dims, dtype, attrs)
        if "table" in attrs:
            rows[dims[0]] = len(header.coords[dims[0]])
        outline.coords |= {dim: header.coords[dim] for dim in scales_of(variable)}
        if values is not None and name not in blanks:
            known[name] = _as_stored(values)
    text = _outline_text(pickle.dumps(outline))
    chunks = [chunk for name, values in known.items() for chunk in _cut(name, values, outline)]
    return _Form(outline, text, rows, chunks)


_shared_form_of = cached_by_identity(RECENT_SCENARIOS)(_form_of)


def _record(header: Header, ending: Contents, chunks: Iterable[Chunk], file: Path | None) -> Record:
    blanks = {name: each for name, each in ending.variables.items() if name in header.variables}
    if len(blanks) == len(ending.variables):
        form = _shared_form_of(header, file is not None, *blanks)
    else:  # It ends with tables, which are its own.
        variables, coords = header.variables | ending.variables, header.coords | ending.coords
        whole = dataclasses.replace(header, variables=variables, coords=coords)
        form = _form_of(whole, file is not None, *blanks)
    chunks, outline = [*chunks, *form.chunks], form.outline
    for name, variable in blanks.items():
        if name in outline.variables:
            chunks += _cut(name, _as_stored(np.asarray(variable.values)), outline)
    level, types = outline.compression, outline.small
    return Record(
        form.text,
        own_attrs_in(header.root_attrs | ending.root_attrs),
        form.rows,
        stamp_of(file) if file else NO_FILE,
        [encoded(chunk, level) for chunk in chunks if chunk.name not in types],
        {
            name: decode(data, types[name], (-1,), level).tobytes()
            for name, _, data in chunks
            if name in types
        },
    )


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
            self._kept.append(chunk)
        super().write(chunk)

    def finish(self, ending: Contents) -> None:
        super().finish(ending)
        self._ending = ending

    def output(self) -> Record:
        """The record of its series."""
        return _record(self._header, self._ending, self._kept, self._folder / DATA_FILE)
