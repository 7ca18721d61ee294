"""Counter-based random numbers: a draw is a hash of where it is needed.

With no generator state, a draw is the same on any thread and after any interruption, and two
scenarios share every draw that their difference does not touch. The mixer is the finaliser of
SplitMix64 (Steele, Lea and Flood, 2014).
"""

import numpy as np

from seird.kernels.jit import rule

GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)


@rule
def mix(word: np.uint64) -> np.uint64:
    """The finaliser of SplitMix64: a bijective hash of a 64-bit word."""
    return _end_mix(_begin_mix(word))


@rule
def _begin_mix(word: np.uint64) -> np.uint64:
    return (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)


@rule
def _end_mix(word: np.uint64) -> np.uint64:
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@rule
def bits(key: np.uint64, counter: int) -> np.uint64:
    """The 64 random bits at position `counter` of the stream `key`."""
    return mix(np.uint64(key) + (np.uint64(counter) + np.uint64(1)) * GOLDEN_GAMMA)


@rule
def fill_with_bits(key: np.uint64, first: int, words: np.ndarray) -> None:
    """Fill `words` with the stream's bits from position `first` on.

    In a vectorised loop over `bits`, LLVM would multiply where adding will do.
    """
    state = np.uint64(key) + np.uint64(first) * GOLDEN_GAMMA
    for i in range(len(words)):
        state += GOLDEN_GAMMA
        words[i] = _begin_mix(state)
    for i in range(len(words)):  # Two short loops overlap better than a long one.
        words[i] = _end_mix(words[i])


@rule
def gather_bits(
    key: np.uint64, first: int, stride: int, indices: np.ndarray, words: np.ndarray
) -> None:
    """Fill `words` with the stream's bits at `first + stride * index`, for indices of 32 bits."""
    state = np.uint64(key) + np.uint64(first + 1) * GOLDEN_GAMMA
    step = np.uint64(stride) * GOLDEN_GAMMA
    for i in range(len(indices)):
        words[i] = _begin_mix(state + np.uint32(indices[i]) * step)
    for i in range(len(indices)):
        words[i] = _end_mix(words[i])


@rule
def stream(seed: int, step: int, purpose: int) -> np.uint64:
    """The key of the stream for one kind of decision in one step."""
    return bits(bits(bits(np.uint64(0), seed), step), purpose)


@rule
def uniform(key: np.uint64, counter: int) -> float:
    """The uniform number in [0, 1) at position `counter` of the stream `key`."""
    return float(np.int64(bits(key, counter) >> np.uint64(11))) * 2.0**-53


def generator(seed: int, *place: int) -> np.random.Generator:
    """A numpy generator that depends on the seed and `place` alone, for draws outside kernels."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=place))
