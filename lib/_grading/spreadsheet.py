"""Reads a CSV or tab-separated file such that it can be written back byte for byte.

The csv module would forget which cells had quotes, and how each line ended.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

from .._base.records import NamedTuple
from .._texts.text import wide_encoding

TITLE_ROWS = 10  # The headings may come after this many rows of other things.
_SEPARATORS = ",;\t|"
_LARGEST = 16 << 20  # Bytes.
_FORMULA = ("=", "+", "-", "@")  # A spreadsheet works out a cell that starts with one of these.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # How .xlsx, .ods and a true .xls start.
_BOM = "\ufeff"

RawRow = NamedTuple("RawRow", [("cells", list[str]), ("end", str)])  # As written, with any quotes.
Table = NamedTuple(
    "Table", [("rows", list[RawRow]), ("separator", str), ("encoding", str), ("bom", str)]
)


def load(path: Path, known_headings: Callable[[Table], int]) -> Table:
    """Return a file's table, with the separator that gives the most headings that we know.

    Failing that, it is the one that gives the most rows of several cells.
    """
    with path.open("rb") as file:
        data = file.read(_LARGEST + 1)
    if len(data) > _LARGEST:
        raise ValueError(f"{path}: is too large to be a table of a class")
    tables, errors = [], []
    for separator in _SEPARATORS:
        try:
            tables.append(read(data, separator))
        except ValueError as error:
            errors.append(error)

    def merit(table: Table) -> tuple[int, int]:
        return known_headings(table), sum(len(row.cells) > 1 for row in table.rows)

    if errors and all(merit(table) == (0, 0) for table in tables):
        raise ValueError(f"{path}: {errors[0]}")
    return max(tables, key=merit)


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


def _rows(text: str, separator: str) -> list[RawRow]:
    between = re.escape(separator)
    quoted = r' *"[^"]*(?:""[^"]*)*" *'
    pattern = re.compile(rf'({quoted}|(?! *")[^{between}\r\n]*)({between}|\r?\r?\n|\r|\Z)')
    rows: list[RawRow] = []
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
            rows.append(RawRow(cells, match[2]))
            cells = []
    return rows


def values(row: RawRow) -> list[str]:
    """Return what a row's cells hold, without quotes or spaces around it."""
    cells = [cell.replace("\N{NO-BREAK SPACE}", " ").strip() for cell in row.cells]
    return [cell[1:-1].replace('""', '"').strip() if cell[:1] == '"' else cell for cell in cells]


def cell(cells: list[str], column: int) -> str:
    """Return one of a row's cells. A short row's missing cells are empty."""
    return cells[column] if column < len(cells) else ""


def value(row: RawRow, column: int) -> str:
    """Return what one cell holds."""
    return cell(values(row), column)


def only(row: RawRow, columns: list[int]) -> RawRow:
    """Return a row with only these columns."""
    return row._replace(cells=[cell(row.cells, at) for at in columns])


def line_numbers(table: Table) -> list[int]:
    """Return the line on which each row starts. A cell may have several lines."""
    numbers = [1]
    for row in table.rows:
        numbers.append(numbers[-1] + 1 + sum(cell.count("\n") for cell in row.cells))
    return numbers[:-1]


def number(text: str) -> Decimal | None:
    """Return a number such as 7.5, 7,5 or 1,000, unless it is negative or no number at all."""
    if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3}){1,2}(\.[0-9]{1,9})?", text):
        return Decimal(text.replace(",", ""))
    if re.fullmatch(r"[0-9]{1,9}([.,][0-9]{1,9})?|[.,][0-9]{1,9}", text):
        return Decimal(text.replace(",", "."))
    return None


def with_value(row: RawRow, column: int, text: str, table: Table) -> RawRow:
    """Return a row with one cell changed. It gets quotes if it needs them, or had them."""
    cells = row.cells + [""] * (column + 1 - len(row.cells))
    others = [cell for cell in cells if cell]
    is_quoted = cells[column][:1] == '"' or (others and all(cell[:1] == '"' for cell in others))
    if is_quoted or any(char in text for char in f'"\r\n{table.separator}'):
        text = '"' + text.replace('"', '""') + '"'
    cells[column] = text
    return row._replace(cells=cells)


def as_number(amount: Decimal, table: Table) -> str:
    """Return a number with the decimal sign of the table's own, or one that suits its separator."""
    text = f"{amount:f}"
    if "." not in text:
        return text
    cells = [cell for row in table.rows for cell in values(row)]
    signs = [match[1] for cell in cells if (match := re.fullmatch(r"\d+([.,])\d{1,2}", cell))]
    usual = "," if table.separator == ";" else "."
    return text.replace(".", max(".,", key=signs.count) if signs else usual)


def as_text(text: str) -> str:
    """Return text that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA) else text


def as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """Return a new file. Without the byte-order mark, Excel would garble accents."""
    text = io.StringIO()
    csv.writer(text).writerows([as_text(str(cell)) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def to_bytes(table: Table) -> bytes:
    """Return the file. Raise UnicodeError if its encoding lacks a character that was added."""
    lines = [table.separator.join(row.cells) + row.end for row in table.rows]
    return (table.bom + "".join(lines)).encode(table.encoding)
