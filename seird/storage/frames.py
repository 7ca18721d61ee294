"""Frames on their way to disk: gathered into chunks, then compressed beside the stepping."""

import functools
import zlib
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from seird.files.caching import RECENT_SCENARIOS, cached_by_identity
from seird.files.compression import FASTEST_LEVEL, fast_zlib
from seird.storage.format import SMALL_BYTES, Chunk, Header

_MAX_BYTES_IN_FLIGHT = 2**25
_BATCH_BYTES = 2**20  # Waking a thread takes longer than compressing one small chunk.
_HIGHEST_FAST_LEVEL = 3
_TINY_BYTES = 2**13  # So small a chunk is compressed only if it comes into a file.
_LARGE_FRAME = 2**17  # Values.
_FEW = 4096  # With more narrow values than this, shifts are quicker than a transposed copy.


def _shuffled(block: np.ndarray) -> np.ndarray:
    """HDF5's shuffle filter: all first bytes, then all second bytes, and so on."""
    width = block.dtype.itemsize
    if width not in (1, 2, 4) or block.size < _FEW:
        return np.ascontiguousarray(block.reshape(-1).view(np.uint8).reshape(-1, width).T)
    words = block.reshape(-1).view(f"u{width}")
    if width == 1:
        return words
    planes = np.empty((width, words.size), np.uint8)
    for byte, plane in enumerate(planes):
        np.copyto(plane, words >> (8 * byte) if byte else words, casting="unsafe")
    return planes


def _is_large_frame(block: np.ndarray) -> bool:
    """Whether a chunk is one large frame of whole numbers. Several frames may repeat each other."""
    return block.size >= _LARGE_FRAME and len(block) == 1 and block.dtype.kind in "biu"


def _encoder(block: np.ndarray, level: int) -> Callable[[], bytes]:
    """A call that encodes a block, and seldom asks for Python's lock on its way."""
    if level == 0:
        return block.tobytes
    fast_level = FASTEST_LEVEL + level - 1
    if level <= _HIGHEST_FAST_LEVEL and _is_large_frame(block):
        from seird.storage.deflate import compress_planes  # It needs kernels.

        words = np.ascontiguousarray(block).reshape(-1).view(f"<u{block.itemsize}")
        return functools.partial(compress_planes, words, fast_level)
    if level <= _HIGHEST_FAST_LEVEL:  # The same format as zlib's, at ten times its speed.
        return functools.partial(fast_zlib.compress, _shuffled(block).data, fast_level)
    return functools.partial(zlib.compress, _shuffled(block).data, level)


def encode(block: np.ndarray, level: int) -> bytes:
    """A chunk's bytes as HDF5's shuffle and gzip filters make them. Level 0 applies neither."""
    return _encoder(block, level)()


def encoded(chunk: Chunk, level: int) -> Chunk:
    """The chunk with its bytes, if it is still an array."""
    name, offset, data = chunk
    return chunk if isinstance(data, bytes) else Chunk(name, offset, encode(data, level))


def decode(
    data: bytes | np.ndarray, dtype: np.dtype, shape: tuple[int, ...], level: int
) -> np.ndarray:
    """The array of a chunk: the inverse of `encode`. An array is returned as it is."""
    if isinstance(data, np.ndarray):
        return data
    if level:
        data = (
            np.frombuffer(fast_zlib.decompress(data), np.uint8)
            .reshape(dtype.itemsize, -1)
            .T.tobytes()
        )
    return np.frombuffer(data, dtype).reshape(shape)


class _Cut(NamedTuple):
    """How a dataset of frames is cut into chunks."""

    shape: tuple[int, ...]  # A chunk's.
    dtype: np.dtype
    length: int  # In frames.
    banded: bool  # A chunk is only a part of a frame.


@cached_by_identity(RECENT_SCENARIOS)
def _cuts_of(header: Header) -> dict[str, _Cut]:
    """Those of the datasets that take frames, and are not empty."""
    cuts = {}
    for name, variable in header.variables.items():
        if variable.values is None and all(whole := header.shape(name)):
            shape = header.chunk_shape(name)
            cuts[name] = _Cut(shape, variable.dtype, whole[0], shape[1:] != whole[1:])
    return cuts


class _Gatherer:
    """Cuts one dataset's frames into chunks."""

    def __init__(self, name: str, cut: _Cut, emit: Callable[..., None]) -> None:
        self.name, self.emit = name, emit
        self.shape, self.dtype, self.length, self.banded = cut
        self._block: np.ndarray | None = None

    @property
    def block(self) -> np.ndarray:
        """The chunk that is being filled."""
        if self._block is None:
            self._block = np.zeros((0,) if self.banded else self.shape, self.dtype)
        return self._block

    def add(self, index: int, frames: np.ndarray) -> None:
        if frames.shape == self.shape and not index % self.shape[0]:
            self.emit(self.name, (index,), frames.astype(self.dtype, order="C"))
            return
        end = index + len(frames)
        while index < end:
            row = index % self.shape[0]
            taken, frames = frames[: self.shape[0] - row], frames[self.shape[0] - row :]
            if self.banded:
                self._add_bands(index, taken[0])
            else:
                self.block[row : row + len(taken)] = taken
                if row + len(taken) == self.shape[0] or index + len(taken) == self.length:
                    self.emit(self.name, (index - row,), self.block)
                    self._block = None
            index += len(taken)

    def _add_bands(self, index: int, frame: np.ndarray) -> None:
        for start in range(0, len(frame), self.shape[1]):
            band, block = frame[start : start + self.shape[1]], np.zeros(self.shape, self.dtype)
            block[0, : len(band)] = band
            self.emit(self.name, (index, start), block)


class FrameStream:
    """Takes frames in order, and hands their chunks to `write`, in order too."""

    def __init__(
        self, header: Header, write: Callable[[Chunk], None], threads: int, for_pack: bool = False
    ) -> None:
        """Chunks that the pack will join with others stay arrays."""
        self._largest_array = SMALL_BYTES if for_pack else _TINY_BYTES
        self._write, self._level = write, header.compression
        cuts = _cuts_of(header).items()
        self._gatherers = {name: _Gatherer(name, cut, self._emit) for name, cut in cuts}
        self._compressors = ThreadPoolExecutor(threads) if threads > 1 else None
        self._batch: list[tuple[str, tuple[int, ...], Callable[[], bytes]]] = []
        self._batch_bytes = 0
        self._in_flight: deque[Future[list[Chunk]]] = deque()

    def add(self, name: str, index: int, frames: np.ndarray) -> None:
        """Add frames of one dataset, along the first axis, from output number `index` on."""
        if gatherer := self._gatherers.get(name):  # An empty dataset has none.
            gatherer.add(index, frames)

    def _emit(self, name: str, start: tuple[int, ...], block: np.ndarray) -> None:
        offset = start + (0,) * (block.ndim - len(start))
        if block.nbytes <= self._largest_array and not (self._batch or self._in_flight):
            self._write(Chunk(name, offset, block))
            return
        if not self._compressors:
            self._write(Chunk(name, offset, encode(block, self._level)))
            return
        self._batch.append((name, offset, _encoder(block, self._level)))
        self._batch_bytes += block.nbytes
        if self._batch_bytes >= _BATCH_BYTES:
            self.wait(leaving=_MAX_BYTES_IN_FLIGHT // self._batch_bytes)

    def wait(self, leaving: int = 0) -> None:
        """Send off the batch, and write compressed chunks until at most `leaving` batches remain.

        A thread for the writing would only fight this one for Python's lock.
        """
        batch, in_flight = self._batch, self._in_flight
        if batch and self._compressors:
            self._batch, self._batch_bytes = [], 0
            chunks = (Chunk(name, offset, encoder()) for name, offset, encoder in batch)
            in_flight.append(self._compressors.submit(lambda: list(chunks)))
        while len(in_flight) > leaving or (in_flight and in_flight[0].done()):
            for chunk in in_flight.popleft().result():
                self._write(chunk)

    def close(self) -> None:
        """Stop the compressing threads. Chunks that are not written yet are lost."""
        self._gatherers = {}  # They refer to this, and all would wait for the garbage collector.
        if self._compressors:
            self._compressors.shutdown(cancel_futures=True)

    def save(self) -> dict[str, np.ndarray]:
        """Write all finished chunks, and return the frames that no chunk holds yet."""
        self.wait()
        return {name: gatherer.block for name, gatherer in self._gatherers.items()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Take back the frames that `save` returned."""
        for name, gatherer in self._gatherers.items():
            gatherer.block[:] = state[name]
