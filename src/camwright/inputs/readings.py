"""What was read from each table file, so that a result can say it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

__all__ = ["ColumnReading", "TableReading", "collecting_readings", "note_reading"]


@dataclass(frozen=True)
class ColumnReading:
    """How a column was read. `label` is its letter, `name` its header, and `assumed` whether no unit was stated."""

    role: str
    label: str
    name: str
    unit: str
    assumed: bool

    def __str__(self) -> str:
        source = f"column {self.label} {self.name and repr(self.name)}".strip() if self.label else "row order"
        return f"{self.role} from {source} in {self.unit}{' (assumed)' * self.assumed}"


@dataclass(frozen=True)
class TableReading:
    """How a table was read. `first_row` and `last_row` are the file's numbers. `rows` counts those with numbers."""

    file: str
    sheet: str | None
    first_row: int
    last_row: int
    rows: int
    columns: tuple[ColumnReading, ...]

    def __str__(self) -> str:
        place = f"{self.file}, sheet {self.sheet!r}" if self.sheet else self.file
        return f"{place}, rows {self.first_row} to {self.last_row}: {'; '.join(map(str, self.columns))}"


_READINGS: ContextVar[list[TableReading] | None] = ContextVar("readings", default=None)


@contextmanager
def collecting_readings() -> Iterator[list[TableReading]]:
    readings: list[TableReading] = []
    token = _READINGS.set(readings)
    try:
        yield readings
    finally:
        _READINGS.reset(token)


def note_reading(reading: TableReading) -> None:
    readings = _READINGS.get()
    if readings is not None and reading not in readings:
        readings.append(reading)
