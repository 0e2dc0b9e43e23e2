"""Units as people spell them, and the factors between them."""

import math
import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

__all__ = ["TABLE_UNIT_WORD", "AmbiguousUnitError", "fitting_factor", "tidy", "unit_factor"]


class AmbiguousUnitError(ValueError):
    """A unit that has two meanings in this trade."""


def _spelt(**names: str) -> dict[str, str]:
    return {word: name for name, words in names.items() for word in words.split()}


# By pint's name, the spellings that are matched in any letter case. To pint itself, Nm is a yarn count.
_LENGTHS = _spelt(
    mm="mm millimeter millimeters millimetre millimetres мм 毫米",
    cm="cm centimeter centimeters centimetre centimetres см",
    m="m meter meters metre metres м",
    um="um μm micron microns micrometer micrometers micrometre micrometres мкм",
    inch="in inch inches zoll pouce pouces pulgadas дюйм",
    microinch="uin μin microinch microinches",
    thou="thou thous thousandths mil mils",
    foot="ft foot feet",
)
_FORCES = _spelt(
    N="n newton newtons н 牛",
    kN="kn kilonewton kilonewtons кн 千牛",
    daN="dan decanewton decanewtons",
    cN="cn",
    kgf="kgf kp kilopond кгс",
    gf="gf",
    lbf="lbf lbsf",
    ozf="ozf",
    kip="kip kips klbf klb klbs",
    meganewton="meganewton meganewtons",
    millinewton="millinewton millinewtons",
    force_metric_ton="tf тс",
)
_MASSES = _spelt(
    kg="kg kgs kilo kilos kilogram kilograms кг",
    gram="gram grams gramme grammes г",
    lb="lb lbs pound pounds",
    oz="oz ounce ounces",
    tonne="tonne tonnes",
)
_ANGLES = _spelt(
    deg="deg degs degree degrees grad degré degrés grados gradi град градусы 度",
    rad="rad rads radian radians рад",
    mrad="mrad",
    gon="gon",
    arcmin="arcmin",
)
# A force or a mass and a length, written as one word. Without brackets, the power in kgm2 is the length's.
_JOINED = {
    **{
        word: f"{name}*{_LENGTHS[length]}"
        for first, name in {**_FORCES, **_MASSES, "g": "gram"}.items()
        for length in ("mm", "cm", "m", "in", "ft", "мм", "м")
        for word in (first + length, *([length + first] if length in ("in", "ft") else []))
        if len(first) <= 3 and first.isascii() == length.isascii()
        and (length not in ("in", "ft") or first[:2] in ("lb", "oz", "ki")) and word != "gm"
    },
    "lbm": "pound",
}  # fmt: skip
_SPELLINGS = {
    **_JOINED,
    **_LENGTHS,
    **_FORCES,
    **_MASSES,
    **_ANGLES,
    **_spelt(
        revolution="rev revs r u tr об cycle cycles cyc stroke strokes takte hübe",
        rpm="rpm cpm spm upm",
        s="s sec secs second seconds с",
        min="min mins minute minutes мин",
        hour="h hr hrs hour hours ч",
        psi="psi",
        ksi="ksi kpsi",
        bar="bar",
        kPa="kpa",
        MPa="mpa мпа",
        GPa="gpa гпа",
        Hz="hz cps rps гц",
        gram="gm",
        g="g gs",
    ),
    **{"cph": "(revolution/hour)", "ips": "(inch/s)", "ipm": "(inch/min)", "fpm": "(foot/min)"},
}
_TWO_MEANINGS = {
    **dict.fromkeys(("gr", "grs"), "grams or grains. Write g or grain"),
    **dict.fromkeys(
        ("ton", "tons", "tonf"),
        "a metric tonne or a short ton of 2000 lb. Write tonne or short_ton for a mass, kN or lbf for a force",
    ),
    "cwt": "100 lb or 112 lb. Write lb",
    "mt": "metres or metric tonnes. Write m or tonne",
}
# The commonest multiples. They spare a metric spec the loading of pint, which takes longer than its check.
_DECIMAL = {
    ("kN", "N"): 1e3,
    ("daN", "N"): 10.0,
    ("m", "mm"): 1e3,
    ("cm", "mm"): 10.0,
    ("um", "mm"): 1e-3,
    ("GPa", "MPa"): 1e3,
    ("bar", "MPa"): 0.1,
    ("g", "kg"): 1e-3,
}
# Whose letter case matters, or that only a table's text needs to know.
_OTHERS = ("mn", "mnm", "t", "percent", *_TWO_MEANINGS)

# A word that is a unit of something that a table's column can hold. Match it in any letter case.
TABLE_UNIT_WORD = "|".join(
    sorted({*_LENGTHS, *_FORCES, *_MASSES, *_ANGLES, *_JOINED, *_OTHERS} - {"mt"}, key=lambda w: (-len(w), w))
)


def tidy(text: str) -> str:
    """Replace typographic digits, signs and marks by plain ones."""
    if text.isascii():
        return text.strip()
    text = re.sub("[¼-¾⅐-⅞]|[⁰¹²³⁴-⁹]+[⁄/][₀-₉]+", lambda m: " " + unicodedata.normalize("NFKC", m[0]), text)
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda match: "^" + match[0], text)
    text = re.sub("[″”“]|′′|’’", '"', re.sub("[º˚]", "°", text)).replace("′", "'")
    text = re.sub("[−–‐‑]", "-", unicodedata.normalize("NFKC", text).replace("⁄", "/"))
    return re.sub(r"(?<=[\d-]) +(?=\d+/\d)", lambda m: " " * (text[m.start() - 1] != "-"), text).strip()


def _word(match: re.Match[str]) -> str:
    word = match[0]
    if meanings := _TWO_MEANINGS.get(word.lower()):
        raise AmbiguousUnitError(f"{word} can mean {meanings}")
    if word in ("mNm", "MNm"):
        return f"{word[:2]}*m"
    if "_" in word and all(part.lower() in _SPELLINGS for part in word.split("_")):
        return "*".join(_SPELLINGS[part.lower()] for part in word.split("_"))
    return _SPELLINGS.get(word.lower(), word)


def _expression(unit: str) -> str:
    """Spell a unit as pint does."""
    text = re.sub(r"(?i)\b(?:r\.p\.m|1/min)\b(?=\.?$)", lambda m: m[0].replace(".", ""), tidy(unit)).rstrip(
        "."
    )
    for mark, name in (("°", "deg"), ("''", "inch"), ('"', "inch"), ("%", "percent"), ("#", "lb")):
        text = text.replace(mark, name)
    text = re.sub(r"(?i)[\s_]+per[\s_]+", "/", text).replace("**", "^")
    text = re.sub(r"√([^\W\d]+)", r"\1^0.5", text)
    text = re.sub(r"(?i)\bsq\.? ?([a-z]+)", r"\1^2", text)
    text = re.sub(r"(?i)\b(pound|lb|kilogram|kg|ounce|oz)s?[ -]force\b", r"force_\1", text)
    text = text.replace("force_lb", "lbf").replace("force_kg", "kgf").replace("force_oz", "ozf")
    text = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", re.sub(r"\.(?=[ /·*-])", "", text))
    text = re.sub(r"(?<=[^\W\d])\s*[·⋅∙•×. -]\s*(?=[^\W\d])", "*", text)
    return re.sub(r"^/", "1/", re.sub(r"[^\W\d]+", _word, text)).replace("^1", "")


def _readings(given: str) -> Iterator[str]:
    """List what a unit may stand for. No two readings are of one kind, so the kind that is wanted settles it."""
    if given == "'":
        yield from ("foot", "arcmin")
        return
    source = _expression(given)
    yield source
    if source == "g":
        yield "standard_gravity"
    # A load in kg alone could be a mass that has inertia too, so it is not taken for a force.
    if source != "kg":
        yield re.sub(r"\b(lb|oz|kg)\b", r"\1f", source)
    if worded := re.match(r"(?i)in[ _]+(\w.*)", given):
        yield from _readings(worded[1])


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=256)
def _root(expression: str) -> tuple[float, dict[str, float]] | None:
    """Return a unit's size and powers in base units. Radians count as a dimension, so 5 Hz is never 5 rad/s."""
    if not re.fullmatch(r"(?:1/)?(?:[^\W\d]|[*/() ]|\^(?:-?[1-4]|0\.5)(?!\s*\^))*", expression):
        return None
    try:
        root = _registry().Quantity(1.0, _registry().parse_units(expression)).to_root_units()
    except Exception:  # pint's parser raises many kinds
        return None
    return float(root.magnitude), dict(root.unit_items())


@lru_cache(maxsize=256)
def unit_factor(given: str, wanted: str, speed: float | None = None) -> float:
    """Return the factor that turns a number in one unit into the other.

    With a cam `speed` in rpm, a rate per second converts to one per degree of cam angle.
    """
    target = _expression(wanted)
    if target in ("deg", "rad") and given.lower() in ("mil", "mils"):
        raise AmbiguousUnitError(f"{given} can mean a milliradian or 1/6400 of a turn. Write mrad or deg")
    known = False
    for source in _readings(given):
        if source == target:
            return 1.0
        if decimal := _DECIMAL.get((source, target)):
            return decimal
        root, goal = _root(source), _root(target)
        if root is None or goal is None:
            continue
        (size, powers), known = root, True
        if target == "rpm" and powers == {"second": -1}:
            size, powers = size * math.tau, goal[1]
        if powers == goal[1]:
            return float(f"{size / goal[0]:.15g}")
    if speed and known and (rate := re.fullmatch(r"(\w+)/deg(?:\^(\d))?", target)):
        order = int(rate[2] or 1)
        if factor := fitting_factor(given, f"{rate[1]}/s^{order}"):
            return factor / (6 * speed) ** order
    if not known:
        raise ValueError(
            f"unknown unit {given!r}. " + (f"Give the value in {wanted}" if wanted else "Give a plain number")
        )
    cure = f"Give it in {wanted} or a unit of that kind" if wanted else "Give a plain number"
    cure += ", such as kgf" * (target == "N" and _expression(given) == "kg")
    raise ValueError(f"{given} is a unit of the wrong kind. {cure}")


def fitting_factor(given: str, wanted: str) -> float | None:
    """Return the factor between two units, or None for a unit that is unknown, ambiguous or of another kind."""
    try:
        return unit_factor(given, wanted)
    except ValueError:
        return None
