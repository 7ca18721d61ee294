"""Writing one universe's HDF5 file."""

import functools
import io
import pickle
from collections.abc import Mapping
from typing import IO, Any

import h5py
import numpy as np

from seird.files.caching import RECENT_SCENARIOS, cached_by_identity
from seird.storage.format import (
    FORMAT_VERSION,
    SCALE_NAMES,
    Chunk,
    Contents,
    Header,
    LazyText,
)
from seird.storage.frames import encoded
from seird.storage.part_file import PartFile, write_all

_COMPRESS_FROM = 1000  # Elements: below that, a chunk index takes more than compression saves.
_LARGEST_PLAIN_ATTRIBUTE = 60_000
_MOST_BYTES_IN_MEMORY = 2**20


def storable(value: Any) -> Any:
    """Convert a value for storing: NetCDF has no booleans, and HDF5 no numpy text."""
    if isinstance(value, str | LazyText):
        return str(value).replace("\0", " ").encode(errors="replace").decode()
    array = np.asarray(value)
    if array.dtype.kind in "UO":
        texts = [storable(str(item)) for item in array.ravel().tolist()]
        return np.array(texts, h5py.string_dtype()).reshape(array.shape)
    return array.astype(np.int8) if array.dtype == bool else array


def _room_for(attrs: Mapping[str, Any]) -> dict[str, Any]:
    """The options that let a group or dataset hold these attributes.

    An attribute holds 64 kB, unless its owner tracks the order of attributes.
    """
    sizes = (array.size * max(array.itemsize, 16) for array in map(np.asarray, attrs.values()))
    return {"track_order": True} if max(sizes, default=0) > _LARGEST_PLAIN_ATTRIBUTE else {}


def _set_attrs(node: Any, attrs: Mapping[str, Any]) -> None:
    for key, value in attrs.items():
        node.attrs.create(key, storable(value))


def lay_out(group: h5py.Group, contents: Contents, header: Header) -> None:
    """Add datasets, scales and attributes to a group. Those without values get empty chunks."""
    level = header.compression
    filters = {"shuffle": True, "compression": "gzip", "compression_opts": level} if level else {}

    def whole(name: str, values: np.ndarray, attrs: Mapping[str, Any]) -> h5py.Dataset:
        worth_it = values.size >= _COMPRESS_FROM and values.dtype.kind in "biuf"
        options = (filters if worth_it else {}) | _room_for(attrs)
        return group.create_dataset(name, data=storable(values), **options)

    for dim, values in contents.coords.items():
        name = SCALE_NAMES.get(dim, dim)
        whole(name, values, {}).make_scale(name)
    for name, variable in contents.variables.items():
        # This attribute makes xarray turn the bytes back into booleans.
        stored, marks = (
            (np.int8, {"dtype": "bool"}) if variable.dtype == bool else (variable.dtype, {})
        )
        if variable.values is not None:
            dataset = whole(name, variable.values, variable.attrs)
        elif all(shape := header.shape(name)):
            dataset = group.create_dataset(
                name,
                shape,
                stored,
                chunks=(chunks := header.chunk_shape(name)),
                # A chunk may be longer than its dataset only if that can grow.
                maxshape=tuple(map(max, shape, chunks)),
                **filters | _room_for(variable.attrs),
            )
        else:
            dataset = group.create_dataset(name, shape, stored, **_room_for(variable.attrs))
        for axis, dim in enumerate(variable.dims):
            dataset.dims[axis].attach_scale(group[SCALE_NAMES.get(dim, dim)])
        # Following a dimension scale to its name takes longer than reading a small dataset.
        _set_attrs(dataset, variable.attrs | marks | {"dimensions": " ".join(variable.dims)})
    _set_attrs(group, contents.attrs)
    _set_attrs(group.file, contents.root_attrs)


@functools.lru_cache(RECENT_SCENARIOS)
def _empty_file(pickled_header: bytes) -> bytes:
    """The bytes of a file with a header's layout and no frames.

    Laying it out takes as long as running a small universe, so a sweep does it once.
    """
    header, image = pickle.loads(pickled_header), io.BytesIO()
    with h5py.File(image, "w") as file:
        file.attrs["format_version"] = FORMAT_VERSION
        lay_out(file.create_group(header.model, **_room_for(header.attrs)), header, header)
    return image.getvalue()


class ErrorDeferringFile:
    """Hides a failed write from HDF5, which could then neither close the file nor exit cleanly.

    Its owner raises the error afterwards.
    """

    def __init__(self, file: Any) -> None:
        self._file = file
        self.read, self.readinto = file.read, file.readinto
        self.seek, self.tell = file.seek, file.tell
        self.error: BaseException | None = None

    def write(self, data: Any) -> int:
        try:
            if not self.error:
                write_all(self._file, data)
        except (OSError, KeyboardInterrupt) as error:
            self.error = error
        return memoryview(data).nbytes

    def truncate(self, size: int) -> int:
        try:
            self._file.truncate(size)
        except OSError as error:
            self.error = self.error or error
        return size

    def flush(self) -> None:
        """Do nothing: the file's owner says when it has to be on disk."""

    def raise_failure(self) -> None:
        """Raise the error that was hidden, if there was one."""
        if self.error:
            raise self.error


def _file_access() -> h5py.h5p.PropFAID:
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_cache(0, 1, 0, 0)  # Chunks are written whole, and once.
    return access


def _open(target: ErrorDeferringFile) -> h5py.h5f.FileID:
    access = _file_access()
    access.set_fileobj_driver(h5py.h5fd.fileobj_driver, target)
    return h5py.h5f.open(repr(target).encode(), h5py.h5f.ACC_RDWR, access)


@cached_by_identity(RECENT_SCENARIOS)
def _access_in_memory(header: Header) -> tuple[h5py.h5p.PropFAID, int]:
    """What opens a copy of a header's empty file in memory, and the size of that file."""
    access, image = _file_access(), _empty_file(pickle.dumps(header))
    access.set_fapl_core(backing_store=False)
    access.set_file_image(image)
    return access, len(image)


def _fill_in_root_attrs(file: h5py.h5f.FileID, attrs: Mapping[str, Any]) -> None:
    for key, value in attrs.items():
        h5py.h5a.open(file, key.encode()).write(
            storable(np.array(value, object if isinstance(value, str) else None))
        )


def _release(*handles: Any) -> None:
    for handle in handles:
        while handle.valid:
            h5py.h5i.dec_ref(handle)  # `close` would go through all of h5py's objects.


def change_root_attrs(file: IO[bytes], attrs: Mapping[str, Any]) -> None:
    """Give some attributes of a finished file other values."""
    opened = _open(target := ErrorDeferringFile(file))
    try:
        _fill_in_root_attrs(opened, attrs)
    finally:
        _release(opened)
    target.raise_failure()


class Writer:
    """Writes one universe's HDF5 file, through a Python file so that HDF5 takes no lock.

    While the file is small it stays in HDF5's own memory, as HDF5 makes a hundred tiny calls for
    any file. It keeps to h5py's low-level calls, as a sweep writes hundreds of files a second.
    """

    def __init__(self, file: PartFile | io.BytesIO, header: Header) -> None:
        self._header, self._target = header, ErrorDeferringFile(file)
        access, self._size = _access_in_memory(header)
        name = repr(self._target).encode()  # No other open file may have it.
        self._file, self._in_memory = h5py.h5f.open(name, h5py.h5f.ACC_RDWR, access), True
        self._datasets: dict[str, Any] = {}

    def _dataset(self, name: str) -> Any:
        if name not in self._datasets:
            self._datasets[name] = h5py.h5d.open(
                self._file, f"{self._header.model}/{name}".encode()
            )
        return self._datasets[name]

    def _write_out(self) -> None:
        """Give the Python file what is only in memory."""
        if self._in_memory:
            h5py.h5f.flush(self._file)
            self._target.write(self._file.get_file_image())
            self._in_memory = False

    def _leave_memory(self) -> None:
        if self._in_memory:
            self._write_out()
            self.close()
            self._target.raise_failure()
            self._file, names, self._datasets = _open(self._target), list(self._datasets), {}
            for name in names:
                self._dataset(name)

    def _make_room(self, size: int) -> None:
        self._size += size
        if self._size > _MOST_BYTES_IN_MEMORY:
            self._leave_memory()

    def write(self, chunk: Chunk) -> None:
        """Write a chunk past HDF5's filters, after encoding it if it is still an array."""
        name, offset, data = encoded(chunk, self._header.compression)
        self._make_room(len(data))
        self._dataset(name).write_direct_chunk(offset, data)
        self._target.raise_failure()

    def chunk_index(self) -> dict[str, np.ndarray]:
        """By dataset, a row for each chunk so far: its place in the file, size and offset."""
        self._leave_memory()
        h5py.h5f.flush(self._file)
        self._target.raise_failure()
        index = {}
        for name, dataset in self._datasets.items():
            chunks: list[Any] = []
            dataset.chunk_iter(chunks.append)
            index[name] = np.array([(c.byte_offset, c.size, *c.chunk_offset) for c in chunks])
        return index

    def finish(self, ending: Contents) -> None:
        """Add what is known only at the end. Root attributes have their places in the header."""
        _fill_in_root_attrs(self._file, ending.root_attrs)
        new = {}
        for name, variable in ending.variables.items():
            values = np.ascontiguousarray(variable.values)
            if name in self._header.variables:
                self._dataset(name).write(h5py.h5s.ALL, h5py.h5s.ALL, values)
            else:
                new[name] = variable
                self._make_room(values.nbytes)
        if new:
            with h5py.File(self._file) as file:  # It closes all that `lay_out` leaves open.
                lay_out(file[self._header.model], Contents(new, ending.coords), self._header)
                self._write_out()
        self._write_out()
        self.close()
        self._target.raise_failure()

    def close(self) -> None:
        """Release HDF5's handles. What is only in memory is lost. The Python file stays open."""
        _release(*self._datasets.values(), self._file)
