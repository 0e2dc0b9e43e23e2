"""This module writes all files for the shop, for all cams of a design. Each kind of cam carries its own."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, Generic, TypeVar

from camwright.analysis.cycle import Cycle
from camwright.cad.assembly import write_machine
from camwright.cad.barrel import drawing as drum_drawing
from camwright.cad.barrel import solid as drum_solid
from camwright.cad.barrel.development import development_error, write_development
from camwright.cad.barrel.drum import Drum
from camwright.cad.barrel.points import point_files
from camwright.cad.barrel.program import Milling, millings
from camwright.cad.barrel.workpiece import DrumProof
from camwright.cad.drawing import drawing_of
from camwright.cad.dxf import write_arcs_dxf, write_dxf
from camwright.cad.grinding import grinding_paths, write_grinding
from camwright.cad.legends import Stamp
from camwright.cad.machining.dialects import dialect_of
from camwright.cad.machining.job import Job, job_of
from camwright.cad.machining.mill import Mill
from camwright.cad.machining.program import program
from camwright.cad.part import Disc, Piece, parts_of
from camwright.cad.points import write_points
from camwright.cad.readback import ReadBack, file_check, program_checks
from camwright.cad.servo import servo_tables
from camwright.cad.setup import write_setup
from camwright.cad.sheet.files import write_sheet
from camwright.cad.sheet.layout import Sheet
from camwright.cad.solid import solid_of, write_assembly, write_step, write_stl
from camwright.mechanism.cams import FLOOR_GAP
from camwright.messages import Aside, Message, quantity
from camwright.results import Check
from camwright.spec.export import Export

# isort: split
import cadquery as cq

__all__ = ["HandOff", "pieces_of", "read_back_cad", "write_cad"]

P = TypeVar("P", bound=Piece)

# Ridges on a drum's floor that are lower than this, in mm, are not worth a word.
_SMOOTH_FLOOR = 0.02


@dataclass
class HandOff:
    """This is what came of writing the files. If a check fails, they must not be kept."""

    checks: list[Check] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class _Files(ABC, Generic[P]):
    """This class writes and reads back the files of one piece in a folder. What is found goes into `result`.

    `early` is as for `job_of`.
    """

    def __init__(self, piece: P, folder: Path, result: HandOff, early: bool = False) -> None:
        self.piece, self.folder, self.result, self.early = piece, folder, result, early

    @staticmethod
    @abstractmethod
    def pieces(cycle: Cycle, stem: str, export: Export, phase: float) -> Sequence[P]: ...

    @abstractmethod
    def solid(self) -> cq.Shape: ...

    @abstractmethod
    def drawing(self, stamp: Stamp) -> Sheet: ...

    @abstractmethod
    def write(self, numbers: Iterator[int]) -> None:
        """Write the files of this kind alone. Each program takes the next number."""

    @abstractmethod
    def read_back(self) -> Iterator[Check]:
        """Check the solid and what `write` writes, as far as the folder holds them."""

    def path(self, end: str) -> Path:
        return self.folder / (self.piece.stem + end)

    def add(self, checks: Iterable[Check]) -> None:
        """Keep checks that do not name a file, under the piece's stem."""
        prefix = f"{self.piece.stem}." * (self.piece.stem != "cam")
        self.result.checks += (replace(check, name=prefix + check.name) for check in checks)

    def save_program(self, name: str, text: str, job: Job, finishes: bool = True) -> None:
        """Save a program, unless it would leave nothing to grind."""
        self.result.warnings += job.remarks(self.piece, name) if finishes else ()
        if job.lacks_stock(self.piece):
            return
        (self.folder / name).write_bytes(text.encode("ascii"))
        if finishes and job.tolerance > (tolerance := self.piece.export.tolerance) * (1 + 1e-9):
            self.result.warnings.append(
                Aside(
                    f"{name} keeps a tolerance of ",
                    quantity(job.tolerance, "mm"),
                    ", which is the step of its controller's last digit. The other files keep ",
                    quantity(tolerance, "mm"),
                    ".",
                )
            )

    def check(self) -> None:
        self.result.checks += self.read_back()
        for table in servo_tables(self.piece, self.folder):
            if table.path.exists():
                self.result.checks.append(check := table.read_back())
                self.result.warnings += table.remarks() if check.passed and self.piece.export.servo else []


class _DiscFiles(_Files[Disc]):
    pieces = staticmethod(parts_of)

    def solid(self) -> cq.Shape:
        return solid_of(self.piece)

    def drawing(self, stamp: Stamp) -> Sheet:
        return drawing_of(self.piece, stamp)

    def write(self, numbers: Iterator[int]) -> None:
        part, index = self.piece, next(numbers)
        write_dxf(part, self.path(".dxf"))
        write_arcs_dxf(part, self.path("-arcs.dxf"))
        write_points(part, self.folder)
        job, name = job_of(part), dialect_of(part.export, part.stem).file_name
        if job is None:
            self.result.warnings.append(
                f"There is no {name}: no usual end mill fits this cam's tightest concave region."
            )
        elif refusals := job.refusals(part):
            self.add(refusals)
        else:
            self.save_program(name, program(part, job, index), job)
        if wheel := part.export.grinding:
            for flank, path in enumerate(grinding_paths(part, self.folder)):
                if refusal := write_grinding(part, flank, wheel, path):
                    self.add([refusal])
                    break

    def read_back(self) -> Iterator[Check]:
        part, read_back = self.piece, ReadBack(self.piece)
        readers = {".dxf": read_back.dxf, "-arcs.dxf": read_back.dxf, ".step": read_back.step}
        yield from (read(path) for end, read in readers.items() if (path := self.path(end)).exists())
        if (job := job_of(part, early=self.early)) and (
            path := self.folder / dialect_of(part.export, part.stem).file_name
        ).exists():
            yield from read_back.program(path, job)
        if wheel := part.export.grinding:
            tables = enumerate(grinding_paths(part, self.folder))
            yield from (read_back.grinding(path, flank, wheel) for flank, path in tables if path.exists())


class _DrumFiles(_Files[Drum]):
    _first_program = 0

    @staticmethod
    def pieces(cycle: Cycle, stem: str, export: Export, phase: float) -> list[Drum]:
        return [Drum(stem, cycle.spec.name, cycle, export, phase)]

    def solid(self) -> cq.Shape:
        return drum_solid.solid_of(self.piece)

    def drawing(self, stamp: Stamp) -> Sheet:
        return drum_drawing.drawing_of(self.piece, stamp, self._first_program)

    def write(self, numbers: Iterator[int]) -> None:
        drum = self.piece
        write_development(drum, self.path(".dxf"))
        for table in point_files(drum, self.folder):
            table.write(table.path)
        programs = [(milling, next(numbers)) for milling in millings(drum)]
        self._first_program = programs[0][1]
        for milling, index in programs:
            checks = milling.checks()
            judged = drum.export.machining.cutter_diameter  # the analysis has judged every cam against that
            self.add(check for check in checks if not (judged and check.passed))
            if not all(check.passed for check in checks):
                break
            self.save_program(milling.file_name, milling.text(index), milling.job, milling.finishes)
        for what, asked in (
            ("table for a cam grinder", drum.export.grinding),
            ("DXF of arcs", drum.export.r12),
        ):
            if asked:
                self.result.warnings.append(Aside(f"{drum.stem} is a barrel cam, so it has no {what}."))

    def read_back(self) -> Iterator[Check]:
        drum = self.piece
        errors: dict[Path, Callable[[Path], float]] = {
            self.path(".dxf"): partial(development_error, drum),
            self.path(".step"): partial(drum_solid.step_error, drum),
            **{each.path: each.error for each in point_files(drum, self.folder)},
        }
        for path, error in errors.items():
            if path.exists():
                yield file_check(path, partial(error, path), drum.export.tolerance)
        programs = millings(drum, self.early)
        for milling in programs:
            if (path := self.folder / milling.file_name).exists():
                yield from self._program_checks(milling, path, [each.file_name for each in programs])

    def _program_checks(self, milling: Milling, path: Path, order: list[str]) -> list[Check]:
        drum, proofs = self.piece, list[DrumProof]()

        def prove(machine: Mill) -> DrumProof:
            proofs.append(DrumProof(drum, milling.job, machine, milling.finishes, order))
            return proofs[0]

        checks = program_checks(path, drum, milling.job, prove, milling.tolerance, drum.outer_radius)
        if milling.finishes and checks[0].passed and (ridges := proofs[0].ridges()) > _SMOOTH_FLOOR:
            self.result.warnings.append(
                (Message if ridges > (drum.kind.floor_gap or FLOOR_GAP) / 2 else Aside)(
                    f"The cutter of {path.name} leaves ridges of about ",
                    quantity(ridges, "mm", ".2f"),
                    " on the floor. The roller's end must clear them.",
                )
            )
        return checks


_KINDS: dict[str, type[_Files[Any]]] = {"disc": _DiscFiles, "barrel": _DrumFiles}


def pieces_of(cycle: Cycle, stem: str, export: Export, phase: float = 0.0) -> Sequence[Piece]:
    """Return one piece, or the two of a conjugate pair."""
    return _KINDS[cycle.spec.cam.type].pieces(cycle, stem, export, phase)


def write_cad(parts: Sequence[Piece], folder: Path, stamp: Stamp) -> HandOff:
    folder.mkdir()
    result, solids, numbers = HandOff(), [], count()
    for part in parts:
        files = _KINDS[part.spec.cam.type](part, folder, result)
        solids.append(files.solid())
        write_step(part, solids[-1], files.path(".step"))
        if part.export.stl:
            write_stl(part, solids[-1], files.path(".stl"))
        files.write(numbers)
        for table in servo_tables(part, folder):
            table.write()
        write_sheet(files.drawing(stamp), files.path(".pdf"), "-drawing.dxf")
        files.check()
    if len(parts) > 1:
        write_assembly(parts[0].name, parts, solids, folder / "shaft.step")
    write_setup(parts, folder, stamp)
    write_machine(parts, solids, folder / "assembly.step")
    return result


def read_back_cad(parts: Sequence[Piece], folder: Path, early: bool = False) -> list[Check]:
    """Return the checks of `write_cad`, on those of the parts' cut files that a folder holds. Nothing is written.

    The `early` programs of a release before 0.3.0 must leave the shape that it meant: no stock, and its overcut.
    """
    result = HandOff()
    for part in parts:
        _KINDS[part.spec.cam.type](part, folder, result, early).check()
    return result.checks
