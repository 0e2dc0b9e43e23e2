"""The jobs of the commands as plain functions. None of them starts Prefect.

Each imports what it needs when it is called, so that `check` never waits for a CAD kernel.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from camwright.errors import InfeasibleError, SpecError
from camwright.inputs.documents import Document
from camwright.results import Result
from camwright.spec import AnySpec, Source, parse_spec, read_source, source_of, spec_data
from camwright.spec.files import read_data
from camwright.spec.problems import parse_section

if TYPE_CHECKING:
    from camwright.analysis.cycle import Cycle
    from camwright.family.results import FamilyResult
    from camwright.inspection.result import Inspection
    from camwright.motion.law import Law
    from camwright.pipeline import Design
    from camwright.record.verification import Verification
    from camwright.sweeping.results import Sweep
    from camwright.units import Floats
    from camwright.verdict.speed import SpeedLimit

PathLike = str | os.PathLike[str]
SpecLike = PathLike | AnySpec | Mapping[str, Any]
ResultT = TypeVar("ResultT", bound=Result)


def _source(spec: SpecLike | Source) -> Source:
    if isinstance(spec, Source):
        return spec
    given = parse_spec(spec) if isinstance(spec, Mapping) else spec
    return source_of(given) if isinstance(given, AnySpec) else read_source(given)


def _document(spec: SpecLike) -> Document:
    """Return a spec's plain data, which need not be valid yet."""
    if isinstance(spec, str | os.PathLike):
        return read_data(Path(spec))
    return Document("spec", spec if isinstance(spec, Mapping) else spec_data(spec))


def _seen(result: ResultT, spec: AnySpec, shown: Mapping[str, Cycle | Mapping[str, Floats]]) -> ResultT:
    """Give a result its view for a notebook, which compares it with the `spec` as it was written."""

    def view() -> str:
        from camwright.report.page import notebook_html

        return notebook_html(result.summary, spec, shown)

    return replace(result, spec=spec, view=view)


def _designed(result: Result, found: Design) -> Result:
    return replace(_seen(result, found.source.spec, found.shaft.cycles), spec=found.plain_spec)


def load_spec(spec: SpecLike) -> AnySpec:
    """Read and validate a spec from a file or from plain data. Raises `SpecError` with every mistake.

    A spec with `cams` gives a `MachineSpec`, and any other a `Spec`.
    """
    return _source(spec).spec


def check(spec: SpecLike | Source) -> Result:
    """Analyse a spec as it is written: nothing is optimised or balanced, and no file is made."""
    from camwright.analysis.camshaft import Camshaft
    from camwright.summary import summarise
    from camwright.timing.cyclogram import Cyclogram
    from camwright.verdict.cam import analyse

    source = _source(spec)
    with source.locating():
        cams = source.machine.map_cams(analyse)
        shaft = Camshaft(source.machine, {stem: cam.cycle for stem, cam in cams.items()})
        summary = summarise(shaft, cams, Cyclogram.if_asked(shaft), source=source)
    return _seen(Result(summary.as_dict(source.units)), source.spec, shaft.cycles)


def solve(spec: SpecLike) -> Result:
    """Run every search, and analyse what they find. Like `check`, it makes no file."""
    from camwright.pipeline import run_pipeline

    return run_pipeline(_source(spec), lambda found: _designed(Result(found.summary()), found))


def design(spec: SpecLike, out: PathLike = "artifacts", *, force: bool = False, reason: str = "") -> Result:
    """Run every stage and write the next record under `out`. An unchanged spec makes none, unless forced."""
    from camwright.pipeline import run_pipeline
    from camwright.record.export import export
    from camwright.record.manifest import Authorship

    authorship = Authorship.of(reason)
    return run_pipeline(
        _source(spec), lambda found: _designed(export(found, Path(out), force, authorship), found)
    )


def check_each(spec: PathLike, table: PathLike) -> FamilyResult:
    """Check a spec with the values of each row of a table. Its columns are `name` and paths of the spec."""
    from camwright.family.results import FamilyResult, RowOutcome
    from camwright.family.table import Family

    family, rows = Family.read(Path(spec), Path(table)), []
    for row in family.rows:
        try:
            rows.append(RowOutcome.of(row, check(row.source)))
        except (SpecError, InfeasibleError) as error:
            rows.append(RowOutcome.failed(row.name, error))
    return FamilyResult(family, rows)


def design_each(
    spec: PathLike, table: PathLike, out: PathLike = "artifacts", *, force: bool = False, reason: str = ""
) -> FamilyResult:
    """Write a record for each row that has changed, one after another. `camwright.flows.family` does it on Dask."""
    from camwright.family.designing import design_family
    from camwright.family.table import Family
    from camwright.record.manifest import Authorship

    return design_family(Family.read(Path(spec), Path(table)), Path(out), force, Authorship.of(reason))


def law(name: str, **options: Any) -> Law:
    """A normalised law from rest to rest. The options are the keys of a `law` in a spec."""
    from camwright.motion.laws import fixed_law
    from camwright.spec.motion import LawSpec

    spec = parse_section(LawSpec, {"name": name, **options})
    if spec.name == "table":
        raise SpecError("a table law belongs to a segment. Give it in a spec")
    if spec.name != "optimal":
        return fixed_law(spec)
    from camwright.motion.optimal import optimal_spline, rest_to_rest

    return optimal_spline(spec, rest_to_rest(spec)).law("optimal")


def highest_speed(spec: SpecLike) -> SpeedLimit:
    """The highest speed at which every cam and rule of the shaft passes, with the springs as at the spec's speed."""
    from camwright.verdict.speed import shaft_speed

    source = _source(spec)
    with source.locating():
        return shaft_speed(source.machine)


def inspect(
    points: PathLike,
    spec: SpecLike,
    *,
    tolerance: float | None = None,
    kind: Literal["xy", "polar", "lift"] | None = None,
    units: str | None = None,
    layer: str | None = None,
    flank: Literal["main", "outer", "conjugate"] = "main",
    shift: float = 0.0,
    max_deviation: float | None = None,
    columns: str | Sequence[str | int] | None = None,
    sheet: str | None = None,
    axis: str | Sequence[float] | None = None,
    probe_radius: float | None = None,
    body: int | None = None,
    cam: str | None = None,
    as_spec: PathLike | None = None,
) -> Inspection:
    """The motion, forces and checks that an existing profile or lift table gives with the spec's follower.

    `cam` names one cam of a machine. With `as_spec`, the measured motion is written there as a spec, and the cam is
    compared with that. The given spec then needs no `motion`.
    """
    from camwright.inspection.options import Options, axis_of, listed
    from camwright.inspection.result import inspect_profile

    options = Options(
        kind=kind,
        units=listed(units),
        layer=layer,
        flank=flank,
        tolerance=tolerance,
        shift=shift,
        max_deviation=max_deviation,
        columns=listed(columns),
        sheet=sheet,
        axis=axis_of(axis),
        probe_radius=probe_radius or 0.0,
        body=body,
    )
    if as_spec is None:
        source = _source(spec)
        found = replace(inspect_profile(Path(points), source, options, cam), spec=source.spec)
    else:
        from camwright.inspection.as_spec import inspect_as_spec

        found = inspect_as_spec(Path(points), _document(spec), Path(as_spec), options, cam)
    assert found.spec is not None
    table = {str(name): column.to_numpy() for name, column in found.table.items()}
    return _seen(found, found.spec, dict.fromkeys(found.model.cams, table))


def sweep(
    spec: SpecLike,
    vary: Mapping[str, str | Sequence[Any]],
    out: PathLike = "artifacts",
    *,
    minimize: Sequence[str] = (),
    maximize: Sequence[str] = (),
) -> Sweep:
    """Design every combination of the values, one after another. `camwright.flows.sweep` does it on Dask."""
    from camwright.record.identity import source_hash
    from camwright.sweeping.journal import open_journal
    from camwright.sweeping.plan import Plan
    from camwright.sweeping.point import design_points
    from camwright.sweeping.results import finish

    plan = Plan.of(load_spec(spec), vary)
    goals = plan.goals(minimize, maximize)
    with open_journal(plan, Path(out)) as journal:
        missing = journal.missing()
        for index in missing:
            journal.add(design_points(plan, [index], source_hash()))
        return finish(journal, goals, len(plan) - len(missing))


def runs(folder: PathLike = "artifacts") -> list[dict[str, Any]]:
    """The records in an output folder, or of one design, oldest first."""
    from camwright.record.finding import list_records

    return [asdict(each) for each in list_records(Path(folder))]


def approve(record: PathLike, by: str, *, reason: str = "", key: PathLike | None = None) -> dict[str, Any]:
    """Record an approval beside a record, signed with an SSH `key` if there is one."""
    from camwright.record import verification
    from camwright.record.manifest import read_json

    given = verification.approve(Path(record), by, reason, Path(key) if key else None)
    warnings = read_json(Path(record) / "summary.json").get("warnings", [])
    return {"record": str(record), **given.as_dict(), "file": str(given.file), "warnings": warnings}


def verify(record: PathLike, *, signers: PathLike | None = None) -> Verification:
    """Whether a record, or every record in a folder, is as it was written and in an unbroken chain.

    With `signers`, an allowed_signers file, one of its keys must have approved each.
    """
    from camwright.record.verification import verify_all

    return verify_all(Path(record), None if signers is None else Path(signers))


def diff(first: PathLike, second: PathLike) -> dict[str, Any]:
    """The changed inputs, geometry, parts, margins and results, and the versions that lie between."""
    from camwright.record.compare import compare

    return compare(Path(first), Path(second)).as_dict()


def reproduce(record: PathLike) -> dict[str, Any]:
    """Whether a record's design still holds, and its spec still leads there. Its `status` is `pass` or `fail`."""
    from camwright.record import reproduction

    return reproduction.reproduce(Path(record)).as_dict()
