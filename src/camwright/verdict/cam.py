"""The analysis of one cam: its figures, checks and warnings."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from camwright.analysis.cycle import SAMPLES, Cycle
from camwright.errors import keys_under
from camwright.motion.build import with_laws_pinned
from camwright.motion.cycle import Motion
from camwright.spec import Spec, replace_values
from camwright.verdict.advice import advice
from camwright.verdict.assumptions import assumptions
from camwright.verdict.checks import Check, run_checks
from camwright.verdict.cures import with_cures
from camwright.verdict.figures import Figures, figures
from camwright.verdict.rigidity import Rigidity, rigidity
from camwright.verdict.what_if import WhatIf, what_if

__all__ = ["Analysis", "analyse", "analyse_shaft", "shaft_specs"]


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
    def what_if(self) -> list[WhatIf]:
        return [] if self.spec.duty else what_if(self.cycle)

    @cached_property
    def rigidity(self) -> Rigidity | None:
        """None where the train is elastic, or has no mass."""
        return (
            None
            if self.spec.dynamics or not self.cycle.efforts.reduced_inertia.any()
            else rigidity(self.cycle)
        )

    @property
    def assumptions(self) -> list[str]:
        return list(assumptions(self.cycle, self.rigidity))

    def as_dict(self) -> dict[str, Any]:
        """Its figures as they stand in a summary."""
        return self.figures.as_dict()

    @property
    def plain_spec(self) -> Spec:
        """The spec with its laws and a sized spring written out, and nothing left to optimise or balance."""
        values: dict[str, object] = dict.fromkeys(("optimize", "minimize_phase", "balancer"))
        if self.spec.closure.sized and (spring := self.figures.spring):
            sized: dict[str, float | None] = {"preload": spring.preload, "stiffness": spring.stiffness}
            if cylinder := spring.cylinder:
                sized = {"preload": None, "bore": cylinder.bore_mm, "pressure": cylinder.pressure_mpa}
            values |= {f"closure.{key}": value for key, value in (*sized.items(), ("reserve", None))}
        return replace_values(with_laws_pinned(self.spec), values)


def analyse(spec: Spec, samples: int = SAMPLES, actual: Motion | None = None) -> Analysis:
    cycle = Cycle(spec, samples, actual)
    found, checks = figures(cycle), run_checks(cycle)
    return Analysis(
        cycle, found, tuple(checks if actual else with_cures(cycle, checks)), tuple(advice(cycle))
    )


def shaft_specs(spec: Spec) -> dict[str, Spec]:
    """The spec's own cam and the others on its shaft, by the stem of their files."""
    return {"cam": spec, **{f"cam{number}": cam for number, cam in enumerate(spec.shaft_cams, 2)}}


def analyse_shaft(spec: Spec) -> dict[str, Analysis]:
    analyses = {}
    for index, (stem, cam) in enumerate(shaft_specs(spec).items()):
        with keys_under(f"shaft.cams.{index}.spec" if index else ""):
            analyses[stem] = analyse(cam)
    return analyses
