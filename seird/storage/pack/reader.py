"""Reading the pack. Each universe in it is presented as a data file of its own."""

import contextlib
import functools
import io
import json
import posixpath
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from seird.errors import ConfigError
from seird.storage.folder import Manifest
from seird.storage.format import Contents, Header
from seird.storage.pack.outline import Outline
from seird.storage.pack.records import NO_FILE, stamp_of
from seird.storage.pack.writer import INDEX
from seird.storage.reader import DataFile, Piece, labelled, opened, plain, read_all
from seird.storage.writer import Writer

_READ_AHEAD_BYTES = 2**22


class Pack:
    """The pack of the run that a manifest describes. It is open only while it is read."""

    def __init__(self, source: Path | bytes, manifest: Manifest) -> None:
        """Raises `ConfigError` if it is damaged, or of another run."""
        self._source, self._stamp = source, self._stamp_of(source)
        self._blocks: dict[str, tuple[int, np.ndarray]] = {}  # The rows last read, from which on.
        with self._opened() as file:
            if plain(file.attrs.get("pack_of")) != manifest.identity():
                raise ConfigError(f"{source!s} is of another run than the folder that it lies in")
            index = {name: read_all(each) for name, each in file[INDEX].items() if name != "config"}
            try:
                self.outlines = [Outline.from_json(text) for text in index.pop("outlines")]
                self._groups = [json.loads(text) for text in index.pop("groups")]
            except (ValueError, TypeError) as error:
                raise OSError from error
        self.columns = {name: values.tolist() for name, values in index.items()}
        self._outline_numbers = index["outline"]
        self._rows: dict[str, np.ndarray] = {}  # By group, the rows of the index that it holds.

    @staticmethod
    def _stamp_of(source: Path | bytes) -> tuple[int, int]:
        return stamp_of(source) if isinstance(source, Path) else NO_FILE

    @contextlib.contextmanager
    def _opened(self) -> Iterator[h5py.File]:
        with opened(self._source) as file:
            if self._stamp_of(self._source) != self._stamp:
                raise ConfigError(f"{self._source!s} has changed since it was loaded: load it anew")
            yield file

    def stamps(self) -> Iterator[tuple[int, tuple[int, int]]]:
        """Row by row, a universe's position in the sweep and the stamp that its own file had."""
        stamps = zip(self.columns["file_size"], self.columns["file_time"], strict=True)
        return zip(self.columns["position"], stamps, strict=True)

    def config(self, row: int) -> str:
        """The text of a universe's config."""
        return self._read(f"{INDEX}/config", row, ()).decode()

    def values(self, row: int, name: str, key: tuple[Any, ...]) -> np.ndarray:
        """Part of a universe's dataset, as it is stored."""
        group = self._groups[self._outline_numbers[row]][name]
        if group not in self._rows:
            numbers = [at for at, own in enumerate(self._groups) if own.get(name) == group]
            self._rows[group] = np.flatnonzero(np.isin(self._outline_numbers, numbers))
        place = int(self._rows[group].searchsorted(row))
        return self._read(posixpath.join(group, name), place, key)

    def _read(self, path: str, row: int, key: tuple[Any, ...]) -> Any:
        """It reads whole chunks, and while rows are asked for in order, twice as many each time."""
        start, block = self._blocks.get(path, (0, np.empty(0)))
        if not start <= row < start + len(block):
            with self._opened() as file:
                dataset = file[path]
                if not (most := _READ_AHEAD_BYTES * len(dataset) // max(1, dataset.nbytes)):
                    return dataset[(row, *key)]
                follows = start <= row <= start + 2 * len(block)
                depth = dataset.chunks[0] if dataset.chunks else 1
                start, size = row - row % depth, max(depth, min(most, 2 * len(block) * follows))
                block = dataset[start : start + size]
            self._blocks[path] = start, block
        return block[(row - start, *key)]


class PackedFile(DataFile):
    """One universe of a pack. What that lacks or cannot give, its own file does, if it has one."""

    def __init__(self, pack: Pack, row: int, folder: Path, path: Path | None) -> None:
        self._pack, self._row, self._folder, self.path = pack, row, folder, path
        self._outline: Outline = pack.outlines[pack.columns["outline"][row]]
        self.model = self._outline.model

    @property
    def run_folder(self) -> Path:
        return self._folder

    @functools.cached_property
    def source(self) -> Path | bytes:  # type: ignore[override]
        """Its own file, or else the bytes of one that is built when first asked for."""
        if self.path:
            return self.path
        outline, root_attrs = self._outline, self.root_attrs
        header = Header(attrs=outline.attrs, root_attrs=root_attrs, model=self.model)
        header.coords, header.compression = dict(outline.coords), outline.compression
        for name, variable in outline.variables.items():
            header.variables[name] = variable._replace(values=self._whole(name))
            header.coords |= self._coords(name)
        Writer(image := io.BytesIO(), header).finish(Contents())
        return image.getvalue()

    @functools.cached_property
    def root_attrs(self) -> dict[str, Any]:
        try:
            own = {"config": self._pack.config(self._row)}
        except ConfigError:
            if not self.path:
                raise
            return super().root_attrs
        own |= {key: self._pack.columns[key][self._row] for key in ("seed", "still_infected")}
        return {key: own.get(key, value) for key, value in self._outline.root_attrs.items()}

    @functools.cached_property
    def attrs(self) -> dict[str, Any]:
        start = self._outline.root_attrs.get("start_date")
        return ({"start_date": start} if start else {}) | self._outline.attrs

    @functools.cached_property
    def _tables(self) -> dict[str, str | None]:
        held = {name: each.attrs.get("table") for name, each in self._outline.variables.items()}
        return dict(sorted((held | self._outline.left_out).items()))

    @property
    def compression(self) -> int:
        return self._outline.compression

    def _coords(self, name: str) -> dict[str, np.ndarray]:
        known, columns = self._outline.coords, self._pack.columns
        return {
            dim: known[dim] if dim in known else np.arange(columns[dim][self._row])
            for dim in self._outline.variables[name].dims
        }

    def piece(self, name: str, with_values: bool = False) -> Piece | None:
        if (variable := self._outline.variables.get(name)) is None:
            return super().piece(name, with_values) if name in self._outline.left_out else None
        return Piece(
            self._coords(name),
            np.dtype(object) if variable.dtype.kind == "U" else variable.dtype,
            dict(variable.attrs),
            self._whole(name) if with_values else None,
            self._outline.root_attrs.get("start_date"),
        )

    def _whole(self, name: str) -> np.ndarray:
        """Tables are padded to the longest, so this takes the universe's own rows."""
        return self.read(name, tuple([slice(len(each)) for each in self._coords(name).values()]))

    def read(self, name: str, key: tuple[Any, ...]) -> np.ndarray:
        if name in self._outline.left_out:
            return super().read(name, key)
        try:
            values = self._pack.values(self._row, name, key)
        except ConfigError:
            if not self.path:
                raise
            return super().read(name, key)
        dtype = self._outline.variables[name].dtype
        return np.strings.decode(values) if dtype.kind == "U" else np.array(values, dtype)

    def table(self, name: str) -> dict[str, np.ndarray]:
        if self.path:
            return super().table(name)
        variables, columns = self._outline.variables, {}
        own = (each for each, table in self._tables.items() if table == name)
        for each in sorted(own, key=lambda each: variables[each].attrs["position"]):
            attrs, values = variables[each].attrs, self._whole(each)
            if dim := attrs.get("indexes"):
                values = labelled(values, self._outline.coords[dim])
            columns[attrs["column"]] = values
        return columns
