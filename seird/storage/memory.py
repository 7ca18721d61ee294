"""A universe that was kept in memory. It becomes an HDF5 file only if more than curves are read."""

import functools
import io
from pathlib import Path
from typing import Any

import numpy as np

from seird.storage.format import FORMAT_VERSION, Contents, Header
from seird.storage.frames import decode
from seird.storage.reader import DataFile, Piece, plain
from seird.storage.stores import Parcel
from seird.storage.writer import Writer, storable


class MemoryFile(DataFile):
    path = None

    def __init__(self, parcel: Parcel) -> None:
        assert parcel.header and parcel.ending
        self._parcel, self.model = parcel, parcel.header.model
        self._header: Header = parcel.header
        self._ending: Contents = parcel.ending

    @functools.cached_property
    def source(self) -> Path | bytes:  # type: ignore[override]
        writer = Writer(image := io.BytesIO(), self._header)
        for chunk in self._parcel.chunks:
            writer.write(chunk)
        writer.finish(self._ending)
        self._parcel.chunks = []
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
        """Unless it fills more than one chunk."""
        header, dtype = self._header, self._header.variables[name].dtype
        shape = header.shape(name)
        chunks = [chunk for chunk in self._parcel.chunks if chunk.name == name]
        if len(chunks) != 1 or header.chunk_shape(name) != shape:
            return None
        return decode(chunks[0].data, dtype, shape, header.compression)
