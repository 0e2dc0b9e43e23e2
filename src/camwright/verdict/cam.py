"""The analysis of one cam: its figures, checks and warnings."""

from dataclasses import dataclass, replace
from functools import cached_property

from camwright.analysis.cycle import SAMPLES, Cycle
from camwright.motion.build import with_laws_pinned
from camwright.motion.cycle import Motion
from camwright.results import Check, Rigidity, WhatIf
from camwright.results.figures import Figures
from camwright.spec import Spec, replace_values
from camwright.verdict.advice import advice
from camwright.verdict.agreement import simulation_check
from camwright.verdict.assumptions import assumptions
from camwright.verdict.checks import STABLE, run_checks
from camwright.verdict.cures import with_cures
from camwright.verdict.figures import figures, searched
from camwright.verdict.rigidity import rigidity
from camwright.verdict.what_if import what_if

__all__ = ["Analysis", "analyse"]


@dataclass(frozen=True)
class Analysis:
    cycle: Cycle
    figures: Figures
    checks: tuple[Check, ...]
    warnings: tuple[str, ...]

    @property
    def spec(self) -> Spec:
        return self.cycle.spec

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @cached_property
    def what_if(self) -> list[tuple[WhatIf, str]]:
        return [] if self.spec.duty else what_if(self.cycle)

    @cached_property
    def rigidity(self) -> Rigidity | None:
        """It is None where the train is elastic, has no mass, or is shared with another cam."""
        return (
            None
            if self.spec.dynamics or self.spec.partners or not self.cycle.efforts.reduced_inertia.any()
            else rigidity(self.cycle)
        )

    def proved(self) -> "Analysis":
        """Add the check that a simulation agrees with a linear solution."""
        if not self.cycle.train or self.cycle.simulated or self.cycle.floquet_multiplier() > STABLE:
            return self
        if isinstance(found := simulation_check(self.cycle), str):
            return replace(self, warnings=(*self.warnings, found))
        return replace(self, checks=(*self.checks, found))

    @property
    def assumptions(self) -> list[str]:
        return list(assumptions(self.cycle, self.rigidity))

    @property
    def all_warnings(self) -> list[str]:
        return [*self.warnings, *(warning for _, warning in self.what_if if warning)]

    @property
    def plain_spec(self) -> Spec:
        """The spec with its laws and a sized spring written out, and nothing left to optimise."""
        values: dict[str, object] = dict.fromkeys(("optimize", "minimize_phase"))
        values |= {f"motion.{n}.range": None for n, move in enumerate(self.spec.motion, 1) if move.range}
        if self.spec.closure.sized and (spring := self.figures.spring):
            sized: dict[str, float | None] = {"preload": spring.preload, "stiffness": spring.stiffness}
            if cylinder := spring.cylinder:
                sized = {"preload": None, "bore": cylinder.bore_mm, "pressure": cylinder.pressure_mpa}
            values |= {f"closure.{key}": value for key, value in (*sized.items(), ("reserve", None))}
        return replace_values(with_laws_pinned(self.spec), values)


def analyse(spec: Spec, samples: int = SAMPLES, actual: Motion | None = None, *others: Motion) -> Analysis:
    """`actual` and `others` are as for a `Cycle`."""
    cycle = searched(Cycle(spec, samples, actual, *others)).confirmed()
    found, checks = figures(cycle), run_checks(cycle)
    return Analysis(
        cycle, found, tuple(checks if actual else with_cures(cycle, checks)), tuple(advice(cycle))
    )
