"""This module sizes the clamp of a disc or a drum, and proves that the cutter spares clamp and hub.

Nobody knows how long the stud or the arbor is. So the clamp is a cylinder about the cam's axis, which goes on without
end from both faces, and the cutter is a column that goes up without end from its tip.
"""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from camwright.cad.arcs import Arc
from camwright.cad.machining.mill import ToolMove
from camwright.cad.part import Piece
from camwright.messages import Message, quantity
from camwright.results import Check
from camwright.units import Floats, Points

__all__ = ["CLAMP_GAP", "Clamp", "Column", "collisions", "nearest_to_axis"]

# What a program keeps between the cutter and the clamp, in mm. Read-back fails below two thirds of it.
CLAMP_GAP = 3.0
_SPACING = 0.25

# For boxes of XY that the cutter's centre may be in, and the Z of its tip: its least distance from the cam's axis,
# and the least and the greatest z of the cam's frame that it takes up.
Column = Callable[[Points, Points, Floats], tuple[Floats, Floats, Floats]]


@dataclass(frozen=True)
class Clamp:
    """A clamp's sizes are in mm. The cutter keeps the `gap` from it, which it can up to the diameter `largest`."""

    diameter: float
    gap: float
    largest: float

    @classmethod
    def of(cls, piece: Piece, safe_height: float) -> Self:
        """The default is the largest clamp in round figures.

        On a thin wall the gap shrinks, so that it still covers the bore.
        """
        export, room = piece.export, piece.clamp_room(safe_height, CLAMP_GAP)
        gap = min(CLAMP_GAP, (room - piece.blank.bore_radius) / 2)
        step = export.unit_length / (100 if export.units == "inch" or gap < CLAMP_GAP else 1)
        largest = 2 * (room - gap) + 1e-4
        return cls(export.machining.clamp_diameter or math.floor(largest / step) * step, gap, largest)

    def check(self, piece: Piece) -> Check:
        """Check a diameter that the spec states."""
        bore, most = piece.spec.cam.bore, math.floor(100 * self.largest) / 100
        if bore <= self.diameter <= self.largest or not piece.export.machining.clamp_diameter:
            return Check.of("clamp", self.diameter, most, True, "mm")
        fault = "does not cover the bore of" if self.diameter < bore else "leaves the cutter no room on"
        least = Message("at least ", quantity(bore, "mm"), " and ") * (bore > 0)
        message = Message(
            "a clamp of ",
            quantity(self.diameter, "mm"),
            f" diameter {fault} {piece.stem}. Give export.machining.clamp_diameter ",
            least,
            "at most ",
            quantity(most, "mm"),
            ", or leave it out.",
        )
        return Check.of("clamp", self.diameter, most, False, "mm", message=message)


def nearest_to_axis(corners: Points, opposites: Points) -> Points:
    """Return the point that is nearest to X0 Y0, in each box between two opposite corners."""
    x, y = (
        np.clip(0.0, np.minimum(one, other), np.maximum(one, other))
        for one, other in ((corners.real, opposites.real), (corners.imag, opposites.imag))
    )
    return np.asarray(x + 1j * y)


def _places(moves: Sequence[ToolMove]) -> Iterator[tuple[int, Points, Points, float]]:
    """Yield each path once, at its lowest: its line, the boxes that it may be in, and its Z.

    Many controllers run each axis of a rapid at its own speed, so a rapid may be anywhere between its ends' X and Y.
    The first move comes from an unknown place at the top of the travel, so only its end can be judged.
    """
    lowest: dict[tuple[Arc, bool], tuple[float, int]] = {}
    after = complex(math.nan, math.nan)
    for move in reversed(moves):
        # A move that takes up the compensation ends where the next one starts.
        end = after if cmath.isnan(move.path.end) else move.path.end
        after = end if cmath.isnan(move.path.start) else move.path.start
        if not cmath.isnan(after + end):
            key = Arc(after, end, move.path.turn), move.feed is None
            found = min((z for z in (move.start_z, move.end_z) if z < 1e9), default=1e9), move.line
            lowest[key] = min(lowest.get(key, found), found)
    for (path, rapid), (z, line) in lowest.items():
        points = np.array([path.start]) if rapid else path.points(_SPACING)
        yield line, points, np.array([path.end]) if rapid else points, z


def collisions(
    piece: Piece, clamp: Clamp, moves: Sequence[ToolMove], column: Column, tolerance: float
) -> Iterator[str]:
    """Yield the worst move near the clamp, and the worst into the hub."""
    if not (places := list(_places(moves))):
        return
    lines, corners, opposites, heights = zip(*places, strict=True)
    counts, (back, front), hub = list(map(len, corners)), piece.ends, piece.spec.cam.hub
    radial, low, high = column(np.concatenate(corners), np.concatenate(opposites), np.repeat(heights, counts))

    def nearest(diameter: float, *spans: tuple[float, float]) -> tuple[float, int]:
        along = np.min([np.maximum(start - high, low - end) for start, end in spans], axis=0)
        gaps = np.maximum(radial - diameter / 2, along)
        return float(gaps.min()), int(np.repeat(lines, counts)[gaps < gaps.min() + 1e-6].min())

    gap, line = nearest(clamp.diameter, (-1e12, back), (front, 1e12))
    if gap < 2 * clamp.gap / 3 - tolerance:
        how = "passes over" if gap < 0 else Message("comes within ", quantity(gap, "mm", ".2g"), " of")
        yield Message(
            f"line {line} ",
            how,
            " a clamp of ",
            quantity(clamp.diameter, "mm"),
            " diameter on the cam's axis",
        )
    if hub:
        gap, line = nearest(hub.diameter, (piece.lowest, back))
        if gap < -tolerance:
            yield Message(f"line {line} cuts ", quantity(-gap, "mm", ".3g"), " into the hub")
