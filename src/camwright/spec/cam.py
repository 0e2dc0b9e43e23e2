"""The `cam` section: size, sense of rotation and the features of the blank."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from camwright.spec.fields import Angle, Gap, Keyword, Length, Part
from camwright.spec.material import Material


class Keyway(Part):
    width: Length | None = Field(None, description="Default: DIN 6885-1 for the bore")
    depth: Length | None = Field(None, description="Beyond the bore; default likewise")
    angle: Angle = Field(0.0, description="Its direction in the cam's frame, anticlockwise from +X")


class Hub(Part):
    diameter: Length = Field(description="Outside diameter")
    length: Length = Field(description="How far it stands out behind the cam, towards −Z")


class Bolts(Part):
    count: int = Field(ge=1, le=60, description="Evenly spaced holes")
    diameter: Length = Field(description="Of each hole")
    circle: Length = Field(description="Diameter of the circle through their centres")
    angle: Angle = Field(0.0, description="Of the first hole, from the keyway")


class CamBase(Part):
    rotation: Annotated[Literal["ccw", "cw"], Keyword] = Field("ccw", description="Seen from +Z")
    base_radius: Length | None = Field(None, description="Least radius of the cut surface")
    max_radius: Length | None = Field(None, description="Or its greatest radius")
    bore: Gap = Field(0.0, description="Diameter of the hole for the shaft; 0 for none")
    keyway: Keyway | Literal[False] = Field(default_factory=Keyway, description="false for a plain bore")
    hub: Hub | None = Field(None, description="A boss behind the cam")
    bolts: Bolts | None = Field(None, description="Holes through the cam")
    rim: Length = Field(8.0, description="Groove cam: the least wall outside the groove")
    floor: Length = Field(8.0, description="Groove cam: the thickness under the groove, towards −Z")
    material: Material = Field(default_factory=Material, description="A name, or its elastic constants")

    @field_validator("keyway", mode="wrap", json_schema_input_type=Keyway | bool)
    @classmethod
    def _keyway(cls, value: Any, _: Any) -> Keyway | Literal[False]:
        word = str(value).lower()
        if word in ("false", "no", "none", "off"):
            return False
        return Keyway.model_validate({} if word in ("true", "yes", "on") else value)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.base_radius is not None and self.max_radius is not None:
            raise ValueError("give base_radius or max_radius, not both: the motion fixes the other")
        if self.keyway and self.keyway.width and 0 < self.bore <= self.keyway.width:
            raise ValueError("the keyway is as wide as the bore. Narrow it, or give a larger bore")
        return self


class Cam(CamBase):
    width: Length = Field(description="Along the axis; for a groove cam, the groove's depth")
