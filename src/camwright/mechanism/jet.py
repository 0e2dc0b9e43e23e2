"""A jet carries its first two derivatives, so that geometry is written once and is exact."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from camwright.units import Floats

__all__ = ["Jet", "Number", "cross", "dot", "share_along", "stacked", "times"]

# A real or complex number, or an array of them.
Number: TypeAlias = Any


class Jet:
    """A jet is a function's value with its first and second derivatives by one real variable."""

    __slots__ = ("d1", "d2", "value")
    __array_ufunc__ = None  # so that `array * jet` comes here

    def __init__(self, value: Number, d1: Number = 0.0, d2: Number = 0.0) -> None:
        self.value, self.d1, self.d2 = value, d1, d2

    def __add__(self, other: "Jet | Number") -> "Jet":
        if isinstance(other, Jet):
            return Jet(self.value + other.value, self.d1 + other.d1, self.d2 + other.d2)
        return Jet(self.value + other, self.d1, self.d2)

    def __mul__(self, other: "Jet | Number") -> "Jet":
        if isinstance(other, Jet):
            return Jet(
                self.value * other.value,
                self.d1 * other.value + self.value * other.d1,
                self.d2 * other.value + 2 * self.d1 * other.d1 + self.value * other.d2,
            )
        return Jet(self.value * other, self.d1 * other, self.d2 * other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: "Jet | Number") -> "Jet":
        if isinstance(other, Jet):
            return Jet(self.value - other.value, self.d1 - other.d1, self.d2 - other.d2)
        return Jet(self.value - other, self.d1, self.d2)

    def __rsub__(self, other: Number) -> "Jet":
        return Jet(other - self.value, -self.d1, -self.d2)

    def _through(self, value: Number, slope: Number, bend: Number) -> "Jet":
        """Apply the chain rule, given a function and its derivatives at this value."""
        return Jet(value, slope * self.d1, bend * self.d1**2 + slope * self.d2)

    def chained(self, rate: Number, bend: Number) -> "Jet":
        """Return the jet by another variable, by which its own has these two derivatives."""
        if isinstance(self.d2, np.ndarray) or self.d2:
            return Jet(self.value, self.d1 * rate, self.d2 * rate**2 + self.d1 * bend)
        return Jet(self.value, times(self.d1, rate), times(self.d1, bend))

    def __pow__(self, power: float) -> "Jet":
        value = self.value**power
        slope = power * value / self.value
        return self._through(value, slope, (power - 1) * slope / self.value)

    @property
    def real(self) -> "Jet":
        return Jet(self.value.real, self.d1.real, self.d2.real)

    @property
    def imag(self) -> "Jet":
        return Jet(self.value.imag, self.d1.imag, self.d2.imag)

    def conjugate(self) -> "Jet":
        return Jet(self.value.conjugate(), self.d1.conjugate(), self.d2.conjugate())

    def squared_norm(self) -> "Jet":
        return (self * self.conjugate()).real

    def cross(self, other: "Jet") -> "Jet":
        return (self.conjugate() * other).imag

    def rotor(self) -> "Jet":
        """Return e^(i·self)."""
        value = np.exp(1j * self.value)
        return Jet(value, value * (1j * self.d1), value * (1j * self.d2 - self.d1**2))

    def phase(self) -> "Jet":
        """Return the argument of a complex value, within ±π."""
        rate = self.d1 / self.value
        return Jet(np.angle(self.value), rate.imag, (self.d2 / self.value - rate**2).imag)

    def clipped(self, low: float, high: float) -> "Jet":
        return Jet(np.minimum(np.maximum(self.value, low), high), self.d1, self.d2)


def times(factor: Number, values: Number) -> Number:
    """Multiply two values. Many factors are a plain 0 or 1, and those cost nothing."""
    if isinstance(factor, np.ndarray) or factor not in (0, 1):
        return factor * values
    return values if factor else 0.0


def stacked(rows: Sequence[Floats]) -> Floats:
    """Stack rows along a new axis before the last. A lone row is not copied."""
    return rows[0][..., None, :] if len(rows) == 1 else np.stack(rows, axis=-2)


def dot(first: Number, second: Number) -> Number:
    """Return the scalar product of two vectors of the plane."""
    return first.real * second.real + first.imag * second.imag


def cross(arm: Number, force: Number) -> Number:
    """Return the anticlockwise moment of a force."""
    return arm.real * force.imag - arm.imag * force.real


def share_along(side: Number, point: Number) -> Number:
    """Return where a side, from 0 to 1, comes nearest to a point. Both are vectors from the side's start."""
    return np.clip(dot(point, side) / (dot(side, side) + 1e-300), 0, 1)
