"""A shaft on its motor: how it turns in any load case, and what that asks of the drive. Its links count as rigid."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.forces import Forces
from camwright.kinetostatics.pace import DriveTrain, Pace, Running, ShaftLoads, run_shaft
from camwright.motion.grid import NUDGE, Grid
from camwright.spec.drive import Drive
from camwright.spec.partners import softest_shaft
from camwright.units import KILOGRAM_SQUARE_METRE, NEWTON_METRE, RPM, TURN, Floats

if TYPE_CHECKING:
    from camwright.analysis.camshaft import Camshaft

__all__ = ["Demand", "DrivenShaft"]

_SAMPLES, _LEAST_IN_PIECE, _SPEEDS, _KEPT = 1080, 32, 5, 2000
# Below this share of the spec's speed, the shaft turns as unevenly as at that share.
_CRAWL = 0.05
# The drag of seals and bearings is left out. It keeps a gearbox loaded against this share of its rated torque.
_DRAG = 0.02
_FRICTION_ROUNDS, _SETTLED = 12, 1e-7


class Demand(NamedTuple):
    """A value of the drive at its worst, and the load case in which it has it."""

    value: float
    condition: LoadCase


class DrivenShaft:
    """The `shaft` has all cams that the `train` turns, a balancing one too. Only their springs and links are used."""

    def __init__(self, shaft: "Camshaft", train: DriveTrain) -> None:
        self.shaft, self.train, self._runs = shaft, train, dict[tuple[float, ...], Running]()
        lengths = np.diff(shaft.corners)
        self.grid = Grid.over(shaft.corners, np.clip(lengths / _LEAST_IN_PIECE, TURN / 7200, TURN / _SAMPLES))
        self._efforts = shaft.efforts_at(self.grid.points)
        self._inertia = sum(each.of_acceleration * each.kinematics.velocity for each in self._efforts)
        self._half_slope = sum(each.inertial * each.kinematics.velocity for each in self._efforts)
        twist = softest_shaft(shaft.machine.specs)
        self.own_inertia = twist.shaft_inertia if twist else 0.0

    @property
    def stated(self) -> Drive:
        assert self.shaft.machine.spec.drive is not None
        return self.shaft.machine.spec.drive

    def with_train(self, **changes: object) -> "DrivenShaft":
        other = copy(self)
        other.train, other._runs = replace(self.train, **changes), {}  # type: ignore[arg-type]
        return other

    def _loads(self, cases: LoadCase, pace: Pace) -> ShaftLoads:
        inertia, half_slope = cases.mass * self._inertia, cases.mass * self._half_slope
        torque = self.shaft.measured(self.grid.points, cases.speed)
        for cycle, efforts in zip(self.shaft.cycles.values(), self._efforts, strict=True):
            torque = torque + Forces(efforts, cycle.spring, cases, pace=pace).torque
        torque = np.nan_to_num(torque - half_slope * pace.speed**2 - inertia * pace.acceleration)
        return ShaftLoads(inertia + self.own_inertia * KILOGRAM_SQUARE_METRE, half_slope, torque)

    def _solved(self, cases: LoadCase) -> Running:
        """Friction grows with the inertial forces, so it is worked out anew until the motion settles."""
        rubs, pace = any(each.mechanism.friction.acts for each in self._efforts), Pace(cases.speed)
        for _ in range(_FRICTION_ROUNDS if rubs else 1):
            with np.errstate(all="ignore"):  # a shaft that stalls has no solution
                running = run_shaft(self.train, self.grid, self._loads(cases, pace), cases.speed)
            if np.abs((running.speed - pace.speed) / cases.speed).max() < _SETTLED:
                break
            pace = Pace(running.speed, running.acceleration)
        return running

    def running(self, condition: LoadCase) -> Running:
        """Return rows over the grid for each load case of a batch."""
        speed = np.maximum(condition.speed, _CRAWL * self.shaft.speed)
        factors = speed, condition.load, condition.mass, condition.spring
        rows = list(map(tuple, np.column_stack(np.broadcast_arrays(*factors)).tolist()))
        runs = {row: run for row in rows if (run := self._runs.get(row))}
        if missing := [row for row in dict.fromkeys(rows) if row not in runs]:
            solved = zip(*self._solved(LoadCase.batch(missing)), strict=True)
            runs |= {row: Running(*own) for row, own in zip(missing, solved, strict=True)}
            self._runs = (self._runs if len(self._runs) < _KEPT else {}) | runs
        return Running(*map(np.array, zip(*(runs[row] for row in rows), strict=True)))

    def at(self, rows: Floats, angles: Floats) -> Floats:
        """Interpolate rows from the grid to any angles of the shaft. At a step they have the value after it."""
        points, angles = self.grid.points, np.mod(angles + NUDGE / 2, TURN)
        place = np.interp(angles, points, np.arange(len(points), dtype=float))
        before = np.minimum(place.astype(np.intp), len(points) - 2)
        share = np.where(np.diff(points)[before] < 10 * NUDGE, place - before > 0.5, place - before)
        return np.asarray(rows[..., before] + share * (rows[..., before + 1] - rows[..., before]))

    def pace(self, angles: Floats, condition: LoadCase) -> Pace:
        """Return the shaft's motion at its own angles, in a load case or a batch of them."""
        running, points = self.running(condition), self.grid.points
        pieces = zip(self.grid.starts.tolist(), (self.grid.ends + 1).tolist(), strict=True)
        slope = np.hstack(
            [np.gradient(running.acceleration[:, a:b], points[a + 1] - points[a], axis=1) for a, b in pieces]
        )
        share = np.minimum(condition.speed / (_CRAWL * self.shaft.speed), 1.0)
        rows = np.array([running.speed, running.acceleration, running.speed * slope])
        rows = self.at(rows if np.ndim(condition.speed) else rows[:, 0], angles)
        return Pace(*(row * share**order for order, row in enumerate(rows, 1)))

    def running_cases(self, duty: DutyRange | None = None, speed: float | None = None) -> list[LoadCase]:
        """List the load cases by which a drive is judged: the spec's own, and the duty's corners at several speeds.

        A duty from rest only passes through the speeds under the spec's own, or under another `speed`.
        """
        duty, speed = duty or self.shaft.duty, speed or self.shaft.speed
        running = duty.at_speeds(*duty.running_speeds(speed))
        return list(dict.fromkeys([LoadCase(speed), *running.lattice(_SPEEDS)]))

    def figures(self, cases: list[LoadCase]) -> Mapping[str, Floats]:
        """Return the drive's figures in each load case, in rpm and N·m.

        Above its rated frequency a motor's field weakens. Its loadings count that, as shares of what it then gives.
        """
        batch, motor = LoadCase.batch(cases), self.train.motor
        running, weights = self.running(batch), self.grid.weights
        torque, times = running.motor_torque / NEWTON_METRE, weights / running.speed
        rms, peak = np.sqrt((torque**2 * times).sum(axis=1) / times.sum(axis=1)), np.abs(torque).max(axis=1)
        supply, gear = running.supply[:, 0], running.gear_torque / NEWTON_METRE
        spread = np.ptp(running.speed, axis=1) * times.sum(axis=1) / weights.sum()
        return {
            "fluctuation": np.where(running.stalls[:, 0], np.inf, spread),
            "min_speed_rpm": running.speed.min(axis=1) * (1 - running.stalls[:, 0]) / RPM,
            "max_speed_rpm": running.speed.max(axis=1) / RPM,
            "rms_torque_nm": rms,
            "peak_torque_nm": peak,
            "min_gear_torque_nm": gear.min(axis=1),
            "max_gear_torque_nm": gear.max(axis=1),
            "min_frequency_share": supply,
            "max_frequency_share": supply,
            "rated_share": rms * np.maximum(supply, 1) / motor.rated_torque,
            "breakdown_share": peak * np.maximum(supply, 1) ** 2 / motor.breakdown_torque,
        }

    def worst(self, cases: list[LoadCase] | None = None) -> dict[str, Demand]:
        """Return each figure at its worst in some load cases, by default the running ones."""
        found, cases = {}, cases or self.running_cases()
        for key, values in self.figures(cases).items():
            index = int(values.argmin() if key.startswith("min_") else values.argmax())
            found[key] = Demand(float(values[index]), cases[index])
        return found

    @cached_property
    def static_torque(self) -> tuple[Demand, float]:
        """The camshaft needs at most this torque in N·m to start, at this angle."""
        cases = [LoadCase(0.0), *self.shaft.duty.at_speeds(0.0, 0.0).corner_cases]
        torque = self._loads(LoadCase.batch(cases), Pace(0.0)).torque / NEWTON_METRE
        case, sample = np.unravel_index(torque.argmax(), torque.shape)
        return Demand(max(float(torque.max()), 0.0), cases[case]), float(self.grid.points[sample])

    @property
    def allowed_reversal(self) -> float:
        """The gearbox may take this torque in N·m backwards. By default it is what the drag of its seals would hide."""
        stated = self.stated.limits.reverse_torque
        return _DRAG * self.train.motor.rated_torque * self.train.ratio if stated is None else stated

    @property
    def run_up(self) -> float:
        """The rated torque brings the empty machine's rotor and flywheel to its speed in so many seconds."""
        train = self.train
        inertia = (train.flywheel + self.own_inertia) / train.efficiency + train.rotor / KILOGRAM_SQUARE_METRE
        return inertia * self.shaft.speed / (train.motor.rated_torque * train.ratio)

    @property
    def start_torque(self) -> float:
        """The motor needs this torque in N·m to start from the worst angle."""
        return self.static_torque[0].value / (self.train.ratio * self.train.efficiency)
