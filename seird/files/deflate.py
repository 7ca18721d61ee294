"""zlib's format and checksum: from Intel's ISA-L, or where that has no wheel, from zlib itself."""

try:
    from isal.isal_zlib import compress, crc32, decompress

    _LOWEST_LEVEL = 0
except ImportError:
    from zlib import compress, crc32, decompress  # type: ignore[assignment]

    _LOWEST_LEVEL = 1  # Its level 0 does not compress.

__all__ = ["compress_quickly", "crc32", "decompress"]


def compress_quickly(data: memoryview, level: int) -> bytes:
    """Compress at a level from 1 to 3. ISA-L does that at ten times the speed of zlib."""
    return compress(data, level - 1 + _LOWEST_LEVEL)
