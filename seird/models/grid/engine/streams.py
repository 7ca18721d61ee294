"""The counter-based random numbers of one phase of a step.

Each is a hash (SplitMix64) of seed, time, phase, cell and purpose, so any thread can compute any of
them, and again.
"""

from typing import NamedTuple

import numpy as np

from seird.kernels.hints import int64
from seird.kernels.jit import rule
from seird.kernels.random import bits, fill_with_bits, gather_bits, stream, uniform

UPDATE, RANDOM_MOVEMENT, FLIGHT = range(3)
TICK_BITS = 16
TICKS_PER_STEP = 1 << TICK_BITS
Key = tuple[int, int, int]  # The seed, the time and one of those phases.


class Streams(NamedTuple):
    """The keys of a phase's four independent random streams."""

    leading: np.uint64  # For the first 8 bits of `draw`.
    trailing: np.uint64  # For its other 45.
    priority: np.uint64
    details: np.uint64  # For `further_draw`.


@rule
def streams_for(key: Key) -> Streams:
    """The streams for one seed, time and phase."""
    phase = stream(key[0], key[1], key[2])
    return Streams(bits(phase, 0), bits(phase, 1), bits(phase, 2), bits(phase, 3))


@rule
def draw(streams: Streams, cell: np.uint32) -> float:
    """The uniform number in [0, 1) that decides what a cell does, to 53 bits."""
    word = bits(streams.leading, int64(cell) >> 3)
    leading = (word >> np.uint64(8 * (cell & 7))) & np.uint64(0xFF)
    trailing = bits(streams.trailing, int64(cell)) >> np.uint64(19)
    return np.int64((leading << np.uint64(45)) | trailing) * 2.0**-53


@rule
def draw_leading_bytes(streams: Streams, start: int, stop: int, words: np.ndarray) -> int:
    """Fill `words` with the first 8 bits of `draw` for a chunk, at one hash for eight cells.

    They show that most cells do nothing, so that only the few others need the whole number. The
    result says at which byte of the words the chunk begins.
    """
    first = start >> 3
    fill_with_bits(streams.leading, first, words[: ((stop + 7) >> 3) - first])
    return start & 7


@rule
def priority(streams: Streams, cell: np.uint32) -> np.uint64:
    """A cell's place in the random order of turns, lowest first.

    The hash is a bijection, so there are no ties.
    """
    return bits(streams.priority, int64(cell))


@rule
def draw_priorities(streams: Streams, cells: np.ndarray, words: np.ndarray) -> None:
    """Fill `words` with the `priority` of each cell."""
    gather_bits(streams.priority, 0, 1, cells, words)


@rule
def ticks_left(streams: Streams, cell: np.uint32) -> int:
    """How much of the phase is still to come at a cell's turn, out of `TICKS_PER_STEP`."""
    return int64(~priority(streams, cell) >> np.uint64(64 - TICK_BITS))


@rule
def further_draw(streams: Streams, cell: np.uint32, purpose: int) -> float:
    """Another uniform number in [0, 1) for a cell: one for each purpose below 2**32."""
    return uniform(streams.details, (int64(cell) << 32) + purpose)


@rule
def further_choice(streams: Streams, cell: np.uint32, purpose: int, options: int) -> int:
    """Pick one of up to 2**10 options by `further_draw`, in integer arithmetic for speed."""
    return choice_by(bits(streams.details, (int64(cell) << 32) + purpose), options)


@rule
def draw_further_words(
    streams: Streams, cells: np.ndarray, purpose: int, words: np.ndarray
) -> None:
    """Fill `words` with the bits behind each cell's `further_choice`."""
    gather_bits(streams.details, purpose, 1 << 32, cells, words)


@rule
def choice_by(word: np.uint64, options: int) -> int:
    """The option that a random word picks."""
    return int64((word >> np.uint64(11)) * np.uint64(np.uint32(options)) >> np.uint64(53))
