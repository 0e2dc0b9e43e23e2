"""This module finds the points that could be a contour's axis, and whether the file and the spec settle on one.

A point is marked by a bore, the centre of a bolt circle, the origin or the centre of an arc, and each counts for
less than the one before. The best marked point is the axis, unless the contour clearly fits the spec better about
another. A point with weaker marks is the axis only if the contour is the spec's cam about it. The point of best fit
that nothing marks is only ever offered.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from camwright.cad.importing.dxf import DrawnBody
from camwright.inspection.contours import Contour
from camwright.inspection.matching import ALIKE, FITS, Match, Wanted, best_axis
from camwright.inspection.plausibility import Radii
from camwright.units import TURN, Points

__all__ = ["ContourOnAxis", "Round", "about", "candidates_of", "rounds_of"]

_SPEC_S_BORE, _BORE, _BOLT_CIRCLE = "a bore of the spec's size", "a hole", "the centre of a bolt circle"
_ORIGIN, _ARC, _BOLT_HOLE = "the origin", "the centre of an arc", "one of several equal holes"
_WEIGHTS = {_SPEC_S_BORE: 16, _BORE: 8, _BOLT_CIRCLE: 4, _ORIGIN: 2, _ARC: 1, _BOLT_HOLE: 0}
_MOST_ROUNDS, _MOST_ARCS = 60, 12
# A circle is divided into so many sectors. An arc marks its centre with the first count of them, and a hole has more.
_SECTORS, _LEAST_ARC, _LEAST_HOLE = 72, 6, 40
# Points that are nearer than this share of a contour's size are one.
_NEAR = 2e-4


@dataclass(frozen=True)
class Round:
    """A round is a circle of which so many `sectors` are drawn, in one body."""

    centre: complex
    radius: float
    sectors: int
    body: DrawnBody


@dataclass(frozen=True, eq=False)
class ContourOnAxis:
    """A candidate for the cam is a contour about an axis, with the `marks` that stand there.

    It is `settled` if that axis is no guess.

    `bore` is the radius of a hole about the axis, or 0.
    """

    contour: Contour
    axis: complex
    radii: Radii
    match: Match
    marks: frozenset[str] = frozenset()
    bore: float = 0.0
    settled: bool = False

    @property
    def weight(self) -> int:
        return sum(_WEIGHTS[mark] for mark in self.marks)

    def reaches(self, point: complex) -> bool:
        """Return whether a point lies within the bore, or else hardly off the axis."""
        return abs(point - self.axis) < max(self.bore, 0.01 * self.contour.size)

    @property
    def has_spec_s_bore(self) -> bool:
        return _SPEC_S_BORE in self.marks

    @property
    def marked_by(self) -> str:
        return max(
            self.marks, key=_WEIGHTS.__getitem__, default="where the spec puts it, but nothing marks an axis"
        )


def about(contour: Contour, axis: complex, wanted: Wanted) -> ContourOnAxis | None:
    """Return the contour as a cam about this point, or None unless it runs round it."""
    radii = contour.radii(axis)
    return ContourOnAxis(contour, axis, radii, wanted.match(radii)) if radii else None


def rounds_of(body: DrawnBody, contours: Sequence[Contour]) -> list[Round]:
    """Return a body's circles and long arcs, and the circles that its other curves follow, the largest first."""
    arcs = [(curve.centre, curve.points) for curve in body.curves if curve.centre is not None]
    for contour in (each for each in contours if all(curve.centre is None for curve in each.loop)):
        if (centre := _followed_circle(contour)) is not None:
            radius = np.median(np.abs(contour.points - centre))
            arcs.append((centre, centre + radius * np.exp(1j * np.linspace(0, TURN, 4 * _SECTORS))))
    circles: dict[tuple[str, complex], tuple[complex, float, set[int]]] = {}
    for centre, points in arcs:
        radius = float(abs(points[0] - centre))
        key = f"{radius:.5g}", complex(np.round(centre, 4 - int(np.floor(np.log10(radius)))))
        sectors = (np.angle(points[1:-1] - centre) % TURN * (_SECTORS / TURN)).astype(int)
        circles.setdefault(key, (centre, radius, set()))[2].update(np.unique(sectors).tolist())
    found = [Round(centre, radius, len(sectors), body) for centre, radius, sectors in circles.values()]
    return sorted((each for each in found if each.sectors > _LEAST_ARC), key=lambda each: -each.radius)


def _circle_through(points: Points) -> tuple[complex, Points]:
    """Return the centre by least squares, and each point's distance from that circle as a share of its radius."""
    spokes = points - points.mean()
    terms = np.column_stack((2 * spokes.real, 2 * spokes.imag, np.ones(len(points))))
    centre = complex(*np.linalg.lstsq(terms, np.abs(spokes) ** 2, rcond=None)[0][:2])
    radii = np.abs(spokes - centre)
    return complex(points.mean() + centre), np.abs(radii / np.median(radii) - 1)


def _followed_circle(contour: Contour) -> complex | None:
    """Return the centre of a regular polygon, or of the circle on which most points lie, as a keyed bore's do."""
    points = contour.points
    centre, residuals = _circle_through(points)
    if contour.is_polygon:
        sides = np.abs(points - np.roll(points, 1))
        return (
            centre if len(points) > 3 and max(residuals.max(), np.ptp(sides) / sides.max()) < 0.01 else None
        )
    for _ in range(4 * (residuals.max() > 0.005)):
        centre = _circle_through(points[residuals <= np.quantile(residuals, 0.7)])[0]
        residuals = np.abs(np.abs(points - centre) / np.median(np.abs(points - centre)) - 1)
    return centre if residuals.max() <= 0.005 or np.quantile(residuals, 0.7) < 1e-3 else None


def _holes(contour: Contour, rounds: Sequence[Round]) -> list[Round]:
    """Return the rounds that lie clear within a contour, and the round end of a slot.

    Another body's count only if it has none.
    """
    concave = [c.centre for c in contour.loop if c.centre is not None and c.curvatures[0] < 0]
    holes = []
    for each in rounds:
        ends_slot = any(abs(each.centre - centre) < _NEAR * contour.size for centre in concave)
        if (each.sectors >= _LEAST_HOLE or ends_slot) and each.radius < 0.98 * contour.size:
            radii = contour.radii(each.centre)
            holes += [each] if radii and each.radius < 0.98 * radii.extremes[0] else []
    return [hole for hole in holes if hole.body is contour.body] or holes


def _marks(contour: Contour, rounds: Sequence[Round], bore: float) -> Iterator[tuple[complex, str, float]]:
    """Yield each marked point with its mark and the radius of its bore, or 0.

    `bore` is the spec's diameter, in the file's unit.

    A point within a bore is no axis, unless it is a hole's centre.
    """
    near = _NEAR * contour.size
    rounds = [each for each in rounds if contour.spans(each.centre)][:_MOST_ROUNDS]
    holes, bolts = _holes(contour, rounds), list[complex]()
    marks = [(0j, _ORIGIN), *[(each.centre, _ARC) for each in rounds if each not in holes][:_MOST_ARCS]]
    for radius in {f"{hole.radius:.3g}" for hole in holes}:
        centres = np.array([hole.centre for hole in holes if f"{hole.radius:.3g}" == radius])
        if np.abs(centres - centres[0]).max() > near:
            middle, residuals = _circle_through(centres)
            middle = middle if residuals.max() < 1e-3 else complex(centres.mean())
            marks.append((middle, _BOLT_CIRCLE))
            bolts += [centre for centre in centres.tolist() if abs(centre - middle) > near]
    bores = [hole for hole in holes if all(abs(hole.centre - bolt) > near for bolt in bolts)]
    for hole in bores:
        yield hole.centre, _SPEC_S_BORE if abs(2 * hole.radius - bore) < 0.01 * bore else _BORE, hole.radius
    for point, mark in marks:
        distances = [(abs(point - hole.centre), hole.radius) for hole in bores]
        if any(d <= near for d, _ in distances) or all(d > radius for d, radius in distances):
            yield point, mark, 0.0
    yield from ((centre, _BOLT_HOLE, 0.0) for centre in bolts)


def _marked(contour: Contour, rounds: Sequence[Round], wanted: Wanted) -> list[ContourOnAxis]:
    """Return a candidate for each marked point, the best marked first.

    Bolt holes are left out where something else stands at their circle's centre.
    """
    points: dict[complex, dict[str, float]] = {}
    for point, mark, radius in _marks(contour, rounds, wanted.bore / wanted.scale):
        same = (each for each in (0j, *points) if abs(each - point) <= _NEAR * contour.size)
        points.setdefault(next(same, point), {})[mark] = radius
    if any(_BOLT_CIRCLE in marks and len(marks) > 1 for marks in points.values()):
        points = {point: marks for point, marks in points.items() if _BOLT_HOLE not in marks}
    found = [
        replace(each, marks=frozenset(marks), bore=max(marks.values()))
        for point, marks in points.items()
        if (each := about(contour, point, wanted))
    ]
    return sorted(found, key=lambda each: (-each.weight, each.match.mismatch))


def candidates_of(contour: Contour, rounds: Sequence[Round], wanted: Wanted) -> list[ContourOnAxis]:
    """Return the candidates that are settled, or else those between which the user must choose.

    A circle about its centre is none.
    """
    marked = _marked(contour, rounds, wanted)
    bored = [each for each in marked if each.has_spec_s_bore]
    fitting = [each for each in marked if each.match.mismatch < FITS]
    if fitting and (not bored or fitting[0] in bored):
        return _settled(*(each for each in fitting if each.weight == fitting[0].weight))
    if len(bored) == 1 and not fitting:
        return _settled(*bored)
    if contour.is_circle and (not marked or marked[0].radii.is_constant):
        return []  # it would fit an eccentric's spec about some point, whatever it stands for
    best = about(contour, best_axis(contour.points, wanted), wanted)
    # At a mark, or within its bore, the point of best fit only finds that mark again.
    found = marked if best is None or any(each.reaches(best.axis) for each in marked) else [*marked, best]
    if marked and not fitting and (first := _supported(marked, found, best, wanted)):
        return _settled(first)
    likely = (
        each
        for each in found
        if each.match.mismatch < ALIKE or each.weight >= found[0].weight or each is best
    )
    return [each for each in likely if not each.radii.is_constant]


def _settled(*found: ContourOnAxis) -> list[ContourOnAxis]:
    return [replace(each, settled=True) for each in found if not each.radii.is_constant]


def _supported(
    marked: Sequence[ContourOnAxis],
    others: Sequence[ContourOnAxis],
    best: ContourOnAxis | None,
    wanted: Wanted,
) -> ContourOnAxis | None:
    """Return the best marked point, if the spec tells it from its equals and does not speak for another."""
    equals = [each for each in marked if each.weight == marked[0].weight]
    first = min(equals, key=lambda each: each.match.mismatch + each.match.size_mismatch)
    own, rest = first.match, [each.match for each in equals if each is not first]
    clear = all(
        wanted.prefers(own.mismatch, m.mismatch) or wanted.prefers(own.size_mismatch, m.size_mismatch)
        for m in rest
    )
    if len(first.marks) > 1:
        doubted = any(wanted.prefers(each.match.mismatch, own.mismatch) for each in others)
    else:
        # A lone hole may be a dowel's, unless the cam has the spec's size about it, or fits best there.
        aside = _ORIGIN not in first.marks and not (best and first.reaches(best.axis))
        doubted = (aside and not own.has_size) or any(wanted.doubts(own, each.match) for each in others)
    return first if first.weight and clear and not doubted else None
