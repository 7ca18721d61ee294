"""How a file writes its table: the delimiter, the comments, the spelling of the header."""

import io
import itertools
import re
from collections.abc import Collection

from seird.errors import ConfigError, notice
from seird.files.document import Document
from seird.files.names import fold
from seird.files.rows import BLANKS, NO_DELIMITER, Rows

HEAD_ROWS = 30  # A header stands within these.
_SAMPLE_LINES = 200
_DELIMITERS = ("\t", ";", ",", "|")  # A comma may well be a decimal mark, so it comes late.
_DECLARATION = re.compile(rb'\A"?sep=([\t;,|])"?[\t;,| ]*(?=\n)', re.IGNORECASE)
_NO_TABLES = {
    rb"(?i)\s*<(!doctype html|html)": "a web page. Download the raw file that it shows",
    rb"\s*<(\?xml|gexf|graphml)": "XML, where a table is needed. Export it as CSV",
    rb'\s*(\[\s*)?\{\s*"[^"]*"\s*:': "JSON, where a table is needed. Export it as CSV",
    rb"version \S+git-lfs": "only Git LFS's pointer to the data. Download the file itself",
}


def count_known(cells: list[str], known: Collection[str]) -> int:
    """How many of the folded names `known` are among the cells."""
    return len({fold(cell) for cell in cells}.intersection(known))


def read_rows(document: Document, known: Collection[str] = (), enough: int = 1) -> tuple[Rows, str]:
    """A file's rows and its delimiter. A line with `enough` of the `known` names is a header."""
    _refuse_other_formats(document)
    text, delimiter = _find_delimiter(document, known, enough)
    key = len(text), delimiter  # The length tells whether the header was a comment.
    if key not in document.parsed:
        document.parsed[key] = split_rows(document, text, delimiter)
    _mention_rows_in_comments(document, text, document.parsed[key], delimiter)
    return document.parsed[key], delimiter


def peek(document: Document, count: int, delimiter: str = "") -> tuple[list[list[str]], str]:
    """The first rows and their delimiter, without reading the rest, and without complaint."""
    delimiter = delimiter or _find_delimiter(document, (), 1)[1]
    rows = Rows.split(sample_of(undeclared(document.text), 2 * count), delimiter)
    return rows.without_empty_columns().head(count), delimiter


def undeclared(text: bytes) -> bytes:
    """The text without a first line such as `sep=;`."""
    return text[declared.end() :] if (declared := _DECLARATION.match(text)) else text


def _refuse_other_formats(document: Document) -> None:
    for sign, what in _NO_TABLES.items():
        if re.match(sign, document.text):
            raise ConfigError(f"{document} is {what}")


def _find_delimiter(document: Document, known: Collection[str], enough: int) -> tuple[bytes, str]:
    """Also the text, without the marks that declare the delimiter or hide the header."""
    text = document.text
    if document.sheet is not None:
        return text, "\t"
    if declared := _DECLARATION.match(text):
        text, delimiters = undeclared(text), [declared[1].decode()]
    else:
        delimiters = [*_DELIMITERS, BLANKS]
    if delimiter := _delimiter_of_header(text, delimiters, known, enough):
        return text, delimiter
    text = _uncomment_header(text, delimiters, known, enough)
    return text, _delimiter_of_header(text, delimiters, known, enough) or (
        delimiters[0] if declared else _delimiter_of_body(sample_of(text))
    )


def split_rows(document: Document, text: bytes, delimiter: str) -> Rows:
    """The rows of a text, or an error for an unclosed quote or for no rows at all."""
    rows = Rows.split(text, delimiter)
    if rows.bad_quote:
        raise ConfigError(
            f"{document.place(rows.bad_quote)}: a cell starts with a quote but does not end with "
            'one. Close it, and write a quote within a quoted cell twice: `"the ""Old"" Town"`'
        )
    if not len(rows):
        raise ConfigError(f"{document} holds no rows")
    return rows.without_empty_columns()


def sample_of(text: bytes, size: int = _SAMPLE_LINES) -> bytes:
    """The first lines that are neither empty nor comments."""
    lines = (line for line in io.BytesIO(text) if line.strip()[:1] not in b"#%")
    return b"".join(itertools.islice(lines, size))


def _delimiter_of_header(
    text: bytes, delimiters: list[str], known: Collection[str], enough: int
) -> str | None:
    """The delimiter that brings out the most known names, in the widest row."""
    if not known:
        return None
    sample = sample_of(text, HEAD_ROWS)

    def merit(delimiter: str) -> tuple[int, int]:
        head = Rows.split(sample, delimiter).head(HEAD_ROWS)
        return max(((count_known(row, known), len(row)) for row in head), default=(0, 0))

    merits = {delimiter: merit(delimiter) for delimiter in delimiters}
    usual = _delimiter_of_body(sample)
    # The words of a title may be known names too, so blanks must split the body to count.
    if BLANKS in merits and usual != BLANKS:
        del merits[BLANKS]
    best = max(merits, key=lambda delimiter: (merits[delimiter], delimiter == usual))
    found, width = merits[best]
    if found < enough:
        return None
    return best if width > 1 or usual in (";", "\t") or b",\n" in sample else NO_DELIMITER


def _delimiter_of_body(sample: bytes) -> str:
    """The first delimiter that splits at least half of the rows."""
    sample = re.sub(rb"[ \t]*([,;|])[ \t]*(?=\D)|([,;|])[ \t]+", rb"\1\2_", sample)
    sample = re.sub(rb"\{'.*", b"{}", sample)
    by_blanks = Rows.split(sample, BLANKS).widths
    blanks_fit = len(set(by_blanks)) == 1 and by_blanks[0] > 1
    for delimiter in _DELIMITERS:
        rows = Rows.split(sample, delimiter)
        if len(rows) <= rows.bad_quote // 2 or not len(rows) or (rows.widths > 1).mean() < 0.5:
            continue
        aligned_with_tabs = delimiter == "\t" and len(set(rows.widths)) > 1
        decimal_commas = delimiter == "," and not re.search(rb"\D,|,\D|:\d+,|,\d+[-/:]", sample)
        return BLANKS if blanks_fit and (aligned_with_tabs or decimal_commas) else delimiter
    return BLANKS


def _uncomment_header(
    text: bytes, delimiters: list[str], known: Collection[str], enough: int
) -> bytes:
    """numpy and others write the header as the last comment above the data."""
    opening = re.match(rb"(?:[ \t]*(?:[#%].*)?\n){0,200}[ \t]*([#%]+)(.*\n)\s*(?=[^#%\s])", text)
    if not known or not opening:
        return text
    body = sample_of(text)
    for delimiter in delimiters:
        header, rows = Rows.split(opening[2], delimiter).head(1), Rows.split(body, delimiter)
        fits = header and len(rows) and len(header[0]) == rows.widths.max()
        if fits and count_known(header[0], known) >= enough:
            return text[: opening.start(1)] + text[opening.end(1) :]
    return text


def _mention_rows_in_comments(document: Document, text: bytes, rows: Rows, delimiter: str) -> None:
    """`#1,500` may be a row that was switched off, or a label that starts with `#`."""
    for start in rows.comments[:_SAMPLE_LINES]:
        comment = re.compile(rb".([^\s#%].*)").match(text, start)
        if comment and list(Rows.split(comment[1], delimiter).widths) == [rows.widths[-1]]:
            line = text.count(b"\n", 0, start) + 1
            notice(
                f"{document.place(line)}: lines that start with `{chr(text[start])}` are comments. "
                "If this one is data, put its first cell in quotes"
            )
            return
