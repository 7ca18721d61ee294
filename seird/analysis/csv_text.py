"""A tidy table as CSV text."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from seird.analysis.tidy import Block, Part, as_frame

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _defused(value: Any) -> Any:
    """A text with an apostrophe in front, if a spreadsheet would run it as a formula."""
    dangerous = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if dangerous else value


def _cell(value: Any) -> str:
    text = "" if value is None or value != value else str(_defused(value))
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',"\r\n') else text


def _cells(column: np.ndarray) -> list[str]:
    if column.dtype.kind != "f":
        distinct, places = np.unique(column, return_inverse=True)
        distinct = distinct.astype("datetime64[D]") if column.dtype.kind == "M" else distinct
        return np.array([*map(_cell, distinct.tolist())], object)[places].tolist()
    cells = list(map(repr, column.tolist())) if column.itemsize == 8 else list(map(str, column))
    for row in np.flatnonzero(np.isnan(column)).tolist():
        cells[row] = ""
    return cells


class _BlockWriter:
    """Writes blocks five times as fast as pandas does, as a sweep's have the same labels."""

    def __init__(self) -> None:
        self._key: object = None
        self._labels: list[str] = []

    def text(self, block: Block) -> str:
        key = block.start_date, [(dim, each.tolist()) for dim, each in block.coords.items()]
        if key != self._key:
            rows = zip(*map(_cells, block.labels().values()), itertools.repeat(""), strict=False)
            self._key, self._labels = key, list(map(",".join, rows))
        place = "".join(f"{_cell(value)}," for value in block.place.values())
        pieces = [place, "", "", "\n"] * len(block.values)
        pieces[1::4], pieces[2::4] = self._labels, _cells(block.values)
        return "".join(pieces)


def _frame_text(frame: pd.DataFrame) -> str:
    for column in frame:
        if frame[column].dtype.kind not in "biufcM":
            codes, labels = pd.factorize(frame[column])
            frame[column] = pd.Series([*map(_defused, labels), None], dtype=object).values[codes]
    return frame.to_csv(index=False, header=False, lineterminator="\n")


def csv_texts(parts: Iterable[Part]) -> Iterator[str]:
    """The header, then the rows of each part."""
    blocks = _BlockWriter()
    for number, part in enumerate(parts):
        if number == 0:
            yield ",".join(map(_cell, as_frame(part).columns)) + "\n"
        yield blocks.text(part) if isinstance(part, Block) else _frame_text(as_frame(part))
