"""Passes over all people, in batches that fit the fastest cache.

A pass draws a word for each person, marks some of them in a loop that vectorises, and lists those.
"""

from typing import NamedTuple

import numpy as np

from seird.kernels.jit import rule
from seird.kernels.word_rules import words_for
from seird.kernels.words import LANES, lanes_with, trailing_zeros

BATCH = 1024


class Batch(NamedTuple):
    """Scratch, with an entry for each person of a batch."""

    draws: np.ndarray
    choices: np.ndarray
    marks: np.ndarray


def empty_batch() -> Batch:
    """Allocate the scratch."""
    return Batch(*(np.empty(BATCH, dtype) for dtype in (np.uint64, np.uint16, np.uint8)))


@rule
def list_marked(batch: Batch, first: int, size: int, people: np.ndarray) -> int:
    """Put the marked people of the batch that begins at `first` into `people`. Say how many."""
    for i in range(size, words_for(size) * LANES):
        batch.marks[i] = 0
    count = np.uint64(0)
    for start in range(0, size, LANES):
        marked = lanes_with(batch.marks, start, 0xFF)
        while marked:
            people[count] = first + start + trailing_zeros(marked)
            count, marked = count + np.uint64(1), marked & marked - np.uint64(1)
    return int(np.int64(count))
