"""The conditions under which a mechanism runs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from camwright.mechanism.jet import Number
from camwright.spec import Spec
from camwright.spec.duty import FACTORS, USUAL, USUAL_OVERSPEED
from camwright.units import RPM

__all__ = ["DutyRange", "LoadCase"]

_LEAST_CLOSING_LOAD = 0.8


@dataclass(frozen=True)
class LoadCase:
    """The speed in rad/s, and factors on the spec's loads, masses, spring and train stiffness.

    In a batch each is a column, with a row for each condition.
    """

    speed: Number
    load: Number = 1.0
    mass: Number = 1.0
    spring: Number = 1.0
    stiffness: Number = 1.0

    @classmethod
    def batch(cls, rows: Iterable[Iterable[float]]) -> "LoadCase":
        """From conditions, or from rows of their values."""
        return cls(*np.array([tuple(row) for row in rows]).T[:, :, None])

    def __iter__(self) -> Number:
        return iter(vars(self).values())

    def as_dict(self) -> dict[str, float]:
        return {
            "speed_rpm": round(self.speed / RPM, 6),
            **{key: round(getattr(self, key), 6) for key in FACTORS},
        }

    def __str__(self) -> str:
        speed = f"{self.speed / RPM:.5g} rpm" if self.speed else "rest"
        factors = (f"{name} × {value:.3g}" for name in FACTORS if (value := getattr(self, name)) != 1)
        return ", ".join((speed, *factors))


@dataclass(frozen=True)
class DutyRange:
    """Every condition between two, value by value."""

    low: LoadCase
    high: LoadCase

    @classmethod
    def of(cls, spec: Spec) -> "DutyRange":
        """Without a `duty` section it is the nominal condition, or the speeds of `dynamics`."""
        duty, closure = spec.duty, spec.closure.kind
        usual = {**USUAL, "speeds": (0.0, USUAL_OVERSPEED * spec.speed)} if duty and duty.usual else {}
        if usual and closure.by_force and not closure.sprung:
            usual["load"] = _LEAST_CLOSING_LOAD, usual["load"][1]
        speeds = (duty and duty.speeds) or (spec.dynamics and spec.dynamics.speeds) or usual.get("speeds")
        acts = {"load": spec.is_loaded, "spring": closure.sprung, "stiffness": spec.dynamics}
        factors = [
            (acts.get(key, True) and (getattr(duty, key, None) or usual.get(key))) or (1.0, 1.0)
            for key in FACTORS
        ]
        ends = zip(speeds or (spec.speed, spec.speed), *factors, strict=True)
        return cls(*(LoadCase(speed * RPM, *rest) for speed, *rest in ends))

    def __str__(self) -> str:
        ends = zip(("rpm", *FACTORS), self.low, self.high, strict=True)
        (_, slow, fast), *factors = (
            (name, low, high) for name, low, high in ends if name == "rpm" or (low, high) != (1, 1)
        )
        speeds = f"{slow / RPM:.5g} to " * (slow < fast) + f"{fast / RPM:.5g} rpm"
        return ", ".join((speeds, *(f"{name} × {low:g} to {high:g}" for name, low, high in factors)))

    @property
    def hardest(self) -> LoadCase:
        """For the spring: the quickest and heaviest, with the weakest spring."""
        return replace(self.high, load=self.low.load, spring=self.low.spring, stiffness=self.low.stiffness)

    def at_speeds(self, low: float, high: float) -> "DutyRange":
        return DutyRange(replace(self.low, speed=low), replace(self.high, speed=high))

    @property
    def corners(self) -> LoadCase:
        return LoadCase.batch(product(*(sorted({*pair}) for pair in zip(self.low, self.high, strict=True))))
