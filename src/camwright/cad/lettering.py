"""This module sets users' text in a Matplotlib figure, in any script."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import LoadFlags

__all__ = ["CAPITAL", "lettering", "text_width"]

_DEFAULT = "DejaVu Sans"
# The height of its capitals, in ems.
CAPITAL = 0.729


def _families() -> Iterator[tuple[str, str]]:
    yield _DEFAULT, font_manager.findfont(_DEFAULT)
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name, font.fname))
    yield from (
        (font.name, font.fname)
        for font in fonts
        if font.style == "normal" and "last resort" not in font.name.lower()
    )


@cache
def _characters(file: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        return frozenset(font_manager.get_font(file).get_charmap())
    return frozenset()


def lettering(text: str, size: float) -> tuple[str, FontProperties]:
    """Return one line, and installed fonts that can draw it. A character that none has is written as its code."""
    text = " ".join(text.split())
    missing, families = set(map(ord, text)), list[str]()
    for family, file in _families():
        if found := missing & _characters(file):
            missing, families = missing - found, [*families, family]
        if not missing:
            break
    drawable = "".join(f"[U+{ord(letter):04X}]" if ord(letter) in missing else letter for letter in text)
    return drawable, FontProperties(family=list(dict.fromkeys((_DEFAULT, *families))), size=size)


@cache
def _advance(letter: str) -> float:
    """Return a letter's advance in ems.

    Another font's letter is taken to be square, and one that no font has is as wide as its code.
    """
    file = font_manager.findfont(_DEFAULT)
    if ord(letter) not in _characters(file):
        drawn = lettering(letter, 1)[0]
        return 1.05 if drawn == letter else sum(map(_advance, drawn))
    font = font_manager.get_font(file)
    font.set_size(100, 72)
    return font.load_char(ord(letter), LoadFlags.NO_HINTING).linearHoriAdvance / 65536 / 100


def text_width(text: str, height: float) -> float:
    return sum(map(_advance, text)) * height / CAPITAL
