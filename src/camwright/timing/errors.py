"""What the errors of the cams do to the members, and how much of that a search leaves room for."""

from collections.abc import Callable, Sequence
from operator import attrgetter

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.mechanism.jet import dot
from camwright.motion.build import build_motion
from camwright.spec import Spec
from camwright.spec.drawing import Demands
from camwright.timing.events import stretches
from camwright.timing.member import MakingError, Member, play_of
from camwright.timing.rules import Lock, Rule
from camwright.units import DEGREE

__all__ = ["allowance_of", "making_error", "room_at_rest"]

# A search changes the leverage by which an error of the profile reaches the member.
_SPARE = 1.2


def making_error(cycle: Cycle, demands_of: Callable[[Spec], Demands]) -> MakingError:
    """The errors of all cams that drive the member's linkage add up.

    A cam that is turned against the member's own has an error of its profile too, wherever it moves its follower.
    """
    kinematics, specs = cycle.efforts.kinematics, [each.spec for each in cycle.mechanism.drives]
    demands, main = [demands_of(spec) for spec in specs], np.abs(kinematics.sensitivities(0))
    timings = [
        each.keyway_tolerance * DEGREE * spec.is_timed for spec, each in zip(specs, demands, strict=True)
    ]
    either_way = np.array([each.profile_tolerance for each in demands]) @ main
    for gain, flank, timing in zip(main[1:], kinematics.partner_flanks, timings[1:], strict=True):
        either_way = either_way + gain * np.abs(dot(flank.normal, flank.sweep)) * (timings[0] + timing)
    plays = -kinematics.sensitivities(-1) * np.array([[each.play_tolerance] for each in demands])
    down, up = (float((either_way + np.maximum(way * plays, 0.0).sum(axis=0)).max()) for way in (-1, 1))
    return MakingError(down / cycle.spec.travel.position, up / cycle.spec.travel.position, timings[0])


def room_at_rest(spec: Spec, rules: Sequence[Rule], index: int, touching: bool = False) -> float:
    """Return how far a member may err before a position of a rule reaches one at which the member rests.

    Where the two are the same already, that counts only if `touching` does, and if an error there can break the rule.
    """
    member = Member(spec, build_motion(spec), 0.0)
    rests, least = {max(part.first - member.lash, 0.0) for part in stretches(member)}, member.stroke / 4
    for rule, side in ((rule, rule.pair.index(index)) for rule in rules if index in rule.pair):
        counts = touching and not (isinstance(rule, Lock) and side)
        gaps = ((rest - position) * way for position, way in rule.edges(side) for rest in rests)
        least = min([least, *(gap for gap in gaps if gap > (-1e-6 if counts else 1e-6) * member.stroke)])
    return 0.98 * max(least, 0.0)


def allowance_of(cycle: Cycle, rules: Sequence[Rule], index: int) -> MakingError:
    """Return the errors for which a search leaves room: those of the loosest drawing.

    No timing helps where a member rests close to a rule's position. So it takes at most half of the room there.
    """
    if not any(index in rule.pair for rule in rules):
        return MakingError()
    down, up, timing = making_error(cycle, attrgetter("demands"))
    most = max(room_at_rest(cycle.spec, rules, index, touching=True) - max(play_of(cycle)), 0.0) / 2
    return MakingError(min(_SPARE * down, most), min(_SPARE * up, most), timing)
