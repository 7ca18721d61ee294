"""R0 at each draw of a posterior."""

import itertools

import numpy as np

from seird.inference.journal import Journal
from seird.inference.statistics import ReproductionNumber

_CHECKED, _TOLERANCE = 16, 0.005  # Well within the 2% to which such an R0 is known.


def _solved(journal: Journal, values: np.ndarray) -> np.ndarray:
    return journal.run(values, np.zeros(len(values), int), ReproductionNumber(), 1)[:, 0]


def _interpolated(journal: Journal, values: np.ndarray) -> np.ndarray | None:
    """From a quadratic through some draws, the outermost among them. None if it misses others."""
    forms = np.where(values.min(axis=0) > 0, np.log(values.clip(1e-300)), values)
    linear = [
        np.ones(len(values)),
        *((forms - forms.mean(axis=0)) / (forms.std(axis=0) + 1e-300)).T,
    ]
    terms = np.array([a * b for a, b in itertools.combinations_with_replacement(linear, 2)]).T
    if (number := 2 * terms.shape[1] + _CHECKED) > len(values) / 2:
        return None
    outermost = np.argsort(-np.square(linear).sum(axis=0), kind="stable")[: number // 2]
    some = np.union1d(outermost, np.arange(number // 2) * len(values) // (number // 2))
    if not ((known := _solved(journal, values[some])) > 0).all() or np.isinf(known).any():
        return None
    shown = np.arange(len(some)) % 4 > 0
    slopes = np.linalg.lstsq(terms[some[shown]], np.log(known[shown]))[0]
    numbers = np.exp(terms @ slopes).round(6)
    return numbers if np.abs(numbers[some] / known - 1).max() < _TOLERANCE else None


def reproduction_numbers(journal: Journal, values: np.ndarray, costly: bool) -> np.ndarray:
    """R0 at each draw. Where it is `costly`, it is interpolated between some."""
    distinct, places = np.unique(values, axis=0, return_inverse=True)
    numbers = _interpolated(journal, distinct) if costly else None
    return (_solved(journal, distinct) if numbers is None else numbers)[places.ravel()]
