"""The variables of other cams on which one cam depends, since they share its linkage."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

import numpy as np

from camwright.spec import MountedCam, Spec, replace_values
from camwright.spec.partners import Partner, Sharing
from camwright.units import DEGREE, Floats

if TYPE_CHECKING:
    from camwright.optimize.model.variables import Variables

__all__ = ["Borrowed"]


class Borrowed:
    """A vector holds the phases of `cam` and of its `lenders` in degrees, and then each lender's variables.

    Each of `variables` is a lender's own, without the speed and the bound on its error.
    """

    def __init__(
        self, cam: MountedCam, lenders: Sequence[MountedCam], variables: Sequence[Variables]
    ) -> None:
        self.lenders, self.variables = lenders, variables
        stops = list(accumulate((each.size for each in variables), initial=1 + len(lenders)))
        self.size, self._slices = stops[-1], [slice(*ends) for ends in pairwise(stops)]
        ranges = np.array([each.phase_range or (each.phase, each.phase) for each in (cam, *lenders)])
        self.given = np.concatenate(
            [[each.phase for each in (cam, *lenders)], *(each.given for each in variables)]
        )
        self.low = np.concatenate([ranges[:, 0], *(each.low for each in variables)])
        self.high = np.concatenate([ranges[:, 1], *(each.high for each in variables)])
        self._last: dict[str, tuple[bytes, Spec]] = {}

    def scales(self, x: Floats) -> Floats:
        own = (each.scales(x[part]) for each, part in zip(self.variables, self._slices, strict=True))
        return np.concatenate([np.full(1 + len(self.lenders), 1 / DEGREE), *own])

    def applied(self, spec: Spec, x: Floats) -> Spec:
        """Return a cam's spec with the points that the lenders move, and its partners as they design them."""
        partners = {each.spec.name: each for each in spec.partners}
        for number, (variables, part) in enumerate(zip(self.variables, self._slices, strict=True), 1):
            name, values = variables.spec.name, variables.values(x[part])
            spec = replace_values(
                spec, {path: v for path, v in values.items() if path.startswith("linkage.")}
            )
            if name in partners:
                if self._last.get(name, (None,))[0] != x[part].tobytes():
                    self._last[name] = x[part].tobytes(), variables.spec_at(x[part]).with_sharing(Sharing())
                partners[name] = Partner(self._last[name][1], float(x[0] - x[number]))
        return spec.with_sharing(spec.sharing._replace(partners=tuple(partners.values())))
