"""The constraints as smooth functions of the variables, at some sites and under some conditions.

The worst value of the objective is a variable, with one constraint for each site and condition. So is the rate of a
spring that is sized from a reserve. No `max` over the cycle or the duty stands inside the model.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from camwright.analysis.requirements import Requirement, requirements
from camwright.analysis.spring import (
    given_spring,
    least_rate,
    needed_rates,
    rate_lacking,
    sized_spring,
    sizing_duty,
    static_pulls,
)
from camwright.kinetostatics.condition import LoadCase
from camwright.kinetostatics.elastic import Response, Train, even_angles
from camwright.kinetostatics.forces import Efforts, Forces
from camwright.measures import MEASURES, Measure
from camwright.mechanism.loads import Spring
from camwright.mechanism.mechanism import Kinematics, Mechanism
from camwright.motion.cycle import Motion
from camwright.optimize.sites import Sites
from camwright.optimize.variables import Variables
from camwright.spec import Spec
from camwright.spec.paths import stated_at
from camwright.spec.relations import parse_relation
from camwright.units import RPM, Floats

__all__ = ["BACKWARD", "OBJECTIVE", "SELF_CROSSING", "Block", "Model", "Point", "Shape"]

OBJECTIVE, BACKWARD = "objective", "no_backward_motion"
SELF_CROSSING = Requirement(replace(MEASURES["facing"], check_name="self_crossing"), 0.01)
_LEAST_REACH = 1e-3
# What a miss costs the solver. Where nothing is feasible, the cheapest constraints give way.
_PRICE_OF = {"objective": 30.0, "limit": 300.0, "must": 3e3, "existence": 3e4}


@dataclass(frozen=True)
class Shape:
    """All that follows from the dimensions and laws alone. `rows` are the normalised laws at the sites."""

    spec: Spec
    motion: Motion
    rows: Floats
    kinematics: Kinematics
    even: Efforts | None

    @property
    def mechanism(self) -> Mechanism:
        return self.kinematics.mechanism

    @cached_property
    def efforts(self) -> Efforts:
        return Efforts.of(self.kinematics)


class Point:
    """A shape with its spring's rate, under a batch of conditions."""

    def __init__(self, shape: Shape, rate: float, conditions: LoadCase, weights: Floats) -> None:
        self.shape, self.rate, self.conditions, self.weights = shape, rate, conditions, weights

    @cached_property
    def spring(self) -> Spring:
        spec, stroke = self.shape.spec, self.shape.mechanism.closure.stroke
        if not spec.closure.sized:
            return given_spring(spec)
        pull = float(static_pulls(self.shape.efforts, sizing_duty(spec)).max())
        return sized_spring(spec, stroke, self.rate, pull)

    @cached_property
    def response(self) -> Response | None:
        even, dynamics = self.shape.even, self.shape.spec.dynamics
        return Response(Train(even, self.spring, dynamics), self.conditions) if even and dynamics else None

    @cached_property
    def forces(self) -> Forces:
        rigid = Forces(self.shape.efforts, self.spring, self.conditions)
        return self.response.at(rigid) if self.response else rigid

    def altered(self, shape: Shape, **vibration: Floats) -> "Point":
        """With the same spring, and the same vibration but for some of its rows."""
        point, own = Point(shape, self.rate, self.conditions, self.weights), self.forces.vibration
        point.forces = Forces(shape.efforts, self.spring, self.conditions, own and own.but(**vibration))
        return point


@dataclass(frozen=True)
class Block:
    """Constraints of one kind, met where their margins are positive.

    `local` gives rows over the sites, or a single column, in which each entry depends on its own site alone. They are
    the margins, unless the block's measure gathers them.
    """

    name: str
    local: Callable[[Point, float], Floats]
    limit: float = 0.0
    measure: Measure | None = None
    standing: str = "existence"

    @classmethod
    def of(cls, name: str, measure: Measure, limit: float, standing: str) -> "Block":
        def local(point: Point, limit: float) -> Floats:
            return measure.read(point.forces) if measure.gather else measure.margins_at(point.forces, limit)

        return cls(name, local, limit, measure, standing)

    @property
    def price(self) -> float:
        return _PRICE_OF[self.standing]

    @property
    def gathered(self) -> bool:
        return self.measure is not None and self.measure.gather is not None

    def margins(self, local: Floats, point: Point, limit: float) -> Floats:
        if self.measure and self.measure.gather:
            return self.measure.gathered_margins(
                local, point.shape.kinematics.sample.angle, point.weights, limit
            )
        return local

    def at(self, point: Point, limit: float) -> Floats:
        return self.margins(np.atleast_2d(self.local(point, limit)), point, limit)


class Model:
    """`periods` is how many times an elastic train swings in a turn. With none, the train is taken as rigid."""

    def __init__(
        self, variables: Variables, sites: Sites, conditions: Sequence[LoadCase], periods: float
    ) -> None:
        self.variables, self.sites, self.conditions = variables, sites, LoadCase.batch(conditions)
        self.even_angles = even_angles(periods, sites.least_even, 20) if periods else None
        # How many derivatives of the motion, and rows of the vibration, the margins may depend on.
        self.orders, self.vibrations = 4, 3
        self._motion: tuple[bytes, Motion, Floats] | None = None

    def shape(self, x: Floats) -> Shape:
        variables, spec = self.variables, self.variables.sized(x)
        key = (x if variables.motion_varies else x[variables.count :]).tobytes()
        if self._motion is None or self._motion[0] != key:
            self._motion = key, *self.sites.motion(spec, x, whole=self.even_angles is not None)
        _, motion, rows = self._motion
        mechanism = Mechanism(spec, motion.stroke)
        even = None if self.even_angles is None else Efforts.of(mechanism.at(motion(self.even_angles)))
        return Shape(spec, motion, rows, mechanism.at(self.sites.sample(motion, rows)), even)

    def nudged(self, shape: Shape, order: int, amount: float) -> Shape:
        """With an amount added to one derivative of the normalised laws, at every site of a free one."""
        rows = shape.rows.copy()
        rows[order] += amount * (self.sites.columns[:, 0] >= 0)
        return replace(shape, rows=rows, kinematics=shape.mechanism.at(self.sites.sample(shape.motion, rows)))

    def point(self, shape: Shape, rate: float) -> Point:
        """Its speeds keep their proportion to the spec's, where that varies."""
        faster = shape.spec.speed / self.variables.spec.speed
        conditions = self.conditions if faster == 1 else _sped_up(self.conditions, shape.spec, faster)
        return Point(shape, rate, conditions, self.sites.weights(shape.motion))

    def geometry_blocks(self, least: float = _LEAST_REACH) -> list[Block]:
        """That the mechanism exists, and that its motion is one closed turn."""
        variables = self.variables
        blocks = [Block("assembly", partial(_reaches, sampled), least) for sampled in (False, True)]
        if any(law.one_way for law in variables.laws):
            gain, floor = self.sites.forward
            blocks.append(Block(BACKWARD, lambda point, _: point.shape.rows[1] * gain - floor))
        if variables.motion_varies:
            blocks += [Block("one_turn", _angle_left), Block("closed_motion", _steps)]
        return blocks

    def blocks(self, mechanism: Mechanism, more: Sequence[Requirement] = ()) -> list[Block]:
        """All but the objective's."""
        spec, blocks = self.variables.spec, self.geometry_blocks()
        if spec.closure.sized and (reserve := spec.closure.reserve):
            blocks.append(Block("spring_rate", _rate_margins))
            if spec.dynamics and spec.duty:
                blocks.append(Block.of("spring_rate", rate_lacking(reserve), 0.0, "existence"))
        for each in (*requirements(spec, mechanism.linkage.joints), *more):
            must = None if each.stated else each.measure.must
            blocks.append(
                Block.of(
                    each.name,
                    each.measure,
                    must.with_margin if must else each.limit,
                    "must" if must else "limit",
                )
            )
        return blocks + [
            Block(text, partial(_relation_margin, text), standing="limit") for text in spec.limits.relations
        ]


def _sped_up(conditions: LoadCase, spec: Spec, factor: float) -> LoadCase:
    """A range of speeds that the spec states stays as it is."""
    stated = (spec.duty and spec.duty.speeds) or (spec.dynamics and spec.dynamics.speeds)
    own = np.isclose(conditions.speed * factor, spec.speed * RPM) if stated else True
    return replace(conditions, speed=conditions.speed * np.where(own, factor, 1.0))


def _reaches(sampled: bool, point: Point, least: float) -> Floats:
    margins = [
        reach.margin
        for reach in point.shape.kinematics.assembly_conditions
        if bool(np.ndim(reach.margin)) == sampled
    ]
    return np.asarray(np.array(margins or [1.0]).reshape(len(margins) or 1, -1) - least)


def _rate_margins(point: Point, _: float) -> Floats:
    spec = point.shape.spec
    return point.rate - np.maximum(needed_rates(point.shape.efforts, sizing_duty(spec)), least_rate(spec))


def _equal_to_zero(values: Sequence[float]) -> Floats:
    return np.array([*values, *(-value for value in values)])[:, None]


def _angle_left(point: Point, _: float) -> Floats:
    spec = point.shape.spec
    left = spec.period - sum(segment.fixed_span for segment in spec.motion)
    if (rest := next((segment for segment in spec.motion if segment.dwell == "rest"), None)) is None:
        return _equal_to_zero([left / 360])
    least, most = rest.range or (0.0, 720.0)
    return np.array([[(left - least) / 360], [(most - left) / 360]])


def _steps(point: Point, _: float) -> Floats:
    """The net travel, and the step in velocity at each joint of two laws that are not free to adapt."""
    spec = point.shape.spec
    moves, free = point.shape.motion.moves[: len(spec.motion)], spec.free_segments
    ends = [
        m.gains[1] * m.law.ends[1] if m.law and index not in free else None for index, m in enumerate(moves)
    ]
    steps = [
        after[0] - before[1]
        for before, after in zip(ends, ends[1:] + ends[:1], strict=True)
        if before is not None and after is not None
    ]
    travel = sum(segment.lift for segment in spec.motion) * spec.travel.position
    return _equal_to_zero([travel, *steps]) / point.shape.motion.stroke


def _relation_margin(text: str, point: Point, extra: float) -> Floats:
    relation = parse_relation(text)
    try:
        left, right = relation.sides(lambda path: stated_at(point.shape.spec, path))
    except ValueError:  # outside the domain of a root, say
        left, right = (-1e6, 0.0) if relation.comparison == ">=" else (0.0, -1e6)
    if relation.comparison == "==":
        return _equal_to_zero([left - right])
    return np.array([(left - right if relation.comparison == ">=" else right - left) + extra])
