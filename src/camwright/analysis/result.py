"""The analysis of one cam: its figures, checks and warnings."""

from dataclasses import dataclass
from typing import Any

from camwright.analysis.advice import advice
from camwright.analysis.checks import Check, run_checks
from camwright.analysis.cycle import SAMPLES, Cycle
from camwright.analysis.figures import figures
from camwright.spec import Spec, replace_values

__all__ = ["Analysis", "analyse"]


@dataclass(frozen=True)
class Analysis:
    cycle: Cycle
    figures: dict[str, Any]
    checks: tuple[Check, ...]
    warnings: tuple[str, ...]

    @property
    def spec(self) -> Spec:
        return self.cycle.spec

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def plain_spec(self) -> Spec:
        """The spec with a sized spring written out, and nothing left to optimise or balance."""
        values: dict[str, Any] = dict.fromkeys(("optimize", "minimize_phase", "balancer"))
        if self.spec.closure.reserve is not None:
            sized = {f"closure.{key}": self.figures["spring"][key] for key in ("preload", "stiffness")}
            values |= {**sized, "closure.reserve": None}
        return replace_values(self.spec, values)


def analyse(spec: Spec, samples: int = SAMPLES) -> Analysis:
    cycle = Cycle(spec, samples)
    return Analysis(cycle, figures(cycle), tuple(run_checks(cycle)), tuple(advice(cycle)))
