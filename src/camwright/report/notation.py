"""How the numbers of one machine are written for people, and the tables that hold them."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

from camwright.messages import Units, larger_unit
from camwright.parts.materials import KNOWN_CYCLES
from camwright.spec import AnySpec
from camwright.spec.fields import units_of
from camwright.spec.paths import unit_name_at

__all__ = ["Notation", "TextTable", "capitalised", "counted", "number", "suitable_unit"]

# No life is written as more than this, in hours, and none that only ends with the fatigue data as more than the second.
_LONGEST, _LONGEST_CAPPED = 1e6, 1e5


def number(value: float | None, digits: int = 4) -> str:
    """Write a number to so many significant digits: no exponent in the usual range, and a dash for nothing."""
    if value is None:
        return "–"
    rounded = float(f"{value:.{digits}g}") + 0.0
    if 1e4 <= abs(rounded) < 1e12:
        return f"{rounded:,.{digits + 12}g}"
    if 1e-7 <= abs(rounded) < 1e-4:
        return f"{Decimal(repr(rounded)):f}"
    return f"{rounded:.{max(digits, 4)}g}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def suitable_unit(units: Units, unit: str, values: Iterable[float | None]) -> tuple[str, float]:
    """Return the name of the unit in which an engineer would write some metric values, and its size in `unit`."""
    largest = max((abs(value or 0.0) for value in values), default=0.0)
    name, factor = larger_unit(units.name(unit), largest / units.size(unit))
    return name, units.size(unit) * factor


@dataclass(frozen=True)
class TextTable:
    """`align` has an l or an r for each column."""

    heads: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]

    @classmethod
    def of(cls, heads: Sequence[str], align: str, rows: Iterable[Sequence[str]]) -> "TextTable":
        """Leave out the columns in which there is nothing."""
        rows = list(rows)
        kept = [i for i in range(len(heads)) if any(row[i] not in ("", "–") for row in rows)]
        return cls(
            [heads[i] for i in kept],
            "".join(align[i] for i in kept),
            [[row[i] for i in kept] for row in rows],
        )

    def __bool__(self) -> bool:
        return bool(self.rows)

    def first(self, count: int) -> "TextTable":
        return self.of(self.heads, self.align, self.rows[:count])

    @property
    def halves(self) -> tuple["TextTable", "TextTable"]:
        half = (len(self.rows) + 1) // 2
        return replace(self, rows=self.rows[:half]), replace(self, rows=self.rows[half:])


class Notation:
    """Writes metric values in a spec's units."""

    def __init__(self, spec: AnySpec) -> None:
        self.spec, self.units = spec, units_of(spec)

    def shown(self, value: float | None, unit: str, digits: int = 4) -> str:
        return number(self.units.value(_without_round_off(value, unit), unit), digits)

    def alike(self, values: Sequence[float | None], unit: str, digits: int = 4) -> list[str]:
        """Write some values in one unit that suits their size. Its name comes last."""
        name, size = suitable_unit(self.units, unit, values)
        plain = (_without_round_off(value, unit) for value in values)
        return [*(number(value and value / size, digits) for value in plain), name]

    def quantity(self, value: float | None, unit: str, digits: int = 4) -> str:
        return " ".join(self.alike([value], unit, digits)).strip()

    def unit_at(self, path: str) -> str:
        """Return the metric unit of a path in the spec, or nothing if it is none."""
        with suppress(ValueError):
            return "deg" if path.endswith(".dwell") else unit_name_at(self.spec, path)
        return ""

    @staticmethod
    def claimed_life(hours: float, rpm: float | None, required: float = 0.0) -> float:
        """Return the hours to write for a life. `rpm` is given for a cam, whose fatigue data end at some turns."""
        if rpm and hours * 60 * rpm >= 0.9999 * KNOWN_CYCLES:
            step = 10.0 ** (math.floor(math.log10(hours)) - 1)
            return min(max(min(hours // step * step, _LONGEST_CAPPED), required), hours * (1 - 1e-12))
        return min(hours, max(_LONGEST, required))

    def life(self, hours: float | None, rpm: float | None, required: float = 0.0) -> str:
        claimed = hours and self.claimed_life(hours, rpm, required)
        return "over " * (claimed != hours) + number(claimed, 3)


def _without_round_off(value: float | None, unit: str) -> float | None:
    return 0.0 if unit and value and abs(value) < 1e-11 else value
