"""The `limits`, `optimize` and `minimize_phase` sections: what is allowed and what is sought."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from camwright.spec.fields import POSITION, Gap, Keyword, Length, Part, Positive, Span, Unit, keyword
from camwright.spec.motion import MAX_DEGREE, Family
from camwright.spec.relations import parse_relation

AcuteAngle = Annotated[float, Field(gt=0, lt=90), Unit("deg")]
Force = Annotated[Positive, Unit("N")]
Ratio = Annotated[Positive, Unit("")]
Numbers = Annotated[tuple[Annotated[int, Field(ge=1)], ...], Field(min_length=1)]


def _per_joint(value: Any) -> Any:
    return (
        {keyword(key): limit for key, limit in value.items()} if isinstance(value, dict) else {"any": value}
    )


class Limits(Part):
    """Each limit is both a constraint of the optimiser and a check."""

    pressure_angle: AcuteAngle | None = Field(None, description="At most")
    pressure_angle_return: AcuteAngle | None = Field(None, description="Replaces pressure_angle on returns")
    min_radius: Length | None = Field(None, description="The profile's radius, at least")
    max_radius: Length | None = Field(None, description="The profile's radius, at most")
    outer_radius: Length | None = Field(
        None, description="Any cut surface, a groove's outer flank too, at most"
    )
    convex_radius: Length | None = Field(None, description="Radius of curvature of a nose, at least")
    concave_radius: Length | None = Field(None, description="Radius of curvature of a hollow, at least")
    contact_stress: Annotated[Positive, Unit("MPa")] | None = Field(
        None, description="Hertz pressure, at most"
    )
    stress_coefficient: Ratio | None = Field(None, description="√(N/ρ), at most")
    wear_coefficient: Ratio | None = Field(None, description="N·√(N/ρ), at most")
    normal_force: Force | None = Field(None, description="On any flank, at most")
    min_normal_force: Force | None = Field(None, description="At least, where a spring or the load closes")
    inertia_share: Ratio | None = Field(None, description="Share of the closing force that inertia may take")
    torque: Annotated[Positive, Unit("N*m")] | None = Field(None, description="Drive torque, at most")
    velocity: Annotated[Positive, Unit("mm/s", "deg/s")] | None = Field(
        None, description="Of the member, at most"
    )
    acceleration: Annotated[Positive, Unit("mm/s**2", "deg/s**2")] | None = Field(
        None, description="Likewise"
    )
    jerk: Annotated[Positive, Unit("mm/s**3", "deg/s**3")] | None = Field(None, description="Likewise")
    joint_reaction: Annotated[dict[str, Force], BeforeValidator(_per_joint)] | None = Field(
        None, description="At most: one force for any joint, or a force for each joint named"
    )
    transmission_angle: AcuteAngle | None = Field(None, description="In any stage, at least")
    clearance: Gap | None = Field(None, description="Between cam, shaft, pivots and roller, at least")
    face_length: Length | None = Field(None, description="That a flat face needs, at most")
    roller_speed: Annotated[Positive, Unit("rpm")] | None = Field(None, description="At most")
    bearing_life: Annotated[Positive, Unit("hour")] | None = Field(
        None, description="L10 of the roller, at least"
    )
    residual_vibration: Annotated[Positive, POSITION] | None = Field(
        None, description="Amplitude in a dwell, at most; needs dynamics"
    )
    position_error: Annotated[Positive, POSITION] | None = Field(None, description="At most; needs dynamics")
    relations: tuple[Annotated[str, Field(max_length=300)], ...] = Field(
        (), max_length=50, description="Such as follower.arm_length + follower.roller_radius <= 400"
    )

    @field_validator("relations", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.min_radius and self.max_radius and self.min_radius > self.max_radius:
            raise ValueError("min_radius is above max_radius. Swap them")
        for text in self.relations:
            parse_relation(text)
        return self


class Variable(Part):
    """The values that the optimiser may give to one spec path, in that path's unit."""

    bounds: tuple[float, float] | None = Field(None, description="Lowest and highest")
    choices: tuple[float, ...] | None = Field(
        None, min_length=1, max_length=200, description="Catalogue sizes"
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, ValueError):  # found while the values were converted to the path's unit
            raise data
        return data

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if (self.bounds is None) == (self.choices is None):
            raise ValueError("write [lowest, highest], or {choices: [...]} for catalogue sizes")
        if self.bounds and self.bounds[0] > self.bounds[1]:
            raise ValueError(f"the bounds are reversed. Write [{self.bounds[1]:g}, {self.bounds[0]:g}]")
        return self

    @property
    def extent(self) -> tuple[float, float]:
        values = self.bounds or self.choices or ()
        return min(values), max(values)


class FreeLaws(Part):
    family: Family = Field("polynomial", description="The kind of law to search")
    degree: int | None = Field(None, ge=3, le=MAX_DEGREE, description="Default 9; 5 for a spline")
    size: int = Field(16, ge=7, le=120, description="Coefficients of a spline")
    segments: Numbers | None = Field(None, description="Which to free, numbered from 1; default all moves")
    continuity: Annotated[Literal["acceleration", "jerk"], Keyword] = Field(
        "acceleration", description="The highest derivative that is held at a segment's ends"
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"family": data} if isinstance(data, str) else data


Objective = Literal["contact_stress", "wear", "cam_size", "peak_torque", "residual_vibration"]
_OBJECTIVE_NAMES = {
    "stress": "contact_stress",
    "stress_coefficient": "contact_stress",
    "wear_coefficient": "wear",
    "size": "cam_size",
    "max_radius": "cam_size",
    "torque": "peak_torque",
}


class Optimize(Part):
    minimize: Objective = Field("contact_stress", description="The worst value over the cycle to make least")
    vary: dict[str, Variable] = Field(
        default_factory=dict, max_length=40, description="Spec path: [lowest, highest] or {choices: [...]}"
    )
    laws: FreeLaws | None = Field(None, description="Absent: keep the laws")
    starts: int = Field(
        1, ge=1, le=200, description="Also search from this many points in all, spread over vary"
    )

    @field_validator("minimize", mode="before")
    @classmethod
    def _named(cls, value: Any) -> Any:
        return _OBJECTIVE_NAMES.get(keyword(value), keyword(value)) if isinstance(value, str) else value

    @model_validator(mode="after")
    def _something_varies(self) -> Self:
        if not self.vary and self.laws is None:
            raise ValueError("nothing can change. Add vary, or laws: {family: polynomial, degree: 9}")
        return self


class MinimizePhase(Part):
    segments: Numbers = Field(description="Whose angles to shrink, numbered from 1")
    equal: bool = Field(False, description="Keep their angles equal")
    ratio: tuple[Ratio, ...] | None = Field(None, description="Or keep them in this ratio")
    min_angle: Span = Field(1.0, description="No segment gets less")

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if len(set(self.segments)) < len(self.segments):
            raise ValueError("segments names a segment twice")
        if self.ratio is not None and (self.equal or len(self.ratio) != len(self.segments)):
            raise ValueError("ratio needs one number for each of segments, and equal: false")
        return self
