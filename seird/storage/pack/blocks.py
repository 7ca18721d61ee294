"""Blocks: universes that follow each other in a sweep, and whose small datasets share a chunk.

A chunk of its own for each would take as long to compress and to write as a small run takes.
"""

import functools
import itertools
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from seird.storage.frames import encode
from seird.storage.pack.outline import Outline
from seird.storage.pack.records import Record

BLOCK_ROWS = 32
_LONGEST_WAIT = 1.0  # Seconds.

_outline_of = functools.lru_cache(16)(Outline.from_json)


class Block(NamedTuple):
    """The records of some universes in a row that have one outline."""

    position: int  # Of the first.
    records: list[Record]  # Without their small datasets.
    shared: dict[str, bytes]  # Those, each as one encoded chunk.


def block_of(position: int, records: Sequence[Record]) -> Block:
    """Join some records."""
    outline, shared = _outline_of(records[0].outline), {}
    for name, dtype in outline.small.items():
        values = np.frombuffer(b"".join([record.small[name] for record in records]), dtype)
        shared[name] = encode(values, outline.compression)
    return Block(position, [record._replace(small={}) for record in records], shared)


class BlockMaker:
    """Takes records in any order, and makes a block of those that fill one chunk of the pack."""

    def __init__(self, keep: Callable[[Block], None], patient: bool) -> None:
        """Unless it is `patient`, no record waits for others."""
        self._keep, self._longest_wait = keep, _LONGEST_WAIT * patient
        # By the number of their chunk, the oldest first: since when they wait, and the records.
        self._waiting: dict[int, tuple[float, dict[int, Record]]] = {}

    def add(self, position: int, record: Record) -> None:
        """Take the record of the universe at a position of the sweep."""
        now, number = time.monotonic(), position // BLOCK_ROWS
        _, records = self._waiting.setdefault(number, (now, {}))
        records[position] = record
        if len(records) == BLOCK_ROWS:
            self._release(number)
        self.release(since=now - self._longest_wait)

    def release(self, since: float = np.inf) -> None:
        """Make blocks of all the records that wait, or of those that have since a time."""
        while self._waiting and self._waiting[oldest := next(iter(self._waiting))][0] <= since:
            self._release(oldest)

    def _release(self, number: int) -> None:
        _, records = self._waiting.pop(number)
        in_order = enumerate(sorted(records))
        for _, run in itertools.groupby(in_order, lambda x: (x[1] - x[0], records[x[1]].outline)):
            positions = [position for _, position in run]
            self._keep(block_of(positions[0], [records[position] for position in positions]))
