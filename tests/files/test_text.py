import gzip
import warnings

import pytest

from seird import ConfigError, Notice
from seird.files.text import read_text

TEXT = "name: Köln\nnote: 5 € – ß\n"
WIDE = ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "a fïle.txt"
        path.write_bytes(content)
        return read_text(path, **options)

    return read


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", *WIDE])
def test_any_encoding_and_line_end_gives_the_same(read, encoding, line_end, pack):
    with warnings.catch_warnings(action="error"):
        assert read(pack(TEXT.replace("\n", line_end).encode(encoding))) == TEXT


def test_windows_1252_is_a_guess_and_says_so(read):
    with pytest.warns(Notice, match="line 1: read as Windows-1252. If `Köln` is wrong"):
        assert read(TEXT.encode("cp1252")) == TEXT


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a\nМосква".encode("cp1251"), "line 2: this is neither UTF-8 nor Windows-1252"),
        ("Köln\n".encode() + "Köln".encode("cp1252"), "line 2: .* mixed"),
        (TEXT.encode("utf-16")[:-1], "line 2: the text is damaged"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-9], "damaged or incomplete gzip"),
        (b"PK\x03\x04...", "workbook .* Save it as CSV"),
        (bytes(range(128)), "not a text file"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause(read, content, message):
    with pytest.raises(ConfigError, match=f"a fïle.txt.*{message}"):
        read(content)


def test_the_limit_is_on_the_unpacked_size(read):
    packed = gzip.compress(b"a" * 100_000, mtime=0)
    assert len(read(packed, max_bytes=100_000)) == 100_000
    with pytest.raises(ConfigError, match="more than 99,999 bytes"):
        read(packed, max_bytes=99_999)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(ConfigError, match="there is no file"):
        read_text(tmp_path / "none")
    with pytest.raises(ConfigError, match="cannot read"):
        read_text(tmp_path)
