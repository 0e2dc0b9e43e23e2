"""The `duty` section: the ranges over which a real machine runs."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from camwright.inputs.text import remark
from camwright.spec.fields import SpecModel, Unit, keyword

__all__ = ["FACTORS", "USUAL", "USUAL_OVERSPEED", "Duty"]

Speeds = Annotated[float, Field(ge=0, le=1e6), Unit("rpm")]
Factor = Annotated[float, Field(ge=0.01, le=100), Unit("")]
LoadFactor = Annotated[float, Field(ge=-100, le=100), Unit("")]
USUAL_OVERSPEED = 1.1
USUAL = {"load": (0.0, 1.2), "mass": (1.0, 1.15), "spring": (0.9, 1.1), "stiffness": (0.8, 1.2)}
FACTORS = tuple(USUAL)


class Duty(SpecModel):
    """Every limit, and the objective, holds for every combination within these ranges."""

    usual: bool = Field(
        False, description="Give the usual ranges to the keys that are left out; or write duty: usual"
    )
    speeds: tuple[Speeds, Speeds] | None = Field(
        None, description="Lowest and highest; usually 0 to 110% of speed"
    )
    load: tuple[LoadFactor, LoadFactor] | None = Field(
        None,
        description="Factors on every load; usually 0 to 1.2, or from 0.8 where the load closes the contact",
    )
    mass: tuple[Factor, Factor] | None = Field(
        None, description="On every mass and inertia; usually 1 to 1.15"
    )
    spring: tuple[Factor, Factor] | None = Field(
        None, description="On the spring's preload and rate; usually 0.9 to 1.1"
    )
    stiffness: tuple[Factor, Factor] | None = Field(
        None, description="On the train's stiffness, at the same damping ratio; usually 0.8 to 1.2"
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, str) and keyword(data) != "usual":
            raise ValueError("write duty: usual, or ranges such as {speeds: [0, 550], load: [0, 1.2]}")
        return {"usual": True} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        ranges = {key: getattr(self, key) for key in ("speeds", *FACTORS) if getattr(self, key)}
        for key, (low, high) in ranges.items():
            if low > high:
                raise ValueError(f"{key} is reversed. Write [{high:g}, {low:g}]")
            if key != "speeds" and (low >= 2 or high >= 5):
                remark(
                    f"duty.{key} holds factors, so the {key} is taken up to {high:g} times. For 20% more, write 1.2."
                )
        if self.speeds and self.speeds[1] < 1e-3:
            raise ValueError("the highest of speeds must be above zero")
        if not ranges and not self.usual:
            raise ValueError("give a range, such as speeds: [0, 550], or write duty: usual")
        return self
