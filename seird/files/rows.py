"""Rows of text cells, with the lines that they stand on."""

import itertools
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from seird.files import scanner

BLANKS = " "  # As a delimiter: any run of spaces and tabs.
NO_DELIMITER = "\n"


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows that are neither empty nor comments. Cells are known by their index."""

    data: np.ndarray
    offsets: np.ndarray
    firsts: np.ndarray
    widths: np.ndarray  # Up to the last filled cell.
    lines: np.ndarray
    comments: np.ndarray  # Where each starts in the text.
    bad_quote: int  # The line at which reading stopped, or 0.
    margin: int = 0  # How many empty columns were left out before the first.

    @classmethod
    def split(cls, text: bytes, delimiter: str) -> Self:
        """The rows of a text, cut into cells by a compiled scanner."""
        text = text if text.endswith(b"\n") else text + b"\n"
        num_lines = text.count(b"\n")
        most_cells = num_lines + text.count(delimiter.encode()) + text.count(b"\t")
        data = np.empty(len(text), np.uint8)
        offsets = np.empty(most_cells + 1, np.int32)
        rows = np.empty((num_lines, 3), np.int32)
        comments = np.empty(num_lines, np.int32)
        num_rows, num_comments, bad_quote = scanner.scan(
            np.frombuffer(text, np.uint8), ord(delimiter), data, offsets, rows, comments
        )
        firsts, widths, lines = rows[:num_rows].T
        return cls(data, offsets, firsts, widths, lines, comments[:num_comments], bad_quote)

    def __len__(self) -> int:
        return len(self.lines)

    def select(self, which: slice | np.ndarray) -> Self:
        """Some of the rows, which share the text."""
        return replace(
            self, firsts=self.firsts[which], widths=self.widths[which], lines=self.lines[which]
        )

    def without_empty_columns(self) -> Self:
        """Without the empty columns at the left, as a table may start anywhere on its sheet."""
        rows = self
        while len(rows) and not rows.row(0)[0] and not np.any(rows.lengths(rows.column(0))):
            firsts, widths = rows.firsts + 1, rows.widths - 1
            rows = replace(rows, firsts=firsts, widths=widths, margin=rows.margin + 1)
        return rows

    def column(self, position: int) -> np.ndarray:
        """The cells of a column, with -1 where a row ends before it."""
        return np.where(position < self.widths, self.firsts + position, np.int32(-1))

    def lengths(self, cells: np.ndarray) -> np.ndarray:
        """The length of each cell in bytes."""
        return np.where(cells < 0, 0, self.offsets[cells + 1] - self.offsets[cells])

    def joined(self, cells: np.ndarray) -> bytes:
        """The cells' text, with zero bytes between."""
        out = np.zeros(self.lengths(cells).sum() + len(cells), np.uint8)
        scanner.join(self.data, self.offsets, np.ascontiguousarray(cells, np.int32), out)
        return out[:-1].tobytes()

    def texts(self, cells: np.ndarray) -> list[str]:
        """The text of each cell."""
        return self.joined(cells).decode("utf-8").split("\0") if len(cells) else []

    def row(self, index: int) -> list[str]:
        """The texts of one row."""
        return self.texts(self.firsts[index] + np.arange(self.widths[index]))

    def head(self, count: int) -> list[list[str]]:
        """The texts of the first rows."""
        firsts, widths = self.firsts[:count], self.widths[:count]
        ends = np.cumsum(widths)
        texts = self.texts(np.repeat(firsts - (ends - widths), widths) + np.arange(widths.sum()))
        return [texts[start:end] for start, end in itertools.pairwise([0, *ends.tolist()])]

    def distinct(self, cells: np.ndarray) -> tuple[np.ndarray, list[str]]:
        """For each cell its position among the distinct texts, and those texts."""
        codes = np.empty(cells.size, np.int32)
        slots = np.zeros((2**10, 3), np.int64)
        while not scanner.number_distinct(self.data, self.offsets, cells.ravel(), slots, codes):
            slots = np.zeros((4 * len(slots), 3), np.int64)
        used = slots[slots[:, 1] > 0]
        return codes.reshape(cells.shape), self.texts(used[np.argsort(used[:, 1]), 2])

    def equal_to(self, texts: list[str]) -> np.ndarray:
        """The indices of the rows that hold just these texts."""
        found = np.flatnonzero(self.widths == len(texts))
        for position, text in enumerate(texts):
            wanted = text.encode()
            found = found[self.lengths(self.firsts[found] + position) == len(wanted)]
            for at, byte in enumerate(wanted):
                found = found[self.data[self.offsets[self.firsts[found] + position] + at] == byte]
        return found
