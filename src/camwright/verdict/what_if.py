"""For a spec without a duty: what becomes of its design where a real machine differs most often."""

from dataclasses import dataclass

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.kinetostatics.condition import LoadCase
from camwright.measures import MEASURES
from camwright.verdict.checks import finite

__all__ = ["WhatIf", "what_if"]

_SHOWN = ("contact_stress", "min_normal_force", "torque")


@dataclass(frozen=True)
class WhatIf:
    """`values` are figures, by their keys. `failed` names the checks that pass under the nominal condition only."""

    case: str
    condition: LoadCase
    values: dict[str, float | None]
    failed: list[str]
    warning: str


def what_if(cycle: Cycle) -> list[WhatIf]:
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
    found = []
    for index, (case, condition) in enumerate(cases.items()):
        failed = [each for each in wanted if not each.is_met_by(values[each.measure.name][index])]
        misses = [
            f"{each.measure.failure or each.name.replace('_', ' ')} "
            + (
                "({0} {1}, limit {2:g} {1})" if each.measure.failure else "reaches {0} {1} (limit {2:g} {1})"
            ).format(
                np.format_float_positional(
                    value := values[each.measure.name][index], 0 if abs(value) >= 100 else 3, trim="-"
                ),
                each.measure.unit_in(cycle.mechanism.travel),
                each.limit,
            )
            for each in failed
        ]
        warning = f"{case.capitalize()}, {', and '.join(misses)}. Give the spec a duty to design for that."
        figures = {
            figure.key: finite(values[name][index]) for name in _SHOWN if (figure := MEASURES[name].figure)
        }
        found.append(
            WhatIf(case, condition, figures, [each.name for each in failed], warning if failed else "")
        )
    return found
