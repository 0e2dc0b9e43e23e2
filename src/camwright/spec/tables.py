"""A table in a spec: rows that stand in it, or a file that it names."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, Literal

from pydantic import (
    Field,
    ValidationError,
    field_validator,
)

from camwright.inputs.tables import Choices, Role, read_table
from camwright.messages import Message, quantities
from camwright.spec.fields import POSITION, Rows, SpecModel, Unit, files, keyword, scaled

__all__ = ["TableFile", "column_key", "table_rows"]

_MOST_ROWS = 20_000


class TableFile(SpecModel):
    """A table's file, with what the file itself leaves open."""

    file: str = Field(description="From the spec's own folder")
    sheet: str | None = Field(None, description="Of a workbook: its name, or its number from 1")
    columns: tuple[str, ...] = Field((), description="The two to read: headers, letters or numbers from 1")
    units: tuple[str, ...] = Field((), description="One for each column; an angle may be in crank_deg")

    @classmethod
    def of(cls, value: object) -> "TableFile":
        try:
            return cls.model_validate({"file": value} if isinstance(value, str) else value)
        except ValidationError as error:
            wrong = ", ".join(
                dict.fromkeys(str(detail["loc"][0]) for detail in error.errors() if detail["loc"])
            )
            raise ValueError(
                f"check {wrong or 'the keys'}. A table's file is named as in "
                "{file: loads.xlsx, sheet: Rise, columns: [A, C], units: [mm, kN]}, where only file is needed"
            ) from None

    @field_validator("sheet", mode="before")
    @classmethod
    def _text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int | float) else value

    @field_validator("columns", "units", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        items = value.split(",") if isinstance(value, str) else value
        return [str(item).strip() for item in items] if isinstance(items, list | tuple) else items


def table_rows(value: Any, over: Literal["angle", "position"], role: Role, unit: Unit) -> Rows:
    """Read two columns in the spec's units, from a list of pairs, a file's name or a `TableFile`."""
    first = Unit("deg") if over == "angle" else POSITION
    if isinstance(value, str | Mapping):
        named = TableFile.of(value)
        choices = Choices(named.sheet, named.columns, named.units)
        table = read_table(files().read(named.file), named.file, choices, (over, role))
        (x_unit, x_size), (y_unit, y_size) = first.bare, unit.bare
        x, y = (column.tolist() for column in table.pair((over, role), (x_unit, y_unit)))
        rows = tuple((scaled(a, x_size), scaled(b, y_size)) for a, b in zip(x, y, strict=True))
    else:
        listed = value if isinstance(value, list | tuple) else ()
        if len(listed) < 2 or not all(isinstance(row, list | tuple) and len(row) == 2 for row in listed):
            raise ValueError("give the name of a file, or two or more rows such as [[0, 0], [10, 250]]")
        rows = tuple((first.convert(x), unit.convert(y)) for x, y in listed)
    rows = rows[::-1] if rows[0][0] > rows[-1][0] else rows
    if len(rows) > _MOST_ROWS:
        raise ValueError(f"a table in a spec may have {_MOST_ROWS:,} rows. Thin it")
    if max(abs(number) for row in rows for number in row) > 1e9:
        raise ValueError("the table has a value above 1e9. Check its units")
    for (before, _), (after, _) in pairwise(rows):
        if after < before:
            step = quantities((before, after), first.name, " to ")
            raise ValueError(Message("the first column turns back from ", step, ". Sort the rows"))
    if over == "angle" and rows[-1][0] - rows[0][0] > 360 + 1e-6:
        raise ValueError(
            "the table covers more than 360° of cam angle. Give one turn, or crank degrees to 720"
        )
    return rows


def column_key(symbols: Mapping[str, str], synonyms: Mapping[str, str], header: str) -> str:
    """Return the spec's key for a column of a catalogue. The case of `symbols` counts, and that of `synonyms` not."""
    key = symbols.get(header) or keyword(" ".join(header.replace(".", " ").split()))
    return synonyms.get(key, key)
