"""Datasets as tidy tables, with a row for each value."""

import io
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from seird.storage.folder import Manifest
from seird.storage.format import dates_of, swept_dim_name
from seird.storage.reader import DataFile
from seird.storage.widening import widen

if TYPE_CHECKING:
    import xarray as xr

_ROWS_AT_ONCE = 1_000_000


def as_run(place: Mapping[str, Any], manifest: Manifest) -> dict[str, Any]:
    """A place in the sweep, with the values that its scenario put in place of swept ones."""
    return {**place, **manifest.overrides.get(place.get("scenario"), {})}  # type: ignore[arg-type]


def _with_place(columns: dict[str, Any], place: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(
        {swept_dim_name(dim, columns): value for dim, value in place.items()} | columns
    )


def _with_dates(columns: dict[str, Any], start_date: str | None) -> dict[str, Any]:
    dated = {}
    for name, values in columns.items():
        dated[name] = values
        if start_date and name in ("time", "step") and "date" not in columns | dated:
            dated["date"] = dates_of(start_date, values)
    return dated


class Block(NamedTuple):
    """Some rows of one universe's dataset, before its coordinates are repeated for each value."""

    place: Mapping[str, Any]
    coords: dict[str, np.ndarray]
    start_date: str | None
    name: str
    values: np.ndarray  # Flat.

    def labels(self) -> dict[str, np.ndarray]:
        """The columns between the place and the values."""
        grids = np.meshgrid(*self.coords.values(), indexing="ij")
        columns = {dim: grid.ravel() for dim, grid in zip(self.coords, grids, strict=True)}
        return _with_dates(columns, self.start_date)


Part: TypeAlias = Block | pd.DataFrame


def as_frame(part: Part) -> pd.DataFrame:
    """A part of a tidy table, with all its columns."""
    if isinstance(part, Block):
        return _with_place(part.labels() | {part.name: part.values}, part.place)
    return part


def tidy_parts(
    file: DataFile, name: str, place: Mapping[str, Any], dims: Sequence[str]
) -> Iterator[Part]:
    """One universe's rows of a dataset or a table of events, in parts of bounded size.

    A dataset gets a column for each of `dims`, which are those that it has in any universe.
    """
    piece = file.piece(name)
    if piece is None:
        if name in file.table_names():
            start_date = file.root_attrs.get("start_date")
            yield _with_place(_with_dates(file.table(name), start_date), place)
        return
    file, piece = widen(name, file, piece, dims)
    (first, labels), *others = piece.coords.items()
    step = max(1, _ROWS_AT_ONCE // max(1, math.prod(len(values) for _, values in others)))
    for start in range(0, len(labels) or 1, step):
        rows = slice(start, start + step)
        whole = (slice(None),) * len(others)
        values = file.read(name, (rows, *whole)) if piece.values is None else piece.values[rows]
        coords = {first: labels[rows], **dict(others)}
        yield Block(place, coords, piece.start_date, name, values.astype(piece.dtype).ravel())


def whole_table(array: "xr.DataArray") -> pd.DataFrame:
    """The table of a dataset that all draws share. A forecast has a column for each quantile."""
    if "quantile" in array.dims:
        columns = array.to_dataset("quantile")
        table = columns.rename({q: f"q{q:g}" for q in columns.data_vars}).to_dataframe()
    else:
        table = array.to_dataframe()
    labels = [name for name in ("date", "span") if name in table]
    values = [name for name in table if name not in labels]
    return table[labels + values].dropna(how="all", subset=values).reset_index()


def read_indices(content: bytes) -> pd.DataFrame:
    """The table of Sobol indices, from the bytes of its CSV file."""
    names = {"outcome": str, "parameter": str}
    return pd.read_csv(io.BytesIO(content), dtype=names, keep_default_na=False, na_values=[""])


def outcome_table(outcomes: "xr.DataArray | None", dims: Mapping[str, list[Any]]) -> pd.DataFrame:
    """Each finished universe's coordinates and outcomes, indexed by its position in the sweep."""
    points = list(itertools.product(*dims.values()))
    place = {dim: [point[axis] for point in points] for axis, dim in enumerate(dims)}
    if outcomes is None:
        return pd.DataFrame(place)
    values = outcomes.to_numpy().reshape(len(points), -1)
    table = _with_place(
        dict(zip(outcomes["outcome"].to_numpy().tolist(), values.T, strict=True)), place
    )
    return table[~np.isnan(values).all(axis=1)]


def summary(outcomes: "xr.DataArray | None", manifest: Manifest) -> pd.DataFrame:
    """The table of outcomes with the values that ran, and those of coupled sweeps at the end."""
    dims = manifest.dimensions
    table = outcome_table(outcomes, dims).reset_index(drop=True)
    column_of = dict(zip(dims, table.columns, strict=False))
    for name, (dim, values) in manifest.coupled.items():
        along = dict(zip(dims[dim], values, strict=True))
        table[swept_dim_name(name, table.columns)] = table[column_of[dim]].map(along)
    for scenario, fixed in manifest.overrides.items():
        rows = table[column_of["scenario"]] == scenario
        for dim, value in fixed.items():
            pairs = zip(rows, table[column_of[dim]], strict=True)
            table[column_of[dim]] = [value if overridden else own for overridden, own in pairs]
    return table
