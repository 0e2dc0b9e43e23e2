"""Hertz contact of a roller or a face on a cam: in a line, on the edge of a tilted cylinder, or in an ellipse.

An ellipse is exact. Where it would run off the width in contact, each slice across the width keeps the load that it
has in a larger, whole ellipse, and that ellipse grows until the slices that are left carry the force.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from camwright.units import Floats

__all__ = ["SHEAR_DEPTH", "Bodies", "ContactGeometry", "Patch"]

# Shear peaks this many half-widths under a line, and less deep under an ellipse.
SHEAR_DEPTH = 0.786
# A line's load for each mm of approach, over E*. Palmgren's formula for a steel roller gives 0.30 at 900 MPa.
_BED = 0.3


@cache
def _ellipses() -> tuple[Floats, Floats, Floats]:
    """Tabulate the logarithms of the half-axes along y and x against ln(Ry/Rx), in units of (N·√(Rx·Ry)/E*)^⅓."""
    slimness = np.exp(-np.linspace(1e-3, 10, 2500))
    m = 1 - slimness**2
    # K, and (K − E)/K, by the arithmetic-geometric mean.
    first, second, lack = np.ones(len(m)), slimness, m / 2
    for step in range(9):
        lack = lack + 2.0**step * ((first - second) / 2) ** 2
        first, second = (first + second) / 2, np.sqrt(first * second)
    ratio = (m - lack) / (lack * slimness**2)
    long = np.log(3 * np.sqrt(ratio) * lack / (2 * first * m)) / 3
    short = long + np.log(slimness)
    return np.log(np.r_[1 / ratio[::-1], ratio]), np.r_[short[::-1], long], np.r_[long[::-1], short]


@dataclass(frozen=True)
class Bodies:
    """Two bodies in contact over a `width`, with the contact modulus E* as `modulus`.

    `crown` is the radius across the width, or None for a straight roller. `tilt` is in radians.
    """

    modulus: float
    width: float
    crown: float | None = None
    tilt: float = 0.0

    @property
    def hertz_factor(self) -> float:
        """Hertz pressure in a line contact is this, √(E*/(π·width)), times √(N/ρ)."""
        return math.sqrt(self.modulus / (math.pi * self.width))

    @property
    def plain(self) -> bool:
        """Whether the bodies touch in an evenly loaded line."""
        return not (self.crown or self.tilt)

    @property
    def shift(self) -> float:
        """The distance of a crown's contact from the middle of the width."""
        return (self.crown or 0.0) * self.tilt


@dataclass(frozen=True)
class ContactGeometry:
    """Two bodies, with their reduced radii in the direction of rolling."""

    bodies: Bodies
    radius: Floats

    @cached_property
    def axes(self) -> tuple[Floats, Floats]:
        """The half-axes of a crown's ellipse under one newton: across the width, and in the direction of rolling."""
        crown, (ratios, *logarithms) = self.bodies.crown or 1.0, _ellipses()
        ratio, size = np.log(crown / self.radius), np.cbrt(np.sqrt(crown * self.radius) / self.bodies.modulus)
        across, along = (size * np.exp(np.interp(ratio, ratios, each)) for each in logarithms)
        return across, along


@dataclass(frozen=True)
class Patch:
    """The contact under a `force`, which is not negative."""

    seat: ContactGeometry
    force: Floats

    @cached_property
    def half_length(self) -> Floats:
        """The half-length of a crown's whole ellipse, across the width."""
        return np.asarray(self.seat.axes[0] * np.cbrt(self.force))

    @property
    def half_width(self) -> Floats:
        """The half-width in the direction of rolling, where the pressure peaks."""
        if not self.seat.bodies.crown:
            return np.asarray(2 * self.seat.radius * self.pressure / self.seat.bodies.modulus)
        across, along = self.seat.axes
        return np.asarray(self.pressure * (2 * math.pi / 3 * across * along**2))

    @cached_property
    def pressure(self) -> Floats:
        bodies = self.seat.bodies
        if not bodies.crown:
            return self._of_line(self._edge_load)
        across, along = self.seat.axes
        reach = self.half_length
        if not (cut := (reach > bodies.width / 2 - bodies.shift) & (reach > 0)).any():
            return np.asarray(reach * (1.5 / math.pi / (across**2 * along)))
        reach = reach.copy()
        reach[cut] = _cut_off(reach[cut], bodies.width, bodies.shift)
        return np.asarray(
            np.maximum(
                reach * (1.5 / math.pi / (across**2 * along)), cut * self._of_line(self.force / bodies.width)
            )
        )

    def _of_line(self, load: Floats) -> Floats:
        return np.asarray(np.sqrt(load * (self.seat.bodies.modulus / math.pi) / self.seat.radius))

    @property
    def _edge_load(self) -> Floats:
        """A tilted cylinder's load for each mm at its edge. A light force leaves the other edge clear."""
        bodies = self.seat.bodies
        mean, wedge = self.force / bodies.width, _BED * bodies.modulus * bodies.tilt * bodies.width / 2
        return np.where(mean >= wedge, mean + wedge, 2 * np.sqrt(mean * wedge))


def _cut_off(half_length: Floats, width: float, shift: float) -> Floats:
    """Return the half-length of a whole ellipse with the same peak pressure as one that an edge cuts off.

    Newton's method converges from above, since the function is convex.
    """
    near, far, force = width / 2 - shift, -width / 2 - shift, 4 / 3 * half_length**3
    square = force / width + far**2
    for _ in range(40):
        reach = np.sqrt(square)
        high, low = np.minimum(reach, near), np.maximum(-reach, far)
        step = square - ((high**3 - low**3) / 3 + force) / np.maximum(high - low, 1e-12)
        square = square - step
        if np.all(step < 1e-13 * square):
            break
    return np.asarray(np.sqrt(np.maximum(square - min(near, 0.0) ** 2, 0.0)))
