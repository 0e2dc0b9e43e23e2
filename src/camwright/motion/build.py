"""This module builds the motion from a spec's segments: it resolves end conditions, finds laws and checks joints."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from camwright.errors import InfeasibleError, Problem, SpecError
from camwright.messages import Message, Units, message_of, quantity
from camwright.motion.cycle import Motion, Move
from camwright.motion.law import Law
from camwright.motion.laws import fixed_law, is_solved_for, solved_spline
from camwright.spec import Spec, replace_values
from camwright.spec.motion import LawSpec
from camwright.units import DEGREE

if TYPE_CHECKING:
    from camwright.motion.splines import BoundaryCondition, Spline
    from camwright.motion.table.law import TableLaw

__all__ = ["Planner", "assemble", "build_motion", "with_laws_pinned"]

# Derivative order to value, in the spec's units per degree of cam angle.
EndState = dict[int, float]
_NAMES = ("position", "velocity", "acceleration", "jerk")


class Planner:
    """The planner finds each segment's law. Where a segment takes an end from its neighbour, that is solved first."""

    def __init__(self, spec: Spec) -> None:
        self.segments = spec.motion
        self.spans = spec.spans
        self.unit = spec.travel.position_unit
        self.bare = Units(spec.units == "inch").size(self.unit)
        self.splines: dict[int, Spline] = {}
        self.tables: dict[int, TableLaw] = {}
        self._laws: dict[int, Law] = {}
        self._waiting: list[int] = []

    def scale(self, index: int) -> float:
        return self.segments[index].lift or self.segments[index].excursion or 0.0

    def neighbour(self, index: int, side: int) -> int:
        """Return the segment before (side 0) or after (side 1), passing over dwells of no length."""
        while self.spans[index := (index + (1 if side else -1)) % len(self.segments)] < 1e-9:
            pass
        return index

    def declared(self, index: int, side: int) -> EndState:
        end = self.segments[index].end if side else self.segments[index].start
        values = (end.velocity, end.acceleration, end.jerk) if end else ()
        return {order: value for order, value in enumerate(values, 1) if value is not None}

    def actual(self, index: int, side: int) -> EndState:
        law = self.law(index)
        if law is None:
            return {1: 0.0, 2: 0.0, 3: 0.0}
        return {n: float(law.ends[n, side]) * self.scale(index) / self.spans[index] ** n for n in (1, 2, 3)}

    def conditions(self, index: int, ends: tuple[EndState, EndState]) -> "tuple[BoundaryCondition, ...]":
        """Turn end states and points to pass into conditions on the normalised law."""
        segment, span, scale = self.segments[index], self.spans[index], self.scale(index)
        return (
            (0.0, 0, 0.0),
            (1.0, 0, 0.0 if segment.excursion else 1.0),
            *(
                (float(side), n, value * span**n / scale)
                for side in (0, 1)
                for n, value in ends[side].items()
            ),
            *((angle / span, 0, travel / abs(scale)) for angle, travel in segment.through),
        )

    def law(self, index: int) -> Law | None:
        segment = self.segments[index]
        if segment.kind == "dwell":
            return None
        if index not in self._laws:
            if index in self._waiting:
                raise SpecError(
                    "neighbouring segments each take their end conditions from the other. Give the velocity "
                    "and acceleration where they meet",
                    f"motion.{index + 1}",
                )
            self._waiting.append(index)
            with _blaming(f"motion.{index + 1}.law"):
                self._laws[index] = self._make(index, segment.law)
            self._waiting.pop()
        return self._laws[index]

    def _make(self, index: int, spec: LawSpec | None) -> Law:
        if spec is not None and not _adapts(spec):
            return fixed_law(spec)
        conditions = self.conditions(index, (self._wanted(index, 0), self._wanted(index, 1)))
        if spec is not None and spec.name == "table":
            from camwright.motion.table.law import Setting, table_law

            stated, alone = self._stated(index), self.neighbour(index, 0) == index
            setting = Setting(self.spans[index], self.scale(index), conditions, stated, alone, self.bare)
            self.tables[index] = table_law(spec, setting)
            spline = self.tables[index].spline
        else:
            spline = solved_spline(spec, conditions)
        self.splines[index] = spline
        return spline.law(spec.name if spec else "polynomial")

    def _stated(self, index: int) -> frozenset[tuple[int, int]]:
        """Return the sides and orders of the end conditions that the spec asks for, here or across the joint."""
        segment, stated = self.segments[index], set()
        for side, end in enumerate((segment.start, segment.end)):
            theirs = self.declared(self.neighbour(index, side), 1 - side)
            orders = (1, 2) if end and end.neighbour else (*self.declared(index, side), *theirs)
            stated |= {(side, order) for order in orders}
        return frozenset(stated)

    def _wanted(self, index: int, side: int) -> EndState:
        """Return the conditions at one end of a segment whose law adapts to them."""
        segment, other = self.segments[index], self.neighbour(index, side)
        end, own = segment.end if side else segment.start, self.declared(index, side)
        if end is not None and not end.neighbour:
            return own
        spec, theirs = self.segments[other].law, self.declared(other, 1 - side)
        if self.segments[other].kind == "dwell":
            smooth = (
                segment.law is not None and segment.law.name == "optimal" and segment.law.wants_zero_end_jerk
            )
            return {1: 0.0, 2: 0.0, **({3: 0.0} if smooth else {}), **own}
        if _adapts(spec) and not theirs:
            # Neither side says anything: a table shows its own end, and other laws come to rest.
            if _is_table(segment.law) and (
                not _is_table(spec) or index < other or (index == other and not side)
            ):
                return own
            if not _is_table(spec):
                return {1: 0.0, 2: 0.0, **own}
            if index == other:
                return own
        if not (_adapts(spec) and {1, 2} <= theirs.keys()):
            theirs = self.actual(other, 1 - side)
        return {1: theirs[1], 2: theirs[2], **own}

    def _asked(self, index: int, side: int) -> EndState:
        """Return what a segment states of its own end, with `neighbour` worked out."""
        end, own = (
            self.segments[index].end if side else self.segments[index].start,
            self.declared(index, side),
        )
        if end is None or not end.neighbour:
            return own
        theirs = self.actual(self.neighbour(index, side), 1 - side)
        return {1: theirs[1], 2: theirs[2], **own}

    def mistakes(self, index: int) -> Iterator[Problem]:
        """Report where a law with a fixed shape does not meet its segment's conditions."""
        law, segment = self.law(index), self.segments[index]
        if law is None or is_solved_for(segment.law):
            return
        wanted = self._asked(index, 0), self._asked(index, 1)
        for k, order, value in self.conditions(index, wanted):
            found = law.ends.item(order, int(k)) if k in (0, 1) else law(np.array([k])).item(order, 0)
            if order == 0 and k in (0, 1):
                if abs((found - value) * self.scale(index)) > 1e-5:
                    yield Problem(
                        f"the law has a({k:g}) = {found:.9g}, not {value:g}: a step in position. Scale it to fit",
                        f"motion.{index + 1}.law",
                    )
            elif abs(found - value) > 1e-3 * max(1.0, abs(value)):
                gain = self.scale(index) / self.spans[index] ** order
                unit = self.unit + ("", "/deg", "/deg²", "/deg³")[order]
                has, asked = (quantity(each * gain, unit, ".6g") for each in (found, value))
                yield Problem(
                    Message(
                        f"the {law.name} law has the {_NAMES[order]} ",
                        has,
                        f" at {k * self.spans[index]:g}° into the segment, not ",
                        asked,
                        ". Remove the law to have one fitted, or use optimal",
                    ),
                    f"motion.{index + 1}",
                )


def _is_table(law: LawSpec | None) -> bool:
    return law is not None and law.name == "table"


def _adapts(law: LawSpec | None) -> bool:
    return is_solved_for(law) or _is_table(law)


@contextmanager
def _blaming(key: str) -> Iterator[None]:
    try:
        yield
    except SpecError as error:
        raise SpecError(Problem(p.message, p.key or key, p.file, p.line) for p in error.problems) from None
    except InfeasibleError as error:
        message = message_of(error)
        raise InfeasibleError(message if message.startswith("motion.") else f"{key}: " + message) from None


def assemble(spec: Spec, laws: list[Law | None]) -> Motion:
    """Lay the segments end to end with these laws, once for each lobe, the lowest position at zero."""
    placed, start, level, reached = [], 0.0, 0.0, [0.0]
    unit = spec.travel.position
    for segment, span, law in zip(spec.motion, spec.spans, laws, strict=True):
        scale = (segment.lift or segment.excursion or 0.0) * unit
        placed.append((segment.kind, start * DEGREE, span * DEGREE, level, scale, law))
        reached += [level + scale * a for a in law.extent] if law else []
        start, level = start + span, level + segment.lift * unit
    lowest = min(reached)
    moves = tuple(
        Move(kind, at + lobe * spec.period * DEGREE, span, level - lowest, scale, law)
        for lobe in range(spec.lobes)
        for kind, at, span, level, scale, law in placed
    )
    return Motion(moves, max(reached) - lowest)


def build_motion(spec: Spec) -> Motion:
    planner = Planner(spec)
    indices = range(len(spec.motion))
    if problems := [problem for index in indices for problem in planner.mistakes(index)]:
        raise SpecError(problems)
    motion = assemble(spec, [planner.law(index) for index in indices])
    if motion.stroke < 1e-9:
        raise SpecError("nothing moves. Give an excursion a law or points to pass through", "motion")
    return motion


def with_laws_pinned(spec: Spec, only_tables: bool = False) -> Spec:
    """Return a spec of the same motion, with each law that was solved for written out as its coefficients."""
    planner = Planner(spec)
    for index in range(len(spec.motion)):
        planner.law(index)
    pinned = {
        f"motion.{index + 1}.law": spline.pinned()
        for index, spline in planner.splines.items()
        if not only_tables or _is_table(spec.motion[index].law)
    }
    return replace_values(spec, pinned)
