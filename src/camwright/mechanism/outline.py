"""The exact cut surface of a cam, in the cam's frame: what CAD fits and a report draws."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from camwright.units import Floats, Points

__all__ = ["Outline", "Stretch"]


@dataclass(frozen=True)
class Stretch:
    """A piece of an outline along which the curvature is continuous.

    `trace` maps parameters from 0 to 1 to points and to unit normals that point out of the material.
    `centre` is set where the piece is an exact circular arc: the axis, for a dwell.
    """

    trace: Callable[[Floats], tuple[Points, Points]]
    centre: complex | None = None


@dataclass(frozen=True)
class Outline:
    """A closed curve. Its stretches follow the cam angle from 0, so it runs against the cam's rotation.

    Neighbours share their end point, and their tangent too except where a knife edge's velocity steps.
    `flank` is `outer` for a groove's outer flank, whose material lies outside the curve.
    """

    flank: Literal["main", "outer", "conjugate"]
    stretches: tuple[Stretch, ...]

    def points(self, per_stretch: int = 200) -> Points:
        """A closed polygon on the curve, without its first point repeated."""
        parameters = np.linspace(0, 1, per_stretch, endpoint=False)
        return np.concatenate([stretch.trace(parameters)[0] for stretch in self.stretches])
