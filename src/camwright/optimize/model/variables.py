"""A cam's design variables as one vector, and the spec that a vector stands for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camwright.mechanism.mechanism import Mechanism
from camwright.motion.build import Planner, build_motion
from camwright.motion.splines import Spline
from camwright.optimize.model.borrowed import Borrowed
from camwright.optimize.model.free_laws import free_laws
from camwright.spec import Spec, number_at, replace_values, value_at
from camwright.spec.rules import is_rounded
from camwright.units import Floats

__all__ = ["ERROR", "DesignVariable", "Variables", "speed_ranges"]

# How far a law's coefficient may go, in units of normalised root-mean-square acceleration.
_LAW_RANGE = 100.0
# The highest speed is sought within this factor of where it starts.
_SPEED_RANGE = 30.0
ERROR = "limits.position_error"


@dataclass(frozen=True)
class DesignVariable:
    """A variable sets each of its spec paths to itself times that path's share."""

    name: str
    shares: dict[str, float]
    low: float
    high: float
    choices: tuple[float, ...] = ()
    step: float | None = None

    @property
    def discrete(self) -> bool:
        return bool(self.choices or self.step)

    @property
    def shapes_motion(self) -> bool:
        return any(path.startswith("motion.") for path in self.shares)

    @property
    def is_angle(self) -> bool:
        return self.shapes_motion and all(path.endswith((".over", ".dwell")) for path in self.shares)

    def value_in(self, spec: Spec) -> float:
        paths = [self.name] if self.name in self.shares else self.shares
        return sum(number_at(spec, path) for path in paths)

    def sizes_beside(self, value: float) -> list[float]:
        """Returns the allowed values just below and above one, or none if it is allowed itself."""
        sizes: Sequence[float] = self.choices
        if self.step:
            near = (round((math.floor(value / self.step) + more) * self.step, 9) for more in (0, 1))
            sizes = [size for size in near if self.low <= size <= self.high]
        if value in sizes:
            return []
        return [*[size for size in sizes if size < value][-1:], *[size for size in sizes if size > value][:1]]


def speed_ranges(spec: Spec) -> dict[str, float]:
    """Returns the ends of the ranges of speeds that a spec states, by their paths."""
    ranges = {key: getattr(getattr(spec, key), "speeds", None) or () for key in ("duty", "dynamics")}
    return {f"{key}.speeds.{n}": end for key, ends in ranges.items() for n, end in enumerate(ends, 1)}


def _speed(spec: Spec) -> DesignVariable:
    shares = {path: end / spec.speed for path, end in {"speed": spec.speed, **speed_ranges(spec)}.items()}
    return DesignVariable("speed", shares, spec.speed / _SPEED_RANGE, min(spec.speed * _SPEED_RANGE, 1e6))


def _set_by_coil(spec: Spec, path: str) -> bool:
    fixed = ("closure.stiffness", "closure.reserve", *["closure.preload"] * (spec.closure.preload is None))
    return path in fixed and spec.closure.wound is not None


def _dimensions(spec: Spec, with_phase: bool, timed: bool) -> tuple[list[DesignVariable], int]:
    """Returns the dimensions, and how many of the last ones are phase angles."""
    phases = []
    if with_phase and (goal := spec.minimize_phase):
        paths = [f"motion.{number}.over" for number in goal.segments]
        ratio = np.array(goal.ratio or [1.0] * len(paths))
        groups = [dict(zip(paths, (ratio / ratio.sum()).tolist(), strict=True))]
        for shares in groups if goal.equal or goal.ratio else [{path: 1.0} for path in paths]:
            least = min(shares.values())
            step = goal.step and goal.step / least
            stated = {path: value_at(spec, path.replace("over", "range")) or (0, 360) for path in shares}
            ranges = np.array([np.divide(stated[path], share) for path, share in shares.items()])
            low, high = max(goal.min_angle / least, ranges[:, 0].max()), min(360.0, ranges[:, 1].min())
            name = "minimize_phase.min_angle" if low == goal.min_angle / least else "the segments' range"
            phases.append(DesignVariable(name, shares, float(low), float(max(low, high)), step=step))
    taken = {path for phase in phases for path in phase.shares}
    round_to = spec.optimize.round_to if spec.optimize else None
    varied = [
        DesignVariable(
            path,
            {path: 1.0},
            *variable.extent,
            tuple(sorted(variable.choices or ())),
            variable.step or (round_to if is_rounded(spec, path) else None),
        )
        for path, variable in (spec.optimize.vary if spec.optimize else {}).items()
        if path not in taken and not _set_by_coil(spec, path)
    ]
    taken |= {dimension.name for dimension in varied}
    for number, segment in enumerate(spec.motion if timed else (), 1):
        path = f"motion.{number}.{'dwell' if segment.kind == 'dwell' else 'over'}"
        if segment.range and segment.dwell != "rest" and path not in taken:
            varied.append(DesignVariable(path, {path: 1.0}, *segment.range))
    return [*varied, *phases], len(phases)


class Variables:
    """A vector holds the dimensions in the spec's units, then each free law's coefficients.

    If it is `timed`, the angle of each segment with a range is a dimension too. The `extra` dimensions come first:
    the speed if the `fastest` is sought, and a bound of at most `most_error` on an elastic member's position error.
    The cam must keep within that bound, and the rules between members allow for it.
    After the cam's `own` variables come any that are `borrowed` from other cams.
    """

    def __init__(
        self,
        spec: Spec,
        with_phase: bool = False,
        timed: bool = False,
        fastest: bool = False,
        most_error: float = 0.0,
        borrowed: Borrowed | None = None,
    ) -> None:
        self.spec, self.fastest, self.errs = spec, fastest, bool(most_error)
        dimensions, phase_count = _dimensions(spec, with_phase, timed)
        error = DesignVariable(ERROR, {ERROR: 1.0}, 1e-4 * most_error, most_error)
        self.dimensions = [*[_speed(spec)] * fastest, *[error] * self.errs, *dimensions]
        self.extra = fastest + self.errs
        self.count = len(self.dimensions)
        self.phase_angles = tuple(range(self.count - phase_count, self.count))
        self.laws = free_laws(spec)
        stops = self.count + np.cumsum([0, *(len(law.start) for law in self.laws)])
        self.law_slices = {law.index: slice(stops[i], stops[i + 1]) for i, law in enumerate(self.laws)}
        self.own, self.borrowed = int(stops[-1]), borrowed
        self.size: int = self.own + (borrowed.size if borrowed else 0)
        self.motion_varies = any(dimension.shapes_motion for dimension in self.dimensions)
        given = [dimension.value_in(spec) for dimension in self.dimensions]
        self.given: Floats = np.concatenate([given, *(law.start for law in self.laws)])
        self.low: Floats = np.array(
            [d.low for d in self.dimensions] + [-_LAW_RANGE] * (self.own - self.count)
        )
        self.high: Floats = np.array(
            [d.high for d in self.dimensions] + [_LAW_RANGE] * (self.own - self.count)
        )
        if borrowed:
            ours, theirs = (self.given, self.low, self.high), (borrowed.given, borrowed.low, borrowed.high)
            self.given, self.low, self.high = map(np.append, ours, theirs)

    @cached_property
    def branches(self) -> Floats | None:
        """A linkage whose points vary must keep these signs of its `Mechanism.branches`, as it is written."""
        lenders = self.borrowed.lenders if self.borrowed else ()
        if not any(spec.redrawn for spec in (self.spec, *(each.spec for each in lenders))):
            return None
        return np.where(Mechanism(self.spec, build_motion(self.spec).stroke).branches < 0, -1.0, 1.0)

    def is_bound(self, check: str) -> bool:
        """Tells whether the limit of this check is the variable bound on the error."""
        return self.errs and check == "position_error"

    @property
    def spans(self) -> list[tuple[int, float, int]]:
        """Each segment whose angle varies has its index, its share of a dimension, and that dimension's index."""
        return [
            (int(path.split(".")[1]) - 1, share, index)
            for index, dimension in enumerate(self.dimensions)
            for path, share in dimension.shares.items()
            if dimension.is_angle
        ]

    @property
    def shaping(self) -> list[int]:
        """These variables move the angles at which the member passes a position."""
        own = [index for index, each in enumerate(self.dimensions) if each.shapes_motion]
        return [*[self.extra - 1] * self.errs, *own, *range(self.count, self.own)]

    def values(self, x: Floats) -> dict[str, float]:
        pairs = zip(self.dimensions, x.tolist(), strict=False)
        return {
            path: value if share == 1 else round(value * share, 12)
            for dimension, value in pairs
            for path, share in dimension.shares.items()
        }

    def admits_given(self) -> bool:
        """Tells whether the spec as written lies within the bounds, the catalogue sizes and the phase ratios."""
        within = all(
            dimension.low <= value <= dimension.high and not dimension.sizes_beside(value)
            for dimension, value in zip(self.dimensions, self.given, strict=False)
        )
        rollers = self.spec.optimize.rollers if self.spec.optimize else ()
        within = within and (not rollers or self.spec.follower.roller in rollers)
        values = self.values(self.given).items()
        return within and all(abs(number_at(self.spec, path) - value) < 1e-9 for path, value in values)

    def scales(self, x: Floats) -> Floats:
        """A step of about this size in each variable changes the design about equally."""
        span = self.high - self.low
        scales = np.minimum(span, np.maximum(2 * np.abs(x), np.where(self.low > 0, 0.02, 0.3) * span))
        scales[self.count :] = 4.0
        if self.borrowed:
            scales[self.own :] = self.borrowed.scales(x[self.own :])
        return np.where(scales > 0, scales, 1.0)

    def sized(self, x: Floats) -> Spec:
        """Returns the spec with these dimensions and its laws as they were."""
        spec = replace_values(self.spec, self.values(x))
        return self.borrowed.applied(spec, x[self.own :]) if self.borrowed else spec

    def splines(self, sized: Spec, x: Floats) -> dict[int, Spline]:
        planner = Planner(sized) if self.motion_varies else None
        return {
            law.index: law.space.spline(x[self.law_slices[law.index]], law.base(planner) if planner else None)
            for law in self.laws
        }

    def spec_at(self, x: Floats) -> Spec:
        sized = self.sized(x)
        laws = {f"motion.{i + 1}.law": spline.pinned() for i, spline in self.splines(sized, x).items()}
        return replace_values(sized, laws)
