"""Compressing a large frame into a zlib stream (RFC 1950 and 1951), one plane of bytes at a time.

A field of agents is mostly 0, with other values scattered at random. A search for repeats finds
little there, and mispredicts at every turn. So such a plane gets a *flat code*: the bit 0 for 0,
and for any other value a 1 and a fixed number of bits. Only those values then take any work.
"""

import functools
from typing import NamedTuple

import numpy as np

from seird.files.compression import fast_zlib
from seird.kernels.jit import kernel, rule
from seird.kernels.words import LANES, lanes_with, trailing_zeros

_ZLIB_HEADER, _LAST_BLOCK, _EMPTY_BLOCK_LENGTHS = b"\x78\x01", b"\x03\x00", b"\x00\x00\xff\xff"
_END_OF_BLOCK = 256
_SAMPLES, _SAMPLE_BYTES = 4, 4096
_TOLERANCE = 1.15  # The flat code may be this much longer than what the samples promise.


class _FlatCode(NamedTuple):
    """A Huffman code in which all symbols but 0 have one length. Bits begin at the low end."""

    extra_bits: int
    words: np.ndarray  # By symbol.
    header: np.ndarray  # Of a block with this code, in words of 32 bits.
    header_bits: int


def compress_planes(words: np.ndarray, level: int) -> bytes:
    """Unsigned numbers as HDF5's shuffle and gzip filters would store them, at a level of ISA-L."""
    used = (int(words.max()).bit_length() + 7) // 8
    parts, checksum = [_ZLIB_HEADER], 1
    for byte in range(words.itemsize):
        if byte < used:
            plane = (words >> 8 * byte if byte else words).astype(np.uint8, copy=False)
            blocks = _flat_blocks(plane, level) or _searched_blocks(plane, level)
        else:
            plane, blocks = _zeros(len(words), level)
        parts.append(blocks)
        checksum = fast_zlib.adler32(plane.data, checksum)
    return b"".join([*parts, _LAST_BLOCK, checksum.to_bytes(4, "big")])


def _searched_blocks(plane: np.ndarray, level: int) -> bytes:
    """Blocks from ISA-L, which end on a byte's border so that others can follow."""
    compressor = fast_zlib.compressobj(level, wbits=-fast_zlib.MAX_WBITS)
    return compressor.compress(plane.data) + compressor.flush(fast_zlib.Z_FULL_FLUSH)


@functools.lru_cache(2)
def _zeros(length: int, level: int) -> tuple[np.ndarray, bytes]:
    plane = np.zeros(length, np.uint8)
    return plane, _searched_blocks(plane, level)


def _flat_blocks(plane: np.ndarray, level: int) -> bytes | None:
    """Such blocks in a flat code, unless ISA-L does better on samples of the plane."""
    count, lowest, highest = _survey(plane)
    if not 0 < count <= len(plane) // 2:
        return None
    code = _flat_code(lowest, (highest - lowest + 1).bit_length())
    bits = code.header_bits + len(plane) + code.extra_bits * count
    samples = plane[: len(plane) // _SAMPLES * _SAMPLES].reshape(_SAMPLES, -1)[:, :_SAMPLE_BYTES]
    promised = len(fast_zlib.compress(samples.tobytes(), level)) / samples.size * len(plane)
    if bits / 8 > _TOLERANCE * promised:
        return None
    bits += 1 + code.extra_bits + 3  # The block's end, and the header of an empty one.
    out = np.zeros(bits // 32 + 1, np.uint64)
    out[: len(code.header)] = code.header
    packed = np.empty(len(out), "<u4")
    _write_code(plane, code.words, code.extra_bits, code.header_bits, out, packed)
    return b"".join([packed.view(np.uint8)[: (bits + 7) // 8].data, _EMPTY_BLOCK_LENGTHS])


@functools.lru_cache(256)
def _flat_code(lowest: int, extra_bits: int) -> _FlatCode:
    """The code for 0, the block's end, and as many values from `lowest` on as fill it."""
    values = 2**extra_bits - 1
    first = min(lowest, _END_OF_BLOCK - values)
    words, lengths = np.zeros(_END_OF_BLOCK + 1, np.uint64), [1] + [0] * (_END_OF_BLOCK + 1)
    for rank, symbol in enumerate([*range(first, first + values), _END_OF_BLOCK]):
        words[symbol] = int(f"1{rank:0{extra_bits}b}"[::-1], 2)
        lengths[symbol] = 1 + extra_bits
    # Not the last block, own codes, 257 symbols, 1 distance, and 19 lengths in the code of lengths.
    header = "0" + "01" + "00000" + "00000" + "1111"
    header += "000" * 3 + "001" * 16  # That code has no repeats, and four bits for each length.
    header += "".join(f"{length:04b}" for length in lengths)
    in_words = [int(header[at : at + 32][::-1], 2) for at in range(0, len(header), 32)]
    return _FlatCode(extra_bits, words, np.array(in_words, np.uint64), len(header))


@kernel
def _survey(plane: np.ndarray) -> tuple[int, int, int]:
    """How many bytes are not 0, and the lowest and highest of those."""
    count, below_lowest, highest = np.uint32(0), np.uint8(255), np.uint8(0)
    for i in range(len(plane)):
        below_lowest, highest = min(below_lowest, np.uint8(plane[i] - 1)), max(highest, plane[i])
    for i in range(len(plane)):
        count = np.uint32(count + (plane[i] != 0))
    return int(count), int(below_lowest) + 1, int(highest)


@kernel
def _write_code(
    plane: np.ndarray,
    words: np.ndarray,
    extra: int,
    start: int,
    out: np.ndarray,
    packed: np.ndarray,
) -> None:
    """Write a plane's code and its end from the bit `start` on, into `packed`.

    Each word of `out` stands for 32 bits, and has room for what runs over into the next.
    """
    whole = len(plane) // LANES * LANES
    for first in range(0, whole, LANES):
        others = lanes_with(plane, first, 0xFF)
        while others:
            at = first + trailing_zeros(others)
            _put(out, start + at, words[plane[np.uint64(at)]])
            start, others = start + extra, others & others - np.uint64(1)
    for at in range(whole, len(plane)):
        _put(out, start + at, words[plane[at]])
        start += extra * (plane[at] != 0)
    _put(out, start + len(plane), words[_END_OF_BLOCK])
    packed[0] = np.uint32(out[0])
    for i in range(len(out) - 1):
        packed[i + 1] = np.uint32(out[i + 1] | out[i] >> np.uint64(32))


@rule
def _put(out: np.ndarray, position: int, word: np.uint64) -> None:
    out[np.uint64(position >> 5)] |= word << np.uint64(position & 31)
