"""One spec over one turn: its forces at any angle and condition, and the worst value of any measure."""

from copy import copy
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from camwright.analysis.driven_shaft import DrivenShaft
from camwright.analysis.duty import CriticalCases, DutySearch
from camwright.analysis.method import LOSES_CONTACT, reason_to_simulate
from camwright.analysis.requirements import Requirement, requirements
from camwright.analysis.spring import closing_spring, holding_rate
from camwright.analysis.turn import Turn
from camwright.analysis.winding import as_extension, with_coil_wound
from camwright.analysis.workspace import reserve_workspace
from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.elastic import Response, Train, even_angles
from camwright.kinetostatics.forces import Efforts, Forces
from camwright.kinetostatics.pace import Pace
from camwright.kinetostatics.sampling import cycle_grid
from camwright.measures import Measure, measure_named
from camwright.mechanism.jet import cross
from camwright.mechanism.loads import Spring
from camwright.mechanism.mechanism import Mechanism
from camwright.motion.build import build_motion
from camwright.motion.cycle import Motion
from camwright.motion.grid import NUDGE
from camwright.simulation.body import Body
from camwright.simulation.running import FINE, ROUGH, Accuracy, Mate, Simulation
from camwright.spec import Spec, replace_values
from camwright.spec.material import Material
from camwright.spec.partners import softest_shaft
from camwright.units import DEGREE, RPM, TURN, Floats

__all__ = ["SAMPLES", "Cycle"]

SAMPLES = 3600


class Screen(NamedTuple):
    """A cam at fewer samples, which are just enough to compare many load cases by."""

    efforts: Efforts
    train: Train | None
    weights: Floats

    @property
    def angles(self) -> Floats:
        return self.efforts.kinematics.sample.angle


class Cycle(Turn):
    """Raises a `SpecError` if the motion or the geometry is impossible.

    With `actual`, the spec's mechanism goes through that motion in place of its own, and the `others` stand for
    those of its partners.
    A coil that is left to be designed stands in `spec` with its sizes, and in `stated` without.
    The forces of an elastic train are those of the linear solution, unless `simulated` says why they cannot be.
    The cam feels its machine's drive, or else the one in `drive`, at that phase in degrees.
    """

    def __init__(
        self,
        spec: Spec,
        samples: int = SAMPLES,
        actual: Motion | None = None,
        *others: Motion,
        drive: tuple[DrivenShaft, float] | None = None,
    ) -> None:
        reserve_workspace()
        self.stated, self._variants = spec, list[Cycle]()
        self.drive, self._phase = drive or _drive_of(spec)
        if spec.closure.to_wind:
            spec = with_coil_wound(spec, lambda ideal: Cycle(ideal, 1440, drive=drive))
        self.spec, self.speed = spec, spec.speed * RPM
        self.nominal, self.duty = LoadCase(self.speed), drive[0].shaft.duty if drive else DutyRange.of(spec)
        planned = build_motion(spec)
        self.motion = actual or planned
        self.mechanism = Mechanism(spec, planned.stroke, planned, *others)
        if spec.closure.coil and spec.closure.coil.pulls is None and self.mechanism.closure.pulls:
            self.spec = spec = as_extension(spec, self.mechanism.closure)
            self.mechanism = Mechanism(spec, planned.stroke, planned, *others)
        self.mechanism.require_cover()
        self.train: Train | None = None
        self.simulated, self.accuracy = "", FINE
        self._sample(samples)
        self._close(closing_spring(self.efforts, self.grid, spec))
        if self.train and 16 * self._periods > samples:
            self._sample(min(int(16 * self._periods), 10 * samples))
        self.simulated = reason_to_simulate(self.motion, self.train, bool(self.drive)) if self.train else ""
        if (self.train or self.drive) and spec.closure.reserve and spec.closure.sized:
            holding_rate(self, spec.closure.reserve, self.spring.sized, self._with_rate, bool(self.simulated))

    def _with_rate(self, rate: float) -> None:
        self._close(closing_spring(self.efforts, self.grid, self.spec, rate))

    def by_method(self, simulated: str) -> "Cycle":
        """Return the same design and spring, simulated for a reason, or without one by the linear solution."""
        return self._analysed(simulated, self.drive)

    @cached_property
    def modelled(self) -> "Cycle":
        """The same design as the searches model it: by the linear solution, and at a constant speed."""
        return self._analysed("", None)

    @property
    def beyond_model(self) -> bool:
        return bool(self.simulated or self.drive)

    def _analysed(self, simulated: str, drive: DrivenShaft | None) -> "Cycle":
        if (simulated, drive) == (self.simulated, self.drive):
            return self
        other = copy(self)
        other.simulated, other._variants, other.drive = simulated, [], drive
        for name in ("simulation", "_rough") if drive is not self.drive else ():
            vars(other).pop(name, None)
        other._forget()
        for name in ("forces", "modelled"):
            vars(other).pop(name, None)
        return other

    def confirmed(self) -> "Cycle":
        """Return the analysis whose figures hold. The linear solution no longer does once the follower jumps."""
        linear = self.train and not self.simulated and self.mechanism.closure.kind.by_force
        return (
            self.by_method(LOSES_CONTACT) if linear and self.worst_in_duty("lost_contact").value < 0 else self
        )

    def _close(self, spring: Spring) -> None:
        """Fit this spring, and forget all that depends on the one before."""
        self.spring = spring
        self._responses: dict[LoadCase, Response] = {}
        self._forget()
        for name in ("forces", "screen", "simulation", "_rough", "modelled"):
            vars(self).pop(name, None)
        if dynamics := self.spec.dynamics:
            slowest = min(self.speed, max(self.duty.low.speed, self.duty.high.speed / 3))
            self._periods = Train(self.efforts, spring, dynamics).periods(slowest)
            even = self.train.efforts if self.train else None
            if even is None or len(even.applied) != len(even_angles(self._periods)):
                even = self.efforts_at(even_angles(self._periods))
            self.train = Train(even, spring, dynamics)

    def _sample(self, samples: int) -> None:
        self.grid = cycle_grid(self.motion, self.mechanism, samples)
        kinematics = self.mechanism.at(self.motion(self.grid.points))
        kinematics.require_assembly()
        self.efforts = Efforts.of(kinematics)

    def variant(self, spec: Spec, rough: bool = False) -> "Cycle":
        """Return the analysis of a changed spec. A `rough` one has just enough samples to bracket a cure.

        A full one is kept, since a cure is judged on its cam and then on the shaft.
        """
        if spec == self.stated:
            return self
        if rough:
            cycle = Cycle(spec, 720)
            cycle = cycle.by_method(cycle.simulated or self.simulated)
            cycle.accuracy = ROUGH._replace(recorded=12)
            return cycle
        if not (found := next((each for each in self._variants if each.stated == spec), None)):
            self._variants.append(found := Cycle(spec, len(self.grid.points)).confirmed())
        return found

    def in_steel(self) -> "Cycle":
        """Return the same design with a steel cam."""
        steel = Material()
        same = self.spec.cam.material.compliance == steel.compliance
        return self if same else Cycle(replace_values(self.spec, {"cam.material": steel}))

    def efforts_at(self, angles: Floats) -> Efforts:
        return Efforts.of(self.mechanism.at(self.motion(angles)))

    def response(self, condition: LoadCase) -> Response:
        assert self.train is not None
        if np.ndim(condition.speed) or len(self._responses) > 64:
            return Response(self.train, condition)
        return self._responses.setdefault(condition, Response(self.train, condition))

    def forces_at(self, angles: Floats | None = None, at: LoadCase | float | None = None) -> Forces:
        return self.forces_of(
            self.efforts if angles is None else self.efforts_at(angles), self._condition(at)
        )

    def pace(self, angles: Floats, condition: LoadCase) -> Pace | None:
        """Return how the shaft turns at some cam angles. It is None at a constant speed."""
        return self.drive.pace(angles + self._phase * DEGREE, condition) if self.drive else None

    def forces_of(self, efforts: Efforts, condition: LoadCase) -> Forces:
        if self.simulated:
            return self.simulation.forces(efforts, condition)
        forces = Forces(
            efforts, self.spring, condition, pace=self.pace(efforts.kinematics.sample.angle, condition)
        )
        return self.response(condition).at(forces) if self.train else forces

    def _expect(self, conditions: list[LoadCase]) -> None:
        if self.simulated and conditions:
            self.simulation.prepare(conditions)

    def simulation_at(self, efforts: Efforts, accuracy: Accuracy) -> Simulation:
        """Return a simulation of an elastic cam, which records at the samples of these efforts."""
        assert self.train is not None
        mates = [(_mate(_Same(each.spec)), each.lead * DEGREE) for each in self.spec.sharing.mates]
        twist = softest_shaft([self.spec, *(cycle.spec for cycle, _ in mates)]) or self.train.dynamics
        others = [Mate(lead, c.duty, c._rough.body if c.train else None, c.forces_at) for c, lead in mates]
        return Simulation(Body(efforts, self.train), self.speed, twist, others, accuracy, self.pace)

    @cached_property
    def simulation(self) -> Simulation:
        return self.simulation_at(self.efforts, self.accuracy)

    @cached_property
    def _rough(self) -> Simulation:
        return self.simulation_at(self.efforts_at(cycle_grid(self.motion, self.mechanism, 360).points), ROUGH)

    @property
    def starts(self) -> Floats:
        return self.motion.starts

    @cached_property
    def forces(self) -> Forces:
        return self.forces_at()

    @cached_property
    def requirements(self) -> list[Requirement]:
        return requirements(self.spec, self.mechanism.joint_names)

    def mean(self, values: Floats) -> float:
        return float(values @ self.grid.weights / self.grid.weights.sum())

    def floquet_multiplier(self, duty: DutyRange | None = None) -> float:
        """Return the most that a free vibration grows in one turn, over a duty. It is 0 for constant coefficients."""
        if self.train is None or self.train.constant or self.train.steep:
            return 0.0
        (cases,) = self.critical_cases([measure_named("normal_force")], duty)
        tried = cases.highest[:1] if duty else [self.nominal]
        return max(
            self._multipliers.get(duty or self.duty, 0.0),
            *(self.response(each).floquet_multiplier() for each in tried),
        )

    @cached_property
    def screen(self) -> Screen:
        if self.train is None:
            grid = cycle_grid(self.motion, self.mechanism, 720)
            return Screen(self.efforts_at(grid.points), None, grid.weights)
        shortest = min(move.span for move in self.motion.moves if move.law and move.span)
        least = min(max(1024, 32 * TURN / shortest), len(self.train.mass))
        angles = even_angles(self.train.periods(self.duty.high.speed), least, 32)
        train = Train(self.efforts_at(angles), self.spring, self.train.dynamics)
        return Screen(train.efforts, train, np.full(len(angles), TURN / len(angles)))

    def _search(self, duty: DutyRange, of_reversal: bool) -> DutySearch:
        _, train, weights = self.screen
        trains = [train] if train else []
        if self.simulated or self.steps_quicker:
            angles = self._rough.angles
            weights = np.gradient(angles)
            return DutySearch(duty, trains, self.stepped, angles, weights, nonlinear=bool(self.simulated))
        return DutySearch(
            duty, trains, self.screened, self.screen.angles, weights, of_reversal, curved=bool(self.drive)
        )

    def critical_cases(self, measures: list[Measure], duty: DutyRange | None = None) -> list[CriticalCases]:
        """A simulation takes a standstill for a crawl, whose forces are a little less. So that is searched apart."""
        found, duty = super().critical_cases(measures, duty), duty or self.duty
        if self.simulated or not self.steps_quicker or not 0 == duty.low.speed < duty.high.speed:
            return found
        at_rest = super().critical_cases(measures, duty.at_speeds(0.0, 0.0))
        return [
            CriticalCases(a.highest + b.highest[:1], a.lower) for a, b in zip(found, at_rest, strict=True)
        ]

    @property
    def steps_quicker(self) -> bool:
        """Whether load cases are better screened in time. A twisting shaft takes long to solve for over a wide duty."""
        return bool(self.train and self.train.shaft_stiffness and len(self.duty.corners.speed) > 4)

    def stepped(self, conditions: LoadCase) -> Forces:
        """Return the forces of a rough simulation, whichever method gives the figures."""
        return self._rough.forces(self._rough.body.efforts, conditions)

    @property
    def slowest_screened(self) -> float:
        """`screened` takes any lower speed for this one."""
        return self._rough.crawl if self.simulated else 0.0

    @property
    def screen_angles(self) -> Floats:
        """`screened` gives the forces at these angles."""
        return self._rough.angles if self.simulated else self.screen.angles

    def screened(self, conditions: LoadCase) -> Forces:
        if self.simulated:
            return self.stepped(conditions)
        efforts, train, _ = self.screen
        forces = Forces(efforts, self.spring, conditions, pace=self.pace(self.screen.angles, conditions))
        return Response(train, conditions).at(forces) if train else forces

    @cached_property
    def undercut_corner(self) -> float | None:
        """The first cam angle at which a step in velocity makes the contact run backwards."""
        for angle in (joint.angle for joint in self.motion.joints if joint.velocity):
            for flank in self.mechanism.at(self.motion(np.array([angle - NUDGE, angle + NUDGE]))).flanks:
                outward = -flank.normal[0] if flank.name == "outer" else flank.normal[0]
                if flank.hand * cross(outward, flank.point[1] - flank.point[0]) > 1e-6:
                    return angle
        return None


def _drive_of(spec: Spec) -> tuple[DrivenShaft | None, float]:
    if not (driven := spec.sharing.driven):
        return None, 0.0
    # That module imports this one, since it analyses all cams at a constant speed first.
    from camwright.analysis.drive_sizing import driven_shaft

    return driven_shaft(driven.machine), driven.phase


class _Same:
    """A key that is equal only for the very same spec, which is quicker to tell than an equal one."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec

    def __hash__(self) -> int:
        return id(self.spec)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.spec is self.spec


@lru_cache(32)
def _mate(same: _Same) -> Cycle:
    """Analyse another cam of the shaft. A spring that it sizes is the one for that cam alone."""
    return Cycle(same.spec, 720)
