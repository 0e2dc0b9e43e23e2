"""A record beside a fresh computation of it. Two questions are answered, each on its own.

1. Does the record's design still give its figures and its verdict, and do its cut files still match it? This must
   hold in every release. Only what the record holds is compared, since a later release reports and checks more.
2. Does the search from its spec still end at that design? It must if the record is of this source. Another release
   may end elsewhere, and then a note says which design is better.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from camwright.balance.verdict import balanced_duty
from camwright.cad.readback import SETUP_CHECK
from camwright.cad.shop import read_back_cad
from camwright.errors import InfeasibleError, SpecError
from camwright.messages import Message, Units, quantity
from camwright.pipeline import Design, run_stages
from camwright.record.contents import Change, Record, Values, changes, results
from camwright.record.export import design_parts
from camwright.record.finding import one_record
from camwright.record.ranking import Better, better_design
from camwright.record.verification import verify
from camwright.results.shaft import BalancedTorque
from camwright.spec import Spec, read_source
from camwright.verdict.shaft import torque_figures

__all__ = ["Answer", "Reproduction", "reproduce"]

# A reproduced figure may differ by this share. Another machine's optimiser stops at a slightly different point.
TOLERANCE = 1e-3


@dataclass(frozen=True)
class Answer:
    """The answer to one question. Only `problems` fail a record. For the search, `better` says which design is."""

    headline: str
    same: bool
    problems: tuple[str, ...] = ()
    differences: tuple[Change, ...] = ()
    profile_distance_mm: float | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    better: Better | None = None

    def as_dict(self) -> dict[str, Any]:
        return {
            "status": "fail" if self.problems else "pass",
            "same": self.same,
            "problems": list(self.problems),
            "differences": [asdict(change) for change in self.differences],
            "profile_distance_mm": self.profile_distance_mm,
        }


@dataclass(frozen=True)
class Reproduction:
    """The outcome of reproducing a record. One with `damage` is neither analysed nor designed again."""

    record: Path
    damage: tuple[str, ...] = ()
    design: Answer | None = None
    search: Answer | None = None
    same_source: bool | None = None

    @property
    def _answers(self) -> list[Answer]:
        return [answer for answer in (self.design, self.search) if answer]

    @property
    def problems(self) -> list[str]:
        return list(
            dict.fromkeys([*self.damage, *(text for each in self._answers for text in each.problems)])
        )

    @property
    def warnings(self) -> list[str]:
        return [text for answer in self._answers for text in answer.warnings]

    @property
    def notes(self) -> list[str]:
        return [text for answer in self._answers for text in answer.notes]

    @property
    def passed(self) -> bool:
        return not self.problems

    def as_dict(self) -> dict[str, Any]:
        """`differences` and the distance are of the answers that the verdict rests on."""
        binding = [answer for answer in self._answers if answer.same or answer.problems]
        differences = {change.key: change for answer in reversed(binding) for change in answer.differences}
        distances = [each.profile_distance_mm for each in binding if each.profile_distance_mm is not None]
        return {
            "record": str(self.record),
            "status": "pass" if self.passed else "fail",
            "problems": self.problems,
            "differences": [asdict(change) for change in differences.values()],
            "profile_distance_mm": max(distances, default=None),
            "warnings": self.warnings,
            "notes": self.notes,
            "same_source": self.same_source,
            "design": self.design.as_dict() if self.design else None,
            "search": {**self.search.as_dict(), "better": self.search.better} if self.search else None,
        }


def reproduce(path: Path) -> Reproduction:
    """It needs the record alone. Nothing is written."""
    record = Record(one_record(path))
    if damage := verify(record.folder).problems:
        return Reproduction(record.folder, damage)
    try:
        design: Design | None
        design = _recorded_design(record)
        first = _check_design(record, design)
    except (SpecError, InfeasibleError) as error:
        design, first = None, _failed_design(record, (f"its design is now refused: {error}",))
    return Reproduction(
        record.folder, (), first, _check_search(record, design), record.manifest.of_this_source
    )


def _recorded_design(record: Record) -> Design:
    """Reads the design as design.yaml and the balancing cams' specs give it, with nothing searched for."""
    source = read_source(record.folder / "design.yaml")
    working = {cam.stem for cam in source.machine.cams}
    specs = {
        s: read_source(record.folder / f"{s}.yaml").spec
        for s in record.summary.get("cams", ())
        if s not in working
    }
    with source.locating():
        return Design.as_written(
            source, {stem: spec for stem, spec in specs.items() if isinstance(spec, Spec)}
        )


def _held(record: Record) -> Values:
    """The record's figures. Names are none: a law that is written out, for one, goes by another.

    Nor are worst conditions: where two give the same figure, round-off chooses between them. Nor is the depth of
    case to order, which follows the shop's practice; the depth that is needed is a figure.
    """
    every = {"speed_rpm": record.summary["speed_rpm"], **results(record.summary)}
    return {
        key: value
        for key, value in every.items()
        if key != "status"
        and not key.endswith((".name", ".law", ".cheapest_treatment", ".material.case_depth_mm"))
        and ".duty.conditions." not in key
    }


def _figures(record: Record, design: Design) -> Values:
    """Computes the figures that follow from a record's design. Others, such as a loader's stroke, need the search."""
    summary, held = design.summary(), _held(record)
    fresh = {"speed_rpm": summary["speed_rpm"], **results(summary), **_balancer_figures(record, design)}
    return {
        key: fresh.get(key) for key in held if key in fresh or not key.startswith(("shaft.", "balancer."))
    }


def _balancer_figures(record: Record, design: Design) -> Values:
    found: Values = {}
    for number, row in enumerate(record.summary.get("balancer", {}).get("speeds", ()), 1):
        share, shafts = row["speed_share"], (design.shaft, design.balanced_shaft)
        figures = BalancedTorque.of(
            share, row["speed_rpm"], *(torque_figures(each, share) for each in shafts)
        )
        for place in (f"balancer.speeds.{number}", *["balancer"] * (share == 1)):
            found |= {f"{place}.{key}": value for key, value in figures.values.items()}
    if "duty" in record.summary.get("balancer", {}):
        worst = balanced_duty(design.shaft, design.balanced_shaft)
        found |= {f"balancer.duty.{key}": value for key, value in worst.values.items()}
    return found


def _numbered(checks: Iterable[Mapping[str, Any]]) -> Iterator[tuple[tuple[str, int], Mapping[str, Any]]]:
    """A summary's checks by name, and by their place among those of that name."""
    seen: Counter[str] = Counter()
    for check in checks:
        seen[check["name"]] += 1
        yield (check["name"], seen[check["name"]]), check


def _moved(distance: float, units: Units) -> str:
    return units.text("the profile differs by " + quantity(distance, "mm", ".4g"))


def _check_design(record: Record, design: Design) -> Answer:
    figures, held = _figures(record, design), _held(record)
    differences = changes({key: held[key] for key in figures}, figures, TOLERANCE)
    units = design.source.units
    problems, warnings = [str(change) for change in differences], []
    distance = record.distance_from(design.shaft.cycles)
    if distance > design.source.spec.export.tolerance:
        problems.append(_moved(distance, units))
    cad = record.folder / "cad"
    stored = dict(_numbered(record.summary["checks"]))
    # Two releases had one version number, so a record's age is told by the checks that its programs had.
    early = not (record.manifest.of_this_source or any(name.endswith(SETUP_CHECK) for name, _ in stored))
    read_back = read_back_cad(design_parts(design), cad, early) if cad.is_dir() else []
    verdicts = {key: check["passed"] for key, check in stored.items()}
    for key, check in _numbered(design.summary(read_back)["checks"]):
        if key in stored and check["passed"] != verdicts[key]:
            verdicts[key] = check["passed"]
            outcome = (
                "failed, and now passes" if check["passed"] else f"passed, and now fails: {check['message']}"
            )
            problems.append(f"the check {check['name']} {outcome}")
        elif key not in stored and not check["passed"]:
            warnings.append(
                f"the check {check['name']} is newer than the record, and fails: {check['message']}"
            )
    if (status := "pass" if all(verdicts.values()) else "fail") != record.summary["status"]:
        differences += (Change("status", record.summary["status"], status),)
        problems.append(str(differences[-1]))
    if problems:
        return _failed_design(record, tuple(problems), differences, distance, tuple(warnings))
    files = "its cut files read back as it" if read_back else "it has no cut files"
    headline = f"The design still gives its figures and its verdict, and {files}."
    return Answer(headline, True, profile_distance_mm=distance, warnings=tuple(warnings))


def _failed_design(
    record: Record,
    problems: tuple[str, ...],
    differences: tuple[Change, ...] = (),
    distance: float | None = None,
    warnings: tuple[str, ...] = (),
) -> Answer:
    if not record.manifest.of_this_source:
        cause = (
            f"the record is intact, but was written by another release ({record.manifest.versions.get('camwright')}), "
            "whose calculation has since changed. Design the cam again before you cut it"
        )
        problems = (cause, *problems)
    return Answer(
        "The design no longer gives what the record says:", False, problems, differences, distance, warnings
    )


def _check_search(record: Record, recorded: Design | None) -> Answer:
    binding = record.manifest.of_this_source
    try:
        with record.source.locating():
            found = run_stages(record.source)
        summary = found.summary()
    except (SpecError, InfeasibleError) as error:
        said = (f"spec.yaml no longer leads to a design: {error}",)
        headline = "The search from the spec cannot be repeated."
        return Answer(headline, False, said if binding else (), notes=() if binding else said)
    # Both designs are measured as this release measures, so that a corrected figure is not taken for another design.
    held = _held(record) | (_figures(record, recorded) if recorded else {})
    fresh = {"speed_rpm": summary["speed_rpm"], **results(summary)}
    differences = changes(held, {key: fresh.get(key) for key in held}, TOLERANCE)
    distance = record.distance_from(found.shaft.cycles)
    units = found.source.units
    moved = not math.isfinite(distance) or distance > found.source.spec.export.tolerance
    if not differences and not moved:
        headline = "The search from the spec still ends at that design, the profile within "
        headline = units.text(headline + quantity(distance, "mm", ".1g") + ".")
        return Answer(headline, True, profile_distance_mm=distance)
    better, why = better_design(recorded, found, TOLERANCE)
    if binding:
        problems = (*map(str, differences), *[_moved(distance, units)] * moved)
        headline = (
            "The search from the spec ends at another design, though the record is of this very release:"
        )
        return Answer(headline, False, problems, differences, distance, better=better)
    note = units.text(
        Message("the search now ends ", quantity(distance, "mm", ".3g"), " from the record's profile. ", why)
    )
    headline = "The search from the spec ends at another design, as it may for a record of another release."
    return Answer(headline, False, (), differences, distance, notes=(note,), better=better)
