"""Links and guides, and the stages of a chain from the follower to the working member."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from camwright.spec.fields import (
    Angle,
    Inertia,
    Keyword,
    Length,
    Mass,
    Moment,
    Offset,
    Point,
    SpecModel,
    Unit,
)
from camwright.spec.kinds import one_of


def require_apart(names: str, *points: tuple[float, float]) -> None:
    if any(math.dist(first, second) < 1e-3 for first, second in pairwise(points)):
        raise ValueError(f"{names} must be distinct points, but two of them coincide")


class Guide(SpecModel):
    friction: Annotated[float, Field(ge=0, le=2), Unit("")] = Field(0.0, description="Coulomb coefficient")
    length: Length | None = Field(None, description="Between the guide's two bearing points")
    overhang: Offset = Field(
        0.0, description="From the contact or pin, at the lowest position, to the guide's near end"
    )

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        if self.overhang and self.length is None:
            yield "overhang", "the guide has no length"


class MassProperties(SpecModel):
    mass: Mass = Field(0.0, description="Mass of the link")
    inertia: Inertia = Field(0.0, description="About its centre")
    centre: Point | None = Field(None, description="Centre of mass; by default midway between its joints")
    moment: Moment = Field(0.0, description="Constant moment on the link, positive anticlockwise")

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, dict) and "center" in data and "centre" not in data:
            return {"centre" if key == "center" else key: value for key, value in data.items()}
        return data


class Stage(SpecModel):
    """A kind of stage in a chain. `turns` is whether the link that it moves does."""

    turns: ClassVar[bool] = False


class SliderStage(Stage):
    lever: Length = Field(description="From the driving link's pivot to the pin")
    direction: Angle = Field(90.0, description="Of the slider's rise, from +X")
    start_angle: Annotated[float, Field(gt=-90, lt=90), Unit("deg")] | None = Field(
        None, description="Of the lever at the lowest position, past square to the slide; default symmetric"
    )
    mass: Mass = Field(0.0, description="Of the slider")
    guide: Guide = Field(default_factory=Guide, description="The slider's guide")


class LeverSlider(SliderStage):
    """A pin on a lever runs in a cross slot of the slider."""

    type: Annotated[Literal["lever_slider"], Keyword]


class SliderCrank(SliderStage):
    """A rod joins a lever to the slider."""

    type: Annotated[Literal["slider_crank"], Keyword]
    rod_length: Length = Field(description="Between the rod's pins")
    offset: Offset | None = Field(None, description="From the pivot to the line of slide; default `lever`")
    rod_mass: Mass = Field(0.0, description="With its centre midway")
    rod_inertia: Inertia = Field(0.0, description="About the rod's middle")


class FourBar(Stage):
    """A rod joins the driving link to a rocker. Points are from the driving link's pivot, at rest."""

    turns = True

    type: Annotated[Literal["four_bar"], Keyword]
    hinges: tuple[Point, Point] = Field(description="The rod's ends: on the driving link, on the rocker")
    pivot: Point = Field(description="Of the rocker")
    rod: MassProperties = Field(default_factory=MassProperties, description="Mass properties of the rod")
    rocker: MassProperties = Field(
        default_factory=MassProperties, description="Mass properties of the rocker"
    )

    @model_validator(mode="after")
    def _lengths(self) -> Self:
        require_apart("the driving pivot, the hinges and the pivot", (0, 0), *self.hinges, self.pivot)
        return self


if TYPE_CHECKING:
    ChainStage = Stage
else:
    ChainStage = one_of(Stage)
