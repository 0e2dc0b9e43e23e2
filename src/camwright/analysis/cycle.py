"""One spec over one turn: its forces at any angle, and the worst value of any measure."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camwright.analysis.elastic import SteadyState, Train, even_angles
from camwright.analysis.forces import Efforts, Forces
from camwright.analysis.measures import measure_named
from camwright.analysis.sampling import cycle_grid
from camwright.analysis.spring import closing_spring
from camwright.mechanism.mechanism import Mechanism
from camwright.motion.build import build_motion
from camwright.motion.cycle import Motion
from camwright.spec import Spec
from camwright.units import RPM, Floats

__all__ = ["SAMPLES", "Cycle", "Worst"]

SAMPLES = 3600


@dataclass(frozen=True)
class Worst:
    """A measure's worst value in the user's units, where and at what speed, and its worst in each segment.

    A value is infinite where the measure is unbounded or has nothing to measure.
    """

    value: float
    angle: float | None
    speed: float
    segments: tuple[float, ...]


class Cycle:
    """Raises a `SpecError` if the motion or the geometry is impossible.

    With `actual`, the spec's mechanism goes through that motion in place of its own.
    """

    def __init__(self, spec: Spec, samples: int = SAMPLES, actual: Motion | None = None) -> None:
        self.spec = spec
        self.speed = spec.speed * RPM
        planned = build_motion(spec)
        self.motion = actual or planned
        self.mechanism = Mechanism(spec, planned.stroke)
        self.mechanism.loading.require_cover(planned.stroke)
        self.train: Train | None = None
        self._steady: dict[float, SteadyState] = {}
        self._worst: dict[tuple[str, float], Worst] = {}
        self._forces: dict[float, Forces] = {}
        self._sample(samples)
        self.spring = closing_spring(self.efforts, self.grid)
        if spec.dynamics:
            train = Train(self.efforts, self.spring)
            periods = train.highest_frequency / train.speeds().min()
            self.train = Train(self.efforts_at(even_angles(periods)), self.spring)
            if 16 * periods > samples:
                self._sample(min(int(16 * periods), 10 * samples))

    def _sample(self, samples: int) -> None:
        self.grid = cycle_grid(self.motion, self.mechanism.loading, samples)
        kinematics = self.mechanism.at(self.motion(self.grid.points))
        kinematics.require_assembly()
        self.efforts = Efforts.of(kinematics)

    def efforts_at(self, angles: Floats) -> Efforts:
        return Efforts.of(self.mechanism.at(self.motion(angles)))

    def steady_state(self, speed: float) -> SteadyState:
        assert self.train is not None
        if speed not in self._steady:
            self._steady[speed] = self.train.steady_state(speed)
        return self._steady[speed]

    def forces_at(self, angles: Floats | None = None, speed: float | None = None) -> Forces:
        """At any cam angles (default: the grid) and speed in rad/s (default: the spec's), with the same spring."""
        speed = speed or self.speed
        if angles is None and speed in self._forces:
            return self._forces[speed]
        forces = Forces(self.efforts if angles is None else self.efforts_at(angles), self.spring, speed)
        if self.train:
            forces = Forces(forces.efforts, self.spring, speed, self.steady_state(speed).at(forces))
        if angles is None and speed in self.speeds:
            self._forces[speed] = forces
        return forces

    @property
    def forces(self) -> Forces:
        return self.forces_at()

    @cached_property
    def speeds(self) -> list[float]:
        """The speeds at which the limits must hold, the design speed first."""
        return self.train.speeds().tolist() if self.train else [self.speed]

    def mean(self, values: Floats) -> float:
        return float(values @ self.grid.weights / self.grid.weights.sum())

    def worst(self, name: str, speed: float | None = None) -> Worst:
        speed = speed or self.speed
        if (name, speed) not in self._worst:
            self.find_worst([name], speed)
        return self._worst[name, speed]

    def worst_in_range(self, name: str) -> Worst:
        pick = max if measure_named(name, self.spec).upper else min
        return pick((self.worst(name, speed) for speed in self.speeds), key=lambda worst: worst.value)

    def find_worst(self, names: Iterable[str], speed: float) -> None:
        """Several measures are searched at once much quicker than one by one. `worst` then gives each."""
        forces, count = self.forces_at(speed=speed), len(self.grid.points)
        measures = {
            name: measure_named(name, self.spec) for name in names if (name, speed) not in self._worst
        }
        badness, sampled = np.empty((len(measures), count)), list[str]()
        for name, measure in measures.items():
            rows = measure.read(forces)
            if rows.shape[1] == 1:
                value = rows.max() if measure.upper else rows.min()
                self._worst[name, speed] = Worst(measure.show(value), None, speed, ())
                continue
            rows = rows if measure.upper else -rows
            badness[len(sampled)] = rows[0] if len(rows) == 1 else rows.max(axis=0)
            sampled.append(name)
        if not sampled:
            return
        badness = badness[: len(sampled)]
        starts = np.minimum(self.grid.points.searchsorted(self.motion.starts), count - 1)
        by_segment = np.maximum.reduceat(badness, starts, axis=1)
        unbounded = {row: int(badness[row].argmax()) for row in np.isinf(by_segment).nonzero()[0].tolist()}
        if unbounded:
            badness[np.isinf(badness)] = 0.0
        index, places, heights = self.grid.crests(badness)
        owner, sample = np.divmod(index, count)
        np.maximum.at(by_segment, (owner, starts.searchsorted(sample, side="right") - 1), heights)
        highest = np.lexsort((-heights, owner))[owner.searchsorted(np.arange(len(sampled)))]
        for row, (name, angle, values) in enumerate(
            zip(sampled, places[highest].tolist(), by_segment.tolist(), strict=True)
        ):
            measure = measures[name]
            shown = tuple(measure.show(value if measure.upper else -value) + 0.0 for value in values)
            angle = float(self.grid.points[unbounded[row]]) if row in unbounded else angle
            self._worst[name, speed] = Worst(shown[values.index(max(values))], angle, speed, shown)
