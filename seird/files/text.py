"""The text of a file, whatever its encoding and line ends, and whether or not it is gzipped."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from seird.errors import ConfigError, notice

MAX_BYTES = 2**30
_BLOCK = 2**22
_GZIP = b"\x1f\x8b"

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive. Save it as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "an Office document. Save it as CSV or plain text",
    b"{\\rtf": "rich text. Save it as plain text",
    b"\x89HDF": "an HDF5 file, where a text file is needed",
    b"\xfd7zXZ": "packed with xz. Unpack it, or pack it with gzip",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard. Unpack it, or pack it with gzip",
    b"%PDF-": "a PDF document, where a text file is needed",
    b"BZh91AY": "packed with bzip2. Unpack it, or pack it with gzip",
}


def read_text(path: str | Path, max_bytes: int = MAX_BYTES) -> str:
    """The text, with `\\n` for line ends. A file that unpacks beyond `max_bytes` is refused."""
    return as_utf8(read_bytes(path, max_bytes), path).decode("utf-8")


def as_utf8(
    content: bytes, path: str | Path, encoding: str | None = None, *, has_option: bool = False
) -> bytes:
    """The same text as UTF-8, which spares a large table a copy.

    `has_option` says whether the user could have named the encoding.
    """
    for start, what in _NOT_TEXT.items():
        if content.startswith(start):
            raise ConfigError(f"{path} is {what}")
    if content.startswith((b"ustar\0", b"ustar  \0"), 257):
        raise ConfigError(f"{path} is a tar archive. Unpack it")
    if encoding or b"\0" in content or not content.isascii():
        remedy = "save the whole file as UTF-8"
        if has_option:
            remedy += ", or name its `encoding`"
        text = _decode_as(encoding, content, path) if encoding else _decode(content, path, remedy)
        content = text.replace("\ufeff", "").encode("utf-8")
    if b"\r" in content:
        # The first of these is what a second conversion to Windows line ends leaves.
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.removesuffix(b"\x1a")  # The end-of-file mark of DOS tools.


def read_bytes(path: str | Path, max_bytes: int = MAX_BYTES) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    blocks, size = [], 0
    try:
        with Path(path).open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
            step = min(max_bytes, Path(path).stat().st_size) + _BLOCK  # One block needs no copy.
            while size <= max_bytes and (block := stream.read(step if not size else _BLOCK)):
                blocks.append(block)
                size += len(block)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise ConfigError(f"{path} is a damaged or incomplete gzip file. Copy it again") from None
    except FileNotFoundError:
        raise ConfigError(f"there is no file {path}") from None
    except IsADirectoryError:
        raise ConfigError(f"cannot read {path}, which is a folder. Name a file") from None
    except (OSError, ValueError) as error:
        raise ConfigError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if size > max_bytes:
        raise ConfigError(f"{path} holds more than {max_bytes:,} bytes, the limit for such a file")
    return b"".join(blocks)


def _decode_as(encoding: str, content: bytes, path: str | Path) -> str:
    try:
        text = content.decode(encoding)
        text.encode("utf-8")
    except UnicodeError as error:
        line = _last_line(content[: getattr(error, "start", 0)].decode("latin-1"))
        raise ConfigError(
            f"{path}, line {line}: this is not {encoding}. Correct `encoding`, or remove it"
        ) from None
    evident = _marked_encoding(content) or _wide_encoding(content)
    if not evident and not content.isascii() and _is_utf8(content):
        evident = "utf-8"
    if evident and text.lstrip("\ufeff") != content.decode(evident, "replace").lstrip("\ufeff"):
        problem = f"{path} looks like {evident.upper()}, not {encoding}. Remove `encoding`"
        if evident != "utf-8" or content.startswith(codecs.BOM_UTF8):
            raise ConfigError(problem)
        notice(f"{problem} if its names come out wrong")
    if "\0" in text:
        raise ConfigError(f"{path} is not a text file. Save it as plain text, in UTF-8")
    return text


def _is_utf8(content: bytes) -> bool:
    return len(content.decode("utf-8", errors="ignore").encode("utf-8")) == len(content)


def _marked_encoding(content: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)


def _decode(content: bytes, path: str | Path, remedy: str) -> str:
    known = _marked_encoding(content) or _wide_encoding(content)
    encoding = known or _narrow_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = _last_line(content[: error.start].decode(encoding))
        raise ConfigError(
            f"{path}, line {line}: the text is damaged here, or its encoding is mixed or unknown, "
            f"so {remedy}"
        ) from None
    if "\0" in text:
        raise ConfigError(f"{path} is not a text file. Save it as plain text, in UTF-8")
    if encoding == "cp1252":
        _check_western(text, path, remedy)
    return text


def _check_western(text: str, path: str | Path, remedy: str) -> None:
    """Any other code page decodes as Windows-1252 too, but to long runs of accented letters."""
    foreign = re.search(r"[^\0-\x7f\xa0]{4}", text)
    example = foreign or re.search(r"[^\0-\x7f]", text)
    assert example
    start = example.start()
    place = f"{path}, line {_last_line(text[:start])}"
    if foreign:
        raise ConfigError(f"{place}: this is neither UTF-8 nor Windows-1252, so {remedy}")
    if word := re.search(r"\w*[^\0-\x7f\xa0]\w*", text[max(0, start - 20) : start + 20]):
        notice(f"{place}: read as Windows-1252. If `{word[0]}` is wrong, {remedy}")


def _last_line(text: str) -> int:
    return len(re.findall("\r\n?|\n", text)) + 1


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by where the zero bytes of Latin characters fall."""
    head = content[:4096]
    zeros = [head[start::4].count(0) for start in range(4)]
    if not any(zeros):
        return None
    characters = len(head) // 4
    if zeros[3] == characters and zeros[2] > characters / 2 >= zeros[0]:
        return "utf-32-le"
    if zeros[0] == characters and zeros[1] > characters / 2 >= zeros[3]:
        return "utf-32-be"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if max(even, odd) > max(4 * min(even, odd), len(head) // 16):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _narrow_encoding(content: bytes) -> str:
    """Windows-1252 only if nothing looks like UTF-8: a file that mixes them must not pass."""
    if _is_utf8(content):
        return "utf-8"
    readable = content.decode("utf-8", errors="ignore")
    # A capital with an accent before a dash or a quote is valid UTF-8 by chance; these are not.
    return "utf-8" if re.search("[\xa0-\u017f\u0370-\u04ff\u2010-\u20ac]", readable) else "cp1252"
