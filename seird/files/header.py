"""What stands at the top of a table: a title, a header, or data."""

from seird.errors import notice
from seird.files.document import Document
from seird.files.numbers import is_date, is_number
from seird.files.rows import Rows


def has_row_numbers(document: Document, body: Rows, num_names: int) -> bool:
    """Whether the first column is the unnamed, quoted row numbers of R's `write.table`."""
    if (body.widths != num_names + 1).any() or b'\n"1"' not in document.text:
        return False
    return body.texts(body.column(0)) == [str(row + 1) for row in range(len(body))]


def count_title_rows(head: list[list[str]]) -> int:
    """How many rows of one cell stand above those of several."""
    filled = (sum(map(bool, row)) for row in head)
    return next((index for index, count in enumerate(filled) if count > 1), 0)


def mention_rows_above(
    document: Document, rows: Rows, above: list[list[str]], header: list[str]
) -> None:
    """Give a notice if a skipped line above the header looks like a row of the table."""
    if len(header) > 1 and any(len(row) == len(header) and all(row) for row in above):
        line = document.line(rows.lines[len(above)])
        notice(f"{document}: the lines above the header, {line}, are skipped")


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def guess_header(document: Document, rows: Rows, head: list[list[str]]) -> tuple[int, list[str]]:
    """Where the table starts, and its first row if that has words above a column of numbers."""
    at = count_title_rows(head)
    if at:
        notice(f"{document}: what stands above {document.line(rows.lines[at])} is taken as a title")
    first, *below = head[at:]
    columns = zip(*below, strict=False)
    like_data = any(_is_value(cell) or any(cell in row for row in below) for cell in first)
    is_from_pandas = len(first) > 2 and first == ["", *map(str, range(len(first) - 1))]
    if not is_from_pandas and (like_data or not any(all(map(_is_value, c)) for c in columns)):
        return at, []
    notice(f"{document.place(rows.lines[at])}: `{', '.join(first[:5])}` is taken as the header")
    return at, first
