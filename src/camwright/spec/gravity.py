"""The `gravity` key: whether weight acts, and which way."""

import cmath
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError, WrapValidator

from camwright.spec.fields import SpecModel, Unit, keyword
from camwright.units import DEGREE

__all__ = ["Gravity", "GravityKey", "weight_of"]


def _direction(value: Any, /) -> Any:
    return "axial" if keyword(value) == "axial" else Unit("deg").convert(value)


class Gravity(SpecModel):
    direction: Annotated[float | Literal["axial"], BeforeValidator(_direction)] = Field(
        270.0, description="Of weight, from +X; or axial, towards −Z, for a shaft that stands upright"
    )


def _gravity(value: Any, /, _: Any) -> Gravity | bool:
    if isinstance(value, dict | Gravity) or keyword(value) == "axial":
        return Gravity.model_validate({"direction": value} if isinstance(value, str) else value)
    try:
        return TypeAdapter(bool).validate_python(value)
    except ValidationError:
        raise ValueError("write true, false, axial, or a direction such as {direction: 200}") from None


GravityKey = Annotated[
    Gravity | bool, WrapValidator(_gravity, json_schema_input_type=Gravity | bool | Literal["axial"])
]


def weight_of(gravity: Gravity | bool) -> tuple[complex, float]:
    """Return the direction of weight in the XY plane and along Z. Both are zero where weight is left out."""
    if isinstance(gravity, bool):
        return -1j * gravity, 0.0
    if gravity.direction == "axial":
        return 0j, -1.0
    return cmath.exp(1j * gravity.direction * DEGREE), 0.0
