"""The starts of a timing: each cam's quickest design alone, placed in an order of events that keeps the rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from camwright.errors import InfeasibleError
from camwright.kinetostatics.elastic import EXCITED_PERIODS
from camwright.optimize.model.goal import FASTEST
from camwright.optimize.model.group import Group
from camwright.optimize.model.variables import Variables
from camwright.optimize.search.descent import Descent
from camwright.optimize.search.relaxation import CamRelaxation
from camwright.optimize.search.schedule import Schedule, Timetable
from camwright.optimize.solver import sqp
from camwright.progress import report
from camwright.timing.order import Order
from camwright.timing.rules import Rule
from camwright.units import Floats

__all__ = ["FirstTiming", "first_timing"]


@dataclass(frozen=True)
class FirstTiming:
    """`descent` is at the speed to start from. `conflict` has rules that no timing of the written laws meets together.

    It is None if there is no conflict, and empty if the ranges do not even make up a turn.
    """

    descent: Descent
    starts: list[Floats]
    conflict: list[Rule] | None = None


def first_timing(descent: Descent) -> FirstTiming:
    """A descent keeps its order of events. So it starts in the one nearest to the written one, and in the quickest."""
    group = descent.group
    designs, paces = zip(*(_alone(group, index) for index in range(len(group.cams))), strict=True)
    report("timing: the order of events")
    demands = [
        np.array([segment.over or 0.0 for segment in own.sized(x).motion]) / pace
        for own, x, pace in zip(group.variables, designs, paces, strict=True)
    ]
    members = [
        replace(member, error=own.low[own.extra - 1] if own.errs else 0.0)
        for member, own in zip(descent.members(group.given), group.variables, strict=True)
    ]
    ranges = [_ranges(group, index) for index in range(len(members))]
    schedule = Schedule(Order(group.rules, members), members, ranges, demands)
    nearest = schedule.nearest()
    conflict = None if nearest.met else [group.rules[index] for index in schedule.conflict()]
    if conflict is not None and not any(map(_reshapes, group.variables)):
        return FirstTiming(descent, [], conflict)
    limited = min(paces) < math.inf
    quickest = schedule.quickest(min(paces) if limited else group.machine.speed)
    plans = [nearest, quickest] if quickest and quickest.turns != nearest.turns else [nearest]
    if not group.fastest:
        designs = tuple(own.given for own in group.variables)
    elif quickest:
        plans[-1] = quickest
        if limited:
            group = Group(group.machine.at_speed(min(max(quickest.speed, min(paces) / 4), 1e5)), group.scope)
            descent = Descent(group)
    return FirstTiming(descent, [_start(group, plan, designs) for plan in plans], conflict)


def _reshapes(variables: Variables) -> bool:
    """Tells whether more than the angles of a motion can change."""
    return len(variables.shaping) > variables.errs + len({dimension for _, _, dimension in variables.spans})


def _alone(group: Group, index: int) -> tuple[Floats, float]:
    """Estimates a cam's quickest design if no rule held it, and that speed, which is infinite if nothing limits it.

    A cam that fails at any speed is given as it is written.
    """
    own, name = group.variables[index], group.cams[index].spec.name
    if not (group.fastest or group.rules):
        return own.given, math.inf
    report(f"timing: {name} alone")
    variables = own if group.fastest else group.variables_of(index, fastest=True)
    # What it borrows from other cams stays as it is written.
    lent = np.arange(variables.size) >= variables.own
    low, high = (
        np.where(lent, variables.given.clip(variables.low, variables.high), end)
        for end in (variables.low, variables.high)
    )
    cam, box = CamRelaxation(variables), (low, high)
    if (x := cam.begin(np.clip(variables.given, *box), box)) is None:
        raise InfeasibleError(f"{name} cannot be assembled anywhere within optimize.vary. Widen the bounds")
    # An estimate needs no vibration that is too quick to be excited, and the speed only grows from here.
    rate, cam.periods = 0.0, min(cam.periods, EXCITED_PERIODS)
    for _ in range(4):  # scales are renewed as the speed grows
        programme = cam.programme(FASTEST, x, box, variables.scales(x), rate)
        solution = sqp.solve(programme, 1e-3, 6)
        x, rate, before = programme.x(solution.at.z), programme.rate_at(solution.at.z), x[0]
        change = max(solution.violations.max(), abs(x[0] / before - 1))
        if solution.stop is not sqp.Stop.EXHAUSTED or change < 1e-2:
            break
    if solution.violations.max() > 0.05:
        return own.given, own.spec.speed
    return (own.given, math.inf) if x[0] > 0.999 * box[1][0] else (x[len(x) - own.size :], float(x[0]))


def _ranges(group: Group, index: int) -> Floats:
    """Returns a row with the least and the most of a cam's phase, and one for each of its segments' angles."""
    variables, phase = group.variables[index], group.phases[index]
    ranges = [
        segment.range or (0, 360) if segment.dwell == "rest" else (span, span)
        for segment, span in zip(variables.spec.motion, variables.spec.spans, strict=True)
    ]
    for segment, share, dimension in variables.spans:
        ranges[segment] = share * variables.low[dimension], share * variables.high[dimension]
    return np.array([(group.low[phase], group.high[phase]), *ranges], dtype=float)


def _start(group: Group, plan: Timetable, designs: Sequence[Floats]) -> Floats:
    vectors = []
    for own, design, spans in zip(group.variables, designs, plan.spans, strict=True):
        vectors.append(x := np.append(own.given[: own.extra], design[own.extra :]))
        x[[dimension for _, _, dimension in own.spans]] = 0.0
        for segment, _, dimension in own.spans:
            x[dimension] += spans[segment]
    return group.joined(vectors, plan.phases)
