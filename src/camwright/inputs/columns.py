"""A sheet's cells to columns of numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from camwright.errors import Problem
from camwright.inputs.cells import Exact, Formula, Row, letter
from camwright.inputs.labels import name_and_unit
from camwright.inputs.layout import Layout
from camwright.inputs.quantities import DecimalMark, parse_number, split_quantity, unit_factor
from camwright.messages import message_of
from camwright.units import Floats

__all__ = ["Column", "columns_of", "decimal_mark_of", "quantity_in"]


@dataclass(frozen=True, eq=False)
class Column:
    """A column of numbers. `name` and `unit` come from its `header`. A `flaw` matters only if the column is read."""

    name: str
    unit: str
    values: Floats
    index: int = 0
    header: str = ""
    flaw: Problem | None = None

    @property
    def label(self) -> str:
        return letter(self.index)

    def __str__(self) -> str:
        return f"{self.label} {self.header!r}" if self.header else self.label


def columns_of(layout: Layout, delimiter: str, file: str) -> tuple[Column, ...]:
    mark = decimal_mark_of(layout)
    return tuple(_column(layout, index, mark, delimiter, file) for index in layout.numbers)


def decimal_mark_of(layout: Layout) -> DecimalMark | None:
    """Return the decimal mark that the table's unambiguous numbers use."""
    cells = " ".join(
        c for row in layout.body for i in layout.numbers if not isinstance(c := row.cell(i), Exact)
    )
    for mark, other in ((",", "."), (".", ",")):
        if re.search(
            rf"\{mark}(\d{{1,2}}|\d{{4,}})(?![\d.,])|(?<![\d.,])(0|\d{{4,}})?\{mark}\d|\{other}\d+\{mark}",
            cells,
        ):
            return "," if mark == "," else "."
    return None


def quantity_in(cell: str, mark: DecimalMark | None, doubtful: bool = False) -> tuple[float, str]:
    """Read a cell's number and own unit. Where a point is `doubtful` and no `mark` is known, 4.800 may mean 4800."""
    if isinstance(cell, Formula):
        raise ValueError(_unstored([cell]))
    if (parts := split_quantity(cell)) is None:
        raise ValueError(f"{cell[:40]!r} is not a number. Mend it")
    digits, exact = parts[0], isinstance(cell, Exact)
    if doubtful and not (exact or mark) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits):
        raise ValueError(_ambiguous(digits))
    return parse_number(digits, "." if exact else mark), parts[1]


def _unstored(formulas: Sequence[str]) -> str:
    listed = ", ".join(formulas[:6]) + ", …" * (len(formulas) > 6)
    return f"the formulas in {listed} have no stored values. Open the workbook in a spreadsheet and save it"


def _ambiguous(number: str) -> str:
    return f"{number} is ambiguous. Write {re.sub('[.,]', '', number)} or {number}0"


def _column(layout: Layout, index: int, mark: DecimalMark | None, delimiter: str, file: str) -> Column:
    header, body = layout.labels.get(index, ""), layout.body
    name, stated = name_and_unit(header)
    cells = [row.cell(index) for row in body]
    parts = [split_quantity(cell) for cell in cells]
    unit = stated or next((part[1] for part in parts if part and part[1]), "")
    values, flaw = np.zeros(len(body)), None
    if formulas := [cell for cell in cells if isinstance(cell, Formula)]:
        flaw = Problem(_unstored(formulas), file=file, line=body[cells.index(formulas[0])].line)
    digits = [part[0] if part else "" for part in parts]
    flaw = flaw or (None if mark else _thousands(body, index, digits, delimiter, file))
    if mark is None and delimiter == ";" and not any("." in number for number in digits):
        mark = ","
    # Where only some cells have a unit, the others could be in it or in the usual one.
    partly = not stated and unit and not (parts[0] and parts[0][1])
    for row, cell in enumerate(cells):
        try:
            if not cell:
                raise ValueError(f"column {letter(index)} is empty. Fill it, or remove the row")
            number, own = quantity_in(cell, mark)
            if partly and number and not own:
                raise ValueError(
                    f"{cell} has no unit, but other cells of its column do. Put one in the header"
                )
            if isinstance(cell, Exact) and own and stated and unit_factor(own, stated) != 1:
                raise ValueError(f"the cell's format shows {own}, but the header says {stated}. Keep one")
            values[row] = number * (unit_factor(own, unit) if own not in ("", unit) else 1.0)
            if not abs(values[row]) < 1e12:
                raise ValueError(f"{cell} is too large")
        except ValueError as error:
            flaw = flaw or Problem(message_of(error), file=file, line=body[row].line)
    return Column(name, unit, values, index, header, flaw)


def _thousands(body: list[Row], index: int, digits: list[str], delimiter: str, file: str) -> Problem | None:
    """1.900 among whole numbers may mean 1900: whatever wrote its zeros would have written 300.000 too."""
    grouped = [
        (row, number)
        for row, number in zip(body, digits, strict=True)
        if re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", number) and not isinstance(row.cell(index), Exact)
    ]
    whole = [abs(int(number)) for number in digits if re.fullmatch(r"[+-]?\d+", number)]
    if not grouped or not whole:
        return None
    largest = max(abs(float(number.replace(",", "."))) for _, number in grouped)
    padded = any(number.endswith("0") for _, number in grouped) and (delimiter != "," or any(whole))
    if not padded and max(whole) < max(5 * largest, 20):
        return None
    row, number = grouped[0]
    return Problem(_ambiguous(number), file=file, line=row.line)
