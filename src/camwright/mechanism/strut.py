"""A spring or a cylinder between a point of the frame and a point of a link."""

from dataclasses import dataclass

import numpy as np

from camwright.mechanism.jet import Jet, Number, dot
from camwright.mechanism.linkage import AssemblyCondition, Axis

__all__ = ["Strut"]


@dataclass(frozen=True)
class Strut:
    """`moving` is a point of the link that `axis` moves, at rest. `sense` is +1 if it pulls, and −1 if it pushes."""

    axis: Axis
    fixed: complex
    moving: complex
    sense: int

    @classmethod
    def of(cls, axis: Axis, fixed: complex, moving: complex, pushes: bool) -> "Strut":
        """Unless it is known to push, it resists a rise whichever way that is."""
        velocity = 1j * axis.sense * (moving - axis.point) + axis.direction
        return cls(axis, fixed, moving, -1 if pushes or dot(velocity, moving - fixed) < 0 else 1)

    @property
    def link(self) -> str:
        return self.axis.link

    @property
    def length(self) -> float:
        return abs(self.moving - self.fixed)

    def span(self, coordinate: Jet) -> Jet:
        """From the fixed point to the moving one."""
        return self.axis.place(coordinate).point(self.moving) - self.fixed

    def travel(self, coordinate: Jet) -> Jet:
        span = self.span(coordinate)
        return ((span * span.conjugate()).real.clipped(1e-12, np.inf) ** 0.5 - self.length) * self.sense

    def reach(self, rate: Number, pushes: bool) -> AssemblyCondition:
        """`rate` is that of its travel by the link's own coordinate."""
        lever = abs(self.moving - self.axis.point) if self.axis.sense else 1.0
        failure = (
            "a rise must bring the anchors of a compression coil together"
            if pushes
            else "the spring or cylinder passes a dead point, and stops closing the contact"
        )
        return AssemblyCondition("closure.anchors", f"{failure}. Move them", rate / max(lever, 1e-9))
