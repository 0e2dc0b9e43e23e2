"""The M codes with which one machine switches its coolant and the clamp of its rotary axis."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from camwright.spec.fields import SpecModel

__all__ = ["USUAL_COOLANTS", "Coolant", "RotaryClamp"]


def _one_code(value: Any) -> str:
    """Admit only M and its digits, so that nothing else can reach a program."""
    if not isinstance(value, str) or not re.fullmatch(r"[Mm][0-9]{1,3}", value):
        raise ValueError(f"{value!a:.40} is not one M code. Write M and up to three digits, such as M10")
    return f"M{int(value[1:])}"


Code = Annotated[str, BeforeValidator(_one_code)]


class Coolant(SpecModel):
    """The M codes of a machine that has its own, such as those for coolant through the spindle."""

    start: Code = Field(description="The M code that turns it on, after the spindle has started")
    stop: Code = Field(description="The M code that turns it off, before the spindle stops")


class RotaryClamp(SpecModel):
    """The M codes for the brake of the rotary axis on which a barrel cam is milled."""

    clamp: Code = Field(description="The M code that clamps the axis, after the last pass")
    release: Code = Field(description="The M code that releases it, before it first turns")


USUAL_COOLANTS = {"flood": ("M8", "M9"), "mist": ("M7", "M9")}
