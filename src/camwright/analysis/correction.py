"""What a simulation or a drive adds to the linear solution at a constant speed, which the searches work on."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import Requirement

__all__ = ["Correction", "corrections"]


class Correction(NamedTuple):
    """Near one design, a measure's simulated value is about `factor` times its linear one, plus `offset`."""

    factor: float = 1.0
    offset: float = 0.0

    @classmethod
    def between(cls, linear: float, simulated: float, limit: float) -> "Correction":
        """A positive limit is scaled if it can be, so that it stays positive."""
        if not (math.isfinite(linear) and math.isfinite(simulated)):
            return cls()
        return (
            cls(simulated / linear) if min(linear, simulated, limit) > 1e-9 else cls(1.0, simulated - linear)
        )

    def simulated(self, linear: float) -> float:
        return self.factor * linear + self.offset

    def linear(self, simulated: float) -> float:
        return (simulated - self.offset) / self.factor


def corrections(cycle: Cycle, wanted: Iterable[Requirement]) -> dict[str, Correction]:
    """Compare the two methods in each requirement's worst load case. A cam within the model needs none."""
    wanted = [each for each in wanted if cycle.beyond_model and not each.measure.geometric]
    linear = cycle.modelled
    return {
        each.name: Correction.between(
            linear.worst_of([each.measure], worst.condition)[0].value, worst.value, each.limit
        )
        for each, worst in zip(wanted, cycle.worst_over(each.measure for each in wanted), strict=True)
    }
