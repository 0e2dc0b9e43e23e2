"""Numbers as people type them, with or without a unit."""

import math
import re
from typing import Literal

from camwright.inputs.text import remark
from camwright.inputs.unit_names import tidy, unit_factor

__all__ = ["DecimalMark", "parse_number", "split_quantity", "to_number", "unit_factor"]

DecimalMark = Literal[".", ","]

_QUANTITY = re.compile(
    r"(?P<number>[+-]?(?:(?:\d+[ -])?\d+/\d+|(?:\d{1,3}(?:[ '’]\d{3})+(?!\d)[\d.,]*|[.,]?\d(?:[\d.,]*\d)?\.?)"
    r"(?:[eE][+-]?\d+)?))\s*(?P<unit>(?:1?/)?[^\d\s.,+\-/:;].*)?",
    re.ASCII,
)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_PART = r"\d\d?(?:[.,]\d+)?"
_DEGREES_MINUTES = re.compile(
    rf"([+-]?)(\d+) ?(?:°|deg) ?({_PART}) ?(?:['’]|min)(?: ?({_PART}) ?(?:\"|''|sec|s))?", re.ASCII
)
_FEET_INCHES = re.compile(
    rf"([+-]?)(\d+) ?(?:['’]|ft\.?)[ -]*((?:\d+[ -])?\d+/[1-9]\d*|{_PART}) ?(?:\"|''|in\.?)", re.ASCII
)


def split_quantity(text: str) -> tuple[str, str] | None:
    """Return the digits and the unit of a quantity, or None if the text is no quantity."""
    if len(text) > 100:
        return None
    text = tidy(text)
    match = _QUANTITY.fullmatch(text)
    if match and match["unit"] and (joined := _in_one_unit(text)):
        return joined
    return (match["number"], match["unit"] or "") if match else None


def _in_one_unit(text: str) -> tuple[str, str] | None:
    """Rewrite a mixed quantity such as 20°30' or 1' 6" in one unit, with digits that need no decimal mark."""
    if angle := _DEGREES_MINUTES.fullmatch(text):
        minutes, seconds = (float((part or "0").replace(",", ".")) for part in angle.groups()[2:])
        if max(minutes, seconds) < 60:
            return f"{angle[1]}{round((int(angle[2]) * 3600 + minutes * 60 + seconds) * 1000)}/3600000", "deg"
    if length := _FEET_INCHES.fullmatch(text):
        inches = 12 * int(length[2]) + parse_number(length[3].replace(",", "."))
        return f"{length[1]}{round(inches * 10**9)}e-9", "in"
    return None


def parse_number(digits: str, mark: DecimalMark | None = None) -> float:
    """Read a number with a decimal point or comma. `mark` says which, where that is known."""
    if fraction := re.fullmatch(r"([+-]?)(?:(\d+)[ -])?(\d+)/(0*[1-9]\d*)", digits):
        sign, whole, numerator, denominator = fraction.groups()
        return (-1 if sign == "-" else 1) * (int(whole or 0) + int(numerator) / int(denominator))
    plain = re.sub(r"[ '’]", "", digits)
    if mark is None:
        if _GROUPED[","].fullmatch(plain) and plain.count(",") == 1:
            raise ValueError(
                f"{digits} is ambiguous. Write {plain.replace(',', '.')} or {plain.replace(',', '')}"
            )
        mark = "," if plain.count(",") == 1 and plain.rfind(",") > plain.rfind(".") else "."
    separator = "." if mark == "," else ","
    whole, point, decimals = plain.partition(mark)
    if _GROUPED[separator].fullmatch(whole):
        whole = whole.replace(separator, "")
    try:
        if separator in whole:
            raise ValueError
        return float(whole + ("." if point else "") + decimals)
    except ValueError:
        raise ValueError(f"{digits} is not a number with {mark!r} as its decimal mark") from None


def to_number(value: object, unit: str, speed: float | None = None) -> float:
    """Return a finite number in `unit`, from a number or from text such as `1,5 in`."""
    if isinstance(value, str) and (parts := split_quantity(value)):
        number = parse_number(parts[0])
        if parts[1] and (factor := unit_factor(parts[1], unit, speed)) != 1:
            number = float(f"{number * factor:.15g}")
        if parts[1].lower() in ("mil", "mils"):
            remark(f"{value} was read as thousandths of an inch, not as millimetres.")
    elif isinstance(value, bool | str) or not hasattr(value, "__float__"):
        shown = "an empty value" if value is None else f"{value!r:.60}"
        raise ValueError(f"{shown} is not a number. Give one{f', in {unit}' if unit else ''}")
    else:
        try:
            number = float(value)
        except (OverflowError, TypeError):
            number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"{number} is not a finite number. Give a real value")
    return number
