"""The closed motion with which a loader best cancels a given torque.

A loader draws the torque (force + rate·s + mass·s″)·s′, where mass stands for m·ω². Its motion is a
periodic quintic spline, fitted by least squares from the closed form that is nearest to the case.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Literal

import numpy as np
from scipy.linalg import null_space

from camwright.balance.damped import damped_step
from camwright.mechanism.loads import Spring
from camwright.motion.splines import Basis, Spline
from camwright.units import TURN, Floats

__all__ = ["Fitter", "Loader", "LoaderMotion"]

_SAMPLES = 2160
_SPANS = 90
_MOST_JOINTS = 24
_LEAST_FORCE = 0.06


@dataclass(frozen=True)
class LoaderMotion:
    """A law from 0 back to 0 over one lobe, with a range of 1. `rows` are at the fitter's angles, from the lowest."""

    spline: Spline
    rows: Floats


@dataclass(frozen=True)
class Loader:
    """`mass` is a moment of inertia, and `stroke` an angle, for a loader that turns."""

    kind: Literal["inertia", "spring"]
    motion: LoaderMotion
    stroke: float
    mass: float
    spring: Spring | None = None

    def kinetic_torque(self, speed: float) -> Floats:
        return np.asarray(self.mass * (speed * self.stroke) ** 2 * self.motion.rows[1] * self.motion.rows[2])


class Fitter:
    """`joints` are the angles at which the jerk may step. More `smoothing` gives a gentler cam and leaves more.

    Its angles cover one of so many `lobes`.
    """

    def __init__(self, joints: Floats, smoothing: float, lobes: int = 1) -> None:
        self.lobes, self.period = lobes, TURN / lobes
        self.step = self.period / _SAMPLES
        self.angles = (np.arange(_SAMPLES) + 0.5) * self.step
        self.smoothing = smoothing
        edges = np.append(joints[joints < self.period - 1e-8] / self.period, 1.0)
        if len(edges) > _MOST_JOINTS or np.diff(edges).min() < 0.003 or smoothing > 1e-6:
            edges = np.array([0.0, 1.0])
        counts = np.maximum(np.ceil(np.diff(edges) * _SPANS).astype(int), 3)
        knots = [
            np.linspace(a, b, count + 1)[1:-1] for a, b, count in zip(edges, edges[1:], counts, strict=False)
        ]
        self.basis = Basis(5, tuple(np.sort(np.concatenate((*knots, *[edges[1:-1]] * 3))).tolist()))
        ends = [self.basis.rows(np.array([0.0, 1.0]), order) for order in range(3 if len(edges) > 2 else 5)]
        seam = np.array([(rows[0] - rows[1]) / np.abs(rows).max() for rows in ends])
        self.periodic = null_space(seam)
        self.rows = np.array(
            [self.basis.rows(self.angles / self.period, n) @ self.periodic / self.period**n for n in range(4)]
        )

    @cached_property
    def _roughness(self) -> Floats:
        return np.asarray(self.rows[3].T @ self.rows[3] / self.lobes**6)

    def stored_energy(self, torque: Floats) -> Floats:
        """What a loader must hold at each angle to cancel the ripple of a torque, from zero up."""
        power = (torque.mean() - torque) * self.step
        energy = np.cumsum(power) - power / 2
        return np.asarray(energy - energy.min())

    def _refined(
        self, start: Floats, torque: Floats, force: float, rate: float, mass: float
    ) -> tuple[Floats, float]:
        """Levenberg–Marquardt from a position at each angle. Returns the coefficients and their cost."""
        ripple = torque - torque.mean()
        size = float(ripple.std())
        penalty = self.smoothing / float(np.ptp(start)) ** 2 * self._roughness

        # A spring loader must stay on its cam, so falling below a small force costs too.
        floor = _LEAST_FORCE * (force + rate * float(start.mean())) / size if force or rate else -np.inf
        lever = float(np.ptp(start))

        def residual(x: Floats) -> tuple[Floats, Floats, Floats, float]:
            position, velocity, acceleration = self.rows[:3] @ x
            effort = (force + rate * position + mass * acceleration) / size
            left = effort * velocity + ripple / size
            short = lever * np.minimum(effort - floor, 0)
            return left, effort, velocity / size, float(left @ left + short @ short + x @ penalty @ x)

        x = np.linalg.solve(self.rows[0].T @ self.rows[0] + 1e-10 * self._roughness, self.rows[0].T @ start)
        # Where the lowest position is 0 is a matter of choice, so the mean position is held.
        level = self.rows[0].sum(axis=0) / (np.ptp(start) * _SAMPLES**0.5)
        left, effort, velocity, cost = residual(x)
        damping = 1e-6
        for _ in range(60):
            stiffening = rate * self.rows[0] + mass * self.rows[2]
            jacobian = effort[:, None] * self.rows[1] + velocity[:, None] * stiffening
            holding, short = (
                stiffening[effort < floor] * (lever / size),
                lever * (effort - floor)[effort < floor],
            )
            normal = jacobian.T @ jacobian + holding.T @ holding + penalty + 1e3 * np.outer(level, level)
            gradient, before = jacobian.T @ left + holding.T @ short + penalty @ x, cost
            x, cost, damping = damped_step(x, normal, gradient, lambda at: residual(at)[3], cost, damping)
            left, effort, velocity, _ = residual(x)
            if cost > before * (1 - 1e-4):
                break
        return x, cost

    def normalised(self, x: Floats) -> tuple[LoaderMotion, float, float]:
        """The motion, its stroke and its lowest position."""
        coefficients = self.periodic @ x
        start = coefficients[0]
        coefficients = coefficients - start
        coefficients[-1] = 0.0
        low, high = Spline(self.basis, coefficients).law().extent
        rows = self.rows @ x
        rows[0] -= start + low
        return (
            LoaderMotion(Spline(self.basis, coefficients / (high - low)), rows / (high - low)),
            high - low,
            float(start + low),
        )

    def inertia_loader(self, torque: Floats) -> tuple[LoaderMotion, float]:
        """The motion, and the m·ω²·stroke² that goes with it.

        The loader's speed is √(2·energy), and it reverses where it holds none. That closes exactly only if
        the energy falls to zero twice and the loader goes equally far each way.
        """
        energy = self.stored_energy(torque)
        best: tuple[Floats, float] | None = None
        for reversals in _reversals(energy):
            floor = np.interp(self.angles, self.angles[reversals], energy[reversals], period=self.period)
            sign = (-1.0) ** np.searchsorted(reversals, np.arange(_SAMPLES), side="right")
            velocity = -sign * np.sqrt(2 * np.maximum(energy - floor, 0))
            up, down = velocity[velocity > 0].sum(), -velocity[velocity < 0].sum()
            if min(up, down) > 0:
                velocity *= np.sqrt(np.where(velocity > 0, down / up, up / down))
                fitted = self._refined(np.cumsum(velocity) * self.step, torque, 0.0, 0.0, 1.0)
                best = fitted if best is None or fitted[1] < 0.99 * best[1] else best
            if best and best[1] < 1e-6 * _SAMPLES:
                break
        assert best is not None
        motion, stroke, _ = self.normalised(best[0])
        return motion, stroke**2

    def massless_position(self, torque: Floats, force: float, rate: float) -> Floats:
        """Solves force·s + rate·s²/2 = energy for the position s."""
        energy = self.stored_energy(torque)
        return 2 * energy / (force + np.sqrt(force**2 + 2 * rate * energy) + 1e-300)

    def spring_loader(
        self, torque: Floats, force: float, rate: float, mass: float
    ) -> tuple[LoaderMotion, float, float]:
        """The motion, its stroke, and the force at its lowest position."""
        x, _ = self._refined(self.massless_position(torque, force, rate), torque, force, rate, mass)
        motion, stroke, lowest = self.normalised(x)
        return motion, stroke, force + rate * lowest


def _reversals(energy: Floats) -> list[np.ndarray]:
    """Sets of samples at which the loader might reverse, the likeliest first."""
    # A valley is a run of samples that are nearly as low as its bottom; the loader reverses in its middle.
    flat = np.round(energy / energy.max(), 9)
    turning = np.flatnonzero(flat != np.roll(flat, 1))
    levels = flat[turning]
    lengths = np.mod(np.roll(turning, -1) - turning, len(energy))
    lowest = (levels < np.roll(levels, 1)) & (levels < np.roll(levels, -1))
    valleys = np.mod(turning + lengths // 2, len(energy))[lowest]
    valleys = valleys[np.argsort(energy[valleys], kind="stable")]
    deep = valleys[energy[valleys] < 0.3 * energy.max()]
    sets = [deep[: len(deep) // 2 * 2]] if len(deep) > 3 else []
    sets += [np.array(pair) for pair in combinations(valleys[:4], 2)]
    sets.append(np.array([valleys[0], (valleys[0] + len(energy) // 2) % len(energy)]))
    return [np.sort(each) for each in sets]
