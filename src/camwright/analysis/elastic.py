"""The periodic steady state of an elastic follower train, and of an elastic camshaft.

With the member's error e, the shaft's twist θ, and Q the effort that a rigid train would carry:

    F = k·(s′θ − e) + c·d(s′θ − e)/dt        the effort in the train
    d(M·ė)/dt + k_spring·e + Q = F           the member
    J·θ̈ + c_shaft·θ̇ + k_shaft·θ = −s′·F      the cam

These are the equations of motion, linearised about the rigid motion. With constant coefficients they
are solved by one FFT, otherwise by fourth-order collocation over one turn.
"""

import math
from dataclasses import dataclass

import numpy as np

from camwright.analysis.forces import Efforts, Forces, Vibration
from camwright.errors import SpecError
from camwright.mechanism.loads import Spring
from camwright.units import ANGULAR, KILOGRAM_SQUARE_METRE, RPM, TURN, Floats

__all__ = ["SteadyState", "Train", "even_angles"]

MAX_SAMPLES = 2**16


def even_angles(periods: float, least: int = 4096, per_period: int = 48) -> Floats:
    """Enough evenly spaced cam angles for this many natural periods in one turn."""
    count = min(2 ** math.ceil(math.log2(max(least, per_period * periods))), MAX_SAMPLES)
    return np.arange(count) * (TURN / count)


@dataclass(frozen=True)
class SteadyState:
    """Rows of effort, error and the error's rate at even cam angles. `growth` is per turn; over 1 it is unstable."""

    rows: Floats
    stiffness: float
    frequency: float
    growth: float

    def at(self, rigid: Forces) -> Vibration:
        """At other cam angles, by cubic interpolation."""
        sample, count = rigid.kinematics.sample, self.rows.shape[1]
        place = sample.angle * (count / TURN)
        index = np.floor(place).astype(np.intp)
        t = place - index
        weights = (
            -t * (t - 1) * (t - 2) / 6,
            (t * t - 1) * (t - 2) / 2,
            -t * (t + 1) * (t - 2) / 2,
            t * (t * t - 1) / 6,
        )
        effort, error, rate = np.sum(
            [w * self.rows[:, (index + step - 1) % count] for step, w in enumerate(weights)], axis=0
        )
        free = error + rigid.rigid_effort / self.stiffness
        return Vibration(effort, error, sample.dwelling * np.hypot(free, rate / self.frequency))


class Train:
    """The elastic model of one mechanism. `efforts` are at evenly spaced cam angles from 0."""

    def __init__(self, efforts: Efforts, spring: Spring) -> None:
        spec = efforts.kinematics.mechanism.spec
        assert spec.dynamics is not None
        self.efforts, self.spring, self.dynamics = efforts, spring, spec.dynamics
        self.mass = efforts.reduced_inertia
        if not self.mass.min() > 0:
            raise SpecError(
                "an elastic train needs something to vibrate. Give a mass or an inertia", "dynamics"
            )
        self.stiffness = spec.dynamics.stiffness * spec.travel.stiffness
        self.spring_rate = spring.stiffness * efforts.kinematics.spring_travel.d1**2 + np.zeros(
            len(self.mass)
        )
        self.total_stiffness = self.stiffness + float(self.spring_rate.mean())
        self.frequency = math.sqrt(self.total_stiffness / self.mass.mean())
        self.damping = 2 * max(spec.dynamics.damping, 1e-9) * self.frequency * float(self.mass.mean())
        self.shaft_stiffness = (spec.dynamics.shaft_stiffness or 0.0) * ANGULAR.stiffness
        self.shaft_inertia = spec.dynamics.shaft_inertia * KILOGRAM_SQUARE_METRE

    @property
    def highest_frequency(self) -> float:
        """About that of the quickest mode, in rad/s."""
        if not self.shaft_stiffness:
            return self.frequency
        coupled = self.stiffness * float((self.efforts.kinematics.sample.velocity**2).max())
        return math.sqrt(self.frequency**2 + (self.shaft_stiffness + coupled) / self.shaft_inertia)

    def speeds(self) -> Floats:
        """The design speed, then enough of the range to see each swell of the response, and its resonances."""
        design = self.efforts.kinematics.mechanism.spec.speed * RPM
        if self.dynamics.speeds is None:
            return np.array([design])
        low, high = np.array(self.dynamics.speeds) * RPM
        first, last = self.frequency / high, self.frequency / low
        even = self.frequency / np.linspace(first, last, int(np.clip(12 * (last - first), 9, 97)))
        orders = np.arange(math.ceil(first), min(math.floor(last), math.ceil(first) + 31) + 1)
        return np.concatenate(([design], np.sort(np.concatenate((even, self.frequency / orders)))))

    def steady_state(self, speed: float) -> SteadyState:
        forcing = Forces(self.efforts, self.spring, speed).rigid_effort
        varying = (
            max(np.ptp(self.mass) / self.mass.max(), np.ptp(self.spring_rate) / self.total_stiffness) > 1e-9
        )
        rows, growth = (
            self._stepped(forcing, speed) if varying or self.shaft_stiffness else self._by_fft(forcing, speed)
        )
        return SteadyState(rows, self.total_stiffness, self.frequency, growth)

    def _by_fft(self, forcing: Floats, speed: float) -> tuple[Floats, float]:
        rate = 1j * speed * np.arange(len(forcing) // 2 + 1)
        error = -np.fft.rfft(forcing) / (self.mass[0] * rate**2 + self.damping * rate + self.total_stiffness)
        spectra = np.array([-(self.stiffness + self.damping * rate) * error, error, rate * error])
        return np.fft.irfft(spectra, len(forcing)), 0.0

    def _stepped(self, forcing: Floats, speed: float) -> tuple[Floats, float]:
        """Hermite–Simpson steps over pairs of samples, on the state (e, M·ė, θ, θ̇, 1)."""
        sample, count = self.efforts.kinematics.sample, len(forcing)
        size = 5 if self.shaft_stiffness else 3
        effort = np.zeros((count, size))
        effort[:, 0], effort[:, 1] = -self.stiffness, -self.damping / self.mass
        system = np.zeros((count, size, size))
        if self.shaft_stiffness:
            effort[:, 2] = self.stiffness * sample.velocity + self.damping * speed * sample.acceleration
            effort[:, 3] = self.damping * sample.velocity
            own = math.sqrt(self.shaft_stiffness / self.shaft_inertia)
            system[:, 2, 3] = 1.0
            system[:, 3] = effort * (-sample.velocity / self.shaft_inertia)[:, None]
            system[:, 3, 2:4] -= own**2, 2 * self.dynamics.shaft_damping * own
        system[:, 0, 1] = 1 / self.mass
        system[:, 1] = effort
        system[:, 1, 0] -= self.spring_rate
        system[:, 1, -1] = -forcing
        system *= 2 * TURN / count / speed
        before, middle, after, unit = (
            system[::2],
            system[1::2],
            np.roll(system[::2], -1, axis=0),
            np.eye(size),
        )
        steps = np.linalg.solve(
            unit - after / 6 - middle @ (unit / 3 - after / 12),
            unit + before / 6 + middle @ (unit / 3 + before / 12),
        )
        reach = 1
        while reach < len(steps):  # running products, in as many passes as the count has bits
            steps[reach:] = np.clip(steps[reach:] @ steps[:-reach], -1e100, 1e100)
            reach *= 2
        turn = steps[-1]
        start = np.append(
            np.linalg.lstsq(unit[:-1, :-1] - turn[:-1, :-1], turn[:-1, -1], rcond=1e-30)[0], 1.0
        )
        states = np.clip(np.roll(steps @ start, 1, axis=0), -1e30, 1e30)
        rows = np.array([(effort[::2] * states).sum(axis=1), states[:, 0], states[:, 1] / self.mass[::2]])
        return rows, float(np.abs(np.linalg.eigvals(turn[:-1, :-1])).max())
