"""A set-up sheet lists the points to place, the follower, its spring and the cams' timing."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from camwright.cad.legends import Legend
from camwright.cad.part import Piece
from camwright.cad.schematic import at_shaft_zero
from camwright.cad.sheet.layout import SheetTable
from camwright.messages import Units
from camwright.units import DEGREE, Travel
from camwright.verdict.linkage_figures import arms_of
from camwright.verdict.part_figures import spring_figures

__all__ = ["Setup"]


class Setup:
    def __init__(self, piece: Piece) -> None:
        self.piece = piece
        self.legend, self.spec = Legend(self.piece), self.piece.spec
        self.kinematics, self.schematic = at_shaft_zero(piece)
        self.axes = "YZ" if self.spec.cam.kind.axial else "XY"
        self.size, self.units = self.legend.numerals.exact, Units(self.legend.inch)

    def travel(self, value: float, travel: Travel) -> str:
        return f"{value / DEGREE + 0.0:.3f}°" if travel.turns else self.size(value)

    def effort(self, value: float, travel: Travel) -> str:
        unit = travel.effort_unit
        return f"{value / travel.effort / self.units.size(unit):.5g} {self.units.name(unit)}"

    @property
    def points(self) -> list[tuple[str, str, complex]]:
        """Each point has its mark on the sheet, its description and its place. A drawn point's mark is its name."""
        schematic, touch = self.schematic, self.spec.follower.touch
        what = "roller's centre" if touch.rolls else "point of the face" if touch.flat else "knife edge"
        sprung = "cylinder" if self.spec.closure.kind.pneumatic else "spring"
        found = [
            ("shaft's axis" + ", at the lowest roller" * self.spec.cam.kind.axial, 0j),
            *(("pivot" if schematic.points else name, point) for name, point in schematic.pivots.items()),
            *(
                (f"second {what}" if each.flank == "conjugate" else what, each.point)
                for each in schematic.tips
            ),
            *(("pin" if schematic.points else name, point) for name, point in schematic.hinges.items()),
            *zip(
                (f"end of the {sprung}",) * 2 if schematic.points else ("fixed anchor", "moving anchor"),
                schematic.anchors,
                strict=False,
            ),
        ]
        found += [("contact of another cam", each.point) for each in schematic.partner_tips]
        for joint in schematic.mechanism.linkage.joints:
            if joint.kind == "guide" and joint.length:
                found.append((f"middle of the guide, {self.size(joint.length)} long", joint.point))
            elif joint.kind == "slot" and schematic.points:
                way = complex(
                    np.ravel(self.kinematics.pose.placements[joint.other].heading(joint.direction))[0]
                )
                found.append(
                    (
                        f"in a slot of {joint.other} at {math.degrees(cmath.phase(way)) % 180:.5g}°",
                        schematic.points[joint.place],
                    )
                )
        named = []
        for name, point in schematic.points.items():
            roles = ", ".join(what for what, at in found if abs(at - point) < 1e-6)
            named.append((name, roles or f"on {schematic.drawn_points[name][0]}", point))
        found = [(what, at) for what, at in found if all(abs(at - point) > 1e-6 for *_, point in named)]
        numbers = (str(number) for number in count(1) if str(number) not in schematic.points)
        return [*((next(numbers), what.replace("_", " "), point) for what, point in found), *named]

    def _links(self) -> Iterator[SheetTable]:
        if arms := arms_of(self.spec):
            rows = [(arm.link, arm.start, arm.end, self.size(arm.length_mm)) for arm in arms]
            yield SheetTable("Links", (38, 22, 22, 22), rows, ("Link", "From", "To", "Length"))

    def _follower(self) -> Iterator[tuple[str, str]]:
        schematic, mechanism, travel = self.schematic, self.schematic.mechanism, self.spec.travel
        cam_angle, position = -self.piece.phase % 360, float(self.kinematics.sample.position[0])
        yield "Cam angle", f"{cam_angle:g}°"
        stroke = self.travel(mechanism.stroke, travel)
        yield "Lift of the member", f"{self.travel(position, travel)} of {stroke}"
        if cam_angle:
            yield (
                "Lift at cam angle 0",
                self.travel(float(self.piece.cycle.motion(np.zeros(1)).position[0]), travel),
            )
        follower, moves = mechanism.follower, self.spec.linkage and self.spec.drawn.moves
        # With other cams, or without a grounded link at the cam, only the member has one way of rising.
        own = not mechanism.partners and (
            not self.spec.linkage or self.spec.linkage.is_grounded(follower.coordinate.link)
        )
        for axis in dict.fromkeys(
            (*[follower.coordinate.times(follower.orientation)] * own, mechanism.linkage.member)
        ):
            point = moves and axis == mechanism.linkage.member and moves.point
            way = f"along {math.degrees(cmath.phase(axis.direction)) % 360:.6g}° from +{self.axes[0]}"
            yield (
                f"A rise moves {point}" if point else f"A rise moves the {axis.link}",
                ("clockwise", self.legend.forward)[axis.sense > 0] if axis.sense else way,
            )
        if (axis := mechanism.follower.coordinate).sense and mechanism.follower.carrier == axis.link:
            yield "Pivot from the axis", self.size(abs(axis.point.real if self.axes == "YZ" else axis.point))
            for each in schematic.tips:
                arm = (
                    each.outline[1] - each.outline[0] if mechanism.follower.flat else each.point - axis.point
                )
                angle = f"at {math.degrees(cmath.phase(arm)) % 360:.3f}° from +{self.axes[0]}"
                name = (
                    "second " * (each.flank == "conjugate") + ("arm", "face")[mechanism.follower.flat]
                ).capitalize()
                yield name, angle if mechanism.follower.flat else f"{self.size(abs(arm))} long, {angle}"
        if mechanism.lash:
            yield "Lash, at the member", self.travel(mechanism.lash, travel)
        if self.spec.closure.kind.second:
            yield "Play between the flanks", self.legend.play
        if self.piece.grooved:
            yield "Roller clears the floor by", f"at least {self.size(mechanism.surface.floor_gap, 2)}"

    def _spring(self) -> Iterator[SheetTable]:
        if not self.spec.closure.kind.sprung:
            return
        cycle, travel = self.piece.cycle, self.spec.spring_travel
        travels = cycle.efforts.kinematics.spring_travel.value
        now = float(self.kinematics.spring_travel.value[0])
        spring, places = cycle.spring, (float(travels.min()), now, float(travels.max()))
        efforts, ordered = [float(spring.effort(place)) for place in places], spring_figures(cycle)
        rows = [
            (
                "Moment" if travel.turns else "Force",
                *(self.effort(e, travel) for e in efforts),
            )
        ]
        if spring.stiffness:
            tension = ordered.coil.initial_tension_n if ordered.coil else 0.0
            rows.append(
                (
                    "Deflection from free",
                    *(self.travel((e - tension) / spring.stiffness, travel) for e in efforts),
                )
            )
        if wound := cycle.mechanism.closure.coil:
            rows.append(
                (
                    "Length",
                    *(self.size(wound.length(place - cycle.mechanism.closure.least), 2) for place in places),
                )
            )
        if strut := cycle.mechanism.closure.strut:
            rows.append(
                ("Between anchors", *(self.size(strut.length + strut.sense * place, 2) for place in places))
            )
        way = ("pushing ", "pulling ")[strut.sense > 0] if strut else ""
        what = "Cylinder" if ordered.cylinder else "Spring"
        title = f"{what}, {way}on the {cycle.mechanism.closure.coordinate.link}"
        if between := self.spec.closure.between:
            title = f"{what}, {way}between {between[0]} and {between[1]}"
        # In a linkage the spring need not be least deflected where the member is lowest.
        heads = ("Least", "As shown", "Most") if self.spec.linkage else ("Lowest", "As drawn", "Highest")
        yield SheetTable(title, (32, 24, 24, 24), rows, ("", *heads))
        if coil := ordered.coil:
            sizes = (
                f"wire ⌀{self.size(coil.wire_diameter_mm)}, outside ⌀{self.size(coil.outer_diameter_mm, 2)}"
            )
            lengths = f"{self.size(coil.free_length_mm, 2)} free, {self.size(coil.solid_length_mm, 2)} solid"
            if coil.type == "extension":
                tension_text = self.effort(coil.initial_tension_n, travel)
                lengths = f"{self.size(coil.free_length_mm, 2)} free, inside the loops; initial tension {tension_text}"
            wire = f"{coil.total_coils:.4g} coils of " * (not coil.name) + coil.material.replace("_", " ")
            facts = [("Sizes", f"{sizes}, {wire}"), ("Length", lengths)]
            if left := cycle.mechanism.closure.eye_bolt_length:
                setting = f"an eye bolt or a link makes up the other {self.size(left, 2)}; set it to the lengths above"
                facts.append(("Anchoring", setting))
            yield SheetTable(
                f"{coil.type.capitalize()} coil {coil.name}".strip(),
                (32, 72),
                facts,
            )
        if cylinder := ordered.cylinder:
            pressure = f"{cylinder.pressure_mpa / self.units.size('MPa'):.3g} {self.units.name('MPa')}"
            rod = self.spec.closure.rod
            bore = self.size(cylinder.bore_mm) + f", with a rod of {self.size(rod)}" * bool(rod)
            yield SheetTable("Air", (32, 72), [("Bore", bore), ("Pressure", pressure)])

    def tables(self, shaft: Sequence[Piece]) -> list[SheetTable]:
        points = [
            (mark, what, self.size(point.real), self.size(point.imag)) for mark, what, point in self.points
        ]
        marks = min(max(8, *(2.2 * len(mark) + 3 for mark, *_ in points)), 30)
        cams = []
        for piece in shaft:
            timing, sense = Legend(piece).timing, piece.cycle.mechanism.sense
            key = (
                f"{timing[0]} at {round(timing[1] - sense * piece.phase, 4) % 360:g}°"
                if timing
                else "no keyway"
            )
            cams.append((piece.stem, f"{piece.phase:g}°", f"{round(-sense * piece.phase, 4) % 360:g}°", key))
        return [
            SheetTable("Points", (marks, 60 - marks, 22, 22), points, ("", "", *self.axes)),
            *self._links(),
            SheetTable("Follower", (44, 60), list(self._follower())),
            *self._spring(),
            SheetTable(
                f"Cams on the shaft, which turns {self.legend.turning} seen from +Z",
                (36, 17, 19, 32),
                cams,
                ("File", "Phase", "Mark 0 at", "Timed by"),
            ),
        ]
