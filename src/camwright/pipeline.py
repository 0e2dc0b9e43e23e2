"""The seven stages of a design, and their results before any file is written."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, ParamSpec, Protocol, TypeVar

from camwright.analysis.cycle import Cycle
from camwright.balance.shaft import Shaft
from camwright.balance.stage import Balance, balance
from camwright.mechanism.mechanism import GeometryError
from camwright.optimize.stages import StageResult, minimize_phase, optimize, synthesize
from camwright.preflight import preflight
from camwright.spec import Source, Spec, read_source, replace_values
from camwright.summary import Result, machine_of, summarise
from camwright.timing.cyclogram import Cyclogram
from camwright.verdict.cam import Analysis, analyse, analyse_shaft
from camwright.verdict.checks import Check
from camwright.verdict.figures import figures

__all__ = ["STEPS", "Design", "Step", "run_pipeline", "run_stages"]

P = ParamSpec("P")
T = TypeVar("T")

_AFTERWARDS = ("description", "balancer", "drawing", "export")


@dataclass(frozen=True)
class Design:
    """`working` holds the analyses of the spec's own cam and the others on its shaft."""

    source: Source
    synthesized: StageResult
    optimized: StageResult
    shortened: StageResult
    working: Mapping[str, Analysis]
    balance: Balance

    @cached_property
    def initial(self) -> Cycle | None:
        """The spec as it was written; None if that cannot be assembled."""
        try:
            return Cycle(self.source.spec)
        except GeometryError:
            return None

    @cached_property
    def cams(self) -> dict[str, Analysis]:
        """Every cam, balancing cams included, by the stem of its files."""
        balancing = {
            stem: analyse(_with_sections(spec, self.source.spec, ("drawing", "export")))
            for stem, spec in self.balance.cams.items()
        }
        return {**self.working, **balancing}

    @cached_property
    def phases(self) -> dict[str, float]:
        """Each cam's phase on the shaft, in degrees."""
        shaft = self.balance.spec.shaft
        others = [cam.phase for cam in shaft.cams] if shaft else []
        return dict(zip(self.cams, [0.0, *others, *[0.0] * len(self.balance.cams)], strict=True))

    @cached_property
    def shaft(self) -> Shaft:
        """The working cams in their phases."""
        return Shaft.of(self.balance.spec)

    @cached_property
    def machine(self) -> Cyclogram | None:
        """The working members with their interlocks and tools, if the spec asks for their timing."""
        return machine_of(self.balance.spec, self.working)

    @cached_property
    def balanced_shaft(self) -> Shaft:
        return self.shaft.carrying(*(self.cams[stem].cycle for stem in self.balance.cams))

    @property
    def plain_spec(self) -> Spec:
        """The final design, which `check` analyses to the same figures."""
        own, *others = (analysis.plain_spec for analysis in self.working.values())
        values: dict[str, object] = {"shaft": self.balance.spec.shaft}
        if self.balance.spec.shaft:
            values["shaft.maximize"] = None
        for number, spec in enumerate(others, 1):
            values |= {f"shaft.cams.{number}.spec": spec, f"shaft.cams.{number}.phase_range": None}
        return replace_values(own, values)

    def summary(self, checks: Iterable[Check] = (), warnings: Iterable[str] = ()) -> dict[str, Any]:
        """`checks` and `warnings` are those of the export."""
        stages = {
            "synthesize": self.synthesized,
            "optimize": self.optimized,
            "minimize_phase": self.shortened,
        }
        refusals = (
            [Check("balancer", 1.0, 0.0, False, message=self.balance.refusal)] if self.balance.refusal else []
        )
        last = self.optimized if self.shortened.status == "skipped" else self.shortened
        ignored = [
            f"{stem}: its own balancer is ignored; the shaft's balancer serves all cams."
            for stem, cam in list(self.working.items())[1:]
            if cam.spec.balancer
        ]
        notes = [*last.messages, *self.source.remarks, *ignored, *self.balance.warnings, *warnings]
        summary = summarise(
            self.cams, [*refusals, *checks], notes, machine=self.machine, stated=self.source.spec
        )
        summary["inputs"] = [reading.as_json() for reading in self.source.inputs]
        summary["initial"] = figures(self.initial).as_dict() if self.initial else None
        summary["stages"] = {name: stage.as_dict() for name, stage in stages.items()}
        summary["stages"]["balance"] = {"status": self.balance.status}
        if self.machine and (before := self.shortened.spec.shaft) and (after := self.balance.spec.shaft):
            summary["stages"]["balance"]["variables"] = {
                f"shaft.cams.{number}.phase": {"before": old.phase, "after": new.phase}
                for number, (old, new) in enumerate(zip(before.cams, after.cams, strict=True), 1)
                if new.phase_range
            }
        parts = {"shaft": self.balance.phasing, "balancer": self.balance.balancing}
        return summary | {key: part.as_dict() for key, part in parts.items() if part}


@dataclass(frozen=True)
class Step(Generic[P, T]):
    """One stage of the pipeline.

    A stage that is a function of one spec has `costly`, which tells for which specs its result is worth keeping.
    """

    name: str
    work: Callable[P, T]
    costly: Callable[[Spec], object] | None = None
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


def _check(shaped: StageResult, source: Source) -> dict[str, Analysis]:
    return analyse_shaft(_with_sections(shaped.spec, source.spec, _AFTERWARDS))


def _export(design: Design, write: Callable[[Design], Result]) -> Result:
    return write(design)


STEPS: tuple[Step[..., Any], ...] = (
    _LOAD := Step("load spec", _load),
    _SYNTHESIZE := Step("synthesize motion law", synthesize, lambda _: True),
    _OPTIMIZE := Step("optimize parameters", optimize, lambda spec: spec.shaft or spec.optimize),
    _SHORTEN := Step(
        "minimize phase angle", minimize_phase, lambda s: s.shaft or s.minimize_phase or s.optimize
    ),
    _CHECK := Step("kinetostatic check", _check),
    _BALANCE := Step("design balancing cam", balance, lambda spec: spec.shaft or spec.balancer),
    _EXPORT := Step("export", _export, writes=True),
)


def run_stages(source: Source, run: Runner = _directly) -> Design:
    """The stages that touch no file."""
    # Sections that cannot change the cam stay out at first, so that a change to them repeats no optimisation.
    synthesized = run(_SYNTHESIZE, _with_sections(source.spec, None, _AFTERWARDS))
    optimized = run(_OPTIMIZE, synthesized.spec)
    shortened = run(_SHORTEN, optimized.spec)
    working = run(_CHECK, shortened, source)
    balanced = run(_BALANCE, _with_sections(shortened.spec, source.spec, ("balancer",)))
    return Design(source, synthesized, optimized, shortened, working, balanced)


def run_pipeline(spec: Source | str, write: Callable[[Design], Result], run: Runner = _directly) -> Result:
    """Every stage, from a spec or its path to the record that `write` makes."""
    source = run(_LOAD, spec)
    with source.locating():
        return run(_EXPORT, run_stages(source, run), write)


def _with_sections(spec: Spec, donor: Spec | None, keys: tuple[str, ...]) -> Spec:
    """These sections as the donor gives them, or else absent."""
    kept = {key: value for key, value in spec if key in spec.model_fields_set and key not in keys}
    taken = (
        {key: value for key, value in donor if key in donor.model_fields_set and key in keys} if donor else {}
    )
    return Spec.model_construct(**kept, **taken)
