"""What a closure is made of: a coil spring, and the two points between which it or a cylinder acts."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from camwright.parts import coils
from camwright.spec.fields import Keyword, Length, Point, SpecModel, Unit

__all__ = ["Anchors", "Coil"]

_SIZES = ("wire_diameter", "mean_diameter", "active_coils", "free_length")


class Anchors(SpecModel):
    """The two ends of a spring or cylinder. It pulls if a rise draws them apart, and otherwise it pushes."""

    fixed: Point = Field(description="On the machine's frame")
    moving: Point = Field(
        description="On an arm: along it, and across it away from the cam. On any other link: from its pivot or pin"
    )


class Coil(SpecModel):
    """A compression spring with closed and ground ends. Without its four sizes, one is designed."""

    material: Annotated[
        Literal["music_wire", "oil_tempered", "chrome_vanadium", "chrome_silicon"], Keyword
    ] = Field("music_wire", description="Of the wire")
    peened: bool = Field(False, description="Whether it is shot-peened")
    seating: Annotated[Literal["flat", "one_pivoted", "pivoted", "one_free", "guided"], Keyword] | None = (
        Field(None, description="How its ends are held; default flat, or pivoted between anchors")
    )
    max_diameter: Length | None = Field(None, description="The room outside it")
    min_bore: Length | None = Field(None, description="The room needed inside it")
    max_length: Length | None = Field(None, description="The room along it, at the lowest position")
    installed_length: Length | None = Field(None, description="Between its seats, at the lowest position")
    wire_diameter: Length | None = Field(None, description="Of a given spring")
    mean_diameter: Length | None = Field(None, description="Likewise")
    active_coils: Annotated[float, Field(ge=1, le=1000), Unit("")] | None = Field(
        None, description="Likewise"
    )
    free_length: Length | None = Field(None, description="Likewise")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {} if data is True else {"material": data} if isinstance(data, str) else data

    @property
    def is_wound(self) -> bool:
        return self.wire_diameter is not None

    def wound(self, preload: float = 0.0) -> coils.WoundCoil:
        """Return the coil of these sizes. Without an installed length, it gets the one that gives the preload."""
        wire = coils.wire_of(self.material, self.wire_diameter or 0.0, self.peened)
        assert wire is not None and self.free_length is not None
        sizes = wire, self.mean_diameter, self.active_coils, self.free_length
        return coils.WoundCoil(
            *sizes, self.installed_length or self.free_length - preload / coils.WoundCoil(*sizes).rate
        )

    def room(self, between_anchors: float | None) -> coils.Room:
        return coils.Room(
            self.seating or ("pivoted" if between_anchors else "flat"),
            self.max_diameter or math.inf,
            self.min_bore or 0.0,
            min(self.max_length or math.inf, between_anchors or math.inf),
            self.installed_length,
        )

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if 0 < len(missing := [key for key in _SIZES if getattr(self, key) is None]) < len(_SIZES):
            raise ValueError(f"a given spring needs {', '.join(missing)} too. Give all four sizes, or none")
        if self.wire_diameter and self.mean_diameter and self.free_length:
            if coils.wire_of(self.material, self.wire_diameter) is None:
                raise ValueError(f"there are no data for {self.material} so thick. Use oil_tempered")
            if self.mean_diameter < 2.5 * self.wire_diameter:
                raise ValueError(
                    "no wire can be wound so tightly. Make mean_diameter 4 to 12 times the wire's"
                )
            if self.free_length <= self.wound().solid_length:
                raise ValueError("its coils do not fit into its free_length")
            if (self.installed_length or 0.0) > self.free_length:
                raise ValueError("installed_length is above free_length, so the spring would be loose")
        return self
