"""The laws that have names, in closed form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from math import pi

import numpy as np
from numpy.polynomial import polynomial

from camwright.motion.law import Law
from camwright.units import Floats

__all__ = ["CATALOGUE", "SCCA_SHAPES", "named_law", "polynomial_law", "sine_constant_cosine"]

Wave = tuple[float, float, float]


@dataclass(frozen=True)
class _Piece:
    """A polynomial in t plus waves amplitude·sin(rate·t + phase), where t counts from the piece's start."""

    table: Floats
    waves: tuple[Wave, ...]

    @classmethod
    def of(cls, coefficients: Sequence[float], *waves: Wave) -> "_Piece":
        table = np.zeros((4, len(coefficients)))
        for order in range(4):
            derivative = polynomial.polyder(coefficients, order)
            table[order, : len(derivative)] = derivative
        return cls(table, waves)

    def __call__(self, t: Floats) -> Floats:
        rows = self.table[:, -1:].repeat(len(t), axis=1)
        for column in self.table.T[-2::-1]:
            rows *= t
            rows += column[:, None]
        for amplitude, rate, phase in self.waves:
            angle = rate * t + phase
            sine, cosine = amplitude * np.sin(angle), amplitude * np.cos(angle)
            rows[0] += sine
            rows[1] += rate * cosine
            rows[2] -= rate**2 * sine
            rows[3] -= rate**3 * cosine
        return rows


def polynomial_law(coefficients: Sequence[float], name: str = "polynomial") -> Law:
    """Make a law from the coefficients of 1, k, k², …"""
    return Law(name, _Piece.of(coefficients), detail=max(64, 12 * len(coefficients)))


def sine_constant_cosine(
    sine: float, cosine: float, constant_velocity: float = 0.0, midpoint: float = 0.5, name: str = "scca"
) -> Law:
    """Two pulses of acceleration with constant velocity between them.

    A pulse rises as a quarter sine for the share `sine`, holds, and falls as a quarter cosine for the
    share `cosine`. The first pulse takes the share `midpoint` of the time that is not at constant velocity.
    """
    first, second = (1 - constant_velocity) * midpoint, (1 - constant_velocity) * (1 - midpoint)
    hold, braking = 1 - sine - cosine, -first / second
    # Length, height of the acceleration, and the phase at which its quarter wave starts, if it is one.
    stages: list[tuple[float, float, float | None]] = [
        (first * sine, 1.0, 0.0),
        (first * hold, 1.0, None),
        (first * cosine, 1.0, pi / 2),
        (constant_velocity, 0.0, None),
        (second * cosine, braking, 0.0),
        (second * hold, braking, None),
        (second * sine, braking, pi / 2),
    ]
    pieces, starts = [], [0.0]
    position = velocity = 0.0
    for length, height, phase in stages:
        if length < 1e-9:
            continue
        if phase is None:
            piece = _Piece.of([position, velocity, height / 2])
        else:
            rate = pi / 2 / length
            amplitude = -height / rate**2
            line = [position - amplitude * np.sin(phase), velocity - amplitude * rate * np.cos(phase)]
            piece = _Piece.of(line, (amplitude, rate, phase))
        position, velocity = piece(np.array([length]))[:2, 0]
        pieces.append(piece)
        starts.append(starts[-1] + length)
    breaks = tuple(starts[1:-1])

    def evaluate(k: Floats) -> Floats:
        rows, which = np.empty((4, len(k))), np.searchsorted(breaks, k, side="right")
        for index, piece in enumerate(pieces):
            inside = which == index
            rows[:, inside] = piece(k[inside] - starts[index])
        return rows / position

    return Law(name, evaluate, breaks, monotonic=True)


# The shares of sine and cosine in a pulse, and of constant velocity.
SCCA_SHAPES = {
    "constant_acceleration": (0.0, 0.0, 0.0),
    "harmonic": (0.0, 1.0, 0.0),
    "cycloidal": (0.5, 0.5, 0.0),
    "modified_sine": (0.25, 0.75, 0.0),
    "modified_trapezoid": (0.25, 0.25, 0.0),
    "msc50": (0.25, 0.75, 0.5),
    "scca": (0.25, 0.75, 0.0),
}

_COS = pi / 2
_SINGLE: dict[str, Callable[[], _Piece]] = {
    "constant_velocity": lambda: _Piece.of([0, 1]),
    "cubic": lambda: _Piece.of([0, 0, 3, -2]),
    "harmonic": lambda: _Piece.of([0.5], (-0.5, pi, _COS)),
    "double_harmonic": lambda: _Piece.of([3 / 8], (-0.5, pi, _COS), (1 / 8, 2 * pi, _COS)),
    "cycloidal": lambda: _Piece.of([0, 1], (-1 / (2 * pi), 2 * pi, 0)),
    "half_harmonic_from_rest": lambda: _Piece.of([1], (-1, pi / 2, _COS)),
    "half_harmonic_to_rest": lambda: _Piece.of([0], (1, pi / 2, 0)),
    "half_cycloid_from_rest": lambda: _Piece.of([0, 1], (-1 / pi, pi, 0)),
    "half_cycloid_to_rest": lambda: _Piece.of([0, 1], (1 / pi, pi, 0)),
    "poly345": lambda: _Piece.of([0, 0, 0, 10, -15, 6]),
    "poly4567": lambda: _Piece.of([0, 0, 0, 0, 35, -84, 70, -20]),
}
_FIRST, *_OTHERS = _SINGLE
CATALOGUE = (_FIRST, "constant_acceleration", *_OTHERS, "modified_sine", "modified_trapezoid", "msc50")


@cache
def named_law(name: str) -> Law:
    if name in _SINGLE:
        return Law(name, _SINGLE[name](), monotonic=True)
    return sine_constant_cosine(*SCCA_SHAPES[name], name=name)
