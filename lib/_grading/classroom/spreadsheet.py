"""Reads a CSV or tab-separated file such that it can be written back byte for byte.

The csv module would forget which cells had quotes, and how each line ended.
"""

from __future__ import annotations

import re
from contextlib import suppress

from ..._base.records import NamedTuple
from ..._texts.text import wide_encoding

SEPARATORS = ",;\t|"
_FORMULA = ("=", "+", "-", "@")  # A spreadsheet works out a cell that starts with one of these.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # How .xlsx, .ods and a true .xls start.
_BOM = "\ufeff"

Row = NamedTuple("Row", [("cells", list[str]), ("end", str)])  # As written, with any quotes.
Table = NamedTuple(
    "Table", [("rows", list[Row]), ("separator", str), ("encoding", str), ("bom", str)]
)


def read(data: bytes, separator: str) -> Table:
    """Return the table in a file. Raise ValueError if it is not one with this separator."""
    if data.startswith(_WORKBOOKS):
        raise ValueError("is a spreadsheet's own file; save it as CSV")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise ValueError(f"is not whole {encoding} text; export it again") from None
    if "\0" in text:
        raise ValueError("is not text; save it as CSV")
    bom = _BOM if text.startswith(_BOM) else ""
    return Table(_rows(text.removeprefix(_BOM), separator), separator, encoding, bom)


def _encoding(data: bytes) -> str:
    if wide := wide_encoding(data):
        return wide
    for name in "utf-8", "cp1252":
        with suppress(UnicodeError):
            data.decode(name)
            return name
    return "latin-1"  # It keeps every byte.


def _rows(text: str, separator: str) -> list[Row]:
    between = re.escape(separator)
    quoted = r' *"[^"]*(?:""[^"]*)*" *'
    pattern = re.compile(rf'({quoted}|(?! *")[^{between}\r\n]*)({between}|\r?\r?\n|\r|\Z)')
    rows: list[Row] = []
    cells: list[str] = []
    at = 0
    while at < len(text) or cells:
        match = pattern.match(text, at)
        if not match:
            raise ValueError(
                f"row {len(rows) + 1}: a quotation mark is not closed at its cell's end"
            )
        cells.append(match[1])
        at = match.end()
        if match[2] != separator:
            rows.append(Row(cells, match[2]))
            cells = []
    return rows


def values(row: Row) -> list[str]:
    """Return what a row's cells hold, without quotes or spaces around it."""
    cells = [cell.strip() for cell in row.cells]
    return [cell[1:-1].replace('""', '"').strip() if cell[:1] == '"' else cell for cell in cells]


def with_value(row: Row, column: int, value: str, separator: str) -> Row:
    """Return a row with one cell changed. It gets quotes if it needs them, or had them."""
    cells = row.cells + [""] * (column + 1 - len(row.cells))
    others = [cell for cell in cells if cell]
    is_quoted = cells[column][:1] == '"' or (others and all(cell[:1] == '"' for cell in others))
    if is_quoted or any(char in value for char in f'"\r\n{separator}'):
        value = '"' + value.replace('"', '""') + '"'
    cells[column] = value
    return row._replace(cells=cells)


def as_text(value: str) -> str:
    """Return a value that a spreadsheet will not take for a formula."""
    return f"'{value}" if value.lstrip().startswith(_FORMULA) else value


def to_bytes(table: Table) -> bytes:
    """Return the file. Raise UnicodeError if its encoding lacks a character that was added."""
    lines = [table.separator.join(row.cells) + row.end for row in table.rows]
    return (table.bom + "".join(lines)).encode(table.encoding)
