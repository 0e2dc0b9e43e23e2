"""A legend is what every cam's drawing says in words: title block, tables, notes and the callouts of the bore."""

import cmath
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from camwright.cad.part import Piece
from camwright.cad.sheet.layout import Form, Sheet, SheetTable, Title
from camwright.cad.sheet.page import Callout, Frame
from camwright.cad.sheet.standards import STANDARDS
from camwright.mechanism.pair import pair_of
from camwright.parts.fits import hole_limits
from camwright.parts.materials import Hardness
from camwright.units import DEGREE
from camwright.verdict.part_figures import material_figures

__all__ = ["Legend", "Revision", "Stamp"]

Rows = Sequence[tuple[str, str]]
_SUFFIX = re.compile(r"^balancer(?:-spring)?|(?<=-)conjugate$")
_DEFAULT = " (default)"
# A case may be so many times as deep as its least depth.
_DEEPEST_CASE = 1.5
_MOST_REVISIONS = 6
_LAWS = {"bspline": "spline, as in the files", "table": "table, as in the files"}


@dataclass(frozen=True)
class Revision:
    """A version of a design, and why it was made. `drawings` has each cam's number and revision in it, by its name."""

    version: str
    drawings: Mapping[str, Sequence[str]]
    date: str
    by: str
    reason: str


@dataclass(frozen=True)
class Stamp:
    """A stamp ties a drawing to its record. The `revisions` lead up to it."""

    version: str
    record_hash: str
    revisions: Sequence[Revision] = ()


class Legend:
    def __init__(self, piece: Piece) -> None:
        self.piece, self.stem, self.cycle, self.export = piece, piece.stem, piece.cycle, piece.export
        self.blank, self.spec, self.demands = piece.blank, piece.spec, piece.demands
        self.inch, given = self.export.units == "inch", self.spec.drawing
        paper = given.paper or ("letter" if self.spec.units == "inch" else "a3")
        self.form = Form(paper, given.standard_for(self.spec.units), self.inch)
        self.numerals, self.standard = self.form.numerals, STANDARDS[self.form.standard]
        self.forward = self.standard.anticlockwise
        self.turning = self.forward if self.spec.cam.rotation == "ccw" else "clockwise"

    def exact(self, length: float) -> str:
        """Write a size of the profile to a tenth of its tolerance's zone, or nearly so."""
        return self.numerals.exact(length, 3 if self.inch or self.demands.profile_tolerance < 0.015 else 2)

    def allowed(self, key: str, times: int = 1) -> str:
        """Return a tolerance of the drawing to three digits.

        A default in inches has two, since it may be a round one in mm.
        """
        digits = 2 if self.inch and key not in self.demands.stated else 3
        value = float(f"{getattr(self.demands, key) / self.export.unit_length:.{digits}g}")
        return self.numerals.bare(f"{times * value:.9f}".rstrip("0").rstrip("."))

    def marked(self, key: str, text: str = "") -> str:
        """Return a demand's text, by default its value, which says so if it is a default."""
        return (text or str(getattr(self.demands, key))) + _DEFAULT * (key not in self.demands.stated)

    @property
    def roughness(self) -> str:
        """In inches, a default is that grade's usual equal: 32 µin for 0.8 µm."""
        value, size = self.demands.roughness, 0.0254 if "roughness" in self.demands.stated else 0.025
        return f"Ra {float(f'{value / size:.3g}'):g} µin" if self.inch else f"Ra {value:g} µm"

    def fitted(self, size: float, key: str) -> str:
        """Write a size with its fit. ASME gives the limits, and the class only where the spec names one."""
        fit, numerals = getattr(self.demands, key), self.numerals
        if (limits := hole_limits(size, fit)) is None:
            return f"{numerals.exact(size)} {fit}"
        if numerals.limits:
            return numerals.toleranced(size, *limits) + f" ({fit})" * (key in self.demands.stated)
        return f"{numerals.exact(size)} {fit} ({numerals.deviations(*limits)})"

    @property
    def key_width(self) -> str:
        blank = self.blank
        if blank.key and blank.key.wider and "keyway_fit" not in self.demands.stated:
            return self.numerals.toleranced(blank.key_width, 0.0, blank.key.wider)
        return self.fitted(blank.key_width, "keyway_fit")

    @property
    def key_depth(self) -> str:
        """The keyway's depth is measured from the far side of the bore."""
        deeper = self.blank.key.deeper if self.blank.key else 0.254 if self.inch else 0.2
        return self.numerals.toleranced(self.spec.cam.bore + self.blank.key_depth, 0.0, deeper, 2)

    @property
    def groove_width(self) -> str:
        """It is toleranced upwards, so that no groove within the drawing pinches the roller."""
        return self.numerals.toleranced(self.piece.groove_width, 0.0, self.demands.play_tolerance)

    @property
    def play(self) -> str:
        least = self.spec.closure.clearance
        return " to ".join(self.numerals.exact(each) for each in (least, least + self.demands.play_tolerance))

    @property
    def timing(self) -> tuple[str, float] | None:
        """Return what sets the cam's angle on its shaft, and its direction in degrees."""
        blank = self.blank
        if not (blank.key_width or blank.holes):
            return None
        name, way = ("keyway", blank.key_direction) if blank.key_width else ("first hole", blank.holes[0])
        return name, round(math.degrees(cmath.phase(way)), 2) % 360

    @property
    def datums(self) -> dict[str, str]:
        """The views must show B, and `bore_callouts` shows A and C. The timing to C has a tolerance of its own."""
        return {
            "A": "the bore's axis" if self.blank.bore_radius else "the axis of the shaft's journals",
            "B": "the face towards −Z" + ", beside the hub" * bool(self.spec.cam.hub),
            **({"C": f"the {self.timing[0]}"} if self.timing else {}),
        }

    def profile_callout(self, tip: complex, text: str = "", all_round: bool = True) -> Callout:
        frame = Frame("profile", self.allowed("profile_tolerance", 2), [d for d in self.datums if d != "C"])
        return Callout(tip, text, frame=frame, all_round=all_round)

    def roughness_callout(self, tip: complex) -> Callout:
        return Callout(tip, self.roughness.rpartition(" ")[0], rough=True)

    def bore_callouts(self) -> list[Callout]:
        """Return the callouts of bore, keyway and holes, with their tips in the cam's frame, in mm."""
        blank, cam, size, found = self.blank, self.spec.cam, self.numerals.plain, []
        if blank.bore_radius:
            # In the quarter opposite the keyway's.
            quarter = math.floor(cmath.phase(blank.key_corners[2] if blank.key_width else 1j) / (math.pi / 2))
            tip = cmath.rect(blank.bore_radius, (quarter + 2.5) * math.pi / 2)
            found.append(Callout(tip, "⌀" + self.fitted(cam.bore, "bore_fit"), "A"))
        else:
            found.append(Callout(-1e-6 - 1e-6j, "axis of the journals", "A"))
        if corners := blank.key_corners:
            found.append(Callout((corners[2] + corners[3]) / 2, f"{self.key_width} wide", "C"))
            found.append(
                Callout((3 * corners[1] + corners[2]) / 4, f"{self.key_depth} across bore and keyway")
            )
        if cam.bolts:
            text = f"{cam.bolts.count}{self.standard.times} ⌀{size(cam.bolts.diameter)} on ⌀{size(cam.bolts.circle)}"
            hole = blank.holes[-1 if blank.key_width else 0]
            found.append(
                Callout(hole * (1 + blank.hole_radius / abs(hole)), text, "" if blank.key_width else "C")
            )
        return found

    def _making(self) -> Iterator[tuple[str, str]]:
        demands, blank, change = self.demands, self.blank, f"{self.allowed('change_per_degree')} per degree"
        yield from self._material()
        yield "Profile", self.marked("finish")
        yield "Profile tolerance", self.marked("profile_tolerance", f"±{self.allowed('profile_tolerance')}")
        yield "Change of profile error", self.marked("change_per_degree", change)
        yield (
            "Profile roughness",
            self.marked("roughness", self.roughness) + ", on both flanks" * self.piece.grooved,
        )
        yield from self._second_flank()
        if blank.bore_radius:
            yield "Bore", self.marked("bore_fit", "⌀" + self.fitted(self.spec.cam.bore, "bore_fit"))
        if blank.key_width:
            key = f", for a key to {blank.key.designation}" if blank.key else ""
            yield "Keyway", self.marked("keyway_fit", f"{self.key_width} wide") + key
        if self.timing:
            angle = self.marked("keyway_tolerance", f"±{demands.keyway_tolerance:g}°")
            angle = angle if self.piece.lifts else "cut together with that of the first cam"
            yield (
                f"Timing of the {self.timing[0]}",
                f"{self.timing[1]:g}° {self.forward} from the mark 0, {angle}",
            )
        if blank.key_width and (bolts := self.spec.cam.bolts):
            yield "Holes", f"evenly spaced, the first {bolts.angle % 360:g}° {self.forward} from the keyway"
        yield "Other sizes", self.marked("general_tolerance")
        yield "Datums", "; ".join(f"{letter}: {what}" for letter, what in self.datums.items())

    def _material(self) -> Iterator[tuple[str, str]]:
        material = self.spec.cam.material
        yield "Material", material.name + _DEFAULT * (material == type(material)())
        if (ordered := material_figures(self.cycle)) is None or not ordered.hardness:
            yield "Treatment", "not stated"
            return
        yield "Treatment", ordered.treatment + _DEFAULT * (not material.treatment)
        yield "Surface hardness", Hardness.of(ordered.hardness).demand + _DEFAULT * (not material.hardness)
        if (depth := ordered.case_depth_mm) and (surface := material.surface):
            ends = " to ".join(
                self.numerals.exact(each, 2 if self.inch else 1 + (depth < 0.5))
                for each in (depth, _DEEPEST_CASE * depth)
            )
            order = (
                "Grind before nitriding"
                if surface.treatment.after_grinding
                else "Harden deeper by the grinding stock"
            )
            yield "Case depth", f"{ends} on the finished profile" + f". {order}" * self.piece.ground

    def _second_flank(self) -> Iterator[tuple[str, str]]:
        spec, size, surface = self.spec, self.numerals.plain, self.cycle.mechanism.surface
        if self.piece.grooved:
            yield "Groove width", self.marked("play_tolerance", self.groove_width) + ", square to the flanks"
            yield (
                "Groove depth",
                f"{size(spec.cam.width)}; the roller clears the floor by at least {size(surface.floor_gap)}",
            )
        elif spec.closure.kind.second:
            gap = self.play
            yield (
                "Gap of the pair",
                self.marked("play_tolerance", gap) + " at the second follower, at every cam angle",
            )

    def _pairing(self) -> Iterator[str]:
        if self.spec.closure.kind.pieces < 2:
            return
        pair, size = pair_of(self.cycle.mechanism, self.cycle.worst("min_radius").value), self.numerals.plain
        first = self.stem.removesuffix("-conjugate")
        apart = (
            f"a spacer ⌀{size(pair.diameter)}, {size(pair.spacer)} thick"
            if pair.spacer
            else "its hub as the spacer"
        )
        dowels = f"2{self.standard.times} ⌀{size(pair.dowel)} on ⌀{size(pair.dowel_circle)}"
        where = (
            "between the bolt holes"
            if self.blank.holes
            else "square to the keyway"
            if self.blank.key_width
            else "opposite each other"
        )
        joined = (
            f"Drill, ream and dowel them together, {dowels}, {where}, while they are soft"
            if pair.dowel
            else "Clamp them on one arbor, since there is no room for dowels"
        )
        yield (
            f"{first} and {first}-conjugate are a matched pair. The second lies towards +Z of the first, with {apart}, "
            f"and both marks 0 in line. {joined}. Finish the bore, any keyway and both profiles as a pair. Gauge the "
            "gap with the first follower on its cam."
        )

    def _motion(self) -> SheetTable:
        moves = self.cycle.motion.moves[: len(self.spec.motion)]
        rows = [
            (
                f"S{number}",
                move.kind,
                f"{round(move.start / DEGREE, 2):g}°",
                f"{round(move.span / DEGREE, 2):g}°",
                self.exact(throw) * bool(move.law or throw > 1e-3),
                _LAWS.get(move.law.name, move.law.name.replace("_", " ")) if move.law else "",
            )
            for number, (move, throw) in enumerate(zip(moves, self.piece.throws, strict=True), 1)
        ]
        title = "Motion" + "".join(f", cut for use with {each.spec.name}" for each in self.spec.partners)
        title += f" of each of {self.spec.lobes} lobes" * (self.spec.lobes > 1)
        return SheetTable(
            title,
            (9, 17, 14, 14, 15, 35),
            rows,
            ("No.", "Segment", "From", "Over", "Throw", "Law of the member"),
        )

    def _revisions(self, stamp: Stamp) -> Iterator[SheetTable]:
        """A balancing cam has the revisions of the first working one."""
        rows = []
        for each in stamp.revisions[-_MOST_REVISIONS:]:
            _, own = each.drawings.get(self.spec.name) or next(
                iter(each.drawings.values()), ("", each.version)
            )
            rows.append((own + f" ({each.version})" * (own != each.version), each.date, each.reason, each.by))
        if rows:
            title = "Revisions" + f", the last {len(rows)}" * (len(rows) < len(stamp.revisions))
            yield SheetTable(title, (20, 22, 44, 18), rows, ("Revision", "Date", "Reason", "By"))

    def title(self, stamp: Stamp, kind: str, suffix: str | None = None) -> Title:
        """A piece that has no spec of its own takes the number with a suffix, by default from its stem."""
        given = self.spec.drawing
        suffix = "-".join(_SUFFIX.findall(self.stem)) if suffix is None else suffix
        number = given.number or self.spec.name
        return Title(
            self.piece.name,
            kind,
            number + f"-{suffix}" * bool(suffix and not number.endswith(suffix)),
            given.revision or stamp.version,
            given.author,
            given.company,
            given.date,
            (f"Record {stamp.version}, with this input_hash in its manifest.json", stamp.record_hash),
            given.approver,
        )

    def sheet(self, stamp: Stamp, facts: Rows, notes: Sequence[str]) -> Sheet:
        """`facts` and `notes` are those of this kind of cam."""
        spec, piece, size = self.spec, self.piece, self.numerals.plain
        exactness = self.numerals.bare(
            f"{math.ceil(1e5 * self.export.tolerance / self.export.unit_length - 1e-6) / 1e5:.5f}".rstrip("0")
        )
        convex, least = (self.cycle.worst(name).value for name in ("convex_radius", "concave_radius"))
        concave = (
            f"{size(least if least < 1e3 else round(least, -1))} concave"
            if math.isfinite(least)
            else "none concave"
        )
        travel = self.cycle.mechanism.stroke
        stroke = f"{round(travel / DEGREE, 3):g}°" if spec.travel.turns else self.exact(travel)
        running = [
            ("Rotation", f"{self.turning} seen from +Z, at {float(f'{spec.speed:.4g}'):g} rpm"),
            ("Phase on the shaft", f"{round(piece.phase, 2):g}°"),
            ("Throw of the cam", self.exact(piece.throw)),
            *[("Stroke of the member", stroke)] * (stroke != self.exact(piece.throw)),
            *facts,
            *([("Roller", spec.follower.roller.name)] if spec.follower.roller else []),
            ("Least radii of curvature", f"{size(convex)} convex, {concave}"),
        ]
        every = [
            *notes,
            f"Tolerances are to {self.standard.tolerancing}. The CAD files define the true profile to ±{exactness}, "
            "and take precedence over the boxed dimensions. The tolerance frame gives the total width of the "
            "zone, equally disposed about the true profile.",
            *self._pairing(),
            "On the face towards +Z, engrave the arrow of rotation and the mark 0, which points along +X at cam "
            "angle 0. Break sharp edges.",
            "A value marked (default) is not stated in the spec. It is a usual one.",
            *spec.drawing.notes,
        ]
        tables = [
            SheetTable("Manufacture", (35, 69), list(self._making())),
            SheetTable("Running", (35, 69), running),
            self._motion(),
            *self._revisions(stamp),
        ]
        return Sheet(self.form, replace(self.title(stamp, "Part drawing"), projected=True), tables, every)
