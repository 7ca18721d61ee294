"""One dataset of many files as one lazy, labelled array."""

import itertools
import operator
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from seird.errors import ConfigError, notice
from seird.storage.format import SPANS, dates_of, swept_dim_name
from seird.storage.reader import DataFile, Piece
from seird.storage.widening import all_dims, widen

# Small, and mostly wanted whole: reading them while the file is open halves the time.
_READ_AT_ONCE = ("densities", "counts", "indicators", "outcomes", "interventions")
# Scenarios or regions differ in these by design.
_UNEVEN = ("interventions", "regional_interventions", "doses_by_campaign", SPANS)


def _union(coordinates: list[np.ndarray]) -> np.ndarray:
    distinct = list({id(values): values for values in coordinates}.values())
    if len(distinct) == 1:
        return distinct[0]
    if all(values.dtype.kind in "iuf" for values in distinct):
        return np.unique(np.concatenate(distinct))
    return np.array(list(dict.fromkeys(str(label) for values in distinct for label in values)))


def _positions(own: np.ndarray, union: np.ndarray) -> np.ndarray:
    """Where each label of the union lies in `own`, or -1."""
    if own is union:
        return np.arange(len(own))
    labels = own.astype(str) if union.dtype.kind == "U" else own
    position = {label: index for index, label in enumerate(labels.tolist())}
    return np.array([position.get(label, -1) for label in union.tolist()], np.intp)


def _as_slice(indices: np.ndarray) -> slice | None:
    if len(indices) and np.array_equal(indices, np.arange(indices[0], indices[0] + len(indices))):
        return slice(int(indices[0]), int(indices[0]) + len(indices))
    return None


def _outer(indices: Sequence[np.ndarray]) -> tuple[Any, ...]:
    """An index that takes each axis by itself, and copies nothing where it can."""
    slices = tuple(_as_slice(axis) for axis in indices)
    return np.ix_(*indices) if None in slices else slices


class _Stack(BackendArray):
    """An xarray backend that reads from the universes' files only what is indexed."""

    def __init__(
        self,
        name: str,
        files: Sequence[DataFile | None],
        pieces: list[Piece | None],
        sweep_shape: tuple[int, ...],
    ) -> None:
        self.name, self.files, self.pieces, self.sweep_shape = name, files, pieces, sweep_shape
        present = [piece for piece in pieces if piece]
        self.coords = {dim: _union([p.coords[dim] for p in present]) for dim in present[0].coords}
        self.shape = (*sweep_shape, *map(len, self.coords.values()))
        self.ragged = [
            dim
            for dim, union in self.coords.items()
            if any(len(piece.coords[dim]) < len(union) for piece in present)
        ]
        self.has_gaps = bool(self.ragged) or len(present) < len(pieces)
        dtypes = [*{piece.dtype for piece in present}]
        if self.has_gaps:  # They are filled with NaN.
            dtypes.append(np.dtype(np.float32))
        self.dtype = np.result_type(*dtypes)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._get)

    def _get(self, key: tuple[Any, ...]) -> np.ndarray:
        wanted = [np.arange(size)[part] for size, part in zip(self.shape, key, strict=True)]
        axes = [np.atleast_1d(indices) for indices in wanted]
        outer, inner = axes[: len(self.sweep_shape)], axes[len(self.sweep_shape) :]
        result = np.empty([len(indices) for indices in axes], self.dtype)
        if self.has_gaps:
            result.fill(np.nan)
        numbers = np.arange(len(self.pieces)).reshape(self.sweep_shape)[np.ix_(*outer)]
        part = _outer(inner)
        for target in itertools.product(*map(range, np.shape(numbers))) if result.size else ():
            piece = self.pieces[number := int(numbers[target])]
            if piece and piece.values is not None and self._is_aligned(piece):
                result[target] = piece.values[part]
            else:
                self._fill(result[target], number, inner)
        return result.reshape([len(indices) for indices in wanted if np.ndim(indices)])

    def _is_aligned(self, piece: Piece) -> bool:
        return all(map(operator.is_, piece.coords.values(), self.coords.values()))

    def _fill(self, target: np.ndarray, number: int, wanted: list[np.ndarray]) -> None:
        piece, file = self.pieces[number], self.files[number]
        if not (piece and file):
            return
        sources = [
            _positions(piece.coords[dim], union)[indices]
            for (dim, union), indices in zip(self.coords.items(), wanted, strict=True)
        ]
        places = [np.flatnonzero(indices >= 0) for indices in sources]
        sources = [indices[indices >= 0] for indices in sources]
        if not all(map(len, sources)):
            return
        if (block := piece.values) is None:
            frames, order = np.unique(sources[0], return_inverse=True)
            box = [slice(int(axis.min()), int(axis.max()) + 1) for axis in sources[1:]]
            block = file.read(self.name, (_as_slice(frames) or frames, *box))
            sources = [order, *(axis - axis.min() for axis in sources[1:])]
        target[_outer(places)] = block[_outer(sources)]


def _pieces(name: str, files: Sequence[DataFile | None]) -> list[Piece | None]:
    pieces = []
    known: dict[Any, np.ndarray] = {}  # Equal coordinates become one object.
    for file in files:
        try:
            piece = file.piece(name, with_values=name in _READ_AT_ONCE) if file else None
        except ConfigError:
            if len(files) == 1 or (file and file.is_whole()):
                raise
            piece = None
        if piece:
            for dim, values in piece.coords.items():
                piece.coords[dim] = known.setdefault((values.dtype, values.tobytes()), values)
        pieces.append(piece)
    return pieces


def _dates(
    pieces: list[Piece | None], sweep: Mapping[str, list[Any]], coords: Mapping[str, np.ndarray]
) -> dict[str, Any]:
    """The coordinate `date`: along the times, and the sweep too if its start dates differ."""
    clock = next((dim for dim in ("time", "step") if dim in coords), None)
    starts = {piece.start_date for piece in pieces if piece}
    if clock is None or not any(starts):
        return {}
    days = {start: dates_of(start or "NaT", coords[clock]) for start in (*starts, None)}
    if len(starts) == 1:
        return {"date": (clock, days[starts.pop()])}
    dates = np.array([days[piece.start_date if piece else None] for piece in pieces])
    return {"date": ((*sweep, clock), dates.reshape(*map(len, sweep.values()), -1))}


def stack(
    name: str, files: Sequence[DataFile | None], sweep: Mapping[str, list[Any]]
) -> xr.DataArray | None:
    """Stack one dataset of all universes into a lazy array, with the sweep's dimensions first.

    NaN stands where a universe has no value. The result is None if no universe has the dataset.
    """
    pieces = _pieces(name, files)
    if not any(pieces):
        return None
    lacking = sum(
        bool(file and not piece and file.is_whole())
        for file, piece in zip(files, pieces, strict=True)
    )
    files, dims = list(files), all_dims(pieces)
    for at, (file, piece) in enumerate(zip(files, pieces, strict=True)):
        if file and piece:
            files[at], pieces[at] = widen(name, file, piece, dims)
    array = _Stack(name, files, pieces, tuple(map(len, sweep.values())))
    if name not in _UNEVEN:
        if array.ragged:
            notice(f"The runs differ in {' and '.join(array.ragged)}: `{name}` is padded with NaN")
        if lacking:
            notice(f"{lacking} of {len(files)} runs have no `{name}`: it is NaN there")
    sweep = {swept_dim_name(dim, array.coords): labels for dim, labels in sweep.items()}
    attrs = next(piece.attrs for piece in pieces if piece)
    variable = xr.Variable([*sweep, *array.coords], indexing.LazilyIndexedArray(array), attrs)
    coords = _dates(pieces, sweep, array.coords) | sweep | array.coords
    return xr.DataArray(variable, coords, name=name)
