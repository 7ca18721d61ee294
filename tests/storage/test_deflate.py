"""Large frames in a flat code, against the decoders of zlib and ISA-L."""

import zlib

import numpy as np
import pytest

from seird.files.compression import FASTEST_LEVEL, fast_zlib
from seird.storage.frames import decode, encode

SHAPE = 1, 371, 359  # No whole number of words.


def scattered(low, high, share, dtype):
    rng = np.random.default_rng(0)
    return (rng.integers(low, high + 1, SHAPE) * (rng.random(SHAPE) < share)).astype(dtype)


def shuffled(frame):
    return frame.reshape(-1, 1).view(np.uint8).T.tobytes()


@pytest.mark.parametrize("level", [1, 3])
@pytest.mark.parametrize("share", [0, 1e-4, 0.2, 0.45, 1])
@pytest.mark.parametrize(
    ("low", "high", "dtype"),
    [
        (1, 1, bool),
        (1, 7, np.int8),
        (1, 8, np.int8),
        (255, 255, np.uint8),
        (252, 255, np.uint8),
        (-3, 3, np.int16),
        (1, 300, ">i2"),
        (1, 70_000, np.int32),
        (2**62, 2**62 + 5, np.int64),
    ],
)
def test_any_frame_comes_back(low, high, dtype, share, level):
    frame = scattered(low, high, share, dtype)
    frame.flat[-1] = high * bool(share)
    data = encode(frame, level)
    assert zlib.decompress(data) == shuffled(frame)
    assert np.array_equal(decode(data, frame.dtype, SHAPE, level), frame)


def test_scattered_agents_take_a_bit_for_each_cell_and_three_more_for_each_agent():
    frame = scattered(1, 7, 0.3, np.int8)
    expected = (frame.size + 3 * np.count_nonzero(frame)) / 8
    assert expected < len(encode(frame, 3)) < expected + 200


@pytest.mark.parametrize(
    "frame",
    [
        np.tile(scattered(1, 7, 0.3, np.int8)[:, :1], (1, SHAPE[1], 1)),
        scattered(1, 7, 0.3, np.int8) * (np.arange(SHAPE[1]) < 15)[:, np.newaxis],
        scattered(1, 7, 0.01, np.int8),
    ],
    ids=["stripes", "a crowd at one end", "few"],
)
def test_frames_with_repeats_are_as_small_as_isal_makes_them(frame):
    assert len(encode(frame, 3)) < len(fast_zlib.compress(shuffled(frame), FASTEST_LEVEL + 2)) + 50
