"""What older files lack, worked out on loading as far as their data allow.

Formats 1 and 2 have no records of their outcomes. Format 1 and Utopia's files have no indicators,
and do not say how many were still infected.
"""

import functools
import math
from typing import Any

import numpy as np

from seird.analysis.description import census_of, is_built_in
from seird.errors import ConfigError
from seird.models.indicators import Indicators
from seird.models.outcomes import Outcome, from_json, redefined
from seird.models.people import Outcomes, Vocabulary
from seird.storage.format import OUTCOME_RECORDS
from seird.storage.reader import DataFile, Piece

_HEAD_COUNTS = ("people", "contagious", "hospital", "isolated")
# How formats 1 and 2 worded their definitions, around the kinds or counters. This never changes.
_PEAK, _FINAL = "the highest number in ", "the final count of "
_SUM, _END_OF_SUM = "the number in ", ", summed over all steps"


def _definitions(file: DataFile) -> dict[str, str]:
    piece = file.piece("outcomes")
    names = piece.coords["outcome"].tolist() if piece else []
    lines = zip(names, file.attrs.get("outcome_definitions", ()), strict=False)
    return {name: line.removeprefix(f"{name}: ") for name, line in lines}


def _stated_roles(file: DataFile) -> Outcomes:
    """The roles of the kinds and counters, as far as an older file's definitions state them."""
    definitions = _definitions(file)

    def terms(name: str, opening: str) -> tuple[str, ...]:
        text = definitions.get(name, "").removesuffix(_END_OF_SUM)
        return tuple(text.removeprefix(opening).split(" + ")) if text.startswith(opening) else ()

    return Outcomes(
        prevalence=tuple(file.attrs.get("prevalence_kinds", ())),
        living=tuple(file.attrs.get("living_kinds", ())),
        infections=terms("total_infections", _FINAL),
        deaths=terms("deaths", _FINAL),
        peaks={name: kinds for name in definitions if (kinds := terms(name, _PEAK))},
        tests=terms("tests", _FINAL),
        isolated=terms("isolation_days", _SUM),
    )


def outcome_records(file: DataFile) -> list[Outcome]:
    """The records of a file's outcomes: those that it stores, or else from its definitions."""
    if (stored := file.root_attrs.get(OUTCOME_RECORDS)) is None:
        return redefined(_stated_roles(file), _definitions(file))
    try:
        return from_json(stored)
    except (ValueError, TypeError, AttributeError):
        problem = f"its `{OUTCOME_RECORDS}` are damaged. Copy it again, or run it again"
        raise ConfigError(f"{file.path}: {problem}") from None


def _roles(file: DataFile) -> Outcomes:
    """Today's roles for a built-in model. A user's model is known by what its file says alone."""
    if is_built_in(file):
        from seird.models.registry import find_model

        return find_model(file.model).cls.outcomes
    return _stated_roles(file)


def _size(file: DataFile) -> float:
    """The number of cells or people that the densities are shares of. NaN if it is not known."""
    if not is_built_in(file):
        return math.nan
    if (piece := file.piece("population", with_values=True)) and piece.values is not None:
        return float(piece.values[0].sum())
    fields = (piece for name in file.names() if (piece := file.piece(name)) and "x" in piece.coords)
    if piece := next(fields, None):
        return len(piece.coords["x"]) * len(piece.coords["y"])
    return census_of(file).size


class DerivedIndicators(DataFile):
    """A file with the one dataset `indicators`, worked out from another's densities and counts."""

    def __init__(self, file: DataFile) -> None:
        self._file, self.model = file, file.model

    def is_whole(self) -> bool:
        return self._file.is_whole()

    @functools.cached_property
    def _rows(self) -> tuple[Indicators, np.ndarray, np.ndarray, bool] | None:
        """The people and counters at each written time, and the `Indicators` that take them.

        With them come the times, and whether the people are head counts and not just shares.
        """
        densities, counts = (self._file.piece(name, True) for name in ("densities", "counts"))
        if not densities or not counts or densities.values is None or counts.values is None:
            return None
        kinds, labels = densities.coords["kind"].tolist(), counts.coords["label"].tolist()
        outcomes = _roles(self._file)
        if not {*outcomes.kinds_named, *outcomes.labels_named} <= {*kinds, *labels}:
            return None
        counted = not math.isnan(size := _size(self._file))
        population = np.rint(densities.values * size) if counted else densities.values
        indicators = Indicators(Vocabulary(kinds, labels, outcomes), False, False)
        tallies = indicators.blank(len(population))
        tallies.population[:], tallies.counts[:] = population, counts.values
        return indicators, tallies.rows, densities.coords["time"], counted

    def piece(self, name: str, with_values: bool = False) -> Piece | None:
        if not self._rows:
            return None
        indicators, rows, times, counted = self._rows
        before = rows[0] if times[0] == 0 else np.full(indicators.width, np.nan)
        values = indicators.since(indicators.tallies(before, rows))
        known = np.array([counted or name not in _HEAD_COUNTS for name in indicators.names])
        coords: dict[str, Any] = {"time": times, "indicator": np.array(indicators.names)[known]}
        return Piece(coords, values.dtype, {}, values[:, known])

    def still_infected(self) -> float:
        """How many were infected at the last written time."""
        if not self._rows:
            return math.nan
        indicators, rows, _, counted = self._rows
        infected = float(indicators.levels(indicators.tallies(rows[-1]))["infected"][0])
        return infected if counted or not infected else math.nan


def still_infected(file: DataFile) -> float:
    """How many were infected at a file's end: as it stores that, or else from its densities."""
    stored = file.root_attrs.get("still_infected")
    return DerivedIndicators(file).still_infected() if stored is None else stored
