"""Checks, the operating conditions under which they are worst, and their cures."""

import math
from dataclasses import replace
from itertools import takewhile

from pydantic.dataclasses import dataclass

from camwright.messages import Message, joined, quantity
from camwright.results.base import CONFIG, Text

__all__ = ["Check", "Condition", "Cure", "Rigidity", "WhatIf"]


@dataclass(frozen=True, config=CONFIG)
class Condition:
    """An operating condition: a speed, and factors on the spec's loads, masses, spring and train stiffness."""

    speed_rpm: float
    load: float = 1.0
    mass: float = 1.0
    spring: float = 1.0
    stiffness: float = 1.0

    def __str__(self) -> str:
        (_, speed), *factors = vars(self).items()
        changed = (f"{name} × {value:.3g}" for name, value in factors if value != 1)
        return ", ".join((f"{float(f'{speed:.4g}'):g} rpm" if speed else "rest", *changed))


@dataclass(frozen=True, config=CONFIG)
class Cure:
    """A value for a key of the spec that alone would pass a check, and the checks that would then fail instead."""

    key: str
    value: float
    unit: str = ""
    then_fails: tuple[str, ...] = ()

    @property
    def text(self) -> Message:
        after = f" (but then it fails on {' and on '.join(self.then_fails)})" * bool(self.then_fails)
        return Message(f"{self.key}: ", quantity(self.value, self.unit), after)

    def __str__(self) -> str:
        return str(self.text)


@dataclass(frozen=True, config=CONFIG)
class Check:
    """A value against its limit. `value` is None where it is unbounded, and `message` is empty unless it fails.

    `margin` is the distance to the limit. `condition` is the worst one, or None where all conditions are alike.
    """

    name: str
    passed: bool
    value: float | None
    comparison: str
    limit: float
    margin: float | None
    unit: str
    cam_angle_deg: float | None
    message: Text
    condition: Condition | None = None
    cures: tuple[Cure, ...] = ()

    @classmethod
    def of(
        cls,
        name: str,
        value: float | None,
        limit: float,
        passed: bool,
        unit: str = "",
        comparison: str = "<=",
        cam_angle_deg: float | None = None,
        message: str = "",
        condition: Condition | None = None,
    ) -> "Check":
        """Build a check, and work out its margin. The `message` is kept only if it fails."""
        margin = None
        if value is not None:
            excess = 0.0 if math.isclose(value, limit, rel_tol=1e-12) else value - limit
            margin = {"<=": -excess, ">=": excess, "==": -abs(excess)}[comparison] + 0.0
        return cls(
            name,
            passed,
            value,
            comparison,
            limit,
            margin,
            unit,
            cam_angle_deg,
            "" if passed else message,
            condition,
        )

    def with_cures(self, cures: tuple[Cure, ...]) -> "Check":
        """Returns the check with these cures, in place of any that it has."""
        if not (cures or self.cures):
            return self
        cause = Message(*takewhile(lambda part: part != _CURES, Message(self.message).parts))
        listed = Message(_CURES, joined("; or ", (cure.text for cure in cures)), ".")
        return replace(self, cures=cures, message=cause + listed * bool(cures))

    @property
    def cause(self) -> str:
        """The message without its list of cures."""
        return self.message.partition(_CURES)[0]


_CURES = " Alone, this would pass: "


@dataclass(frozen=True, config=CONFIG)
class WhatIf:
    """A design without a duty in another case. `failed` names the checks that pass as written, but not in this case."""

    case: str
    condition: Condition
    max_contact_stress_mpa: float | None
    min_normal_force_n: float | None
    peak_torque_nm: float | None
    failed: list[str]


@dataclass(frozen=True, config=CONFIG)
class Rigidity:
    """The softest follower train for which the rigid result holds. Both values are None if no stiffness suffices."""

    natural_frequency_hz: float | None
    stiffness: float | None
    stiffness_unit: str
