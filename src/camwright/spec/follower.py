"""The `follower` section: what touches the cam, and the link or links that carry it."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, ValidationError, model_validator

from camwright.errors import Problem, SpecError
from camwright.messages import Message, quantity
from camwright.spec.chain import ChainStage, Guide, MassProperties, Stage, require_apart
from camwright.spec.fields import (
    POSITION,
    Angle,
    Gap,
    Inertia,
    Keyword,
    Length,
    Mass,
    Offset,
    Point,
    SpecModel,
    Unit,
    lookup,
)
from camwright.spec.kinds import CONTACTS, ContactKind, kind_of
from camwright.spec.linkage import LinkageLayout, Moves, Name
from camwright.spec.material import Material
from camwright.spec.roller import Roller

ROLLER_KEYS = ("roller_radius", "roller_width", "crown_radius", "roller_rating")


class Friction(SpecModel):
    """The coefficients of Coulomb friction. Each takes power from the drive."""

    pins: Annotated[float, Field(ge=0, le=1), Unit("")] = Field(
        0.0, description="In every pivot and hinge: about 0.1 for a bush, 0.003 for needles"
    )
    pin_diameter: Length | None = Field(None, description="Of those pins")
    roller: Annotated[float, Field(ge=0, le=0.2), Unit("")] = Field(
        0.0, description="The roller's drag at its rim over its load: about 0.005 on needles"
    )
    face: Annotated[float, Field(ge=0, le=1), Unit("")] = Field(
        0.0, description="Of a flat face or knife edge as it slides: about 0.1 in oil"
    )

    @model_validator(mode="after")
    def _pins(self) -> Self:
        if bool(self.pins) != bool(self.pin_diameter) and (self.pins or "pins" not in self.model_fields_set):
            raise ValueError("give pins and pin_diameter together")
        return self


class FollowerBase(SpecModel):
    """A kind of follower is a subclass with a `type`.

    `turns` is whether its coordinate is an angle. `conjugate_keys` are the keys of `closure` that place its second
    contact. `sized_by` is the key that fixes the cam's size, where the cam's own keys do not.
    """

    turns: ClassVar[bool] = False
    usual_pressure_angle: ClassVar[float] = 30.0
    conjugate_keys: ClassVar[tuple[str, ...]] = ()
    sized_by: ClassVar[str] = ""
    if TYPE_CHECKING:
        type: str
        chain: tuple[ChainStage, ...]

    contact: Annotated[Literal["roller", "flat", "knife"], Keyword] = Field(
        "roller", description="What touches the cam"
    )
    roller: Roller | None = Field(
        None, description="From the catalogue, such as KR 35: it sets radius, width, crown, mass and ratings"
    )
    roller_radius: Length | None = Field(None, description="Needed for any other roller")
    crown_radius: Length | None = Field(
        None, description="Of a roller across its width; absent for a cylinder"
    )
    tilt: Annotated[float, Field(ge=0, le=2), Unit("deg")] = Field(
        0.0, description="By which the roller or face may be out of parallel with the cam's flank"
    )
    roller_width: Length | None = Field(None, description="Where it is less than the cam's width")
    roller_rating: Annotated[float, Field(ge=1, le=1e9), Unit("N")] | None = Field(
        None, description="Dynamic load rating C of the roller's bearing, for its L10 life"
    )
    roller_bearing: Annotated[Literal["roller", "ball"], Keyword] = Field(
        "roller", description="Sets the life exponent: 10/3 or 3"
    )
    material: Material = Field(default_factory=Material, description="Of the roller or face")
    friction: Friction = Field(default_factory=Friction, description="Beside that of a guide")
    lash: Annotated[float, Field(ge=0, le=1e5), POSITION] = Field(
        0.0,
        description="The gap that the cam takes up before the working member moves, as that member's travel",
    )

    @property
    def touch(self) -> ContactKind:
        return CONTACTS[self.contact]

    @property
    def has_linkage(self) -> bool:
        return bool(self.chain)

    @property
    def life_exponent(self) -> float:
        """ISO 281 gives this exponent for the roller's bearing."""
        return 3.0 if self.roller_bearing == "ball" else 10 / 3

    @property
    def stance(self) -> tuple[float, Literal["cw", "ccw"]]:
        """The follower stands on this side of a disc cam, in degrees from +X, and an arm there rises this way."""
        return 90.0, "cw"

    @property
    def guides(self) -> tuple[Guide, ...]:
        return tuple(part.guide for part in (self, *self.chain) if hasattr(part, "guide"))

    @property
    def weightless(self) -> bool:
        """Whether gravity has nothing to act on, though there is inertia."""
        return False

    def turning(self, layout: LinkageLayout | None) -> tuple[bool, bool]:
        """Say whether the follower's coordinate is an angle, and whether the member's is."""
        return self.turns, self.chain[-1].turns if self.chain else self.turns

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        rated = self.roller.dynamic_rating if self.roller else self.roller_rating
        if self.roller_bearing != "roller" and rated is None:
            yield "roller_bearing", "it only sets the life for a roller_rating"
        if self.tilt and not self.touch.has_area:
            yield "tilt", "a knife edge has no stress to raise"
        if self.material.is_treated or self.material.endurance_limit:
            yield "material", "treatment, hardness and endurance_limit set the life of a cam only"
        if self.friction.pins and isinstance(self, Translating):
            yield "friction.pins", "a translating follower has no pins"
        if getattr(self.friction, other := "face" if self.touch.rolls else "roller"):
            yield f"friction.{other}", f"the contact is a {self.contact}"

    def _take_roller(self) -> Self:
        """A catalogue roller's sizes stand under the plain keys too, but not as given ones."""
        if roller := self.roller:
            sizes = roller.diameter / 2, roller.width, roller.crown_radius, roller.dynamic_rating
            vars(self).update(zip(ROLLER_KEYS, sizes, strict=True))
            self.model_fields_set.difference_update(ROLLER_KEYS)
        return self

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        return super().model_copy(update=update, deep=deep)._take_roller()

    @model_validator(mode="after")
    def _roller_keys(self) -> Self:
        stated = {key: getattr(self, key) for key in ROLLER_KEYS if key in self.model_fields_set}
        self._take_roller()
        for key, value in stated.items():
            if value and not math.isclose(value, getattr(self, key) or 0.0, rel_tol=1e-6):
                raise ValueError(f"roller sets {key}. Remove it, or change it in roller: {{name: ..., ...}}")
        if self.touch.rolls and self.roller_radius is None:
            raise ValueError("a roller needs roller_radius, or a catalogue's name such as roller: KR 35")
        if self.crown_radius and self.crown_radius < (self.roller_width or 0.0) / 2:
            raise ValueError(
                "crown_radius is under half the roller's width. It is the radius across it, such as 500"
            )
        if not self.touch.rolls and any(getattr(self, key) for key in ROLLER_KEYS):
            raise ValueError(f"a {self.contact} contact has no roller. Remove roller_radius and the like")
        return self


class Translating(FollowerBase):
    conjugate_keys = ("spacing",)

    type: Annotated[Literal["translating"], Keyword]
    direction: Angle = Field(90.0, description="Of a rise, from +X")
    offset: Offset = Field(
        0.0, description="Of its line from the cam's axis, to the right of a rise: x, for one along +Y"
    )
    mass: Mass = Field(0.0, description="Of all that moves with the follower")
    guide: Guide = Field(default_factory=Guide, description="The follower's guide")
    chain: ClassVar[tuple[ChainStage, ...]] = ()  # type: ignore[misc]

    @property
    def stance(self) -> tuple[float, Literal["cw", "ccw"]]:
        return self.direction, "cw"


class Pivoted(FollowerBase):
    turns = True
    usual_pressure_angle = 45.0

    pivot_radius: Gap = Field(0.0, description="Of the boss round a pivot, for the clearance checks")
    chain: tuple[ChainStage, ...] = Field(
        (), max_length=8, description="Stages from the follower to the working member"
    )

    @model_validator(mode="after")
    def _slider_last(self) -> Self:
        if not all(stage.turns for stage in self.chain[:-1]):
            raise ValueError("only the last stage of a chain can end in a slider")
        return self


class Oscillating(Pivoted):
    conjugate_keys = ("arm_length", "arm_angle")

    type: Annotated[Literal["oscillating"], Keyword]
    pivot_distance: Length | None = Field(None, description="The pivot is at (pivot_distance, 0)")
    pivot: Point | None = Field(None, description="Or anywhere")
    rises: Annotated[Literal["cw", "ccw"], Keyword] = Field(
        "cw", description="The way that a rise turns the arm"
    )
    arm_length: Length | None = Field(None, description="From the pivot to the roller's centre or knife edge")
    face_offset: Offset = Field(0.0, description="How much nearer to the cam a flat face is than the arm")
    inertia: Inertia = Field(0.0, description="About the pivot, of all that turns with the arm")
    mass: Mass = Field(0.0, description="Of the arm, for its weight and the pivot's reaction")
    centre: Point = Field(
        (0.0, 0.0), description="Of that mass: along the arm, and across it away from the cam"
    )

    @property
    def stance(self) -> tuple[float, Literal["cw", "ccw"]]:
        x, y = self.pivot or (1.0, 0.0)
        return math.degrees(math.atan2(y, x)) + (90 if self.rises == "cw" else -90), self.rises

    @property
    def weightless(self) -> bool:
        return not self.mass

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        yield from super().idle_keys()
        if self.touch.flat and self.arm_length:
            yield "arm_length", "a flat face has no fixed point of contact"

    @model_validator(mode="after")
    def _arm(self) -> Self:
        if (self.pivot is None) == (self.pivot_distance is None):
            raise ValueError("give pivot or pivot_distance, and not both")
        require_apart("the pivot and the cam's axis", self.pivot or (1, 0), (0, 0))
        if not self.touch.flat and self.arm_length is None:
            raise ValueError(f"an oscillating {self.contact} needs arm_length")
        if not self.touch.flat and self.face_offset:
            raise ValueError("face_offset is for a flat contact. Remove it")
        least = self.mass * (self.centre[0] ** 2 + self.centre[1] ** 2) * 1e-6
        if self.inertia < least * (1 - 1e-9):
            raise ValueError(
                Message(
                    "inertia is about the pivot, so with this mass and centre it is at least ",
                    quantity(least, "kg·m²", ".6g"),
                )
            )
        return self


class CouplerLinks(SpecModel):
    first: MassProperties = Field(
        default_factory=MassProperties, description="From the first pivot to the first hinge"
    )
    coupler: MassProperties = Field(
        default_factory=MassProperties, description="Between the hinges; it carries the contact"
    )
    second: MassProperties = Field(
        default_factory=MassProperties, description="From the second pivot to the second hinge"
    )


class Coupler(Pivoted):
    """Points are in the machine's frame, with the follower at its lowest position."""

    conjugate_keys = ("point",)
    sized_by = "follower.point"

    type: Annotated[Literal["coupler"], Keyword]
    pivots: tuple[Point, Point] = Field(description="Fixed pivots of the first and second link")
    hinges: tuple[Point, Point] = Field(description="Where those links join the coupler")
    point: Point = Field(
        description="The roller's centre, the knife edge, or the face's point nearest the axis"
    )
    links: CouplerLinks = Field(default_factory=CouplerLinks, description="Mass properties and moments")

    @property
    def has_linkage(self) -> bool:
        return True

    @model_validator(mode="after")
    def _lengths(self) -> Self:
        require_apart("pivots and hinges", self.pivots[0], *self.hinges, self.pivots[1])
        require_apart("point and the cam's axis", self.point, (0, 0))
        return self


class Drawn(FollowerBase):
    """The contact is a point of the spec's `linkage`."""

    conjugate_keys = ("point",)
    sized_by = "follower.at"

    type: Annotated[Literal["linkage"], Keyword]
    at: Name = Field(description="The point that is the roller's centre, the knife edge, or on the flat face")
    moves: Moves | None = Field(None, description="The working member; default the link that has the contact")
    normal: Angle | None = Field(
        None,
        description="Of a flat face, away from the cam; default along its slide, or else from the axis through at",
    )
    pivot_radius: Gap = Field(0.0, description="Of the boss round a pivot, for the clearance checks")
    chain: ClassVar[tuple[ChainStage, ...]] = ()  # type: ignore[misc]

    @classmethod
    def expand(cls, data: Any) -> Any:
        of_presets = {key for kind in (Translating, Oscillating, Coupler) for key in kind.model_fields}
        if isinstance(data, dict) and (
            stray := [key for key in data if key in of_presets - cls.model_fields.keys()]
        ):
            cause = "a linkage has its places in linkage.points, and masses and guides in linkage.links. Remove this"
            raise SpecError(Problem(cause, key) for key in stray)
        return data

    def turning(self, layout: LinkageLayout | None) -> tuple[bool, bool]:
        if layout is None or self.at not in layout.points:
            return False, False
        carrier = layout.carrier(self.at)
        member = self.moves.link if self.moves else carrier
        return layout.pivot(carrier) is not None, layout.pivot(member or "") is not None

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        yield from super().idle_keys()
        if self.normal is not None and not self.touch.flat:
            yield "normal", f"the contact is a {self.contact}"


def turning(follower: Any, linkage: Any = None) -> tuple[bool, bool]:
    """Say whether the follower's coordinate is an angle, and whether the member's is. The data may be unvalidated."""
    own, chain = kind_of(FollowerBase, follower), lookup(follower, "chain")
    if own is Drawn:
        with suppress(ValidationError):
            stated = {key: lookup(follower, key) for key in ("type", "at", "moves")}
            return Drawn.model_validate({**stated, "contact": "knife"}).turning(
                LinkageLayout.model_validate(linkage)
            )
    last = kind_of(Stage, chain[-1]) if isinstance(chain, list | tuple) and chain else own
    return bool(own and own.turns), bool(last and last.turns)
