"""One solver places any linkage that is a series of dyads (Assur groups of two links), in closed form.

A dyad is two links that are joined to each other by an inner joint, and each by an outer joint to a link that is
already placed. With R for a pin and P for a guide there are five kinds: RRR, RRP, RPR, PRP and RPP. A slot counts as a
pin in a massless block that slides in a guide. The order of the dyads follows from the joint graph alone. Their
dimensions and their assembly branches are read from the pose at rest.

Each dyad gives a margin that is positive where it can be assembled. Beyond that its geometry is clipped, so that the
margins stay finite and an optimiser can find its way back.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from camwright.errors import SpecError
from camwright.mechanism.jet import Jet, Number, cross, dot
from camwright.mechanism.linkage import FRAME, AssemblyCondition, Coordinate, Joint, Linkage
from camwright.mechanism.pose import AT_REST, Placement, Pose

__all__ = ["Dyad", "assembly_conditions", "decompose", "place", "transmission_sines"]

_TINY = 1e-12


class Dyad(NamedTuple):
    """The `joints`, by index, lead from `bases[0]` through both `links` to `bases[1]`. `kind` has a letter for each."""

    kind: str
    links: tuple[str, str]
    joints: tuple[int, int, int]
    bases: tuple[str, str]


class _Pair(NamedTuple):
    """A kinematic pair is a pin, a guide, or one half of a slot."""

    kind: str
    joint: int
    links: tuple[str, str]

    def across(self, link: str) -> str:
        return self.links[self.links[0] == link]


def decompose(linkage: Linkage, driven: Iterable[Coordinate]) -> tuple[tuple[Dyad, ...], tuple[str, ...]]:
    """Return the dyads in the order in which they can be solved, and the links that they leave unsettled."""
    graph = tuple([(joint.kind, joint.link, joint.other) for joint in linkage.joints])
    return _decompose(
        tuple([link.name for link in linkage.links]), graph, tuple([each.link for each in driven])
    )


@lru_cache(maxsize=256)
def _decompose(
    links: tuple[str, ...], graph: tuple[tuple[str, str, str], ...], driven: tuple[str, ...]
) -> tuple[tuple[Dyad, ...], tuple[str, ...]]:
    pairs: list[_Pair] = []
    for index, (kind, link, other) in enumerate(graph):
        if kind == "slot":
            pairs += [_Pair("R", index, (link, block := f"block {index}")), _Pair("P", index, (block, other))]
        else:
            pairs.append(_Pair("R" if kind == "pin" else "P", index, (link, other)))
    for link in driven:  # Its coordinate takes the place of its joint with the frame.
        for own in [pair for pair in pairs if {*pair.links} == {link, FRAME}][:1]:
            pairs.remove(own)
    placed, dyads = {FRAME, *driven}, []
    while found := _next_dyad(pairs, placed):
        first, inner, second = found
        a, b = inner.links if inner.links[0] in first.links else inner.links[::-1]
        kind = first.kind + inner.kind + second.kind
        dyads.append(
            Dyad(kind, (a, b), (first.joint, inner.joint, second.joint), (first.across(a), second.across(b)))
        )
        pairs, placed = [pair for pair in pairs if pair not in found], placed | {a, b}
    # A link is unsettled if it is not placed, or if one of its joints is left over and so constrains it twice.
    spare = {link for pair in pairs if placed >= {*pair.links} for link in pair.links}
    return tuple(dyads), tuple(link for link in links if link not in placed or link in spare)


def _next_dyad(pairs: Sequence[_Pair], placed: set[str]) -> tuple[_Pair, _Pair, _Pair] | None:
    """Find an outer, an inner and an outer pair that make a dyad. If one outer pair is a pin, it comes first."""
    outer = {
        link: pair
        for pair in pairs
        for link in pair.links
        if link not in placed and pair.across(link) in placed
    }
    for inner in pairs:
        if all(link in outer for link in inner.links):
            first, second = sorted((outer[link] for link in inner.links), key=lambda pair: pair.kind == "P")
            if first.kind + inner.kind + second.kind in _SOLVERS:
                return first, inner, second
    return None


def place(linkage: Linkage, prescribed: Mapping[Coordinate, Jet]) -> Pose:
    """Place every link, given one coordinate for each degree of freedom as a jet of a common variable."""
    dyads, unsettled = decompose(linkage, prescribed)
    if unsettled:
        raise SpecError(
            "the linkage cannot be solved two links at a time, as a series of dyads. "
            f"Check that the joints of {', '.join(unsettled)} leave one degree of freedom for each motion",
            "follower",
        )
    placements, margins = {FRAME: AT_REST}, {}
    for coordinate, travel in prescribed.items():
        placements[coordinate.link] = Placement.along(coordinate, travel)
    for kind, (a, b), indices, bases in dyads:
        joints = [linkage.joints[index] for index in indices]
        solved = _SOLVERS[kind](placements[bases[0]], placements[bases[1]], joints)
        placements[a], placements[b], margins[indices[1]] = solved
    return Pose(prescribed, placements, margins)


_Solved = tuple[Placement, Placement, Number]


def _sign(value: float) -> int:
    return 1 if value >= 0 else -1


def _root(square: Jet, branch: float) -> Jet:
    """Return the square root that has the sign of `branch`."""
    root = square.clipped(_TINY, np.inf) ** 0.5
    return root if branch >= 0 else root * -1


def _rrr(first: Placement, second: Placement, joints: Sequence[Joint]) -> _Solved:
    """The inner pin lies where two circles meet. The margin is the squared sine of the angle between the links."""
    p, pin, q = (joint.point for joint in joints)
    start, end, a, b = first.point(p), second.point(q), abs(pin - p), abs(pin - q)
    base = end - start
    square = base.squared_norm().clipped(_TINY, np.inf)
    inverse = square**-1
    along = inverse * ((a * a - b * b) / 2) + 0.5
    across = inverse * (a * a) - along * along
    arm = base * (along + _root(across, 1) * (1j * _sign(cross(q - p, pin - p))))
    return (
        Placement.turned(p, start, arm * (1 / (pin - p))),
        Placement.turned(q, end, (arm - base) * (1 / (pin - q))),
        across.value * (square.value / (a * b)) ** 2,
    )


def _rrp(first: Placement, second: Placement, joints: Sequence[Joint]) -> _Solved:
    """The inner pin lies where a circle meets a line. The margin is the squared cosine of the link's angle to it."""
    p, pin, direction = joints[0].point, joints[1].point, joints[2].direction
    start, line, length = first.point(p), second.direction(direction), abs(pin - p)
    aside = line.cross(second.point(pin) - start)
    square = length**2 - aside * aside
    arm = line * (_root(square, dot(pin - p, direction)) + aside * 1j)
    return (
        Placement.turned(p, start, arm * (1 / (pin - p))),
        second.shifted(pin, start + arm),
        square.value / length**2,
    )


def _rpr(first: Placement, second: Placement, joints: Sequence[Joint]) -> _Solved:
    """Both links turn together, and their pins keep their offset across the guide.

    The margin is the squared distance between the pins along the guide, over their squared distance at rest.
    """
    p, direction, q = joints[0].point, joints[1].direction, joints[2].point
    start, end, offset = first.point(p), second.point(q), cross(direction, q - p)
    base = end - start
    square = base.squared_norm().clipped(_TINY, np.inf)
    along = square - offset**2
    rotor = base * (_root(along, dot(direction, q - p)) - 1j * offset) * square**-1 * (1 / direction)
    link = Placement.turned(p, start, rotor)
    return link, link.shifted(q, end), along.value / max(abs(q - p) ** 2, _TINY)


def _meeting(start: Jet, line: Jet, end: Jet, other: Jet, at_rest: float) -> tuple[Jet, Number]:
    """Return where two lines meet, and the sine of their angle. That is positive while it has its sign `at_rest`."""
    sine = line.cross(other) * _sign(at_rest)
    return start + line * (
        (end - start).cross(other) * sine.clipped(1e-6, np.inf) ** -1 * _sign(at_rest)
    ), sine.value


def _prp(first: Placement, second: Placement, joints: Sequence[Joint]) -> _Solved:
    """The inner pin lies where the lines of the two guides meet."""
    u, pin, v = joints[0].direction, joints[1].point, joints[2].direction
    at, sine = _meeting(
        first.point(pin), first.direction(u), second.point(pin), second.direction(v), cross(u, v)
    )
    return first.shifted(pin, at), second.shifted(pin, at), sine


def _rpp(first: Placement, second: Placement, joints: Sequence[Joint]) -> _Solved:
    """In a Scotch yoke, the yoke slides until its inner guide passes through the pin."""
    p, u, v = joints[0].point, joints[1].direction, joints[2].direction
    pin = first.point(p)
    yoke, sine = _meeting(second.point(p), second.direction(v), pin, second.direction(u), cross(v, u))
    return second.shifted(p, pin), second.shifted(p, yoke), sine


_SOLVERS: dict[str, Callable[[Placement, Placement, Sequence[Joint]], _Solved]] = {
    "RRR": _rrr,
    "RRP": _rrp,
    "RPR": _rpr,
    "PRP": _prp,
    "RPP": _rpp,
}


def _sine(dyad: Dyad, joints: Sequence[Joint], placements: Mapping[str, Placement]) -> Number:
    """Return the sine of a dyad's transmission angle. It is negative once the dyad has left its branch at rest.

    The angle lies between two lines, each of which runs from pin to pin or square to a guide.
    """

    def sine(links: Sequence[Placement]) -> Number:
        pairs = list(zip(dyad.kind, links, (joints[index] for index in dyad.joints), strict=True))
        pins = [link.position(joint.point) for kind, link, joint in pairs if kind == "R"]
        normals = [link.heading(1j * joint.direction) for kind, link, joint in pairs if kind == "P"]
        first, second = *(end - start for start, end in pairwise(pins)), *normals
        return cross(first, second) / (abs(first * second) + _TINY)

    a, b = (placements[link] for link in dyad.links)
    return sine((a, a, b)) * _sign(sine([AT_REST] * 3))


def assembly_conditions(
    linkage: Linkage, pose: Pose, drivers: Iterable[Coordinate]
) -> list[AssemblyCondition]:
    """List what must hold for the linkage to reach a pose, and for the `drivers` at the cams to move it there.

    Motion is prescribed at the members, but force comes from the cams. Seen from there the linkage falls into other
    dyads, which must not reach a dead point either.
    """
    joints, margins = linkage.joints, list(pose.margins.items())
    if margins:
        solved = decompose(linkage, pose.prescribed)[0]
        others = [dyad for dyad in reversed(decompose(linkage, drivers)[0]) if dyad not in solved]
        margins += [(dyad.joints[1], _sine(dyad, joints, pose.placements)) for dyad in others]
    return [
        *linkage.assembly_conditions,
        *(joints[index].assembly_condition(margin) for index, margin in margins),
    ]


def transmission_sines(linkage: Linkage, pose: Pose, drivers: Iterable[Coordinate]) -> dict[str, Number]:
    """Return the sine of the transmission angle of each dyad that the `drivers` move, by its inner joint's name.

    A slot is the inner joint of another dyad as seen from the member, and then has the worse of the two angles.
    """
    joints, sines = linkage.joints, {}
    solved = {dyad.joints[1]: dyad for dyad in decompose(linkage, pose.prescribed)[0]}
    for dyad in reversed(decompose(linkage, drivers)[0]):
        both = {dyad, solved.get(dyad.joints[1], dyad)}
        sines[joints[dyad.joints[1]].name] = reduce(
            np.minimum, (abs(_sine(each, joints, pose.placements)) for each in both)
        )
    return sines
