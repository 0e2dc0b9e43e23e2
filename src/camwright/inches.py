"""The inch unit that stands for each metric one. It follows from the metric unit's name, word by word."""

import math
import re
from functools import lru_cache

__all__ = ["inch_unit"]

_INCH, _POUND = 25.4, 0.45359237
_POUND_FORCE = _POUND * 9.80665
_PSI = _POUND_FORCE / _INCH**2
# The inch unit that stands for a metric one, and its size in that one.
_WORDS = {
    "mm": ("in", _INCH),
    "m": ("in", _INCH / 1e3),
    "µm": ("µin", _INCH / 1e3),
    "um": ("uin", _INCH / 1e3),
    "N": ("lbf", _POUND_FORCE),
    "kN": ("lbf", _POUND_FORCE / 1e3),
    "kg": ("lb", _POUND),
    "MPa": ("psi", _PSI),
    "GPa": ("psi", _PSI / 1e3),
}
_VISCOSITY = ("mm²/s", "mm**2/s")
_WHOLE = {"m/min": ("ft/min", 12 * _INCH / 1e3)}
_POWERS = {"": 1, "²": 2, "³": 3, "⁴": 4}
_FACTOR = re.compile(r"(/?)(√?)([^\W\d²³⁴]+)([²³⁴]?)(?:(?:\*\*|\^)(\d))?")


@lru_cache(maxsize=256)
def inch_unit(unit: str) -> tuple[str, float]:
    """The inch unit of the same kind, spelt in the same way, and its size in `unit`."""
    if unit in _WHOLE or unit in _VISCOSITY:
        return _WHOLE.get(unit, (unit, 1.0))
    sizes = []

    def turned(match: re.Match[str]) -> str:
        name, size = _WORDS.get(match[3], (match[3], 1.0))
        power = int(match[5] or _POWERS[match[4]]) * (-1 if match[1] else 1) * (0.5 if match[2] else 1)
        sizes.append(size**power)
        return match[0].replace(match[3], name)

    return _FACTOR.sub(turned, unit), math.prod(sizes)
