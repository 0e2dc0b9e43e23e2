"""The rules that join the sections of one cam's spec."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from camwright.errors import Problem
from camwright.messages import message_of
from camwright.spec.follower import ROLLER_KEYS, FollowerBase
from camwright.spec.goals import OBJECTIVE_NEEDS
from camwright.spec.kinds import CAMS, kinds
from camwright.spec.limits import LIMIT_NEEDS
from camwright.spec.linkage_rules import linkage_mistakes
from camwright.spec.paths import stated_at, unit_at
from camwright.spec.relations import parse_relation

if TYPE_CHECKING:
    from camwright.spec.model import Spec


def is_rounded(spec: Spec, path: str) -> bool:
    """Whether `optimize.round_to` applies to a varied path."""
    variable, unit = spec.optimize.vary[path] if spec.optimize else None, unit_at(spec, path)
    turns = unit.turning and spec.travel.turns
    return bool(variable and variable.bounds and not variable.step and unit.sliding == "mm" and not turns)


def mistakes_between_sections(spec: Spec) -> Iterator[Problem]:
    yield from _cam_mistakes(spec)
    if problems := list(linkage_mistakes(spec)):  # the other rules look up its names
        yield from problems
        return
    yield from _mechanism_mistakes(spec)
    yield from _part_mistakes(spec)
    yield from _limit_mistakes(spec)
    yield from _goal_mistakes(spec)


def _cam_mistakes(spec: Spec) -> Iterator[Problem]:
    cam, follower, sizes = spec.cam, spec.follower, " or ".join(spec.cam.kind.sizes)
    parts = {
        "follower.type": follower.type,
        "follower.contact": follower.contact,
        "closure.type": spec.closure.type,
    }
    if refused := {key: name for key, name in parts.items() if name in cam.kind.refused}:
        for key, name in refused.items():
            yield Problem(
                f"a {cam.type} cam with a {name} {key.removesuffix('.type').split('.')[-1]} is not supported",
                key,
            )
        return
    for name, kind in CAMS.items():
        for key in (*kind.sizes, *["length"] * kind.axial) if name != cam.type else ():
            if getattr(cam, key) is not None:
                yield Problem(
                    f"this is for a {name} cam. A {cam.type} cam's size is its {sizes}", f"cam.{key}"
                )
    sized = any(getattr(cam, key) is not None for key in cam.kind.sizes)
    if follower.sized_by and sized:
        yield Problem(f"{follower.sized_by} fixes a {follower.type} cam's size. Remove {sizes}", "cam")
    if not follower.sized_by and not sized:
        yield Problem(f"give the cam's size: {sizes}", "cam")
    if cam.kind.axial and getattr(follower, "direction", 90) != 90:
        yield Problem("a barrel cam's slide runs along the shaft. Remove this", "follower.direction")
    pivot = getattr(follower, "pivot", None)
    rises = getattr(follower, "rises", "") if "rises" in follower.model_fields_set else ""
    if cam.kind.axial and pivot and rises and (rises == "cw") != (pivot[0] > 0):
        yield Problem(
            "a rise goes towards +Z, which turns an arm on this pivot the other way", "follower.rises"
        )


def _mechanism_mistakes(spec: Spec) -> Iterator[Problem]:
    follower, closure = spec.follower, spec.closure
    if closure.kind.enclosed and not follower.touch.rolls:
        yield Problem("only a roller can run in a groove. Use a spring or a conjugate pair", "closure.type")
    followers = kinds(FollowerBase)
    for key in dict.fromkeys(key for kind in followers.values() for key in kind.conjugate_keys):
        if getattr(closure, key) is not None and key not in follower.conjugate_keys:
            names = " or ".join(name for name, kind in followers.items() if key in kind.conjugate_keys)
            yield Problem(f"this is only for {names} followers. Remove it", f"closure.{key}")
    if follower.lash and not closure.kind.by_force:
        yield Problem(
            f"a {closure.type} closure cannot have lash. For its play, give closure.clearance",
            "follower.lash",
        )
    if closure.roller_radius is not None and not follower.touch.rolls:
        yield Problem(f"a {follower.contact} contact has no roller. Remove it", "closure.roller_radius")


def _part_mistakes(spec: Spec) -> Iterator[Problem]:
    follower, closure, vary = spec.follower, spec.closure, spec.optimize.vary if spec.optimize else {}
    if (closure.coil or closure.kind.pneumatic) and spec.spring_travel.turns:
        yield Problem(
            f"a {'coil' if closure.coil else 'cylinder'} gives a force, not a torque. Say where it acts on the lever: "
            + (
                "between: [..., ...]" if spec.linkage else "anchors: {fixed: [x, y], moving: [along, across]}"
            ),
            "closure",
        )
    if closure.mass and spec.spring_travel.turns:
        yield Problem(
            "a torsion spring cannot have a mass. Add its inertia to the arm's, or make it a linear spring with "
            f"{'between' if spec.linkage else 'anchors'}",
            "closure.mass",
        )
    if follower.roller and closure.roller_radius not in (None, follower.roller_radius):
        yield Problem("both rollers of the pair are follower.roller. Remove this", "closure.roller_radius")
    if spec.optimize and spec.optimize.rollers and not follower.roller:
        first = spec.optimize.rollers[0].name
        yield Problem(f"give one to start from, such as follower.roller: {first}", "optimize.rollers")
    for roller in spec.optimize.rollers if spec.optimize and spec.limits.bearing_life else ():
        if roller.dynamic_rating is None:
            yield Problem(f"{roller.name} has no dynamic_rating for limits.bearing_life", "optimize.rollers")
    for path in vary:
        if follower.roller and (path.removeprefix("follower.") in ROLLER_KEYS or ".roller." in path):
            yield Problem(
                "follower.roller sets this. Choose with optimize.rollers: KR", f"optimize.vary.{path}"
            )
        of_coil = path.startswith(("closure.coil.", "closure.mass")) and closure.coil
        if of_coil and (closure.to_wind or not path.endswith("installed_length")):
            yield Problem(
                "this cannot vary. Leave the coil's sizes out, and it is designed", f"optimize.vary.{path}"
            )
    if spec.lubricant and not follower.touch.has_area:
        yield Problem("a knife edge has no oil film. Remove this", "lubricant")


def _limit_mistakes(spec: Spec) -> Iterator[Problem]:
    for key, need in LIMIT_NEEDS.items():
        if getattr(spec.limits, key) is not None and not need.holds(spec):
            yield Problem(f"this limit cannot be checked: {need.reason}", f"limits.{key}")
    goal = spec.optimize.goal if spec.optimize else ""
    if goal in OBJECTIVE_NEEDS and not (need := OBJECTIVE_NEEDS[goal]).holds(spec):
        sought = "maxim" if spec.optimize and spec.optimize.maximize else "minim"
        yield Problem(f"{goal} cannot be {sought}ised: {need.reason}", f"optimize.{sought}ize")
    for number, text in enumerate(spec.limits.relations, 1):
        try:
            parse_relation(text).sides(lambda path: stated_at(spec, path))
        except ValueError as error:
            yield Problem(message_of(error), f"limits.relations.{number}")


def _goal_mistakes(spec: Spec) -> Iterator[Problem]:
    laws = spec.optimize.laws if spec.optimize else None
    if spec.optimize and not (
        spec.optimize.vary or laws or spec.optimize.rollers or any(segment.range for segment in spec.motion)
    ):
        yield Problem(
            "nothing can change. Add vary, or laws: {family: polynomial, degree: 9}, or give a segment a range",
            "optimize",
        )
    for key, goal in (("optimize.laws", laws), ("minimize_phase", spec.minimize_phase)):
        for number in (goal.segments if goal else None) or ():
            if number > len(spec.motion) or spec.motion[number - 1].kind == "dwell":
                yield Problem(
                    f"segment {number} is not a move. Segments are numbered from 1", f"{key}.segments"
                )
    if spec.optimize and (step := spec.optimize.round_to):
        lengths = {path: each for path, each in spec.optimize.vary.items() if is_rounded(spec, path)}
        if not lengths:
            yield Problem("vary has no length with plain bounds to round. Remove this", "optimize.round_to")
        for path, (low, high) in ((path, each.extent) for path, each in lengths.items()):
            if math.floor(high / step + 1e-9) < low / step - 1e-9:
                yield Problem(f"the bounds of {path} hold no multiple of it", "optimize.round_to")
    for index in sorted(spec.varied_spans):
        if index < len(spec.motion) and spec.motion[index].through:
            yield Problem(
                "the angle of a segment with points to pass cannot be varied", f"motion.{index + 1}.through"
            )
    if spec.minimize_phase and not any(segment.dwell == "rest" for segment in spec.motion):
        yield Problem("a dwell must take the freed angle. Write one as {dwell: rest}", "minimize_phase")
