"""A normalised motion law, kept apart from any cam."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camwright.motion.grid import NUDGE, Grid
from camwright.units import Floats

__all__ = ["Law", "Peaks"]


@dataclass(frozen=True)
class Peaks:
    """The greatest |a′|, |a″|, |a‴| and |a′·a″| of a law: B, C, J and D in the literature.

    `jerk` is None where it is unbounded: the acceleration steps, within the law or beside a dwell.
    `jerk_within` leaves such steps out.
    """

    velocity: float
    acceleration: float
    jerk: float | None
    power: float
    jerk_within: float


@dataclass(frozen=True, eq=False)
class Law:
    """A function a(k) on 0 ≤ k ≤ 1. Calling it gives the rows a, a′, a″ and a‴.

    `breaks` are where one of those may step; at a break the later side counts.
    `detail` is the number of steps needed to see every feature.
    """

    name: str
    evaluate: Callable[[Floats], Floats]
    breaks: tuple[float, ...] = ()
    detail: int = 64
    monotonic: bool = False

    def __call__(self, k: Floats) -> Floats:
        return self.evaluate(np.minimum(np.maximum(k, 0.0), 1.0))

    @cached_property
    def ends(self) -> Floats:
        """The values of a and its derivatives at k = 0 (first column) and k = 1."""
        return self(np.array([0.0, 1.0]))

    @cached_property
    def steps(self) -> Floats:
        """The steps in a and its derivatives at each break."""
        breaks = np.array(self.breaks)
        return self(breaks + NUDGE) - self(breaks - NUDGE) if self.breaks else np.zeros((4, 0))

    def grid(self, steps: int = 1000) -> Grid:
        return Grid.over(np.array([0.0, *self.breaks, 1.0]), 1 / max(steps, 4 * self.detail), least=8)

    @cached_property
    def extent(self) -> tuple[float, float]:
        """The least and the greatest value of a."""
        if self.monotonic:
            return 0.0, 1.0
        grid = self.grid()
        position = self(grid.points)[0]
        return min(0.0, -grid.peak(-position)), max(float(self.ends[0, 1]), grid.peak(position))

    @cached_property
    def backward_velocity(self) -> float:
        """The greatest value of −a′, or zero if the law never runs backwards."""
        if self.monotonic:
            return 0.0
        grid = self.grid()
        return max(grid.peak(-self(grid.points)[1]), 0.0)

    @cached_property
    def peaks(self) -> Peaks:
        grid = self.grid(2000)
        _, velocity, acceleration, jerk = self(grid.points)
        top = [grid.peak(np.abs(row)) for row in (velocity, acceleration, jerk, velocity * acceleration)]
        at_rest = np.abs(self.ends[1]) < 1e-7
        stepping = np.abs(np.concatenate((self.ends[2, at_rest], self.steps[2]))) > 1e-5 * max(top[1], 1)
        return Peaks(top[0], top[1], None if stepping.any() else top[2], top[3], top[2])

    def reversed(self) -> "Law":
        """Return the law 1 − a(1 − k), or a(1 − k) for one that comes back to its start."""
        signs = np.array([[-1.0], [1.0], [-1.0], [1.0]]) * (1 if abs(self.ends[0, 1]) > 1e-6 else -1)
        final = np.array([[self.ends[0, 1]], [0], [0], [0]])
        breaks = tuple(1 - k for k in reversed(self.breaks))
        return Law(
            f"{self.name} reversed",
            lambda k: final + signs * self(1 - k - 1e-15),
            breaks,
            self.detail,
            self.monotonic,
        )
