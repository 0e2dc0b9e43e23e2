"""Closed contours are sought among curves that may be doubled, untrimmed, or touched by construction lines.

The curves become the edges of a graph. Ends that nearly meet are joined, a curve is split where another
ends on it, and what then hangs loose is cut off. Contours are what a walk finds that always goes
straightest on, or always turns left.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from camwright.cad.importing.curves import Curve, chords
from camwright.cad.polygons import signed_area, tree_of
from camwright.units import TURN, Indices, Points

__all__ = ["Loop", "loops_among", "loops_as_drawn", "points_of"]

# Curves that follow each other anticlockwise.
Loop = tuple[Curve, ...]

# Shares of a drawing's size: what is one point, what is meant to be one, and the widest gap that a line closes.
# That gap must be as small beside its own contour.
_SAME, _NEAR, _GAP = 1e-6, 2e-4, 0.07
_MOST_LOOSE_ENDS = 400


def points_of(loop: Sequence[Curve]) -> Points:
    return np.concatenate([curve.points[:-1] for curve in loop])


def loops_among(curves: Sequence[Curve]) -> list[Loop]:
    """A line that closes a gap has no layer."""
    size = _size(curves)
    edges = _single(curves, _NEAR * size)
    edges = _single(_split(edges, size), _NEAR * size)
    edges += _closing_lines(edges, size)
    # Way 2n runs along edge n and way 2n + 1 back, each from its node.
    ends = _ends(edges)
    nodes = _nodes(ends, size)
    headings = np.array([(edge.tangents[0], -edge.tangents[-1]) for edge in edges]).ravel()
    bends = np.array([(edge.curvatures[0], -edge.curvatures[-1]) for edge in edges]).ravel()
    # Of two ways that leave along the same tangent, the one that bends more to the left lies to the left.
    bearings = (np.angle(headings) + 0.02 * np.tanh(size * bends / 20)).tolist()
    leaving = _without_loose(nodes)

    def turn(way: int, onward: int) -> float:
        return float((bearings[onward] - bearings[way ^ 1]) % TURN - TURN / 2)

    found: dict[frozenset[int], list[int]] = {}
    for cost in (lambda way, onward: abs(turn(way, onward)), lambda way, onward: -turn(way, onward)):
        for cycle in _cycles(nodes.tolist(), leaving, cost):
            found.setdefault(frozenset(way // 2 for way in cycle), cycle)
    loops = []
    for cycle in found.values():
        area = signed_area(np.concatenate([edges[way // 2].points[:: 1 - 2 * (way % 2)] for way in cycle]))
        ways = cycle if area > 0 else [way ^ 1 for way in reversed(cycle)]
        gaps = [abs(ends[way] - ends[way ^ 1]) for way in ways if not edges[way // 2].layer]
        if abs(area) > max(_NEAR * size, max(gaps, default=0.0) / (2 * _GAP)) ** 2:
            loops.append(tuple(edges[way // 2].reversed() if way % 2 else edges[way // 2] for way in ways))
    return loops


def loops_as_drawn(curves: Sequence[Curve]) -> Iterator[Loop]:
    """Yield curves that follow each other in the file and close. A walk may miss those where cams touch each other."""
    chain, size = list[Curve](), _size(curves)
    for curve in curves:
        if chain and abs(curve.points[0] - chain[-1].points[-1]) >= _SAME * size:
            chain = []
        chain.append(curve)
        if abs(curve.points[-1] - chain[0].points[0]) < _SAME * size:
            area = signed_area(points_of(chain))
            if abs(area) > (_NEAR * size) ** 2:
                yield tuple(chain) if area > 0 else tuple(each.reversed() for each in reversed(chain))
            chain = []


def _size(curves: Sequence[Curve]) -> float:
    every = np.concatenate([curve.points for curve in curves])
    return float(np.hypot(np.ptp(every.real), np.ptp(every.imag)))


def _ends(curves: Sequence[Curve]) -> Points:
    return np.array([(curve.points[0], curve.points[-1]) for curve in curves]).ravel()


def _groups(count: int, pairs: Indices) -> Indices:
    links = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.intp)


def _nodes(ends: Points, size: float) -> Indices:
    """Ends that coincide share a node, and a loose end takes that of the nearest other end if it is near."""
    tree = tree_of(ends)
    pairs = tree.query_pairs(_SAME * size, output_type="ndarray")
    nodes = _groups(len(ends), pairs)
    loose = np.flatnonzero(np.bincount(nodes)[nodes] == 1)
    distances, others = (np.asarray(each)[:, 0] for each in tree.query(tree.data[loose], [2]))
    return _groups(len(ends), np.vstack((pairs, np.column_stack((loose, others))[distances < _NEAR * size])))


def _loose(curves: Sequence[Curve], size: float) -> Indices:
    nodes = _nodes(_ends(curves), size)
    return np.flatnonzero(np.bincount(nodes)[nodes] == 1)


def _single(curves: Sequence[Curve], near: float) -> list[Curve]:
    """Drop the second of two curves that have the same ends and middle."""
    ends = _ends(curves).reshape(-1, 2)
    middles = np.array([curve.points.mean() for curve in curves])
    lengths = np.array([np.abs(np.diff(curve.points)).sum() for curve in curves])
    first, second = tree_of(middles).query_pairs(near, output_type="ndarray").T
    apart = np.minimum(*(np.abs(ends[first] - ends[second][:, ::way]).max(axis=1) for way in (1, -1)))
    apart = np.maximum(apart, np.abs(lengths[first] - lengths[second]))
    doubles = set(second[apart < np.minimum(near, lengths[first] / 10)].tolist())
    return [curve for index, curve in enumerate(curves) if index not in doubles]


def _split(curves: list[Curve], size: float) -> list[Curve]:
    """Split a curve where a loose end lies on another curve, as a flank does on a whole base circle."""
    near, ends = _NEAR * size, _ends(curves)
    loose = _loose(curves, size)[:_MOST_LOOSE_ENDS]
    if not loose.size:
        return curves
    found = []
    for index, curve in enumerate(curves):
        reach = np.abs(curve.points - curve.points[0]).max() + near
        cuts = set()
        for end in loose[(np.abs(ends[loose] - curve.points[0]) < reach) & (loose // 2 != index)].tolist():
            place, distance = curve.nearest(ends[end])
            if distance < near < np.abs(curve.points[[0, -1]] - ends[end]).min():
                # A chain of measured points gains no new one beside its own.
                own = abs(curve.points[round(place)] - ends[end]) < near and curve.straight
                cuts.add(round(place) if own else round(place, 6))
        places = [0.0, *sorted(cuts), len(curve.points) - 1.0]
        found += [curve.between(*part) for part in pairwise(places)] if cuts else [curve]
    return found


def _closing_lines(curves: list[Curve], size: float) -> list[Curve]:
    """Return lines across a short gap between two loose ends that point at each other."""
    loose = _loose(curves, size)
    if len(loose) < 2:
        return []
    ends = _ends(curves)[loose]
    outwards = np.array([(-curve.tangents[0], curve.tangents[-1]) for curve in curves]).ravel()[loose]
    tree = tree_of(ends)
    others = np.asarray(tree.query(tree.data, [2])[1])[:, 0]
    gaps, numbers = ends[others] - ends, np.arange(len(ends))
    facing = (np.abs(np.angle(gaps / outwards)) < 0.55) & (np.abs(gaps) < _GAP * size)
    closed = facing & facing[others] & (others[others] == numbers) & (numbers < others)
    return [replace(chords(ends[[end, others[end]]]), layer="") for end in np.flatnonzero(closed)]


def _without_loose(nodes: Indices) -> dict[int, list[int]]:
    """Return the ways that leave each node, once every edge that leads nowhere is gone."""
    leaving: dict[int, list[int]] = {}
    for way, node in enumerate(nodes.tolist()):
        leaving.setdefault(node, []).append(way)
    tips = [node for node, ways in leaving.items() if len(ways) == 1]
    while tips:
        if len(ways := leaving[tips.pop()]) == 1:
            back = ways.pop() ^ 1
            leaving[int(nodes[back])].remove(back)
            tips.append(int(nodes[back]))
    return leaving


def _cycles(
    nodes: list[int], leaving: dict[int, list[int]], cost: Callable[[int, int], float]
) -> Iterator[list[int]]:
    """Each way leads on to its cheapest. A walk ends where it comes to a way that was walked before."""
    walked: set[int] = set()
    for way in sorted(way for ways in leaving.values() for way in ways):
        path: list[int] = []
        while way not in walked:
            walked.add(way)
            path.append(way)
            onward = [each for each in leaving[nodes[way ^ 1]] if each != way ^ 1]
            way = onward[0] if len(onward) == 1 else min((cost(way, each), each) for each in onward)[1]
        if way in path:
            yield path[path.index(way) :]
