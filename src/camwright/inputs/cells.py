"""A table's file to rows of text cells: CSV, TSV, spaced text or a workbook."""

import csv
import io
import re
import zipfile

from camwright.errors import Problem, SpecError
from camwright.inputs.quantities import split_quantity
from camwright.inputs.text import decode, remark

__all__ = ["MAX_ROWS", "Row", "has_numbers", "is_numeric", "read_cells"]

MAX_ROWS = 200_000
MAX_COLUMNS = 100
_MAX_UNPACKED_BYTES = 200_000_000

Row = tuple[int, list[str]]


def is_numeric(cells: list[str]) -> bool:
    """Whether a row has two cells or more, and all that are filled hold quantities."""
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and all(map(split_quantity, filled))


def has_numbers(cells: list[str]) -> bool:
    """Whether two cells or more hold quantities."""
    return sum(split_quantity(cell) is not None for cell in cells if cell) > 1


def read_cells(content: bytes, name: str) -> tuple[list[Row], str]:
    """The rows that are not blank, each with its line number, and the delimiter ("" for a workbook)."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise SpecError([Problem("an old .xls or a locked workbook. Save it as .xlsx or CSV", file=name)])
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, name), ""
    lines = [
        (number, line) for number, line in enumerate(decode(content, name).split("\n"), 1) if line.strip()
    ]
    if len(lines) > MAX_ROWS:
        raise SpecError([Problem(f"more than {MAX_ROWS:,} rows. Thin the table", file=name)])
    sample = [line for _, line in lines[:: max(1, len(lines) // 60)]]
    delimiter = max(
        ";\t| ,",
        key=lambda mark: [
            sum(test(_split(line, mark)) for line in sample) for test in (is_numeric, has_numbers)
        ],
    )
    rows = [(number, _split(line, delimiter)) for number, line in lines]
    return [row for row in rows if any(row[1])], delimiter


def _split(line: str, delimiter: str) -> list[str]:
    line = line[:5000]
    if delimiter == " ":
        # A unit in brackets stays with the name before it.
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])?', line)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip().removeprefix("'").removeprefix("=").strip('"') for cell in cells]


def _workbook(content: bytes, name: str) -> list[Row]:
    import openpyxl

    try:
        if (
            sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist())
            > _MAX_UNPACKED_BYTES
        ):
            raise ValueError("it unpacks to more than 200 MB")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            rows = []
            for number, values in enumerate(sheet.iter_rows(max_col=MAX_COLUMNS, values_only=True), 1):
                cells = ["" if value is None else str(value).strip() for value in values]
                if any(cells):
                    rows.append((number, cells))
                if len(rows) > MAX_ROWS:
                    raise ValueError(f"it has more than {MAX_ROWS:,} rows")
            if sum(has_numbers(cells) for _, cells in rows[:200]) > 1:
                sheets[sheet.title] = rows
    except Exception as error:  # a damaged workbook fails in many ways
        raise SpecError([Problem(f"cannot read this workbook: {error}", file=name)]) from None
    if len(sheets) > 1:
        remark(f"{name} has several sheets of numbers. The first, {next(iter(sheets))!r}, was read.")
    return next(iter(sheets.values()), [])
