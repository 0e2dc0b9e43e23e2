"""The `lubricant` section: the oil between cam and follower, and the roughness that its film must cover."""

import re
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from camwright.inputs.quantities import to_number
from camwright.inputs.text import remark
from camwright.parts.oil import Oil, usual_hot_viscosity, viscosity_at
from camwright.spec.fields import CONTEXT, SpecModel, Unit

__all__ = ["Lubricant"]

Viscosity = Annotated[float, Field(ge=0.5, le=1e4), Unit("mm**2/s")]
Roughness = Annotated[float, Field(ge=0.005, le=25), Unit("um")]
# Typical of a mineral oil: its density in t/mm³, and a surface's Rq over its Ra.
_DENSITY, _RQ = 0.87e-9, 1.25


class Lubricant(SpecModel):
    viscosity: Viscosity = Field(
        description="At 40 °C, in cSt: the ISO VG number; of a grease, its base oil's"
    )
    viscosity_100: Viscosity | None = Field(None, description="At 100 °C; default that of a mineral oil")
    temperature: Annotated[float, Field(ge=-40, le=200), Unit("")] = Field(
        60.0, description="Of the surfaces as they run, in °C unless it says °F"
    )
    pressure_coefficient: Annotated[float, Field(ge=0.002, le=0.1), Unit("1/MPa")] = Field(
        0.02, description="Of the viscosity, α"
    )
    cam_roughness: Roughness = Field(0.4, description="Ra; the default is that of a ground cam")
    follower_roughness: Roughness = Field(0.2, description="Ra of the roller or face")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"viscosity": data} if isinstance(data, str | int | float) else data

    @field_validator("viscosity", mode="before")
    @classmethod
    def _grade(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        value = (
            re.sub(r"(?i)^\s*(ISO)?[\s-]*(VG)?[\s-]*(?=[\d.])", "", value)
            if value.strip()[:1].isalpha()
            else value
        )
        if re.match(r"\s*[^\W\d]|\d+W", value):
            raise ValueError(
                f"{value!r:.40} is no viscosity. Write the ISO grade, as in ISO VG 220, or "
                "the cSt at 40 °C from its data "
                "sheet; for a grease, those of its base oil"
            )
        return value

    @field_validator("temperature", mode="before")
    @classmethod
    def _celsius(cls, value: Any) -> Any:
        if isinstance(value, str) and (found := re.fullmatch(r"(?i)(.*?)\s*(?:°|deg)?\s*([CF])\s*", value)):
            degrees = to_number(found[1], "")
            return degrees if found[2].upper() == "C" else (degrees - 32) / 1.8
        if (
            CONTEXT.get().inch
            and not CONTEXT.get().recorded
            and isinstance(value, int | float)
            and value >= 100
        ):
            remark(
                f"lubricant.temperature is {value:g} °C, in an inch spec too. For Fahrenheit, write {value:g} °F."
            )
        return value

    @model_validator(mode="after")
    def _thins(self) -> Self:
        if self.viscosity_100 and self.viscosity_100 >= self.viscosity:
            raise ValueError("an oil thins as it warms, so viscosity_100 must be under viscosity")
        return self

    @property
    def running_viscosity(self) -> float:
        """The viscosity at the running temperature, in cSt."""
        hot = self.viscosity_100 or usual_hot_viscosity(self.viscosity)
        return viscosity_at(self.temperature, self.viscosity, hot)

    @property
    def oil(self) -> Oil:
        return Oil(self.running_viscosity * _DENSITY, self.pressure_coefficient)

    @property
    def roughness(self) -> float:
        """The composite roughness Rq of both surfaces, in µm."""
        return float(_RQ * (self.cam_roughness**2 + self.follower_roughness**2) ** 0.5)
