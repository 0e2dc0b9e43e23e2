"""The figures of a drawn linkage, under the user's names."""

import math

from camwright.analysis.cycle import Cycle
from camwright.measures import Measure
from camwright.measures.linkage import rod_force, transmission_angle
from camwright.results.figures import Arm, LinkageFigures, RodForces
from camwright.spec import Spec
from camwright.spec.linkage import FRAME

__all__ = ["arms_of", "linkage_figures", "rod_forces", "rod_measures"]


def arms_of(spec: Spec) -> list[Arm]:
    """List the lengths that the drawn pose gives. The frame's run from the camshaft's axis and between its pivots."""
    if (layout := spec.linkage) is None:
        return []
    places = {"axis": (0.0, 0.0), **layout.points}
    pivots = list(dict.fromkeys(filter(None, map(layout.pivot, spec.drawn_links))))
    ends = [(FRAME, "axis", pivot, (0.0, 0.0)) for pivot in pivots]
    ends += [(FRAME, pivots[0], pivot, places[pivots[0]]) for pivot in pivots[1:]]
    ends += [
        (link, start, end, places[start]) for link in spec.drawn_links for start, end in layout.arms(link)
    ]
    return [
        Arm(
            link,
            start,
            end,
            math.dist(origin, (x, y)),
            math.degrees(math.atan2(y - origin[1], x - origin[0])) % 360,
        )
        for link, start, end, origin in ends
        for x, y in (places[end],)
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
