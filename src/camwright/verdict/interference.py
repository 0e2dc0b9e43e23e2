"""Warnings of parts that would run into each other, as seen along the shaft.

A link is the straight lines between its points, and a spring is as wide as its coil or cylinder. The camshaft and the
fixed pivots are taken to run through every plane.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.cycle import Cycle
from camwright.mechanism.jet import Number, share_along
from camwright.mechanism.linkage import point_of
from camwright.messages import Aside, Message, joined, quantity
from camwright.units import DEGREE, Floats

__all__ = ["interference_warnings"]

# A shaft or a pivot whose size is not stated has at least this radius, in mm.
_LEAST_RADIUS = 3.0


class _Bar(NamedTuple):
    """A straight part runs between two moving `ends`, which are at the points `at_rest` as it is drawn."""

    name: str
    ends: tuple[Number, Number]
    at_rest: tuple[complex, complex]
    half_width: float = 0.0

    def distances(self, point: complex) -> Floats:
        start, side = self.ends[0], self.ends[1] - self.ends[0]
        return np.asarray(np.abs(start + side * share_along(side, point - start) - point))


def _arms(cycle: Cycle, link: str) -> Iterator[tuple[str, complex, complex]]:
    """A slide that carries a conjugate pair is a yoke round the shaft."""
    layout, mechanism = cycle.spec.linkage, cycle.mechanism
    if any(
        each.follower.carrier == link
        and "conjugate" in each.follower.contacts
        and not each.follower.coordinate.sense
        for each in mechanism.drives
    ):
        return
    if layout:
        for ends in layout.arms(link):
            start, end = (point_of(layout.points[name]) for name in ends)
            yield f"{link}, from {ends[0]} to {ends[1]},", start, end
    elif rod := mechanism.linkage.rods.get(link):
        yield link.replace("_", " "), rod[0].point, rod[1].point


def _bars(cycle: Cycle) -> Iterator[_Bar]:
    mechanism, placements = cycle.mechanism, cycle.efforts.kinematics.pose.placements
    for link in (link.name for link in mechanism.linkage.links):
        for name, start, end in _arms(cycle, link):
            yield _Bar(
                f"The link {name}",
                (placements[link].position(start), placements[link].position(end)),
                (start, end),
            )
    if strut := mechanism.closure.strut:
        closure, coil = cycle.spec.closure, mechanism.closure.coil
        name = "The cylinder" if closure.kind.pneumatic else "The spring"
        name += f" between {' and '.join(closure.between)}" if closure.between else ""
        ends = placements[strut.base].position(strut.anchor), placements[strut.link].position(strut.point)
        yield _Bar(
            name,
            ends,
            (strut.anchor, strut.point),
            (coil.outer_diameter if coil else closure.bore or 0.0) / 2,
        )


def _pivot_radius(cycle: Cycle) -> float:
    return max(cycle.mechanism.follower.boss, (cycle.spec.follower.friction.pin_diameter or 0.0) / 2)


def _pivot_name(cycle: Cycle, name: str) -> str:
    return f"the pivot {name}" if cycle.spec.linkage else f"the {name.replace('_', ' ')}"


def _crossings(cycle: Cycle) -> Iterator[tuple[str, str]]:
    """Yield each part with what it passes through, and the warning."""
    mechanism, radius = cycle.mechanism, max(_pivot_radius(cycle), _LEAST_RADIUS)
    posts = [(_pivot_name(cycle, name), point, radius) for name, point in mechanism.linkage.pivots.items()]
    if not cycle.spec.cam.kind.axial:
        posts.insert(0, ("the camshaft", 0j, max(mechanism.blank.bore_radius, _LEAST_RADIUS)))
    for bar in _bars(cycle):
        for name, centre, size in (
            post for post in posts if post[1] not in bar.at_rest or post[0] == "the camshaft"
        ):
            distances = bar.distances(centre) + 0 * cycle.grid.points
            if (nearest := float(distances.min())) < size + bar.half_width:
                what = f"{bar.name} passes through {name}"
                yield (
                    what,
                    Message(
                        f"{what}: at cam angle {cycle.grid.points[distances.argmin()] / DEGREE:.0f}° its centre "
                        "line is ",
                        quantity(nearest, "mm", ".1f"),
                        " from that axis. Move its ends, or route it around the shaft.",
                    ),
                )


def _beside_cam(cycle: Cycle) -> Iterator[tuple[str, str]]:
    if cycle.mechanism.closure.strut and not cycle.spec.cam.kind.axial:
        *_, bar = _bars(cycle)
        if bar.distances(0j).min() - bar.half_width < _reach(cycle):
            yield bar.name, Aside(f"{bar.name} is within the cam's reach, so it must lie beside the cam.")


def _reach(cycle: Cycle) -> float:
    cam = cycle.spec.cam
    return cycle.worst("outer_radius").value + cam.rim * (
        cycle.spec.closure.kind.enclosed and not cam.kind.axial
    )


def _overlaps(shaft: Camshaft) -> Iterator[str]:
    """A cam's own pivots have a check, `pivot_clearance`."""
    pivots = {
        point: (f"{_pivot_name(cycle, name)} of {stem}", _pivot_radius(cycle))
        for stem, cycle in reversed(shaft.cycles.items())
        if not cycle.spec.cam.kind.axial
        for name, point in cycle.mechanism.linkage.pivots.items()
    }
    for point, (name, radius) in pivots.items():
        cams = [
            Message(f"{stem} (radius ", quantity(_reach(cycle), "mm", ".4g"), ")")
            for stem, cycle in shaft.cycles.items()
            if point not in cycle.mechanism.linkage.pivots.values() and abs(point) - radius < _reach(cycle)
        ]
        if cams:
            cam, reach = ("cams", "reach") if cams[1:] else ("cam", "reaches")
            yield Message(
                f"The {cam} ",
                joined(" and ", cams),
                f" {reach} {name}, which is ",
                quantity(abs(point), "mm", ".4g"),
                f" from the axis. End that pivot's shaft before the {cam}, move it, or make the {cam} smaller.",
            )


def interference_warnings(shaft: Camshaft, whose: dict[str, str]) -> Iterator[str]:
    """`whose` has the words that go before what is said of a cam. Links that two cams share are spoken of once."""
    said: set[tuple[frozenset[str], str]] = set()
    for stem, words in whose.items():
        cycle = shaft.cycles[stem]
        cams = (
            frozenset(drive.spec.name for drive in cycle.mechanism.drives)
            if cycle.spec.partners
            else frozenset([stem])
        )
        for what, warning in (*_crossings(cycle), *_beside_cam(cycle)):
            if (cams, what) not in said:
                said.add((cams, what))
                yield words + warning
    yield from _overlaps(shaft)
