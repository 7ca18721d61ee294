"""A universe that was kept in memory. It becomes an HDF5 file only if more than curves are read."""

import functools
import io
from pathlib import Path
from typing import Any

import numpy as np

from seird.storage.format import FORMAT_VERSION, Contents, Header
from seird.storage.frames import decode
from seird.storage.reader import DataFile, Piece, plain
from seird.storage.stores import MemoryStore
from seird.storage.writer import Writer, storable


class MemoryFile(DataFile):
    """Reads a finished `MemoryStore` as if it were a data file."""

    path = None

    def __init__(self, store: MemoryStore) -> None:
        assert store.header and store.ending
        self._store, self.model = store, store.header.model
        self._header: Header = store.header
        self._ending: Contents = store.ending

    @functools.cached_property
    def source(self) -> Path | bytes:  # type: ignore[override]
        """The bytes of the HDF5 file, which is built when first asked for."""
        writer = Writer(image := io.BytesIO(), self._header)
        for chunk in self._store.chunks:
            writer.write(chunk)
        writer.finish(self._ending)
        self._store.chunks = []
        return image.getvalue()

    @functools.cached_property
    def root_attrs(self) -> dict[str, Any]:
        attrs = {"format_version": FORMAT_VERSION} | self._header.root_attrs
        return {
            key: plain(storable(value)) for key, value in (attrs | self._ending.root_attrs).items()
        }

    @functools.cached_property
    def _tables(self) -> dict[str, str | None]:
        variables = self._header.variables | self._ending.variables
        return {name: variables[name].attrs.get("table") for name in sorted(variables)}

    def piece(self, name: str, with_values: bool = False) -> Piece | None:
        variable = self._ending.variables.get(name) or self._header.variables.get(name)
        if variable is None:
            return None
        known = self._header.coords | self._ending.coords
        coords = {dim: known[dim] for dim in variable.dims}
        values = variable.values if variable.values is not None else self._decoded(name)
        if values is None or any(a.dtype.kind not in "iufU" for a in (values, *coords.values())):
            return super().piece(name, with_values)
        attrs = {key: plain(storable(value)) for key, value in variable.attrs.items()}
        return Piece(coords, values.dtype, attrs, values, self._header.root_attrs.get("start_date"))

    def _decoded(self, name: str) -> np.ndarray | None:
        """A dataset's values if they are exactly one chunk, else None."""
        header, dtype = self._header, self._header.variables[name].dtype
        shape = header.shape(name)
        chunks = [chunk for chunk in self._store.chunks if chunk.name == name]
        if len(chunks) != 1 or header.chunk_shape(name) != shape:
            return None
        return decode(chunks[0].data, dtype, shape, header.compression)
