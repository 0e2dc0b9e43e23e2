"""The load cases in which a mechanism runs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from camwright.mechanism.jet import Number
from camwright.results import Condition
from camwright.spec import Spec
from camwright.spec.duty import FACTORS, USUAL, USUAL_OVERSPEED
from camwright.units import RPM

__all__ = ["DutyRange", "LoadCase"]

_LEAST_CLOSING_LOAD = 0.8


@dataclass(frozen=True)
class LoadCase:
    """One operating condition: the speed in rad/s, and factors on the loads, masses, spring and train stiffness.

    In a batch each field is a column, with a row for each load case.
    """

    speed: Number
    load: Number = 1.0
    mass: Number = 1.0
    spring: Number = 1.0
    stiffness: Number = 1.0

    @classmethod
    def batch(cls, rows: Iterable[Iterable[float]]) -> "LoadCase":
        """Joins load cases, or rows of their values, into a batch."""
        return cls(*np.array([tuple(row) for row in rows]).T[:, :, None])

    def __iter__(self) -> Number:
        return iter(vars(self).values())

    @property
    def reported(self) -> Condition:
        """The same in the units of a result."""
        return Condition(round(self.speed / RPM, 6), *(round(getattr(self, key), 6) for key in FACTORS))

    def __str__(self) -> str:
        return str(self.reported)


@dataclass(frozen=True)
class DutyRange:
    """All load cases between two, value by value."""

    low: LoadCase
    high: LoadCase

    @classmethod
    def of(cls, spec: Spec) -> "DutyRange":
        """Without a `duty` section it is the nominal condition, or the speeds of `dynamics`.

        A cam on a drive feels the others through the shaft's speed, so its factors cover theirs.
        """
        own = cls._stated(spec)
        if not (driven := spec.sharing.driven):
            return own
        others = map(cls._stated, (*driven.machine.specs, *driven.machine.loaders.values()))
        return cls.hull([own, *others]).at_speeds(own.low.speed, own.high.speed)

    @classmethod
    def _stated(cls, spec: Spec) -> "DutyRange":
        duty, closure = spec.duty, spec.closure.kind
        usual = {**USUAL, "speeds": (0.0, USUAL_OVERSPEED * spec.speed)} if duty and duty.usual else {}
        if usual and closure.by_force and not closure.sprung:
            usual["load"] = _LEAST_CLOSING_LOAD, usual["load"][1]
        speeds = (duty and duty.speeds) or (spec.dynamics and spec.dynamics.speeds) or usual.get("speeds")
        factors = [
            (spec.feels(key) and (getattr(duty, key, None) or usual.get(key))) or (1.0, 1.0)
            for key in FACTORS
        ]
        ends = zip(speeds or (spec.speed, spec.speed), *factors, strict=True)
        return cls(*(LoadCase(speed * RPM, *rest) for speed, *rest in ends))

    @classmethod
    def hull(cls, ranges: Iterable["DutyRange"]) -> "DutyRange":
        """The least range that holds all these."""
        ends = np.array([list(end) for each in ranges for end in (each.low, each.high)])
        return cls(LoadCase(*ends.min(axis=0).tolist()), LoadCase(*ends.max(axis=0).tolist()))

    def nearest(self, condition: LoadCase) -> LoadCase:
        """Brings each factor within its range, or as far as its nominal value of 1. The speed stays."""
        (speed, *_), *factors = zip(condition, self.low, self.high, strict=True)
        return LoadCase(speed, *(np.minimum(np.maximum(x, min(a, 1.0)), max(b, 1.0)) for x, a, b in factors))

    def __str__(self) -> str:
        ends = zip(("rpm", *FACTORS), self.low, self.high, strict=True)
        (_, slow, fast), *factors = (
            (name, low, high) for name, low, high in ends if name == "rpm" or (low, high) != (1, 1)
        )
        speeds = f"{slow / RPM:.5g} to " * (slow < fast) + f"{fast / RPM:.5g} rpm"
        return ", ".join((speeds, *(f"{name} × {low:g} to {high:g}" for name, low, high in factors)))

    @property
    def hardest(self) -> LoadCase:
        """The follower is nearest to jumping in the quickest and heaviest case, with the weakest spring."""
        return replace(self.high, load=self.low.load, spring=self.low.spring, stiffness=self.low.stiffness)

    def at_speeds(self, low: float, high: float) -> "DutyRange":
        return DutyRange(replace(self.low, speed=low), replace(self.high, speed=high))

    def running_speeds(self, rated: float) -> tuple[float, float]:
        """No flywheel steadies a shaft that barely turns. So a duty from rest counts from the `rated` speed."""
        return self.low.speed or min(rated, self.high.speed), self.high.speed

    def lattice(self, speeds: int, loads: int = 2) -> list[LoadCase]:
        """List even speeds and loads, each with the ends of the mass and the spring, and the nominal stiffness."""
        ends = zip(self.low, self.high, (speeds, loads, 2, 2), strict=False)
        return [LoadCase(*row) for row in product(*(np.unique(np.linspace(*each)).tolist() for each in ends))]

    @property
    def corner_cases(self) -> list[LoadCase]:
        ends = (sorted({*pair}) for pair in zip(self.low, self.high, strict=True))
        return [LoadCase(*row) for row in product(*ends)]

    @property
    def corners(self) -> LoadCase:
        return LoadCase.batch(self.corner_cases)
