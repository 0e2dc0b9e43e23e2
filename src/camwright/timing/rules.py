"""The rules that join two members: an interlock, and an obstacle in the way of a tool.

Each is checked on the members' positions. For the searches each is also put as encounters: two stretches of the cycle,
one of each member, that must not come to the same shaft angle.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Protocol

import numpy as np

from camwright.errors import Problem
from camwright.messages import Message, joined, quantities, quantity
from camwright.results import Check
from camwright.spec import Machine
from camwright.spec.interlocks import Interlock, Obstacle, Tool
from camwright.timing.events import SAME, Event, Events, Stay, Stretch, outside, stays, stretches
from camwright.timing.member import Member, least
from camwright.timing.shapes import away_from, clipped, convex_pieces, grown, signed_distance
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["Carried", "Clearance", "Encounter", "Lock", "Rule", "rules_of", "tools_of"]

# Pairs of events, of a rule's first member and of its second. The second's must all come after the first's, and
# before the first's come round again; in which turn is open.
Encounter = list[tuple[Event, Event]]
# A slanting edge of an obstacle gets a point for every such share of a move.
_FINE = 1 / 48
_DURING = {"rise": (1, "rises"), "return": (-1, "returns"), "both": (0, "is")}
_CURE = (
    "Shift a phase or shorten a move; camwright design does that within any phase_range and range. If the "
    "rule is broken while a member rests or retraces its path, change the rule or the motion."
)


class Rule(Protocol):
    """A rule joins two members. `pair` has their indices, and its methods take them in that order."""

    @property
    def name(self) -> str: ...

    @property
    def text(self) -> str: ...

    @property
    def pair(self) -> tuple[int, int]: ...

    def checks(self, first: Member, second: Member) -> list[Check]: ...

    def encounters(self, first: Member, second: Member, wider: float = 0.0) -> Iterator[Encounter]: ...

    def edges(self, side: int) -> list[tuple[float, int]]:
        """Returns the positions at which the rule bounds a member, and the way each moves if the member strays."""


def _degrees(angle: float) -> float:
    return round(angle / DEGREE, 6) % 360


def _straying(*members: Member) -> str:
    errors = [
        Message(quantity(max(map(abs, each.stray)), each.unit, ".3g"), f" in {each.name}")
        for each in members
        if any(each.stray)
    ]
    return (
        Message(" This includes a position error of up to ", joined(" and ", errors), ".") if errors else ""
    )


@dataclass(frozen=True)
class Lock:
    """This is the rule of an interlock. `units` are those of the kept member and of the other."""

    lock: Interlock
    number: int
    pair: tuple[int, int]
    units: tuple[str, str]

    @property
    def name(self) -> str:
        return f"interlock {self.lock.name or self.number} ({self.lock.keep}, {self.lock.while_})"

    @property
    def text(self) -> str:
        lock, (own, other) = self.lock, self.units
        sides = zip(("above", "below"), lock.safe, strict=True)
        where = joined(
            " and ", (f"{side} " + quantity(limit, own) for side, limit in sides if math.isfinite(limit))
        )
        watched = quantities(lock.between, other, " and ")
        return Message(
            f"{lock.keep} stays ", where, f" while {lock.while_} {_DURING[lock.during][1]} between ", watched
        )

    def mistakes(self, kept: Member, other: Member) -> Iterator[Problem]:
        lock = self.lock
        given = [("above", kept, lock.above), ("below", kept, lock.below)]
        given += [("between", other, position) for position in lock.between]
        given += [("margin", kept, limit) for limit in lock.safe if lock.margin and math.isfinite(limit)]
        for key, member, position in given:
            if position is not None and not -SAME <= position / member.stroke <= 1 + SAME:
                stroke = quantity(member.stroke, member.unit, ".6g") + " after its lash" * bool(member.lash)
                cause = f" is outside the stroke of {member.name}, which goes from 0 to "
                about = "with this margin, " * (key == "margin") + quantity(position, member.unit)
                yield Problem(about + cause + stroke, f"shaft.interlocks.{self.number}.{key}")

    def contradicts(self, other: "Lock") -> bool:
        """Whether, at some position of the watched member, the two rules leave the kept one no place at all."""
        ranges, safe = np.array([(each.lock.between, each.lock.safe) for each in (self, other)]).swapaxes(
            0, 1
        )
        meet, agree = (each[:, 0].max() <= each[:, 1].min() for each in (ranges, safe))
        apart = {self.lock.during, other.lock.during} == {"rise", "return"}
        return bool(self.pair == other.pair and meet and not agree and not apart)

    def _watched(self, other: Member) -> list[Stay]:
        return stays(
            other,
            *other.called_for(*self.lock.between, surely=False),
            sway=1,
            way=_DURING[self.lock.during][0],
        )

    def windows(self, other: Member) -> list[tuple[float, float]]:
        """Returns the ranges of the shaft's angle in which the interlock applies."""
        angles = Events(other, [event for stay in self._watched(other) for event in stay]).angles(other)
        return [(start, min(end, start + TURN)) for start, end in angles.reshape(-1, 2).tolist()]

    def checks(self, first: Member, second: Member) -> list[Check]:
        sides = zip((1, -1), self.lock.safe, first.stray, strict=True)
        return [self._check(first, second, *side) for side in sides if math.isfinite(side[1])]

    def _check(self, kept: Member, other: Member, sign: int, limit: float, stray: float) -> Check:
        comparison = ">=" if sign > 0 else "<="
        slip = kept.made.timing + other.made.timing
        found = [
            least(lambda at: sign * kept.position(at, stray), start - slip, end + slip)
            for start, end in self.windows(other)
        ]
        if not found:
            return Check.of(self.name, None, limit, True, kept.unit, comparison)
        worst, angle = min(found, key=lambda pair: round(pair[0], 9))
        passed, value = worst >= sign * limit - SAME * kept.stroke, sign * worst + 0.0
        message = Message(
            f"{kept.name} is at ",
            quantity(value, kept.unit, ".6g"),
            f" at shaft angle {_degrees(angle):.1f}°, while {other.name} is at ",
            quantity(round(other.position(np.array([angle]))[0], 6) + 0, other.unit, ".5g"),
            f". It must stay {'above' if sign > 0 else 'below'} ",
            quantity(limit, kept.unit) + "." + _straying(kept, other),
            f" {_CURE}",
        )
        return Check.of(self.name, value, limit, passed, kept.unit, comparison, _degrees(angle), message)

    def encounters(self, first: Member, second: Member, wider: float = 0.0) -> Iterator[Encounter]:
        unsafe = outside(first, stays(first, *first.called_for(*self.lock.safe, surely=True), sway=-1))
        for (leaves, returns), (enters, exits) in product(unsafe, self._watched(second)):
            yield [(returns, enters), (leaves, exits)]

    def edges(self, side: int) -> list[tuple[float, int]]:
        pairs = (
            zip(self.lock.between, (-1, 1), strict=True)
            if side
            else zip(self.lock.safe, (1, -1), strict=True)
        )
        return [pair for pair in pairs if math.isfinite(pair[0])]


@dataclass(frozen=True)
class Carried:
    """A tool with the indices of the members that give its x and its y."""

    tool: Tool
    pair: tuple[int, int]

    @property
    def scales(self) -> tuple[float, float]:
        """Millimetres for a unit of each member's position."""
        return self.tool.arm * DEGREE if self.tool.arm else 1.0, 1.0

    def path(self, across: Member, along: Member, angles: Floats) -> Points:
        return np.asarray(self.scales[0] * across.position(angles) + 1j * along.position(angles))


@dataclass(frozen=True)
class Clearance:
    carried: Carried
    obstacle: Obstacle
    number: int

    @property
    def pair(self) -> tuple[int, int]:
        return self.carried.pair

    @property
    def name(self) -> str:
        return f"obstacle {self.obstacle.name or self.number} ({self.carried.tool.name})"

    @property
    def text(self) -> str:
        tool = self.carried.tool
        return f"{tool.name}, on {tool.x} and {tool.y}, must clear it by " + quantity(tool.clearance, "mm")

    @cached_property
    def corners(self) -> Points:
        return np.array(self.obstacle.corners)

    def _grown(self, piece: Points, across: Member, along: Member, radius: float) -> Points:
        """Returns the region of intended positions from which the tool may come within `radius` of the piece."""
        high, low = (
            -complex(self.carried.scales[0] * x, y) for x, y in zip(across.stray, along.stray, strict=True)
        )
        return grown(piece, low, high, radius)

    def checks(self, first: Member, second: Member) -> list[Check]:
        outlines, limit = [self.corners], self.carried.tool.clearance
        if straying := _straying(first, second):
            outlines += [self._grown(piece, first, second, 0.0) for piece in convex_pieces(self.corners)]

        slip = first.made.timing + second.made.timing
        seconds = [replace(second, phase=second.phase + each) for each in {-slip, 0.0, slip}]

        def distance(angles: Floats) -> Floats:
            paths = [self.carried.path(first, each, angles) for each in seconds]
            return np.asarray(np.min([signed_distance(*pair) for pair in product(outlines, paths)], axis=0))

        value, angle = least(distance, 0.0, TURN)
        passed, place = (
            value >= limit - SAME * second.stroke,
            self.carried.path(first, second, np.array([angle]))[0],
        )
        depth, point = (
            quantity(abs(value), "mm", ".4g"),
            quantities((place.real, place.imag), "mm", ", ", ".5g"),
        )
        how = (
            Message("runs ", depth, " into it")
            if value < 0
            else Message("clears it by ", depth, ", not ", quantity(limit, "mm"))
        )
        where = f", at shaft angle {_degrees(angle):.1f}° and the point x, y = "
        message = Message(f"{self.carried.tool.name} ", how, where, point, ".", straying, f" {_CURE}")
        return [Check.of(self.name, value + 0.0, limit, passed, "mm", ">=", _degrees(angle), message)]

    def encounters(self, first: Member, second: Member, wider: float = 0.0) -> Iterator[Encounter]:
        """Yields an encounter for each convex piece of the obstacle and each two stretches that could reach it."""
        members, radius = (first, second), self.carried.tool.clearance
        reaches = [
            [(part, _reach(part, member, scale)) for part in stretches(member)]
            for member, scale in zip(members, self.carried.scales, strict=True)
        ]
        for piece in convex_pieces(self.corners):
            core, outline = (self._grown(piece, *members, r) for r in (radius - 1e-10, radius + wider))
            for (across, xs), (along, ys) in product(*reaches):
                if len(clipped(core, xs, ys)) and len(points := _dotted(clipped(outline, xs, ys), xs, ys)):
                    ways = away_from(piece, points).round(6)
                    pairs = zip(
                        _passing(across, first, points.real / self.carried.scales[0], ways.real),
                        _passing(along, second, points.imag, ways.imag),
                        strict=True,
                    )
                    yield [events for each in pairs for events in product(*each)]

    def edges(self, side: int) -> list[tuple[float, int]]:
        places, radius = self.corners.imag if side else self.corners.real, self.carried.tool.clearance
        return [((at + way * radius) / self.carried.scales[side], way) for at in places for way in (-1, 1)]


def _reach(part: Stretch, member: Member, scale: float) -> tuple[float, float]:
    low, high = (scale * max(position - member.lash, 0.0) for position in part.extent)
    return low, high


def _passing(part: Stretch, member: Member, positions: Floats, ways: Floats) -> list[Sequence[Event]]:
    """Returns the events at which the member is at each position: one, or the two ends of a standstill."""
    if np.ptp(_reach(part, member, 1.0)) <= part.same:
        return [part.ends] * len(positions)
    return [[part.passing(at + member.lash, way)] for at, way in zip(positions, np.sign(ways), strict=True)]


def _dotted(corners: Points, xs: tuple[float, float], ys: tuple[float, float]) -> Points:
    """Returns a polygon's corners, and points along its edges that slant."""
    points = [np.empty(0, dtype=complex)]
    for start, edge in zip(corners, np.roll(corners, -1) - corners, strict=True):
        shares = abs(edge.real) / (xs[1] - xs[0] + 1e-9), abs(edge.imag) / (ys[1] - ys[0] + 1e-9)
        count = math.ceil(max(shares) / _FINE) if min(shares) > 1e-7 else 1
        points.append(start + edge * np.arange(count) / count)
    every = np.concatenate(points)
    return np.asarray(every[np.sort(np.unique(every.round(7), return_index=True)[1])])


def tools_of(machine: Machine) -> list[Carried]:
    index = machine.names.index
    return [Carried(tool, (index(tool.x), index(tool.y))) for tool in machine.shaft.tools]


def rules_of(machine: Machine) -> list[Rule]:
    """Lists a machine's interlocks and obstacles. Members are numbered from 0, in the order of the cams."""
    cams, index, rules = machine.specs, machine.names.index, list[Rule]()
    for number, lock in enumerate(machine.shaft.interlocks, 1):
        kept, other = index(lock.keep), index(lock.while_)
        units = cams[kept].travel.position_unit, cams[other].travel.position_unit
        rules.append(Lock(lock, number, (kept, other), units))
    for carried in tools_of(machine):
        rules += [Clearance(carried, each, number) for number, each in enumerate(carried.tool.obstacles, 1)]
    return rules
