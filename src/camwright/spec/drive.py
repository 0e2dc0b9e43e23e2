"""The `drive` section: a motor on an inverter, a gearbox, and a flywheel on the camshaft."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from camwright.errors import SpecError
from camwright.parts.motors import synchronous_above
from camwright.spec.fields import Inertia, Positive, SpecModel, Speed, Unit, as_text, keyword

__all__ = ["Drive", "MotorSpec"]

_LEAST_POWER = 20.0
_Stress = Annotated[Positive, Unit("MPa")]


class MotorSpec(SpecModel):
    """`induction` has the least standard one chosen. What a stated motor leaves open is typical of its power."""

    name: Annotated[str, BeforeValidator(as_text), Field(max_length=100)] | None = Field(
        None, description="For the parts list"
    )
    power: Annotated[float, Field(gt=0, le=1e7), Unit("W")] | None = Field(None, description="Rated")
    speed: Speed | None = Field(None, description="Rated")
    synchronous_speed: Speed | None = Field(None, description="Default: the next above the rated one")
    inertia: Annotated[float, Field(ge=1e-8, le=1e4), Unit("kg*m**2")] | None = Field(
        None, description="Of the rotor and all that turns at its speed"
    )
    breakdown: Annotated[float, Field(ge=1, le=6), Unit("")] | None = Field(
        None, description="Its greatest torque over the rated one"
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        if not isinstance(data, str | int | float):
            return data
        if keyword(data) == "induction":
            return {}
        if not str(data).strip()[:1].isdigit():
            raise ValueError(
                "only an induction motor is supported. Write induction to have one chosen, or give its data"
            )
        return {"power": data}

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        for key, value in self:
            if value is not None and self.power is None:
                yield key, "without a power, a standard motor is chosen"

    @model_validator(mode="after")
    def _slips(self) -> Self:
        speed, synchronous = self.speed, self.synchronous_speed
        if self.power and self.power < _LEAST_POWER:
            power = f"{self.power:g}"
            raise SpecError(
                f"{power} W is too little for a motor. A bare number is in W, so write {power} kW or {power} hp",
                "power",
            )
        if synchronous and not speed:
            raise SpecError("give the rated speed too, since the two give the motor's slip", "speed")
        if speed and not (synchronous or synchronous_above(speed)):
            raise SpecError(
                f"no usual motor has a synchronous speed just above {speed:g} rpm. Give that, "
                "or the rated speed on the motor's plate, such as 1420 for 1500",
                "synchronous_speed",
            )
        if speed and synchronous and not 0.5 * synchronous < speed < 0.999 * synchronous:
            raise SpecError(
                f"an induction motor runs a little under its synchronous speed of {synchronous:g} rpm. Give the rated "
                "speed on its plate. A synchronous motor or a servo is not supported",
                "speed",
            )
        return self


class DriveLimits(SpecModel):
    reverse_torque: Annotated[float, Field(ge=0, le=1e9), Unit("N*m")] | None = Field(
        None, description="Through the gearbox, at the camshaft, at most"
    )
    key_pressure: _Stress | None = Field(None, description="On the flank of each cam's key, at most")
    shaft_stress: _Stress | None = Field(None, description="Nominal shear stress of torsion, at most")


class Drive(SpecModel):
    motor: MotorSpec = Field(default_factory=MotorSpec, description="induction, or its data")
    ratio: Annotated[float, Field(ge=0.05, le=1e4), Unit("")] | None = Field(
        None, description="Turns of the motor for one of the camshaft; default chosen"
    )
    efficiency: Annotated[float, Field(ge=0.5, le=1), Unit("")] = Field(
        1.0, description="Of the gearbox, either way"
    )
    flywheel: Inertia | None = Field(
        None, description="On the camshaft; default sized for shaft.fluctuation, or else none"
    )
    limits: DriveLimits = Field(
        default_factory=DriveLimits, description="On the gearbox, the keys and the shaft"
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"motor": data} if isinstance(data, str) else data

    @field_validator("ratio", mode="before")
    @classmethod
    def _to_one(cls, value: Any) -> Any:
        """Catalogues write a ratio as 14.3 : 1."""
        return re.sub(r"\s*:\s*1\s*$", "", value) if isinstance(value, str) else value
