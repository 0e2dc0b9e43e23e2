"""The spec of one cam. Its `shaft` may carry other cams; spec/forms.py has the form in which all go by name."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal, Self, cast

from pydantic import (
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from camwright.errors import Problem, SpecError
from camwright.parts.keys import key_for
from camwright.spec.balancer import Balancer
from camwright.spec.cam import Cam
from camwright.spec.chain import Guide
from camwright.spec.closure import Closure
from camwright.spec.drawing import Demands, Drawing
from camwright.spec.drive import Drive
from camwright.spec.duty import Duty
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
from camwright.spec.follower import Drawn, FollowerBase, Pivoted, turning
from camwright.spec.forces import Dynamics, Load
from camwright.spec.goals import MinimizePhase, Optimize, Variable, keeps_velocity
from camwright.spec.gravity import GravityKey
from camwright.spec.interlocks import among
from camwright.spec.kinds import one_of
from camwright.spec.limits import Limits
from camwright.spec.linkage import FRAME, DrawnLink, LinkageLayout
from camwright.spec.lubricant import Lubricant
from camwright.spec.machine import Machine, MountedCam, under_duty
from camwright.spec.machine_rules import machine_mistakes
from camwright.spec.motion import Segment, cycle_mistakes
from camwright.spec.partners import Partner, Sharing
from camwright.spec.paths import checked_at, number_at, spelt, unit_at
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
        return files().read_spec(value) if isinstance(value, str) else cls.with_units(value)

    @staticmethod
    def with_units(data: Any) -> Any:
        """A file has its own units. A spec that stands inline has those around it, unless it states others."""
        inherits = isinstance(data, Mapping) and CONTEXT.get().inch and lookup(data, "units") is None
        return {"units": "inch", **data} if inherits else data

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if key := next((key for key in ("shaft", "drive") if getattr(self.spec, key) is not None), None):
            raise ValueError(f"a cam on a shaft cannot have a {key} section of its own")
        return self


class Shaft(ShaftSettings):
    """What else turns with the spec's own cam, whose phase is 0."""

    cams: tuple[ShaftCam, ...] = Field((), max_length=24, description="The other cams")

    @model_validator(mode="wrap")
    @classmethod
    def _cams_first(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        """Validate the shaft's cams first, since they tell in which unit an interlock's positions are."""
        if not (isinstance(data, Mapping) and lookup(data, "interlocks")):
            return handler(data)
        cams = getattr(handler({k: v for k, v in data.items() if keyword(k) != "interlocks"}), "cams", ())
        with among(cam.spec for cam in cams):
            return handler({k: cams if keyword(k) == "cams" else v for k, v in data.items()})


class Heading(SpecModel):
    """Both forms of spec begin with these keys."""

    format: Literal[1] = Field(1, description="Version of the spec format")
    units: Literal["mm", "inch"] = Field(
        "mm", description="inch: bare numbers are inch, lbf, lbf·in, lb, lb·in² and psi"
    )
    name: str = Field(min_length=1, max_length=100, description="The record's name")
    description: str = Field("", max_length=5000, description="Shown in the report")
    speed: Speed = Field(description="Of the shaft")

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

    @staticmethod
    def speed_in(data: Any) -> float | None:
        """Read the shaft's speed before the other keys, since it converts rates per second to rates per degree."""
        with suppress(ValueError):
            return Unit("rpm").convert(lookup(data, "speed"))
        return None


class Spec(Heading):
    """One cam, its follower and its task, in the user's units."""

    lobes: int = Field(1, ge=1, le=24, description="The motion covers 360°/lobes, and repeats")
    gravity: GravityKey = Field(
        False, description="Whether weight acts: true along −Y, axial, or {direction: ...}"
    )
    linkage: LinkageLayout | None = Field(None, description="For a follower of the type linkage")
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
    drive: Drive | None = None
    balancer: Balancer | None = None
    drawing: Drawing = Field(default_factory=Drawing)
    export: Export = Field(default_factory=Export)
    # No spec states this. `Machine.of` sets it for the cams that take their machine's linkage.
    _sharing: Sharing = PrivateAttr(Sharing())

    @property
    def sharing(self) -> Sharing:
        return cast(Sharing, (self.__pydantic_private__ or {})["_sharing"])  # far quicker than the attribute

    @property
    def partners(self) -> tuple[Partner, ...]:
        """These other cams drive the same linkage."""
        return self.sharing.partners

    def with_sharing(self, sharing: Sharing) -> "Spec":
        copy = self.model_copy()
        copy._sharing = sharing
        return copy

    @property
    def drawn(self) -> Drawn:
        """This is the follower of a spec that has a `linkage`."""
        assert isinstance(self.follower, Drawn)
        return self.follower

    @property
    def drawn_links(self) -> dict[str, DrawnLink]:
        """The cam and its partners move these links of the `linkage`."""
        links = self.linkage.links if self.linkage else {}
        return {
            name: link for name, link in links.items() if name != FRAME and name not in self.sharing.apart
        }

    @property
    def redrawn(self) -> list[str]:
        """The optimiser varies these paths of the `linkage`."""
        return [path for path in (self.optimize.vary if self.optimize else ()) if path.startswith("linkage.")]

    @property
    def has_linkage(self) -> bool:
        """Whether more than one link moves."""
        return self.follower.has_linkage or len(self.drawn_links) > 1

    @property
    def has_pivots(self) -> bool:
        return any(map(self.linkage.pivot, self.drawn_links)) if self.linkage else self.follower.turns

    @property
    def guides(self) -> tuple[Guide, ...]:
        return (*self.follower.guides, *(k.guide for k in self.drawn_links.values() if k.slides is not None))

    @property
    def usual_pressure_angle(self) -> float:
        slides = self.linkage and self.linkage.links[self.linkage.carrier(self.drawn.at)].slides is not None
        return (Pivoted if self.linkage and not slides else self.follower).usual_pressure_angle

    @property
    def stance(self) -> tuple[float, Literal["cw", "ccw"]]:
        """The follower stands on this side of a disc cam, in degrees from +X, and an arm there rises this way."""
        return self.linkage.stance(self.drawn.at) if self.linkage else self.follower.stance

    @property
    def travel(self) -> Travel:
        """The units of the working member, in which the motion and the load are given."""
        return ANGULAR if self.follower.turning(self.linkage)[1] else LINEAR

    @property
    def spring_travel(self) -> Travel:
        if self.closure.is_strut:
            return LINEAR
        if self.closure.at == "member":
            return self.travel
        return ANGULAR if self.follower.turning(self.linkage)[0] else LINEAR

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
            or self.linkage
        )

    def feels(self, factor: str) -> bool:
        """Whether the cam has anything on which this factor of a duty acts."""
        sprung = any(
            each.closure.kind.sprung for each in (self, *(partner.spec for partner in self.partners))
        )
        acts = {"load": self.is_loaded, "spring": sprung, "stiffness": self.dynamics}
        return bool(acts.get(factor, True))

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        cam, grooved = self.cam, self.closure.kind.enclosed
        yield from self.drawing.idle_beside(self)
        for index, law in enumerate(segment.law for segment in self.motion):
            if law and law.tolerance is not None and not law.table and index not in self.free_segments:
                yield f"motion.{index + 1}.law.tolerance", "optimize.laws does not reshape this segment"
        idle = dict.fromkeys(() if grooved else ("rim", "floor"), "only a groove cam has one")
        if cam.kind.axial:
            idle = {
                "floor": "a drum is solid under its groove",
                **({"rim": "length sets the walls"} if cam.length else {}),
            }
        if (
            self.linkage
            and self.follower.friction.pins
            and all(len(self.linkage.holders(p)) < 2 for p in self.linkage.points)
        ):
            yield "follower.friction.pins", "the linkage has no pins"
        for key, why in idle.items():
            if getattr(cam, key) != type(cam).model_fields[key].default:
                yield f"cam.{key}", why
        yield from self.export.idle_keys_for([each.spec for each in self.written_cams()], bool(self.balancer))

    @property
    def is_cut_through(self) -> bool:
        return not (self.closure.kind.enclosed or self.cam.kind.axial)

    def written_cams(self) -> list[MountedCam]:
        """The spec's own cam is `cam`, at phase 0. Those of its shaft are `cam2`, `cam3` and so on."""
        cams = [MountedCam("cam", self)]
        for number, cam in enumerate(self.shaft.cams if self.shaft else (), 1):
            mount = f"shaft.cams.{number}"
            cams.append(
                MountedCam(f"cam{number + 1}", cam.spec, cam.phase, cam.phase_range, f"{mount}.spec", mount)
            )
        return cams

    @property
    def is_keyed(self) -> bool:
        cam = self.cam
        return bool(cam.bore and cam.keyway and (cam.keyway.width or key_for(cam.bore, self.units == "inch")))

    @property
    def grades(self) -> tuple[Demands, ...]:
        """The cam's drawing may ask one of these of the shop. The first is the loosest."""
        return self.drawing.grades(self)

    @property
    def is_timed(self) -> bool:
        """Whether a keyway or a bolt hole sets the cam's angle. Any other cam is set as the machine is assembled."""
        return bool(self.is_keyed or self.cam.bolts)

    @property
    def demands(self) -> Demands:
        """What the cam's drawing asks of the shop, unless the design needs a finer grade."""
        return self.grades[0]

    # The next four are released names for what `Machine` gives.
    @property
    def lone_cams(self) -> list["Spec"]:
        return Machine.of(self).specs

    @property
    def shaft_cams(self) -> list["Spec"]:
        return self.lone_cams[1:]

    def with_cams(self, cams: Sequence["Spec"]) -> "Spec":
        return cast(Spec, Machine.of(self).with_specs(cams).spec)

    def under(self, duty: Duty | None) -> "Spec":
        return under_duty(self, duty) if duty else self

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

    @field_validator("motion")
    @classmethod
    def _closed(cls, segments: tuple[Segment, ...], info: ValidationInfo) -> tuple[Segment, ...]:
        if mistakes := cycle_mistakes(segments, info.data.get("lobes", 1)):
            raise SpecError(map(Problem, mistakes))
        return segments

    @model_validator(mode="wrap")
    @classmethod
    def _in_context(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        data = with_export_units(data)
        with reading(**_context(data)):
            optimize = lookup(data, "optimize")
            if isinstance(data, Mapping) and isinstance(vary := lookup(optimize, "vary"), Mapping):
                # A variable's unit is that of its path, which only the validated rest can tell.
                rest = {key: value for key, value in data.items() if keyword(key) != "optimize"}
                base = None
                with suppress(ValidationError):
                    base = handler(rest)
                variables = {spelt(base, str(path)): _variable(base, str(path), vary[path]) for path in vary}
                optimize = {keyword(key): value for key, value in dict(optimize).items()}
                data = {**rest, "optimize": {**optimize, "vary": variables}}
            spec = handler(data)
        if problems := [*mistakes_between_sections(spec), *machine_mistakes(Machine.of(spec))]:
            raise SpecError(problems)
        return spec


def with_export_units(data: Any) -> Any:
    """The shop's files are in the spec's units, unless it asks for others."""
    export = lookup(data, "export") or {}
    if not (isinstance(data, Mapping) and is_inch(data) and isinstance(export, Mapping)) or lookup(
        export, "units"
    ):
        return data
    rest = {key: value for key, value in data.items() if keyword(key) != "export"}
    return {**rest, "export": {**export, "units": "inch"}}


def _context(data: Any) -> dict[str, Any]:
    own, member = turning(lookup(data, "follower"), lookup(data, "linkage"))
    strut = any(lookup(data, "closure", key) is not None for key in ("anchors", "between"))
    at_member = keyword(lookup(data, "closure", "at")) == "member"
    return {
        "member_turns": member,
        "spring_turns": (member if at_member else own) and not strut,
        "speed": Heading.speed_in(data),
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
