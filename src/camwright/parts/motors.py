"""Induction motors of the standard powers, and the preferred ratios of gearboxes."""

import math
from dataclasses import dataclass
from functools import cache

from camwright.parts.tables import rows_of
from camwright.units import RPM

__all__ = ["TYPICAL", "Motor", "nearest_motor", "preferred_ratio", "standard_motors", "synchronous_above"]

TYPICAL = "typical data"
_R20 = (1, 1.12, 1.25, 1.4, 1.6, 1.8, 2, 2.24, 2.5, 2.8, 3.15, 3.55, 4, 4.5, 5, 5.6, 6.3, 7.1, 8, 9)
_SYNCHRONOUS = sorted(60.0 * hertz / pairs for hertz in (50, 60) for pairs in (1, 2, 3, 4))


@dataclass(frozen=True)
class Motor:
    """Values are in W, rpm and kg·m². The `breakdown` torque is a multiple of the rated one."""

    name: str
    power: float
    speed: float
    synchronous_speed: float
    inertia: float
    breakdown: float

    @property
    def rated_torque(self) -> float:
        """The rated torque is in N·m."""
        return self.power / (self.speed * RPM)

    @property
    def breakdown_torque(self) -> float:
        return self.breakdown * self.rated_torque


@cache
def standard_motors(inch: bool) -> tuple[Motor, ...]:
    """List the NEMA motors for a spec in inches, or else the IEC ones, from the least."""
    standard, keys = (
        "NEMA" if inch else "IEC",
        ("power", "speed", "synchronous_speed", "inertia", "breakdown"),
    )
    return tuple(
        Motor(f"{standard} {row['label']}, 4 poles ({TYPICAL})", *(float(row[key]) for key in keys))
        for row in rows_of("motors")
        if row["standard"] == standard
    )


def nearest_motor(power: float, inch: bool) -> Motor:
    """Return the standard motor whose power is nearest."""
    return min(standard_motors(inch), key=lambda each: abs(math.log(each.power / power)))


def preferred_ratio(most: float) -> float:
    """Return the greatest number of the series R20 that is not above a ratio."""
    decade = 10.0 ** math.floor(math.log10(most) + 1e-9)
    return max(float(f"{step * decade:.3g}") for step in _R20 if step * decade <= most * (1 + 1e-8))


def synchronous_above(speed: float) -> float | None:
    """Return the next synchronous speed of a motor with up to 8 poles, at 50 or 60 Hz."""
    return next((each for each in _SYNCHRONOUS if 0.85 * each < speed < each), None)
