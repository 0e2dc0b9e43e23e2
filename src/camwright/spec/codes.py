"""The M codes with which one machine switches its coolant and the clamp of its rotary axis."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from camwright.spec.fields import SpecModel

__all__ = ["USUAL_COOLANTS", "Coolant", "RotaryClamp"]


def _one_code(value: Any) -> str:
    """Nothing but M and its digits can reach a program."""
    if not isinstance(value, str) or not re.fullmatch(r"[Mm][0-9]{1,3}", value):
        raise ValueError(f"{value!a:.40} is not one M code. Write M and up to three digits, such as M10")
    return f"M{int(value[1:])}"


Code = Annotated[str, BeforeValidator(_one_code)]


class Coolant(SpecModel):
    """For a machine with codes of its own, such as those for coolant through the spindle."""

    start: Code = Field(description="The M code that turns it on, after the spindle has started")
    stop: Code = Field(description="The M code that turns it off, before the spindle stops")


class RotaryClamp(SpecModel):
    """For a barrel cam on a rotary axis that has a brake."""

    clamp: Code = Field(description="The M code that clamps the axis, after the last pass")
    release: Code = Field(description="The M code that releases it, before it first turns")


USUAL_COOLANTS = {"flood": ("M8", "M9"), "mist": ("M7", "M9")}
