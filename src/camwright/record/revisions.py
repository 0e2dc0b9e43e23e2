"""A drawing's number and revision: its earlier revisions, and other cams that were issued under the same ones."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from camwright.analysis.columns import cycle_columns
from camwright.cad.legends import Revision
from camwright.errors import CamwrightError
from camwright.messages import Message, joined, quantity
from camwright.pipeline import Design
from camwright.record.contents import CutCam, Profile, Record, changes
from camwright.record.finding import find_records
from camwright.record.manifest import NAME, Manifest
from camwright.record.store import records_in
from camwright.spec import Machine, Spec, read_source
from camwright.spec.drawing import DEMANDED

__all__ = ["IssuedCam", "drawings_of", "issued_before", "reused_revisions", "revisions_in"]

# Profiles that lie within this many mm of each other are the same cam's.
_SAME = 1e-3


def drawings_of(specs: Iterable[Spec], version: str) -> dict[str, tuple[str, str]]:
    """Return the number and the revision that each cam's drawing has in a record, by the cam's name."""
    return {spec.name: (spec.drawing.number or spec.name, spec.drawing.revision or version) for spec in specs}


def revisions_in(folder: Path) -> Iterator[Revision]:
    """Yield the versions of a design that have drawings and a reason, oldest first."""
    for record in records_in(folder):
        with suppress(CamwrightError):
            if (about := Manifest.of(record)).reason and about.status == "pass":
                yield Revision(
                    record.name, about.drawings or {}, str(about.created)[:10], about.by, about.reason
                )


@dataclass(frozen=True)
class IssuedCam:
    """A cam whose `drawing`, a number and a revision, is in the `record` of this name."""

    drawing: Sequence[str]
    record: str
    cam: CutCam


@lru_cache(maxsize=100_000)
def _drawings_in(record: Path, _written: int) -> Mapping[str, Sequence[str]]:
    """A family asks this of every record for every row, so it is kept for as long as the manifest stays."""
    if (about := Manifest.of(record)).status != "pass":
        return {}
    return about.drawings or drawings_of(read_source(record / "design.yaml").machine.specs, record.name)


def issued_before(record: Path, machine: Machine) -> Iterator[IssuedCam]:
    """Yield the cams that have a number and revision of the coming record. The latest of each design comes first.

    A stated number is sought among all designs in the output folder.
    """
    wanted = set(drawings_of(machine.specs, record.name).values())
    numbered = any(spec.drawing.number for spec in machine.specs)
    for other in reversed(find_records(record.parent.parent) if numbered else records_in(record.parent)):
        found = []
        with suppress(CamwrightError, OSError):  # a damaged record is for verify to name
            for name, drawing in _drawings_in(other, (other / NAME).stat().st_mtime_ns).items():
                if tuple(drawing) in wanted:
                    found.append(
                        IssuedCam(drawing, f"{other.parent.name}/{other.name}", Record(other).cams[name])
                    )
        yield from found


def _differences(old: CutCam, new: CutCam) -> Iterator[str]:
    if (distance := old.distance(new)) > _SAME:
        yield Message("the profile (by up to ", quantity(distance, "mm", ".3g"), ")")
    yield from (change.key for change in changes(old.blank, new.blank, 1e-9))
    if changes(old.spec.cam.material.model_dump(), new.spec.cam.material.model_dump(), 1e-9):
        yield "cam.material"
    yield from (
        f"drawing.{key}"
        for key in (*DEMANDED, "bore_fit", "keyway_fit", "general_tolerance")
        if vars(old.spec.drawing)[key] != vars(new.spec.drawing)[key]
    )


def reused_revisions(design: Design, version: str, issued: Sequence[IssuedCam]) -> Iterator[str]:
    """Warn of each cam that differs from one that was issued under its number and revision."""
    for stem, cam in design.working.items():
        number, revision = drawings_of([cam.spec], version)[cam.spec.name]
        for other in (each for each in issued if tuple(each.drawing) == (number, revision)):
            flanks = Profile.flanks_in(cycle_columns(cam.cycle, other.cam.flanks["main"].degrees))
            if found := list(_differences(other.cam, CutCam(stem, cam.spec, design.phases[stem], flanks))):
                yield Message(
                    f"The drawing {number}, revision {revision}, was issued for another cam in {other.record}. ",
                    "They differ in ",
                    joined(", ", found),
                    ". Give this one a new drawing.revision or drawing.number.",
                )
                break
