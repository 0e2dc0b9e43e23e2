"""The `cam` section: size, sense of rotation and the features of the blank."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from camwright.inputs.text import remark
from camwright.messages import Message, quantity
from camwright.spec.fields import CONTEXT, Angle, Gap, Keyword, Length, SpecModel, keyword
from camwright.spec.kinds import CAMS, SCOPE, CamKind
from camwright.spec.material import Material

# DIN 6885-1 parallel keys: the largest bore, the key's width, and the keyway's depth in the hub (t2).
_KEYS = (
    (8, 2, 1.0), (10, 3, 1.4), (12, 4, 1.8), (17, 5, 2.3), (22, 6, 2.8), (30, 8, 3.3), (38, 10, 3.3),
    (44, 12, 3.3), (50, 14, 3.8), (58, 16, 4.3), (65, 18, 4.4), (75, 20, 4.9), (85, 22, 5.4), (95, 25, 5.4),
    (110, 28, 6.4), (130, 32, 7.4), (150, 36, 8.4), (170, 40, 9.4), (200, 45, 10.4), (230, 50, 11.4),
)  # fmt: skip


def standard_key(bore: float) -> tuple[float, float] | None:
    """Return the width and depth of the DIN 6885 keyway for a bore."""
    return next(((width, depth) for most, width, depth in _KEYS if 6 <= bore <= most), None)


_OTHER_NAMES = {"disk": "disc", "plate": "disc", "drum": "barrel", "cylindrical": "barrel"}


class Keyway(SpecModel):
    width: Length | None = Field(None, description="Default: DIN 6885-1 for the bore")
    depth: Length | None = Field(None, description="Beyond the bore; default likewise")
    angle: Angle = Field(
        0.0,
        description="Its direction at shaft angle 0, anticlockwise from +X. A cam's phase turns it on the cam",
    )


class Hub(SpecModel):
    diameter: Length = Field(description="Outside diameter")
    length: Length = Field(description="How far it stands out behind the cam, towards −Z")


class Bolts(SpecModel):
    count: int = Field(ge=1, le=60, description="Evenly spaced holes")
    diameter: Length = Field(description="Of each hole")
    circle: Length = Field(description="Diameter of the circle through their centres")
    angle: Angle = Field(0.0, description="Of the first hole, from the keyway")


class CamBase(SpecModel):
    rotation: Annotated[Literal["ccw", "cw"], Keyword] = Field("ccw", description="Seen from +Z")
    base_radius: Length | None = Field(None, description="Least radius of the cut surface")
    max_radius: Length | None = Field(None, description="Or its greatest radius")
    bore: Gap = Field(0.0, description="Diameter of the hole for the shaft; 0 for none")
    keyway: Keyway | Literal[False] = Field(default_factory=Keyway, description="false for a plain bore")
    hub: Hub | None = Field(None, description="A boss behind the cam")
    bolts: Bolts | None = Field(None, description="Holes through the cam")
    rim: Length = Field(
        8.0, description="Groove cam: the least wall outside the groove; barrel: at the drum's ends"
    )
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
        inch_bore = CONTEXT.get().inch and abs(self.bore - round(self.bore)) > 1e-6
        if inch_bore and self.keyway and not self.keyway.width and (key := standard_key(self.bore)):
            remark(
                f"The keyway is that of DIN 6885, for a key of {key[0]:g}\u00a0mm. For an inch key, give the width and "
                "depth of cam.keyway."
            )
        return self

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        if not self.keyway or "keyway" not in self.model_fields_set:
            return
        if not self.bore and self._bore_is_known:
            yield "keyway", "the cam has no bore"
        elif self.bore and not self.keyway.width and not standard_key(self.bore):
            yield (
                "keyway",
                Message(
                    "DIN 6885 has no key for a bore of ", quantity(self.bore, "mm"), ", and no width is given"
                ),
            )

    @property
    def _bore_is_known(self) -> bool:
        """A balancing cam's bore defaults to the working cam's."""
        return "bore" in self.model_fields_set


class Cam(CamBase):
    type: Literal["disc", "barrel"] = Field(
        "disc", description="A barrel is a drum with a groove, or an end cam"
    )
    width: Length = Field(
        description="Along the axis; for a groove, its depth; for an end cam, its face's radial width"
    )
    radius: Length | None = Field(None, description="Barrel: of the drum")
    length: Length | None = Field(
        None, description="Barrel: of the drum; by default it leaves a wall of `rim`"
    )

    @property
    def _bore_is_known(self) -> bool:
        return True

    @property
    def kind(self) -> CamKind:
        return CAMS[self.type]

    @field_validator("type", mode="before")
    @classmethod
    def _known(cls, value: Any) -> Any:
        name = _OTHER_NAMES.get(str(keyword(value)), keyword(value))
        if not isinstance(name, str) or name not in CAMS:
            raise ValueError(f"Camwright does not design {value!s:.40} cams. {SCOPE}")
        return name
