"""Indicators for files that have none, those of 1.0.0 and of Utopia, as far as their data allow."""

import functools
import math
from typing import Any

import numpy as np

from seird.analysis.setting import census_of, is_built_in
from seird.models.indicators import Indicators
from seird.models.people import Outcomes, Vocabulary
from seird.storage.reader import DataFile, Piece

_HEAD_COUNTS = ("people", "contagious", "hospital", "isolated")


def _outcomes(file: DataFile) -> Outcomes:
    """A user's model is known by what its file says alone."""
    if is_built_in(file):
        from seird.models.registry import find_model

        return find_model(file.model).cls.outcomes
    meanings = dict(line.split(": ", 1) for line in file.attrs.get("outcome_definitions", ()))
    infections, deaths = (
        tuple(filter(None, meanings.get(name, "").removeprefix("the final count of ").split(" + ")))
        for name in ("total_infections", "deaths")
    )
    return Outcomes(tuple(file.attrs.get("prevalence_kinds", ())), infections, deaths)


def _size(file: DataFile) -> float:
    """What the densities are shares of."""
    if not is_built_in(file):
        return math.nan
    if (piece := file.piece("population", with_values=True)) and piece.values is not None:
        return float(piece.values[0].sum())
    fields = (piece for name in file.names() if (piece := file.piece(name)) and "x" in piece.coords)
    if piece := next(fields, None):
        return len(piece.coords["x"]) * len(piece.coords["y"])
    return census_of(file).size


class OlderFile(DataFile):
    """Has the one dataset `indicators`, worked out from another file."""

    def __init__(self, file: DataFile) -> None:
        self._file, self.model = file, file.model

    def is_whole(self) -> bool:
        return self._file.is_whole()

    @functools.cached_property
    def _readings(self) -> tuple[Indicators, np.ndarray, np.ndarray, bool] | None:
        """With their times, and whether they hold head counts and not just shares."""
        densities, counts = (self._file.piece(name, True) for name in ("densities", "counts"))
        if not densities or not counts or densities.values is None or counts.values is None:
            return None
        kinds, labels = densities.coords["kind"].tolist(), counts.coords["label"].tolist()
        outcomes = _outcomes(self._file)
        if not {*outcomes.kinds_named, *outcomes.labels_named} <= {*kinds, *labels}:
            return None
        counted = not math.isnan(size := _size(self._file))
        population = np.rint(densities.values * size) if counted else densities.values
        indicators = Indicators(Vocabulary(kinds, labels, outcomes), False, False)
        tallies = indicators.blank(len(population))
        tallies.population[:], tallies.counts[:] = population, counts.values
        return indicators, tallies.rows, densities.coords["time"], counted

    def piece(self, name: str, with_values: bool = False) -> Piece | None:
        if not self._readings:
            return None
        indicators, readings, times, counted = self._readings
        before = readings[0] if times[0] == 0 else np.full(indicators.width, np.nan)
        values = indicators.since(indicators.tallies(before, readings))
        known = np.array([counted or name not in _HEAD_COUNTS for name in indicators.names])
        coords: dict[str, Any] = {"time": times, "indicator": np.array(indicators.names)[known]}
        return Piece(coords, values.dtype, {}, values[:, known])

    def still_infected(self) -> float:
        """At the last written time."""
        if not self._readings:
            return math.nan
        indicators, readings, _, counted = self._readings
        infected = float(indicators.levels(indicators.tallies(readings[-1]))["infected"][0])
        return infected if counted or not infected else math.nan


def still_infected(file: DataFile) -> float:
    stored = file.root_attrs.get("still_infected")
    return OlderFile(file).still_infected() if stored is None else stored
