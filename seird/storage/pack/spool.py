"""The spool: the blocks of a run's universes in the order in which they ended.

It is only ever appended to, and each entry has a checksum. So a kill spoils at most the last one.
"""

import io
import json
import struct
from collections.abc import Iterator
from typing import IO

from seird.files.compression import fast_zlib
from seird.storage.format import Chunk
from seird.storage.pack.blocks import Block
from seird.storage.pack.records import Record
from seird.storage.part_file import write_all

# Before each entry: the sizes of its JSON and of its chunks, and the checksum of both.
_PREFIX = struct.Struct("<QQI")


class Spool:
    """The blocks in an open file, as far as they are whole. `in` asks for a universe's position."""

    def __init__(self, file: IO[bytes], identity: str) -> None:
        """An entry counts only under the `identity` that it was added with."""
        self._file, self._salt = file, fast_zlib.crc32(identity.encode())
        self._starts: dict[int, int] = {}  # Of each entry, by its first position.
        self._positions: set[int] = set()
        self._outlines: list[str] = []
        self._numbers: dict[str, int] = {}
        self._end, size = 0, file.seek(0, 2)
        while entry := self._whole_entry(size):
            position, outline, records, _ = json.loads(entry)
            self._note(position, len(records), outline, file.tell())

    def _whole_entry(self, size: int) -> bytes | None:
        self._file.seek(self._end)
        if len(prefix := self._file.read(_PREFIX.size)) < _PREFIX.size:
            return None
        head, body, checksum = _PREFIX.unpack(prefix)
        entry = self._file.read(min(head + body, size))
        return entry[:head] if fast_zlib.crc32(entry, self._salt) == checksum else None

    def _note(self, position: int, size: int, outline: str | int, end: int) -> None:
        if isinstance(outline, str):
            self._numbers[outline] = len(self._outlines)
            self._outlines.append(outline)
        self._starts[position], self._end = self._end, end
        self._positions.update(range(position, position + size))

    def __contains__(self, position: int) -> bool:
        return position in self._positions

    def __len__(self) -> int:
        return len(self._positions)

    def drop_rest(self) -> None:
        """Cut off what follows the last whole entry."""
        self._file.truncate(self._end)

    def add(self, block: Block) -> None:
        """Append a block. An outline is written out the first time, and then goes by number."""
        position, records, shared = block
        outline = self._numbers.get(records[0].outline, records[0].outline)
        described = [
            [own_attrs, rows, stamp, [(name, offset, len(data)) for name, offset, data in chunks]]
            for _, own_attrs, rows, stamp, chunks, _ in records
        ]
        sizes = {name: len(data) for name, data in shared.items()}
        head = json.dumps([position, outline, described, sizes]).encode()
        own = (bytes(chunk.data) for record in records for chunk in record.chunks)
        entry = b"".join([head, *own, *shared.values()])
        prefix = _PREFIX.pack(len(head), len(entry) - len(head), fast_zlib.crc32(entry, self._salt))
        self._file.seek(self._end)
        write_all(self._file, prefix + entry)
        self._note(position, len(records), outline, self._end + len(prefix) + len(entry))

    def blocks(self, with_chunks: bool = True) -> Iterator[Block]:
        """All of them, in the order of the sweep. Without chunks, these are empty."""
        for position in sorted(self._starts):
            self._file.seek(self._starts[position])
            head, body, _ = _PREFIX.unpack(self._file.read(_PREFIX.size))
            _, outline, described, sizes = json.loads(self._file.read(head))
            outline = outline if isinstance(outline, str) else self._outlines[outline]
            take, records = io.BytesIO(self._file.read(body * with_chunks)).read, []
            for own_attrs, rows, stamp, index in described:
                chunks = [Chunk(name, tuple(offset), take(size)) for name, offset, size in index]
                records.append(Record(outline, own_attrs, rows, tuple(stamp), chunks, {}))
            yield Block(position, records, {name: take(size) for name, size in sizes.items()})
