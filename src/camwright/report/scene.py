"""A mechanism to scale as SVG shapes at rest, with the transform of each link at every degree."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.mechanism.flank import Flank
from camwright.mechanism.linkage import Joint
from camwright.mechanism.outline import outlines
from camwright.messages import METRIC, Units
from camwright.units import DEGREE, Floats, Points

__all__ = ["Scene", "scene_of"]


def _path(points: Iterable[complex], closed: bool = False) -> str:
    return "M" + " ".join(f"{point.real:.2f},{point.imag:.2f}" for point in points) + "Z" * closed


def _circle(centre: complex, radius: float) -> str:
    halves = (f"a{radius:.2f},{radius:.2f} 0 1 0 {across * radius:.2f},0" for across in (-2, 2))
    return f"{_path([centre + radius])}{''.join(halves)}Z"


def _box(start: complex, end: complex, half_width: float) -> list[complex]:
    across = 1j * half_width * (end - start) / abs(end - start)
    return [start + across, end + across, end - across, start - across]


def _frames(*columns: Points) -> list[list[float]]:
    frames: list[list[float]] = (
        np.column_stack([part for z in columns for part in (z.real, z.imag)]).round(5).tolist()
    )
    return frames


class Scene:
    def __init__(self, cycle: Cycle) -> None:
        self.cycle, self.mechanism = cycle, cycle.mechanism
        self.kinematics = cycle.efforts_at(np.arange(361) * DEGREE).kinematics
        self.size = cycle.worst("outer_radius").value
        self.unit = self.size / 14
        self.shapes: dict[str, list[tuple[str, str]]] = {
            "cam": [],
            "frame": [],
            **{link.name: [] for link in self.mechanism.links},
        }
        self.corners: dict[str, list[complex]] = {name: [] for name in self.shapes}

    def add(self, body: str, style: str, points: list[complex], closed: bool = False) -> None:
        self.shapes[body].append((style, _path(points, closed)))
        self.corners[body] += points

    def disc(self, body: str, style: str, centre: complex, radius: float) -> None:
        self.shapes[body].append((style, _circle(centre, radius)))
        self.corners[body] += [centre + radius * 1j ** (turn / 2) for turn in range(8)]

    def cam(self) -> None:
        spec, blank = self.cycle.spec, self.mechanism.blank
        if spec.closure.kind.enclosed:
            self.disc("cam", "cam", 0j, self.size + spec.cam.rim)
        for outline in reversed(outlines(self.mechanism, self.cycle.motion)):
            style = {"main": "cam", "outer": "void", "conjugate": "cam second"}[outline.flank]
            self.shapes["cam"].append((style, _path(outline.points(self.size / 60).tolist(), closed=True)))
        self.add("cam", "void", blank.bore_outline().tolist(), closed=True)
        for hole in blank.holes:
            self.disc("cam", "void", hole, blank.hole_radius)
        self.add("cam", "mark", [0j, complex(0.9 * self.cycle.worst("min_radius").value)])
        self.disc("frame", "none", 0j, self.size + spec.cam.rim * spec.closure.kind.enclosed)

    def cam_moves(self, angles: Floats) -> tuple[Points, Points]:
        """The cam's turn and shift at each of its angles."""
        return np.exp(1j * self.mechanism.sense * angles), 0 * angles + 0j

    def contact(self, flank: Flank) -> complex:
        """Draws it on its link, and returns where the link's bar meets it."""
        carrier, contact = self.mechanism.follower.carrier, flank.contact
        if contact.normal is not None:
            ends = [
                contact.point + 1j * contact.normal * x
                for x in (min(flank.along_face.min(), 0) - self.unit, flank.along_face.max() + self.unit)
            ]
            self.add(
                carrier,
                "part",
                [*ends, *(end + 0.6 * self.unit * contact.normal for end in ends[::-1])],
                closed=True,
            )
            return contact.point + 0.6 * self.unit * contact.normal
        if contact.radius:
            self.disc(carrier, "part", contact.point, contact.radius)
            self.disc(carrier, "pin", contact.point, 0.25 * self.unit)
            return contact.point
        back = 1.5 * self.unit * contact.point / abs(contact.point)
        self.add(
            carrier,
            "part",
            [contact.point, contact.point + back * (1 + 0.3j), contact.point + back * (1 - 0.3j)],
            closed=True,
        )
        return contact.point + back

    def guide(self, joint: Joint) -> complex:
        """Draws a guide beyond its slider's stroke, and returns the end of the slider's stem."""
        length = joint.length or 3 * self.unit
        clear = self.cycle.motion.stroke + 1.2 * self.mechanism.follower.radius + self.unit
        near = (
            joint.point - joint.direction * length / 2
            if joint.length
            else joint.point + joint.direction * clear
        )
        for side in (1, -1):
            beside = near + side * 0.75j * self.unit * joint.direction
            self.add(
                "frame",
                "ground",
                _box(beside, beside + joint.direction * length, 0.3 * self.unit),
                closed=True,
            )
        return near + joint.direction * (length + 0.5 * self.unit)

    def spring(self) -> list[list[float]]:
        """Draws one that has two anchors along X, and returns its frames, which stretch it but keep its width."""
        if (strut := self.mechanism.strut) is None:
            return []
        length, zigzag = abs(strut.moving - strut.fixed), 0.7j * self.unit * (-1) ** np.arange(12)
        turns = length * np.linspace(0.16, 0.84, len(zigzag)) + zigzag
        if self.mechanism.closure.pneumatic:  # a barrel, with its piston
            shares = np.array([0.12, 0.55, 0.55, 0.12, 0.12, 0.35, 0.35, 0.35])
            turns = length * shares + 0.7j * self.unit * np.array([1, 1, -1, -1, 1, 1, -1, 0])
        self.shapes["spring"] = [("spring", _path([0j, 0.12 * length, *turns, 0.88 * length, length]))]
        self.disc("frame", "ground", strut.fixed, 0.4 * self.unit)
        self.disc(strut.link, "pin", strut.moving, 0.3 * self.unit)
        along = self.kinematics.pose.placements[strut.link].point(strut.moving).value - strut.fixed
        columns = along / length, strut.fixed + 0 * along, 1j * along / np.abs(along)
        return _frames(*columns)

    def links(self) -> None:
        points: dict[str, list[complex]] = {link.name: [] for link in self.mechanism.links}
        touching = [self.contact(flank) for flank in self.kinematics.flanks if flank.name != "outer"]
        for joint in self.mechanism.joints:
            if joint.kind == "guide":
                points[joint.link].append(self.guide(joint))
                continue
            for name in filter(None, (joint.link, joint.other)):
                points[name].append(joint.point)
            if joint.other is None:
                self.add(
                    "frame",
                    "ground",
                    [joint.point + self.unit * z for z in (0, 0.9 - 1.5j, -0.9 - 1.5j)],
                    closed=True,
                )
            elif joint.kind == "slot":
                across = 2.5j * self.unit * joint.direction
                self.add(
                    joint.other,
                    "part",
                    _box(joint.point - across, joint.point + across, 0.5 * self.unit),
                    closed=True,
                )
            self.disc(joint.link, "pin", joint.point, 0.4 * self.unit)
        points[self.mechanism.follower.carrier] += touching
        if strut := self.mechanism.strut:
            points[strut.link].append(strut.moving)
        for name, (hub, *ends) in points.items():
            for end in ends:
                self.shapes[name].insert(0, ("bar", _path([hub, end])))
            self.corners[name] += [hub, *ends]


def scene_of(cycle: Cycle, kind: type[Scene] = Scene, units: Units = METRIC) -> dict[str, Any]:
    """`bodies` are in drawing order, in mm with Y up. `frames` holds an SVG matrix's a, b, e, f for each.

    Where a body is not rigid, c and d follow.
    """
    scene = kind(cycle)
    scene.cam()
    scene.links()
    spring = scene.spring()
    angles = scene.kinematics.sample.angle
    moves = {
        "cam": scene.cam_moves(angles),
        "frame": (0 * angles + 1 + 0j, 0 * angles + 0j),
    }
    for name, placement in scene.kinematics.pose.placements.items():
        rotor = (1.0 if placement.rotor is None else placement.rotor.value) + 0j * angles
        moves[name] = rotor, placement.origin.value - rotor * placement.rest
    swept = np.concatenate(
        [
            (moves[name][0][:, None] * np.array(corners) + moves[name][1][:, None]).ravel()
            for name, corners in scene.corners.items()
            if name != "cam"
        ]
    )
    low, high = (
        complex(pick(swept.real), pick(swept.imag)) + sign * scene.unit * (1 + 1j)
        for pick, sign in ((np.min, -1), (np.max, 1))
    )
    ruler = float(f"{scene.size / 2 / units.size('mm'):.0e}")
    # Links nearest the cam are drawn last, so that their pins lie on top.
    order = ["cam", "frame", *reversed([link.name for link in cycle.mechanism.links])]
    frames = {name: _frames(*moves[name]) for name in order} | ({"spring": spring} if spring else {})
    return {
        "view": f"{low.real:.1f} {-high.imag:.1f} {(high - low).real:.1f} {(high - low).imag + 2 * scene.unit:.1f}",
        "bar_width": round(0.6 * scene.unit, 2),
        "ruler": {
            "x": round(low.real + scene.unit, 2),
            "y": round(scene.unit - low.imag, 2),
            "length": ruler * units.size("mm"),
            "label": f"{ruler:g} {units.name('mm')}",
            "font": round((high - low).real / 36, 2),
        },
        "bodies": [{"name": name, "shapes": scene.shapes[name], "rest": frames[name][0]} for name in frames],
        "frames": frames,
    }
