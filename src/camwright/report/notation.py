"""How the numbers of one machine are written for people, and the tables that hold them."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from camwright.report.labels import number
from camwright.spec import AnySpec
from camwright.spec.fields import units_of
from camwright.spec.paths import unit_name_at

__all__ = ["Notation", "TextTable"]


@dataclass(frozen=True)
class TextTable:
    """`align` has an l or an r for each column."""

    heads: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]

    @classmethod
    def of(cls, heads: Sequence[str], align: str, rows: Iterable[Sequence[str]]) -> "TextTable":
        """Leaves out the columns in which there is nothing."""
        rows = list(rows)
        kept = [i for i in range(len(heads)) if any(row[i] not in ("", "–") for row in rows)]
        return cls(
            [heads[i] for i in kept],
            "".join(align[i] for i in kept),
            [[row[i] for i in kept] for row in rows],
        )

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def halves(self) -> tuple["TextTable", "TextTable"]:
        half = (len(self.rows) + 1) // 2
        return TextTable(self.heads, self.align, self.rows[:half]), TextTable(
            self.heads, self.align, self.rows[half:]
        )


class Notation:
    """Writes metric values in a spec's units."""

    def __init__(self, spec: AnySpec) -> None:
        self.spec, self.units = spec, units_of(spec)

    def shown(self, value: float | None, unit: str, digits: int = 4) -> str:
        """Round-off is shown as the zero that it stands for."""
        value = 0.0 if unit and value and abs(value) < 1e-11 else value
        return number(self.units.value(value, unit), digits)

    def quantity(self, value: float | None, unit: str, digits: int = 4) -> str:
        return f"{self.shown(value, unit, digits)} {self.units.name(unit)}".strip()

    def unit_at(self, path: str) -> str:
        """The metric unit of a path in the spec, or nothing if it is none."""
        with suppress(ValueError):
            return "deg" if path.endswith(".dwell") else unit_name_at(self.spec, path)
        return ""
