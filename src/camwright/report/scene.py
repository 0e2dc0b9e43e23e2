"""A scene shows a mechanism to scale, as SVG shapes at rest with each link's transform at every degree."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.mechanism.closure import InstalledClosure
from camwright.mechanism.linkage import FRAME
from camwright.mechanism.outline import outlines
from camwright.mechanism.schematic import Schematic, rectangle, strut_symbol
from camwright.messages import METRIC, Units
from camwright.report.scene_labels import scene_labels
from camwright.units import DEGREE, Floats, Points

__all__ = ["Scene", "scene_of"]


# The height of a letter goes so often into the width of a scene.
_LETTERS = 36


def _path(points: Iterable[complex], closed: bool = False) -> str:
    return "M" + " ".join(f"{point.real:.2f},{point.imag:.2f}" for point in points) + "Z" * closed


def _circle(centre: complex, radius: float) -> str:
    halves = (f"a{radius:.2f},{radius:.2f} 0 1 0 {across * radius:.2f},0" for across in (-2, 2))
    return f"{_path([centre + radius])}{''.join(halves)}Z"


def _frames(*columns: Points) -> list[list[float]]:
    frames: list[list[float]] = (
        np.column_stack([part for z in columns for part in (z.real, z.imag)]).round(5).tolist()
    )
    return frames


class Scene:
    """A body is a link, under its own name, or else the cam, a spring or a label, under a name that no link has."""

    def __init__(self, cycle: Cycle, phase: float = 0.0) -> None:
        self.cycle, self.mechanism, self.phase = cycle, cycle.mechanism, phase
        self.cam_body = self.unlike_links("cam")
        self.kinematics = cycle.efforts_at(np.arange(361) * DEGREE).kinematics
        self.size = cycle.worst("outer_radius").value
        self.unit = self.size / 14
        self.schematic = Schematic(self.kinematics, self.unit)
        self.shapes: dict[str, list[tuple[str, str]]] = {
            self.cam_body: [],
            FRAME: [],
            **{link.name: [] for link in self.mechanism.linkage.links},
        }
        self.corners: dict[str, list[complex]] = {name: [] for name in self.shapes}

    def unlike_links(self, name: str) -> str:
        return name + "." * (name in self.cycle.spec.drawn_links)

    def add(self, body: str, style: str, points: Collection[complex], closed: bool = False) -> None:
        self.shapes[body].append((style, _path(points, closed)))
        self.corners[body].extend(points)

    def disc(self, body: str, style: str, centre: complex, radius: float) -> None:
        self.shapes[body].append((style, _circle(centre, radius)))
        self.corners[body] += [centre + radius * 1j ** (turn / 2) for turn in range(8)]

    def cam(self) -> None:
        spec, blank = self.cycle.spec, self.mechanism.blank_at(self.phase)
        if spec.closure.kind.enclosed:
            self.disc(self.cam_body, "cam", 0j, self.size + spec.cam.rim)
        for outline in reversed(outlines(self.mechanism, self.cycle.motion)):
            style = {"main": "cam", "outer": "void", "conjugate": "cam second"}[outline.flank]
            self.shapes[self.cam_body].append(
                (style, _path(outline.points(self.size / 60).tolist(), closed=True))
            )
        self.add(self.cam_body, "void", blank.bore_outline().tolist(), closed=True)
        for hole in blank.holes:
            self.disc(self.cam_body, "void", hole, blank.hole_radius)
        self.add(self.cam_body, "mark", [0j, complex(0.9 * self.cycle.worst("min_radius").value)])
        self.disc(FRAME, "none", 0j, self.size + spec.cam.rim * spec.closure.kind.enclosed)

    def partner_cam(self, other: Cycle, lead: float) -> None:
        """Draw another cam of the same linkage in outline. It turns with this one, and leads it by an angle."""
        turn = np.exp(1j * self.mechanism.sense * lead)
        for outline in outlines(other.mechanism, other.motion):
            self.shapes[self.cam_body].append(
                ("other", _path((turn * outline.points(self.size / 60)).tolist(), closed=True))
            )
        self.disc(FRAME, "none", 0j, other.worst("outer_radius").value)

    def cam_moves(self, angles: Floats) -> tuple[Points, Points]:
        """Return the cam's turn and shift at each of its angles."""
        return np.exp(1j * self.mechanism.sense * angles), 0 * angles + 0j

    def spring(self, body: str, closure: InstalledClosure) -> list[list[float]]:
        """Draw a strut along X, and return its frames, which stretch it but keep its width."""
        if (strut := closure.strut) is None:
            return []
        self.shapes[body] = [
            ("spring", _path(strut_symbol(0j, strut.length, 0.7 * self.unit, closure.kind.pneumatic)))
        ]
        self.disc(strut.base, "ground", strut.anchor, 0.4 * self.unit)
        self.disc(strut.link, "pin", strut.point, 0.3 * self.unit)
        pose = self.kinematics.pose
        span, anchor = pose.span(strut).value, pose.placements[strut.base].position(strut.anchor)
        return _frames(span / strut.length, anchor + 0 * span, 1j * span / np.abs(span))

    def links(self) -> None:
        schematic, unit = self.schematic, self.unit
        for link, bars in schematic.bars.items():
            for bar in bars:
                self.add(link, "bar", bar)
        for tip in (*schematic.tips, *schematic.partner_tips):
            if tip.radius:
                self.disc(tip.link, "part", tip.point, tip.radius)
                self.disc(tip.link, "pin", tip.point, 0.25 * unit)
            else:
                self.add(tip.link, "part", tip.outline, closed=True)
        for link, slot in schematic.slots:
            self.add(link, "part", rectangle(*slot, -0.5 * unit, 0.5 * unit), closed=True)
        for link, guide in schematic.guides:
            for side in (unit, -unit):
                self.add(link, "ground", rectangle(*guide, 0.45 * side, 1.05 * side), closed=True)
        for pivot in schematic.pivots.values():
            self.add(FRAME, "ground", pivot + unit * np.array([0, 0.9 - 1.5j, -0.9 - 1.5j]), closed=True)
        for joint in self.mechanism.linkage.joints:
            if joint.kind != "guide":
                self.disc(joint.link, "pin", joint.point, 0.4 * unit)


def scene_of(
    cycle: Cycle,
    kind: type[Scene] = Scene,
    units: Units = METRIC,
    phase: float = 0.0,
    partners: Sequence[Cycle] = (),
) -> dict[str, Any]:
    """`bodies` are in drawing order, in mm with Y up. `frames` holds an SVG matrix's a, b, e, f for each.

    Where a body is not rigid, c and d follow. A label is a body with a `text`. `partners` are the cams that
    drive the same linkage.
    """
    scene = kind(cycle, phase)
    scene.cam()
    scene.links()
    for other, drive in zip(partners, cycle.mechanism.partners, strict=False):
        scene.partner_cam(other, drive.lead)
    drives = {
        scene.unlike_links("spring") + f".{n}" * bool(n): each
        for n, each in enumerate(cycle.mechanism.drives)
    }
    springs = {body: own for body, each in drives.items() if (own := scene.spring(body, each.closure))}
    angles = scene.kinematics.sample.angle
    moves = {scene.cam_body: scene.cam_moves(angles)}
    for name, placement in scene.kinematics.pose.placements.items():
        moves[name] = placement.heading(1) + 0j * angles, placement.position(0) + 0j * angles
    swept = np.concatenate(
        [
            (moves[name][0][:, None] * np.array(corners) + moves[name][1][:, None]).ravel()
            for name, corners in scene.corners.items()
            if name != scene.cam_body
        ]
    )
    font = float(np.ptp(swept.real)) / _LETTERS
    labels = scene_labels(scene.schematic, units, font)
    paths = [moves[each.link][0] * each.point + moves[each.link][1] + each.offset for each in labels]
    swept = np.concatenate(
        [
            swept,
            *(path + way * each.half for each, path in zip(labels, paths, strict=True) for way in (-1, 1)),
        ]
    )
    low, high = (
        complex(pick(swept.real), pick(swept.imag)) + sign * scene.unit * (1 + 1j)
        for pick, sign in ((np.min, -1), (np.max, 1))
    )
    ruler = float(f"{scene.size / 2 / units.size('mm'):.0e}")
    # Links nearest the cam are drawn last, so that their pins lie on top.
    order = [scene.cam_body, FRAME, *reversed([link.name for link in cycle.mechanism.linkage.links])]
    frames = {name: _frames(*moves[name]) for name in order} | springs
    bodies = [{"name": name, "shapes": scene.shapes[name], "rest": frames[name][0]} for name in frames]
    for number, (label, path) in enumerate(zip(labels, paths, strict=True)):
        own = frames[name := f"label.{number}"] = _frames(1 + 0 * path, path.round(2))
        bodies.append({"name": name, "shapes": [], "rest": own[0], "text": label.text, "style": label.style})
    return {
        "view": f"{low.real:.1f} {-high.imag:.1f} {(high - low).real:.1f} {(high - low).imag + 2 * scene.unit:.1f}",
        "bar_width": round(0.6 * scene.unit, 2),
        "ruler": {
            "x": round(low.real + scene.unit, 2),
            "y": round(scene.unit - low.imag, 2),
            "length": ruler * units.size("mm"),
            "label": f"{ruler:g} {units.name('mm')}",
            "font": round((high - low).real / _LETTERS, 2),
        },
        "font": round(font, 2),
        "bodies": bodies,
        "frames": frames,
    }
