"""Where the optimiser samples the cycle: at fixed shares of each segment, so that spans may vary."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from camwright.motion.build import Planner, assemble
from camwright.motion.catalogue import named_law
from camwright.motion.cycle import Motion, Sample
from camwright.motion.grid import NUDGE
from camwright.motion.law import Law
from camwright.optimize.variables import Variables
from camwright.spec import Spec
from camwright.units import Floats

__all__ = ["Sites"]

_INSIDE = 1e3 * NUDGE


class Sites:
    """`shares` has, for each segment, the sorted values of k."""

    def __init__(self, variables: Variables, shares: Mapping[int, Floats]) -> None:
        self.variables = variables
        self.shares = {
            index: np.unique(np.clip(k, _INSIDE, 1 - _INSIDE).round(9)) for index, k in sorted(shares.items())
        }
        self.k = np.concatenate(list(self.shares.values()))
        self.segment = np.concatenate([np.full(len(k), index) for index, k in self.shares.items()])
        stops = np.cumsum([0, *map(len, self.shares.values())])
        self.slices = {index: slice(stops[i], stops[i + 1]) for i, index in enumerate(self.shares)}
        self.bases = {
            law.index: np.array([law.space.basis.rows(self.shares[law.index], order) for order in range(4)])
            for law in variables.laws
        }
        self._fixed_rows = lru_cache(maxsize=512)(lambda index, law: law(self.shares[index]))

    @classmethod
    def even(cls, variables: Variables, periods: float) -> "Sites":
        """Enough to see each law's shape and each of `periods` vibrations in a turn."""
        spec, planner, shares = variables.spec, Planner(variables.spec), {}
        sizes = {law.index: law.space.basis.size for law in variables.laws}
        timed_load = spec.load.over == "cam_angle"
        for index, span in enumerate(planner.spans):
            law, count = planner.law(index), int(min(7 * periods * span / 360, 200))
            if law is None:
                shares[index] = np.linspace(0, 1, min(count, 24) + (13 if timed_load else 1))
                continue
            k = np.linspace(0, 1, max(count, 48, 3 * sizes.get(index, 0), min(law.detail // 6, 200)) + 1)
            breaks = np.array(law.breaks if index not in sizes and len(law.breaks) < 20 else ())
            shares[index] = np.concatenate((k, breaks - _INSIDE, breaks + _INSIDE))
        return cls(variables, shares)

    def with_angles(self, motion: Motion, angles: Floats) -> "Sites":
        """With sites at these cam angles and close beside them."""
        shares, segment = dict(self.shares), motion.index_at(angles)
        for index in np.unique(segment).tolist():
            move = motion.moves[index]
            k = (angles[segment == index] - move.start) / max(move.span, 1e-9)
            shares[index] = np.concatenate((shares[index], (k[:, None] + [-4e-3, 0, 4e-3]).ravel()))
        return Sites(self.variables, shares)

    def motion(self, sized: Spec, x: Floats, whole: bool) -> tuple[Motion, Floats]:
        """The motion, and each segment's normalised law at its sites.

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
        table = np.array(
            [
                (m.start, m.span, m.origin, m.scale, h)
                for m, h in zip(motion.moves, motion.headings, strict=True)
            ]
        )
        start, span, origin, scale, heading = table[self.segment].T
        scaled = rows * (scale / np.maximum(span, 1e-9) ** np.arange(4.0)[:, None])
        scaled[0] += origin
        return motion.sample(start + self.k * span, scaled, heading)
