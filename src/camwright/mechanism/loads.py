"""The load on the working member and the closing spring both resist a rise."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camwright.errors import SpecError
from camwright.mechanism.jet import Number
from camwright.messages import Message, joined, quantity
from camwright.motion.cycle import Sample
from camwright.parts.cylinders import ADIABATIC, AMBIENT
from camwright.spec import Spec
from camwright.spec.fields import Rows
from camwright.units import DEGREE, TURN, Floats

__all__ = ["Loading", "PiecewiseLinear", "Spring", "air_spring", "given_spring"]


@dataclass(frozen=True)
class Spring:
    """A spring resists a rise with preload + stiffness·travel. `sized` is the strength that a reserve gave it.

    Air that is shut in adds to that as its `column`, the volume over the piston's area, is compressed. `ambient` is
    the atmosphere's force on the piston.
    """

    preload: float = 0.0
    stiffness: float = 0.0
    sized: float = 0.0
    column: float | None = None
    ambient: float = 0.0

    def _squeeze(self, travel: Number) -> Number:
        return 1 / np.maximum(1 - travel / self.column, 1e-3)

    def effort(self, travel: Number) -> Number:
        if self.column is None:
            return self.preload + self.stiffness * travel
        return (self.preload + self.ambient) * self._squeeze(travel) ** ADIABATIC - self.ambient

    def rate(self, travel: Number) -> Number:
        if self.column is None:
            return self.stiffness
        return (
            ADIABATIC * (self.preload + self.ambient) / self.column * self._squeeze(travel) ** (ADIABATIC + 1)
        )


def air_spring(spec: Spec, force: float, sized: float = 0.0) -> Spring:
    return Spring(force, 0.0, sized, spec.closure.air_column, AMBIENT * spec.closure.piston_area)


def given_spring(spec: Spec) -> Spring:
    closure, travel = spec.closure, spec.spring_travel
    if coil := closure.wound:
        return Spring(coil.preload, coil.rate)
    if closure.kind.pneumatic and not closure.sized:
        return air_spring(spec, closure.supply * closure.piston_area)
    return Spring((closure.preload or 0.0) * travel.effort, (closure.stiffness or 0.0) * travel.stiffness)


@dataclass(frozen=True)
class PiecewiseLinear:
    """This function runs straight between the rows of a table. Two rows at one place make a step."""

    x: Floats
    y: Floats
    period: float | None

    @classmethod
    def of(
        cls, rows: Rows, x_unit: float, y_unit: float, periodic: bool, lobes: int = 1
    ) -> "PiecewiseLinear":
        x, y = np.array(rows).T
        x, y = x * x_unit, y * y_unit
        if periodic and x[-1] < x[0] + TURN / lobes:
            x, y = np.append(x, x[0] + TURN / lobes), np.append(y, y[0])
        return cls(x, y, TURN / lobes if periodic else None)

    def __call__(self, at: Floats) -> Floats:
        return np.interp(
            self.x[0] + np.mod(at - self.x[0] + 1e-13, self.period) if self.period else at, self.x, self.y
        )

    @cached_property
    def slopes(self) -> Floats:
        """These hold before each row, and after the last. That of a step is infinite."""
        runs, rises = np.diff(self.x), np.diff(self.y)
        return np.pad(np.divide(rises, runs, out=np.where(rises, np.inf, 0.0), where=runs > 0), 1)

    def slope(self, at: Floats) -> Floats:
        """Return the slope just before some places of a function that is not periodic."""
        return self.slopes[self.x.searchsorted(at - 1e-9)]


class Loading:
    """The loading gives the effort that resists a rise at each sample of the cycle.

    Positions are those that the cam calls for. A table is read at the member's own, which is less by the lash.
    """

    def __init__(self, spec: Spec) -> None:
        load, self.travel, self.lobes = spec.load, spec.travel, spec.lobes
        self.constant = load.constant * self.travel.effort
        self.by_angle, self.lash = load.over == "cam_angle", spec.follower.lash * self.travel.position
        unit = DEGREE if self.by_angle else self.travel.position
        self.curves = {
            key: PiecewiseLinear.of(rows, unit, self.travel.effort, self.by_angle, spec.lobes)
            for key, rows in (("table", load.table), ("rise", load.rise), ("return", load.return_))
            if rows
        }

    def __call__(self, sample: Sample) -> Floats:
        return self.at(sample.angle if self.by_angle else sample.position, sample.heading)

    def _shares(self, heading: Number) -> Iterator[tuple[Number, PiecewiseLinear]]:
        for key, curve in self.curves.items():
            yield 1.0 if key == "table" else heading if key == "rise" else 1.0 - heading, curve

    def at(self, places: Floats, heading: Number) -> Floats:
        """Return the load at some angles or positions, whichever its tables are over."""
        effort = np.full(len(places), self.constant)
        if self.lash and not self.by_angle:
            places = np.maximum(places - self.lash, 0.0)
        for share, curve in self._shares(heading):
            effort += share * curve(places)
        return effort

    def slope(self, sample: Sample) -> Floats:
        """Return how fast the load grows with the member's position."""
        slope = np.zeros(len(sample.angle))
        for share, curve in () if self.by_angle else self._shares(sample.heading):
            slope += share * curve.slope(sample.position - self.lash)
        return slope

    def steepest(self, stroke: float) -> float:
        """Return the greatest slope within the stroke, either way. It is infinite if the load steps."""
        found = dict.fromkeys(("table", "rise", "return"), 0.0)
        for key, curve in () if self.by_angle else self.curves.items():
            within = (curve.x[1:] > 0) & (curve.x[:-1] < stroke - self.lash)
            found[key] = float(np.abs(curve.slopes[1:-1][within]).max(initial=0.0))
        return found["table"] + max(found["rise"], found["return"])

    @property
    def corners(self) -> Floats:
        """The tables have their rows at these angles or positions."""
        rows = np.concatenate([np.empty(0), *(curve.x for curve in self.curves.values())])
        return np.unique(
            rows[:, None] + (np.arange(self.lobes) * (TURN / self.lobes) if self.by_angle else self.lash)
        )

    def require_cover(self, stroke: float) -> None:
        stroke -= self.lash
        for key, curve in self.curves.items():
            if curve.period and np.ptp(curve.x) > curve.period + 1e-6 and np.ptp(curve.y):
                raise SpecError(
                    f"the load's table spans more than one lobe. Give only the {360 / self.lobes:g}° of one",
                    f"load.{key}",
                )
            if not self.by_angle and (curve.x[0] > 1e-3 * stroke or curve.x[-1] < stroke * (1 - 1e-3)):
                low, high, top = np.array([curve.x[0], curve.x[-1], stroke]) / self.travel.position
                unit = self.travel.position_unit
                raise SpecError(
                    Message(
                        "the table covers ",
                        joined(" to ", (quantity(end, unit, named=False) for end in (low, high))),
                        ", but the member travels from 0 to ",
                        quantity(top, unit),
                        ". Add rows for the whole stroke",
                    ),
                    f"load.{key}",
                )
