"""One cam's train as the time stepping takes it: its motion over the cam angle, and its mechanics over the position.

Positions are along the virtual displacement, which lifts the contact. So is every effort.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from camwright.kinetostatics.condition import LoadCase
from camwright.kinetostatics.elastic import Train
from camwright.kinetostatics.forces import Efforts, Forces, Vibration
from camwright.mechanism.jet import Number
from camwright.mechanism.loads import Spring
from camwright.motion.cycle import Sample
from camwright.motion.grid import NUDGE
from camwright.simulation import layout as at
from camwright.units import TURN, Floats

__all__ = ["Body"]

_KNOTS = 513
# A load that rises so many times faster than the train's stiffness counts as a step.
_STEP_LIKE = 25.0


class Body:
    """`efforts` are at the points of a `Grid`. `train` gives the stiffness and the damping, and nothing more."""

    def __init__(self, efforts: Efforts, train: Train) -> None:
        self.efforts, self.train, self.mechanism = efforts, train, efforts.mechanism
        self.way = self.mechanism.follower.orientation
        self._first = np.flatnonzero(np.diff(efforts.kinematics.sample.angle) > 10 * NUDGE)

    @cached_property
    def pieces(self) -> Floats:
        """Between two samples the motion is the cubic through their positions and velocities."""
        kinematics, first, loading = self.efforts.kinematics, self._first, self.mechanism.loading
        sample, table = kinematics.sample, np.zeros((len(first), at.PIECE_COLUMNS))
        span = np.diff(sample.angle)[first]

        def line(values: Floats) -> Floats:
            return np.array([values[first], np.diff(values)[first] / span])

        (lift, chord), velocity = line(self.way * sample.position), self.way * sample.velocity
        before, after = velocity[first], velocity[first + 1]
        bends = (3 * chord - 2 * before - after) / span, (before + after - 2 * chord) / span**2
        table[:, at.START] = sample.angle[first] - NUDGE
        table[:, at.LIFT : at.LIFT + 4] = np.transpose([lift, before, *bends])
        if self.mechanism.surface.clearance:
            table[:, at.PLAY : at.PLAY + 2] = line(self.way * kinematics.plays[0]).T
        if loading.by_angle:
            table[:, at.LOAD : at.LOAD + 2] = line(self.way * self.efforts.load).T
        table[:, at.HEADING] = np.broadcast_to(sample.heading, velocity.shape)[first]
        if self.mechanism.friction.acts:
            for column, effort in ((at.MAIN_LOSS, 1.0), (at.SECOND_LOSS, -1.0)):
                unit = _carrying(self.efforts, Spring(), LoadCase(0.0, 0.0, 0.0, 0.0), effort)
                table[:, column] = (effort * unit.torque - velocity)[first]
        return table

    @cached_property
    def knots(self) -> Floats:
        """Beyond the stroke the links are as at its ends, the spring keeps its rate, and a load its last value."""
        mechanism, loading = self.mechanism, self.mechanism.loading
        stroke, hair = mechanism.stroke, 1e-9 * mechanism.stroke
        within = np.linspace(mechanism.lash + hair, stroke - hair, _KNOTS)
        none = np.zeros(_KNOTS)
        placed = Efforts.of(mechanism.at(Sample.at(within, 1.0)), [none])
        travel = placed.kinematics.spring_travel
        corners = np.empty(0) if loading.by_angle else loading.corners
        ends = np.array([-1e3 * stroke, 1e3 * stroke])
        positions = np.unique(np.concatenate((within, corners - hair, corners + hair, ends)))

        def column(given: Number, extended: bool = False) -> Floats:
            values: Floats = given + none
            if not extended:
                return np.asarray(np.interp(positions, within, values))
            slopes = np.diff(values)[[0, -1]] / (within[1] - within[0])
            far = values[[0, -1]] + slopes * (ends - within[[0, -1]])
            return np.asarray(
                np.interp(positions, np.r_[ends[0], within, ends[1]], np.r_[far[0], values, far[1]])
            )

        table = np.zeros((len(positions), at.KNOT_COLUMNS))
        table[:, at.POSITION] = self.way * positions
        table[:, at.PER_MASS], table[:, at.HALF_MASS_SLOPE] = (
            1 / column(placed.reduced_inertia),
            column(placed.inertial),
        )
        table[:, at.WEIGHT] = column(placed.weight)
        table[:, at.SPRING] = column(self.train.spring.effort(travel.value) * travel.d1, extended=True)
        for name, heading in ((at.ON_RISE, 1.0), (at.ON_RETURN, 0.0)):
            load = 0.0 if loading.by_angle else loading.at(positions, heading)
            table[:, name] = column(placed.applied) + self.way * load
        table = table[:: self.way].copy()
        table[:-1, at.PER_SPAN] = 1 / np.diff(table[:, at.POSITION])
        steps = self._load_slopes(table) > _STEP_LIKE * self.train.stiffness
        table[:, at.EDGE] = np.cumsum(np.diff(steps, prepend=False, append=False))
        return table

    @staticmethod
    def _load_slopes(knots: Floats) -> Floats:
        changes = np.abs(np.diff(knots[:, [at.ON_RISE, at.ON_RETURN]], axis=0)).max(axis=1)
        return np.asarray(changes / np.diff(knots[:, at.POSITION]))

    @cached_property
    def _extremes(self) -> tuple[float, float, float]:
        """These are the steepest load that is no step, the least mass, and the greatest velocity."""
        slopes = self._load_slopes(self.knots)
        return (
            float(slopes[slopes < _STEP_LIKE * self.train.stiffness].max()),
            1 / float(self.knots[:, at.PER_MASS].max()),
            float(np.abs(self.pieces[:, at.LIFT + 1]).max()),
        )

    def values(self, cases: LoadCase, lead: float) -> Floats:
        """Return a row of the cam's values for each load case of a batch."""
        train, mechanism, frequency = self.train, self.mechanism, self.train.frequency_under(cases)
        flanks = at.TWO_FLANKS if mechanism.surface.clearance else at.HOLDS_BOTH_WAYS
        columns = {
            at.LEAD: lead % TURN,
            at.STIFFNESS: cases.stiffness * train.stiffness,
            at.DAMPING: 2 * train.dynamics.damping * frequency * cases.mass * train.mean_mass,
            at.FREQUENCY: frequency,
            at.LOAD_FACTOR: cases.load,
            at.MASS_FACTOR: cases.mass,
            at.SPRING_FACTOR: cases.spring,
            at.SEAT: mechanism.lash or -np.inf,
            at.FLANKS: at.ONE_FLANK if mechanism.closure.kind.by_force else flanks,
        }
        return np.hstack(np.broadcast_arrays(*(columns[key] for key in range(at.CAM_COLUMNS))))

    def quickest(self, cases: LoadCase) -> Floats:
        """Return the square of the highest frequency at which the member can swing."""
        slope, mass, _ = self._extremes
        return np.asarray((self.train.total_stiffness(cases) + cases.load * slope) / (cases.mass * mass))

    def torsion(self, cases: LoadCase) -> Floats:
        """Return the most that the train adds to the shaft's stiffness."""
        return np.asarray(cases.stiffness * self.train.stiffness * self._extremes[2] ** 2)

    def start(self, values: Floats, angles: Floats, speeds: Floats) -> Floats:
        """Estimate the member's position and velocity for each row of `values`, at the shaft's angles and speeds."""
        own, knots = np.mod(angles + values[:, at.LEAD], TURN), self.knots
        piece = self.pieces[self.pieces[:, at.START].searchsorted(own + NUDGE) - 1].T
        position = lift = piece[at.LIFT] + (own - piece[at.START]) * piece[at.LIFT + 1]
        for _ in range(
            12 if self.train.steep else 2
        ):  # in small steps, so that it settles on a steep load too
            rise, fall, weight, spring = (
                np.interp(position, knots[:, at.POSITION], knots[:, column])
                for column in (at.ON_RISE, at.ON_RETURN, at.WEIGHT, at.SPRING)
            )
            load = piece[at.LOAD] + np.where(piece[at.HEADING], rise, fall)
            effort = (values[:, at.LOAD_FACTOR : at.SPRING_FACTOR + 1].T * [load, weight, spring]).sum(axis=0)
            resting = lift - effort / values[:, at.STIFFNESS] + piece[at.PLAY] * (effort < 0)
            position = position + (resting - position) / (1 + self._extremes[0] / values[:, at.STIFFNESS])
        seat = values[:, at.SEAT]
        return np.column_stack((np.maximum(position, seat), piece[at.LIFT + 1] * speeds * (position > seat)))

    @cached_property
    def _sliding(self) -> Efforts:
        """A member that vibrates rubs in a dwell too."""
        sample = self.efforts.kinematics.sample
        return Efforts.of(self.mechanism.at(replace(sample, dwells=0 * sample.angle)), self.efforts.loads)

    def friction(self, cases: LoadCase) -> Floats:
        """Return for each load case and piece the effort of the friction that is left without a force on the cam."""
        if not self.mechanism.friction.acts:
            return np.zeros((len(cases.speed), len(self._first)))
        forces = _carrying(self._sliding, self.train.spring, cases, 0.0)
        return np.asarray(np.abs(forces.normals[:, 0] * forces.kinematics.leverages[0])[:, self._first])


def _carrying(efforts: Efforts, spring: Spring, condition: LoadCase, effort: float) -> Forces:
    """Return the forces where the train carries one effort throughout."""
    row = np.full(np.broadcast_shapes(np.shape(condition.speed), efforts.applied.shape), effort)
    return Forces(efforts, spring, condition, Vibration(lambda _: row, 1.0, float))
