"""The periodic solution of ẋ = A(t)·x + f(t), for many systems and forcings at once.

Each Hermite–Simpson step spans two samples. Neighbouring steps are joined in pairs until one is left, which is the
whole period; its fixed point is then handed down again. Matrices have their rows and columns on the first two axes.
"""

import numpy as np

from camwright.kinetostatics.elimination import inverted
from camwright.mechanism.jet import Number
from camwright.units import Floats

__all__ = ["PeriodicSystem"]

_HUGE = 1e100


def _product(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("ij...,jk...->ik...", first, second))


def _applied(matrix: Floats, vector: Floats) -> Floats:
    return np.asarray(np.einsum("ij...,j...->i...", matrix, vector))


class PeriodicSystem:
    """A periodic linear system. `matrix` is A at 2ⁿ evenly spaced times, along its last axis.

    The forcing f acts on the one state variable that is `driven`.
    """

    def __init__(self, matrix: Floats, period: Number, driven: int) -> None:
        step = 2 * period / matrix.shape[-1]
        before, middle = step * matrix[..., ::2], step * matrix[..., 1::2]
        after = np.roll(before, -1, axis=-1)
        self.unit = unit = np.eye(len(matrix)).reshape(*matrix.shape[:2], *[1] * (matrix.ndim - 2))
        solve = inverted(unit - after / 6 - middle / 3 + _product(middle, after) / 12)
        self.levels = [_product(solve, unit + before / 6 + middle / 3 + _product(middle, before) / 12)]
        self.gains = step * solve[:, driven] / 6, step * _applied(solve, middle[:, driven]) / 12
        while (steps := self.levels[-1]).shape[-1] > 1:
            self.levels.append(np.clip(_product(steps[..., 1::2], steps[..., ::2]), -_HUGE, _HUGE))

    @property
    def floquet_multiplier(self) -> float:
        """The largest Floquet multiplier of any of the systems: the most that a free motion grows in one period."""
        return float(np.abs(np.linalg.eigvals(np.moveaxis(self.levels[-1], (0, 1), (-2, -1)))).max())

    def states(self, forcing: Floats) -> Floats:
        """Return the periodic solution at every second sample."""
        before, middle = forcing[..., ::2], forcing[..., 1::2]
        after = np.roll(before, -1, axis=-1)
        pushes = [
            np.array(
                [
                    a * (before + 4 * middle + after) + b * (before - after)
                    for a, b in zip(*self.gains, strict=True)
                ]
            )
        ]
        for steps in self.levels[:-1]:
            joined = _applied(steps[..., 1::2], pushes[-1][..., ::2]) + pushes[-1][..., 1::2]
            pushes.append(np.clip(joined, -_HUGE, _HUGE))
        closing = np.linalg.pinv(np.moveaxis(self.unit - self.levels[-1], (0, 1), (-2, -1)), rcond=1e-30)
        states = _applied(np.moveaxis(closing, (-2, -1), (0, 1)), pushes[-1])
        for steps, push in zip(self.levels[-2::-1], pushes[-2::-1], strict=True):
            between = np.clip(_applied(steps[..., ::2], states) + push[..., ::2], -1e30, 1e30)
            states = np.stack((states, between), axis=-1).reshape(push.shape)
        return states
