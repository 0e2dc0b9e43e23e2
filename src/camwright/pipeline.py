"""The seven stages of a design, and their results before any file is written."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, ParamSpec, Protocol, TypeVar, cast

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.cycle import Cycle
from camwright.balance.stage import Balance, balance
from camwright.mechanism.mechanism import GeometryError
from camwright.optimize.stages import StageResult, minimize_phase, optimize, synthesize
from camwright.preflight import preflight
from camwright.results import Check, Result, Summary
from camwright.results.figures import Figures
from camwright.results.stages import BeforeAfter, StageReport
from camwright.spec import AnySpec, Machine, Source, Spec, read_source, replace_values, value_at
from camwright.spec.drawing import DEMANDED, Drawing
from camwright.spec.model import Shaft
from camwright.spec.shaft import ShaftLimits
from camwright.summary import summarise
from camwright.timing.cyclogram import Cyclogram
from camwright.tolerance.machine import Tolerances
from camwright.verdict.cam import Analysis, analyse
from camwright.verdict.drive import pinned_drive
from camwright.verdict.figures import figures

__all__ = ["STEPS", "Design", "Step", "run_pipeline", "run_stages"]

P = ParamSpec("P")
T = TypeVar("T")
SpecT = TypeVar("SpecT", bound=AnySpec)

# These sections cannot change a working cam, but for the drawing's tolerances.
_AFTERWARDS = ("description", "balancer", "drawing", "export")


@dataclass(frozen=True)
class Design:
    """`working` holds the analyses of the machine's cams, by the stem of their files."""

    source: Source
    synthesized: StageResult
    optimized: StageResult
    shortened: StageResult
    working: Mapping[str, Analysis]
    balance: Balance

    @classmethod
    def as_written(cls, source: Source, balancing: dict[str, Spec] | None = None) -> "Design":
        """Analyses a spec, and the specs of any balancing cams, without searching for anything."""
        stage, balanced = StageResult(source.spec), Balance(source.spec, cams=balancing or {})
        return cls(
            source, stage, stage, stage, Machine.of(source.spec, balancing).map_cams(analyse), balanced
        )

    @cached_property
    def machine(self) -> Machine:
        """The final design, in the phases that were chosen."""
        stated = self.source.spec
        machine = Machine.of(_with_sections(self.balance.spec, stated, _AFTERWARDS), self.balance.cams)
        return (
            machine.changed({"shaft.limits": stated.shaft.limits})
            if stated.balancer and stated.shaft
            else machine
        )

    @cached_property
    def initial(self) -> dict[str, Cycle]:
        """The cams as they were written, without any that cannot be assembled."""
        cycles = {}
        for cam in self.source.machine.cams:
            with suppress(GeometryError):
                cycles[cam.stem] = Cycle(cam.spec)
        return cycles

    @cached_property
    def cams(self) -> dict[str, Analysis]:
        """Every cam, balancing cams included, by the stem of its files."""
        balancing = {
            stem: analyse(
                _with_sections(spec, self.source.spec, ("drawing", "export")).with_sharing(spec.sharing)
            )
            for stem, spec in self.machine.loaders.items()
        }
        return {**self.working, **balancing}

    @property
    def phases(self) -> dict[str, float]:
        """Each cam's phase on the shaft, in degrees."""
        return dict.fromkeys(self.cams, 0.0) | {cam.stem: cam.phase for cam in self.machine.cams}

    @cached_property
    def shaft(self) -> Camshaft:
        """The shaft with its working cams only."""
        return Camshaft(self.machine, {stem: cam.cycle for stem, cam in self.working.items()})

    @cached_property
    def balanced_shaft(self) -> Camshaft:
        return self.shaft.carrying({stem: self.cams[stem].cycle for stem in self.balance.cams})

    @cached_property
    def cyclogram(self) -> Cyclogram | None:
        return Cyclogram.if_asked(self.shaft)

    @cached_property
    def tolerances(self) -> Tolerances:
        return Tolerances.of(
            {stem: cam.cycle for stem, cam in self.cams.items() if cam.passed}, self.shaft, self.cyclogram
        )

    @property
    def plain_spec(self) -> AnySpec:
        """The final design, which `check` analyses to the same figures.

        It keeps the `balancer` only if there are limits on the drive, since those count the balancing cam.
        """
        machine = self.machine.with_specs(cam.plain_spec for cam in self.working.values())
        sought = [
            *["balancer"] * (not machine.drive_limits),
            *["shaft.maximize", "shaft.step"] * bool(machine.spec.shaft),
        ]
        sought += [f"{cam.mount}.phase_range" for cam in machine.cams if cam.mount]
        values: dict[str, object] = dict.fromkeys(sought)
        if drive := self.shaft.drive:
            values["drive"] = pinned_drive(drive)
            if limit := machine.fluctuation_limit:
                shaft = machine.spec.shaft or (Shaft() if machine.top_level_cam else machine.shaft)
                values = {"shaft": shaft.model_copy(update={"fluctuation": limit})} | values
        return replace_values(machine.spec, values)

    @cached_property
    def _searches(self) -> dict[str, Any]:
        """The parts of the summary that tell of the stages."""
        pairs = zip(Machine.of(self.shortened.spec).cams, self.machine.cams, strict=True)
        moved = {
            f"{a.mount}.phase": BeforeAfter(before=a.phase, after=b.phase) for a, b in pairs if a.phase_range
        }
        # A search with the balancer on the drive may have moved what an earlier stage varied.
        for stage in (self.optimized, self.shortened):
            for path in stage.report.varied(cam.path for cam in self.machine.cams if cam.key):
                before, after = (value_at(each, path) for each in (self.shortened.spec, self.machine.spec))
                if isinstance(before, float) and isinstance(after, float) and before != after:
                    moved[path] = BeforeAfter(before=before, after=after)
        stages = {
            "synthesize": self.synthesized.report,
            "optimize": self.optimized.report,
            "minimize_phase": self.shortened.report,
            "balance": StageReport(
                status=self.balance.status, variables=moved if moved or self.cyclogram else None
            ),
        }
        return {"stages": stages, "balancer": self.balance.figures}

    @cached_property
    def _initial_figures(self) -> dict[str, Figures]:
        return {stem: figures(cycle) for stem, cycle in self.initial.items()}

    def result(self, checks: Iterable[Check] = (), warnings: Iterable[str] = ()) -> Summary:
        """`checks` and `warnings` are those of the export."""
        balanced = self.balance
        refusals = (
            [Check.of("balancer", 1.0, 0.0, False, message=balanced.refusal)] if balanced.refusal else []
        )
        last = self.optimized if self.shortened.status == "skipped" else self.shortened
        summary = summarise(
            self.shaft,
            self.cams,
            self.cyclogram,
            checks=[*refusals, *checks],
            warnings=[*last.messages, *balanced.warnings, *warnings],
            balanced=self.balanced_shaft,
            source=self.source,
            tolerances=self.tolerances,
        )
        cams = summary.cams | {
            stem: summary.cams[stem].model_copy(update={"initial": self._initial_figures.get(stem)})
            for stem in self.working
        }
        shaft = summary.shaft and summary.shaft.model_copy(
            update={"ripple_at_given_phases_nm": balanced.given_ripple}
        )
        assumptions = [*summary.assumptions, *balanced.assumptions]
        return summary.model_copy(
            update={**self._searches, "cams": cams, "shaft": shaft, "assumptions": assumptions}
        )

    def summary(self, checks: Iterable[Check] = (), warnings: Iterable[str] = ()) -> dict[str, Any]:
        """The `result` as a JSON document."""
        return self.result(checks, warnings).as_dict(self.source.units)


@dataclass(frozen=True)
class Step(Generic[P, T]):
    """One stage of the pipeline.

    A stage that is a function of one spec has `costly`, which tells for which specs its result is worth keeping.
    """

    name: str
    work: Callable[P, T]
    costly: Callable[[AnySpec], object] | None = None
    writes: bool = False


class Runner(Protocol):
    """What carries out a stage: a plain call, or a task of Prefect."""

    def __call__(self, step: Step[P, T], /, *given: P.args, **named: P.kwargs) -> T: ...


def _directly(step: Step[P, T], /, *given: P.args, **named: P.kwargs) -> T:
    return step.work(*given, **named)


def _load(spec: Source | str) -> Source:
    source = spec if isinstance(spec, Source) else read_source(spec)
    preflight(source)
    return source


def _check(
    shaped: StageResult, source: Source, loaders: Mapping[str, Spec] | None = None
) -> dict[str, Analysis]:
    machine = Machine.of(_with_sections(shaped.spec, source.spec, _AFTERWARDS), loaders)
    return machine.map_cams(lambda spec: analyse(spec).proved())


def _has_searches(spec: AnySpec) -> bool:
    machine = Machine.of(spec)
    return machine.reports_shaft or any(cam.optimize or cam.minimize_phase for cam in machine.specs)


def _export(design: Design, write: Callable[[Design], Result]) -> Result:
    return write(design)


STEPS: tuple[Step[..., Any], ...] = (
    _LOAD := Step("load spec", _load),
    _SYNTHESIZE := Step("synthesize motion law", synthesize, lambda _: True),
    _OPTIMIZE := Step("optimize parameters", optimize, _has_searches),
    _SHORTEN := Step("minimize phase angle", minimize_phase, _has_searches),
    _CHECK := Step("kinetostatic check", _check),
    _BALANCE := Step("design balancing cam", balance, lambda spec: Machine.of(spec).reports_shaft),
    _EXPORT := Step("export", _export, writes=True),
)


def run_stages(source: Source, run: Runner = _directly) -> Design:
    """The stages that touch no file."""
    # What cannot change the cams stays out at first, so that a change to it repeats no optimisation.
    searched = _with_sections(source.spec, None, _AFTERWARDS)
    if demanded := source.spec.drawing.model_dump(include=set(DEMANDED), exclude_none=True):
        searched = replace_values(searched, {"drawing": Drawing.model_construct(**demanded)})
    if source.spec.balancer and source.spec.shaft:  # the balancer is there to keep these
        searched = replace_values(searched, {"shaft.limits": ShaftLimits()})
    synthesized = run(_SYNTHESIZE, searched)
    optimized = run(_OPTIMIZE, synthesized.spec)
    shortened = run(_SHORTEN, optimized.spec)
    working = run(_CHECK, shortened, source)
    balanced = run(_BALANCE, _with_sections(shortened.spec, source.spec, ("balancer",)))
    # The phases that were chosen change the shaft's twist and its speed, and a balancer changes the speed too.
    phased = any(cam.phase_range for cam in source.machine.cams)
    if (source.machine.twists and phased) or (source.spec.drive and (phased or balanced.cams)):
        working = _check(StageResult(balanced.spec), source, balanced.cams)
    return Design(source, synthesized, optimized, shortened, working, balanced)


def run_pipeline(spec: Source | str, write: Callable[[Design], Result], run: Runner = _directly) -> Result:
    """Every stage, from a spec or its path to the record that `write` makes."""
    source = run(_LOAD, spec)
    with source.locating():
        return run(_EXPORT, run_stages(source, run), write)


def _with_sections(spec: SpecT, donor: AnySpec | None, keys: tuple[str, ...]) -> SpecT:
    """Returns the spec with these sections as the donor gives them, or else without them."""
    kept = {key: value for key, value in spec if key in spec.model_fields_set and key not in keys}
    taken = {
        key: value for key, value in donor or () if donor and key in donor.model_fields_set and key in keys
    }
    return cast(SpecT, type(spec).model_construct(**kept, **taken))
