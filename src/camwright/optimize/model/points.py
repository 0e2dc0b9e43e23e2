"""The constraint points of a cam. They lie at fixed shares of each segment, so that its angle may vary."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from camwright.motion.build import Planner, assemble
from camwright.motion.catalogue import named_law
from camwright.motion.cycle import Motion, Sample
from camwright.motion.grid import NUDGE
from camwright.motion.law import Law
from camwright.optimize.model.variables import Variables
from camwright.spec import Spec
from camwright.units import DEGREE, Floats, Indices

__all__ = ["ConstraintPoints"]

_INSIDE = 1e3 * NUDGE
# Within a move a free law keeps at least this velocity, as a share of its mean, so that it holds between points.
_CREEP = 2e-3
# Near an end at rest a law is so small that a wiggle between even points would ask for a huge spring.
_NEAR_END = np.array([0.002, 0.007, 0.013, 0.03])
_SHARED_STEP = 2.0


class ConstraintPoints:
    """`shares` has, for each segment, the sorted shares k of its angle at which constraints are imposed."""

    def __init__(self, variables: Variables, shares: Mapping[int, Floats]) -> None:
        self.variables, self._period = variables, variables.spec.period * DEGREE
        self.shares = {i: np.unique(k.clip(_INSIDE, 1 - _INSIDE).round(9)) for i, k in sorted(shares.items())}
        self.k = np.concatenate(list(self.shares.values()))
        self.segment = np.concatenate([np.full(len(k), index) for index, k in self.shares.items()])
        stops = np.cumsum([0, *map(len, self.shares.values())])
        self.slices = {index: slice(stops[i], stops[i + 1]) for i, index in enumerate(self.shares)}
        self.bases = {
            law.index: np.array([law.space.basis.rows(self.shares[law.index], order) for order in range(4)])
            for law in variables.laws
        }
        self._directed = ~np.isin(self.segment, [law.index for law in variables.laws if not law.one_way])
        self._directed &= np.array([each.kind != "excursion" for each in variables.spec.motion])[self.segment]
        self._fixed_rows = lru_cache(maxsize=512)(lambda index, law: law(self.shares[index]))

    @cached_property
    def columns(self) -> Indices:
        """Each point's row lists the variables that shape its law and nothing else, padded with −1."""
        variables = self.variables
        columns = np.full((len(self.k), max((len(law.start) for law in variables.laws), default=0) or 1), -1)
        for law in (law for law in variables.laws if law.one_way):
            columns[self.slices[law.index], : len(law.start)] = np.r_[variables.law_slices[law.index]]
        return columns

    @cached_property
    def gains(self) -> Floats:
        """These tell how each derivative of the normalised law at each point changes with the `columns`."""
        gains = np.zeros((4, *self.columns.shape))
        for law in (law for law in self.variables.laws if law.one_way):
            gains[:, self.slices[law.index], : len(law.start)] = self.bases[law.index] @ law.space.directions
        return gains

    def gains_at(self, motion: Motion, angles: Floats) -> Floats:
        """Tells how position, velocity and acceleration change with each variable at other angles."""
        gains = np.zeros((3, self.variables.size, len(angles)))
        segment = motion.index_at(angles := np.mod(angles, self._period))
        for law in self.variables.laws:
            move, inside = motion.moves[law.index], segment == law.index
            k = np.clip((angles[inside] - move.start) / move.span, 0, 1)
            for order in range(3):
                rows = law.space.basis.rows(k, order) @ law.space.directions
                gains[order][self.variables.law_slices[law.index], inside] = move.gains[order] * rows.T
        return gains

    @cached_property
    def forward(self) -> tuple[Floats, Floats]:
        """A law goes forward where gain·a′ is above the floor. Near an end at rest, both follow a′ down to zero."""
        gain, floor = np.zeros(len(self.k)), np.full(len(self.k), -1.0)
        for law in (law for law in self.variables.laws if law.one_way):
            k, (first, last) = self.shares[law.index], law.rest_orders
            envelope = (2 * k) ** first * (2 - 2 * k) ** last
            gain[self.slices[law.index]] = np.where(envelope > 1e-8, 1 / np.maximum(envelope, 1e-4), 0.0)
            own = self.slices[law.index]
            floor[own] = np.where(envelope > 1e-8, _CREEP * envelope * gain[own], -1.0)
        return gain, floor

    @cached_property
    def least_even(self) -> float:
        """The shortest move needs this many evenly spaced angles in a turn."""
        return max(512, 24 * 360 / min(segment.over or 360 for segment in self.variables.spec.motion))

    @cached_property
    def _portions(self) -> Floats:
        return np.concatenate([np.diff(np.r_[0, (k[1:] + k[:-1]) / 2, 1]) for k in self.shares.values()])

    def weights(self, motion: Motion) -> Floats:
        """Returns the weights of the trapezoid rule within each segment, for integrals over the turn."""
        return np.asarray(self._portions * np.array([move.span for move in motion.moves])[self.segment])

    @classmethod
    def even(cls, variables: Variables, periods: float) -> "ConstraintPoints":
        """Returns points enough to resolve each law's shape and each of `periods` vibrations in a turn."""
        spec, planner, shares = variables.spec, Planner(variables.spec), {}
        sizes = {law.index: law.space.basis.size for law in variables.laws}
        timed_load = spec.load.over == "cam_angle"
        # A table has corners, at which a peak can hide between points.
        least = 120 if spec.load.table or spec.load.rise or spec.load.return_ else 48
        for index, span in enumerate(planner.spans):
            law, count = planner.law(index), int(min(9 * periods * span / 360, 200))
            # Another cam of the same linkage may move at any angle.
            shared = int(span / _SHARED_STEP) + 1 if spec.partners else 0
            if law is None:
                shares[index] = np.linspace(0, 1, max(min(count, 24) + (13 if timed_load else 1), shared))
                continue
            k = np.linspace(
                0, 1, max(count, shared, least, 4 * sizes.get(index, 0), min(law.detail // 6, 200)) + 1
            )
            k = np.append(k, [*_NEAR_END, *(1 - _NEAR_END)] if index in sizes else [])
            breaks = np.array(law.breaks if index not in sizes and len(law.breaks) < 20 else ())
            shares[index] = np.concatenate((k, breaks - _INSIDE, breaks + _INSIDE))
        return cls(variables, shares)

    def finer(self) -> "ConstraintPoints":
        """Adds a point between each two."""
        shares = {index: np.r_[k, (k[1:] + k[:-1]) / 2] for index, k in self.shares.items()}
        return ConstraintPoints(self.variables, shares)

    def with_angles(self, motion: Motion, angles: Floats) -> "ConstraintPoints":
        """Adds points at these cam angles and close beside them."""
        if not angles.size:
            return self
        shares, angles = dict(self.shares), np.mod(angles, self._period)
        segment = motion.index_at(angles) % len(shares)
        for index in np.unique(segment).tolist():
            move = motion.moves[index]
            k = (angles[segment == index] - move.start) / max(move.span, 1e-9)
            k = np.unique(k.round(5))
            beside = np.unique((k[:, None] + [-4e-3, 4e-3]).round(3))
            shares[index] = np.concatenate((shares[index], k, beside))
        return ConstraintPoints(self.variables, shares)

    def motion(self, sized: Spec, x: Floats, whole: bool) -> tuple[Motion, Floats]:
        """Returns the motion, and each segment's normalised law at its points.

        Unless the `whole` motion is needed, a plain law stands in for each free one, which is quicker.
        """
        planner, rows = Planner(sized), np.zeros((4, len(self.k)))
        splines = self.variables.splines(sized, x)
        laws: dict[int, Law | None] = {}
        for free in self.variables.laws:
            spline = splines[free.index]
            rows[:, self.slices[free.index]] = self.bases[free.index] @ spline.coefficients
            law = spline.law() if whole or not free.one_way else named_law("poly345")
            laws[free.index] = Law(law.name, law.evaluate, monotonic=True) if whole and free.one_way else law
        for index in self.shares.keys() - laws.keys():
            if fixed := laws.setdefault(index, planner.law(index)):
                rows[:, self.slices[index]] = self._fixed_rows(index, fixed)
        return assemble(sized, [laws[index] for index in sorted(laws)]), rows

    def sample(self, motion: Motion, rows: Floats) -> Sample:
        moves = [(move.start, move.span, move.origin, move.scale) for move in motion.moves]
        table = np.column_stack((moves, motion.headings))
        start, span, origin, scale, heading = table[self.segment].T
        scaled = rows * (scale / np.maximum(span, 1e-9) ** np.arange(4.0)[:, None])
        scaled[0] += origin
        sample = motion.sample(start + self.k * span, scaled, heading)
        # Friction must not turn round where a trial step runs backwards.
        return replace(sample, rising=np.where(self._directed, heading, sample.rising))
