"""Draws for nearby seeds, steps, purposes and cells must have nothing to do with each other."""

import numba
import numpy as np
import pytest
from scipy import stats

from seird.kernels.random import bits, generator, stream, uniform

COUNT = 200_000
AXES = {"seed": (1, 0, 0, 0), "step": (0, 1, 0, 0), "purpose": (0, 0, 1, 0), "cell": (0, 0, 0, 1)}


@numba.njit
def along(first, stride):
    """The draws at `first + i * stride`, in (seed, step, purpose, cell), as bits and as floats."""
    words, numbers = np.empty(COUNT, np.uint64), np.empty(COUNT)
    for i in range(COUNT):
        key = stream(first[0] + i * stride[0], first[1] + i * stride[1], first[2] + i * stride[2])
        words[i] = bits(key, first[3] + i * stride[3])
        numbers[i] = uniform(key, first[3] + i * stride[3])
    return words, numbers


def assert_independent(one, other):
    pairs = np.histogram2d(one, other, bins=16, range=[(0, 1), (0, 1)])[0]
    assert stats.chisquare(pairs.ravel()).pvalue > 1e-5
    assert abs(np.corrcoef(one, other)[0, 1]) < 4.5 / np.sqrt(len(one))


def test_it_is_splitmix64():
    bits_at = numba.njit(lambda position: bits(np.uint64(1234567), position))
    outputs = [int(bits_at(position)) for position in range(3)]
    assert outputs == [6457827717110365317, 3203168211198807973, 9817491932198370423]


@pytest.mark.parametrize("axis", AXES)
def test_draws_along_an_axis_are_uniform_and_independent(axis):
    numbers = along((0, 0, 0, 0), AXES[axis])[1]
    assert 0 <= numbers.min() < numbers.max() < 1
    assert stats.kstest(numbers, "uniform").pvalue > 1e-5
    for lag in (1, 2, 119, 512):
        pairs = numbers[: COUNT // (2 * lag) * 2 * lag].reshape(-1, 2, lag)
        assert_independent(pairs[:, 0].ravel(), pairs[:, 1].ravel())


@pytest.mark.parametrize("axis", AXES)
def test_one_step_along_an_axis_flips_each_bit_half_the_time(axis):
    words, others = (along(first, (0, 0, 0, 2))[0] for first in [(0, 0, 0, 0), AXES[axis]])
    flips = np.unpackbits((words ^ others).view(np.uint8)).reshape(COUNT, 64).mean(axis=0)
    assert np.abs(flips - 0.5).max() < 4.5 * 0.5 / np.sqrt(COUNT)


def test_seed_and_step_cannot_stand_in_for_each_other():
    assert_independent(*(along(AXES[axis], AXES["cell"])[1] for axis in ("seed", "step")))


def test_generators_depend_on_seed_and_place_alone():
    first = generator(1, 2).random(COUNT)
    assert np.array_equal(first, generator(1, 2).random(COUNT))
    for other in [(2, 2), (1, 3), (2, 1), (1, 2, 0)]:
        assert_independent(first, generator(*other).random(COUNT))
