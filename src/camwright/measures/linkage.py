"""Measures of one named part of a drawn linkage. They are figures only, so the list of all measures lacks them."""

from functools import cache

import numpy as np

from camwright.measures.measure import Measure, row
from camwright.units import DEGREE

__all__ = ["rod_force", "transmission_angle"]


@cache
def rod_force(rod: str, sign: int) -> Measure:
    """Make the measure of a rod's tension (+1) or compression (−1), at either of its eyes."""
    return Measure(
        f"rod_force.{rod}",
        "N",
        lambda forces: sign * forces.reactions.tensions(rod),
        show=lambda force: max(force, 0.0) + 0.0,
    )


@cache
def transmission_angle(joint: str) -> Measure:
    return Measure(
        f"transmission_angle.{joint}",
        "deg",
        lambda forces: row(np.arcsin(np.minimum(forces.kinematics.transmission_sines[joint], 1)) / DEGREE),
        upper=False,
        geometric=True,
    )
