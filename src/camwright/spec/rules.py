"""The rules that join the sections of a spec."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from camwright.errors import Problem
from camwright.spec.paths import number_at
from camwright.spec.relations import parse_relation

if TYPE_CHECKING:
    from camwright.spec.model import Spec


def mistakes_between_sections(spec: Spec) -> Iterator[Problem]:
    yield from _mechanism_mistakes(spec)
    yield from _limit_mistakes(spec)
    yield from _goal_mistakes(spec)
    yield from _shaft_mistakes(spec)


def _mechanism_mistakes(spec: Spec) -> Iterator[Problem]:
    follower, closure = spec.follower, spec.closure
    sized = spec.cam.base_radius is not None or spec.cam.max_radius is not None
    if follower.type == "coupler" and sized:
        yield Problem("follower.point fixes a coupler cam's size. Remove base_radius or max_radius", "cam")
    if follower.type != "coupler" and not sized:
        yield Problem("give the cam's size: base_radius or max_radius", "cam")
    if closure.type == "groove" and follower.contact != "roller":
        yield Problem("only a roller can run in a groove. Use a spring or a conjugate pair", "closure.type")
    owners = {
        "spacing": "translating",
        "arm_length": "oscillating",
        "arm_angle": "oscillating",
        "point": "coupler",
    }
    for key, owner in owners.items():
        if getattr(closure, key) is not None and follower.type != owner:
            yield Problem(f"this is only for {owner} followers. Remove it", f"closure.{key}")
    if closure.roller_radius is not None and follower.contact != "roller":
        yield Problem(f"a {follower.contact} contact has no roller. Remove it", "closure.roller_radius")


def _limit_mistakes(spec: Spec) -> Iterator[Problem]:
    follower = spec.follower
    hertz = follower.contact != "knife", "Hertz stress is undefined at a knife edge"
    elastic = spec.dynamics is not None, "it needs a dynamics section with the train's stiffness"
    force_closed = spec.closure.type in ("spring", "load"), "it needs a spring or load closure"
    needs = {
        **dict.fromkeys(("contact_stress", "stress_coefficient", "wear_coefficient", "wear"), hertz),
        "position_error": elastic,
        "residual_vibration": (
            elastic[0] and any(segment.kind == "dwell" for segment in spec.motion),
            "it needs a dynamics section and a dwell",
        ),
        **dict.fromkeys(("min_normal_force", "inertia_share"), force_closed),
        "face_length": (follower.contact == "flat", "it needs a flat contact"),
        "roller_speed": (follower.contact == "roller", "it needs a roller"),
        "bearing_life": (follower.roller_rating is not None, "it needs follower.roller_rating"),
        "transmission_angle": (
            follower.type == "coupler" or bool(follower.chain),
            "it needs a chain or a coupler follower",
        ),
    }
    for key, (possible, reason) in needs.items():
        if not possible and getattr(spec.limits, key, None) is not None:
            yield Problem(f"this limit cannot be checked: {reason}", f"limits.{key}")
        if not possible and spec.optimize and spec.optimize.minimize == key:
            yield Problem(f"{key} cannot be minimised: {reason}", "optimize.minimize")
    for number, text in enumerate(spec.limits.relations, 1):
        try:
            parse_relation(text).sides(lambda path: number_at(spec, path))
        except ValueError as error:
            yield Problem(str(error), f"limits.relations.{number}")


def _goal_mistakes(spec: Spec) -> Iterator[Problem]:
    laws = spec.optimize.laws if spec.optimize else None
    for key, goal in (("optimize.laws", laws), ("minimize_phase", spec.minimize_phase)):
        for number in (goal.segments if goal else None) or ():
            if number > len(spec.motion) or spec.motion[number - 1].kind == "dwell":
                yield Problem(
                    f"segment {number} is not a move. Segments are numbered from 1", f"{key}.segments"
                )
    for index in sorted(spec.varied_spans):
        if index < len(spec.motion) and spec.motion[index].through:
            yield Problem(
                "the angle of a segment with points to pass cannot be varied", f"motion.{index + 1}.through"
            )
    if spec.minimize_phase and not any(segment.dwell == "rest" for segment in spec.motion):
        yield Problem("a dwell must take the freed angle. Write one as {dwell: rest}", "minimize_phase")


def _shaft_mistakes(spec: Spec) -> Iterator[Problem]:
    own = spec.balancer.cam if spec.balancer else None
    if own and "rotation" in own.model_fields_set and own.rotation != spec.cam.rotation:
        yield Problem(
            f"it is on the same shaft, which turns {spec.cam.rotation}. Remove this", "balancer.cam.rotation"
        )
    for number, cam in enumerate(spec.shaft.cams if spec.shaft else (), 1):
        other, key = cam.spec, f"shaft.cams.{number}"
        if not math.isclose(other.speed, spec.speed, rel_tol=1e-6) or other.cam.rotation != spec.cam.rotation:
            yield Problem(
                f"{other.name} turns {other.cam.rotation} at {other.speed:g} rpm, but the shaft "
                f"{spec.cam.rotation} at {spec.speed:g} rpm. Make them the same",
                key,
            )
