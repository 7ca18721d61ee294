"""The datasets, tables and config that a run has stored, read when they are first needed."""

import functools
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seird.config.parser import parse_config
from seird.config.tree import to_plain
from seird.errors import ConfigError, notice, suggest
from seird.storage.folder import (
    FORECAST_FILES,
    POSTERIOR_FILE,
    SENSITIVITY_FILE,
)
from seird.storage.format import SPANS
from seird.storage.reader import DataFile
from seird.storage.stored_run import StoredRun
from seird.storage.widening import all_dims

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from seird.analysis.tidy import Part


class StoredData:
    """The part of `Run` that gives what is stored, by name."""

    def __init__(self, stored: StoredRun, path: Path | None) -> None:
        self._stored = stored
        self._arrays: dict[str, xr.DataArray | None] = {}
        self._seed = stored.manifest.seed_dimension
        self.path = path
        self.model: str = stored.manifest.model
        self.dims: dict[str, list[Any]] = stored.manifest.dimensions
        self.command: str | None = stored.manifest.command
        self.notices: list[str] = stored.manifest.notices
        self.sources: list[str] = stored.manifest.sources  # Credits for a `country`'s figures.
        self.overrides: dict[str, dict[str, Any]] = stored.manifest.overrides
        self.priors: list[str] = stored.manifest.priors  # If there are any, `draw` is a dimension.
        self.study = stored.manifest.study  # Its `kind` and `effort`, if there was one.
        self.is_fit = POSTERIOR_FILE in stored.findings

    @functools.cached_property
    def _first(self) -> DataFile:
        """The first file that can be read, which speaks for what all universes share."""
        files = [file for file in self._stored.files if file]
        return (
            next((file for file in files if file.is_whole()), files[0]) if files[1:] else files[0]
        )

    def _source(self, file: DataFile, name: str) -> DataFile:
        """The file to read a dataset from: itself, or its derived indicators if it has none."""
        if name != "indicators" or self._stores_indicators:
            return file
        from seird.analysis.older import DerivedIndicators

        return DerivedIndicators(file)

    def _indicators_of(self, number: int) -> DataFile:
        """The file with the indicators of a finished universe, by its position in the sweep."""
        file = self._stored.files[number]
        assert file
        return self._source(file, "indicators")

    @functools.cached_property
    def _stores_indicators(self) -> bool:
        return "indicators" in self._first.names()

    @functools.cached_property
    def _shared_datasets(self) -> tuple[str, ...]:
        """The datasets that are not one for each universe."""
        piece = self._first.piece("observed") if "observed" in self._first.names() else None
        if not (piece and "fitted_to" in piece.attrs):
            return ()
        return ("observed", "forecast") if self.is_fit else ("observed",)

    def _of_the_data(self, name: str) -> "xr.DataArray | None":
        """A dataset that follows from `data` alone, and so differs at most between regions."""
        from seird.storage.stack import stack

        if not self._is_by_region:
            return stack(name, [self._first], {})
        files = self._stored.files
        each = len(files) // len(regions := self.dims["region"])
        firsts = [next(filter(None, files[at:][:each]), None) for at in range(0, len(files), each)]
        return stack(name, firsts, {"region": regions})

    def _shared(self, name: str) -> "xr.DataArray | None":
        array = self._forecast() if name == "forecast" else self._of_the_data(name)
        if array is None or (spans := self._of_the_data(SPANS)) is None:
            return array
        return array.assign_coords(span=spans.variable.load())

    @functools.cached_property
    def _is_by_region(self) -> bool:
        """Whether it is a fit of regions, each by itself. They are then the first dimension."""
        return self.is_fit and "region" in self.posterior.dims

    def _forecast(self) -> "xr.DataArray":
        from seird.analysis.fitted import forecast_of

        self._warn_if_failed()
        return forecast_of(self["predicted"], str(self._seed))

    def _array(self, name: str) -> "xr.DataArray | None":
        from seird.storage.stack import stack

        if name not in self._arrays and name in self._shared_datasets:
            self._arrays[name] = self._shared(name)
        if name not in self._arrays:
            files = [file and self._source(file, name) for file in self._stored.files]
            self._arrays[name] = stack(name, files, self.dims)
        return self._arrays[name]

    def __getitem__(self, name: str) -> "xr.DataArray":
        if not isinstance(name, str) or (array := self._array(name)) is None:
            is_table = name in self._table_names
            hint = f"Use `table({name!r})`." if is_table else suggest(str(name), self.keys())
            raise KeyError(f"This run has no dataset `{name}`. {hint}")
        return array.copy(deep=False)

    @functools.cached_property
    def _finished(self) -> list[tuple[DataFile, str, dict[str, Any]]]:
        """Each finished universe's file, name and place in the sweep."""
        points = itertools.product(*self.dims.values())
        entries = zip(self._stored.manifest.universes, self._stored.files, points, strict=True)
        return [
            (file, name, dict(zip(self.dims, point, strict=True)))
            for name, file, point in entries
            if file
        ]

    def _examples(self) -> Iterator[DataFile]:
        """One file for each combination of all but the seed, which changes no file's layout."""
        seen = set()
        for file, _, coords in self._finished:
            point = tuple(value for dim, value in coords.items() if dim != self._seed)
            if point not in seen and file.is_whole():
                seen.add(point)
                yield file

    def keys(self) -> list[str]:
        """The names of the datasets."""
        stored = (name for file in self._examples() for name in file.names())
        return list(dict.fromkeys([*stored, *self._shared_datasets]))

    @property
    def _table_names(self) -> list[str]:
        names = [name for file in self._examples() for name in file.table_names()]
        if SENSITIVITY_FILE in self._stored.findings:
            names.append("sensitivity")
        names += [Path(name).stem for name in FORECAST_FILES if name in self._stored.findings]
        return list(dict.fromkeys(names))

    def __contains__(self, name: object) -> bool:
        if name == "indicators":
            return self._source(self._first, "indicators").piece("indicators") is not None
        return name in self._shared_datasets or any(
            name in file.names() for file in self._examples()
        )

    def _ipython_key_completions_(self) -> list[str]:
        return self.keys()

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def _stored_config(self, text: object) -> dict[str, Any]:
        return to_plain(parse_config(str(text or ""), str(self.path), limited=False))

    @functools.cached_property
    def config(self) -> dict[str, Any]:
        """The config as it ran, in the flat form. Empty for Utopia's files, which have none."""
        return self._stored_config(self._stored.config or self._first.root_attrs.get("config"))

    @functools.cached_property
    def defaults(self) -> dict[str, Any]:
        """The model's default config, as it was when the run was made."""
        return self._stored_config(self._first.root_attrs.get("defaults"))

    @property
    def attrs(self) -> dict[str, Any]:
        """The attributes of the model's group; in a sweep, those of the first universe."""
        return dict(self._first.attrs)

    @property
    def versions(self) -> dict[str, str]:
        """The versions of seird, numpy and numba that wrote the data."""
        attrs = self._first.root_attrs
        packages = [name for name in ("seird", "numpy", "numba") if f"{name}_version" in attrs]
        return {name: attrs[f"{name}_version"] for name in packages}

    def table(self, name: str = "densities") -> "pd.DataFrame":
        """A dataset or a table of events in tidy form, with a column for each swept dimension."""
        import pandas as pd

        from seird.analysis.tidy import as_frame

        return pd.concat(map(as_frame, self._tidy_parts(name)), ignore_index=True)

    def _tidy_parts(self, name: str) -> "Iterator[Part]":
        """The rows of `table`, in parts of bounded size."""
        from seird.analysis.forecasts import read_forecast_table
        from seird.analysis.tidy import as_run, read_indices, tidy_parts, whole_table

        if name not in self and name not in self._table_names:
            hint = suggest(name, self.keys() + self._table_names)
            raise ConfigError(f"this run has no dataset `{name}`. {hint}")
        if name == "sensitivity" and SENSITIVITY_FILE in self._stored.findings:
            yield read_indices(self._stored.findings[SENSITIVITY_FILE])
            return
        if (table := f"{name}.csv") in FORECAST_FILES and table in self._stored.findings:
            yield read_forecast_table(self._stored.findings[table])
            return
        if name in self._shared_datasets:
            yield whole_table(self[name])
            return
        dims = all_dims(self._source(file, name).piece(name) for file in self._examples())
        for file, _, coords in self._finished:
            if file.is_whole():
                place = as_run(coords, self._stored.manifest)
                yield from tidy_parts(self._source(file, name), name, place, dims)

    def _draws(self, group: str) -> "xr.Dataset":
        from seird.analysis.fitted import read_group

        if not self.is_fit:
            raise AttributeError(f"only a fit has a `{group}`. Make one with `seird.fit`")
        return read_group(self._stored.findings[POSTERIOR_FILE], group)

    @functools.cached_property
    def posterior(self) -> "xr.Dataset":
        """A fit's draws of each prior and of R0, of equal weight, along (chain, draw)."""
        return self._draws("posterior")

    @functools.cached_property
    def prior(self) -> "xr.Dataset":
        """As many draws from the priors, to set beside the posterior."""
        return self._draws("prior")

    def _warn_if_failed(self) -> None:
        if self.is_fit and self.posterior.attrs["verdict"] == "failed":
            notice(f"This fit failed, so do not rely on it. {self.posterior.attrs['findings']}")
