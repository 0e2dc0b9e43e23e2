"""The figures of a drawn linkage, under the user's names."""

import cmath
import math

from camwright.analysis.cycle import Cycle
from camwright.measures import Measure
from camwright.measures.linkage import rod_force, transmission_angle
from camwright.mechanism.linkage import point_of
from camwright.results.figures import Arm, LinkageFigures, RodForces
from camwright.spec import Spec
from camwright.spec.linkage import FRAME

__all__ = ["arms_of", "linkage_figures", "rod_forces", "rod_measures"]

# No point can have this name.
_AXIS = "(axis)"


def arms_of(spec: Spec) -> list[Arm]:
    """List the lengths that the drawn pose gives. The frame's run from the camshaft's axis and between its pivots."""
    if (layout := spec.linkage) is None:
        return []
    places = {_AXIS: 0j} | {name: point_of(point) for name, point in layout.points.items()}
    pivots = list(dict.fromkeys(filter(None, map(layout.pivot, spec.drawn_links))))
    ends = [
        *((FRAME, _AXIS, pivot) for pivot in pivots),
        *((FRAME, pivots[0], pivot) for pivot in pivots[1:]),
    ]
    for name, link in spec.drawn_links.items():
        # A point in a slot has its distance as it is drawn.
        slots = [(layout.pivot(name) or link.points[0], point) for point in link.slots if link.points]
        ends += [(name, start, end) for start, end in (*layout.arms(name), *slots)]
    spans = (cmath.polar(places[end] - places[start]) for _, start, end in ends)
    return [
        Arm(*names, length, math.degrees(angle) % 360)
        for names, (length, angle) in zip(ends, spans, strict=True)
    ]


def _rods(cycle: Cycle) -> list[str]:
    """A rod is a link of two points that are both pins."""
    links = cycle.spec.drawn_links
    return [
        name
        for name in cycle.mechanism.linkage.rods
        if name in links
        and len(links[name].points) == 2
        and name not in {each.follower.carrier for each in cycle.mechanism.partners}
    ]


def rod_measures(cycle: Cycle) -> list[Measure]:
    return [rod_force(rod, sign) for rod in _rods(cycle) for sign in (1, -1)]


def rod_forces(cycle: Cycle, over_duty: bool = False) -> dict[str, RodForces]:
    worst = iter((cycle.worst_over if over_duty else cycle.worst_of)(rod_measures(cycle)))
    return {rod: RodForces(next(worst).value, next(worst).value) for rod in _rods(cycle)}


def linkage_figures(cycle: Cycle) -> LinkageFigures:
    joints = list(cycle.efforts.kinematics.transmission_sines)
    angles = cycle.worst_of(map(transmission_angle, joints))
    return LinkageFigures(
        arms=arms_of(cycle.spec),
        rods=rod_forces(cycle),
        min_transmission_angle_deg={joint: worst.value for joint, worst in zip(joints, angles, strict=True)},
    )
