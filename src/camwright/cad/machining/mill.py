"""This module models a milling machine as a program drives it: what is known of its state, and the moves that it makes.

The readers of each language share this. Nothing here knows how a program was written, and nothing is assumed
of the state in which the last program left the machine.
"""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass

from camwright.cad.arcs import Arc
from camwright.messages import Message, quantity

__all__ = ["HOME", "Mill", "ToolMove"]

# The height of the top of the machine's travel.
HOME = math.inf
# Within this many mm of it, a machine is retracted.
_TOP = 5.0
_NOWHERE = complex(math.nan, math.nan)
# Grbl rejects an arc whose end radii differ by more than this, in mm.
_RADIUS_MISMATCH = 0.005
_SETTINGS = (
    "units",
    "plane",
    "absolute mode",
    "feed mode",
    "radius compensation",
    "work offset",
    "length offset",
)


@dataclass(frozen=True)
class ToolMove:
    """A move is that of the centre of the cutter's tip, in mm. What is not known is NaN. A rapid has no `feed`.

    The angles are those of the rotary axis, in degrees. A move in inverse time has `minutes`, and NaN for its feed.
    """

    line: int
    path: Arc
    start_z: float
    end_z: float
    feed: float | None
    start_angle: float = math.nan
    end_angle: float = math.nan
    minutes: float | None = None

    @property
    def sideways(self) -> bool:
        """A move is sideways if it changes X, Y or A."""
        turns = self.start_angle != self.end_angle and not math.isnan(self.end_angle)
        return turns or self.path.start != self.path.end


class Mill:
    """What a controller would reject is a ValueError. What it would run, at a risk, is noted in `hazards`.

    Faults in how it sets the machine up are noted apart, in `setup_faults`. The work reaches up to the height `top`.
    `switches` are those of `export.machining`: the machine's own M codes, to give before cutting and afterwards.
    """

    def __init__(
        self, cutter_radius: float, top: float = 0.0, switches: Mapping[str, tuple[str, str]] | None = None
    ) -> None:
        self._switches, self._switched = switches or {}, set[str]()
        self.setup_faults: dict[str, str] = {}
        self.top = top
        self.moves: list[ToolMove] = []
        self.comments: list[str] = []
        self.hazards: dict[str, str] = {}
        self.line, self.ended, self.spinning = 0, False, False
        self.position, self.z, self.angle = _NOWHERE, math.nan, math.nan
        self._radius, self._centre = cutter_radius, _NOWHERE
        self._side, self._switching = 0, False
        self._unset = dict.fromkeys(_SETTINGS)

    @property
    def is_clear(self) -> bool:
        """Return whether the cutter is known to be above the work."""
        return self.z >= self.top

    def reject(self, fault: str) -> ValueError:
        return ValueError(f"line {self.line} {fault}")

    def settle(self, *settings: str) -> None:
        """Note that the program has stated these settings."""
        for setting in settings:
            self._unset.pop(setting, None)

    def forget(self, setting: str) -> None:
        """Note that the program must state this setting again."""
        self._unset[setting] = None

    def switch(self, number: int) -> None:
        """Obey an M code that is the machine's own."""
        key = next((key for key, codes in self._switches.items() if f"M{number}" in codes), None)
        if key is None:
            raise self.reject(f"has M{number}, which cannot be obeyed")
        (self._switched.add if f"M{number}" == self._switches[key][0] else self._switched.discard)(key)

    def setup_fault(self, kind: str, text: str) -> None:
        self.setup_faults.setdefault(kind, f"line {self.line} {text}")

    def compensate(self, side: int) -> None:
        """Put the cutter left of the path (+1), right of it (-1), or on it (0)."""
        if side and self._side:
            raise self.reject("turns on a compensation that is on")
        self.settle("radius compensation")
        self._side, self._switching = side, self._switching or side != self._side

    def change_tool(self) -> None:
        if self.z != HOME:
            self._hazard("change", "changes the tool before the spindle is retracted")
        self.position = self._centre = _NOWHERE
        self.spinning = False
        self.forget("length offset")

    def retract(self, height: float = 0.0) -> None:
        """Move straight up to a height in machine coordinates, whose zero is the top of the travel."""
        if not -_TOP <= height <= 0:
            raise self.reject("is a move in machine coordinates that is no retract")
        if self._side:
            raise self.reject("moves in machine coordinates under compensation")
        self.moves.append(
            ToolMove(self.line, Arc(self._centre, self._centre), self.z, HOME, None, self.angle, self.angle)
        )
        self.z = HOME

    def end(self) -> None:
        if self.z != HOME:
            self._hazard("end", "ends the program without a retract to the top of the travel")
        for key in sorted(self._switched):
            self.setup_fault(f"{key} left", f"ends the program without the {self._switches[key][1]} of {key}")
        self.ended = True

    def sweep(self, target: complex, centre: complex, anticlockwise: bool) -> float:
        """Return the angle of an arc from here."""
        before, after = self.position - centre, target - centre
        if not abs(abs(after) - abs(before)) <= _RADIUS_MISMATCH or not before:
            raise self.reject("is an arc whose radii differ")
        angle = cmath.phase(after / before)
        sweep = angle % math.tau if anticlockwise else -(-angle % math.tau)
        if not 1e-9 < abs(sweep) < math.tau - 1e-3:
            raise self.reject("is a full circle")
        return sweep

    def go(
        self,
        target: complex | None,
        z: float | None,
        feed: float | None,
        turn: float = 0.0,
        *,
        angle: float | None = None,
        minutes: float | None = None,
    ) -> None:
        """Move in work coordinates. An axis that is None stays.

        `turn` is an arc's angle, and `angle` the rotary axis's.
        """
        z = self.z if z is None else z
        sideways = target is not None and target != self.position
        turning = angle is not None and angle != self.angle
        if feed is not None and not (minutes or feed) > 0:
            raise self.reject("has no feed")
        if turning and (self._side or (feed is not None and minutes is None)):
            raise self.reject(
                "turns the rotary axis with radius compensation on, or without inverse-time feed (G93)"
            )
        self._judge(sideways or turning, z)
        for key, needed in (("coolant", z < self.top), ("rotary_clamp", turning)):
            if needed and key in self._switches and key not in self._switched:
                self.setup_fault(key, f"moves without the {self._switches[key][0]} of {key}")
        path = Arc(self._centre, self._centre)
        if target is not None and sideways:
            path = self._of_centre(Arc(self.position, target, turn), min(z, self.z) < self.top, feed)
            self.position = target
        if z < self.top and cmath.isnan(path.start + path.end):
            raise self.reject("cuts at a place that is not known")
        angle = self.angle if angle is None else angle
        self.moves.append(ToolMove(self.line, path, self.z, z, feed, self.angle, angle, minutes))
        self._centre, self.z, self.angle = path.end, z, angle

    def _judge(self, sideways: bool, z: float) -> None:
        if self.ended:
            raise self.reject("comes after the end of the program")
        if unset := [each for each in self._unset if each != "length offset" or math.isfinite(z)]:
            self._hazard("state", f"moves with whatever {' and '.join(unset)} the machine was left in")
        if sideways and math.isnan(self.z):
            self._hazard("height", "moves sideways at an unknown height")
        if not z >= self.z and not math.isnan(z) and cmath.isnan(self.position):
            self._hazard("place", Message("goes to Z", quantity(z, "mm", named=False), " at an unknown XY"))
        if z < self.top and not self.spinning:
            self._hazard("spindle", "cuts with the spindle at rest")

    def _of_centre(self, path: Arc, cutting: bool, feed: float | None) -> Arc:
        left = self._side * self._radius
        if self._switching:
            # Controllers differ in where this move ends, and agree again once the next one has been made.
            if cutting or path.turn or path.length <= self._radius:
                raise self.reject(
                    "switches compensation, but is no line in the air longer than the cutter's radius"
                )
            self._switching = False
            return Arc(self._centre, _NOWHERE if left else path.end)
        if not left:
            return path
        if not path.room_for(left):
            raise self.reject("is an arc that is no larger than the cutter")
        shifted = path.shifted(left)
        if cutting and abs(shifted.start - self._centre) > _RADIUS_MISMATCH:
            corner = cmath.phase((shifted.start - path.start) / (self._centre - path.start))
            self.moves.append(
                ToolMove(self.line, Arc(self._centre, shifted.start, corner), self.z, self.z, feed)
            )
        return shifted

    def _hazard(self, kind: str, text: str) -> None:
        self.hazards.setdefault(kind, f"line {self.line} " + text)
