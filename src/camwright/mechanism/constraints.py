"""A linkage's joints and prescribed coordinates as constraint equations in absolute coordinates, with their Jacobian.

Each link has three unknowns: the x and y of its reference point, and its angle times the linkage's `size`. So every
unknown and every equation is a length. Each equation is

    heading · (point on the first link − point on the second) + spin · (first angle − second angle) = value,

where the heading turns with the second link or stays with the frame. Arrays have the samples on their first axis.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from camwright.mechanism.jet import Jet, Number, cross, dot
from camwright.mechanism.linkage import FRAME, Coordinate, Joint
from camwright.mechanism.pose import AT_REST, Placement
from camwright.units import Floats, Points

__all__ = ["Constraints", "solved"]


class _Equation(NamedTuple):
    first: str
    second: str
    point: complex
    heading: complex
    turns: bool = False
    spin: int = 0


def _equations(joint: Joint) -> Iterator[_Equation]:
    ends = joint.link, joint.other, joint.point
    if joint.kind == "pin":
        yield from (_Equation(*ends, 1 + 0j), _Equation(*ends, 1j))
    else:
        yield _Equation(*ends, 1j * joint.direction, turns=True)
    if joint.kind == "guide":
        yield _Equation(*ends, 0j, spin=1)


def _columns(jet: Jet, index: Number) -> Jet:
    return Jet(*(part[:, index] if np.ndim(part) else part for part in (jet.value, jet.d1, jet.d2)))


class Constraints:
    """The joints' equations come first. Then each coordinate has one, whose value is its travel times its gain."""

    def __init__(
        self, links: Sequence[str], joints: Sequence[Joint], coordinates: Sequence[Coordinate]
    ) -> None:
        self.links, self.joints = tuple(links), tuple(joints)
        rows = [equation for joint in joints for equation in _equations(joint)]
        rows += [
            _Equation(each.link, FRAME, each.point, each.direction, spin=each.sense) for each in coordinates
        ]
        index = {name: number for number, name in enumerate((*links, FRAME))}
        self.first, self.second = np.array([(index[row.first], index[row.second]) for row in rows]).T
        self.point, self.heading, self.turns, self.spin = (
            np.array([row[n] for row in rows]) for n in range(2, 6)
        )
        self.size = float(np.abs(self.point - self.point.mean()).max()) or 100.0
        self.gains = np.array([self.size if each.sense else 1.0 for each in coordinates])
        own = (self.point[(self.first == n) | (self.second == n)] for n in range(len(links)))
        self.references: Points = np.array([*(each.mean() if each.size else 0j for each in own), 0j])
        self.rest = self._unknowns(self.references[None, :-1], np.zeros((1, len(links))))

    def _unknowns(self, origins: Points, angles: Floats) -> Floats:
        return np.stack((origins.real, origins.imag, angles * self.size), axis=-1).reshape(len(origins), -1)

    def unknowns_of(self, placements: dict[str, Placement]) -> Floats:
        links = [(placements[name], point) for name, point in zip(self.links, self.references, strict=False)]
        parts = [k.position(point) for k, point in links] + [
            k.angle.value if k.angle else 0.0 for k, _ in links
        ]
        rows = np.array(np.broadcast_arrays(*map(np.atleast_1d, parts))).T
        return self._unknowns(rows[:, : len(links)], rows[:, len(links) :].real)

    def _bodies(self, unknowns: Jet) -> tuple[Jet, Jet]:
        """Return each link's reference point and its angle. The frame comes last."""
        parts = (unknowns.value, unknowns.d1, unknowns.d2)
        padded = Jet(
            *(np.hstack((each, np.zeros((len(each), 3)))) if np.ndim(each) else each for each in parts)
        )
        x, y, turn = (_columns(padded, slice(part, None, 3)) for part in range(3))
        return x + y * 1j, turn * (1 / self.size)

    def placements(self, unknowns: Jet) -> dict[str, Placement]:
        origins, angles = self._bodies(unknowns)
        rotors = angles.rotor()
        return {FRAME: AT_REST} | {
            name: Placement(
                complex(self.references[n]), *(_columns(jet, n) for jet in (origins, angles, rotors))
            )
            for n, name in enumerate(self.links)
        }

    def bends(self, unknowns: Floats, rates: Floats) -> Floats:
        """Return the second derivatives of the equations' left sides, where the unknowns change at steady rates."""
        origins, angles = self._bodies(Jet(unknowns, rates, np.zeros_like(rates)))
        rotors = angles.rotor()
        first, second = (
            _columns(origins, end) + _columns(rotors, end) * (self.point - self.references[end])
            for end in (self.first, self.second)
        )
        heading = _columns(rotors, np.where(self.turns, self.second, -1)) * self.heading
        return np.asarray((heading.conjugate() * (first - second)).real.d2)

    def linearised(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """Return the equations' left sides and their Jacobian."""
        origins, angles = (jet.value for jet in self._bodies(Jet(unknowns)))
        rotors, ends = np.exp(1j * angles), (self.first, self.second)
        first, second = (rotors[:, end] * (self.point - self.references[end]) for end in ends)
        gap = origins[:, self.first] + first - origins[:, self.second] - second
        heading = rotors[:, np.where(self.turns, self.second, -1)] * self.heading
        sides = dot(heading, gap) + self.spin * self.size * (angles[:, self.first] - angles[:, self.second])
        jacobian, rows = np.zeros((*sides.shape, len(self.references), 3)), np.arange(len(self.point))
        for end, arm, sign in zip(ends, (first, second + self.turns * gap), (1, -1), strict=True):
            parts = heading.real, heading.imag, cross(arm, heading) / self.size + self.spin
            jacobian[:, rows, end] = sign * np.stack(parts, axis=-1)
        return sides, jacobian[:, :, :-1].reshape(*sides.shape, -1)

    def right_sides(self, travels: Floats) -> Floats:
        """Return the equations' values for these travels of the coordinates. The same goes for their derivatives."""
        return np.hstack((np.zeros((len(travels), len(self.point) - len(self.gains))), travels * self.gains))

    def loosest_joint(self, jacobian: Floats) -> int:
        """Return the index of the joint that moves most in the motion which a nearly singular Jacobian leaves free."""
        origins, angles = (jet.value[0] for jet in self._bodies(Jet(np.linalg.svd(jacobian)[2][-1:])))
        index = {name: number for number, name in enumerate((*self.links, FRAME))}

        def play(joint: Joint) -> float:
            ends = [index[joint.link], index[joint.other]]
            shifts = origins[ends] + 1j * angles[ends] * (joint.point - self.references[ends])
            return float(abs(np.diff(shifts)[0]) + self.size * abs(np.diff(angles[ends])[0]))

        return int(np.argmax([play(joint) for joint in self.joints]))

    def rod_sine(self, unknowns: Floats, jacobian: Floats, rod: str, ends: tuple[complex, complex]) -> Floats:
        """Return the sine of the angle between a rod and the line across which its ends would part if it were cut.

        That is its transmission angle μ. A rod that grows by δ must turn by δ·cot μ over its length.
        """
        link, (start, end) = self.links.index(rod), ends
        angle = unknowns[:, 3 * link + 2, None] / self.size
        along = np.exp(1j * angle) * (end - start) / abs(end - start)
        sign = (self.point == end) * ((self.first == link) * 1.0 - (self.second == link))
        turn = solved(jacobian, sign * dot(self.heading, along))[:, 3 * link + 2] / self.size
        return np.asarray(1 / np.hypot(1, abs(end - start) * turn))


def solved(matrices: Floats, sides: Floats) -> Floats:
    """Solve a linear system at each sample. One that is singular is solved by least squares."""
    try:
        return np.linalg.solve(matrices, sides[..., None])[..., 0]
    except np.linalg.LinAlgError:
        return np.asarray((np.linalg.pinv(matrices) @ sides[..., None])[..., 0])
