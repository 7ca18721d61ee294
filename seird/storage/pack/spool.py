"""The spool: the records of a run's universes in the order in which they ended.

It is only ever appended to, and each entry has a checksum. So a kill loses at most the last one.
"""

import json
import struct
from collections.abc import Iterator
from typing import IO

from seird.files.compression import fast_zlib
from seird.storage.format import Chunk
from seird.storage.pack.records import Record
from seird.storage.part_file import write_all

# Before each entry: the sizes of its JSON and of its chunks, and the checksum of both.
_PREFIX = struct.Struct("<QQI")


class Spool:
    """The records in an open file, as far as they are whole, by their universes' positions."""

    def __init__(self, file: IO[bytes], identity: str) -> None:
        """An entry counts only under the `identity` that it was added with."""
        self._file, self._salt = file, fast_zlib.crc32(identity.encode())
        self._starts: dict[int, int] = {}
        self._outlines: list[str] = []
        self._numbers: dict[str, int] = {}
        self._end, size = 0, file.seek(0, 2)
        while entry := self._whole_entry(size):
            position, outline = json.loads(entry)[:2]
            self._note(position, outline, file.tell())

    def _whole_entry(self, size: int) -> bytes | None:
        self._file.seek(self._end)
        if len(prefix := self._file.read(_PREFIX.size)) < _PREFIX.size:
            return None
        head, body, checksum = _PREFIX.unpack(prefix)
        entry = self._file.read(min(head + body, size))
        return entry[:head] if fast_zlib.crc32(entry, self._salt) == checksum else None

    def _note(self, position: int, outline: str | int, end: int) -> None:
        if isinstance(outline, str):
            self._numbers[outline] = len(self._outlines)
            self._outlines.append(outline)
        self._starts[position], self._end = self._end, end

    def __contains__(self, position: int) -> bool:
        return position in self._starts

    def __len__(self) -> int:
        return len(self._starts)

    def drop_rest(self) -> None:
        """Cut off what follows the last whole entry."""
        self._file.truncate(self._end)

    def add(self, position: int, record: Record) -> None:
        """Append a record. An outline is written out the first time, and then goes by number."""
        outline = self._numbers.get(record.outline, record.outline)
        index = [(name, offset, len(data)) for name, offset, data in record.chunks]
        head = json.dumps([position, outline, *record[1:-1], index]).encode()
        entry = b"".join([head, *(bytes(chunk.data) for chunk in record.chunks)])
        prefix = _PREFIX.pack(len(head), len(entry) - len(head), fast_zlib.crc32(entry, self._salt))
        self._file.seek(self._end)
        write_all(self._file, prefix + entry)
        self._note(position, outline, self._end + len(prefix) + len(entry))

    def records(self, with_chunks: bool = True) -> Iterator[tuple[int, Record]]:
        """Each position with its record, in the order of the sweep."""
        for position in sorted(self._starts):
            self._file.seek(self._starts[position])
            head, body, _ = _PREFIX.unpack(self._file.read(_PREFIX.size))
            entry = self._file.read(head + body * with_chunks)
            _, outline, own_attrs, rows, stamp, index = json.loads(entry[:head])
            chunks, start = [], head
            for name, offset, size in index if with_chunks else ():
                chunks.append(Chunk(name, tuple(offset), entry[start : (start := start + size)]))
            outline = outline if isinstance(outline, str) else self._outlines[outline]
            yield position, Record(outline, own_attrs, rows, tuple(stamp), chunks)
