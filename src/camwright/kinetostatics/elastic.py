"""The periodic steady state of an elastic follower train, and of an elastic camshaft.

With the member's error e, the shaft's twist θ, and Q the effort that a rigid train would carry:

    F = k·(s′θ − e) + c·d(s′θ − e)/dt        the effort in the train
    d(M·ė)/dt + Q + ∂Q/∂x·e = F              the member
    J·θ̈ + c_shaft·θ̇ + k_shaft·θ = −s′·F      the cam

These are the equations of motion, linearised about the rigid motion. The slope ∂Q/∂x is the spring's rate, the slope
of the load, and that of the links' weight and inertia. With constant coefficients they are solved by
one FFT, otherwise by fourth-order collocation over one turn. Either takes many conditions and forcings at once.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camwright.errors import SpecError
from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.forces import Efforts, Forces, Vibration
from camwright.kinetostatics.periodic import PeriodicSystem
from camwright.mechanism.jet import Number
from camwright.mechanism.loads import Spring
from camwright.spec.forces import Dynamics
from camwright.units import ANGULAR, KILOGRAM_SQUARE_METRE, TURN, Floats, Points

__all__ = ["EXCITED_PERIODS", "Response", "Train", "even_angles", "interpolated"]

MAX_SAMPLES = 2**16
# With fewer samples than this in a natural period, the cam turns too slowly to excite the train.
_LEAST_PER_PERIOD = 4.5
# A spring whose rate at the member varies by less than this share of the train's stiffness counts at its mean.
_STEADY_STRUT = 5e-3
# A load is steep if its slope is above this share of the train's stiffness. A gentler one is taken to first order.
_STEEP = 1e-2
# A motion hardly excites a mode that has more periods than this in a turn.
EXCITED_PERIODS = 100


def even_angles(periods: float, least: float = 4096, per_period: int = 48) -> Floats:
    """Return enough evenly spaced cam angles for this many natural periods in one turn."""
    count = min(2 ** math.ceil(math.log2(max(least, per_period * periods))), MAX_SAMPLES)
    return np.arange(count) * (TURN / count)


def interpolated(rows: Floats, angles: Floats) -> Floats:
    """Interpolate rows from evenly spaced cam angles to any others, by cubics."""
    count = rows.shape[-1]
    place = angles * (count / TURN)
    index = np.floor(place).astype(np.intp)
    t = place - index
    weights = (
        -t * (t - 1) * (t - 2) / 6,
        (t * t - 1) * (t - 2) / 2,
        -t * (t + 1) * (t - 2) / 2,
        t * (t * t - 1) / 6,
    )
    return np.asarray(
        sum(w * rows.take(index + step - 1, axis=-1, mode="wrap") for step, w in enumerate(weights))
    )


def _complex(real: Number, imaginary: Floats) -> Points:
    joined = np.empty(imaginary.shape, complex)
    joined.real, joined.imag = real, imaginary
    return joined


class Train:
    """The elastic model of one mechanism. `efforts` are at evenly spaced cam angles from 0."""

    def __init__(self, efforts: Efforts, spring: Spring, dynamics: Dynamics) -> None:
        self.efforts, self.spring, self.dynamics = efforts, spring, dynamics
        kinematics, self.mass = efforts.kinematics, efforts.reduced_inertia
        if not self.mass.min() > 0:
            raise SpecError(
                "an elastic train needs something to vibrate. Give a mass or an inertia", "dynamics"
            )
        travel, strut = kinematics.spring_travel, kinematics.mechanism.closure.strut
        self.spring_rate = spring.rate(travel.value) * travel.d1**2 + np.zeros(len(self.mass))
        if strut:  # its lever changes too
            self.spring_rate += spring.effort(travel.value) * travel.d2
        self.mean_mass, self.mean_rate = float(self.mass.mean()), float(self.spring_rate.mean())
        self.stiffness = (dynamics.stiffness or 0.0) * kinematics.mechanism.travel.stiffness
        if dynamics.natural_frequency:
            self.stiffness = self.mean_mass * (TURN * dynamics.natural_frequency) ** 2 - self.mean_rate
            if self.stiffness <= 0:
                own = math.sqrt(self.mean_rate / self.mean_mass) / TURN
                raise SpecError(
                    f"the mass swings at {own:.4g} Hz on its spring alone. The train's is higher",
                    "dynamics.natural_frequency",
                )
        if self.mean_rate < 0:  # a strut that topples its lever
            duty = DutyRange.of(kinematics.mechanism.spec)
            if min(duty.low.stiffness, 1) * self.stiffness + max(duty.high.spring, 1) * self.mean_rate <= 0:
                raise SpecError(
                    "the train is too soft to hold the lever against its spring or cylinder. Make it stiffer",
                    "dynamics",
                )
        self.frequency = math.sqrt((self.stiffness + self.mean_rate) / self.mean_mass)
        self.shaft_stiffness = (dynamics.shaft_stiffness or 0.0) * ANGULAR.stiffness
        self.shaft_inertia = dynamics.shaft_inertia * KILOGRAM_SQUARE_METRE
        steady = _STEADY_STRUT if strut or spring.column else 1e-9
        varying = (
            np.ptp(self.mass) / self.mass.max() > 1e-9 or np.ptp(self.spring_rate) / self.stiffness > steady
        )
        self._steepest = kinematics.mechanism.loading.steepest(kinematics.mechanism.stroke)
        self.constant = not (varying or self.shaft_stiffness or self.steep)

    @cached_property
    def steep(self) -> bool:
        """Whether the member's lag changes its load notably, somewhere in the duty."""
        if not self._steepest:
            return False
        duty = DutyRange.of(self.efforts.mechanism.spec)
        return bool(
            self._steepest * max(duty.high.load, 1) > _STEEP * self.stiffness * min(duty.low.stiffness, 1)
        )

    def load_slope(self, efforts: Efforts, condition: LoadCase) -> Number:
        """A load that falls faster than the train is stiff snaps through, which only a simulation can follow."""
        if not self._steepest:
            return 0.0
        return np.maximum(condition.load * efforts.load_slope, -condition.stiffness * self.stiffness / 2)

    @cached_property
    def _slopes(self) -> tuple[Number, Number, Number, Number]:
        """The efforts of the links' moments, their weight, the spring and the inertia at 1 rad/s have these slopes."""
        kinematics, (inertia, weight, moments) = self.efforts.kinematics, self.efforts.link_slopes
        travel, inertia = kinematics.spring_travel, inertia + np.zeros(len(self.mass))
        change = (np.roll(inertia, -1) - np.roll(inertia, 1)) * (len(inertia) / (2 * TURN))
        inertial = inertia * kinematics.displacement[0] * kinematics.sample.acceleration
        spring = self.spring.rate(travel.value) * travel.d1**2 + self.spring.effort(travel.value) * travel.d2
        return moments, weight, spring, inertial + change * kinematics.velocity / 2

    def slope(self, condition: LoadCase) -> Floats:
        """Return ∂Q/∂x at evenly spaced angles."""
        moments, weight, spring, inertial = self._slopes
        own = condition.mass * (weight + condition.speed**2 * inertial) + condition.spring * spring
        return np.asarray(own + condition.load * moments + self.load_slope(self.efforts, condition))

    @cached_property
    def spectra(self) -> Floats:
        """The spectra of load, weight, spring and inertia, with real and imaginary parts interleaved."""
        efforts, travel = self.efforts, self.efforts.kinematics.spring_travel
        parts = (
            efforts.applied,
            efforts.weight,
            self.spring.effort(travel.value) * travel.d1,
            efforts.inertial,
        )
        return np.fft.rfft(np.broadcast_arrays(*parts)).view(float)

    @cached_property
    def _before_load_steps(self) -> Floats:
        """This is true at the last samples of a dwell after which the load steps with the member's heading."""
        load, sample = self.efforts.load, self.efforts.kinematics.sample
        steps = np.diff(sample.heading + 0 * load, append=np.nan) != 0
        steps &= np.abs(np.roll(load, -1) - load) > 0.01 * np.abs(load).max()
        return np.asarray((steps | np.roll(steps, -1)) & (sample.dwelling > 0))

    def clear_of_load_steps(self, angles: Floats) -> Number:
        """Return 0 just before the load steps with the member's heading, and else 1.

        Even samples spread such a step, so the member would seem to start moving before its dwell has ended.
        """
        if not (near := self._before_load_steps).any():
            return 1.0
        return np.logical_not(near[np.floor(angles * (len(near) / TURN) + 1e-9).astype(np.intp) % len(near)])

    @property
    def highest_frequency(self) -> float:
        """An estimate of the highest natural frequency, in rad/s."""
        if not self.shaft_stiffness:
            return self.frequency
        coupled = self.stiffness * float((self.efforts.kinematics.sample.velocity**2).max())
        return math.sqrt(self.frequency**2 + (self.shaft_stiffness + coupled) / self.shaft_inertia)

    def periods(self, speed: float) -> float:
        """Return how many periods a turn's samples must resolve. A far quicker twist needs only a few in each."""
        highest = self.highest_frequency / speed
        return max(self.frequency / speed, min(highest, EXCITED_PERIODS), highest / 6)

    def total_stiffness(self, condition: LoadCase) -> Number:
        return condition.stiffness * self.stiffness + condition.spring * self.mean_rate

    def frequency_under(self, condition: LoadCase) -> Number:
        return (self.total_stiffness(condition) / (condition.mass * self.mean_mass)) ** 0.5

    def modes(self, condition: LoadCase) -> list[tuple[float, float]]:
        """Estimate the frequency and the damping ratio of each mode."""
        own = [(self.frequency_under(condition), self.dynamics.damping)]
        if not self.shaft_stiffness:
            return own
        return [*own, (math.sqrt(self.shaft_stiffness / self.shaft_inertia), self.dynamics.shaft_damping)]


@dataclass(frozen=True)
class Response:
    """A train's steady state under a condition, or a batch of them."""

    train: Train
    condition: LoadCase

    @cached_property
    def frequency(self) -> Number:
        return self.train.frequency_under(self.condition)

    @cached_property
    def damping(self) -> Number:
        """The damping coefficient, which gives the same damping ratio in every load case."""
        train = self.train
        return 2 * max(train.dynamics.damping, 1e-9) * self.frequency * self.condition.mass * train.mean_mass

    @cached_property
    def _slowest(self) -> Number:
        return self.frequency * _LEAST_PER_PERIOD / len(self.train.mass)

    @cached_property
    def forcing(self) -> Floats:
        return Forces(self.train.efforts, self.train.spring, self.condition).rigid_effort

    @cached_property
    def _spectrum(self) -> Points:
        """The spectrum of the forcing, which is linear in the load case's factors."""
        condition = self.condition
        factors = condition.load, condition.mass, condition.spring, condition.mass * condition.speed**2
        return self._felt(
            np.asarray(np.hstack(np.broadcast_arrays(*factors)) @ self.train.spectra).view(complex)
        )

    @cached_property
    def _rows(self) -> dict[int, Floats]:
        return {} if self.train.constant else dict(enumerate(self.to(self.forcing)))

    def _felt(self, spectrum: Points) -> Points:
        """Add to a forcing's spectrum what the member's error changes of a gentle load."""
        if not np.any(slope := self.train.load_slope(self.train.efforts, self.condition)):
            return spectrum
        return spectrum + np.fft.rfft(
            slope * np.fft.irfft(self._transfer(1) * spectrum, len(self.train.mass))
        )

    def row(self, index: int) -> Floats:
        """Return one row of a `Vibration`, at evenly spaced angles."""
        if index not in self._rows:
            self._rows[index] = np.fft.irfft(self._transfer(index) * self._spectrum, len(self.train.mass))
        return self._rows[index]

    def floquet_multiplier(self) -> float:
        """Return the largest Floquet multiplier. Above 1 the train is unstable. Constant coefficients give 0."""
        return 0.0 if self.train.constant else self._system[0].floquet_multiplier

    def to(self, forcing: Floats, count: int = 3) -> Floats:
        """Return the first `count` rows of a `Vibration` at evenly spaced angles, for one forcing or many."""
        if self.train.constant:
            transfers = [self._transfer(index) for index in range(count)]
            rows = np.empty((count, *np.broadcast_shapes(forcing.shape, np.shape(self.frequency))))
            for index in np.ndindex(
                forcing.shape[:-2]
            ):  # one forcing at a time, to keep the temporaries small
                spectrum = self._felt(np.fft.rfft(forcing[index]))
                for row, transfer in zip(rows, transfers, strict=True):
                    np.fft.irfft(transfer * spectrum, forcing.shape[-1], out=row[index])
            return rows
        system, effort = self._system
        states = system.states(-forcing)
        momentum = self.condition.mass * self.train.mass[::2] * self.frequency
        carried = sum(each[..., ::2] * state for each, state in zip(effort, states, strict=True))
        return np.array([carried, states[0], states[1] / momentum][:count])

    def slow(self, forcing: Floats, rows: Floats) -> Floats:
        """Overwrite the rows with the static deflection where the cam turns too slowly to excite the train.

        At rest the effort is the rigid one. That is a little more, since the deflection does not relieve the spring.
        """
        if np.any(slow := self.condition.speed < self._slowest):
            for index, row in enumerate(rows):
                transfer = np.atleast_1d(self._static_transfer(index, self.train.efforts))
                stride = max(transfer.shape[-1] // row.shape[-1], 1)
                np.multiply(forcing, transfer[..., ::stride], out=row, where=slow)
        return rows

    def _static_transfer(self, index: int, efforts: Efforts) -> Floats:
        """Return the factor from the forcing to a row of a `Vibration`, for a train that only deflects."""
        stiffness = self.condition.stiffness * self.train.stiffness
        whole = np.where(self.condition.speed > 0, self.train.total_stiffness(self.condition), stiffness)
        return np.asarray(
            (stiffness, -1.0, 0.0)[index] / (whole + self.train.load_slope(efforts, self.condition))
        )

    def at(self, rigid: Forces) -> Forces:
        """Add this vibration to the forces of a rigid train."""
        same = rigid.efforts is self.train.efforts and self.train.constant
        slow = np.asarray(self.condition.speed < self._slowest)

        def row(index: int) -> Floats:
            static = rigid.rigid_effort * self._static_transfer(index, rigid.efforts) if slow.any() else None
            if static is not None and slow.all():
                return static
            own = self.row(index) if same else interpolated(self.row(index), rigid.sample.angle)
            own = own * self.train.clear_of_load_steps(rigid.sample.angle) if index == 2 else own
            return own if static is None else np.where(slow, static, own)

        stiffness = self.train.total_stiffness(self.condition) + self.train.load_slope(
            rigid.efforts, self.condition
        )
        vibration = Vibration(row, stiffness, self.floquet_multiplier)
        return Forces(rigid.efforts, rigid.spring, rigid.condition, vibration)

    @cached_property
    def _compliance(self) -> tuple[Floats, Points]:
        """Each harmonic's frequency, and the position error that a unit of forcing causes at that frequency."""
        train, condition = self.train, self.condition
        frequency = condition.speed * np.arange(len(train.mass) // 2 + 1.0)
        real = condition.mass * train.mean_mass * frequency**2 - train.total_stiffness(condition)
        imaginary = self.damping * frequency
        size = real**2 + imaginary**2
        return frequency, _complex(real / size, imaginary / size)

    def _transfer(self, index: int) -> Points:
        """Return the transfer function from the forcing to a row of a `Vibration`."""
        frequency, error = self._compliance
        if index == 0:
            return (
                _complex(-self.condition.stiffness * self.train.stiffness, -self.damping * frequency) * error
            )
        return error if index == 1 else _complex(0.0, frequency / self.frequency) * error

    @cached_property
    def _system(self) -> tuple[PeriodicSystem, Floats]:
        """The periodic system in the state (e, M·ė, θ, θ̇), and the train's effort per unit of each of those."""
        train, condition, kinematics = self.train, self.condition, self.train.efforts.kinematics
        velocity, acceleration = (
            kinematics.velocity,
            kinematics.displacement[0] * kinematics.sample.acceleration,
        )
        speed, mass = np.maximum(condition.speed, self._slowest), condition.mass * train.mass
        stiffness, size = condition.stiffness * train.stiffness, 4 if train.shaft_stiffness else 2
        effort, matrix = np.zeros((size, *mass.shape)), np.zeros((size, size, *mass.shape))
        effort[0], effort[1] = -stiffness, -self.damping / mass
        if train.shaft_stiffness:
            effort[2] = stiffness * velocity + self.damping * speed * acceleration
            effort[3] = self.damping * velocity
            own = math.sqrt(train.shaft_stiffness / train.shaft_inertia)
            matrix[2, 3] = 1.0
            matrix[3] = effort * (-velocity / train.shaft_inertia)
            matrix[3, 2] -= own**2
            matrix[3, 3] -= 2 * train.dynamics.shaft_damping * own
        matrix[0, 1], matrix[1] = 1 / mass, effort
        matrix[1, 0] -= train.slope(condition)
        return PeriodicSystem(matrix, TURN / speed, driven=1), effort
