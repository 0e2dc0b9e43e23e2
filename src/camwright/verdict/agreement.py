"""The proof of an elastic train's linear solution: its worst load cases are run again in time."""

from dataclasses import dataclass

from camwright.analysis.cycle import Cycle
from camwright.analysis.method import ASKED
from camwright.kinetostatics.condition import LoadCase
from camwright.measures import MEASURES
from camwright.messages import Message, quantity
from camwright.results import Check

__all__ = ["Disagreement", "disagreement", "simulation_check"]

_AGREEMENT = 0.02
# Each of these is compared as a share of the greatest in its group.
_GROUPS = (("max_normal_force", "min_normal_force"), ("position_error", "residual_vibration"))


@dataclass(frozen=True)
class Disagreement:
    """The two methods differ by a `share` in the measure of this `name`, at most."""

    share: float
    name: str
    condition: LoadCase
    linear: float
    simulated: float


def disagreement(cycle: Cycle) -> Disagreement | None:
    """Compare the nominal and the worst load cases. It is None if the train has too little damping to settle."""
    stepped, found = cycle.by_method(ASKED), []
    groups = [
        [MEASURES[name] for name in group if name != _GROUPS[1][1] or MEASURES[name].applies(cycle.spec)]
        for group in _GROUPS
    ]
    worst = [cycle.worst_over(group) for group in groups]
    conditions = {cycle.nominal, *(each.condition for group in worst for each in group)}
    for condition in sorted((each for each in conditions if each.speed), key=tuple):
        jumps = stepped.forces_at(None, condition).impacts
        if not (stepped.simulation.repeats(condition) or (jumps and jumps.landing.any())):
            return None
        for group, extremes in zip(groups, worst, strict=True):
            scale = max(max(abs(each.value) for each in extremes), 1e-12)
            values = zip(
                group, cycle.worst_of(group, condition), stepped.worst_of(group, condition), strict=True
            )
            found += [
                Disagreement(
                    abs(ours.value - theirs.value) / scale, measure.name, condition, ours.value, theirs.value
                )
                for measure, ours, theirs in values
            ]
    return max(found, key=lambda each: each.share)


def simulation_check(cycle: Cycle) -> Check | str:
    """Return the check of a cam whose figures are linear, or else a warning that says why there is none."""
    if (worst := disagreement(cycle)) is None:
        return (
            "The train has so little damping that the vibration from its start does not die away, so no simulation "
            "confirms its steady state. Give the real dynamics.damping, or count it with dynamics.simulate."
        )
    unit, passed = MEASURES[worst.name].unit_in(cycle.spec.travel), worst.share <= _AGREEMENT
    message = Message(
        f"the linear solution does not hold at {worst.condition}: its {worst.name.replace('_', ' ')} is ",
        quantity(worst.linear, unit, ".4g"),
        ", and the simulation finds ",
        quantity(worst.simulated, unit, ".4g"),
        ". Stiffen the train, or set dynamics.simulate to judge the design by the simulation.",
    )
    return Check.of(
        "simulation",
        worst.share,
        _AGREEMENT,
        passed,
        message=message,
        condition=worst.condition.reported,
    )
