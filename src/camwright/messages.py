"""Sentences that carry their quantities, so that each reader gets them in their own units.

    Message("the rod is ", quantity(gap, "mm", ".3g"), " too short")

A message is a `str`, whose text is metric. `+`, `*` and `joined` keep its quantities. Any other operation on strings,
such as an f-string, gives plain metric text, so those come after `Units.text`.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self, SupportsIndex

from camwright.inches import inch_unit

__all__ = [
    "METRIC",
    "Aside",
    "Message",
    "Quantity",
    "Units",
    "digits_apart",
    "figure",
    "joined",
    "larger_unit",
    "message_of",
    "quantities",
    "quantity",
]

# Fewer significant digits in inches would hide a difference that the metric figure shows.
_LEAST_INCH_DIGITS = 4
_LARGER = {
    "mm/s": ("m/s", 1e3),
    "mm/s²": ("m/s²", 1e3),
    "mm/s³": ("m/s³", 1e3),
    "deg/s²": ("rad/s²", math.degrees(1)),
    "deg/s³": ("rad/s³", math.degrees(1)),
    "W": ("kW", 1e3),
}


@dataclass(frozen=True)
class Quantity:
    """A value in a metric unit, with the format of its metric figure. Its unit is printed if it is `named`."""

    value: float
    unit: str
    format: str = "g"
    named: bool = True

    def text(self, inch: bool = False) -> str:
        figure = format(self.value, self.format)
        if "e+" in figure and abs(self.value) < 1e12:
            figure = (
                f"{float(figure.replace(',', '')):,.0f}" if abs(self.value) >= 1e4 else f"{float(figure):.0f}"
            )
        name, size = inch_unit(self.unit) if inch else (self.unit, 1.0)
        if size != 1:
            digits = max(len(re.sub(r"e.*|\D", "", figure).lstrip("0")), _LEAST_INCH_DIGITS)
            value, sign = float(f"{self.value / size:.{digits}g}"), "+" * self.format.startswith("+")
            figure = f"{Decimal(repr(value)):{sign}f}" if 1e-8 < abs(value) < 1e-4 else f"{value:{sign}.15g}"
        return f"{figure} {name}" if self.named and name else figure


class Message(str):
    """Text and quantities, one after the other."""

    parts: tuple[str | Quantity, ...]

    def __new__(cls, *pieces: str | Quantity) -> Self:
        parts = tuple(part for piece in pieces for part in getattr(piece, "parts", (piece,)))
        message = super().__new__(cls, _text(parts, inch=False))
        message.parts = parts
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.parts

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return type(self)(other, self)

    def __mul__(self, count: SupportsIndex) -> "Message":
        return Message(*[self] * count)

    __rmul__ = __mul__


class Aside(Message):
    """A message that leaves the signer nothing to settle. Among warnings, it goes to the assumptions instead."""


def _text(parts: Iterable[str | Quantity], inch: bool) -> str:
    return "".join(part.text(inch) if isinstance(part, Quantity) else part for part in parts)


def quantity(value: float, unit: str, format: str = "g", named: bool = True) -> Message:
    return Message(Quantity(float(value), unit, format, named))


def larger_unit(unit: str, value: float) -> tuple[str, float]:
    """Return the unit in which an engineer would write a value of this size, and how many of `unit` that is."""
    return _LARGER[unit] if unit in _LARGER and abs(value) >= 1e4 else (unit, 1.0)


def digits_apart(value: float, limit: float) -> int:
    """Return the significant digits, four or more, that show a value to be another than its limit."""
    return next((n for n in range(4, 12) if abs(value - limit) > 10.0 ** (1 - n) * abs(limit)), 12)


def figure(value: float, unit: str, digits: int = 4, beside: float | None = None) -> Message:
    """Write a quantity to so many digits, with no exponent, in a unit that suits it or the value `beside` it."""
    name, size = larger_unit(unit, value if beside is None else beside)
    rounded = float(f"{value / size:.{digits}g}")
    return quantity(rounded, name, f",.{digits + 12}g" if abs(rounded) >= 1e4 else f".{max(digits, 4)}g")


def quantities(values: Iterable[float], unit: str, separator: str, format: str = "g") -> Message:
    """Several values with their unit once, as in `3 to 5 mm` or `6 × 40 × 70 mm`."""
    *first, last = values
    figures = [*(quantity(value, unit, format, named=False) for value in first), quantity(last, unit, format)]
    return joined(separator, figures)


def joined(separator: str, texts: Iterable[str]) -> Message:
    """Works as `separator.join(texts)` does, but keeps the quantities."""
    return Message(*[piece for text in texts for piece in (separator, text)][1:])


def message_of(error: BaseException) -> str:
    """As `str(error)`, but with the quantities of a message that it was raised with."""
    return error.args[0] if len(error.args) == 1 and isinstance(error.args[0], Message) else str(error)


@dataclass(frozen=True)
class Units:
    """The units in which a user reads results: metric, or inch and pound."""

    inch: bool = False

    def name(self, unit: str) -> str:
        return inch_unit(unit)[0] if self.inch else unit

    def size(self, unit: str) -> float:
        """Divide a metric value by this to show it."""
        return inch_unit(unit)[1] if self.inch else 1.0

    def value(self, value: float | None, unit: str) -> float | None:
        return None if value is None else value / self.size(unit)

    def text(self, message: str) -> str:
        """A message as plain text in these units. Any other string stays as it is."""
        return _text(message.parts, self.inch) if isinstance(message, Message) else message


METRIC = Units()
