"""Reads a CSV or tab-separated file so that it can be written back byte for byte.

When the grader puts marks into an instructor's gradebook, nothing else in the file may change. The
csv module would forget which cells had quotes and how each line ended, so this module keeps each
cell as it was written. values() gives the text that a spreadsheet would show.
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

HEADING_SEARCH_ROWS = 10  # A title may come before the headings, so this many rows are searched.
_SEPARATORS = ",;\t|"
_MAX_FILE_SIZE = 16 << 20  # Bytes.
_FORMULA_STARTS = ("=", "+", "-", "@")  # A spreadsheet evaluates a cell that starts like this.
_WORKBOOK_MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # How .xlsx, .ods and binary .xls start.
_BOM = "\ufeff"

CsvRow = NamedTuple(
    "CsvRow",
    [
        ("cells", list[str]),  # As they were written, with any quotes and spaces.
        ("line_ending", str),
    ],
)

CsvTable = NamedTuple(
    "CsvTable",
    [
        ("rows", list[CsvRow]),
        ("separator", str),
        ("encoding", str),
        ("bom", str),  # The byte-order mark, or "" if the file has none.
    ],
)


def load(path: Path, count_known_headings: Callable[[CsvTable], int]) -> CsvTable:
    """Read the table at `path`, and work out its separator.

    The file is parsed with each possible separator, and `count_known_headings` is called on each
    result. The table with the highest count is returned. On a tie, it is the one with the most rows
    of more than one cell.
    """
    with path.open("rb") as file:
        data = file.read(_MAX_FILE_SIZE + 1)
    if len(data) > _MAX_FILE_SIZE:
        raise ValueError(f"{path}: is too large to be a table of a class")
    tables, errors = [], []
    for separator in _SEPARATORS:
        try:
            tables.append(parse(data, separator))
        except ValueError as error:
            errors.append(error)

    def plausibility(table: CsvTable) -> tuple[int, int]:
        return count_known_headings(table), sum(len(row.cells) > 1 for row in table.rows)

    if errors and all(plausibility(table) == (0, 0) for table in tables):
        raise ValueError(f"{path}: {errors[0]}")
    return max(tables, key=plausibility)


def parse(data: bytes, separator: str) -> CsvTable:
    """Return the table in `data`. Raise ValueError if it cannot be read with this `separator`."""
    if data.startswith(_WORKBOOK_MAGIC):
        raise ValueError("is a spreadsheet's own file; save it as CSV")
    encoding = _detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise ValueError(f"is not whole {encoding} text; export it again") from None
    if "\0" in text:
        raise ValueError("is not text; save it as CSV")
    bom = _BOM if text.startswith(_BOM) else ""
    return CsvTable(_split_rows(text.removeprefix(_BOM), separator), separator, encoding, bom)


def _detect_encoding(data: bytes) -> str:
    if wide := wide_encoding(data):
        return wide
    for encoding in "utf-8", "cp1252":
        with suppress(UnicodeError):
            data.decode(encoding)
            return encoding
    return "latin-1"  # It can decode and restore any bytes.


def _split_rows(text: str, separator: str) -> list[CsvRow]:
    escaped = re.escape(separator)
    quoted_cell = r' *"[^"]*(?:""[^"]*)*" *'
    bare_cell = rf'(?! *")[^{escaped}\r\n]*'
    cell_and_ending = re.compile(rf"({quoted_cell}|{bare_cell})({escaped}|\r?\r?\n|\r|\Z)")
    rows: list[CsvRow] = []
    cells: list[str] = []
    position = 0
    while position < len(text) or cells:
        match = cell_and_ending.match(text, position)
        if not match:
            raise ValueError(
                f"row {len(rows) + 1}: a quotation mark is not closed at its cell's end"
            )
        cells.append(match[1])
        position = match.end()
        if match[2] != separator:
            rows.append(CsvRow(cells, match[2]))
            cells = []
    return rows


def values(row: CsvRow) -> list[str]:
    """Return the text of each cell in `row`, without the quotes or spaces around it."""
    cells = [cell.replace("\N{NO-BREAK SPACE}", " ").strip() for cell in row.cells]
    return [cell[1:-1].replace('""', '"').strip() if cell[:1] == '"' else cell for cell in cells]


def cell_at(cells: list[str], column: int) -> str:
    """Return `cells[column]`, or "" if the row is too short to have that column."""
    return cells[column] if column < len(cells) else ""


def value(row: CsvRow, column: int) -> str:
    """Return the text of one cell, as values() gives it."""
    return cell_at(values(row), column)


def select_columns(row: CsvRow, columns: list[int]) -> CsvRow:
    """Return `row` with only the cells in these `columns`."""
    return row._replace(cells=[cell_at(row.cells, column) for column in columns])


def line_numbers(table: CsvTable) -> list[int]:
    """Return the line of the file on which each row starts. A quoted cell may span lines."""
    numbers = [1]
    for row in table.rows:
        numbers.append(numbers[-1] + 1 + sum(cell.count("\n") for cell in row.cells))
    return numbers[:-1]


def parse_number(text: str) -> Decimal | None:
    """Return the number in `text`, or None if it is negative or is not a number.

    Both "7.5" and "7,5" give 7.5, but the comma in "1,000" is read as a thousands separator.
    """
    if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3}){1,2}(\.[0-9]{1,9})?", text):
        return Decimal(text.replace(",", ""))
    if re.fullmatch(r"[0-9]{1,9}([.,][0-9]{1,9})?|[.,][0-9]{1,9}", text):
        return Decimal(text.replace(",", "."))
    return None


def with_value(row: CsvRow, column: int, text: str, table: CsvTable) -> CsvRow:
    """Return `row`, which belongs to `table`, with `text` in one cell.

    The cell is quoted if `text` needs it, if it was quoted before, or if all the non-empty cells of
    the row are quoted.
    """
    cells = row.cells + [""] * (column + 1 - len(row.cells))
    filled = [cell for cell in cells if cell]
    is_quoted = cells[column][:1] == '"' or (filled and all(cell[:1] == '"' for cell in filled))
    if is_quoted or any(char in text for char in f'"\r\n{table.separator}'):
        text = '"' + text.replace('"', '""') + '"'
    cells[column] = text
    return row._replace(cells=cells)


def decimal_separator(table: CsvTable) -> str:
    """Return the decimal point or comma that most numbers in `table` have. This reads every cell.

    If the table has no decimals yet, a comma is used only where semicolons separate the cells.
    """
    cells = [cell for row in table.rows for cell in values(row)]
    found = [match[1] for cell in cells if (match := re.fullmatch(r"\d+([.,])\d{1,2}", cell))]
    if found:
        return max(".,", key=found.count)
    return "," if table.separator == ";" else "."


def format_number(number: Decimal, separator: str) -> str:
    """Return `number` as text, with `separator` as its decimal point."""
    return f"{number:f}".replace(".", separator)


def escape_formula(text: str) -> str:
    """Return `text`, with an apostrophe in front if a spreadsheet would take it for a formula."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def new_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """Return a new CSV file of `rows`. It has a byte-order mark, or Excel would garble accents."""
    text = io.StringIO()
    csv.writer(text).writerows([escape_formula(str(cell)) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def to_bytes(table: CsvTable) -> bytes:
    """Return `table` as the bytes of a file, in its original encoding.

    Raise UnicodeError if a cell has been given a character that this encoding cannot represent.
    """
    lines = [table.separator.join(row.cells) + row.line_ending for row in table.rows]
    return (table.bom + "".join(lines)).encode(table.encoding)
