"""This module writes a sheet as a PDF."""

from pathlib import Path as File
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text as Lettered
from matplotlib.transforms import Affine2D

from camwright.cad.lettering import CAPITAL, lettering
from camwright.cad.sheet.layout import Sheet
from camwright.cad.sheet.marks import PENS, Circle, Hatch, Line, Solid, Text
from camwright.cad.sheet.page import Page
from camwright.units import INCH, Points

__all__ = ["write_pdf"]

_POINTS = 72 / INCH
# Without ligatures a word can be searched for. Matplotlib has them from 3.11 on.
_LETTER_BY_LETTER = Lettered()
if hasattr(_LETTER_BY_LETTER, "set_fontfeatures"):
    _LETTER_BY_LETTER.set_fontfeatures(["-liga", "-kern"])


def _path(points: Points, closed: bool) -> Path:
    points = np.append(points, points[: int(closed)])
    return Path(np.column_stack((points.real, points.imag)), closed=closed)


class _Ink(Artist):
    """One artist for a whole page is many times quicker than one for each mark. `unit` is in points."""

    def __init__(self, page: Page, unit: float) -> None:
        super().__init__()
        self.page, self.unit = page, unit

    def draw(self, renderer: RendererBase) -> None:
        unit, strokes = self.unit, dict[str, list[Path]]()
        scaled, plain, hatched = Affine2D().scale(unit), renderer.new_gc(), renderer.new_gc()
        plain.set_linewidth(0)
        hatched.set_linewidth(0)
        hatched.set_hatch("////")
        hatched.set_hatch_color((0, 0, 0, 1))
        for mark in self.page.plain():
            match mark:
                case Line():
                    strokes.setdefault(mark.layer, []).append(_path(mark.points, mark.closed))
                case Circle():
                    circle = Path.circle((mark.centre.real, mark.centre.imag), mark.radius)
                    strokes.setdefault(mark.layer, []).append(circle)
                case Solid():
                    renderer.draw_path(plain, _path(mark.points, True), scaled, (0, 0, 0))
                case Hatch():
                    renderer.draw_path(hatched, _path(mark.points, True), scaled)
                case Text():
                    text, font = lettering(mark.text, mark.height * unit / CAPITAL)
                    start = mark.start * unit
                    renderer.draw_text(
                        plain, start.real, start.imag, text, font, mark.turn, mtext=_LETTER_BY_LETTER
                    )
        for layer, paths in strokes.items():
            pen, context = PENS[layer], renderer.new_gc()
            context.set_linewidth(pen.width * unit)
            context.set_dashes(0, [dash * unit for dash in pen.dashes] or None)
            renderer.draw_path(context, Path.make_compound_path(*paths), scaled)


def write_pdf(sheet: Sheet, path: File) -> None:
    # Type 3 embeds the same outlines as a TrueType subset would, and the subset takes longer than all the rest.
    settings: dict[Any, Any] = {
        "pdf.fonttype": 3,
        "pdf.use14corefonts": False,
        "hatch.linewidth": 0.3,
        "savefig.bbox": None,
        "figure.autolayout": False,
        "figure.constrained_layout.use": False,
        "path.simplify": False,
    }
    facts = {"Title": sheet.title.name, "Creator": "Camwright", "CreationDate": None}
    size = sheet.extent * sheet.zoom / INCH
    with rc_context(settings), PdfPages(path, metadata=facts) as file:
        for page in sheet.finished():
            figure = Figure(figsize=(size.real, size.imag))
            figure.add_artist(_Ink(page, sheet.zoom * _POINTS))
            file.savefig(figure, facecolor="white")
