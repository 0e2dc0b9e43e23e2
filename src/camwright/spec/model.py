"""The whole spec."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import (
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from camwright.errors import Problem, SpecError
from camwright.spec.balancer import Balancer
from camwright.spec.cam import Cam
from camwright.spec.drawing import Demands, Drawing
from camwright.spec.duty import USUAL_OVERSPEED, Duty
from camwright.spec.export import Export
from camwright.spec.fields import (
    CONTEXT,
    SpecModel,
    Speed,
    Unit,
    as_text,
    files,
    is_inch,
    keyword,
    lookup,
    reading,
)
from camwright.spec.follower import FollowerBase, turning
from camwright.spec.forces import Closure, Dynamics, Load
from camwright.spec.goals import MinimizePhase, Optimize, Variable, keeps_velocity
from camwright.spec.gravity import GravityKey
from camwright.spec.kinds import one_of
from camwright.spec.limits import Limits
from camwright.spec.lubricant import Lubricant
from camwright.spec.motion import Segment, cycle_mistakes
from camwright.spec.paths import checked_at, number_at, replace_values, unit_at
from camwright.spec.rules import mistakes_between_sections
from camwright.spec.shaft import Phase, ShaftSettings
from camwright.units import ANGULAR, LINEAR, Travel

FORMAT = 1

if TYPE_CHECKING:
    Follower = FollowerBase
else:
    Follower = one_of(FollowerBase)


class ShaftCam(Phase):
    spec: "Spec" = Field(description="Another cam's spec: the name of its file, or the spec itself")

    @field_validator("spec", mode="before")
    @classmethod
    def _from_file(cls, value: Any) -> Any:
        """A file has its own units. A spec that stands inline has those around it, unless it states others."""
        if isinstance(value, Mapping) and CONTEXT.get().inch and lookup(value, "units") is None:
            return {"units": "inch", **value}
        return files().read_spec(value) if isinstance(value, str) else value

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.spec.shaft is not None:
            raise ValueError("a cam on a shaft cannot have a shaft section of its own")
        return self


class Shaft(ShaftSettings):
    """What else turns with the spec's own cam, whose phase is 0."""

    cams: tuple[ShaftCam, ...] = Field((), max_length=24, description="The other cams")


class Spec(SpecModel):
    """One cam, its follower and its task, in the user's units."""

    format: Literal[1] = Field(1, description="Version of the spec format")
    units: Literal["mm", "inch"] = Field(
        "mm", description="inch: bare numbers are inch, lbf, lbf·in, lb, lb·in² and psi"
    )
    name: str = Field(min_length=1, max_length=100, description="The record's name")
    description: str = Field("", max_length=5000, description="Shown in the report")
    speed: Speed = Field(description="Of the cam")
    lobes: int = Field(1, ge=1, le=24, description="The motion covers 360°/lobes, and repeats")
    gravity: GravityKey = Field(
        False, description="Whether weight acts: true along −Y, axial, or {direction: ...}"
    )
    cam: Cam
    follower: Follower
    closure: Closure
    load: Load = Field(default_factory=Load, description="A constant, or tables")
    motion: tuple[Segment, ...] = Field(min_length=1, max_length=200, description="Segments from cam angle 0")
    dynamics: Dynamics | None = None
    duty: Duty | None = None
    lubricant: Lubricant | None = None
    limits: Limits = Field(default_factory=Limits)
    optimize: Optimize | None = None
    minimize_phase: MinimizePhase | None = None
    shaft: Shaft | None = None
    balancer: Balancer | None = None
    drawing: Drawing = Field(default_factory=Drawing)
    export: Export = Field(default_factory=Export)

    @property
    def travel(self) -> Travel:
        """The units of the working member, in which the motion and the load are given."""
        chain = self.follower.chain
        return ANGULAR if (chain[-1].turns if chain else self.follower.turns) else LINEAR

    @property
    def spring_travel(self) -> Travel:
        if self.closure.anchors:
            return LINEAR
        if self.closure.at == "member":
            return self.travel
        return ANGULAR if self.follower.turns else LINEAR

    @property
    def period(self) -> float:
        """The cam angle of one lobe."""
        return 360 / self.lobes

    @property
    def spans(self) -> list[float]:
        """The cam angle of each segment in degrees, with the `rest` dwell worked out."""
        rest = self.period - sum(segment.fixed_span for segment in self.motion)
        return [max(rest, 0.0) if segment.dwell == "rest" else segment.fixed_span for segment in self.motion]

    @property
    def is_loaded(self) -> bool:
        return bool(
            self.load.constant
            or self.load.table
            or self.load.rise
            or self.load.return_
            or self.follower.has_linkage
        )

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        cam, grooved = self.cam, self.closure.kind.enclosed
        yield from self.drawing.idle_beside(cam)
        idle = dict.fromkeys(() if grooved else ("rim", "floor"), "only a groove cam has one")
        if cam.kind.axial:
            idle = {
                "floor": "a drum is solid under its groove",
                **({"rim": "length sets the walls"} if cam.length else {}),
            }
        for key, why in idle.items():
            if getattr(cam, key) != type(cam).model_fields[key].default:
                yield f"cam.{key}", why
        if (
            (grooved or cam.kind.axial)
            and self.export.machining.overcut
            and not (self.balancer or self.shaft)
        ):
            yield "export.machining.overcut", "a groove or a drum is not cut through"
        if self.export.machining.rotary_clamp and not any(c.cam.kind.axial for c in (self, *self.shaft_cams)):
            yield "export.machining.rotary_clamp", "only a barrel cam is milled on a rotary axis"

    def under(self, duty: Duty | None) -> "Spec":
        """As it runs on a shaft with this duty: at all its speeds, and with its factors where this has no duty."""
        if duty is None:
            return self
        lacking = {"spring": not self.closure.kind.sprung, "stiffness": not self.dynamics}
        own = self.duty or duty.model_copy(update={key: None for key in lacking if lacking[key]})
        speeds = [*(duty.speeds or ()), *(own.speeds or (self.dynamics and self.dynamics.speeds) or ())]
        speeds += [0.0, USUAL_OVERSPEED * self.speed] if duty.usual and not duty.speeds else []
        own = own.model_copy(update={"speeds": (min(speeds), max(speeds))} if speeds else {})
        dynamics = self.dynamics and self.dynamics.model_copy(update={"speeds": None})
        return (
            self.model_copy(update={"duty": own, "dynamics": dynamics}) if any(dict(own).values()) else self
        )

    @property
    def lone_cams(self) -> list["Spec"]:
        """Its own cam without the shaft, and then the others on that."""
        return [replace_values(self, {"shaft": None}), *self.shaft_cams]

    def with_cams(self, cams: Sequence["Spec"]) -> "Spec":
        """The same shaft, with these in place of its `lone_cams`."""
        others = {f"shaft.cams.{number}.spec": cam for number, cam in enumerate(cams[1:], 1)}
        return replace_values(cams[0], {"shaft": self.shaft, **others})

    @property
    def demands(self) -> Demands:
        """Those of its drawing, with every default filled in."""
        return self.demands_if(ground=self.export.grinding is not None)

    def demands_if(self, ground: bool) -> Demands:
        """`ground` is whether the cam gets a grinder's table."""
        return self.drawing.demands(ground, self.lubricant.cam_roughness if self.lubricant else None)

    @property
    def shaft_cams(self) -> list["Spec"]:
        """The other cams on its shaft, under its duty."""
        return [cam.spec.under(self.duty) for cam in (self.shaft.cams if self.shaft else ())]

    @property
    def free_segments(self) -> list[int]:
        """The indices of the moves whose laws the optimiser may reshape. A constant velocity is kept."""
        if self.optimize is None or (laws := self.optimize.laws) is None:
            return []
        able = [index for index, segment in enumerate(self.motion) if segment.lift or segment.through]
        named = sorted({number - 1 for number in laws.segments}) if laws.segments else able
        return [index for index in named if not keeps_velocity(self.motion[index])]

    @property
    def varied_spans(self) -> set[int]:
        """The indices of the moves whose angle a later stage may change."""
        paths = [path.split(".") for path in (self.optimize.vary if self.optimize else ())]
        numbers = [int(path[1]) for path in paths if path[0] == "motion" and path[-1] == "over"]
        return {
            number - 1
            for number in (*numbers, *(self.minimize_phase.segments if self.minimize_phase else ()))
        }

    @field_validator("format", mode="before")
    @classmethod
    def _known_format(cls, value: Any) -> int:
        if Unit("").convert(value) != FORMAT:
            raise ValueError(
                f"this Camwright reads format {FORMAT}, not {value}. Upgrade it, or write format: 1"
            )
        return FORMAT

    @field_validator("units", mode="before")
    @classmethod
    def _units(cls, value: Any) -> Any:
        return "inch" if is_inch({"units": value}) else keyword(value)

    @field_validator("name", "description", mode="before")
    @classmethod
    def _text(cls, value: Any) -> Any:
        return as_text(value)

    @field_validator("motion")
    @classmethod
    def _closed(cls, segments: tuple[Segment, ...], info: ValidationInfo) -> tuple[Segment, ...]:
        if mistakes := cycle_mistakes(segments, info.data.get("lobes", 1)):
            raise SpecError(map(Problem, mistakes))
        return segments

    @model_validator(mode="wrap")
    @classmethod
    def _in_context(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        data = _with_export_units(data)
        with reading(**_context(data)):
            optimize = lookup(data, "optimize")
            if isinstance(data, Mapping) and isinstance(vary := lookup(optimize, "vary"), Mapping):
                # A variable's unit is that of its path, which only the validated rest can tell.
                rest = {key: value for key, value in data.items() if keyword(key) != "optimize"}
                base = None
                with suppress(ValidationError):
                    base = handler(rest)
                variables = {
                    str(path).strip().lower(): _variable(base, str(path), vary[path]) for path in vary
                }
                optimize = {keyword(key): value for key, value in dict(optimize).items()}
                data = {**rest, "optimize": {**optimize, "vary": variables}}
            spec = handler(data)
        if problems := list(mistakes_between_sections(spec)):
            raise SpecError(problems)
        return spec


def _with_export_units(data: Any) -> Any:
    """The shop's files are in the spec's units, unless it asks for others."""
    export = lookup(data, "export") or {}
    if not (isinstance(data, Mapping) and is_inch(data) and isinstance(export, Mapping)) or lookup(
        export, "units"
    ):
        return data
    rest = {key: value for key, value in data.items() if keyword(key) != "export"}
    return {**rest, "export": {**export, "units": "inch"}}


def _context(data: Any) -> dict[str, Any]:
    own, member = turning(lookup(data, "follower"))
    at_member = keyword(lookup(data, "closure", "at")) == "member"
    speed = None
    with suppress(ValueError):
        speed = Unit("rpm").convert(lookup(data, "speed"))
    return {
        "member_turns": member,
        "spring_turns": (member if at_member else own) and lookup(data, "closure", "anchors") is None,
        "speed": speed,
        "inch": is_inch(data),
    }


def _variable(spec: Spec | None, path: str, given: Any) -> Any:
    """One entry of `optimize.vary` in full form and in its path's unit, or the error to report there."""
    if path.strip().lower() == "follower.roller":  # no quantity: `Optimize` takes it as its rollers
        return given
    if isinstance(given, list | tuple):
        given = {"bounds" if len(given) == 2 else "choices": given}
    if isinstance(given, Variable):
        return given
    step = lookup(given, "step")
    given = (
        {key: each for key, each in given.items() if keyword(key) != "step"}
        if isinstance(given, Mapping)
        else given
    )
    if not isinstance(given, Mapping) or not all(isinstance(v, list | tuple) for v in given.values()):
        return ValueError("write [lowest, highest], or {choices: [...]} for catalogue sizes")
    if spec is None:
        plain = all(isinstance(value, int | float) for values in given.values() for value in values)
        return given if plain else {"bounds": [0, 0]}
    try:
        number_at(spec, path)
        listed = {name: [checked_at(spec, path, value) for value in values] for name, values in given.items()}
        return listed if step is None else {**listed, "step": unit_at(spec, path).convert(step)}
    except ValueError as error:
        return error
