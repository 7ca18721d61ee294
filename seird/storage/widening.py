"""One dataset in runs that differ in its dimensions, as when only one scenario has regions."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from seird.storage.reader import DataFile, Piece

UNDIVIDED = "all"  # The one label of a run along a dimension that it lacks.


def all_dims(pieces: Iterable[Piece | None]) -> list[str]:
    """The dimensions that any piece has. A new one goes before the one that follows it there."""
    dims: list[str] = []
    for own in dict.fromkeys(tuple(piece.coords) for piece in pieces if piece):
        place = len(dims)
        for dim in reversed(own):
            if dim not in dims:
                dims.insert(place, dim)
            place = dims.index(dim)
    return dims


class Widened(DataFile):
    """A file whose dataset is read as if it had certain dimensions, its own among them."""

    def __init__(self, file: DataFile, piece: Piece, dims: Sequence[str]) -> None:
        self.model = file.model
        self._file, self._piece, self._dims = file, piece, dims

    def piece(self, name: str, with_values: bool = False) -> Piece:
        own = self._piece.coords
        coords = {dim: own.get(dim, np.array([UNDIVIDED])) for dim in self._dims}
        return self._piece._replace(coords=coords, values=None)

    def read(self, name: str, key: tuple[Any, ...]) -> np.ndarray:
        axes = [self._dims.index(dim) for dim in self._piece.coords]
        values = self._file.read(name, tuple(key[axis] for axis in axes))
        lacking = [axis for axis in range(len(self._dims)) if axis not in axes]
        return np.expand_dims(values.transpose(np.argsort(axes)), lacking)


def widen(name: str, file: DataFile, piece: Piece, dims: Sequence[str]) -> tuple[DataFile, Piece]:
    """A file and its piece of a dataset, with just these dimensions in this order."""
    if list(piece.coords) == list(dims):
        return file, piece
    widened = Widened(file, piece, dims)
    return widened, widened.piece(name)
