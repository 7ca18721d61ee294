"""Files that Utopia's SEIRD program wrote, presented as if they were ours."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np

from seird.models.outcomes import redefined, to_json
from seird.models.people import Outcomes
from seird.storage.format import OUTCOME_RECORDS
from seird.storage.reader import DataFile, Piece, opened, plain

MODEL = "SEIRD"
_OUR_NAMES = {"immune": "immunity"}
_THEIR_NAMES = {ours: theirs for theirs, ours in _OUR_NAMES.items()}
_EXPOSURES = tuple(f"susceptible_to_exposed_{way}" for way in ("contact", "random", "controlled"))
_ROLES = Outcomes(("infected",), _EXPOSURES, ("infected_to_deceased",))
_OUTCOMES = {
    "peak_prevalence": "the highest density of infected among the written times",
    "peak_time": "the first time of that peak",
    "total_infections": "the last written count of all exposures",
    "deaths": "the last written count of infected_to_deceased",
}


def is_utopia_file(file: h5py.File) -> bool:
    """Whether a file has the group and the attributes that Utopia's SEIRD writes."""
    group = file.get(MODEL)
    return isinstance(group, h5py.Group) and any("dim_name__0" in d.attrs for d in group.values())


def _grid_shape(dataset: h5py.Dataset) -> tuple[int, int] | None:
    """A field's rows and columns, or None for other data. Utopia stores each frame flat."""
    if "grid_shape" not in dataset.attrs:
        return None
    columns, rows = plain(dataset.attrs["grid_shape"])
    return rows, columns


class UtopiaFile(DataFile):
    """Reads a file of Utopia's under our names and shapes, and computes its outcomes."""

    @contextlib.contextmanager
    def _group(self) -> Iterator[h5py.Group]:
        with opened(self.source) as file:
            yield file[MODEL]

    @functools.cached_property
    def root_attrs(self) -> dict[str, Any]:
        return super().root_attrs | {OUTCOME_RECORDS: to_json(tuple(redefined(_ROLES, _OUTCOMES)))}

    @functools.cached_property
    def attrs(self) -> dict[str, Any]:
        attrs: dict[str, Any] = {"outcome_definitions": [f"{n}: {m}" for n, m in _OUTCOMES.items()]}
        attrs["prevalence_kinds"] = list(_ROLES.prevalence)
        with self._group() as group:
            if grid := next((dict(d.attrs) for d in group.values() if _grid_shape(d)), None):
                attrs["structure"] = plain(np.ravel(grid.get("grid_structure", "square")))[0]
                attrs["extent"] = plain(grid["space_extent"])
                attrs["periodic"] = int(np.ravel(grid.get("periodic_space", 0))[0])
        return attrs

    @functools.cached_property
    def _tables(self) -> dict[str, str | None]:
        with self._group() as group:
            names = [_OUR_NAMES.get(n, n) for n, d in group.items() if "dim_name__0" in d.attrs]
        if {"densities", "counts"} <= set(names):
            names.append("outcomes")
        return dict.fromkeys(names)

    def piece(self, name: str, with_values: bool = False) -> Piece | None:
        if name not in self._tables:
            return None
        if name == "outcomes":
            return self._outcomes()
        with self._group() as group:
            dataset = group[_THEIR_NAMES.get(name, name)]
            start, step = plain(dataset.attrs["coords__time"])
            coords = {"time": start + step * np.arange(len(dataset))}
            if shape := _grid_shape(dataset):
                coords |= {"y": np.arange(shape[0]), "x": np.arange(shape[1])}
                kinds = plain(dataset.attrs.get("kind_names"))
                dtype = np.dtype(bool) if name == "immunity" else dataset.dtype
                return Piece(coords, dtype, {"kinds": kinds} if kinds else {})
            (dim,) = plain(np.ravel(dataset.attrs["dim_name__1"]))
            coords[dim] = np.array(plain(dataset.attrs[f"coords__{dim}"]))
            # Signed, so that differences of counts do not wrap around.
            values = dataset[()].astype(np.int64 if dataset.dtype.kind == "u" else float)
            return Piece(coords, values.dtype, {}, values)

    def _outcomes(self) -> Piece:
        densities, counts = self.piece("densities"), self.piece("counts")
        assert densities and counts and densities.values is not None and counts.values is not None
        infected = densities.values[:, list(densities.coords["kind"]).index("infected")]
        final = dict(zip(counts.coords["label"], counts.values[-1], strict=True))
        values = [
            infected.max(),
            densities.coords["time"][infected.argmax()],
            sum(count for label, count in final.items() if "_to_exposed" in label),
            final["infected_to_deceased"],
        ]
        return Piece({"outcome": np.array([*_OUTCOMES])}, np.dtype(float), {}, np.array(values))

    def read(self, name: str, key: tuple[Any, ...]) -> np.ndarray:
        with self._group() as group:
            dataset = group[_THEIR_NAMES.get(name, name)]
            frames = dataset[key[0]].reshape(-1, *(_grid_shape(dataset) or ()))
        return frames[(slice(None), *key[1:])]
