"""The whole spec, and the rules that join its sections."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from camwright.errors import Problem, SpecError
from camwright.spec.balancer import Balancer
from camwright.spec.cam import Cam
from camwright.spec.export import Export
from camwright.spec.fields import Angle, Part, Rows, Speed, Unit, keyword, lookup, reading
from camwright.spec.follower import Follower, follower_turns, member_turns
from camwright.spec.forces import Closure, Dynamics, Load
from camwright.spec.goals import Limits, MinimizePhase, Optimize
from camwright.spec.motion import Segment, cycle_mistakes
from camwright.spec.paths import number_at, unit_at
from camwright.spec.relations import parse_relation
from camwright.units import ANGULAR, LINEAR, Travel

FORMAT = 1


class ShaftCam(Part):
    spec: "Spec" = Field(description="Another cam's spec: the name of its file, or the spec itself")
    phase: Angle = Field(0.0, description="The shaft's angle when this cam is at its own angle 0")


class Shaft(Part):
    """What else turns with the spec's own cam, whose phase is 0."""

    cams: tuple[ShaftCam, ...] = Field((), max_length=24, description="The other cams")
    torque: Rows | None = Field(None, description="Measured drive torque over the shaft's angle")


class Spec(Part):
    """One cam, its follower and its task, in the user's units."""

    format: Literal[1] = Field(1, description="Version of the spec format")
    name: str = Field(min_length=1, max_length=100, description="The record's name")
    description: str = Field("", max_length=5000, description="Shown in the report")
    speed: Speed = Field(description="Of the cam")
    gravity: bool = Field(False, description="Whether weight acts, along −Y")
    cam: Cam
    follower: Follower
    closure: Closure
    load: Load = Field(default_factory=Load, description="A constant, or tables")
    motion: tuple[Segment, ...] = Field(min_length=1, max_length=200, description="Segments from cam angle 0")
    dynamics: Dynamics | None = None
    limits: Limits = Field(default_factory=Limits)
    optimize: Optimize | None = None
    minimize_phase: MinimizePhase | None = None
    shaft: Shaft | None = None
    balancer: Balancer | None = None
    export: Export = Field(default_factory=Export)

    @property
    def travel(self) -> Travel:
        """The units of the working member, in which the motion and the load are given."""
        return ANGULAR if member_turns(self.follower) else LINEAR

    @property
    def spring_travel(self) -> Travel:
        return ANGULAR if _context(self)["spring_turns"] else LINEAR

    @model_validator(mode="wrap")
    @classmethod
    def _in_context(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        with reading(**_context(data)):
            optimize = lookup(data, "optimize")
            if isinstance(data, Mapping) and isinstance(lookup(optimize, "vary"), Mapping):
                # A variable's unit is that of its path, which only the validated rest can tell.
                rest = {key: value for key, value in data.items() if keyword(key) != "optimize"}
                optimize = {keyword(key): value for key, value in optimize.items()}
                data = {**rest, "optimize": {**optimize, "vary": _variables(handler(rest), optimize["vary"])}}
            spec = handler(data)
        if problems := list(_mistakes(spec)):
            raise SpecError(problems)
        return spec


def _context(data: Any) -> dict[str, Any]:
    follower = lookup(data, "follower")
    at_member = keyword(lookup(data, "closure", "at")) == "member"
    speed = None
    with suppress(ValueError):
        speed = Unit("rpm").convert(lookup(data, "speed"))
    spring_turns = member_turns(follower) if at_member else follower_turns(follower)
    return {"member_turns": member_turns(follower), "spring_turns": spring_turns, "speed": speed}


def _variables(spec: Spec, vary: Mapping[Any, Any]) -> dict[str, Any]:
    """`optimize.vary` in full form and in each path's own unit. Two values are bounds; more are sizes."""
    variables, problems = {}, []
    for key, given in vary.items():
        path = str(key).strip().lower()
        try:
            number_at(spec, path)
            if isinstance(given, list | tuple):
                given = {"bounds" if len(given) == 2 else "choices": given}
            if not isinstance(given, Mapping) or not all(isinstance(v, list | tuple) for v in given.values()):
                raise ValueError("write [lowest, highest], or {choices: [...]} for catalogue sizes")
            convert = unit_at(spec, path).convert
            variables[path] = {name: [convert(value) for value in values] for name, values in given.items()}
        except ValueError as error:
            problems.append(Problem(str(error), f"optimize.vary.{path}"))
    if problems:
        raise SpecError(problems)
    return variables


def _mistakes(spec: Spec) -> Iterator[Problem]:
    yield from (Problem(message, "motion") for message in cycle_mistakes(spec.motion))
    yield from _mechanism_mistakes(spec)
    yield from _limit_mistakes(spec)
    yield from _goal_mistakes(spec)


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
        **dict.fromkeys(("residual_vibration", "position_error"), elastic),
        **dict.fromkeys(("min_normal_force", "inertia_share"), force_closed),
        "face_length": (follower.contact == "flat", "it needs a flat contact"),
        "roller_speed": (follower.contact == "roller", "it needs a roller"),
        "bearing_life": (follower.roller_rating is not None, "it needs follower.roller_rating"),
        "transmission_angle": (
            follower.type == "coupler" or bool(getattr(follower, "chain", ())),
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
    if spec.minimize_phase and not any(segment.dwell == "rest" for segment in spec.motion):
        yield Problem("a dwell must take the freed angle. Write one as {dwell: rest}", "minimize_phase")
