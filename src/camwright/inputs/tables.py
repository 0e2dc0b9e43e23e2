"""A table's file to two columns of numbers in known units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from camwright.errors import SpecError
from camwright.inputs.cells import Worksheet, read_sheets
from camwright.inputs.choices import Choices
from camwright.inputs.column_units import Converted, Evidence
from camwright.inputs.columns import Column, columns_of
from camwright.inputs.labels import CRANK, OTHER_QUANTITY, ROLE_WORDS, Role, name_and_unit, tells
from camwright.inputs.layout import lay_out
from camwright.inputs.readings import ColumnReading, TableReading, note_reading
from camwright.inputs.text import remark
from camwright.inputs.unit_names import fitting_factor
from camwright.units import Floats

__all__ = ["Choices", "Column", "Role", "Table", "read_table", "turns_back"]

Roles = tuple[Role, Role]
_PROFILES: tuple[Roles, ...] = (("x", "y"), ("angle", "radius"), ("angle", "position"))
_ROW_ORDER = -1  # the index of a column that the file does not have


@dataclass(frozen=True)
class Table:
    """A table of numbers. `lines` are the rows' numbers in the file. `left_out` names columns that hold few numbers."""

    file: str
    columns: tuple[Column, ...]
    evidence: Evidence
    lines: tuple[int, ...]
    sheet: str | None = None
    left_out: tuple[str, ...] = ()

    @property
    def choices(self) -> Choices:
        return self.evidence.choices

    def refusal(self, message: str) -> SpecError:
        return SpecError(message, file=self.file)

    def unsettled(self, reason: str = "") -> SpecError:
        """Make the refusal that lists the columns, and says how to choose two."""
        labels = [column.label for column in self.columns]
        advice = self.choices.advice("columns", *(labels[:2] if len(labels) > 1 else ("row", *labels)))
        spread = ", which spreads the rows evenly over one turn" * (len(labels) == 1)
        commas = ". With decimal commas, separate columns by semicolons" * (
            not all(c.name for c in self.columns)
        )
        return self.refusal(
            f"{reason or 'cannot tell which columns to read'}. The columns of numbers are "
            f"{', '.join(map(str, self.columns))}. Choose two, as in {advice}{spread}{commas}"
        )

    @property
    def is_servo(self) -> bool:
        """Whether X is a master's angle and Y a position: round a profile, x would turn back."""
        x, y = self._named("x"), self._named("y")
        return bool(x and y and x is not y and np.all(np.diff(x.values) > 0) and not x.unit.startswith("m"))

    def find(self, role: Role, besides: Column | None = None) -> Column | None:
        """Find the one column whose name tells this role."""
        if role in ("x", "y") and (plane := self._plane(self._coordinates)):
            return plane[role == "y"]
        found = self._named(role, besides)
        if role in ("angle", "position") and (found is None or len(found.name) == 1) and self.is_servo:
            return self._named("x" if role == "angle" else "y", besides)
        return found

    @property
    def _coordinates(self) -> list[Column]:
        """The columns that are named X, Y and Z, in that order."""
        return [c for axis in "xyz" for c in self.columns if re.search(rf"\b{axis}\b", c.name.lower())]

    def _plane(self, columns: Sequence[Column]) -> list[Column]:
        """Pick the two of three coordinates that run round a closed curve while the third stays level, if any do."""
        sizes = [float(np.ptp(column.values)) for column in columns]
        if len(columns) != 3 or min(sizes) > 0.005 * sorted(sizes)[1]:
            return []
        level = columns[int(np.argmin(sizes))]
        plane = [column for column in columns if column is not level]
        if not all(turns_back(column.values) for column in plane):
            return []
        if level is not columns[2]:
            remark(
                f"{self.file}: column {level} does not change, so {plane[0]} and {plane[1]} were read as x and y."
            )
        return plane

    def _named(self, role: Role, besides: Column | None = None) -> Column | None:
        names = {c: c.name.lower() for c in self.columns if c is not besides}
        names = {column: name for column, name in names.items() if not OTHER_QUANTITY.search(name)}
        for pattern in ROLE_WORDS[role].split():
            named = [column for column, name in names.items() if re.search(pattern, name)]
            named = [column for column in named if re.fullmatch(pattern, names[column])] or named
            if named:
                return named[0] if len(named) == 1 else None
        return None

    def data_columns(self) -> list[Column]:
        """The columns without a first one that counts the rows, last ones of normals, and a level coordinate."""
        columns = list(self.columns)
        for size in (3, 2):
            lengths = np.linalg.norm([column.values for column in columns[-size:]], axis=0)
            if len(columns) >= size + 2 and np.abs(lengths - 1).max() < 0.01:
                del columns[-size:]
        while len(columns) > 2 and np.ptp(columns[-1].values) == 0 and columns[-1].name.lower() in ("", "z"):
            columns.pop()
        while len(columns) > 2 and not columns[-1].values.any() and not tells(columns[-1].name, "effort"):
            columns.pop()
        if len(columns) == 4 and _counts_rows(columns[0], columns[1]) and self._plane(columns[1:]):
            columns.pop(0)
        columns = self._plane(columns) or columns
        if len(columns) == 3 and _counts_rows(columns[0], columns[1]):
            remark(f"{self.file}: the first of three columns counts up by one and was taken as a row number.")
            columns.pop(0)
        return columns

    def pair(self, roles: Roles, units: tuple[str, str]) -> tuple[Floats, Floats]:
        """Return two columns in the units asked for: those chosen, or by their names, or else by their order."""
        first, second = self.converted(roles, units)
        return first.values, second.values

    def converted(self, roles: Roles, units: tuple[str, str]) -> tuple[Converted, Converted]:
        """Return the same columns as `pair`, with what is known of their units."""
        columns = self.columns if self.choices.columns else self._recognised(roles)
        if flaws := [column.flaw for column in columns if column.flaw]:
            raise SpecError(flaws)
        if columns[0].index == _ROW_ORDER and roles[0] != "angle":
            raise self.refusal(f"the order of the rows can stand for an angle, but not for {roles[0]}")
        found = [self.evidence.converted(columns[i], roles[i], i, units) for i in (0, 1)]
        if len(self.choices.units) == 1 and not any(
            fitting_factor(re.sub("(?i)^(cam|crank).*", "deg", self.choices.units[0]), unit) for unit in units
        ):
            raise self.refusal(f"{self.choices.units[0]} is no unit for a table in {units[0]} and {units[1]}")
        read = tuple(
            ColumnReading(role, column.label * (column.index >= 0), column.header, its.unit, its.assumed)
            for role, column, its in zip(roles, columns, found, strict=True)
        )
        note_reading(
            TableReading(self.file, self.sheet, self.lines[0], self.lines[-1], len(self.lines), read)
        )
        return found[0], found[1]

    def _recognised(self, roles: Roles) -> tuple[Column, Column]:
        if len(self.columns) == 1:
            if roles[0] != "angle" or len(self.lines) not in (360, 361, 720, 721):
                raise self.unsettled("there is only one column")
            return self._row_order(), self.columns[0]
        first = self.find(roles[0])
        second = self.find(roles[1], besides=first)
        if first is None or second is None:
            others = [column for column in self.data_columns() if column not in (first, second)]
            unnamed = [role for role, column in zip(roles, (first, second), strict=True) if column is None]
            if len(others) != len(unnamed):
                raise self.unsettled()
            for role, column in zip(unnamed, others, strict=True):
                if lost := next(
                    (name for name in self.left_out if len(name) > 1 and tells(name, role)), None
                ):
                    raise self.unsettled(f"the column {lost!r} holds few numbers or none")
                if OTHER_QUANTITY.search(column.name.lower()):
                    raise self.unsettled(f"the column {column.name!r} is no {role}")
            first, second = first or others.pop(0), second or others.pop(0)
        if roles[0] == "position" and (
            re.search("cam.?angle", first.name.lower()) or CRANK.search(first.header)
        ):
            raise self.refusal(f"the column {first.name!r} is no position. Write over: cam_angle")
        if roles[0] == "angle" and re.fullmatch(
            "position|lift|stroke|travel|hub|weg|ход", first.name.lower()
        ):
            raise self.refusal(
                f"the column {first.name!r} is no cam angle. Rename it, or write over: position"
            )
        return first, second

    def _row_order(self) -> Column:
        """Make angles for rows that are spread evenly over a turn. An odd count has both 0° and 360°."""
        count = len(self.lines)
        angles = np.linspace(0, 360, count, endpoint=bool(count % 2))
        remark(
            f"{self.file} has no angles. Its rows were taken to be {angles[1]:.6g}° of the cam apart, from 0°."
        )
        return Column("cam angle", "deg", angles, _ROW_ORDER, "cam angle")

    def narrowed(self) -> "Table":
        """Keep only the columns that were chosen. Headers come first, but only if they match every choice."""
        words = [word.strip().lower() for word in self.choices.columns]
        headers = [[c for c in self.columns if word in (c.name.lower(), c.header.lower())] for word in words]
        places = [[c for c in self.columns if word in (c.label.lower(), str(c.index + 1))] for word in words]
        found = [place or header for place, header in zip(places, headers, strict=True)]
        found = headers if all(headers) else found
        if words[0] == "row" and not found[0]:
            found[0] = [self._row_order()]
        for word, columns in zip(self.choices.columns, found, strict=True):
            if len(columns) != 1:
                raise self.unsettled(
                    f"{'several columns are' if columns else 'no column of numbers is'} called {word!r}"
                )
        if len(found) != 2 or found[0] == found[1]:
            raise self.unsettled("two different columns are needed")
        return replace(self, columns=(found[0][0], found[1][0]))


def turns_back(values: Floats) -> bool:
    """Round a closed curve a coordinate goes up and down. An angle goes one way, apart from one jump of a turn."""
    steps = np.diff(values)
    return bool(min((steps > 0).sum(), (steps < 0).sum()) > 1)


def _counts_rows(first: Column, second: Column) -> bool:
    counts = first.values[0] in (0, 1) and bool(np.all(np.diff(first.values) == 1))
    if first.name:
        return counts and bool(re.fullmatch(r"#|no\.?|nr\.?|n|i|id|index|point|pt|row", first.name.lower()))
    # Whole degrees beside a lift count up by one too.
    return counts and not (second.values.min() >= 0 and np.any(np.diff(second.values) < 0))


def read_table(
    content: bytes, name: str, choices: Choices | None = None, roles: Roles | None = None
) -> Table:
    """Read a file's table. The `roles` help to tell a workbook's sheet. Without them, a cam's profile is sought."""
    choices = choices or Choices()
    if len(choices.units) > 2:
        raise SpecError("give one unit, or one for each of the two columns", file=name)
    sheets = read_sheets(content, name)
    if choices.sheet is None:
        sheets = [sheet for sheet in sheets if not sheet.hidden]
    else:
        sheets = [_sheet_called(sheets, choices, name)]
    tables: dict[str, Table | SpecError] = {}
    for sheet in sheets:
        try:
            if table := _table(sheet, name, choices):
                tables[sheet.title or ""] = table
        except SpecError as error:
            tables[sheet.title or ""] = error
    if not tables:
        raise SpecError("found no table: it needs two or more rows of two numbers", file=name)
    found = next(iter(tables.values())) if len(tables) == 1 else _telling_sheet(tables, name, choices, roles)
    if isinstance(found, SpecError):
        raise found
    return found.narrowed() if choices.columns else found


def _sheet_called(sheets: list[Worksheet], choices: Choices, name: str) -> Worksheet:
    titles = [sheet.title for sheet in sheets if sheet.title]
    wanted = str(choices.sheet).strip().lower()
    called = [sheet for sheet in sheets if sheet.title and sheet.title.strip().lower() == wanted]
    called += [sheet for number, sheet in enumerate(sheets, 1) if sheet.title and str(number) == wanted]
    if not called:
        found = f"Its sheets are {', '.join(map(repr, titles))}" if titles else "This is not a workbook"
        raise SpecError(f"there is no sheet {choices.sheet!r}. {found}", file=name)
    return called[0]


def _telling_sheet(
    tables: dict[str, Table | SpecError], name: str, choices: Choices, roles: Roles | None
) -> Table:
    """Find the only sheet whose columns are named for what is sought. A damaged sheet might be that one."""
    sound = [table for table in tables.values() if isinstance(table, Table)]
    named = [
        table
        for table in sound
        if any(
            table.find(first) and table.find(second, table.find(first))
            for first, second in ([roles] if roles else _PROFILES)
        )
    ]
    named = named or [table for table in sound if roles is None and len(table.lines) >= 12]
    if len(named) != 1 or len(sound) < len(tables):
        advice = choices.advice("sheet", str(named[0].sheet) if named else next(iter(tables)))
        message = f"the sheets {', '.join(map(repr, tables))} all hold numbers. Choose one, as in {advice}"
        raise SpecError(message, file=name)
    remark(
        f"{name} has several sheets of numbers. Only {named[0].sheet!r} has the columns sought, and was read."
    )
    return named[0]


def _table(sheet: Worksheet, name: str, choices: Choices) -> Table | None:
    layout = lay_out(sheet, name)
    if layout is None:
        return None
    columns = columns_of(layout, sheet.delimiter, name)
    own = tuple(column.unit for column in columns if column.unit)
    evidence = Evidence(name, choices, layout.units, own, layout.of_crank)
    left_out = tuple(
        name_and_unit(label)[0] for index, label in layout.labels.items() if index not in layout.numbers
    )
    return Table(name, columns, evidence, tuple(row.line for row in layout.body), sheet.title, left_out)
