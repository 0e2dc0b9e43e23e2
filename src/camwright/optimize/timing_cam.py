"""One cam's part in the timing of a machine: its variables, its model, and the refinement of that."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import Requirement
from camwright.errors import InfeasibleError
from camwright.mechanism.mechanism import GeometryError, Mechanism
from camwright.optimize import sqp
from camwright.optimize.candidate import Candidate, SolverRun
from camwright.optimize.descent import Descent
from camwright.optimize.goal import Goal
from camwright.optimize.model import Block, Model, Point, Shape
from camwright.optimize.programme import Box
from camwright.optimize.variables import DesignVariable, Variables
from camwright.progress import report
from camwright.spec import Spec, replace_values
from camwright.timing.member import Member, play_of
from camwright.units import Floats

__all__ = ["ERROR", "FASTEST", "TimedCam", "at_speed"]

# The bound on an elastic member's error is a variable: the cam must keep within it, and the interlocks allow for it.
ERROR = "limits.position_error"
FASTEST = Goal("speed", dimensions=(0,), sense=-1)
# The speed is sought within this factor of where it starts.
_REACH = 30.0


def at_speed(spec: Spec, speed: float) -> Spec:
    """The speeds of its duty keep their proportion."""
    if speed == spec.speed:
        return spec
    values: dict[str, object] = {"speed": speed}
    for key, section in (("duty", spec.duty), ("dynamics", spec.dynamics)):
        if section and section.speeds:
            values[f"{key}.speeds"] = tuple(round(each / spec.speed * speed, 12) for each in section.speeds)
    return replace_values(spec, values)


class _Variables(Variables):
    """The first is the speed."""

    def sized(self, x: Floats) -> Spec:
        return replace_values(at_speed(self.spec, float(x[0])), self.values(x))


class _Model(Model):
    def point(self, shape: Shape, rate: float) -> Point:
        faster = shape.spec.speed / self.variables.spec.speed
        conditions = replace(self.conditions, speed=self.conditions.speed * faster)
        return Point(shape, rate, conditions, self.sites.weights(shape.motion))

    def blocks(self, mechanism: Mechanism, more: Sequence[Requirement] = ()) -> list[Block]:
        def own_bound(block: Block) -> Block:
            return replace(
                block,
                local=lambda point, _: block.local(point, point.shape.spec.limits.position_error or 0.0),
                limit=mechanism.spec.limits.position_error or 0.0,
            )

        return [own_bound(b) if b.name == "position_error" else b for b in super().blocks(mechanism, more)]


class TimedCam(Descent):
    """A descent whose steps the timing takes. `room` is the most that the rules let an elastic member err."""

    def __init__(self, spec: Spec, room: float | None) -> None:
        self.written, self.play = spec, 0.0
        more = [DesignVariable("speed", {"speed": 1.0}, spec.speed / _REACH, min(spec.speed * _REACH, 1e6))]
        try:
            cycle = Cycle(spec, 720)
            self.play = play_of(cycle)
        except GeometryError:
            cycle = None
        if room and spec.dynamics:
            most = min(room, spec.limits.position_error or math.inf)
            more.append(DesignVariable(ERROR, {ERROR: 1.0}, 1e-4 * most, most))
            error = 1.2 * cycle.worst("position_error").value if cycle else most
            spec = replace_values(spec, {ERROR: float(np.clip(error, 1e-3 * most, most))})
        self.errs = len(more) > 1
        super().__init__(_Variables(spec, bool(spec.minimize_phase), timed=True, more=more))

    def start_from(self, design: Spec) -> Floats:
        """The variables of another design of this cam, but for its speed and the bound on its error."""
        own = self.variables.given[: 1 + self.errs]
        return np.append(own, Variables(design, self.variables.with_phase, timed=True).given)

    def model(self) -> Model:
        return _Model(self.variables, self.sites, self.conditions, self.periods)

    @property
    def shaping(self) -> list[int]:
        """The variables that move its events."""
        dimensions = self.variables.dimensions
        own = [index for index, each in enumerate(dimensions) if each.shapes_motion or each.name == ERROR]
        return [*own, *range(len(dimensions), self.variables.size)]

    @property
    def spans(self) -> list[tuple[int, float, int]]:
        """For each segment whose angle varies: its index, its share of a dimension, and that dimension's index."""
        return [
            (int(path.split(".")[1]) - 1, share, index)
            for index, dimension in enumerate(self.variables.dimensions)
            for path, share in dimension.shares.items()
            if dimension.shapes_motion and path.endswith((".over", ".dwell"))
        ]

    @property
    def reshapes(self) -> bool:
        """Whether more than the angles of its motion can change."""
        return len(self.shaping) > self.errs + len({dimension for _, _, dimension in self.spans})

    def member(self, x: Floats, phase: float) -> Member:
        spec = self.variables.sized(x)
        motion = self.sites.motion(spec, x, whole=True)[0]
        return Member(spec, motion, phase, float(x[1]) if self.errs else 0.0, self.play)

    def begin(self, x: Floats, box: Box) -> Floats:
        if (start := super().begin(x, box)) is None:
            raise InfeasibleError(
                f"{self.written.name} cannot be assembled anywhere within optimize.vary. Widen the bounds"
            )
        return start

    def refine(self, found: Candidate, run: SolverRun) -> bool:
        self.play, bound = play_of(found.cycle), found.cycle.spec.limits.position_error or 0.0
        blocks = run.programme.blocks
        blocks[:] = [replace(b, limit=bound) if b.name == "position_error" else b for b in blocks]
        return super().refine(found, run)

    def alone(self) -> tuple[Spec, float]:
        """About its quickest design if no rule held it, with that speed: infinite if nothing limits it.

        A cam that fails at any speed is given as it is written.
        """
        report(f"timing: {self.written.name} alone")
        variables = self.variables
        box = variables.low, variables.high
        x, rate = self.begin(variables.given, box), 0.0
        for _ in range(4):  # scales are renewed as the speed grows
            programme = self.programme(FASTEST, x, box, variables.scales(x), rate)
            start = np.zeros(len(programme.low))
            solution = sqp.solve(programme, start, self.curvature(), 1e-3, 6, lambda _: None)
            run = SolverRun(programme.x(solution.at.z), programme, solution)
            x, rate, before = run.x, run.rate, x[0]
            if (
                solution.stop is not sqp.Stop.EXHAUSTED
                or max(solution.misses.max(), abs(x[0] / before - 1)) < 1e-2
            ):
                break
        if solution.misses.max() > 0.05:
            return self.written, self.written.speed
        if x[0] > 0.999 * variables.high[0]:
            return self.written, math.inf
        return variables.spec_at(x), float(x[0])

    def finished(self, found: Candidate) -> Spec:
        """With its own limit on the error, and with angles that make a lobe exactly."""
        spec = found.cycle.spec
        values: dict[str, object] = {ERROR: self.written.limits.position_error} if self.errs else {}
        left = spec.period - sum(spec.spans)
        if self.spans and 1e-7 < abs(left) < 1e-3:
            span, index = max((spec.spans[index], index) for index, _, _ in self.spans)
            values[f"motion.{index + 1}.{'over' if spec.motion[index].over else 'dwell'}"] = span + left
        return replace_values(spec, values)
