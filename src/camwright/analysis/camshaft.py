"""The drive torque of a whole shaft: the sum over its cams in their phases, and any measured torque."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import cast

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.analysis.driven_shaft import DrivenShaft
from camwright.analysis.duty import DutySearch
from camwright.analysis.requirements import Requirement
from camwright.analysis.turn import Turn
from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.forces import Efforts, Forces
from camwright.kinetostatics.pace import Pace
from camwright.kinetostatics.sampling import kinks
from camwright.measures import Measure, Worst
from camwright.measures.shaft import SHAFT_MEASURES
from camwright.mechanism.jet import Number
from camwright.mechanism.loads import PiecewiseLinear
from camwright.motion.cycle import distinct
from camwright.motion.grid import Grid, resampler
from camwright.spec import Machine
from camwright.spec.machine import DriveLimit
from camwright.units import DEGREE, NEWTON_METRE, RPM, TURN, Floats

__all__ = ["Camshaft"]

_LEAST_SAMPLES = 1440
# Integration damps a harmonic of this order to a fiftieth of the first, and it is a small share of the torque itself.
_ENERGY_ORDER = 50


@dataclass(frozen=True)
class _ShaftLoad:
    """This is all that a measure of the shaft reads of `Forces`."""

    torque: Floats
    condition: LoadCase
    pace: Pace
    envelopes: tuple[Floats, ...] = ()
    vibration = impacts = None

    @property
    def extremes(self) -> "Sequence[_ShaftLoad]":
        return [_ShaftLoad(torque, self.condition, self.pace) for torque in self.envelopes] or [self]

    @property
    def speed(self) -> Number:
        return self.condition.speed


def _requirement(limit: DriveLimit) -> Requirement:
    return Requirement(replace(SHAFT_MEASURES[limit.measure], check_name=limit.check), limit.value)


class Camshaft(Turn):
    """`cycles` are by the stem of their files. One that is no cam of the machine, a balancing cam, is at phase 0.

    All cams are in the same load case at once, as far as each cam's own duty goes. Angles are those of the shaft.
    """

    def __init__(self, machine: Machine, cycles: Mapping[str, Cycle] | None = None) -> None:
        self.machine, self.cycles = machine, dict(cycles or machine.map_cams(Cycle))
        self.phases = dict.fromkeys(self.cycles, 0.0) | {cam.stem: cam.phase * DEGREE for cam in machine.cams}
        self.speed = machine.speed * RPM
        self.nominal = LoadCase(self.speed)
        self.duty = DutyRange.hull(cycle.duty for cycle in self.cycles.values())
        rows = machine.shaft.torque
        self.table = PiecewiseLinear.of(rows, DEGREE, NEWTON_METRE, periodic=True) if rows else None
        # A cam that is alone, at phase 0, has sampled the shaft's turn already.
        alone = len(self.cycles) == 1 and not (self.table or any(self.phases.values()))
        self._lone = next(iter(self.cycles.values())) if alone else None
        self._forget()

    def carrying(self, cycles: Mapping[str, Cycle]) -> "Camshaft":
        """Returns the shaft with more cams, or with others in place of those of the same stems."""
        return Camshaft(self.machine, {**self.cycles, **cycles}) if cycles else self

    def placed(self) -> Iterator[tuple[Cycle, float]]:
        """Yields each cam with its phase in radians."""
        return zip(self.cycles.values(), self.phases.values(), strict=True)

    @cached_property
    def has_duty(self) -> bool:
        return any(cycle.spec.duty for cycle in self.cycles.values())

    @property
    def is_balanced(self) -> bool:
        """Whether it carries a balancing cam."""
        return len(self.cycles) > len(self.machine.cams)

    @property
    def lobes(self) -> int:
        """How many times the torque surely repeats in a turn."""
        return 1 if self.table else math.gcd(*(cycle.spec.lobes for cycle in self.cycles.values()))

    @property
    def starts(self) -> Floats:
        return np.zeros(1)

    @cached_property
    def edges(self) -> Floats:
        """The angles at which some cam's motion changes piece."""
        return distinct(np.mod(np.concatenate([c.motion.edges + phase for c, phase in self.placed()]), TURN))

    @cached_property
    def corners(self) -> Floats:
        """The torque is smooth between these angles, from 0 to 2π."""
        loads = [kinks(cycle.motion, cycle.mechanism.loading) + phase for cycle, phase in self.placed()]
        return distinct(
            np.mod(np.concatenate((self.edges, *loads, self.table.x if self.table else [])), TURN)
        )

    @cached_property
    def grid(self) -> Grid:  # type: ignore[override]
        if self._lone:
            return self._lone.grid
        return Grid.over(self.corners, TURN / max(len(cycle.grid.points) for cycle in self.cycles.values()))

    @property
    def drive(self) -> DrivenShaft | None:
        return next(iter(self.cycles.values())).drive

    def pace(self, angles: Floats, condition: LoadCase) -> Pace:
        return self.drive.pace(angles, condition) if self.drive else Pace(condition.speed)

    @cached_property
    def requirements(self) -> list[Requirement]:
        """A limit that a lone cam judges itself comes back to the shaft once that has a balancing cam too."""
        return [
            _requirement(each)
            for each in self.machine.drive_limits
            if not each.delegated or len(self.cycles) > 1
        ]

    def violations(self) -> list[tuple[Requirement, LoadCase]]:
        """The requirements that are not met, each with its worst load case."""
        pairs = zip(
            self.requirements, self.worst_over(each.measure for each in self.requirements), strict=True
        )
        return [(each, worst.condition) for each, worst in pairs if not each.is_met_by(worst.value)]

    @staticmethod
    def load(torque: Floats, condition: LoadCase) -> Forces:
        """Wraps a torque so that the measures of a shaft can read it."""
        return cast(Forces, _ShaftLoad(torque, condition, Pace(condition.speed)))

    def case_of(self, cycle: Cycle, condition: LoadCase) -> LoadCase:
        """The load case of one cam, when the shaft is in this one."""
        return cycle.duty.nearest(condition) if self.has_duty and cycle.duty != self.duty else condition

    def measured(self, angles: Floats, speed: Number) -> Floats:
        return self.measured_factor(speed) * self.table(angles) if self.table else np.zeros(len(angles))

    def measured_factor(self, speed: Number) -> Number:
        return (speed / self.speed) ** 2 if self.machine.shaft.torque_grows_with_speed else 1.0

    def efforts_at(self, angles: Floats) -> list[Efforts]:
        return [cycle.efforts_at(np.mod(angles - phase, TURN)) for cycle, phase in self.placed()]

    @cached_property
    def _efforts(self) -> list[Efforts]:
        return [self._lone.efforts] if self._lone else self.efforts_at(self.grid.points)

    def torques(self, angles: Floats | None = None, at: LoadCase | float | None = None) -> dict[str, Floats]:
        """Each cam's own torque, by its stem."""
        return {stem: forces.torque for stem, forces in self.forces_of_cams(angles, at).items()}

    def forces_of_cams(self, angles: Floats | None, at: LoadCase | float | None) -> dict[str, Forces]:
        condition, efforts = (
            self._condition(at),
            self._efforts if angles is None else self.efforts_at(angles),
        )
        return {
            stem: cycle.forces_of(own, self.case_of(cycle, condition))
            for (stem, cycle), own in zip(self.cycles.items(), efforts, strict=True)
        }

    def torque(self, angles: Floats | None = None, at: LoadCase | float | None = None) -> Floats:
        return self.forces_at(angles, at).torque

    def inertial_torque(self, angles: Floats) -> Floats:
        """The part of the torque that grows with the square of the speed, at the spec's speed."""
        torque = self.measured(angles, self.speed) - self.measured(angles, 0.0)
        for efforts in self.efforts_at(angles):
            torque += self.speed**2 * efforts.inertial * efforts.kinematics.velocity
        return torque

    def forces_at(self, angles: Floats | None = None, at: LoadCase | float | None = None) -> Forces:
        """The impacts of simulated cams count as if their worst turns all fell together."""
        condition, cams = self._condition(at), self.forces_of_cams(angles, at).values()
        angles = self.grid.points if angles is None else angles
        measured, pace = self.measured(angles, condition.speed), self.pace(angles, condition)
        envelopes = tuple(
            sum((reduce(pick, (each.torque for each in cam.extremes)) for cam in cams), measured)
            for pick in (np.maximum, np.minimum)
            if any(cam.impacts for cam in cams)
        )
        return cast(
            Forces, _ShaftLoad(sum((cam.torque for cam in cams), measured), condition, pace, envelopes)
        )

    @cached_property
    def forces(self) -> Forces:
        return self.forces_at()

    @cached_property
    def screened(self) -> "_Screen":
        return _Screen(self)

    def _search(
        self, duty: DutyRange, of_reversal: bool = False, highest_order: float = math.inf
    ) -> DutySearch:
        trains = (cycle.screen.train for cycle in self.cycles.values())
        resonant = [train for train in trains if train and train.frequency < highest_order * duty.high.speed]
        angles, cycles = self.screened.angles, self.cycles.values()
        weights, curved = (
            np.full(len(angles), TURN / len(angles)),
            any(c.mechanism.friction.acts or c.drive for c in cycles),
        )
        return DutySearch(
            duty, resonant, self.screened, angles, weights, kinks=self._kinks(duty), curved=curved
        )

    def _kinks(self, duty: DutyRange) -> list[list[float]]:
        """Lists for each axis of a duty the values at which some cam starts or stops following it."""
        followed = (
            zip(self.case_of(cycle, duty.low), self.case_of(cycle, duty.high), strict=True)
            for cycle in self.cycles.values()
        )
        return [
            [float(x) for low, high in axis if low < high for x in (low, high)]
            for axis in zip(*followed, strict=True)
        ]

    def worst_energy(self, measure: Measure, duty: DutyRange) -> Worst:
        """Finds the worst of a measure of the torque's integral, in which resonances of a high order average out."""
        (cases,) = self._search(duty, highest_order=_ENERGY_ORDER).critical_cases([measure])
        return max(
            (self.worst_of([measure], case)[0] for case in cases.highest), key=lambda worst: worst.value
        )


class _Screen:
    """The shaft's torque at even angles, in a batch of load cases. They fall on the finest elastic cam's samples."""

    def __init__(self, shaft: Camshaft) -> None:
        self.shaft, placed = shaft, list(shaft.placed())
        elastic = [(len(cycle.screen.angles), phase) for cycle, phase in placed if cycle.train]
        count, start = max((*elastic, (_LEAST_SAMPLES, 0.0)))
        self.angles = start + np.arange(count) * (TURN / count)
        # Without friction, vibration or a drive, a cam's torque is linear in the factors, which is much quicker.
        self.linear = [c for c, _ in placed if not (c.train or c.drive or c.mechanism.friction.acts)]
        resamplers = {cycle: resampler(cycle.screen_angles, self.angles - phase) for cycle, phase in placed}
        parts = [resamplers.pop(cycle)(_torque_parts(cycle)) for cycle in self.linear]
        self.parts, self.others = np.vstack([shaft.measured(self.angles, shaft.speed), *parts]), resamplers

    def __call__(self, conditions: LoadCase) -> Forces:
        shaft = self.shaft
        factors = [shaft.measured_factor(conditions.speed)]
        for case in (shaft.case_of(cycle, conditions) for cycle in self.linear):
            factors += [case.load, case.mass, case.spring, case.mass * case.speed**2]
        torque = np.hstack(np.broadcast_arrays(*factors, conditions.speed)[:-1]) @ self.parts
        for cycle, resampled in self.others.items():
            torque += resampled(cycle.screened(shaft.case_of(cycle, conditions)).torque)
        return cast(Forces, _ShaftLoad(torque, conditions, shaft.pace(self.angles, conditions)))


def _torque_parts(cycle: Cycle) -> Floats:
    """The torques of the load, the weight, the spring, and the inertia at 1 rad/s, at the cam's screened angles."""
    cases = LoadCase.batch([(0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1), (1, 0, 1, 0)])
    load, weight, spring, moving = cycle.screened(cases).torque
    return np.array([load, weight, spring, moving - weight])
