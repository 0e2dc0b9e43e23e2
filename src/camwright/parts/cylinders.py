"""Air cylinders."""

import math

__all__ = ["ADIABATIC", "AMBIENT", "STOCK_BORES", "piston_area", "stock_bore"]

AMBIENT, ADIABATIC = 0.101325, 1.4
# Those of ISO 6432 and ISO 15552.
STOCK_BORES = (8, 10, 12, 16, 20, 25, 32, 40, 50, 63, 80, 100, 125, 160, 200, 250, 320)


def piston_area(bore: float, rod: float = 0.0) -> float:
    return math.pi / 4 * (bore**2 - rod**2)


def stock_bore(force: float, pressure: float, rod: float = 0.0) -> float:
    """Return the smallest stock bore that gives a force, or the largest if none does."""
    return float(next((b for b in STOCK_BORES if piston_area(b, rod) * pressure >= force), STOCK_BORES[-1]))
