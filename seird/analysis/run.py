"""A finished run, or as much of one as is finished."""

import functools
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seird.config.parser import parse_config
from seird.config.tree import to_plain
from seird.errors import ConfigError, suggest
from seird.storage.discovery import StoredRun
from seird.storage.folder import Manifest
from seird.storage.reader import DataFile

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


class Run:
    """The data of a run, by name. Nothing is read before it is needed, and no model's code runs."""

    def __init__(self, stored: StoredRun, path: Path | None) -> None:
        self._stored = stored
        self._arrays: dict[str, xr.DataArray | None] = {}
        self._seed = stored.manifest.seed_dimension
        self.path = path
        self.model: str = stored.manifest.model
        self.dims: dict[str, list[Any]] = stored.manifest.dimensions
        self.command: str | None = stored.manifest.command

    @functools.cached_property
    def _first(self) -> DataFile:
        files = [file for file in self._stored.files if file]
        return (
            next((file for file in files if file.is_whole()), files[0]) if files[1:] else files[0]
        )

    def _array(self, name: str) -> "xr.DataArray | None":
        from seird.storage.stack import stack

        if name not in self._arrays:
            self._arrays[name] = stack(name, self._stored.files, self.dims)
        return self._arrays[name]

    def __getitem__(self, name: str) -> "xr.DataArray":
        if not isinstance(name, str) or (array := self._array(name)) is None:
            is_table = name in self._table_names
            hint = f"Use `table({name!r})`." if is_table else suggest(str(name), self.keys())
            raise KeyError(f"This run has no dataset `{name}`. {hint}")
        return array.copy(deep=False)

    def _examples(self) -> Iterator[DataFile]:
        """One file for each combination of all but the seed, which changes no file's layout."""
        seen = set()
        for universe in self.universes:
            point = tuple(value for dim, value in universe.coords.items() if dim != self._seed)
            if point not in seen and universe._file.is_whole():
                seen.add(point)
                yield universe._file

    def keys(self) -> list[str]:
        return list(dict.fromkeys(name for file in self._examples() for name in file.names()))

    @property
    def _table_names(self) -> list[str]:
        return list(dict.fromkeys(name for file in self._examples() for name in file.table_names()))

    def __contains__(self, name: object) -> bool:
        return any(name in file.names() for file in self._examples())

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def _stored_config(self, text: str | None) -> dict[str, Any]:
        return to_plain(parse_config(text or "", str(self.path), limited=False))

    @functools.cached_property
    def config(self) -> dict[str, Any]:
        """The config as it ran, in the flat form. Empty for Utopia's files, which have none."""
        return self._stored_config(self._stored.config or self._first.root_attrs.get("config"))

    @functools.cached_property
    def defaults(self) -> dict[str, Any]:
        return self._stored_config(self._first.root_attrs.get("defaults"))

    @property
    def attrs(self) -> dict[str, Any]:
        """The attributes of the model's group; in a sweep, those of the first universe."""
        return dict(self._first.attrs)

    @property
    def versions(self) -> dict[str, str]:
        attrs = self._first.root_attrs
        packages = [name for name in ("seird", "numpy", "numba") if f"{name}_version" in attrs]
        return {name: attrs[f"{name}_version"] for name in packages}

    @functools.cached_property
    def universes(self) -> list["Universe"]:
        """The finished universes, each as a run of its own."""
        points = itertools.product(*self.dims.values())
        entries = zip(self._stored.manifest.universes, self._stored.files, points, strict=True)
        return [
            Universe(file, name, dict(zip(self.dims, point, strict=True)))
            for name, file, point in entries
            if file
        ]

    def table(self, name: str = "densities") -> "pd.DataFrame":
        """A dataset or a table of events in tidy form, with a column for each swept dimension."""
        import pandas as pd

        return pd.concat(self._tidy_parts(name), ignore_index=True)

    def _tidy_parts(self, name: str) -> "Iterator[pd.DataFrame]":
        from seird.analysis.tidy import tidy_parts

        if name not in self and name not in self._table_names:
            hint = suggest(name, self.keys() + self._table_names)
            raise ConfigError(f"this run has no dataset `{name}`. {hint}")
        for universe in self.universes:
            if universe._file.is_whole():
                yield from tidy_parts(universe._file, name, universe.coords)

    def summary(self) -> "pd.DataFrame":
        """A row for each finished universe: its place in the sweep, then its outcomes."""
        from seird.analysis.tidy import outcome_table

        return outcome_table(self._array("outcomes"), self.dims)

    def compare(self, text: bool = False) -> "pd.DataFrame":
        """Each scenario's outcomes and their paired differences to the first scenario's.

        With `text`, the cells are rounded and worded for reading.
        """
        from seird.analysis.comparison import as_text, compare

        table = compare(self.summary(), self.dims, self._seed)
        return as_text(table) if text else table

    def __repr__(self) -> str:
        sweep = "".join(f", {name}: {len(values)}" for name, values in self.dims.items())
        return (
            f"<seird.Run of {self.model} {f'at {self.path}' if self.path else 'in memory'}{sweep}>"
        )


class Universe(Run):
    """One universe of a run."""

    def __init__(self, file: DataFile, name: str, coords: dict[str, Any]) -> None:
        path = file.source if isinstance(file.source, Path) else None
        super().__init__(StoredRun(Manifest(file.model, {}, [name]), [file]), path)
        self._file = file
        self.name, self.id, self.coords = name, int(name.removeprefix("uni")), coords
