"""The `load` and `dynamics` sections: what resists, and what gives."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from camwright.inputs.quantities import split_quantity
from camwright.spec.fields import (
    EFFORT,
    Inertia,
    Keyword,
    Rows,
    SpecModel,
    Speed,
    Unit,
)
from camwright.spec.tables import table_rows

__all__ = ["Dynamics", "Load"]


def _is_constant(value: Any) -> bool:
    """Whether a value is one quantity, and not rows or the name of a file."""
    if not isinstance(value, str):
        return isinstance(value, int | float)
    return split_quantity(value) is not None and not re.search(
        r"\.[A-Za-z]\w{2,3}$", value.rstrip("0123456789")
    )


class Load(SpecModel):
    """The force or moment on the working member that resists a rise."""

    over: Annotated[Literal["position", "cam_angle"], Keyword] = Field(
        "position", description="What the first column of the tables is; needed with any table"
    )
    constant: Annotated[float, Field(ge=-1e9, le=1e9), EFFORT] = Field(0.0, description="Added to the tables")
    table: Rows | None = Field(None, description="Rows or a file; it acts all the time")
    rise: Rows | None = Field(None, description="Acts during a rise and the dwell after it")
    return_: Rows | None = Field(
        None, alias="return", description="Acts during a return and the dwell after it"
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, list | tuple):
            raise ValueError("say what the table is over: {over: position, table: [...]} or over: cam_angle")
        if not isinstance(data, dict):
            return {"constant": data}
        if "over" not in data and not all(
            _is_constant(data.get(key) or 0) for key in ("table", "rise", "return")
        ):
            raise ValueError("say what the table is over: add over: position or over: cam_angle")
        return {"over": "position", **data} if data.keys() - {"constant"} else data

    @field_validator("table", "rise", "return_", mode="before")
    @classmethod
    def _rows(cls, value: Any, info: ValidationInfo) -> Rows | None:
        if value is None:
            return None
        by_angle = info.data.get("over") == "cam_angle"
        if _is_constant(value):
            value = [[0, value], [360 if by_angle else 1e5, value]]
        return table_rows(value, "angle" if by_angle else "position", "effort", EFFORT)


class Dynamics(SpecModel):
    """Elasticity between the cam and the mass, reduced to the working member."""

    stiffness: Annotated[float, Field(ge=1e-6, le=1e12), Unit("N/mm", "N*m/deg")] | None = Field(
        None, description="Of the follower train"
    )
    natural_frequency: Annotated[float, Field(ge=0.01, le=1e6), Unit("Hz")] | None = Field(
        None, description="Or that of the train with its spring, as a tap test gives it"
    )
    damping: Annotated[float, Field(ge=0, le=1), Unit("")] = Field(
        0.05, description="Share of the critical damping of the mass on the train and the spring together"
    )
    shaft_stiffness: Annotated[float, Field(ge=1e-6, le=1e12), Unit("N*m/deg")] | None = Field(
        None, description="Of the camshaft in torsion, from the drive to the cam"
    )
    shaft_inertia: Inertia = Field(0.0, description="Of the cam and what twists with it")
    shaft_damping: Annotated[float, Field(ge=0, le=1), Unit("")] = Field(
        0.02, description="Share of critical"
    )
    speeds: tuple[Speed, Speed] | None = Field(None, description="As duty.speeds, for a spec without a duty")
    simulate: bool = Field(
        False, description="Take every figure from the simulation, even where no gap opens"
    )

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        if (
            self.shaft_stiffness is None
            and self.shaft_damping != Dynamics.model_fields["shaft_damping"].default
        ):
            yield "shaft_damping", "the camshaft is rigid without shaft_stiffness"

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.stiffness is None) == (self.natural_frequency is None):
            raise ValueError("give the train's stiffness or its natural_frequency, and not both")
        if (self.shaft_stiffness is None) != (self.shaft_inertia == 0):
            raise ValueError("an elastic camshaft needs both shaft_stiffness and shaft_inertia")
        if self.speeds and self.speeds[0] > self.speeds[1]:
            raise ValueError("speeds are reversed. Write [lowest, highest]")
        return self
