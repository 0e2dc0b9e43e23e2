"""What a wave on a flank does to the margins of a design's limits.

A wave of order n is the error Re(c·e^(inφ)) square to the surface, where the follower touches at cam angle φ. It moves
the member by that error over the flank's leverage. So each margin changes by Re(c·e^(inφ)·Z), where Z is a cubic in
i·n, and four small steps give its coefficients for all orders. An elastic train adds its response at n times the speed.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import ceil, comb

import numpy as np

from camwright.analysis.correction import Correction, holding_offsets, is_local
from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import Requirement
from camwright.kinetostatics.condition import LoadCase
from camwright.kinetostatics.elastic import Response, Train
from camwright.kinetostatics.forces import Efforts, Forces
from camwright.mechanism.jet import dot
from camwright.mechanism.kinematics import Kinematics
from camwright.units import TURN, Floats, Points

__all__ = ["LONG", "SHORTEST", "Effect", "Wave", "Waves", "conditions_of"]

# The orders of errors in size and form end at LONG, and those of waviness at SHORTEST.
LONG, SHORTEST = 3, 36
_STEP, _TURN_STEP = 1e-5, 1e-3
# So near to being bridged, a trough is still followed.
_NEARLY = 0.95
_VIBRATION = ("effort", "error", "rate")


@dataclass(frozen=True)
class Wave:
    """A sinusoidal profile error of complex `amplitude` c, in mm. It does most harm at `angle`, under `condition`."""

    order: int
    amplitude: complex
    angle: float
    condition: LoadCase


@dataclass(frozen=True)
class Effect:
    """The linearised effect of waves on one requirement.

    `gains` is Z, and its axes are load cases, orders, rows and samples.
    """

    requirement: Requirement
    conditions: Sequence[LoadCase]
    orders: Floats
    margins: Floats
    gains: Points
    angles: Floats

    def wave(self, place: tuple[int, ...], size: float) -> Wave:
        """Return the wave of this size whose phase does most harm at an index of `gains`."""
        order, angle = int(self.orders[place[:2]]), float(self.angles[place[3]])
        turned = complex(self.gains[place] * np.exp(1j * order * angle))
        return Wave(
            order,
            -size * (turned.conjugate() / abs(turned) if turned else 1),
            angle,
            self.conditions[place[0]],
        )


def conditions_of(cycle: Cycle, worst: Sequence[LoadCase]) -> list[LoadCase]:
    """List the load cases in which a wave may do most harm: each limit's worst, the duty's corners, and resonance."""
    low, high, train = cycle.duty.low, cycle.duty.high, cycle.train
    found = [cycle.nominal, *worst]
    if train is None:
        return list(dict.fromkeys(found + [LoadCase(*row) for row in product(*zip(low, high, strict=True))]))
    for each, mass, stiffness in product(worst, (low.mass, high.mass), (low.stiffness, high.stiffness)):
        found.append(top := replace(each, speed=high.speed, mass=mass, stiffness=stiffness))
        frequency = float(train.frequency_under(top))
        if (order := ceil(frequency / high.speed)) <= SHORTEST and frequency / order >= low.speed:
            found.append(replace(top, speed=frequency / order))
    return list(dict.fromkeys(found))


class Waves:
    """The waves on one flank of a cam. The `orders` are tried, and also those that resonate.

    They act on the linear solution. The `corrections` turn its values into a simulation's, by the requirements' names.
    """

    def __init__(
        self,
        cycle: Cycle,
        flank: int,
        conditions: Sequence[LoadCase],
        orders: Sequence[int],
        corrections: Mapping[str, Correction] | None = None,
    ) -> None:
        self._simulated, self._offsets = cycle, dict[LoadCase, Floats]()
        self.cycle = cycle = cycle.modelled
        self.conditions, self._corrections = conditions, defaultdict(Correction, corrections or {})
        self.forces = forces = cycle.screened(LoadCase.batch(conditions))
        self.angles = angles = forces.sample.angle
        self.weights = (
            np.append(angles[1:], angles[0] + TURN) - np.append(angles[-1] - TURN, angles[:-1])
        ) / 2
        # A larger wave would make another cam, on which the linkage might not close.
        self.largest = cycle.worst("min_radius").value / 5
        self.steps, self.reach = self._steps(flank)
        self.orders = np.tile(np.array(orders, dtype=float), (len(conditions), 1))
        self.stepped = [self._stepped(step) for step in self.steps]
        self.shaken: list[tuple[Forces, Points]] = []
        if cycle.train:
            self._shake(Response(cycle.train, forces.condition))

    def _moved(self, by: Floats) -> Kinematics:
        """Add rows to the position and its derivatives, with a column for each member. A dwell remains a dwell."""
        names, samples = ("position", "velocity", "acceleration", "jerk"), []
        for member, sample in enumerate(self.forces.kinematics.samples):
            values = {name: getattr(sample, name) + row[member] for name, row in zip(names, by, strict=True)}
            samples.append(replace(sample, **values, dwells=sample.dwelling))
        return replace(Kinematics.of(self.cycle.mechanism, samples), intended=self.forces.kinematics.moving)

    def _steps(self, flank: int) -> tuple[Floats, Floats]:
        """Return what a unit of the error, and of each of its derivatives, adds to each member's motion.

        The second result is the cam angle by which a unit of the error's slope moves the contact along the surface.
        """
        kinematics = self.forces.kinematics
        rates = np.stack(
            [[each.velocity, each.acceleration, each.jerk, 0 * each.jerk] for each in kinematics.samples],
            axis=1,
        )
        bends = np.roll(rates, -1, axis=0) * np.array([1, 1, 0, 0])[:, None, None]
        near = [*(self._moved(h * rates + h * h / 2 * bends) for h in (-_TURN_STEP, _TURN_STEP)), kinematics]
        flanks = [each.flanks[flank] for each in near]
        before, after, own = (
            np.array([rate / dot(f.normal, f.drift) for rate in each.displacement])
            for each, f in zip(near, flanks, strict=True)
        )
        gain = [own, (after - before) / (2 * _TURN_STEP), (after - 2 * own + before) / _TURN_STEP**2, 0 * own]
        steps = np.array([[comb(row, k) * gain[row - k] for row in range(4)] for k in range(4)])
        passing = (flanks[1].point - flanks[0].point) / (2 * _TURN_STEP) - flanks[2].sweep
        return steps, flanks[2].reduced_radius / np.maximum(dot(passing, passing), 1e-9)

    def _felt(self, wave: Wave, reach: Floats | float) -> Floats:
        """Return the error and its derivatives as the follower feels them: crests rounded, troughs sharpened."""
        touched, rate = self.angles, 1j * wave.order
        for _ in range(6):
            turned = wave.amplitude * np.exp(rate * touched)
            error, slope, bend, jerk = ((rate**k * turned).real for k in range(4))
            slack = np.maximum(1 - reach * bend, 0.05)
            touched = touched - np.clip((touched - self.angles - reach * slope) / slack, -0.02, 0.02)
        return np.array([error - reach * slope**2 / 2, slope, bend / slack, jerk / slack**3])

    def _stepped(self, step: Floats) -> Forces:
        """Return the forces after a small step in the motion. The load stays, since its table may jump at a sample."""
        forces = self.forces
        efforts = Efforts.of(self._moved(_STEP * step), forces.efforts.loads)
        return Forces(efforts, forces.spring, forces.condition, forces.vibration)

    def _shake(self, response: Response) -> None:
        """Record, for each row of the vibration, the forces after a small step in it and each order's gain on it."""
        forces, train, at = self.forces, response.train, response.condition
        assert forces.vibration is not None
        own = response.frequency / np.maximum(at.speed, 1e-9)
        self.orders = np.hstack((self.orders, *(np.clip(f(own), 1, SHORTEST) for f in (np.floor, np.ceil))))
        rate = 1j * at.speed * self.orders
        error = -1 / (
            (at.mass * train.mean_mass * rate + response.damping) * rate + train.total_stiffness(at)
        )
        effort = -(at.stiffness * train.stiffness + response.damping * rate) * error
        forcing = self._cubic([each.rigid_effort - forces.rigid_effort for each in self.stepped], self.orders)
        transfers = effort, error, rate / response.frequency * error
        for name, transfer, size in zip(_VIBRATION, transfers, (train.stiffness, 1, 1), strict=True):
            size *= _STEP * float(np.abs(self.steps[0, 0]).mean())
            vibration = forces.vibration.but(**{name: getattr(forces.vibration, name) + size})
            shaken = Forces(forces.efforts, forces.spring, at, vibration)
            self.shaken.append((shaken, (transfer / size)[..., None] * forcing))

    @staticmethod
    def _cubic(changes: Sequence[Floats], orders: Floats) -> Points:
        """Evaluate Z at these orders, from the four steps' changes. Their first axis is the load cases."""
        shape, powers = changes[0].shape, (1j * orders[..., None]) ** np.arange(4) / _STEP
        flat = np.stack(changes, axis=1).reshape(shape[0], 4, -1)
        return np.asarray((powers @ flat).reshape(*orders.shape, *shape[1:]))

    def _limit(self, requirement: Requirement) -> float:
        return self._corrections[requirement.name].linear(requirement.limit)

    def _offset(self, requirement: Requirement, forces: Forces) -> Floats | float:
        """Return what a simulation adds to a requirement's rows at each angle, in all load cases or in one."""
        if not is_local(self._simulated, requirement.name):
            return 0.0
        if not self._offsets:
            offsets = holding_offsets(self._simulated, self.angles, self.forces.condition)
            self._offsets = dict(zip(self.conditions, offsets, strict=True))
        return (
            np.array([*self._offsets.values()]) if np.ndim(forces.speed) else self._offsets[forces.condition]
        )

    def _rows(self, requirement: Requirement, forces: Forces) -> Floats:
        measure = requirement.measure
        if measure.gather:
            return measure.read(forces)
        return measure.margins_at(forces, self._limit(requirement)) + self._offset(requirement, forces)

    def _margins(self, requirement: Requirement, rows: Floats) -> Floats:
        measure = requirement.measure
        return (
            measure.gathered_margins(rows, self.angles, self.weights, self._limit(requirement))
            if measure.gather
            else rows
        )

    def effect(self, requirement: Requirement, worst: LoadCase) -> Effect:
        """Linearise a requirement's margins. A quantity of the whole turn is taken in its worst load case alone."""
        measure, rows = requirement.measure, self._rows(requirement, self.forces)
        index = self.conditions.index(worst)
        chosen = slice(index, index + 1) if measure.gather or rows.ndim < 3 else slice(None)
        rows = rows[chosen] if rows.ndim == 3 else rows[None]

        def change(forces: Forces) -> Floats:
            moved = self._rows(requirement, forces)
            found = (moved[chosen] if moved.ndim == 3 else moved) - rows
            return np.where(np.isfinite(found), found, 0.0)

        orders, angles = self.orders[chosen], self.angles
        gains = self._cubic([change(each) for each in self.stepped], orders)
        for forces, steps in () if measure.geometric else self.shaken:
            if (changed := change(forces)).any():
                gains = gains + changed[:, None] * steps[chosen, :, None]
        margins = self._margins(requirement, rows[:, None])
        if measure.gather:
            turned = _STEP * gains * np.exp(1j * orders[..., None, None] * angles)
            real, imaginary = (
                self._margins(requirement, rows[:, None] + z) for z in (turned.real, turned.imag)
            )
            gains = np.nan_to_num(real - margins + 1j * (imaginary - margins), posinf=0, neginf=0) / _STEP
            gains = gains * np.exp(-1j * orders[..., None, None] * angles[: gains.shape[-1]])
        return Effect(requirement, self.conditions[chosen], orders, margins, gains, angles)

    def on(self, wave: Wave, of_lift: bool = False) -> Forces:
        """Return the forces with a wave of any size on the flank, without linearising.

        A wave `of_lift` is a sine in the follower's path, as a grinding wheel of its size would leave it.
        """
        errors = self._felt(wave, 0.0 if of_lift else self.reach)
        cycle, efforts = self.cycle, Efforts.of(self._moved((self.steps * errors[:, None, None]).sum(axis=0)))
        forces = Forces(efforts, cycle.spring, wave.condition)
        if cycle.train is None:
            return forces
        return Response(Train(efforts, cycle.spring, cycle.train.dynamics), wave.condition).at(forces)

    def _under(self, requirement: Requirement, wave: Wave) -> list[Forces]:
        """Contact is lost on a crest, which a follower rounds off unless the wave is one of lift."""
        lifts = (False, True) if requirement.name == "lost_contact" else (False,)
        return [self.on(wave, of_lift) for of_lift in lifts]

    def value(self, requirement: Requirement, wave: Wave) -> float:
        measure = requirement.measure
        worst = max(
            measure.badness(
                measure.read(each) + self._offset(requirement, each), self.angles, self.weights
            ).max()
            for each in self._under(requirement, wave)
        )
        return self._corrections[requirement.name].simulated(measure.show(measure.sign * float(worst)))

    def _trials(self, requirement: Requirement, wave: Wave, factors: Sequence[complex]) -> Iterator[Floats]:
        for factor in factors:
            under = self._under(requirement, replace(wave, amplitude=factor * wave.amplitude))
            yield np.min(
                [self._margins(requirement, self._rows(requirement, each)) for each in under], axis=0
            )

    def turned(self, requirement: Requirement, wave: Wave, plain: Floats | None = None) -> Wave:
        """Return an elastic train's wave in its worst phase, and of the size that would use up the `plain` margins.

        The linear model leaves out what varies along the turn, which shifts that phase. Other waves stay as they are.
        """
        if not (self.cycle.train and wave.order) or requirement.measure.gather:
            return wave
        plain = next(self._trials(requirement, wave, [0])) if plain is None else plain
        cosine, sine = self._trials(requirement, wave, [1e-3, 1e-3j])
        uses = (plain - cosine + 1j * (plain - sine)) / (1e-3 * np.maximum(plain, 1e-300))
        uses = np.nan_to_num(uses, posinf=0, neginf=0)
        most = complex(uses.flat[np.abs(uses).argmax()])
        return replace(wave, amplitude=wave.amplitude / most.conjugate()) if most else wave

    def reaching(self, requirement: Requirement, wave: Wave) -> Wave | None:
        """Scale and turn a wave from the linear model until it just uses up the margin. Return None if it cannot."""
        (plain,) = self._trials(requirement, wave, [0])
        wave, room = self.turned(requirement, wave, plain), np.maximum(plain, 1e-300)
        bridged = self.bridged(wave.order)
        low, high, size = 0.0, np.inf, abs(wave.amplitude)
        widest = min(_NEARLY * abs(bridged.amplitude) if bridged else np.inf, self.largest)
        for _ in range(16):
            size = min(size, widest)
            (moved,) = self._trials(requirement, wave, [size / abs(wave.amplitude)])
            uses = np.nan_to_num((plain - moved) / room)
            if abs((most := float(uses.max())) - 1) < 0.005 or high - low < 1e-3 * size:
                angle = float(self.angles[np.unravel_index(uses.argmax(), uses.shape)[-1]])
                return replace(
                    wave, amplitude=complex(wave.amplitude * size / abs(wave.amplitude)), angle=angle
                )
            if most < 1 and size == widest:
                break
            low, high = (size, high) if most < 1 else (low, size)
            size /= max(most, 0.1) ** (0.6 if requirement.measure.gather else 1)
            if high < np.inf and not 0.1 < (size - low) / (high - low) < 0.9 and abs(most - 1) > 0.1:
                size = (low + high) / 2
        return None

    def bridged(self, order: int) -> Wave | None:
        """Return the smallest wave in whose troughs the follower does not fit, or None for a knife edge."""
        if not order or not (most := float(self.reach.max())) > 0:
            return None
        angle = float(self.angles[self.reach.argmax()])
        return Wave(
            order, complex(-np.exp(-1j * order * angle) / (most * order**2)), angle, self.cycle.nominal
        )
