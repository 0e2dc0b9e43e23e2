"""A legend is what every cam's drawing says in words: title block, tables, notes and the callouts of the bore."""

import cmath
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from camwright.cad.part import Piece
from camwright.cad.sheet.dxf import write_sheet_dxf
from camwright.cad.sheet.layout import Sheet, SheetTable, Title, written
from camwright.cad.sheet.page import Callout, Frame
from camwright.cad.sheet.pdf import write_pdf
from camwright.units import DEGREE
from camwright.verdict.part_figures import material_figures

__all__ = ["Legend", "Stamp", "write_sheet"]

Rows = Sequence[tuple[str, str]]
_SUFFIX = re.compile(r"^balancer(?:-spring)?|(?<=-)conjugate$")
_DEFAULT = " (default)"


@dataclass(frozen=True)
class Stamp:
    """A stamp ties a drawing to its record."""

    version: str
    record_hash: str


class Legend:
    def __init__(self, piece: Piece) -> None:
        self.stem, self.name, self.cycle, self.export = piece.stem, piece.name, piece.cycle, piece.export
        self.blank, self.phase, self.spec = piece.blank, piece.phase, piece.cycle.spec
        self.inch, self.turning = self.export.units == "inch", piece.turning
        self.demands = piece.demands

    def size(self, length: float, places: int = 3) -> str:
        return written(length, self.inch, places)

    def allowed(self, key: str, times: int = 1) -> str:
        """Return a tolerance of the drawing to three digits.

        A default in inches has two, since it is a round one in mm.
        """
        digits = 2 if self.inch and key not in self.demands.stated else 3
        value = float(f"{getattr(self.demands, key) / self.export.unit_length:.{digits}g}")
        return f"{times * value:.9f}".rstrip("0").rstrip(".")

    def marked(self, key: str, text: str = "") -> str:
        """Return a demand's text, by default its value, which says so if it is a default."""
        return (text or str(getattr(self.demands, key))) + _DEFAULT * (key not in self.demands.stated)

    @property
    def roughness(self) -> str:
        """In inches, a default is that grade's usual equal: 32 µin for 0.8 µm."""
        value, size = self.demands.roughness, 0.0254 if "roughness" in self.demands.stated else 0.025
        return f"Ra {float(f'{value / size:.3g}'):g} µin" if self.inch else f"Ra {value:g} µm"

    @property
    def timing(self) -> tuple[str, float] | None:
        """Return what sets the cam's angle on its shaft, and its direction in degrees."""
        blank = self.blank
        if not (blank.key_width or blank.holes):
            return None
        name, way = ("keyway", blank.key_direction) if blank.key_width else ("first hole", blank.holes[0])
        return name, round(math.degrees(cmath.phase(way)), 4) % 360

    @property
    def datums(self) -> dict[str, str]:
        """The views must show B, and `bore_callouts` shows A and C. The timing to C has a tolerance of its own."""
        return {
            **({"A": "the bore's axis"} if self.blank.bore_radius else {}),
            "B": "the face towards −Z",
            **({"C": f"the {self.timing[0]}"} if self.timing else {}),
        }

    def profile_callout(self, tip: complex, text: str = "") -> Callout:
        frame = Frame("profile", self.allowed("profile_tolerance", 2), [d for d in self.datums if d != "C"])
        return Callout(tip, self.marked("profile_tolerance", text or "all round"), frame=frame)

    def roughness_callout(self, tip: complex) -> Callout:
        return Callout(tip, self.marked("roughness", self.roughness), rough=True)

    def bore_callouts(self) -> list[Callout]:
        """Return the callouts of bore, keyway and holes, with their tips in the cam's frame, in mm."""
        blank, cam, found = self.blank, self.spec.cam, []
        if blank.bore_radius:
            # In the quarter opposite the keyway's.
            quarter = math.floor(cmath.phase(blank.key_corners[2] if blank.key_width else 1j) / (math.pi / 2))
            tip = cmath.rect(blank.bore_radius, (quarter + 2.5) * math.pi / 2)
            found.append(
                Callout(tip, self.marked("bore_fit", f"⌀{self.size(cam.bore)} {self.demands.bore_fit}"), "A")
            )
        if blank.key_width:
            text = self.marked("keyway_fit", f"{self.size(blank.key_width)} {self.demands.keyway_fit}")
            found.append(Callout(blank.key_corners[2], text, "C"))
        if cam.bolts:
            text = f"{cam.bolts.count}× ⌀{self.size(cam.bolts.diameter)} on ⌀{self.size(cam.bolts.circle)}"
            hole = blank.holes[-1 if blank.key_width else 0]
            found.append(
                Callout(hole * (1 + blank.hole_radius / abs(hole)), text, "" if blank.key_width else "C")
            )
        return found

    def _making(self) -> Iterator[tuple[str, str]]:
        demands, cam, blank = self.demands, self.spec.cam, self.blank
        yield from self._material()
        yield "Profile", self.marked("finish")
        yield (
            "Profile tolerance",
            self.marked("profile_tolerance", f"±{self.allowed('profile_tolerance')}"),
        )
        change = f"{self.allowed('change_per_degree')} per degree"
        yield "Change of that error", self.marked("change_per_degree", change)
        yield "Profile roughness", self.marked("roughness", self.roughness)
        if blank.key_width:
            yield (
                "Keyway",
                f"{self.size(blank.key_width)} wide, {self.size(cam.bore + blank.key_depth)} over the bore",
            )
        if self.timing:
            angle = self.marked("keyway_tolerance", f"±{demands.keyway_tolerance:g}°")
            yield f"Timing of the {self.timing[0]}", f"{self.timing[1]:g}° anticlockwise from +X, {angle}"
        yield "Other sizes", self.marked("general_tolerance")
        yield "Datums", "; ".join(f"{letter}: {what}" for letter, what in self.datums.items())

    def _material(self) -> Iterator[tuple[str, str]]:
        material = self.spec.cam.material
        yield "Material", material.name + _DEFAULT * (material == type(material)())
        if (ordered := material_figures(self.cycle)) is None:
            yield "Treatment", "not stated"
            return
        yield "Treatment", ordered.treatment + _DEFAULT * (not material.treatment)
        yield "Surface hardness", f"at least {ordered.hardness}" + _DEFAULT * (not material.hardness)
        if ordered.case_depth_mm:
            yield "Case depth", f"at least {self.size(ordered.case_depth_mm, 2)} on the finished profile"

    def _motion(self) -> SheetTable:
        turns, moves = self.spec.travel.turns, self.cycle.motion.moves
        rows = [
            (
                move.kind,
                f"{move.start / DEGREE:.5g}°",
                f"{move.span / DEGREE:.5g}°",
                ""
                if not move.law
                else f"{abs(move.scale) / DEGREE:.5g}°"
                if turns
                else self.size(abs(move.scale)),
                move.law.name if move.law else "",
            )
            for move in moves[: len(self.spec.motion)]
        ]
        drawn = self.spec.linkage and self.spec.drawn
        member = drawn and (drawn.moves or self.cycle.mechanism.follower.carrier)
        title = "Motion" + f" of {member}" * bool(member)
        title += "".join(f", cut for use with {each.spec.name}" for each in self.spec.partners)
        title += f" of each of {self.spec.lobes} lobes" * (self.spec.lobes > 1)
        return SheetTable(title, (17, 15, 15, 15, 36), rows, ("Segment", "From", "Over", "Travel", "Law"))

    def title(self, stamp: Stamp, kind: str, suffix: str | None = None) -> Title:
        """A piece that has no spec of its own takes the number with a suffix, by default from its stem."""
        given = self.spec.drawing
        suffix = "-".join(_SUFFIX.findall(self.stem)) if suffix is None else suffix
        number = given.number or self.spec.name
        number += f"-{suffix}" * bool(suffix and not number.endswith(suffix))
        return Title(
            self.name,
            kind,
            number + _DEFAULT * (not given.number),
            given.revision or stamp.version + _DEFAULT,
            given.author,
            given.company,
            given.date,
            (f"Record {stamp.version}, with this input_hash in its manifest.json", stamp.record_hash),
        )

    @property
    def paper(self) -> str:
        return self.spec.drawing.paper or ("letter" if self.spec.units == "inch" else "a3")

    def sheet(self, stamp: Stamp, facts: Rows, notes: Sequence[str]) -> Sheet:
        """`facts` and `notes` are those of this kind of cam."""
        spec, exactness = self.spec, f"{self.export.tolerance / self.export.unit_length:.7f}".rstrip("0")
        convex, least = (self.cycle.worst(name).value for name in ("convex_radius", "concave_radius"))
        concave = f"{self.size(least)} concave" if math.isfinite(least) else "none concave"
        running = [
            ("Rotation", f"{self.turning} seen from +Z, at {spec.speed:g} rpm"),
            ("Phase on the shaft", f"{self.phase:g}°"),
            *facts,
            ("Least radii", f"{self.size(convex)} convex, {concave}"),
            *([("Roller", spec.follower.roller.name)] if spec.follower.roller else []),
        ]
        pinch = "The errors of the two flanks together must leave the follower free at every cam angle."
        every = [
            *notes,
            f"The files are the exact profile, within ±{exactness}. The tolerance frame (ISO 1101) gives the whole "
            "width of its zone, which lies evenly about that profile.",
            *([pinch] if spec.closure.kind.second else []),
            "On the face towards +Z, engrave the arrow of rotation and the mark 0, which points along +X at cam "
            "angle 0. Break sharp edges.",
            "A value marked (default) is a usual one, which the designer has not stated.",
            *spec.drawing.notes,
        ]
        tables = [
            SheetTable("Making", (35, 69), list(self._making())),
            SheetTable("Running", (35, 69), running),
            self._motion(),
        ]
        return Sheet(self.paper, self.inch, self.title(stamp, "Part drawing"), tables, every)


def write_sheet(sheet: Sheet, path: Path) -> None:
    """Write a sheet as this PDF, and beside it as <stem>-drawing.dxf."""
    write_pdf(sheet, path)
    write_sheet_dxf(sheet, path.with_name(f"{path.stem}-drawing.dxf"))
