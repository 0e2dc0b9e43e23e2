"""Numbers as people type them, with or without a unit."""

import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any, Literal

__all__ = ["DecimalMark", "is_unit", "parse_number", "split_quantity", "to_number", "unit_factor"]

DecimalMark = Literal[".", ","]

_QUANTITY = re.compile(
    r"(?P<number>[+-]?(?:(?:\d+ )?\d+/\d+|(?:\d{1,3}(?:[ '’]\d{3})+(?!\d)[\d.,]*|[.,]?\d(?:[\d.,]*\d)?\.?)"
    r"(?:[eE][+-]?\d+)?))\s*(?P<unit>(?:1?/)?[^\d\s.,+\-/:;].*)?",
    re.ASCII,
)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}

# Spellings that pint does not know or reads otherwise (to it, Nm is a yarn count and mil an angle).
# They are matched in any letter case.
_SPELLINGS = {
    **{name: name for name in ("mm", "cm", "m", "kg", "deg", "rad", "rpm", "s", "min", "psi", "ksi", "lbf")},
    **dict.fromkeys(("in", "inch", "inches"), "inch"),
    **dict.fromkeys(("degree", "degrees", "degs", "grad"), "deg"),
    **dict.fromkeys(("mil", "mils", "thou"), "thou"),
    **dict.fromkeys(("rev", "revs", "r", "u"), "revolution"),
    **{"n": "N", "kn": "kN", "mpa": "MPa", "gpa": "GPa", "hz": "Hz", "h": "hour", "ft": "foot"},
    **{"nm": "(N*m)", "nmm": "(N*mm)", "knm": "(kN*m)", "kgm": "kg*m", "kgcm": "kg*cm", "kgmm": "kg*mm"},
    **{"мм": "mm", "град": "deg", "н": "N", "кг": "kg", "мпа": "MPa", "об": "revolution", "мин": "min"},
    **{"кн": "kN", "нм": "(N*m)", "м": "m", "рад": "rad", "kgf": "kgf", "dan": "daN"},
}


def _tidy(text: str) -> str:
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda match: "^" + match[0], text.replace("º", "°").replace("″", '"'))
    return re.sub("[−–‐‑]", "-", unicodedata.normalize("NFKC", text).replace("⁄", "/")).strip()


def split_quantity(text: str) -> tuple[str, str] | None:
    """The digits and the unit of a quantity, or None if the text is no quantity."""
    match = _QUANTITY.fullmatch(_tidy(text)) if len(text) <= 100 else None
    return (match["number"], match["unit"] or "") if match else None


def parse_number(digits: str, mark: DecimalMark | None = None) -> float:
    """A number with a decimal point or comma. `mark` says which, where that is known."""
    if fraction := re.fullmatch(r"([+-]?)(?:(\d+) )?(\d+)/(0*[1-9]\d*)", digits):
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


def _expression(unit: str) -> str:
    """A unit as pint spells it."""
    text = _tidy(unit).rstrip(".").replace("°", "deg").replace('"', "inch").replace("%", "percent")
    text = re.sub(r"\s+per\s+", "/", text).replace("**", "^")
    text = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", text)
    text = re.sub(r"(?<=[^\W\d])\s*[·⋅•×. -]\s*(?=[^\W\d])", "*", text)
    text = re.sub(r"[^\W\d]+", lambda word: _SPELLINGS.get(word[0].lower(), word[0]), text)
    return re.sub(r"^/", "1/", text).replace("^1", "")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _root(expression: str) -> tuple[float, dict[str, float]]:
    """A unit's size and powers in base units. Radians count as a dimension, so 5 Hz is never 5 rad/s."""
    if not re.fullmatch(r"(?:1/)?(?:[^\W\d]|[*/() ]|\^-?[1-4](?!\s*\^))*", expression):
        raise ValueError(expression)
    try:
        root = _registry().Quantity(1.0, _registry().parse_units(expression)).to_root_units()
    except Exception as error:  # pint's parser raises many kinds
        raise ValueError(expression) from error
    return float(root.magnitude), dict(root.unit_items())


def is_unit(word: str) -> bool:
    """Whether a bare word at the end of a column's name is a unit beyond doubt."""
    names = {*_SPELLINGS, "°", "radians", "um", "µm", "μm", "millimetres", "millimeters", "lb", "lbs"}
    return word.lower() in names - {"r", "u", "h", "s", "min"}


@lru_cache(maxsize=256)
def unit_factor(given: str, wanted: str, speed: float | None = None) -> float:
    """What turns a number in one unit into the other.

    With a cam `speed` in rpm, a rate per second converts to one per degree of cam angle.
    """
    source, target = _expression(given), _expression(wanted)
    if source == target:
        return 1.0
    if "N" in target:
        source = re.sub(r"\blbs?\b", "lbf", source)
    if source == "g" and target == "mm/s^2":
        source = "standard_gravity"
    try:
        size, powers = _root(source)
    except ValueError:
        cure = f"Give the value in {wanted}" if wanted else "Give a plain number"
        raise ValueError(f"unknown unit {given!r}. {cure}") from None
    target_size, target_powers = _root(target)
    if target == "rpm" and powers == {"second": -1}:
        size, powers = size * math.tau, target_powers
    if speed and (rate := re.fullmatch(r"(\w+)/deg(?:\^(\d))?", target)) and "second" in powers:
        order = int(rate[2] or 1)
        return unit_factor(given, f"{rate[1]}/s^{order}") / (6 * speed) ** order
    if powers != target_powers:
        cure = f"Give it in {wanted} or a unit of that kind" if wanted else "Give a plain number"
        raise ValueError(f"{given} is a unit of the wrong kind. {cure}")
    return float(f"{size / target_size:.15g}")


def to_number(value: object, unit: str, speed: float | None = None) -> float:
    """A finite number in `unit`, from a number or from text such as `1,5 in`."""
    if isinstance(value, str) and (parts := split_quantity(value)):
        number = parse_number(parts[0])
        if parts[1] and (factor := unit_factor(parts[1], unit, speed)) != 1:
            number = float(f"{number * factor:.15g}")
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
