"""Any linkage is placed here: by dyads where it has them, or else by Newton's method. Dead points are found either way.

Motion is prescribed at the members, but force comes from the cams, which move the `drivers`. Seen from there the
linkage falls into other groups, which must not reach a dead point either.
"""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from camwright.mechanism.dyads import Decomposition, Dyad, decompose, dyad_sine, place_dyads
from camwright.mechanism.jet import Jet, Number
from camwright.mechanism.linkage import FRAME, LEAST_MARGIN, AssemblyCondition, Coordinate, Linkage
from camwright.mechanism.newton import branch_of, place_by_newton
from camwright.mechanism.pose import Pose

__all__ = ["assembly_conditions", "branch_signs", "place", "transmission_sines"]


def place(linkage: Linkage, prescribed: Mapping[Coordinate, Jet]) -> Pose:
    """Place every link, given one coordinate for each degree of freedom as a jet of a common variable."""
    plan = decompose(linkage, prescribed)
    return place_by_newton(linkage, prescribed) if plan.unsettled else place_dyads(plan, prescribed)


def _from_cams(
    linkage: Linkage, drivers: Sequence[Coordinate]
) -> tuple[Decomposition, Sequence[Dyad], Sequence[str]]:
    """Return the dyads that the drivers move, the last first, and the links that are in none."""
    plan = decompose(linkage, drivers)
    if len(plan.joints) > len(linkage.joints):  # a contact on a floating link
        return plan, (), [link.name for link in linkage.links]
    return plan, plan.dyads[::-1], plan.unsettled


def assembly_conditions(
    linkage: Linkage, pose: Pose, drivers: Sequence[Coordinate]
) -> list[AssemblyCondition]:
    """List what must hold for the linkage to reach a pose, and for the drivers to move it there."""
    margins = list(pose.margins.items())
    if margins:
        solved, (plan, dyads, rest) = decompose(linkage, pose.prescribed).dyads, _from_cams(linkage, drivers)
        margins += [(plan.inner(each), dyad_sine(plan, each, pose)) for each in dyads if each not in solved]
        if rest:
            branch = branch_of(linkage, tuple(drivers))
            jacobians = branch.constraints.linearised(branch.constraints.unknowns_of(pose.placements))[1]
            regularity = branch.regularity(jacobians)
            failed = regularity.min() <= LEAST_MARGIN
            joint = branch.constraints.loosest_joint(jacobians[np.abs(regularity).argmin()]) if failed else 0
            margins.append((linkage.joints[joint], regularity))
    return [*linkage.assembly_conditions, *(joint.assembly_condition(margin) for joint, margin in margins)]


def transmission_sines(linkage: Linkage, pose: Pose, drivers: Sequence[Coordinate]) -> dict[str, Number]:
    """Return the sine of each transmission angle, by the name of its joint.

    A dyad has one at its inner joint. A slot is the inner joint of another dyad as seen from the member, and then has
    the worse of the two angles. In a larger group each rod has one, at its end that is farther from the frame.
    """
    (plan, dyads, rest), seen = _from_cams(linkage, drivers), decompose(linkage, pose.prescribed)
    solved, sines = {dyad.joints[1]: dyad for dyad in seen.dyads}, list[tuple[str, Number]]()
    for dyad in dyads:
        both = {dyad, solved.get(dyad.joints[1], dyad) if plan.inner(dyad).kind == "slot" else dyad}
        sines += [(plan.inner(dyad).place, abs(dyad_sine(seen, each, pose))) for each in both]
    if rest:
        branch = branch_of(linkage, tuple(drivers))
        unknowns = branch.constraints.unknowns_of(pose.placements)
        jacobians = branch.constraints.linearised(unknowns)[1]
        held = {
            j.point
            for j in linkage.joints
            if j.link not in rest or j.other not in rest or FRAME in (j.link, j.other)
        }
        rods = {
            name: ends
            for name, ends in linkage.rods.items()
            if name in rest and name not in {d.link for d in drivers}
        }
        for rod, ends in rods.items():
            sine = branch.constraints.rod_sine(unknowns, jacobians, rod, (ends[0].point, ends[1].point))
            sines.append((min(ends[::-1], key=lambda joint: joint.point in held).place, sine))
        if not sines:  # only slots and guides, whose nearness to a dead point stands for an angle
            sines.append((linkage.joints[-1].place, np.minimum(np.abs(branch.regularity(jacobians)), 1.0)))
    return {name: reduce(np.minimum, (sine for each, sine in sines if each == name)) for name, _ in sines}


def branch_signs(linkage: Linkage, drivers: Sequence[Coordinate]) -> list[float]:
    """Return numbers that change sign only where the pose at rest is redrawn through a dead point."""
    found = []
    for coordinates in (linkage.members, tuple(drivers)):
        plan = decompose(linkage, coordinates)
        found += [float(dyad_sine(plan, dyad)) for dyad in plan.dyads]
        if plan.unsettled:
            found.append(branch_of(linkage, coordinates).at_rest)
    return found
