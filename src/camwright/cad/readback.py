"""A written file is proved by reading it back, rolling the follower or the cutter over it, and measuring."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf.lldxf.const import DXFError

from camwright.cad.dxf import PROFILE_LAYERS
from camwright.cad.grinding import grinding_error
from camwright.cad.importing.dxf import read_layers
from camwright.cad.machining.job import Job
from camwright.cad.machining.mill import Mill
from camwright.cad.machining.proof import Proof
from camwright.cad.machining.reading import read_program
from camwright.cad.machining.workpiece import DiscProof
from camwright.cad.part import Disc, Piece
from camwright.cad.polygons import Polygon, join
from camwright.mechanism.flank import to_cam_frame
from camwright.mechanism.jet import dot
from camwright.messages import Message, joined, message_of, quantity
from camwright.results import Check
from camwright.results.base import finite
from camwright.spec.export import Grinding
from camwright.units import TURN, Points

__all__ = ["SETUP_CHECK", "ReadBack", "file_check", "program_checks"]

# How the name of a program's third check ends. The releases before 0.3.0 had no such check.
SETUP_CHECK = ".setup"
_POSITIONS = 1440
# Curves that end farther apart than this, in mm, make an open contour.
_GAP = 2e-5


def file_check(path: Path, measure: Callable[[], float], tolerance: float) -> Check:
    """`measure` gives the file's error in mm, or raises a ValueError that says what is wrong with it."""
    try:
        error = measure()
        fault: str = Message("it is ", quantity(error, "mm", ".3g"), " from the design")
    except (ValueError, DXFError) as reason:
        error, fault = math.inf, message_of(reason)
    passed = error <= tolerance
    message = "" if passed else Message(f"{path.name} does not read back as the cam: ", fault, ".")
    return Check.of(f"read_back.{path.name}", finite(error), tolerance, passed, "mm", message=message)


def program_checks(
    path: Path,
    piece: Piece,
    job: Job,
    prove: Callable[[Mill], Proof[Any]],
    tolerance: float,
    top: float = 0.0,
) -> list[Check]:
    """Check that a program leaves the cam, cuts safely and suits the set-up. `top` is the height of the work."""
    machining, hazards, faults = piece.export.machining, list[str](), list[str]()

    def error() -> float:
        machine = read_program(path, machining.controller, job.cutter_diameter / 2, top, machining.switches)
        proof = prove(machine)
        hazards.extend(proof.hazards())
        faults.extend(proof.setup_faults())
        return proof.error()

    shape = file_check(path, error, tolerance)
    if shape.value is None and not (hazards or faults):
        return [shape]

    def safe(suffix: str, found: list[str]) -> Check:
        message = Message(f"{path.name} is not safe to run: ", joined("; ", found), ".") if found else ""
        return Check.of(shape.name + suffix, len(found), 0, not found, message=message)

    return [shape, safe(".cutting", hazards), safe(SETUP_CHECK, faults)]


class ReadBack:
    """Each method gives the check of one file: its worst error in mm against the export's tolerance."""

    def __init__(self, part: Disc) -> None:
        self.part = part

    def dxf(self, path: Path) -> Check:
        part, layers = self.part, PROFILE_LAYERS[: len(self.part.outlines)]
        return self._check(
            path,
            lambda: self._outline_error(read_layers(path, layers, part.spacing, part.export.unit_length)),
        )

    def step(self, path: Path) -> Check:
        from camwright.cad.solid import read_step

        def error() -> float:
            top, loops = read_step(path, self.part.spacing)
            flanks = loops[2:0:-1] if self.part.grooved else loops[:1]
            return max(abs(top - self.part.spec.cam.width), self._outline_error(flanks))

        return self._check(path, error)

    def program(self, path: Path, job: Job) -> list[Check]:
        return program_checks(path, self.part, job, partial(DiscProof, self.part, job), job.tolerance)

    def grinding(self, path: Path, flank: int, wheel: Grinding) -> Check:
        return self._check(path, lambda: grinding_error(self.part, flank, wheel.wheel_diameter / 2, path))

    def _check(self, path: Path, measure: Callable[[], float]) -> Check:
        return file_check(path, measure, self.part.export.tolerance)

    def _outline_error(self, flanks: Sequence[Sequence[Points]]) -> float:
        """A follower bridges a narrow notch, so the outline's own points are measured too."""
        part = self.part
        if len(flanks) != len(part.outlines):
            raise ValueError("a flank is missing")
        angles = (np.arange(_POSITIONS) + 0.5) * (TURN / _POSITIONS)
        touching = {flank.name: flank for flank in part.cycle.efforts_at(angles).kinematics.flanks}
        worst = 0.0
        for curves, outline, exact in zip(flanks, part.outlines, part.walls, strict=True):
            chains = join(curves, _GAP)
            if len(chains) != 1 or not chains[0][1]:
                raise ValueError("its outline is not one closed contour")
            polygon, flank = Polygon(chains[0][0]), touching[outline.flank]
            centres, normals = (
                to_cam_frame(each, angles, flank.sense) for each in (flank.centre.value, flank.normal)
            )
            clearance = part.spec.closure.clearance * (outline.flank != "main")
            if flank.contact.normal is not None:
                gaps = polygon.support(normals) - dot(centres, normals) + clearance
            else:
                away = -1 if outline.flank == "outer" else 1
                gaps = away * polygon.distances(centres) - flank.contact.radius - clearance
            worst = max(
                worst, float(np.abs(gaps).max()), float(np.abs(exact.distances(polygon.points)).max())
            )
        return worst
