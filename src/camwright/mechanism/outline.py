"""An outline is a cam's exact cut surface in the cam's frame. CAD fits it, and the report draws it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from camwright.mechanism.flank import Flank, FlankName, to_cam_frame
from camwright.mechanism.mechanism import Mechanism
from camwright.motion.cycle import Motion, distinct
from camwright.motion.grid import NUDGE
from camwright.units import TURN, Floats, Points

__all__ = ["Outline", "OutlinePiece", "outlines"]


@dataclass(frozen=True)
class OutlinePiece:
    """The curvature is continuous along one piece of an outline.

    `trace` maps parameters from 0 to 1 to points and to unit normals that point out of the material.
    `centre` is set where the piece is an exact circular arc: the axis, for a dwell.
    """

    trace: Callable[[Floats], tuple[Points, Points]]
    centre: complex | None = None


@dataclass(frozen=True)
class Outline:
    """An outline is a closed curve. Its stretches follow the cam angle from 0, so it runs against the cam's rotation.

    Neighbours share their end point, and their tangent too except where a knife edge's velocity steps.
    `flank` is `outer` for a groove's outer flank, whose material lies outside the curve.
    """

    flank: FlankName
    stretches: tuple[OutlinePiece, ...]

    def points(self, spacing: float) -> Points:
        """Return a polygon on the curve with sides of at most about this length. No point is repeated."""
        pieces = []
        for stretch in self.stretches:
            longest = float(np.abs(np.diff(stretch.trace(np.linspace(0, 1, 65))[0])).max())
            count = max(int(np.ceil(64 * longest / spacing)), 4)
            pieces.append(stretch.trace(np.linspace(0, 1, count, endpoint=False))[0])
        return np.concatenate(pieces)


def outlines(mechanism: Mechanism, motion: Motion, pitch: bool = False) -> list[Outline]:
    """Return every flank's cut surface, or with `pitch` the path of its roller's centre."""
    corners = {round(joint.angle, 9) for joint in motion.joints if joint.velocity}
    curved = {round(joint.angle, 9) for joint in motion.joints}
    # A law's break at which the acceleration is continuous needs no split, but a segment's end gets one.
    ends = {round(angle, 9) for angle in motion.starts.tolist()}
    edges = [
        *(a for a in motion.edges[:-1].tolist() if round(a, 9) in curved | ends or a == 0),
        motion.edges[-1],
    ]
    motions = [(motion, 0.0), *((each.motion, each.lead) for each in mechanism.partners)]
    for other, lead in motions[1:]:  # The profile follows these too.
        breaks = np.append(other.starts, [joint.angle for joint in other.joints])
        edges = distinct(np.append(edges, np.mod(breaks - lead, TURN))).tolist()
    found = []
    for index, name in enumerate(mechanism.follower.contacts):

        def flank_at(angles: Floats, index: int = index) -> Flank:
            return mechanism.at(motion(angles)).flanks[index]

        stretches: list[OutlinePiece] = []
        for start, end in pairwise(edges):
            if round(start, 9) in corners and not pitch:
                stretches += _corner(flank_at, start)
            middle = np.array([(start + end) / 2])
            dwell = all(
                each.moves[each.index_at((middle + lead) % TURN)[0]].law is None for each, lead in motions
            )
            stretches.append(OutlinePiece(_tracer(flank_at, start, end, pitch), 0j if dwell else None))
        found.append(Outline(name, tuple(stretches)))
    return found


def _tracer(
    flank_at: Callable[[Floats], Flank], start: float, end: float, pitch: bool
) -> Callable[[Floats], tuple[Points, Points]]:
    def trace(parameters: Floats) -> tuple[Points, Points]:
        angles = start + NUDGE + parameters * (end - start - 2 * NUDGE)
        flank = flank_at(angles)
        points = flank.centre.value if pitch and flank.contact.normal is None else flank.point
        return to_cam_frame(points, angles, flank.sense), to_cam_frame(flank.normal, angles, flank.sense)

    return trace


def _corner(flank_at: Callable[[Floats], Flank], angle: float) -> list[OutlinePiece]:
    """Where the velocity steps up, the contact runs round the roller or along the face."""
    angles = np.array([angle - NUDGE, angle + NUDGE])
    flank = flank_at(angles)
    points, normals, centres = (
        to_cam_frame(z, angles, flank.sense) for z in (flank.point, flank.normal, flank.centre.value)
    )
    if abs(points[1] - points[0]) < 1e-7:
        return []
    if flank.contact.normal is not None:
        return [
            OutlinePiece(lambda t: (points[0] + t * (points[1] - points[0]), np.full(len(t), normals[0])))
        ]

    def trace(parameters: Floats) -> tuple[Points, Points]:
        rotor = np.exp(1j * parameters * np.angle(normals[1] / normals[0]))
        return centres[0] + (points[0] - centres[0]) * rotor, normals[0] * rotor

    return [OutlinePiece(trace, complex(centres[0]))]
