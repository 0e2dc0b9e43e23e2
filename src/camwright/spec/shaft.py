"""The `shaft` section. Its cams are specs themselves, so spec/model.py adds those keys."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, field_validator, model_validator

from camwright.errors import Problem
from camwright.spec.fields import CONTEXT, Angle, Keyword, Rows, SpecModel, Unit, keyword, lookup
from camwright.spec.interlocks import Interlock, Tool, among, member_mistakes
from camwright.spec.tables import table_rows

if TYPE_CHECKING:
    from camwright.spec.model import Spec

__all__ = ["Phase", "ShaftSettings", "shaft_mistakes"]


class Phase(SpecModel):
    phase: Angle = Field(0.0, description="The shaft's angle when this cam is at its own angle 0")
    phase_range: tuple[Angle, Angle] | None = Field(
        None, description="Choose the phase within this range: for the timing, then for the least ripple"
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.phase_range and self.phase_range[0] > self.phase_range[1]:
            raise ValueError("phase_range is reversed. Write [lowest, highest]")
        return self


class ShaftSettings(SpecModel):
    torque: Rows | None = Field(
        None, description="Measured drive torque over the shaft's angle: rows or a file"
    )
    torque_grows_with_speed: bool = Field(
        False, description="Whether that torque is inertial, so grows as ω²"
    )
    fluctuation: Annotated[float, Field(ge=1e-5, le=1), Unit("")] = Field(
        0.02, description="(ω max − ω min)/ω for which the flywheel is sized"
    )
    interlocks: tuple[Interlock, ...] = Field(
        (), max_length=100, description="Where one member must be while another is within a range"
    )
    tools: tuple[Tool, ...] = Field((), max_length=12, description="Points that two members carry")
    maximize: Annotated[Literal["speed"], Keyword] | None = Field(
        None, description="Choose phases, angles, dimensions and laws for the highest speed"
    )

    @model_validator(mode="wrap")
    @classmethod
    def _cams_first(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        """Only the cams can tell in which unit an interlock's positions are."""
        if not (isinstance(data, Mapping) and lookup(data, "interlocks")):
            return handler(data)
        cams = getattr(handler({k: v for k, v in data.items() if keyword(k) != "interlocks"}), "cams", ())
        with among(cam.spec for cam in cams):
            return handler({k: cams if keyword(k) == "cams" else v for k, v in data.items()})

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        if self.torque_grows_with_speed and self.torque is None:
            yield "torque_grows_with_speed", "there is no torque"

    @field_validator("torque", mode="before")
    @classmethod
    def _rows(cls, value: Any) -> Rows | None:
        return None if value is None else table_rows(value, "angle", "effort", Unit("N*m"))


def shaft_mistakes(spec: "Spec") -> Iterator[Problem]:
    yield from member_mistakes(spec)
    yield from _timing_mistakes(spec)
    own = spec.balancer.cam if spec.balancer else None
    if own and "rotation" in own.model_fields_set and own.rotation != spec.cam.rotation:
        yield Problem(
            f"it is on the same shaft, which turns {spec.cam.rotation}. Remove this", "balancer.cam.rotation"
        )
    for number, cam in enumerate(spec.shaft.cams if spec.shaft else (), 1):
        other, key = cam.spec, f"shaft.cams.{number}"
        if not math.isclose(other.speed, spec.speed, rel_tol=1e-6) or other.cam.rotation != spec.cam.rotation:
            yield Problem(
                f"{other.name} turns {other.cam.rotation} at {other.speed:g} rpm, but the shaft "
                f"{spec.cam.rotation} at {spec.speed:g} rpm. Make them the same",
                key,
            )


def _timing_mistakes(spec: "Spec") -> Iterator[Problem]:
    if (shaft := spec.shaft) is None:
        return
    others = {f"shaft.cams.{number}.spec.": cam.spec for number, cam in enumerate(shaft.cams, 1)}
    for key, cam in {"": spec, **others}.items():
        if shaft.maximize and cam.minimize_phase:
            yield Problem(
                "maximize: speed chooses the angles, so this cannot. Give the segments a range instead",
                f"{key}minimize_phase",
            )
        ranged = any(segment.range for segment in cam.motion)
        shared = shaft.maximize or ranged or (shaft.cams and not CONTEXT.get().recorded)
        if cam.optimize and "speed" in cam.optimize.vary and shared:
            yield Problem("the speed is the whole shaft's. Use shaft.maximize: speed", f"{key}optimize.vary")
        if ranged and not cam.varied_spans:
            ranges = [
                segment.range or ((0, 360) if segment.dwell == "rest" else (segment.fixed_span,) * 2)
                for segment in cam.motion
            ]
            least, most = map(sum, zip(*ranges, strict=True))
            if not least - 1e-6 <= cam.period <= most + 1e-6:
                yield Problem(
                    f"within their ranges the angles sum to between {least:g}° and {most:g}°, never to "
                    f"{cam.period:g}°. Widen a range",
                    f"{key}motion",
                )
