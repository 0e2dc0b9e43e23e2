"""The least and the greatest that a column is at each cam angle, over a duty."""

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.kinetostatics.condition import LoadCase
from camwright.measures import MEASURES
from camwright.units import DEGREE, NEWTON_METRE, Floats

__all__ = ["duty_bands"]

_PLOTTED = ("contact_stress", "normal_force", "min_normal_force", "torque", "position_error")
_BETWEEN = 9


def _conditions(cycle: Cycle) -> LoadCase:
    """Returns the duty's corners, the checks' critical load cases, and for an elastic train some speeds between."""
    duty = cycle.duty
    measures = [MEASURES[name] for name in _PLOTTED if MEASURES[name].applies(cycle.spec)]
    rows = list(map(tuple, duty.corner_cases))
    rows += [
        tuple(each) for cases in cycle.critical_cases(measures) for each in (*cases.highest, *cases.lower)
    ]
    if cycle.train:
        speeds = np.linspace(0.7 * duty.high.speed, duty.high.speed, _BETWEEN).clip(duty.low.speed).tolist()
        rows += [(speed, *tuple(end)[1:]) for speed in speeds for end in (duty.hardest, duty.high)]
    return LoadCase.batch(dict.fromkeys((tuple(cycle.nominal), *rows)))


def duty_bands(cycle: Cycle, degrees: Floats, nominal: dict[str, Floats]) -> dict[str, tuple[Floats, Floats]]:
    """The least and greatest values over the duty, by the names of the `nominal` columns. One load case gives none."""
    if cycle.duty.low == cycle.duty.high:
        return {}
    conditions = _conditions(cycle)
    forces = cycle.forces_at(degrees * DEGREE, conditions)
    rows = {
        name: forces.derivative(order) / cycle.spec.travel.position
        for order, name in enumerate(("velocity", "acceleration", "jerk"), 1)
    }
    rows["normal_force_n"] = np.vstack([each.normal for each in forces.extremes])
    rows["torque_nm"] = np.vstack([each.torque for each in forces.extremes]) / NEWTON_METRE
    if "contact_stress_mpa" in nominal:
        stress = MEASURES["contact_stress"]
        rows["contact_stress_mpa"] = stress.over(forces, forces.sample.angle, np.ones(len(degrees)))
    if "position_error" in nominal:
        errors = np.vstack([each.error for each in forces.extremes])
        rows["position_error"] = errors * cycle.mechanism.follower.orientation / cycle.spec.travel.position
    return {name: (each.min(axis=0), each.max(axis=0)) for name, each in rows.items() if each.ndim == 2}
