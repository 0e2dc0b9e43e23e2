"""A table's file to sheets of text cells: CSV, TSV, spaced text or a workbook."""

import csv
import io
import re
import zipfile
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from camwright.errors import SpecError
from camwright.inputs.formats import refuse_foreign
from camwright.inputs.labels import is_unit
from camwright.inputs.notation import sample_of, without_brackets, without_labels
from camwright.inputs.quantities import split_quantity
from camwright.inputs.text import decode

__all__ = [
    "COMMENT",
    "MAX_ROWS",
    "Exact",
    "Formula",
    "Row",
    "Worksheet",
    "is_number",
    "letter",
    "read_sheets",
]

MAX_ROWS = 200_000
MAX_COLUMNS = 100
_MAX_UNPACKED_BYTES = 200_000_000

COMMENT = re.compile(r"//|#(?![A-Z/0]{3,6}[!?]|N/A|#{3,}\s*(?:$|[,;\t]))|[%!](?=\s*\w)")
_TRAILING = re.compile(rf"(?<=\s)(?:(?=[#!])(?:{COMMENT.pattern})|[;%](?= ?[^\W\d]))|//")
_PLAIN = re.compile(r"[+-]?\d+(?:\.\d+)?", re.ASCII)
_BROKEN_CELL = re.compile(r'(?m)(?:^|(?<=[,;\t|]))"[^"\n,;\t|][^"\n]*(?:\n[^"\n]*){1,3}"(?=[,;\t|]|$)')


class Exact(str):
    """A workbook's number, whose decimal mark is a point whatever the text around it uses."""


class Formula(str):
    """A workbook's formula that has no stored value."""


@dataclass(frozen=True)
class Row:
    """A row of cells. `comment` is the text that followed them after a comment mark."""

    line: int
    cells: list[str]
    text: str
    comment: str = ""

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Worksheet:
    """The rows of a sheet that are not blank. A text file has no `title`, and a workbook no `delimiter`."""

    rows: list[Row]
    delimiter: str = ""
    title: str | None = None
    hidden: bool = False


def letter(index: int) -> str:
    """Return a column's letter in a spreadsheet."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@lru_cache(maxsize=1024)
def _is_unit(text: str) -> bool:
    return is_unit(text)


def is_number(cell: str) -> bool:
    """Whether a cell holds a number, with a unit or none, or a formula that stands for one."""
    if _PLAIN.fullmatch(cell) or isinstance(cell, Exact | Formula):
        return True
    parts = split_quantity(cell) if cell else None
    return parts is not None and (not parts[1] or _is_unit(parts[1]))


def read_sheets(content: bytes, name: str, delimiters: str = ";\t| ,") -> list[Worksheet]:
    """Read a workbook or a text. A text is split at the first of the `delimiters` that gives the most numbers."""
    refuse_foreign(content, name, "Save the table as CSV, text or .xlsx")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise SpecError("an old .xls or a locked workbook. Save it as .xlsx or CSV", file=name)
    if content.startswith(b"PK\x03\x04"):
        try:
            return _workbook(content)
        except Exception as error:  # a damaged workbook fails in many ways
            raise SpecError(f"cannot read this workbook: {error}", file=name) from None
    # A quoted header may hold line breaks, which still count as lines.
    text = _BROKEN_CELL.sub(lambda match: match[0].replace("\n", "\v"), decode(content, name))
    lines, number = [], 1
    for line in without_brackets(text.replace("\f", " ")).split("\n"):
        for part in line.split("\f"):
            if part.strip():
                lines.append((number, part[:5000].replace("\v", " ")))
            number += part.count("\v")
        number += 1
    if len(lines) > MAX_ROWS:
        raise SpecError(f"more than {MAX_ROWS:,} rows. Thin the table", file=name)
    lines = without_labels(lines)
    sample = sample_of(lines)
    delimiter = max(delimiters, key=lambda mark: _fit([_row(*line, mark).cells for line in sample]))
    rows = [_row(*line, delimiter) for line in lines]
    rows = [row for row in rows if any(row.cells)]
    return [Worksheet(_evenly_tabbed(rows) if delimiter == "\t" else rows, delimiter)]


def _evenly_tabbed(rows: list[Row]) -> list[Row]:
    """Where no column is ever empty, a row of numbers may have spaces for a tab, or several tabs for one."""
    width = Counter(len(row.cells) for row in rows if all(row.cells)).most_common(1)
    if not width or any(sum(map(bool, row.cells)) > width[0][0] for row in rows):
        return rows

    def mended(row: Row) -> Row:
        # Beside a tab, "1 500" may be one number.
        if (all(row.cells) and len(row.cells) == width[0][0]) or re.search(
            r"\t.*\d \d{3}\b|\d \d{3}\b.*\t", row.text
        ):
            return row
        spaced = _row(row.line, row.text, " ")
        return spaced if len(spaced.cells) == width[0][0] and all(map(is_number, spaced.cells)) else row

    return [mended(row) for row in rows]


def _fit(rows: list[list[str]]) -> tuple[int, int]:
    """Count the rows that have two numbers or more, and those of them that have nothing else."""
    numeric = [cells for cells in rows if sum(map(is_number, cells)) > 1]
    return len(numeric), sum(all(is_number(cell) for cell in cells if cell) for cells in numeric)


def _row(number: int, line: str, delimiter: str) -> Row:
    data, comment = line, ""
    if re.match(r'[\s"]*[+-]?[.,]?\d', line):
        marks = (m for m in _TRAILING.finditer(line) if m[0] != delimiter)
        if mark := next((m for m in marks if line.count('"', 0, m.start()) % 2 == 0), None):
            data, comment = line[: mark.start()].rstrip(), line[mark.end() :]
    return Row(number, _spaced(data) if delimiter == " " else _delimited(data, delimiter), line, comment)


def _spaced(line: str) -> list[str]:
    cells: list[str] = []
    for word in re.findall(r'"[^"\s][^"]*"|[^ \t]+', line):
        if cells and not _PLAIN.fullmatch(word) and _is_unit(word) and is_number(f"{cells[-1]} {word}"):
            cells[-1] += f" {word}"
        else:
            # In "1.5, 2.5" the comma parts the numbers.
            cells.append(_unquoted(word).rstrip(",;"))
    return cells


def _delimited(line: str, delimiter: str) -> list[str]:
    cells = [cell.strip() for cell in line.split(delimiter)]
    if any(cell.startswith('"') and cell != '"' for cell in cells):  # a lone one is the mark for inches
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [_unquoted(re.sub(r"^'(?!')|^=(?!=)", "", cell.strip())) for cell in cells]


def _unquoted(cell: str) -> str:
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] and cell[0] == '"' else cell


def _workbook(content: bytes) -> list[Worksheet]:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(item.file_size for item in archive.infolist()) > _MAX_UNPACKED_BYTES:
        raise ValueError("it unpacks to more than 200 MB")
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)
    )
    parts = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
    has_formulas = any(re.search(rb"<(?:\w+:)?f[ >/]", part) for part in parts)
    sheets = []
    for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True):
        cells = _filled(sheet)
        texts = {place: _shown(cell) for place, cell in cells.items() if cell.value is not None}
        if has_formulas:
            computed = [place for place, cell in _filled(twin).items() if cell.data_type == "f"]
            # Some programs store 0 for every formula, and leave the sums to the spreadsheet.
            blank = len(computed) > 1 and all(texts.get(place) == "0" for place in computed)
            blank = blank and bool(
                formulas.calculation and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
            )
            for row, column in (place for place in computed if blank or place not in cells):
                texts[row, column] = Formula(f"{letter(column)}{row}")
        by_row: dict[int, dict[int, str]] = {}
        for (row, column), text in sorted(texts.items()):
            if text:
                by_row.setdefault(row, {})[column] = text
        rows = [
            Row(row, [found.get(index, "") for index in range(max(found) + 1)], ", ".join(found.values()))
            for row, found in by_row.items()
        ]
        sheets.append(Worksheet(rows, title=sheet.title, hidden=sheet.sheet_state != "visible"))
    return sheets


def _filled(sheet: Any) -> dict[tuple[int, int], Any]:
    """Return a sheet's filled cells by row number and column index. A formula that gave empty text counts as filled."""
    sheet.reset_dimensions()
    cells, count = {}, 0
    for number, row in enumerate(sheet.iter_rows(max_col=MAX_COLUMNS), 1):
        filled = {(number, i): c for i, c in enumerate(row) if c.value is not None or c.data_type == "str"}
        cells.update(filled)
        if (count := count + bool(filled)) > MAX_ROWS:
            raise ValueError(f"it has more than {MAX_ROWS:,} rows")
    return cells


def _shown(cell: Any) -> str:
    """Return a cell's value, with the unit that its number format shows."""
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return " ".join(str(cell.value).split())
    unit, scale = _format_unit(cell.number_format or "")
    return Exact(f"{cell.value * scale!r} {unit}" if unit else repr(cell.value))


@lru_cache(maxsize=64)
def _format_unit(number_format: str) -> tuple[str, float]:
    """Read the unit and scale of a format such as 0.00" kN". Each comma after the digits divides by a thousand."""
    first = re.sub(r"\[\$([^\]-]*)[^\]]*\]", r'"\1"', number_format.split(";")[0])
    first = re.sub(r"\[[^\]]*\]|(?<!\\)[_*].", "", first)
    unit = "".join(
        quoted or escaped or bare for quoted, escaped, bare in re.findall(r'"([^"]*)"|\\(.)|([°%])', first)
    )
    unit = unit.strip(" ()[]+-")
    commas = re.search(r"[0#?](,+)(?![0#?])", first)
    return unit, 100.0 if unit == "%" else 1000.0 ** -len(commas[1]) if commas else 1.0
