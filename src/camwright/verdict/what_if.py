"""For a spec without a duty: what becomes of its design where a real machine differs most often."""

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import Requirement
from camwright.kinetostatics.condition import LoadCase
from camwright.measures import MEASURES
from camwright.messages import Message, joined, quantity
from camwright.results import WhatIf
from camwright.results.base import finite

__all__ = ["what_if"]

_SHOWN = ("contact_stress", "min_normal_force", "torque")


def what_if(cycle: Cycle) -> list[tuple[WhatIf, str]]:
    """Each case comes with a warning, which is empty if no check fails in it."""
    cases = {
        "at rest": LoadCase(0.0),
        "empty": LoadCase(cycle.speed, load=0.0),
        "at 110% speed": LoadCase(1.1 * cycle.speed),
    }
    wanted = [each for each in cycle.requirements if not each.measure.geometric]
    wanted = [each for each in wanted if not each.measure.spendable]
    wanted = [each for each in wanted if each.is_met_by(cycle.worst_over([each.measure])[0].value)]
    forces, grid, values = cycle.forces_at(None, LoadCase.batch(cases.values())), cycle.grid, {}
    for measure in {*(MEASURES[name] for name in _SHOWN), *(each.measure for each in wanted)}:
        worst = np.broadcast_to(
            measure.badness(measure.read(forces), grid.points, grid.weights).max(axis=-1), len(cases)
        )
        values[measure.name] = [measure.show(measure.sign * value) + 0.0 for value in worst.tolist()]
    found: list[tuple[WhatIf, str]] = []
    for index, (case, condition) in enumerate(cases.items()):
        failed = [each for each in wanted if not each.is_met_by(values[each.measure.name][index])]
        misses = joined(", and ", (_miss(each, values[each.measure.name][index], cycle) for each in failed))
        warning = Message(f"{case.capitalize()}, ", misses, ". Give the spec a duty to design for that.")
        stress, force, torque = (finite(values[name][index]) for name in _SHOWN)
        row = WhatIf(case, condition.reported, stress, force, torque, [each.name for each in failed])
        found.append((row, warning * bool(failed)))
    return found


def _miss(requirement: Requirement, value: float, cycle: Cycle) -> Message:
    unit = requirement.measure.unit_in(cycle.spec.travel)
    reached, limit = (
        quantity(value, unit, ".0f" if abs(value) >= 100 else ".4g"),
        quantity(requirement.limit, unit),
    )
    if failure := requirement.measure.failure:
        return Message(f"{failure} (", reached, ", limit ", limit, ")")
    return Message(f"{requirement.name.replace('_', ' ')} reaches ", reached, " (limit ", limit, ")")
