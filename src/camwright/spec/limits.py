"""The `limits` section. A `Need` in a key's annotation says what a spec must contain for that limit."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from camwright.spec import needs
from camwright.spec.fields import POSITION, Gap, Length, Positive, Ratio, SpecModel, Torque, Unit, keyword
from camwright.spec.relations import parse_relation

__all__ = ["LIMIT_NEEDS", "Limits"]


def _per_joint(value: Any) -> Any:
    return (
        {keyword(key): limit for key, limit in value.items()} if isinstance(value, dict) else {"any": value}
    )


def _limit(description: str) -> Any:
    return Field(None, description=description)


Acute = Annotated[float, Field(gt=0, lt=90), Unit("deg")]
Depth = Annotated[Positive, Unit("mm")]
Deviation = Annotated[Positive, POSITION]
Force = Annotated[Positive, Unit("N")]
Hours = Annotated[Positive, Unit("hour")]
SlidingSpeed = Annotated[Positive, Unit("mm/s")]
Spin = Annotated[Positive, Unit("rpm")]
Stress = Annotated[Positive, Unit("MPa")]
Velocity = Annotated[Positive, Unit("mm/s", "deg/s")]
ByJoint = Annotated[dict[str, Force], BeforeValidator(_per_joint)]


class Limits(SpecModel):
    """Each limit is both a constraint of the optimiser and a check."""

    relations: tuple[Annotated[str, Field(max_length=300)], ...] = Field(
        (), max_length=50, description="Such as follower.arm_length + follower.roller_radius <= 400"
    )
    clearance: Gap | None = _limit("Between cam, shaft, pivots and roller, at least")
    thrust: Annotated[Force | None, needs.BARREL] = _limit("Along the shaft of a barrel cam, at most")
    roller_slip: Annotated[Annotated[Positive, Unit("%")] | None, needs.BARREL] = _limit(
        "In a barrel cam: at the roller's edges, in per cent of its rolling speed, at most"
    )
    pressure_angle: Acute | None = _limit("At most")
    pressure_angle_return: Acute | None = _limit(
        "Replaces pressure_angle while the contact returns towards the axis"
    )
    min_radius: Length | None = _limit("The profile's radius, at least")
    max_radius: Length | None = _limit("The profile's radius, at most")
    outer_radius: Length | None = _limit(
        "Any cut surface, a groove's outer flank too, at most; its disc is larger by cam.rim"
    )
    convex_radius: Length | None = _limit("Radius of curvature of a nose, at least")
    concave_radius: Length | None = _limit("Radius of curvature where the profile is concave, at least")
    face_length: Annotated[Length | None, needs.FLAT_FACE] = _limit("That a flat face needs, at most")
    transmission_angle: Annotated[Acute | None, needs.LINKAGE] = _limit("In any stage, at least")
    min_normal_force: Annotated[Force | None, needs.FORCE_CLOSURE] = _limit(
        "At least, where a spring or the load closes"
    )
    contact_stress: Annotated[Stress | None, needs.CONTACT_AREA] = _limit("Hertz pressure, at most")
    contact_width_share: Annotated[Ratio | None, needs.CROWN] = _limit(
        "Of a crown's ellipse, at most; over 1 it runs off the edge"
    )
    stress_coefficient: Annotated[Annotated[Positive, Unit("√N/√mm")] | None, needs.CONTACT_AREA] = _limit(
        "√(N/ρ), at most"
    )
    wear_coefficient: Annotated[Annotated[Positive, Unit("N*√N/√mm")] | None, needs.CONTACT_AREA] = _limit(
        "N·√(N/ρ), at most"
    )
    normal_force: Force | None = _limit("On any flank, at most")
    inertia_share: Annotated[Ratio | None, needs.FORCE_CLOSURE] = _limit(
        "Share of the closing force that inertia may take"
    )
    torque: Torque | None = _limit("Drive torque, at most")
    velocity: Velocity | None = _limit("Of the member, at most")
    acceleration: Annotated[Positive, Unit("mm/s**2", "deg/s**2")] | None = _limit("Of the member, at most")
    jerk: Annotated[Positive, Unit("mm/s**3", "deg/s**3")] | None = _limit("Of the member, at most")
    rms_torque: Torque | None = _limit("Of the drive, at most: a motor's rated torque")
    power: Annotated[Positive, Unit("W")] | None = _limit("Of the drive, at most")
    joint_reaction: ByJoint | None = _limit(
        "At most: one force for any joint, or a force for each joint named"
    )
    crossover_impact: Annotated[SlidingSpeed | None, needs.BACKLASH] = _limit(
        "Speed at which the roller meets the other flank, at most; needs closure.clearance"
    )
    lash_speed: Annotated[Velocity | None, needs.LASH] = _limit(
        "Of the member as the gap is taken up or it seats, at most; needs follower.lash"
    )
    cam_life: Annotated[Hours | None, needs.FATIGUE_DATA] = _limit(
        "Of the cam's surface in rolling fatigue, at least; needs a cam.material with data"
    )
    cam_safety: Annotated[Ratio | None, needs.FATIGUE_DATA] = _limit(
        "The stress allowed for cam_life, or else the endurance limit, over the stress; at least"
    )
    case_depth: Annotated[Depth | None, needs.HARDENED_CASE] = _limit(
        "The depth of the finished case; the case needed is at most this"
    )
    film_ratio: Annotated[Ratio | None, needs.LUBRICANT] = _limit(
        "λ, the oil film over the roughness, at least; needs a lubricant"
    )
    roller_speed: Annotated[Spin | None, needs.ROLLER] = _limit(
        "At most; a catalogue roller's own greatest speed holds too"
    )
    bearing_life: Annotated[Hours | None, needs.ROLLER_RATING] = _limit("L10 of the roller, at least")
    spring_fatigue: Annotated[Ratio | None, needs.COIL] = _limit(
        "The coil's safety in fatigue, at least; by default it is designed for 1.2"
    )
    spring_surge: Annotated[Ratio | None, needs.COIL] = _limit(
        "The coil's natural frequency over that of the lobes, at least; by default above its strong harmonics"
    )
    position_error: Annotated[Deviation | None, needs.DYNAMICS] = _limit("At most; needs dynamics")
    residual_vibration: Annotated[Deviation | None, needs.ELASTIC_DWELL] = _limit(
        "Amplitude in a dwell, at most; needs dynamics"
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


LIMIT_NEEDS = {
    key: need
    for key, field in Limits.model_fields.items()
    for need in field.metadata
    if isinstance(need, needs.Need)
}
