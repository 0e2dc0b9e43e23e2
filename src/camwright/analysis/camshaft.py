"""The drive torque of a whole shaft: the sum over its cams in their phases, and any measured torque."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.analysis.duty import DutySearch
from camwright.analysis.requirements import Requirement
from camwright.analysis.turn import Turn
from camwright.errors import keys_under
from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.forces import Efforts, Forces
from camwright.kinetostatics.sampling import kinks
from camwright.measures.shaft import SHAFT_MEASURES
from camwright.mechanism.jet import Number
from camwright.mechanism.loads import PiecewiseLinear
from camwright.motion.cycle import distinct
from camwright.motion.grid import Grid
from camwright.spec import Machine
from camwright.spec.machine import DriveLimit
from camwright.units import DEGREE, NEWTON_METRE, RPM, TURN, Floats

__all__ = ["Camshaft", "cycles_of"]


def cycles_of(machine: Machine) -> dict[str, Cycle]:
    """Analyses each cam, by the stem of its files."""
    cycles = {}
    for cam in machine.cams:
        with keys_under(cam.key):
            cycles[cam.stem] = Cycle(cam.spec)
    return cycles


@dataclass(frozen=True)
class _ShaftLoad:
    """This is all that a measure of the shaft reads of `Forces`."""

    torque: Floats
    condition: LoadCase
    vibration = None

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
        self.machine, self.cycles = machine, dict(cycles or cycles_of(machine))
        self.phases = dict.fromkeys(self.cycles, 0.0) | {cam.stem: cam.phase * DEGREE for cam in machine.cams}
        self.speed = machine.speed * RPM
        self.nominal = LoadCase(self.speed)
        self.duty = DutyRange.hull(self.cycles[cam.stem].duty for cam in machine.cams)
        rows = machine.shaft.torque
        self.table = PiecewiseLinear.of(rows, DEGREE, NEWTON_METRE, periodic=True) if rows else None
        self._forget()

    def carrying(self, cycles: Mapping[str, Cycle]) -> "Camshaft":
        """Returns the shaft with more cams, or with others in place of those of the same stems."""
        return Camshaft(self.machine, {**self.cycles, **cycles}) if cycles else self

    def _placed(self) -> Iterator[tuple[Cycle, float]]:
        return zip(self.cycles.values(), self.phases.values(), strict=True)

    @property
    def has_duty(self) -> bool:
        return any(cycle.spec.duty for cycle in self.cycles.values())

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
        return distinct(np.mod(np.concatenate([c.motion.edges + phase for c, phase in self._placed()]), TURN))

    @cached_property
    def grid(self) -> Grid:  # type: ignore[override]
        loads = [kinks(cycle.motion, cycle.mechanism.loading) + phase for cycle, phase in self._placed()]
        corners = np.concatenate((self.edges, *loads, self.table.x if self.table else []))
        samples = max(len(cycle.grid.points) for cycle in self.cycles.values())
        return Grid.over(distinct(np.mod(corners, TURN)), TURN / samples)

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
        return cast(Forces, _ShaftLoad(torque, condition))

    def case_of(self, cycle: Cycle, condition: LoadCase) -> LoadCase:
        """The load case of one cam, when the shaft is in this one."""
        return cycle.duty.nearest(condition) if self.has_duty else condition

    def measured(self, angles: Floats, speed: Number) -> Floats:
        growth = (speed / self.speed) ** 2 if self.machine.shaft.torque_grows_with_speed else 1.0
        return growth * self.table(angles) if self.table else np.zeros(len(angles))

    def _efforts_at(self, angles: Floats) -> list[Efforts]:
        return [cycle.efforts_at(np.mod(angles - phase, TURN)) for cycle, phase in self._placed()]

    @cached_property
    def _efforts(self) -> list[Efforts]:
        return self._efforts_at(self.grid.points)

    def torques(self, angles: Floats | None = None, at: LoadCase | float | None = None) -> dict[str, Floats]:
        """Each cam's own torque, by its stem."""
        condition, efforts = (
            self._condition(at),
            self._efforts if angles is None else self._efforts_at(angles),
        )
        return {
            stem: cycle.forces_of(own, self.case_of(cycle, condition)).torque
            for (stem, cycle), own in zip(self.cycles.items(), efforts, strict=True)
        }

    def torque(self, angles: Floats | None = None, at: LoadCase | float | None = None) -> Floats:
        measured = self.measured(self.grid.points if angles is None else angles, self._condition(at).speed)
        return sum(self.torques(angles, at).values(), measured)

    def inertial_torque(self, angles: Floats) -> Floats:
        """The part of the torque that grows with the square of the speed, at the spec's speed."""
        torque = self.measured(angles, self.speed) - self.measured(angles, 0.0)
        for efforts in self._efforts_at(angles):
            torque += self.speed**2 * efforts.inertial * efforts.kinematics.sample.velocity
        return torque

    def forces_at(self, angles: Floats | None = None, at: LoadCase | float | None = None) -> Forces:
        return self.load(self.torque(angles, at), self._condition(at))

    @cached_property
    def forces(self) -> Forces:
        return self.forces_at()

    def _search(self, duty: DutyRange, of_reversal: bool) -> DutySearch:
        """Each cam is screened at its own samples, and its torque is interpolated to even angles of the shaft."""
        count = max(1440, *(len(cycle.screen.angles) for cycle in self.cycles.values()))
        angles = np.arange(count) * (TURN / count)
        cams = [(cycle, _resampler(cycle.screen.angles, angles - phase)) for cycle, phase in self._placed()]

        def screened(conditions: LoadCase) -> Forces:
            torques = (resampled(c.screened(self.case_of(c, conditions)).torque) for c, resampled in cams)
            return self.load(sum(torques, self.measured(angles, conditions.speed)), conditions)

        trains = [train for cycle in self.cycles.values() if (train := cycle.screen.train)]
        return DutySearch(duty, trains, screened, angles, np.full(count, TURN / count), of_reversal)


def _resampler(samples: Floats, angles: Floats) -> Callable[[Floats], Floats]:
    """Returns the linear interpolation of periodic rows from `samples` to `angles`."""
    place = np.interp(
        np.mod(angles, TURN), np.append(samples, samples[0] + TURN), np.arange(len(samples) + 1.0)
    )
    before = np.minimum(place.astype(np.intp), len(samples) - 1)
    after, share = (before + 1) % len(samples), place - before
    return lambda rows: rows[..., before] * (1 - share) + rows[..., after] * share
