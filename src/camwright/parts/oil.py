"""An oil's viscosity, and the least thickness of its elastohydrodynamic film."""

import math
from dataclasses import dataclass

import numpy as np

from camwright.parts.contact import Patch
from camwright.units import Floats

__all__ = ["Oil", "usual_hot_viscosity", "viscosity_at"]

# Typical of mineral oils with a viscosity index near 95: cSt at 40 °C and at 100 °C.
_MINERAL = (
    np.log([2, 10, 32, 68, 150, 320, 680, 1500, 3200]),
    np.log([0.95, 2.6, 5.4, 8.6, 14.6, 24, 39, 65, 106]),
)


def usual_hot_viscosity(at_40: float) -> float:
    return math.exp(np.interp(math.log(at_40), *_MINERAL))


def viscosity_at(celsius: float, at_40: float, at_100: float) -> float:
    """Return the viscosity in cSt by ASTM D341: log log(ν + 0.7) is linear in the log of the absolute temperature."""
    cold, hot = (math.log(math.log(each + 0.7)) for each in (at_40, at_100))
    share = math.log((celsius + 273.15) / 313.15) / math.log(373.15 / 313.15)
    return math.exp(math.exp(min(cold + share * (hot - cold), 3.0))) - 0.7


@dataclass(frozen=True)
class Oil:
    """An oil has a dynamic `viscosity` in MPa·s, and a pressure-viscosity coefficient in 1/MPa."""

    viscosity: float
    pressure_coefficient: float

    def film(self, patch: Patch, speed: Floats) -> Floats:
        """Return the minimum film thickness at an entrainment speed, the mean of both surfaces' speeds.

        A line contact follows Dowson and Higginson. An ellipse follows Hamrock and Dowson, but one that an edge cuts
        off has no thicker film than a line.
        """
        bodies, radius, force = patch.seat.bodies, patch.seat.radius, np.maximum(patch.force, 1e-3)
        modulus = 2 * bodies.modulus
        u, g = self.viscosity * speed / (modulus * radius), self.pressure_coefficient * modulus
        load = np.maximum(math.pi * radius * patch.pressure**2 / bodies.modulus, 1e-3 / bodies.width)
        line = 2.65 * radius * u**0.7 * g**0.54 * (load / (modulus * radius)) ** -0.13
        if not bodies.crown:
            return np.asarray(line)
        across, along = patch.seat.axes
        leakage = 1 - np.exp(-0.68 * across / along)
        ellipse = 3.63 * radius * u**0.68 * g**0.49 * (force / (modulus * radius**2)) ** -0.073 * leakage
        cut = patch.half_length + bodies.shift > bodies.width / 2
        return np.asarray(np.where(cut, np.minimum(ellipse, line), ellipse))
