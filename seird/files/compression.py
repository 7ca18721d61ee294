"""The interface of zlib: from Intel's ISA-L, or where that has no wheel, from zlib itself."""

try:
    from isal import isal_zlib as fast_zlib

    FASTEST_LEVEL = 0
except ImportError:
    import zlib as fast_zlib  # type: ignore[no-redef]

    FASTEST_LEVEL = 1  # Its level 0 does not compress.

__all__ = ["FASTEST_LEVEL", "fast_zlib"]
