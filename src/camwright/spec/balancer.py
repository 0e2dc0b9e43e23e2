"""The `balancer` section. Whatever it leaves open is sized automatically."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from camwright.spec.cam import CamBase
from camwright.spec.closure import Closure
from camwright.spec.fields import (
    Angle,
    Gap,
    Inertia,
    Keyword,
    Length,
    Mass,
    Offset,
    SpecModel,
    Stroke,
    Unit,
    lookup,
    reading,
)
from camwright.spec.follower import ROLLER_KEYS, turning
from camwright.spec.kinds import CONTACTS
from camwright.spec.limits import Limits
from camwright.spec.material import Material
from camwright.spec.roller import Roller

# The balancing cams have these stems in a record. The second is the spring loader's, where there are two.
BALANCER_STEMS = ("balancer", "balancer-spring")


class LoaderCam(CamBase):
    """Bore, keyway and material default to the working cam's."""

    width: Length | None = Field(
        None, description="Default: the working cam's, or more if the stress needs it"
    )


class LoaderFollower(SpecModel):
    type: Annotated[Literal["translating", "oscillating"], Keyword] = Field(
        "translating", description="Its kind"
    )
    contact: Annotated[Literal["roller", "flat"], Keyword] = Field(
        "roller", description="What touches the cam"
    )
    roller: Roller | None = Field(None, description="Default: the working one, or a larger one of its series")
    crown_radius: Length | None = Field(None, description="With roller_radius; default the working roller's")
    roller_radius: Length | None = Field(None, description="Default: the working roller's, or more")
    roller_width: Length | None = Field(None, description="As for the working follower")
    roller_rating: Annotated[float, Field(ge=1, le=1e9), Unit("N")] | None = Field(
        None, description="Likewise"
    )
    material: Material | None = Field(None, description="Default: the working follower's")
    direction: Angle | None = Field(
        None,
        description="Of its rise, from +X; an arm's pivot is square to that. Default: the working follower's",
    )
    rises: Annotated[Literal["cw", "ccw"], Keyword] | None = Field(
        None, description="Oscillating: the way that a rise turns the arm. Default: the working arm's, or cw"
    )
    offset: Offset | None = Field(None, description="Translating: as for the working follower")
    mass: Mass | None = Field(
        None, description="Translating: its moving mass, with roller and spring; default chosen"
    )
    pivot_distance: Length | None = Field(
        None, description="Oscillating: default square to the arm at mid-swing"
    )
    arm_length: Length | None = Field(None, description="Oscillating: default from the stroke")
    face_offset: Offset | None = Field(None, description="Oscillating: as for the working follower")
    pivot_radius: Gap | None = Field(None, description="Likewise")
    inertia: Inertia | None = Field(None, description="Oscillating: the loader's own, about its pivot")

    @property
    def turns(self) -> bool:
        return turning(self)[0]

    @model_validator(mode="after")
    def _keys_fit_type(self) -> Self:
        of_arm = ("pivot_distance", "rises", "arm_length", "face_offset", "pivot_radius", "inertia")
        foreign: tuple[str, ...] = ("offset", "mass") if self.turns else of_arm
        foreign += () if CONTACTS[self.contact].rolls else ("roller", *ROLLER_KEYS)
        foreign += ROLLER_KEYS if self.roller else ()
        if stray := [key for key in foreign if getattr(self, key)]:
            raise ValueError(f"this {self.type} {self.contact} loader takes no {', '.join(stray)}. Remove it")
        return self


class Balancer(SpecModel):
    loader: Annotated[Literal["inertia", "spring", "both"], Keyword] = Field(
        description="What stores the energy"
    )
    at: Annotated[Literal["duty", "nominal"], Keyword] = Field(
        "duty", description="For the least worst ripple over the duty, or for the spec's own condition"
    )
    stroke: Stroke | None = Field(None, description="Of the loader; with both, of the inertia loader")
    spring_stroke: Stroke | None = Field(None, description="With both, of the spring loader")
    gravity: bool | None = Field(
        None, description="Whether the loader's weight acts; default as for the spec"
    )
    cam: LoaderCam = Field(default_factory=LoaderCam, description="The balancing cam")
    follower: LoaderFollower = Field(default_factory=LoaderFollower, description="The loader")
    closure: Closure | None = Field(
        None,
        description="groove (default) or conjugate for an inertia loader; a given spring for a spring loader",
    )
    limits: Limits = Field(default_factory=Limits, description="For the balancing cam")

    @model_validator(mode="wrap")
    @classmethod
    def _in_context(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        turns, _ = turning(lookup(data, "follower"))
        with reading(member_turns=turns, spring_turns=turns):
            balancer = handler(data)
        kind = balancer.closure and balancer.closure.kind
        if kind and not (
            (kind.sprung and balancer.loader != "inertia") or (kind.second and balancer.loader != "spring")
        ):
            raise ValueError(
                "an inertia loader needs a groove or conjugate closure, and a spring loader a spring"
            )
        if (own := balancer.closure) and (own.kind.pneumatic or own.anchors or own.mass or own.wound):
            raise ValueError(
                "a loader with air, anchors, a spring's mass or a coil of given sizes is not supported"
            )
        if own and own.coil and own.coil.pulls:
            raise ValueError("a loader with an extension spring is not supported")
        if own and own.coil and turns and not CONTACTS[balancer.follower.contact].rolls:
            raise ValueError("a coil on an oscillating flat face is not supported. Use a roller or a slide")
        if balancer.spring_stroke and balancer.loader != "both":
            raise ValueError("spring_stroke is for loader: both. Use stroke")
        if balancer.given_spring and (
            balancer.spring_stroke if balancer.loader == "both" else balancer.stroke
        ):
            raise ValueError(
                "the energy to store fixes the stroke of a given spring. Give the stroke or the spring"
            )
        return balancer

    @property
    def given_spring(self) -> Closure | None:
        closure = self.closure
        return (
            closure
            if closure and closure.reserve is None and (closure.preload or closure.stiffness)
            else None
        )
