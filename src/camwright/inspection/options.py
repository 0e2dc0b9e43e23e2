"""The options are what the user settles about a file, beyond what it says itself."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Literal

from camwright.errors import SpecError
from camwright.inputs.quantities import parse_number
from camwright.mechanism.flank import FlankName
from camwright.units import INCH, Travel

__all__ = ["Kind", "Options", "axis_of", "listed"]

Kind = Literal["xy", "polar", "lift"]


@dataclass(frozen=True)
class Options:
    """`axis` is in the file's own coordinates and units, and `probe_radius` in mm.

    With `inch`, a file that states no unit is in inches.
    """

    kind: Kind | None = None
    units: tuple[str, ...] = ()
    layer: str | None = None
    flank: FlankName = "main"
    tolerance: float | None = None
    shift: float = 0.0
    max_deviation: float | None = None
    columns: tuple[str, ...] = ()
    sheet: str | None = None
    axis: complex | None = None
    probe_radius: float = 0.0
    inch: bool = False
    body: int | None = None

    def __post_init__(self) -> None:
        for name, value in (("tolerance", self.tolerance), ("max_deviation", self.max_deviation)):
            if value is not None and not 0 < value < 1e6:
                raise SpecError(f"it must be above zero, not {value:g}", name)
        if not abs(self.shift) <= 360:
            raise SpecError(f"it must be within ±360°, not {self.shift:g}", "shift")
        if not 0 <= self.probe_radius < 1e4:
            raise SpecError(f"it must be a radius, zero or more, not {self.probe_radius:g}", "probe_radius")
        if self.body is not None and (not isinstance(self.body, Integral) or self.body < 1):
            raise SpecError(f"it must be a whole number from 1, not {self.body!r}", "body")
        if self.kind not in (None, "xy", "polar", "lift"):
            raise SpecError(f"it must be xy, polar or lift, not {self.kind}", "kind")

    def metric(self, inch: bool, travel: Travel) -> "Options":
        """Convert the options of a user whose bare numbers may be inches. `tolerance` is left to `tolerance_for`."""
        if not inch:
            return self
        deviation = self.max_deviation and self.max_deviation * (1 if travel.turns else INCH)
        return replace(self, inch=True, probe_radius=INCH * self.probe_radius, max_deviation=deviation)

    @property
    def length_unit(self) -> tuple[str, float]:
        """Return the name of a bare number's unit, and its size in mm."""
        return ("in", INCH) if self.inch else ("mm", 1.0)

    def tolerance_for(self, unit: str) -> float | None:
        """Return the tolerance for values in mm, or in degrees."""
        return self.tolerance and self.tolerance * (self.length_unit[1] if unit == "mm" else 1)


def listed(given: str | Sequence[str | float] | None) -> tuple[str, ...]:
    """Return the items of a sequence, or of a text in which commas separate them, or semicolons if it has any."""
    if isinstance(given, str):
        given = given.split(";" if ";" in given else ",") if given.strip() else ()
    return tuple(str(item).strip() for item in given or ())


def axis_of(given: str | Sequence[float] | None) -> complex | None:
    if given is None:
        return None
    try:
        x, y = (parse_number(item, "." if "," not in item else ",") for item in listed(given))
    except ValueError:
        x = y = math.nan
    if not abs(x) + abs(y) < 1e12:
        raise SpecError(f"give two numbers in the file's units, such as 150,90, not {given!r}", "axis")
    return complex(x, y)
