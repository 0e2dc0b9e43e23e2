"""A cam, and all that twist one shaft with it, run in a load case until their motion repeats or has shown its worst."""

import math
import os
from collections import OrderedDict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from threading import Lock
from typing import NamedTuple

import numpy as np

from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.forces import Efforts, Forces
from camwright.kinetostatics.pace import Pace
from camwright.simulation import layout as at
from camwright.simulation.body import Body
from camwright.simulation.forces import SimulatedForces, resampled
from camwright.spec.forces import Dynamics
from camwright.units import ANGULAR, KILOGRAM_SQUARE_METRE, TURN, Floats

__all__ = ["FINE", "ROUGH", "Accuracy", "Mate", "Simulation"]

# No speed is run with more natural periods than this in a turn.
_MOST_PERIODS = 20000
# Fewer turns are recorded where they would take more than so many steps each, times their usual number.
_USUAL_STEPS = 20000
_RIGID_SAMPLES, _EXCITED_PERIODS = 1440, 60
# A drive that lurches is run at no less than this share of its mean speed.
_SLOWEST_SHARE = 0.25
_MOST_BYTES, _MOST_THREADS = 2**27, 8


class Accuracy(NamedTuple):
    """`steps` are in the shortest natural period. A motion repeats if a turn changes it by less than `tolerance`.

    The start is given up to `settling` turns to die away. A motion that still does not repeat runs `recorded` more.
    A standstill is run as a crawl, at least so many times `slower` than the spec, or than 25 periods in a turn.
    """

    steps: int
    tolerance: float
    settling: int
    recorded: int
    slower: int


FINE, ROUGH = Accuracy(64, 1e-6, 400, 32, 16), Accuracy(14, 1e-3, 30, 4, 4)


class Mate(NamedTuple):
    """Another cam on the shaft, whose angle is `lead` radians ahead. It follows a load case as far as its `duty` goes.

    An elastic one has a `body`. A rigid one gives its `forces` at any cam angles, in a batch of load cases.
    """

    lead: float
    duty: DutyRange
    body: Body | None
    forces: Callable[[Floats, LoadCase], Forces]


class _Run(NamedTuple):
    record: Floats
    repeats: bool


class _RecentRuns:
    """The searches of a duty come back to the same load cases, so the latest runs of all simulations are kept."""

    def __init__(self) -> None:
        self._runs, self._bytes, self._lock = OrderedDict[object, _Run](), 0, Lock()

    def get(self, key: object) -> _Run | None:
        return self._runs.get(key)

    def keep(self, key: object, run: _Run) -> None:
        with self._lock:
            self._bytes += run.record.nbytes * (key not in self._runs)
            self._runs[key] = run
            while self._bytes > _MOST_BYTES:
                self._bytes -= self._runs.popitem(last=False)[1].record.nbytes


_RECENT = _RecentRuns()


class Simulation:
    """The record is that of `body`, at its samples. The shaft twists if `twist` gives it a stiffness.

    `speed` is the spec's own. `pace` gives the drive's motion at cam angles, or None if its speed is constant.
    """

    def __init__(
        self,
        body: Body,
        speed: float,
        twist: Dynamics,
        mates: Sequence[Mate],
        accuracy: Accuracy,
        pace: Callable[[Floats, LoadCase], Pace | None],
    ) -> None:
        self.body, self.twist, self.mates, self.accuracy = body, twist, mates, accuracy
        self.pace, self.angles = pace, body.efforts.kinematics.sample.angle
        self.crawl, self._key = min(body.train.frequency / 25, speed) / accuracy.slower, object()
        self._bodies = [body, *(mate.body for mate in mates if mate.body)]

    def forces(self, efforts: Efforts, condition: LoadCase) -> Forces:
        """Return the forces at the samples of some efforts, in a load case or a batch of them."""
        records = [run.record for run in self._runs(condition)]
        record = np.stack(records, axis=1) if np.ndim(condition.speed) else records[0]
        if efforts is not self.body.efforts:
            record = resampled(record, self.angles, efforts.kinematics.sample.angle)
        pace = self.pace(efforts.kinematics.sample.angle, condition)
        return SimulatedForces(efforts, self.body.train.spring, condition, pace, record)

    def prepare(self, conditions: Iterable[LoadCase]) -> None:
        """Run some load cases side by side, which are about to be asked for one by one."""
        self._runs(LoadCase.batch(conditions))

    def repeats(self, condition: LoadCase) -> bool:
        """Tell whether the motion is the same in every turn."""
        return all(run.repeats for run in self._runs(condition))

    def _runs(self, condition: LoadCase) -> list[_Run]:
        rows = list(map(tuple, np.column_stack(np.broadcast_arrays(*condition)).tolist()))
        runs = {row: run for row in rows if (run := _RECENT.get((self._key, row)))}
        if missing := [row for row in dict.fromkeys(rows) if row not in runs]:
            for row, run in zip(missing, self._stepped(LoadCase.batch(missing)), strict=True):
                runs[row] = run
                _RECENT.keep((self._key, row), run)
        return [runs[row] for row in rows]

    @cached_property
    def _tables(self) -> tuple[Floats, Floats, np.ndarray]:
        """These are the pieces and the knots of all bodies, and where each body's are."""
        pieces, knots = [each.pieces for each in self._bodies], [each.knots for each in self._bodies]
        index = np.zeros((len(pieces), at.INDEX_COLUMNS), np.intp)
        for tables, first, end, last in (
            (pieces, at.FIRST_PIECE, at.END_PIECE, at.PIECE),
            (knots, at.FIRST_KNOT, at.END_KNOT, at.KNOT),
        ):
            index[:, end] = np.cumsum([len(table) for table in tables])
            index[1:, first] = index[1:, last] = index[:-1, end]
        return np.concatenate(pieces), np.concatenate(knots), index

    def _rigid(self, cases: LoadCase, speeds: Floats) -> Floats:
        """Return for each load case the rows of the rigid cams and of any drive, when it is run at one of `speeds`."""
        rigid, angles = (
            [mate for mate in self.mates if not mate.body],
            np.linspace(0, TURN, _RIGID_SAMPLES + 1),
        )
        pace = self.pace(angles, cases)
        angles = angles if rigid or pace else angles[[0, -1]]
        found = np.zeros((len(speeds), at.RIGID_ROWS if pace else at.SPEED_SHARE, len(angles)))
        if pace:
            crawls = cases.speed < speeds
            found[:, at.SPEED_SHARE] = np.where(crawls, 1.0, np.maximum(pace.speed / speeds, _SLOWEST_SHARE))
            found[:, at.ACCELERATION] = np.where(crawls, 0.0, pace.acceleration)
        for mate in rigid:
            forces = mate.forces(
                np.mod(angles + mate.lead, TURN), mate.duty.nearest(replace(cases, speed=speeds))
            )
            found[:, at.TORQUE] += forces.torque
            found[:, at.RIGID_INERTIA] += forces.inertia * forces.kinematics.velocity**2
        return found

    def _shaft(self, cases: Sequence[LoadCase], cams: Floats) -> Floats:
        """Return a row of the shaft's values for each load case, given each body's load cases and values."""
        twist, accuracy, pairs = self.twist, self.accuracy, list(zip(self._bodies, cases, strict=True))
        torsion = (twist.shaft_stiffness or 0.0) * ANGULAR.stiffness
        inertia = twist.shaft_inertia * KILOGRAM_SQUARE_METRE
        quickest = np.max([body.quickest(own) for body, own in pairs], axis=0)
        of_trains = np.sqrt(quickest)
        dampings = [body.train.dynamics.damping for body in self._bodies]
        decay = (cams[..., at.FREQUENCY] * dampings).min(axis=1, keepdims=True)
        if torsion:
            quickest = quickest + (torsion + sum(body.torsion(own) for body, own in pairs)) / inertia
            decay = np.minimum(decay, twist.shaft_damping * math.sqrt(torsion / inertia))
        quickest = np.sqrt(quickest)
        speed = np.maximum(cases[0].speed, np.maximum(self.crawl, quickest / _MOST_PERIODS))
        # A twist that is far quicker than the motion is hardly excited, and needs only a few steps in a period.
        periods = np.maximum(np.minimum(quickest / speed, _EXCITED_PERIODS), of_trains / speed)
        step = TURN / np.maximum(accuracy.steps * periods, 0.4 * accuracy.steps * quickest / speed)
        fewer = np.minimum(_USUAL_STEPS * step / TURN, 1.0)
        fading = (
            -1.2 * math.log(accuracy.tolerance) * speed / (decay + 1e-12)
        )  # the angle in which a start dies away
        settling = 1 + fading / TURN
        columns = {
            at.SPEED: speed,
            at.TORSION: torsion,
            at.SHAFT_DAMPING: 2 * twist.shaft_damping * math.sqrt(torsion * inertia),
            at.INERTIA: inertia,
            at.STEP: step,
            at.TOLERANCE: accuracy.tolerance,
            at.FIRST: np.minimum(self.angles.searchsorted(TURN - fading), len(self.angles) - 1),
            at.SETTLING: np.minimum(settling, np.maximum(fewer * accuracy.settling, 1)),
            at.RECORDED: np.maximum(fewer * accuracy.recorded, 3),
        }
        return np.hstack(np.broadcast_arrays(*(columns[key] for key in range(at.SHAFT_COLUMNS))))

    def _stepped(self, batch: LoadCase) -> list[_Run]:
        from camwright.simulation.stepping import run  # Numba takes half a second to import.

        elastic = [mate for mate in self.mates if mate.body]
        cases = [batch, *(mate.duty.nearest(batch) for mate in elastic)]
        leads = [0.0, *(mate.lead for mate in elastic)]
        cams = np.stack([b.values(c, lead) for b, c, lead in zip(self._bodies, cases, leads, strict=True)], 1)
        shaft = self._shaft(cases, cams)
        cases = [replace(each, speed=shaft[:, at.SPEED, None]) for each in cases]
        friction = np.hstack([body.friction(own) for body, own in zip(self._bodies, cases, strict=True)])
        first = self.angles[shaft[:, at.FIRST].astype(np.intp)], shaft[:, at.SPEED]
        starts = np.hstack([body.start(cams[:, n], *first) for n, body in enumerate(self._bodies)])
        pieces, knots, index = self._tables

        def one(start: Floats, *own: Floats) -> _Run:
            work, shape = np.zeros((9, len(start) + 6)), (at.ROWS, len(self.angles))
            work[0, : len(start)], record = start, np.empty(shape)
            values = map(np.ascontiguousarray, own)
            repeats = run(self.angles, work, record, np.empty(shape), pieces, knots, index.copy(), *values)
            return _Run(record, bool(repeats))

        rigid = self._rigid(batch, cases[0].speed)
        if rigid.shape[1] == at.RIGID_ROWS:
            shaft[:, at.STEP] *= rigid[:, at.SPEED_SHARE].min(axis=1)
        rows = starts, cams, shaft, friction, rigid
        if len(starts) == 1:
            return list(map(one, *rows))
        with ThreadPoolExecutor(min(os.cpu_count() or 1, len(starts), _MOST_THREADS)) as pool:
            return list(pool.map(one, *rows))
