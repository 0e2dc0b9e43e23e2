"""What a table's words say: a column's role, and the units that a header or a title names."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Literal

from camwright.inputs.unit_names import TABLE_UNIT_WORD, tidy

__all__ = [
    "CAM",
    "CRANK",
    "OTHER_QUANTITY",
    "ROLE_WORDS",
    "NamedUnit",
    "Role",
    "is_unit",
    "name_and_unit",
    "tells",
    "tells_a_role",
    "units_in",
]

Role = Literal["angle", "position", "effort", "x", "y", "radius"]

CRANK = re.compile(
    r"(?i:crank|kurbel|vilebrequin|cigüeñal|коленв|коленч|пкв|曲轴|(?:°|deg) ?(?:kw|ca)\b)|\bKW\b|^CAD?\b"
)
CAM = re.compile(r"(?i:\bcam|nocken|кулач|凸轮|(?:°|deg) ?nw\b)|\bNW\b")
# Words in a column's name that tell its role, the surest first.
ROLE_WORDS: dict[Role, str] = {
    "angle": r"cam.?angle crank|^cad?$ ^k$ angle|theta|phi|θ|φ|winkel|угол|кут|角|[aá]ngulo|angolo deg|master|^[nk]w$",
    "position": "^position$ position|lift|displacement|travel|stroke|swing|hub|weg|ход|位移|升程|levée|course"
    "|slave ^s$|^pos$|^disp$|^h$ ^a$",
    "effort": "^torque$ load|force|torque|moment|kraft|last|сила|нагрузка|усилие|момент"
    "|载荷|力|couple|fuerza|forza ^[fmt]$",
    "x": r"^x$ \bx\b",
    "y": r"^y$ \by\b",
    "radius": "^radius$|^r$ radius|rho|ρ|радиус",
}
# Names of what no table is read for, though they may hold one of those words.
OTHER_QUANTITY = re.compile(
    r"pressure.?angle|transmission|druckwinkel|veloc|speed|accel|jerk|geschw|beschl|curvature|"
    r"\btime\b|\bzeit\b|\brate\b"
)
_BRACKETS = re.compile(r"[(\[<{【]\s*([^)\]>}】]*?)\s*[)\]>}】]")
_SCALE = re.compile(
    r"(?i)[x×*/] ?10+\b|\b10 ?\^|\b1e[+-]?\d|\b10+ ?[x×]|\b0[.,]0*1\b|\b(?:10{2,}|000)'?s\b"
    r"|\bthousands\b|hundredths|tenths"
)
_NO_UNIT = ("", "-", "1", "--", "/")


@dataclass(frozen=True)
class NamedUnit:
    """A unit in text that belongs to no one column.

    A title `declares` a unit, as in "Forces in kN". Among the numbers that is a `note`, since it may hold only
    from there on. "Base circle 1.5 in" only `mentions` one.
    """

    unit: str
    line: int | None
    force: Literal["declares", "note", "mentions"]


@cache
def _phrase() -> re.Pattern[str]:
    """The pattern matches a unit, or a product or quotient of units, as a whole word. An underscore separates words."""
    word = rf"(?:{TABLE_UNIT_WORD})(?![^\W\d_])"
    more = rf"(?:\.?(?:[·⋅∙•*./ _-]|[ _]per[ _]| [·*] ){word}|(?:/|[ _]per[ _])[^\W\d_]+|\^?-?[23](?!\d))"
    marks = r"°|%|(?<=[\w (\[])(?:\"|'')(?!\w)|^\"$"
    return re.compile(rf"(?<![^\W\d_])(?<![.'’])(?!(?-i:M)[ _/:-]){word}{more}*\.?|{marks}", re.IGNORECASE)


def is_unit(text: str) -> bool:
    """Whether the text is a unit of length, angle, force, mass or moment, and nothing else."""
    text = tidy(text)
    return text in ("''", "'", "#") or bool(_phrase().fullmatch(text))


def tells(name: str, role: Role) -> bool:
    return any(re.search(pattern, name.lower()) for pattern in ROLE_WORDS[role].split())


def tells_a_role(label: str) -> bool:
    name = name_and_unit(label)[0]
    return any(tells(name, role) for role in ROLE_WORDS)


def _parted(text: str) -> str:
    """Put a space before a unit that is joined to its name, and take out any space after a prefix."""
    text = re.sub(r"(?<=[\u3040-\ud7af])(?=[A-Za-z])|(?<=[A-Za-z])(?=[\u3040-\ud7af])", " ", tidy(text))
    text = re.sub(r"(?i)\b(k|kilo|mega|milli|centi|micro)[ -](?=n\b|newton|met(?:er|re))", r"\1", text)
    text = re.sub(r"(?i)thousandths of (?:an )?inch", "thou", text)
    names = "position|pos|lift|travel|stroke|displacement|radius|angle|force|load|torque|moment|hub|weg|kraft"
    text = re.sub(rf"(?i)({names})(?=(?:{TABLE_UNIT_WORD})(?![^\W\d_]))(?!t\b)", r"\1 ", text)
    return re.sub(r"\b([xyXY])(?=(?:mm|In|Inch)\b)", r"\1 ", text)


def _found(text: str) -> list[tuple[int, int, str]]:
    """Find where each unit starts and ends in a text, and give the unit without the word "in" before it."""
    found = []
    text = re.sub(r'"([^",;]*[^\W\d][^",;]*)"', r" \1 ", text)  # quotation marks, not inches
    for match in _phrase().finditer(text):
        unit, after = match[0], text[match.end() :]
        if unit.lower() == "in" and re.match(r"(?i):|-\w| (?!(?:and|max|min|peak)\b)[\w(\[°\"%]", after):
            continue
        # "in lb" stays whole: it is a force or a moment, whichever is wanted.
        if not re.fullmatch(r"(?i)in[ _](?:lb|oz|pound|kip)\w?\.?", unit):
            unit = re.sub(r"(?i)^in[ _]", "", unit)
        found.append((match.start(), match.end(), unit))
    return found


def name_and_unit(label: str) -> tuple[str, str]:
    """Split a header in two. Whatever stands where a unit would is given as the unit, so that it is never lost."""
    label = _parted(label)
    inner = [text for text in _BRACKETS.findall(label) if text not in _NO_UNIT]
    name = _BRACKETS.sub(" ", label).strip()
    # A first single letter is a symbol, as in "M Nm".
    symbol = 1 if re.match(r"[^\W\d_](?:$|[ _,:/-])", name) else 0
    found = _found("x" * symbol + name[symbol:])
    units = [unit for _, _, unit in found]
    for start, end, _ in reversed(found):
        name = f"{name[:start]} {name[end:]}"
    name = re.sub(r"[\s_]+", " ", name).strip(" ,:/-=")
    bracketed = [unit for text in inner for _, _, unit in _found(text)]
    if _SCALE.search(label) or any(re.match(r"[\d.,]+ ?\D", text) and _found(text) for text in inner):
        return name, label
    if not (units := bracketed or units) and not inner:
        after = re.fullmatch(r"(.+?)(?:, *| */ *| in )([^\W\d]{1,4})", name)
        return (after[1], after[2]) if after else (name, "")
    unknown = [text for text in inner if not (CRANK.search(text) or CAM.search(text))]
    return name or label, " and ".join(dict.fromkeys(units or unknown))


def _follows_a_name(before: str, after: str) -> bool:
    """Whether a unit follows a name, as in "travel-m load-N", a header that may not line up with its columns."""
    name = re.search(r"([^\W\d_]{2,})[-_]$", before)
    return bool(name and tells_a_role(name[1]) and re.match(r"$|[\s,;|]", after))


def units_in(text: str, line: int | None, force: Literal["declares", "note", "mentions"]) -> list[NamedUnit]:
    """Find the units that a title, a footer or a note names."""
    text, named = _parted(text), []
    for start, end, unit in _found(text):
        before, after = text[:start], text[end:]
        of_number = bool(re.search(r"\d ?$", before)) and not text[start:end].lower().startswith("in ")
        led = text[start:end] != unit or re.search(r"(?i)(?:^|[(\[,;:=/&]|\band|\bunits?)\s*$", before)
        # Initials, symbols and words such as "run-in", "Dan" or "foot" are units only where a unit would stand.
        doubtful = len(unit.rstrip(".")) == 1 or unit.lower() in ("in", "dan", "foot", "meter", "kip", "gr")
        if (
            unit in ("in", "m", "t")
            and not led
            and (
                (re.search(r"[ _]$", before) and re.match(r"$|[,;|\t]|  ", after))
                or _follows_a_name(before, after)
            )
        ):
            named.append(NamedUnit(unit, line, "mentions"))
            continue
        if doubtful and unit not in '°"' and (not (led or of_number) or re.match(r" ?[=:]| ?\d", after)):
            continue
        if unit.rstrip(".") == "M" and not re.match(r"\s*(?:$|[)\],;])", after):
            continue
        named.append(NamedUnit(unit, line, "mentions" if of_number else force))
    # Before a word, "in" is mostly a preposition, but not surely so after a length's name or size.
    lengths = r"(?i)(?:\d[./]\d+|position|lift|travel|stroke|displacement|radius|\b[sxy])[ :/-]?in +(\w+)"
    if any(not _found(word) for word in re.findall(lengths, text)):
        named.append(NamedUnit("in", line, "mentions"))
    listed = re.search(r"(?i)\b(?:units|einheiten)\s*[:=]\s*(?!metric)(\w+)|\b(imperial)\b", text)
    if listed and not named:
        named.append(NamedUnit(listed[1] or listed[2], line, force))
    if _SCALE.search(text) and re.search(
        r"(?i)\b(?:values?|units?|scaled?|multipl\w+|in)\b.{0,12}(?:[x×]|10|0[.,]0|th)", text
    ):
        named = [NamedUnit(text, line, force)]
    if re.search(r"(?i)\b(?:scal\w+|factor|multiplier)\W+(?:10+|0[.,]0*1|1e[+-]?\d)\b(?![:%.])", text):
        named = [NamedUnit(text, line, force)]
    return named
