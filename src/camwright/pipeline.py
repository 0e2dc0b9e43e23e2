"""A whole design: the results of all stages, before any file is written."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from camwright.analysis.checks import Check
from camwright.analysis.result import Analysis, analyse, analyse_shaft
from camwright.balance.shaft import Shaft
from camwright.balance.stage import Balance, balance
from camwright.mechanism.mechanism import GeometryError
from camwright.optimize.stages import Stage, minimize_phase, optimize, synthesize
from camwright.spec import Source, Spec, replace_values
from camwright.summary import summarise

__all__ = ["Design", "run_stages"]


@dataclass(frozen=True)
class Design:
    """`working` holds the analyses of the spec's own cam and the others on its shaft."""

    source: Source
    synthesized: Stage
    optimized: Stage
    shortened: Stage
    working: Mapping[str, Analysis]
    balance: Balance

    @cached_property
    def initial(self) -> Analysis | None:
        """The spec as it was written; None if that cannot be assembled."""
        try:
            return analyse(self.source.spec)
        except GeometryError:
            return None

    @cached_property
    def cams(self) -> dict[str, Analysis]:
        """Every cam, balancing cams included, by the stem of its files."""
        return {**self.working, **{stem: analyse(spec) for stem, spec in self.balance.cams.items()}}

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
    def balanced_shaft(self) -> Shaft:
        return self.shaft.carrying(*(self.cams[stem].cycle for stem in self.balance.cams))

    @property
    def plain_spec(self) -> Spec:
        """The final design, which `check` analyses to the same figures."""
        own, *others = (analysis.plain_spec for analysis in self.working.values())
        values: dict[str, Any] = {"shaft": self.balance.spec.shaft}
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
        conflicts = [
            each["message"] for each in (last.details, *last.details.get("cams", ())) if "message" in each
        ]
        ignored = [
            f"{stem}: its own balancer is ignored; the shaft's balancer serves all cams."
            for stem, cam in list(self.working.items())[1:]
            if cam.spec.balancer
        ]
        notes = [*conflicts, *self.source.remarks, *ignored, *self.balance.warnings, *warnings]
        summary = summarise(self.cams, [*refusals, *checks], notes)
        summary["initial"] = self.initial.figures if self.initial else None
        summary["stages"] = {name: stage.as_dict() for name, stage in stages.items()}
        summary["stages"]["balance"] = {"status": self.balance.status}
        parts = {"shaft": self.balance.shaft, "balancer": self.balance.balancer}
        return summary | {key: value for key, value in parts.items() if value}


def run_stages(source: Source) -> Design:
    """The pipeline without Prefect and without files."""
    synthesized = synthesize(source.spec)
    optimized = optimize(synthesized.spec)
    shortened = minimize_phase(optimized.spec)
    return Design(
        source, synthesized, optimized, shortened, analyse_shaft(shortened.spec), balance(shortened.spec)
    )
