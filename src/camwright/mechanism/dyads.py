"""A linkage that is a series of dyads (Assur groups of two links) is placed in closed form.

A dyad is two links that are joined to each other by an inner joint, and each by an outer joint to a link that is
already placed. With R for a pin and P for a guide there are five kinds: RRR, RRP, RPR, PRP and RPP. A slot counts as a
pin in a massless block that slides in a guide, and a point's prescribed coordinate as a slot in a carriage that travels
by it. The order of the dyads follows from the joint graph alone. Their dimensions and their assembly branches are read
from the pose at rest.

Each dyad gives a margin that is positive where it can be assembled. Beyond that its geometry is clipped, so that the
margins stay finite and an optimiser can find its way back.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from camwright.mechanism.jet import Jet, Number, cross, dot
from camwright.mechanism.linkage import FRAME, Coordinate, Joint, Linkage
from camwright.mechanism.pose import AT_REST, Placement, Pose

__all__ = ["Decomposition", "Dyad", "decompose", "dyad_sine", "place_dyads"]

_TINY = 1e-12


class Dyad(NamedTuple):
    """The `joints`, by index, lead from `bases[0]` through both `links` to `bases[1]`. `kind` has a letter for each."""

    kind: str
    links: tuple[str, str]
    joints: tuple[int, int, int]
    bases: tuple[str, str]


class Decomposition(NamedTuple):
    """Each coordinate places one `driven` link. The `dyads` follow in turn, and may leave links `unsettled`.

    `joints` are the linkage's own, and after them the slots of any carriages.
    """

    driven: tuple[str, ...]
    joints: tuple[Joint, ...]
    dyads: tuple[Dyad, ...]
    unsettled: tuple[str, ...]

    def inner(self, dyad: Dyad) -> Joint:
        return self.joints[dyad.joints[1]]


class _Pair(NamedTuple):
    """A kinematic pair is a guide, one half of a slot, or a pin through any number of links."""

    kind: str
    joint: int
    links: tuple[str, ...]


def _is_own(linkage: Linkage, coordinate: Coordinate) -> bool:
    """Tell whether a coordinate is that of its link's own pivot or guide."""
    if coordinate.sense:
        return True
    guides = (
        j for j in linkage.joints if j.kind == "guide" and (j.link, j.other) == (coordinate.link, FRAME)
    )
    return any(abs(cross(guide.direction, coordinate.direction)) < _TINY for guide in guides)


def decompose(linkage: Linkage, coordinates: Iterable[Coordinate]) -> Decomposition:
    joints, driven = linkage.joints, list[str]()
    for each in coordinates:
        if _is_own(linkage, each):
            driven.append(each.link)
        else:
            driven.append(carriage := f"carriage.{len(driven)}")
            dead_point = (
                "follower.moves",
                f"the point of {each.link} can go no farther in its direction, a dead point",
            )
            joints += (
                Joint(
                    "moves",
                    "slot",
                    each.link,
                    each.point,
                    carriage,
                    1j * each.direction,
                    dead_point=dead_point,
                ),
            )
    places: dict[complex, int] = {}
    graph = tuple([(j.kind, j.link, j.other, places.setdefault(j.point, len(places))) for j in joints])
    return Decomposition(
        tuple(driven), joints, *_dyads(tuple([k.name for k in linkage.links]), graph, tuple(driven))
    )


def _pairs(graph: Sequence[tuple[str, str, str, int]]) -> list[_Pair]:
    """Pins at one place that share a link are one pin."""
    pairs: list[_Pair] = []
    for index, (kind, link, other, place) in enumerate(graph):
        block = f"block.{index}" if kind == "slot" else link
        if kind != "guide":
            links = link, block if kind == "slot" else other
            same = (
                n
                for n, p in enumerate(pairs)
                if p.kind == "R" and graph[p.joint][3] == place and {*links} & {*p.links}
            )
            if (known := next(same, None)) is None:
                pairs.append(_Pair("R", index, links))
            else:
                pairs[known] = pairs[known]._replace(links=tuple(dict.fromkeys(pairs[known].links + links)))
        if kind != "pin":
            pairs.append(_Pair("P", index, (block, other)))
    return pairs


@lru_cache(maxsize=256)
def _dyads(
    links: tuple[str, ...], graph: tuple[tuple[str, str, str, int], ...], driven: tuple[str, ...]
) -> tuple[tuple[Dyad, ...], tuple[str, ...]]:
    pairs, placed, dyads = _pairs(graph), [FRAME, *driven], []
    # A driven link's coordinate takes the place of its joint with the frame.
    uses = Counter(next((pair for pair in pairs if {link, FRAME} <= {*pair.links}), None) for link in driven)
    while found := _next_dyad(pairs, placed):
        (a, first), inner, (b, second) = found
        bases = [next(link for link in placed if link in pair.links) for pair in (first, second)]
        joints = first.joint, inner.joint, second.joint
        dyads.append(Dyad(first.kind + inner.kind + second.kind, (a, b), joints, (bases[0], bases[1])))
        uses.update((first, inner, second))
        placed += [a, b]
    # A link is unsettled if it is not placed, or if one of its joints is left over and so constrains it twice.
    spare = {
        link for p in pairs if {*placed} >= {*p.links} and uses[p] < len(p.links) - 1 for link in p.links
    }
    return tuple(dyads), tuple(link for link in links if link not in placed or link in spare)


def _next_dyad(
    pairs: Sequence[_Pair], placed: list[str]
) -> tuple[tuple[str, _Pair], _Pair, tuple[str, _Pair]] | None:
    """Find two links with their outer pairs, and the inner pair between them. An outer pin comes first."""
    held = [pair for pair in pairs if {*pair.links} & {*placed}]
    outer = {link: pair for pair in held for link in pair.links if link not in placed}
    for inner in (pair for pair in pairs if pair not in held):
        for both in combinations([link for link in inner.links if link in outer], 2):
            a, b = sorted(both, key=lambda link: outer[link].kind == "P")
            if outer[a].kind + inner.kind + outer[b].kind in _SOLVERS:
                return (a, outer[a]), inner, (b, outer[b])
    return None


def place_dyads(plan: Decomposition, prescribed: Mapping[Coordinate, Jet]) -> Pose:
    placements, margins = {FRAME: AT_REST}, dict[Joint, Number]()
    for link, (coordinate, travel) in zip(plan.driven, prescribed.items(), strict=True):
        placements[link] = Placement.along(coordinate, travel)
    for kind, (a, b), indices, bases in plan.dyads:
        joints = [plan.joints[index] for index in indices]
        placements[a], placements[b], margin = _SOLVERS[kind](
            placements[bases[0]], placements[bases[1]], joints
        )
        margins[joints[1]] = np.minimum(margins[joints[1]], margin) if joints[1] in margins else margin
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


def dyad_sine(plan: Decomposition, dyad: Dyad, pose: Pose | None = None) -> Number:
    """Return the sine of a dyad's transmission angle. It is negative once the dyad has left its branch at rest.

    The angle lies between two lines, each of which runs from pin to pin or square to a guide. Without a pose it is the
    angle at rest, and its sign tells the branch.
    """
    pairs = list(zip(dyad.kind, (plan.joints[index] for index in dyad.joints), strict=True))

    def sine(link: Callable[[str], Placement]) -> Number:
        pins = [link(joint.link).position(joint.point) for kind, joint in pairs if kind == "R"]
        normals = [link(joint.other).heading(1j * joint.direction) for kind, joint in pairs if kind == "P"]
        first, second = *(end - start for start, end in pairwise(pins)), *normals
        return cross(first, second) / (abs(first * second) + _TINY)

    at_rest = sine(lambda _: AT_REST)
    return sine(pose.placements.__getitem__) * _sign(at_rest) if pose else at_rest
