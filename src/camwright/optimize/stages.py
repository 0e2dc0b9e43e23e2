"""The stages that map a spec to a better spec: law synthesis, optimisation and phase minimisation.

Each stage treats the cams one at a time first. They are searched together only for what couples them: the highest
speed, angles within ranges, a linkage or a twisting shaft that they share, or rules and limits on the drive that the
cams break as they are.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any, cast

from camwright.analysis.camshaft import Camshaft
from camwright.mechanism.mechanism import GeometryError
from camwright.messages import Aside
from camwright.motion.build import build_motion, with_laws_pinned
from camwright.motion.corridor import with_corridors
from camwright.results.stages import LawPeaks, StageReport, Status
from camwright.spec import AnySpec, Machine, Spec, number_at, replace_values
from camwright.timing.cyclogram import Cyclogram
from camwright.verdict.checks import run_checks
from camwright.verdict.machine_cures import at_its_path

__all__ = ["SOLVER_SETTINGS", "StageResult", "minimize_phase", "optimize", "searched_again", "synthesize"]

# The timing may give this share of the speed for smooth laws and a round number.
_GIVEN_UP = 3e-3
_KEPT = Aside("The timing search found no design as good as the spec's own, so that is kept.")
SOLVER_SETTINGS = {
    "laws": "linear programme (HiGHS dual simplex) with cutting planes",
    "optimizer": "trust-region SQP (PIQP) on a scaled minimax model, verified by the full analysis",
    "timing": "mixed-integer programme (HiGHS) for the order of events, then the same SQP over all cams",
    "solver_tolerance": 2e-7,
}


@dataclass(frozen=True)
class StageResult:
    """A stage gives a spec and a report. If it is infeasible, the spec is the design that comes nearest."""

    spec: AnySpec
    report: StageReport = field(default_factory=lambda: StageReport(status="skipped"))

    @property
    def status(self) -> Status:
        return self.report.status

    @property
    def messages(self) -> list[str]:
        named = [f"{cam.name}: " + cam.message for cam in self.report.cams or () if cam.message]
        return [*filter(None, [self.report.message]), *named]

    def noting(self, **fields: Any) -> "StageResult":
        return StageResult(self.spec, self.report.model_copy(update=fields))


def synthesize(spec: AnySpec) -> StageResult:
    """Finds every law and checks the joints. Laws that were solved for are written out as coefficients."""
    return _one_at_a_time(_synthesize, Machine.of(spec))


def optimize(spec: AnySpec) -> StageResult:
    """Optimises each cam's objective. A cam whose speed or angles the timing will choose is left to that."""
    stated = Machine.of(spec)
    linked = [cam.spec for cam in stated.linked]
    jointly = any(map(_has_choices, linked)) and not (stated.shaft.maximize or any(map(_is_ranged, linked)))

    def alone(cam: Spec) -> StageResult:
        if cam in linked:
            return StageResult(cam).noting(status="completed") if jointly else StageResult(cam)
        later = _has_shaft(stated) and (stated.shaft.maximize or _is_ranged(cam))
        return _improved(Machine.of(cam)) if _has_choices(cam) and not later else StageResult(cam)

    each = _one_at_a_time(alone, stated)
    if jointly or (_overloads_drive(each) and not _needs_timing(Machine.of(each.spec))):
        return _together(stated, each, with_phase=False, timed=False)
    return each


def minimize_phase(spec: AnySpec) -> StageResult:
    """Finds each cam's least phase angles, and then the timing of the whole machine."""
    stated = Machine.of(spec)
    jointly = [cam.spec for cam in stated.linked if cam.spec.minimize_phase]

    def alone(cam: Spec) -> StageResult:
        if not cam.minimize_phase:
            return StageResult(cam)
        if cam in jointly:
            return StageResult(cam).noting(status="completed")
        found = _improved(Machine.of(cam), with_phase=True)
        return found.noting(**_gain(cam, cast(Spec, found.spec)))

    each = _one_at_a_time(alone, stated)
    machine = Machine.of(each.spec)
    if not (timed := _needs_timing(machine)) and not jointly and not _overloads_drive(each):
        return each
    found = _together(stated, each, with_phase=True, timed=timed)
    lost = found.status == "infeasible" or found.spec.speed < (1 - _GIVEN_UP) * spec.speed
    kept = timed and lost and _admits_itself(machine)
    return each.noting(status="completed", message=_KEPT) if kept else found


def searched_again(machine: Machine) -> Machine:
    """Repeats the last search for all cams together, with the machine's balancing cams on the drive."""
    from camwright.optimize.improve import improve
    from camwright.optimize.model.group import Scope

    timed = bool(machine.shaft.maximize) or any(map(_is_ranged, machine.specs))
    if not (timed or any(_has_choices(cam) or cam.minimize_phase for cam in machine.specs)):
        return machine
    return improve(machine, Scope(with_phase=True, coupled=True, timed=timed))[0]


def _one_at_a_time(stage: Callable[[Spec], StageResult], machine: Machine) -> StageResult:
    """Applies a stage to each cam alone. The report of a cam at the spec's top level stands at the top too."""
    each = [stage(cam.spec) for cam in machine.cams]
    spec = machine.with_specs(cast(Spec, own.spec) for own in each).spec
    status = min((own.status for own in each), key=("infeasible", "completed", "skipped").index)
    if machine.top_level_cam:
        top = StageResult(spec, each.pop(0).report)
    else:
        pairs = zip(machine.cams, each, strict=True)
        remedies = [
            at_its_path(machine, cam, cure) for cam, own in pairs for cure in own.report.remedies or ()
        ]
        top = StageResult(spec).noting(remedies=remedies or None)
    cams = [own.noting(name=own.spec.name).report for own in each]
    return top.noting(status=status, cams=cams if cams or spec.shaft else None)


def _together(stated: Machine, each: StageResult, with_phase: bool, timed: bool) -> StageResult:
    """Searches all cams together, from their designs alone. Their springs are chosen anew."""
    pairs = zip(Machine.of(each.spec).specs, stated.specs, strict=True)
    start = stated.with_specs(replace_values(own, {"closure": written.closure}) for own, written in pairs)
    found = _improved(start, stated, with_phase=with_phase, coupled=True, timed=timed)
    if each.status == "skipped":
        return found
    cams, statuses = [], iter(each.report.cams or ())
    for cam, spec in zip(stated.cams, Machine.of(found.spec).specs, strict=True):
        gain = _gain(cam.spec, spec) if with_phase and cam.spec.minimize_phase else {}
        if cam.key:
            status = "skipped" if next(statuses).status == "skipped" else found.status
            cams.append(StageReport(name=spec.name, status=status, **gain))
        else:
            found = found.noting(**gain)
    return found.noting(cams=cams)


def _improved(machine: Machine, stated: Machine | None = None, **scope: bool) -> StageResult:
    # The solvers load only when they are needed.
    from camwright.optimize.improve import improve
    from camwright.optimize.model.group import Scope

    result, report = improve(machine, Scope(**scope), stated)
    return StageResult(result.spec, report)


def _gain(written: Spec, result: Spec) -> dict[str, Any]:
    assert written.minimize_phase is not None
    paths = [f"motion.{number}.over" for number in written.minimize_phase.segments]
    angle = sum(number_at(written, path) - number_at(result, path) for path in paths)
    seconds = angle / (6 * result.speed)
    return {"angle_gained_deg": angle, "time_gained_s": seconds, "cycle_share_gained": angle / result.period}


def _has_shaft(machine: Machine) -> bool:
    return machine.spec.shaft is not None or len(machine.cams) > 1


def _has_choices(cam: Spec) -> bool:
    return bool(cam.optimize and (cam.optimize.vary or cam.optimize.laws or cam.optimize.rollers))


def _is_ranged(cam: Spec) -> bool:
    """Tells whether the timing chooses some of a cam's angles, and its own phase minimisation does not."""
    return any(segment.range for segment in cam.motion) and not cam.minimize_phase


def _overloads_drive(each: StageResult) -> bool:
    """Tells whether cams that were just optimised alone break a limit on the drive together."""
    machine = Machine.of(each.spec)
    limited = any(not limit.delegated for limit in machine.drive_limits)
    return limited and each.status == "completed" and bool(Camshaft(machine).violations())


def _needs_timing(machine: Machine) -> bool:
    """Tells whether something is sought that only the timing can give, or it may mend a check that fails."""
    specs, shaft = machine.specs, machine.shaft
    if not _has_shaft(machine):
        return bool(specs[0].optimize and not (_has_choices(specs[0]) or specs[0].minimize_phase))
    ranged = any(map(_is_ranged, specs))
    if shaft.maximize or (ranged and any(cam.optimize for cam in specs)):
        return True
    # The phases of cams that share a linkage change their profiles, so they are chosen here, and not for the ripple.
    ranged = ranged or any(cam.phase_range and cam.spec.partners for cam in machine.cams)
    return bool(ranged or shaft.interlocks or shaft.tools) and not _holds(machine, limits=ranged)


def _admits_itself(machine: Machine) -> bool:
    """Tells whether the machine as it is written is a design that the timing might have found."""
    from camwright.optimize.model.variables import Variables

    try:
        return all(Variables(cam).admits_given() for cam in machine.specs) and _holds(machine, limits=True)
    except GeometryError:
        return False


def _holds(machine: Machine, limits: bool) -> bool:
    """Tells whether a machine keeps its ranges, its rules with room for errors, and if asked, its limits."""
    shaft = Camshaft(machine)
    ranges = [(cam.phase_range, cam.phase) for cam in machine.cams]
    for cam in filter(_is_ranged, machine.specs):
        ranges += zip((segment.range for segment in cam.motion), cam.spans, strict=True)
    checks = (check for cycle in shaft.cycles.values() for check in run_checks(cycle))
    return (
        all(ends[0] - 1e-6 <= value <= ends[1] + 1e-6 for ends, value in ranges if ends)
        and (not limits or (all(check.passed for check in checks) and not shaft.violations()))
        and Cyclogram.with_allowances(machine, list(shaft.cycles.values())).passed
    )


def _synthesize(spec: Spec) -> StageResult:
    moves = enumerate(build_motion(spec).moves[: len(spec.motion)], 1)
    laws = [LawPeaks(segment=n, law=move.law.name, **asdict(move.law.peaks)) for n, move in moves if move.law]
    # A law that depends on a span or a lift that will still change has to be solved for again.
    varied = any(path.startswith("motion.") for path in (spec.optimize.vary if spec.optimize else ()))
    pinned = with_laws_pinned(
        with_corridors(spec), only_tables=bool(spec.minimize_phase or _is_ranged(spec) or varied)
    )
    return StageResult(pinned, StageReport(status="completed", laws=laws))
