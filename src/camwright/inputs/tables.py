"""Rows of cells to named columns of numbers in known units."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal

import numpy as np

from camwright.errors import Problem, SpecError
from camwright.inputs.cells import Row, has_numbers, is_numeric, read_cells
from camwright.inputs.quantities import DecimalMark, is_unit, parse_number, split_quantity, unit_factor
from camwright.inputs.text import remark
from camwright.units import DEGREE, TURN, Floats

__all__ = ["Column", "Role", "Table", "read_table"]

Role = Literal["angle", "position", "effort", "x", "y", "radius"]

# Words in a column's name that tell its role, the surest first.
_WORDS: dict[Role, str] = {
    "angle": "cam.?angle|crank ^k$ angle|theta|phi|θ|φ|winkel|угол|кут deg",
    "position": "^position$ position|lift|displacement|travel|stroke|swing|hub|weg|ход ^[sa]$",
    "effort": "^torque$ load|force|torque|moment|kraft|last|сила ^[fmt]$",
    "x": r"^x$ \bx\b",
    "y": r"^y$ \by\b",
    "radius": "^radius$|^r$ radius|rho|ρ|радиус",
}


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    values: Floats


@dataclass(frozen=True)
class Table:
    """`stated_units` are those that title rows name. They serve columns that have none of their own."""

    file: str
    columns: tuple[Column, ...]
    stated_units: tuple[str, ...] = ()

    def refusal(self, message: str) -> SpecError:
        return SpecError([Problem(message, file=self.file)])

    def find(self, role: Role, besides: Column | None = None) -> Column | None:
        """The one column whose name tells this role."""
        for pattern in _WORDS[role].split():
            named = [c for c in self.columns if c is not besides and re.search(pattern, c.name.lower())]
            if len(named) == 1:
                return named[0]
        return None

    def pair(self, roles: tuple[Role, Role], units: tuple[str, str]) -> tuple[Floats, Floats]:
        """Two columns, by their names or else by their order, in the units asked for."""
        first = self.find(roles[0])
        second = self.find(roles[1], besides=first)
        if first is None or second is None:
            others = [
                column for column in self.data_columns() if column is not first and column is not second
            ]
            if len(others) != (first is None) + (second is None):
                raise self.refusal(
                    f"cannot tell which of {len(self.columns)} columns to read. Keep two, or name them "
                    f"{roles[0]} and {roles[1]}. With decimal commas, separate columns by semicolons"
                )
            first, second = first or others.pop(0), second or others.pop(0)
        if roles[0] == "position" and re.search("cam.?angle|crank", first.name.lower()):
            raise self.refusal(f"the column {first.name!r} is no position. Write over: cam_angle")
        if roles[0] == "angle" and re.fullmatch(
            "position|lift|stroke|travel|hub|weg|ход", first.name.lower()
        ):
            raise self.refusal(
                f"the column {first.name!r} is no cam angle. Rename it, or write over: position"
            )
        x, y = self._converted(first, units[0]), self._converted(second, units[1])
        return (self._cam_degrees(first, x) if roles[0] == "angle" else x), y

    def data_columns(self) -> list[Column]:
        """The columns without a last one of zeros (Z) and a first one that counts the rows."""
        columns = list(self.columns)
        while len(columns) > 2 and not columns[-1].values.any():
            columns.pop()
        counter = columns[0].values[0] in (0, 1) and np.all(np.diff(columns[0].values) == 1)
        if (
            len(columns) == 3
            and counter
            and re.fullmatch(r"|#|no\.?|nr\.?|n|i|id|index|point", columns[0].name.lower())
        ):
            remark(f"{self.file}: the first of three columns counts up by one and was taken as a row number.")
            columns.pop(0)
        return columns

    def _converted(self, column: Column, unit: str) -> Floats:
        factors = {}
        for stated in () if column.unit else self.stated_units:
            with suppress(ValueError):
                factors[unit_factor(stated, unit)] = stated
        if len(factors) > 1:
            raise self.refusal(
                f"the titles name both {' and '.join(factors.values())}. Put a unit in each column's name"
            )
        given = column.unit or "".join(factors.values())
        try:
            return column.values * (unit_factor(given, unit) if given else 1.0)
        except ValueError as error:
            raise self.refusal(f"column {column.name!r}: {error}") from None

    def _cam_degrees(self, column: Column, angles: Floats) -> Floats:
        extent = float(np.ptp(angles))
        step = float(np.abs(np.diff(angles)).max())
        if not column.unit and max(TURN - 1.5 * step, 5.7) < extent < 1.001 * TURN and extent % 0.25:
            remark(f"{self.file}: the angles end near 2π, and were read as radians.")
            return angles / max(DEGREE, extent / 360)
        two_turns = 720 - 1.5 * step <= extent <= 720 + 1e-6
        if extent > 360 + 1e-6 and (two_turns or "crank" in column.name.lower()):
            remark(f"{self.file}: the angles were read as crank degrees, two to one degree of the cam.")
            return angles / 2
        if "crank" in column.name.lower():
            raise self.refusal(
                "crank degrees over one turn or less are ambiguous. Cover 0 to 720, or give cam_angle instead"
            )
        return angles


def read_table(content: bytes, name: str) -> Table:
    rows, delimiter = read_cells(content, name)
    heading, body = _heading_and_body(_without_labels(rows, name), name)
    used = sorted({index for _, cells in body for index, cell in enumerate(cells) if cell})
    mark = _decimal_mark(body, delimiter)
    if mark is None and delimiter == ";":
        _refuse_thousands(body, name)
    labels = _labels(heading, used, delimiter)
    columns = tuple(
        _column(body, index, label, mark, name) for index, label in zip(used, labels, strict=True)
    )
    return Table(name, columns, _stated_units(heading))


def _stated_units(heading: list[Row]) -> tuple[str, ...]:
    """From titles such as `Units: mm, kN`, `Force in kN` or `Lift table (inches)`."""
    words = []
    for _, cells in heading:
        title = " ".join(cells)
        if listed := re.search(r"\b(?:units?|einheit(?:en)?)\b(?:\W+in(?=\s+\w))?(.*)", title, re.IGNORECASE):
            words += re.findall(r"[\w°·*]+", listed[1])
        else:
            words += re.findall(r"(?:\bin\s+|(?=\binch))([\w°·*]+)", title, re.IGNORECASE)
            words += re.findall(r"[(\[]([\w°·*]+)[)\]]", title) if sum(map(bool, cells)) == 1 else []
    return tuple(word for word in words if is_unit(word) or re.search("[·*]", word))


def _without_labels(rows: list[Row], name: str) -> list[Row]:
    """A column of names or notes, with no number in it, is left out."""
    data = [cells for _, cells in rows[:2000] if has_numbers(cells)]
    if all(map(is_numeric, data)):
        return rows
    columns = [[cell for cell in column if cell] for column in zip_longest(*data, fillvalue="")]
    labels = [
        index for index, column in enumerate(columns) if column and not any(map(split_quantity, column))
    ]
    for index in labels:
        remark(f"{name}: column {index + 1} holds no numbers, and was left out.")
    return [
        (line, [cell for index, cell in enumerate(cells) if index not in labels] or [""])
        for line, cells in rows
    ]


def _heading_and_body(rows: list[Row], name: str) -> tuple[list[Row], list[Row]]:
    numeric = [is_numeric(cells) for _, cells in rows]
    if sum(numeric) < 2:
        raise SpecError([Problem("found no table: it needs two or more rows of two numbers", file=name)])
    start, end = numeric.index(True), len(rows) - numeric[::-1].index(True)
    width = sum(map(bool, rows[start][1]))
    for index, (line, cells) in enumerate(rows):
        if (
            numeric[index]
            or re.match(r"//|#(?![A-Z/0]{3,6}[!?]|N/A)", cells[0])
            or any(cells == row[1] for row in rows[: min(start, index)])
        ):
            continue
        # Next to the data, a row with some numbers is a damaged row, not a title or a footer.
        filled = [cell for cell in cells if cell]
        numbers = any(map(split_quantity, filled))
        same_layout = len(filled) == width or (
            len(cells) == len(rows[start][1]) and all(map(split_quantity, filled))
        )
        damaged = numbers and (index == end or (index == start - 1 and same_layout))
        if filled and (start <= index < end or damaged):
            message = f"{' | '.join(filled)[:80]!r} is not a full row of numbers. Mend or remove it"
            raise SpecError([Problem(message, file=name, line=line)])
    return rows[:start], [row for row, keep in zip(rows, numeric, strict=True) if keep]


def _decimal_mark(body: list[Row], delimiter: str) -> DecimalMark | None:
    """The mark that the table's unambiguous numbers use."""
    cells = " ".join(" ".join(cells) for _, cells in body)
    for mark, other in ((",", "."), (".", ",")):
        if re.search(
            rf"\{mark}(\d{{1,2}}|\d{{4,}})(?![\d.,])|(?<![\d.,])(0|\d{{4,}})\{mark}\d|\{other}\d+\{mark}",
            cells,
        ):
            return "," if mark == "," else "."
    return "," if delimiter == ";" and "," in cells and "." not in cells else None


def _refuse_thousands(body: list[Row], name: str) -> None:
    """Where semicolons separate, 1.500 among whole numbers is likely to mean 1500."""
    if any(cell.isdecimal() and len(cell) > 2 for _, cells in body for cell in cells[1:]):
        for line, cell in ((line, cell) for line, cells in body for cell in cells):
            if re.fullmatch(r"[+-]?\d{1,3}\.\d{3}", cell):
                message = f"{cell} is ambiguous. Write {cell.replace('.', '')} or {cell}0"
                raise SpecError([Problem(message, file=name, line=line)])


def _labels(heading: list[Row], used: list[int], delimiter: str) -> list[tuple[str, str]]:
    """Each column's name and unit, from a header row and perhaps a row of units under it."""
    texts = [""] * len(used)
    for _, cells in heading[:-3:-1]:
        cells = [cells[0].lstrip("#/ "), *cells[1:]]
        if delimiter == " ":
            cells = cells if cells[0] else cells[1:]
            if len(cells) != len(used):
                cells = re.findall(r"\S+(?: (?:angle|deg|degrees|rad|mm|in|inch|N|Nm)\b)*", " ".join(cells))
        cells += [""] * (used[-1] + 1 - len(cells))
        if sum(map(bool, cells)) < 2 or any(cells[used[-1] + 1 :]):
            break
        row = [cells[index] for index in used]
        texts = [f"{text} {unit}".strip() for text, unit in zip(row, texts, strict=True)]
        if not all(not cell or is_unit(cell) or cell[0] in "([" or "·" in cell for cell in row):
            break
    return [_name_and_unit(text) for text in texts]


def _name_and_unit(label: str) -> tuple[str, str]:
    if bracket := re.search(r"[(\[]\s*([^)\]]*?)\s*[)\]]", label):
        return label[: bracket.start()].strip(), "" if bracket[1] in ("-", "1") else bracket[1]
    if after_comma := re.fullmatch(r"(.+), *([^\W\d]{1,4})", label):
        return after_comma[1], after_comma[2]
    suffix = re.fullmatch(r"(?:(.*?)(?:[\s_,/]+(?:in\s+)?|(?=°)))?((?:\w+[·*])?[^\s_,/]+)", label)
    if suffix and (is_unit(suffix[2]) or re.search("[·*]", suffix[2])) and (suffix[1] or len(suffix[2]) > 1):
        return (suffix[1] or suffix[2]).replace("_", " "), suffix[2]
    return label.replace("_", " "), ""


def _column(
    body: list[Row], index: int, label: tuple[str, str], mark: DecimalMark | None, name: str
) -> Column:
    title, unit = label
    values = np.empty(len(body))
    for row, (line, cells) in enumerate(body):
        try:
            parts = split_quantity(cells[index]) if index < len(cells) else None
            if parts is None:
                raise ValueError(f"column {index + 1} is empty. Fill it, or remove the row")
            unit = unit or (parts[1] if row == 0 else "")
            values[row] = parse_number(parts[0], mark) * (unit_factor(parts[1], unit) if parts[1] else 1.0)
            if not abs(values[row]) < 1e12:
                raise ValueError(f"{cells[index]} is too large")
        except ValueError as error:
            raise SpecError([Problem(str(error), file=name, line=line)]) from None
    return Column(title, unit, values)
