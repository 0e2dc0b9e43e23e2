"""What every follower and chain is made of: links, joints, and where they are placed.

Points are given at rest: in the machine's frame, with the working member at its lowest position.
"""

import cmath
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from camwright.mechanism.jet import Jet, Number, cross
from camwright.spec import chain
from camwright.units import DEGREE, KILOGRAM, KILOGRAM_SQUARE_METRE, NEWTON_METRE

__all__ = [
    "AssemblyCondition",
    "Axis",
    "Joint",
    "Link",
    "Placement",
    "Pose",
    "direction_of",
    "elbow",
    "link_of",
    "point_of",
    "side_of",
]

# Below this margin a construction is taken to have failed; geometry is clipped to stay finite.
LEAST_REACH = 1e-6


def direction_of(degrees: float) -> complex:
    """Exact along the axes."""
    return complex(1j ** round(degrees / 90)) if degrees % 90 == 0 else cmath.exp(1j * degrees * DEGREE)


def point_of(pair: tuple[float, float]) -> complex:
    return complex(*pair)


@dataclass(frozen=True)
class Link:
    """A rigid body. `inertia` is about `centre`; `moment` acts on it anticlockwise."""

    name: str
    centre: complex
    mass: float = 0.0
    inertia: float = 0.0
    moment: float = 0.0

    def carrying(self, mass: float, point: complex) -> "Link":
        """With a point mass added."""
        whole = self.mass + mass
        centre = self.centre + (point - self.centre) * (mass / whole)
        inertia = self.inertia + self.mass * mass / whole * abs(point - self.centre) ** 2
        return Link(self.name, centre, whole, inertia, self.moment)


def link_of(name: str, spec: chain.Link, joints: tuple[complex, complex], origin: complex = 0) -> Link:
    centre = origin + point_of(spec.centre) if spec.centre else sum(joints) / 2
    return Link(
        name, centre, spec.mass * KILOGRAM, spec.inertia * KILOGRAM_SQUARE_METRE, spec.moment * NEWTON_METRE
    )


@dataclass(frozen=True)
class Joint:
    """Joins `link` at its `point` to `other`, or to the frame.

    A pin takes any force. A slot takes one along `direction`. A guide lets its link slide along
    `direction`, on two bearing points `length` apart about `point` if the length is known.
    """

    name: str
    kind: Literal["pin", "slot", "guide"]
    link: str
    point: complex
    other: str | None = None
    direction: complex = 0j
    length: float | None = None
    friction: float = 0.0

    @classmethod
    def guide(cls, link: str, point: complex, direction: complex, spec: chain.Guide) -> "Joint":
        middle = point + direction * (spec.overhang + spec.length / 2) if spec.length else point
        return cls("guide", "guide", link, middle, None, direction, spec.length, spec.friction)


@dataclass(frozen=True)
class Axis:
    """How a link moves on a rise: it turns about `point` in the `sense` ±1, or slides along `direction`."""

    link: str
    point: complex
    sense: int = 0
    direction: complex = 0j

    def place(self, coordinate: Jet) -> "Placement":
        if self.sense:
            return Placement.turned(self.point, Jet(self.point), coordinate * self.sense)
        return Placement(self.point, coordinate * self.direction + self.point)


@dataclass(frozen=True)
class Placement:
    """A link whose point `rest` has moved to `origin`, and which has turned by `angle` (None: it has not)."""

    rest: complex
    origin: Jet
    angle: Jet | None = None
    rotor: Jet | None = None

    @classmethod
    def turned(cls, rest: complex, origin: Jet, angle: Jet) -> "Placement":
        return cls(rest, origin, angle, angle.rotor())

    @classmethod
    def between(cls, rests: tuple[complex, complex], first: Jet, second: Jet) -> "Placement":
        """From where two of its points are. The link must turn by less than half a turn."""
        rotor = (second - first) * (1 / (rests[1] - rests[0]))
        return cls(rests[0], first, rotor.phase(), rotor)

    def point(self, rest: complex) -> Jet:
        if rest == self.rest:
            return self.origin
        return self.origin + (rest - self.rest if self.rotor is None else self.rotor * (rest - self.rest))


@dataclass(frozen=True)
class AssemblyCondition:
    """A condition without which the mechanism does not exist. It holds where `margin` is positive."""

    key: str
    failure: str
    margin: Number


@dataclass
class Pose:
    """Every link's place, as jets of the working member's position.

    `transmissions` holds the sine of each stage's transmission angle.
    """

    placements: dict[str, Placement] = field(default_factory=dict)
    reaches: list[AssemblyCondition] = field(default_factory=list)
    transmissions: dict[str, Number] = field(default_factory=dict)

    def transmit(self, name: str, rod: Number, lever: Number) -> None:
        self.transmissions[name] = np.abs(cross(rod, lever)) / np.abs(rod * lever)


def side_of(first: complex, joint: complex, second: complex) -> int:
    """+1 if `joint` is left of the line from `first` to `second`, else −1."""
    return 1 if cross(second - first, joint - first) >= 0 else -1


def elbow(first: Jet, second: Jet, lengths: tuple[float, float], side: int) -> tuple[Jet, Number]:
    """The joint of two links that hang from two points, and the squared sine of the angle between them."""
    base = second - first
    square = (base * base.conjugate()).real.clipped(1e-12, np.inf)
    inverse = square**-1
    along = inverse * ((lengths[0] ** 2 - lengths[1] ** 2) / 2) + 0.5
    across_squared = inverse * lengths[0] ** 2 - along * along
    margin = across_squared.value * (square.value / (lengths[0] * lengths[1])) ** 2
    return first + base * (along + across_squared.clipped(1e-12, np.inf) ** 0.5 * (1j * side)), margin
