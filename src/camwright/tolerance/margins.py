"""The limits that a search must keep, so that its design still works with the errors that its drawing admits."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import requirements
from camwright.measures import MEASURES
from camwright.measures.terms import term_of
from camwright.messages import Aside, quantity
from camwright.spec import replace_values
from camwright.spec.limits import Limits
from camwright.tolerance.allowable import BRIDGING, WaveStudy
from camwright.tolerance.results import USUAL_EXCESS, Excess

__all__ = ["Margin", "margins_lacking"]

# The next design is not quite this one, so a margin is a little more than this one needs.
_SPARE = 1.05


class Margin(NamedTuple):
    """The search keeps `limit` under this `key` of `limits`, for the sake of the check that it `serves`.

    In a machine it belongs to a `cam`, and is the constraint named `check`.
    """

    key: str
    limit: float
    unit: str
    serves: str
    cam: str = ""
    check: str = ""

    @property
    def text(self) -> Aside:
        whose = f" of {self.cam}" * bool(self.cam)
        limit = quantity(self.limit, self.unit, ".4g")
        return Aside(
            f"To allow for the drawing's tolerances, the optimiser limited the {term_of(self.key)}{whose} to ",
            limit,
            ".",
        )


def _against_bridging(cycle: Cycle, excess: Excess) -> Margin:
    """A trough is bridged where the flank is sharpest: on a nose, or where it is nearly as hollow as the roller."""
    flanks = cycle.efforts_at(np.array([excess.wave.angle])).kinematics.flanks
    flank = next(each for each in flanks if each.name == excess.flank)
    key, least = ("convex_radius", 0.0) if flank.turning[0] > 0 else ("concave_radius", flank.contact.radius)
    limit = least + _SPARE * excess.exact * (cycle.worst(key).value - least)
    return Margin(key, limit, "mm", "undercut" if flank.turning[0] > 0 else key)


def _against_limit(excess: Excess) -> Margin | None:
    """A wave may add to a figure, or multiply it. The limit moves by the lesser of the two, and again if it must."""
    measure, exact, value = excess.requirement.measure, excess.exact, excess.value
    aim = excess.requirement.limit * (1 + measure.sign * USUAL_EXCESS / 1.25)
    moved = [
        limit for limit in (aim + exact - value, aim * exact / value if value else 0.0) if 0 < limit < np.inf
    ]
    if not moved:
        return None
    return Margin(
        measure.limit_key, max(moved) if measure.upper else min(moved), excess.unit, measure.limit_key
    )


def _lacking(cycle: Cycle, limits: Limits, finest: bool) -> Iterator[Margin | None]:
    grades = cycle.spec.grades
    ground = next((each for each in grades if each.finish == "ground"), grades[0])
    stated = ground.stated & {"profile_tolerance", "change_per_degree"}
    wanted = [
        each
        for each in requirements(replace_values(cycle.spec, {"limits": limits}), cycle.mechanism.joint_names)
        if each.name == "lost_contact"
        or (
            not (stated or each.measure.geometric)
            and isinstance(vars(limits).get(each.measure.limit_key), float)
        )
    ]
    study = WaveStudy(cycle, [each for each in wanted if each.measure is not MEASURES["jerk"]])
    faults = [
        each for each in study.exceeded(grades[-1] if finest else ground) if not each.requirement.stated
    ]
    for each in faults:
        if each.requirement is BRIDGING:
            yield _against_bridging(cycle, each)
        else:
            yield Margin("min_normal_force", _SPARE * (each.exact - each.value), "N", "lost_contact")
    # The other limits wait for those margins, which may be all that they need.
    if not faults and any(each.stated for each in wanted):
        yield from (
            _against_limit(e)
            for e in study.exceeded(grades[-1])
            if e.requirement.stated and e.share > USUAL_EXCESS
        )


def margins_lacking(cycle: Cycle, limits: Limits, finest: bool = False) -> list[Margin]:
    """List the limits to tighten in a design that meets the `limits` of its spec.

    Contact must hold, and no trough be bridged, within a stated tolerance, or else that of a ground cam, or with
    `finest` that of the finest grade. Where the grade is open, the finest must also nearly keep the other limits.
    """
    with np.errstate(all="ignore"):
        found = sorted(filter(None, _lacking(cycle, limits, finest)), key=lambda each: each.limit)
    own = vars(cycle.spec.limits)
    sign = {measure.limit_key: measure.sign for measure in MEASURES.values()}
    tighter = (
        e
        for e in found
        if np.isfinite(e.limit) and (own[e.key] is None or sign[e.key] * (own[e.key] - e.limit) > 0)
    )
    return list({each.key: each for each in tighter}.values())
