"""The least of an .xlsx file."""

import datetime
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = 'xmlns="http://schemas.openxmlformats.org/package/2006/relationships"'
CONTENT_TYPES = (
    '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
    '<Override PartName="/xl/workbook.xml" ContentType="application/vnd.openxmlformats-'
    'officedocument.spreadsheetml.sheet.main+xml"/></Types>'
)
STYLES = f'<styleSheet {MAIN}><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>'


class Error(str):
    """A cell such as `#DIV/0!`."""


class Formula(NamedTuple):
    saved: float | None


def write_workbook(path, merged=(), hidden=(), **sheets):
    """Each sheet is a list of rows of cells. `merged` gives ranges such as `A1:A3`, by sheet."""
    names = links = ""
    with zipfile.ZipFile(path, "w") as book:
        for number, (name, rows) in enumerate(sheets.items(), 1):
            part = f"worksheets/sheet{number}.xml"
            state = 'state="hidden"' if name in hidden else ""
            names += f'<sheet name={quoteattr(name)} {state} sheetId="{number}" r:id="r{number}"/>'
            links += f'<Relationship Id="r{number}" Type="{LINKS}/worksheet" Target="{part}"/>'
            data = "".join(_row(at, row) for at, row in enumerate(rows, 1))
            ranges = "".join(f'<mergeCell ref="{each}"/>' for each in dict(merged).get(name, ()))
            body = f"<sheetData>{data}</sheetData><mergeCells>{ranges}</mergeCells>"
            book.writestr(f"xl/{part}", f"<worksheet {MAIN}>{body}</worksheet>")
        book.writestr("[Content_Types].xml", CONTENT_TYPES)
        main = f'<Relationship Id="r" Type="{LINKS}/officeDocument" Target="xl/workbook.xml"/>'
        book.writestr("_rels/.rels", f"<Relationships {PACKAGE}>{main}</Relationships>")
        book.writestr(
            "xl/_rels/workbook.xml.rels", f"<Relationships {PACKAGE}>{links}</Relationships>"
        )
        book.writestr(
            "xl/workbook.xml",
            f'<workbook {MAIN} xmlns:r="{LINKS}"><sheets>{names}</sheets></workbook>',
        )
        book.writestr("xl/styles.xml", STYLES)
    return path


def write_open_document(path, rows):
    """An `.ods` file with one sheet of text."""
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    lines = (f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="a">{"".join(lines)}</table:table>')
    return path


def _row(number, values):
    cells = (_cell(f"{chr(ord('A') + at)}{number}", value) for at, value in enumerate(values))
    return f'<row r="{number}">{"".join(cells)}</row>'


def _cell(place, value):
    if value is None:
        return ""
    if isinstance(value, Error):
        return f'<c r="{place}" t="e"><v>{value}</v></c>'
    if isinstance(value, Formula):
        return f'<c r="{place}"><f>1+3</f><v>{"" if value.saved is None else value.saved}</v></c>'
    if isinstance(value, str):
        return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    if isinstance(value, datetime.datetime):
        days = (value - datetime.datetime(1899, 12, 30)) / datetime.timedelta(days=1)
        return f'<c r="{place}" s="1"><v>{days}</v></c>'
    return f'<c r="{place}"><v>{value}</v></c>'
