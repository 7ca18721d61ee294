"""Tables whose cells stay text until a column is asked for as numbers."""

import functools
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from seird.errors import ConfigError, notice, suggest
from seird.files.dialect import HEAD_ROWS, count_known, read_rows
from seird.files.document import Document, Source, open_document
from seird.files.header import guess_header, has_row_numbers, mention_rows_above
from seird.files.names import fold
from seird.files.numbers import Notation, decimal_marks
from seird.files.rows import BLANKS, Rows
from seird.files.workbook import Cell

_BLOCK = 2**16
_SAMPLE_CELLS = 20_000


class Table:
    """The rows below the header, if there is one. A column is given by name or by position."""

    def __init__(
        self, document: Document, rows: Rows, header: Sequence[str], delimiter: str
    ) -> None:
        self.document = document
        self.path = document.path
        self.header = tuple(header)
        self.width = len(header) or int(rows.widths.max(initial=0))
        self.lines = rows.lines
        self._rows = rows
        self._delimiter = delimiter

    def __len__(self) -> int:
        return len(self._rows)

    def find(self, *names: str) -> int | None:
        """The position of the column that has one of these names, in any spelling."""
        folded = {fold(name) for name in names}
        found = [at for at, name in enumerate(self.header) if fold(name) in folded]
        exact = [at for at in found if self.header[at] in names]
        if len(names) == 1 and len(exact) == 1:
            return exact[0]
        if len(found) > 1:
            first, second = (f"{at + 1} (`{self.header[at]}`)" for at in found[:2])
            raise ConfigError(
                f"{self.document}: columns {first} and {second} both stand for `{names[0]}`. "
                "Rename or remove one"
            )
        return found[0] if found else None

    def row(self, index: int) -> list[str]:
        """The cells of a row, up to the last one that is filled."""
        return self._rows.row(index)

    def sample(self, size: int) -> "Table":
        """At most so many rows, evenly spread."""
        return self.select(slice(None, None, -(-len(self) // size)))

    def select(self, rows: slice | np.ndarray) -> "Table":
        """The table with only these rows."""
        return Table(self.document, self._rows.select(rows), self.header, self._delimiter)

    def texts(self, column: str | int) -> list[str]:
        """A column's cells. Raises an error for a workbook's cell that has no usable value."""
        return self._rows.texts(self._cells(column))

    def glance(self, column: str | int) -> list[str]:
        """A column's cells as they are shown, errors included, to find out what it holds."""
        return self._rows.texts(self._rows.column(self.position(column)))

    def merged_rows(self, column: str | int) -> list[int]:
        """The rows whose cell in this column only repeats a merged cell above or beside it."""
        return [row for row, _ in self._rows_among(self.document.merged, column)]

    def refuse_merged(self, column: str | int) -> None:
        """Raise an error if a column of amounts has a merged cell, which would count twice."""
        for row in self.merged_rows(column)[:1]:
            problem = "this cell is merged with another. Unmerge them, and give each its own number"
            raise self.error(row, problem, column)

    def labels(self, *columns: str | int) -> tuple[np.ndarray, list[str]]:
        """Codes, of shape (rows, columns), and the distinct texts in order of first appearance."""
        cells = np.empty((len(self), len(columns)), np.int32)
        for at, column in enumerate(columns):
            cells[:, at] = self._cells(column)
            if len(empty := np.flatnonzero(self._rows.lengths(cells[:, at]) == 0)):
                raise self.error(empty[0], "the cell is empty. Fill it, or remove the row", column)
        codes, names = self._rows.distinct(cells)
        self._mention_lookalikes(names)
        return codes, names

    def numbers(
        self, column: str | int, *, whole: bool = False, empty: float | None = None
    ) -> np.ndarray:
        """A column as finite floats. An empty cell is an error, unless `empty` stands for it."""
        cells = self._cells(column)
        numbers = np.empty(len(cells))
        for start in range(0, len(cells), _BLOCK):
            block = cells[start : start + _BLOCK]
            if (plain := self._notation.read_plain(self._rows.joined(block), whole)) is not None:
                numbers[start : start + _BLOCK] = plain
                continue
            for index, text in enumerate(self._rows.texts(block), start):
                try:
                    given = text or empty is None
                    numbers[index] = self._notation.read(text, whole) if given else empty
                except ValueError as problem:
                    raise self.error(index, str(problem), column) from None
        return numbers

    def place(self, row: int) -> str:
        """The file and the line of a row, or the file, the sheet and the row's number there."""
        return self.document.place(self.lines[row])

    def error(self, row: int, problem: str, column: str | int | None = None) -> ConfigError:
        """An error to raise, which says where the row stands in the file."""
        place = self.place(row)
        if column is not None:
            at = self.position(column)
            name = self.header[at] if at < len(self.header) else ""
            place += f", column `{name}`" if name else f", column {at + 1}"
        return ConfigError(f"{place}: {problem}")

    def check_widths(self) -> None:
        """Refuse rows whose cells may have slipped into other columns."""
        widths = self._rows.widths
        if self.header:
            expected, other = len(self.header), "the header"
        else:
            expected, other = int(widths[0]), self.document.line(self.lines[0])
        may_end_early = self.header and self._delimiter != BLANKS
        wrong = np.flatnonzero(widths > expected if may_end_early else widths != expected)
        if len(wrong):
            width = widths[wrong[0]]
            remedy = {
                ",": "Fill every cell, and put quotes around any that holds a comma, as in `0,5`",
                BLANKS: "Fill every cell, and put quotes around any that holds a space",
            }.get(self._delimiter, "Give every row the same cells, with the same delimiter")
            if self.document.sheet is not None:
                remedy = "Give each column a name, or clear the cells beside the table"
            cells = "1 cell" if width == 1 else f"{width} cells"
            raise self.error(
                wrong[0], f"this row has {cells}, but {other} has {expected}. {remedy}"
            )

    def _mention_lookalikes(self, names: list[str]) -> None:
        first: dict[str, str] = {}
        for name in names[:_SAMPLE_CELLS]:
            if (other := first.setdefault(name.casefold(), name)) != name:
                notice(f"{self.document}: `{other}` and `{name}` count as different labels")
                return

    def position(self, column: str | int) -> int:
        """Where a column stands. Raises an error if the table lacks it."""
        position = self.find(column) if isinstance(column, str) else column
        if position is None:
            hint = suggest(str(column), filter(None, self.header)) if self.header else ""
            raise ConfigError(f"{self.document} has no column `{column}`. {hint}".rstrip())
        return position

    def _cells(self, column: str | int) -> np.ndarray:
        for row, cell in self._rows_among(self.document.faults, column)[:1]:
            raise self.error(row, self.document.faults[cell], column)
        return self._rows.column(self.position(column))

    def _rows_among(self, cells: Collection[Cell], column: str | int) -> list[tuple[int, Cell]]:
        """The rows whose cell in this column is one of some cells of the sheet, with that cell."""
        if not cells:
            return []
        on_sheet = self.position(column) + self._rows.margin
        own = enumerate((line, on_sheet) for line in self.lines.tolist())
        return [(row, cell) for row, cell in own if cell in cells]

    @functools.cached_property
    def _notation(self) -> Notation:
        stride = max(1, len(self) * self.width // _SAMPLE_CELLS)
        sample = self._rows.select(slice(None, None, stride))
        texts = (text for row in sample.head(len(sample)) for text in row)
        return Notation(decimal_marks(texts), semicolons=self._delimiter == ";")


def read_table(
    source: Source | Document, known: Iterable[str], *, needs_header: bool = True
) -> Table:
    """Read a table whose header is found by the `known` column names, below any title.

    Where the header may be missing, it takes two known names to make one, or words above numbers.
    """
    document, names = open_document(source), list(known)
    folded = {fold(name) for name in names}
    enough = 1 if needs_header else 2
    rows, delimiter = read_rows(document, folded, enough)
    head = rows.head(HEAD_ROWS)
    merits = [(count_known(row, folded), len(row)) for row in head]
    at = merits.index(max(merits))
    if merits[at][0] >= enough:
        header = head[at]
        mention_rows_above(document, rows, head[:at], header)
    elif needs_header:
        at = max(range(len(head)), key=lambda index: (len(head[index]) > 1, -index))
        raise ConfigError(
            f"{document.place(rows.lines[at])}: expected a header with the column `{names[0]}`. "
            + suggest(names[0], filter(None, head[at]))
        )
    else:
        at, header = guess_header(document, rows, head)
    key = rows, at, bool(header)
    if key not in document.parsed:
        document.parsed[key] = _table_at(document, rows, at, header, delimiter)
    return document.parsed[key]


def _table_at(document: Document, rows: Rows, at: int, header: list[str], delimiter: str) -> Table:
    body = rows.select(slice(at + bool(header), None))
    if header and len(repeated := body.equal_to(header)):  # Files that were joined end to end.
        body = body.select(np.delete(np.arange(len(body)), repeated))
    if not len(body):
        raise ConfigError(f"{document} holds no rows below its header")
    if header and has_row_numbers(document, body, len(header)):
        header = ["", *header]
    table = Table(document, body, header, delimiter)
    table.check_widths()
    return table
