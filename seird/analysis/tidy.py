"""Arrays as tables with a row for each value."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seird.storage.format import giving_way
from seird.storage.reader import DataFile

_ROWS_AT_ONCE = 1_000_000


def _with_place(columns: dict[str, Any], place: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame({giving_way(dim, columns): value for dim, value in place.items()} | columns)


def tidy_parts(file: DataFile, name: str, place: Mapping[str, Any]) -> Iterator[pd.DataFrame]:
    """One universe's rows, in parts of bounded size."""
    piece = file.piece(name)
    if piece is None:
        if name in file.table_names():
            yield _with_place(file.table(name), place)
        return
    (first, labels), *others = piece.coords.items()
    step = max(1, _ROWS_AT_ONCE // max(1, math.prod(len(values) for _, values in others)))
    for start in range(0, len(labels) or 1, step):
        rows = slice(start, start + step)
        whole = (slice(None),) * len(others)
        values = file.read(name, (rows, *whole)) if piece.values is None else piece.values[rows]
        coords = {first: labels[rows], **dict(others)}
        grids = np.meshgrid(*coords.values(), indexing="ij")
        columns = {dim: grid.ravel() for dim, grid in zip(coords, grids, strict=True)}
        yield _with_place(columns | {name: values.astype(piece.dtype).ravel()}, place)


def outcome_table(outcomes: xr.DataArray | None, dims: Mapping[str, list[Any]]) -> pd.DataFrame:
    points = list(itertools.product(*dims.values()))
    place = {dim: [point[axis] for point in points] for axis, dim in enumerate(dims)}
    if outcomes is None:
        return pd.DataFrame(place)
    values = outcomes.to_numpy().reshape(len(points), -1)
    table = _with_place(
        dict(zip(outcomes["outcome"].to_numpy().tolist(), values.T, strict=True)), place
    )
    return table[~np.isnan(values).all(axis=1)].reset_index(drop=True)
