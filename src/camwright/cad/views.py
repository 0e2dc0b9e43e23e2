"""This module draws what the drawings of all kinds of cam have in common."""

import math

import numpy as np

from camwright.cad.part import Piece
from camwright.cad.sheet.layout import Sheet
from camwright.cad.sheet.marks import HEIGHT

__all__ = ["HEADING", "draw_blank", "engrave", "hub_diameter"]

# The room that a view's heading takes.
HEADING = 6.0


def draw_blank(sheet: Sheet, piece: Piece, centre: complex, reach: float) -> None:
    """Draw the axes out to `reach`, the bore, the holes and the hub, as seen from +Z."""
    page, factor, blank, cam = sheet.page, sheet.factor, piece.blank, piece.spec.cam
    for axis in (1, 1j):
        page.line(centre + axis * (factor * reach + 2) * np.array([-1, 1]), "CENTRE")
    page.text(centre + factor * reach + 2.6 - 0.5j * HEIGHT, "+X")
    if blank.key_width:
        page.line(centre + factor * blank.bore_outline(), "OUTLINE", closed=True)
    elif blank.bore_radius:
        page.circle(centre, factor * blank.bore_radius, "OUTLINE")
    for hole in blank.holes:
        page.circle(centre + factor * hole, factor * blank.hole_radius, "OUTLINE")
    if cam.bolts:
        page.circle(centre, factor * cam.bolts.circle / 2, "CENTRE")
    if cam.hub:
        page.circle(centre, factor * cam.hub.diameter / 2, "HIDDEN")


def engrave(sheet: Sheet, piece: Piece, centre: complex, at_zero: float, least: float) -> None:
    """Draw the mark for cam angle 0 and the arrow of rotation, on a face whose radius is `at_zero` on +X.

    The arrow keeps to the steel between the bore and the face's `least` radius.
    """
    page, edge, inner = sheet.page, sheet.factor * at_zero, sheet.factor * piece.blank.reach
    page.line(centre + np.array([max(edge - 4, (edge + inner) / 2), edge]), "FRAME")
    page.label((centre + edge - back + side for back in (3, 5, 7, -3, -6) for side in (2j, -2j)), "0")
    radius, sense = (inner + sheet.factor * least) / 2, piece.cycle.mechanism.sense
    page.turning(centre, radius, math.pi * (1 - 0.2 * sense), math.pi * (1 + 0.2 * sense))


def hub_diameter(sheet: Sheet, piece: Piece, left: complex) -> None:
    """Dimension the hub in a section, whose axis leaves the piece's back at `left`."""
    if hub := piece.spec.cam.hub:
        out = 0.5j * sheet.factor * hub.diameter
        sheet.page.dimension(left - out, left + out, left - 5, sheet.size(hub.diameter), True, "⌀<>")
