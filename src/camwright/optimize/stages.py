"""The stages that map a spec to a better spec: law synthesis, optimisation and phase minimisation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, Protocol, cast

from camwright.analysis.cycle import Cycle
from camwright.mechanism.mechanism import GeometryError
from camwright.motion.build import build_motion, with_laws_pinned
from camwright.motion.law import Peaks
from camwright.results.stages import StageReport
from camwright.spec import AnySpec, Machine, Spec, number_at, replace_values
from camwright.timing.cyclogram import Cyclogram
from camwright.verdict.checks import run_checks

if TYPE_CHECKING:
    from camwright.optimize.improve import Improvement

__all__ = ["SOLVER_SETTINGS", "Finding", "StageResult", "minimize_phase", "optimize", "synthesize"]

# The share of the speed that the timing may give for smooth laws and a round number.
_GIVEN_UP = 3e-3
Status = Literal["completed", "skipped", "infeasible"]
SOLVER_SETTINGS = {
    "laws": "linear programme (HiGHS dual simplex) with cutting planes",
    "optimizer": "trust-region SQP (PIQP) on a scaled minimax model, verified by the full analysis",
    "timing": "mixed-integer programme (HiGHS) for the order of events, then the same SQP over all cams",
    "solver_tolerance": 2e-7,
}


class Finding(Protocol):
    """What a stage has to say. `message` is for the warnings."""

    @property
    def message(self) -> str: ...

    def as_dict(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class StageResult:
    """A stage's spec and findings, and those for the shaft's other cams. If infeasible, the nearest design."""

    spec: AnySpec
    status: Status = "skipped"
    findings: tuple[Finding, ...] = ()
    cams: tuple[StageResult, ...] | None = None

    @property
    def messages(self) -> list[str]:
        own = [finding.message for finding in self.findings if finding.message]
        return [*own, *(f"{cam.spec.name}: {text}" for cam in self.cams or () for text in cam.messages)]

    @property
    def report(self) -> StageReport:
        return StageReport.model_validate(self.as_dict())

    def as_dict(self) -> dict[str, Any]:
        about = {key: value for finding in self.findings for key, value in finding.as_dict().items()}
        cams = (
            {} if self.cams is None else {"cams": [{"name": c.spec.name, **c.as_dict()} for c in self.cams]}
        )
        return {"status": self.status, **about, **cams}


@dataclass(frozen=True)
class _Laws:
    """Each move's law and its peaks, by the segment's number."""

    laws: dict[int, tuple[str, Peaks]]
    message = ""

    def as_dict(self) -> dict[str, Any]:
        return {
            "laws": [
                {"segment": number, "law": name, **asdict(peaks)}
                for number, (name, peaks) in self.laws.items()
            ]
        }


@dataclass(frozen=True)
class _Kept:
    message = "The timing found no design as good as the one that is written, so that is kept."

    def as_dict(self) -> dict[str, Any]:
        return {"message": self.message}


@dataclass(frozen=True)
class _Gain:
    angle_gained_deg: float
    time_gained_s: float
    cycle_share_gained: float
    message = ""

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


def _for_every_cam(stage: Callable[[Spec], StageResult], spec: AnySpec) -> StageResult:
    """Applies a stage to each cam alone. The findings for a cam at the spec's top level stand at the top too."""
    machine = Machine.of(spec)
    each = {cam.key: stage(cam.spec) for cam in machine.cams}
    statuses = {cam.status for cam in each.values()}
    return StageResult(
        machine.with_specs(cast(Spec, cam.spec) for cam in each.values()).spec,
        "infeasible" if "infeasible" in statuses else "completed" if "completed" in statuses else "skipped",
        each.pop("").findings if "" in each else (),
        tuple(each.values()) if each or spec.shaft else None,
    )


def synthesize(spec: AnySpec) -> StageResult:
    """Find every law and check the joints. Laws that were solved for are written out as coefficients."""
    return _for_every_cam(_synthesize, spec)


def optimize(spec: AnySpec) -> StageResult:
    """A cam whose speed or angles the timing will choose is left to that."""

    def stage(cam: Spec) -> StageResult:
        if not _has_choices(cam):
            return StageResult(cam)
        later = spec.shaft and (spec.shaft.maximize or (_has_ranges(cam) and not cam.minimize_phase))
        return StageResult(cam) if later else _staged(_improve(cam))

    return _for_every_cam(stage, spec)


def minimize_phase(spec: AnySpec) -> StageResult:
    """Each cam's least phase angles, and then the timing of the whole machine."""
    each = _for_every_cam(lambda cam: _minimize_phase(cam) if cam.minimize_phase else StageResult(cam), spec)
    if not isinstance(each.spec, Spec) or not _needs_timing(each.spec):  # OLD
        return each
    from camwright.optimize.timing_parts import time_with_parts

    timing = time_with_parts(each.spec)
    lost = not timing.feasible or timing.spec.speed < (1 - _GIVEN_UP) * spec.speed
    if lost and _admits_itself(each.spec):
        return replace(each, status="completed", findings=(_Kept(),))
    before = {path: (number_at(spec, path), after) for path, (_, after) in timing.changes.items()}
    status: Status = "completed" if timing.feasible else "infeasible"
    return StageResult(timing.spec, status, (replace(timing, changes=before),))


def _has_choices(cam: Spec) -> bool:
    return bool(cam.optimize and (cam.optimize.vary or cam.optimize.laws or cam.optimize.rollers))


def _has_ranges(cam: Spec) -> bool:
    return any(segment.range for segment in cam.motion)


def _needs_timing(spec: Spec) -> bool:
    """Whether something is sought that only the timing can give, or it may mend a check that fails."""
    if (shaft := spec.shaft) is None:
        return bool(spec.optimize and not (_has_choices(spec) or spec.minimize_phase))
    cams = [spec, *spec.shaft_cams]
    ranged = [cam for cam in cams if _has_ranges(cam) and not cam.minimize_phase]
    if shaft.maximize or (ranged and any(cam.optimize for cam in cams)):
        return True
    return bool(ranged or shaft.interlocks or shaft.tools) and not _holds(spec, limits=bool(ranged))


def _admits_itself(spec: Spec) -> bool:
    """Whether the machine as it is written is a design that the timing might have found."""
    from camwright.optimize.variables import Variables

    try:
        cams = (spec, *spec.shaft_cams)
        return all(Variables(cam, False).admits_given() for cam in cams) and _holds(spec, limits=True)
    except GeometryError:
        return False


def _holds(spec: Spec, limits: bool) -> bool:
    """Whether it is within its ranges and keeps its rules, and if asked its cams' limits."""
    cams, others = [spec, *spec.shaft_cams], spec.shaft.cams if spec.shaft else ()
    cycles = [Cycle(cam) for cam in cams]
    limits_hold = all(check.passed for cycle in cycles if limits for check in run_checks(cycle))
    within = all(
        segment.range[0] - 1e-6 <= span <= segment.range[1] + 1e-6
        for cam in cams
        for segment, span in zip(cam.motion, cam.spans, strict=True)
        if segment.range and not cam.minimize_phase
    ) and all(cam.phase_range[0] <= cam.phase <= cam.phase_range[1] for cam in others if cam.phase_range)
    return limits_hold and within and Cyclogram.of(Machine.of(spec), cycles).passed


def _synthesize(spec: Spec) -> StageResult:
    moves = enumerate(build_motion(spec).moves[: len(spec.motion)], 1)
    laws = _Laws({number: (move.law.name, move.law.peaks) for number, move in moves if move.law})
    # A law that depends on a span or a lift that will still change has to be solved for again.
    changing = (
        spec.minimize_phase
        or _has_ranges(spec)
        or any(p.startswith("motion.") for p in (spec.optimize.vary if spec.optimize else ()))
    )
    return StageResult(with_laws_pinned(spec, only_tables=bool(changing)), "completed", (laws,))


def _improve(spec: Spec, phase: bool = False, polish: bool = False) -> Improvement:
    from camwright.optimize.improve import improve  # the solvers load only when they are needed

    return improve(spec, phase, polish)


def _staged(found: Improvement, *more: Finding) -> StageResult:
    return StageResult(found.spec, "infeasible" if found.conflict else "completed", (found, *more))


def _minimize_phase(spec: Spec) -> StageResult:
    assert spec.minimize_phase is not None
    found = _improve(spec, phase=True)
    result, paths = found.spec, [f"motion.{number}.over" for number in spec.minimize_phase.segments]
    if not found.conflict and spec.optimize:
        # Whatever the shortest phases leave free is spent on the objective again.
        vary = {path: variable for path, variable in spec.optimize.vary.items() if path not in paths}
        if _has_choices(rest := replace_values(result, {"optimize.vary": vary})):
            polished = _improve(rest, polish=True).spec
            result = replace_values(polished, {"optimize": spec.optimize})
    gained = sum(number_at(spec, path) - number_at(result, path) for path in paths)
    gain = _Gain(gained, gained / (6 * result.speed), gained / 360)
    return _staged(replace(found, spec=result, changes=found.changes_to(result)), gain)
