"""The `cam` section: size, sense of rotation and the features of the blank."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from camwright.spec.fields import Gap, Keyword, Length, Part
from camwright.spec.material import Material


class Cam(Part):
    rotation: Annotated[Literal["ccw", "cw"], Keyword] = Field("ccw", description="Seen from +Z")
    base_radius: Length | None = Field(None, description="Least radius of the cut surface")
    max_radius: Length | None = Field(None, description="Greatest radius of the cut surface")
    width: Length = Field(description="Along the axis; for a groove cam, the depth of contact")
    bore: Gap = Field(0.0, description="Diameter of the hole for the shaft; 0 for none")
    material: Material = Field(default_factory=Material, description="A name, or its elastic constants")

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.base_radius is not None and self.max_radius is not None:
            raise ValueError("give base_radius or max_radius, not both: the motion fixes the other")
        return self
