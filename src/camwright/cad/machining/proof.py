"""Every milling program must keep these rules, which are judged by cutting a model of the workpiece move by move.

A wall is a flank of the cam with the job's stock on it. Comments are not trusted to tell a finishing pass: it is
one that comes near a wall. Only what the header tells an operator is taken from the code that wrote the program.
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from camwright.cad.machining.holding import collisions
from camwright.cad.machining.job import Job
from camwright.cad.machining.mill import Mill, ToolMove
from camwright.cad.part import Piece
from camwright.messages import Message, quantity
from camwright.units import Floats, Points

__all__ = ["Cut", "Proof"]

_PLUNGE = re.compile(r"plunge at X(-?\d+\.\d+) Y(-?\d+\.\d+)(?: A(-?\d+\.\d+))?", re.IGNORECASE)
_CUTTER = re.compile(r"[ -]*cutter diameter ?[:=] (\d+\.?\d*)", re.IGNORECASE)


@dataclass(frozen=True)
class Cut:
    """A cut is a run of like moves below the top of the work, such as a plunge or a pass."""

    moves: Sequence[ToolMove]
    plunges: bool

    @property
    def sideways(self) -> bool:
        return any(move.sideways for move in self.moves)


C = TypeVar("C", bound=Cut)


class Proof(ABC, Generic[C]):
    """This class holds the rules, and each kind of cam adds the geometry of its workpiece. Lengths are in mm.

    A program that does not `finish` must leave three quarters of the allowance. `order` has the files of all the
    piece's programs, as they are to be run.
    """

    cuts: list[C]
    # The cutter may meet ridges of this height on a floor that has been cleared.
    ridge = 0.0

    def __init__(
        self, piece: Piece, job: Job, machine: Mill, finishes: bool = True, order: Sequence[str] = ()
    ) -> None:
        self.piece, self.job, self.machine, self.finishes, self.order = piece, job, machine, finishes, order
        self.radius = job.cutter_diameter / 2
        # Two paths may each be the tolerance from their places, and two heights each half a digit.
        self.slack, self.rounding = 2 * job.tolerance, 1.01 * piece.export.increment
        self._header = " ".join(line.strip().removeprefix("- ") for line in machine.comments)

    @abstractmethod
    def gap(self, cut: C) -> float:
        """Return the least distance between the cutter and any wall. A gouge is negative."""

    @abstractmethod
    def meets(self, cut: C, above: float, allowed: float) -> float:
        """Return how far the cutter reaches into material at a height above its tip, or 0 if that is allowed."""

    @abstractmethod
    def remove(self, cut: C) -> None:
        """Take what a cut sweeps out of the workpiece."""

    @abstractmethod
    def speeds(self, cut: C) -> Floats:
        """Return the speed of each move over the work, in mm/min."""

    @abstractmethod
    def column(self, corners: Points, opposites: Points, tips: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the room that the cutter takes up in the cam's frame, as `holding.Column` defines it."""

    @abstractmethod
    def remainder(self) -> float:
        """Return the worst of the error in depth and the material that is left on a wall or between the walls."""

    def shoulder_faults(self) -> Iterable[str]:
        return ()

    def hazards(self) -> list[str]:
        """Cut the workpiece, and return the first hazard of each kind. Call this once, before the other verdicts."""
        job, machine, found = self.job, self.machine, dict[str, str]()
        # Roughing itself may come nearer than the allowance, by the tolerance.
        near = min(job.allowance / 2, job.allowance - job.tolerance)
        for cut, after in zip(self.cuts, (*self.cuts[1:], *self.cuts[-1:]), strict=True):
            finishing = job.allowance > 0 and self.gap(after if cut.plunges else cut) < near
            for kind, move, text in self._hazards_of(cut, finishing):
                found.setdefault(kind, Message(f"line {move.line} ", text))
            self.remove(cut)
        lowest = machine.top + job.safe_height - self.rounding
        for move in machine.moves:
            if move.feed is None and move.sideways and min(move.start_z, move.end_z) < lowest:
                found.setdefault("low", f"line {move.line} is a rapid across the work below the safe height")
        return [*found.values(), *machine.hazards.values(), *["it has no end"] * (not machine.ended)]

    def _hazards_of(self, cut: C, finishing: bool) -> Iterator[tuple[str, ToolMove, str]]:
        job, first, allowed = self.job, cut.moves[0], self.job.allowance + self.slack
        if rapid := next((move for move in cut.moves if move.feed is None), None):
            if cut.sideways or self.meets(cut, self.ridge, self.slack):
                yield "rapid", rapid, "is a rapid through stock"
            return
        if finishing and (width := self.meets(cut, self.ridge, allowed)):
            what = "plunge" if cut.plunges else "pass"
            met = (
                quantity(width, "mm", ".3g")
                + " of stock, where the allowance is "
                + quantity(job.allowance, "mm")
            )
            yield what, first, f"is a finishing {what} that meets " + met
        elif self.meets(cut, job.finishing_depth if finishing else job.depth_per_pass, self.slack):
            yield "deep", first, "cuts deeper than the depth per pass"
        speeds = self.speeds(cut)
        if not speeds.max() <= 1.01 * max(job.feed, job.plunge_feed):
            yield "feed", cut.moves[int(speeds.argmax())], "cuts faster than the feed"
        if cut.plunges and self.meets(cut, self.ridge, allowed):
            if not self._declared(cut, finishing):
                yield "undeclared", first, "plunges into stock where the header declares no plunge"
            if speeds.max() > 1.01 * job.plunge_feed:
                yield "fast", first, "plunges into stock faster than the plunge feed"

    def _declared(self, plunge: C, finishing: bool) -> bool:
        """A three-axis header that gives no places may still say that the cutter plunges, which holds for roughing."""
        places, angle = _PLUNGE.findall(self._header), plunge.moves[-1].end_angle
        if not places and math.isnan(angle):
            return "The cutter plunges into stock." in self._header and not finishing
        points = np.concatenate([move.path.points(move.path.length / 12 or 1.0) for move in plunge.moves])
        unit, near = self.piece.export.unit_length, 2 * self.job.tolerance + 0.01
        return any(
            np.abs(points - complex(float(x), float(y)) * unit).max() < near
            and (math.isnan(angle) or abs(math.remainder(float(a or "nan") - angle, 360)) < 0.01)
            for x, y, a in places
        )

    def setup_faults(self) -> Iterator[str]:
        """Yield what does not suit the clamp, the hub, the running order, the machine or the grinder."""
        yield from collisions(self.piece, self.job.clamp, self.machine.moves, self.column, self.job.tolerance)
        yield from self.shoulder_faults()
        if len(self.order) > 1:
            first, second = map(re.escape, self.order)
            if not re.search(rf"(?i)Run {first}\b.* first, and then {second}", self._header):
                yield f"its header does not say that {self.order[0]} runs before {self.order[1]}"
        yield from self.machine.setup_faults.values()
        if self.job.lacks_stock(self.piece):
            yield "it mills a cam that is ground to its finished size, with no stock for grinding"

    def error(self) -> float:
        """Return how far the program leaves the workpiece from the walls, or raise a ValueError that says why not."""
        # The operator takes the cutter that the header names. The settings follow all of the user's text.
        sizes = [found[1] for line in self.machine.comments if (found := _CUTTER.match(line))]
        if not sizes:
            raise ValueError("its header names no cutter")
        named, wanted = float(sizes[-1]) * self.piece.export.unit_length, self.job.cutter_diameter
        if not math.isclose(named, wanted, rel_tol=1e-4):
            raise ValueError(
                "its header names a cutter of "
                + quantity(named, "mm")
                + ", and not of "
                + quantity(wanted, "mm")
            )
        if not any(cut.sideways for cut in self.cuts):
            raise ValueError("it cuts nothing")
        spared = 0.0 if self.finishes else 0.75 * self.job.allowance
        return max(spared - min(map(self.gap, self.cuts)), self.remainder())
