"""This module finds the exact motion of a follower on curves whose tangent and curvature are known.

Each sample of a curve is touched at one cam angle and one position, and its tangent and curvature give the
velocity and acceleration there: the envelope of `mechanism/flank.py`, backwards. A corner is an arc of no
radius. Where several parts of the outline could be touched at one cam angle, the follower rests on the one
that it meets first, and so bridges the others.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from camwright.cad.importing.curves import Curve, arc, divided
from camwright.inspection.follower_tip import FollowerTip
from camwright.mechanism.jet import Jet, dot
from camwright.motion.cycle import Discontinuity
from camwright.motion.grid import NUDGE
from camwright.units import TURN, Floats, Indices

__all__ = ["CORNER_RADIUS", "ExactMotion", "exact_motion"]

# Curves that meet at less than this angle, in radians, are tangent but for a drawing's rounding.
_KINK = 0.009
# The stress on a sharp corner is unbounded. The figures are those for this radius, in mm.
CORNER_RADIUS = 0.001
# The cosine of the steepest angle at which a surface can still carry a roller.
_STEEPEST = 0.02
# A step in acceleration that is less than this share of its peak is not listed.
_LEAST_STEP = 0.05
_NARROWEST = 1e-7


@dataclass(frozen=True)
class _Cells:
    """Cells are the stretches between two samples.

    Each end has the rows cam angle, position, velocity and acceleration.
    """

    starts: Floats
    ends: Floats

    def rows(self, cells: Indices, angles: Floats) -> Floats:
        """Return position and its three derivatives. Beyond a cell's ends the acceleration is held."""
        (start, *first), (end, *last) = self.starts[:, cells], self.ends[:, cells]
        width, within = end - start, np.clip(angles, start, end)
        k, beyond = (within - start) / width, angles - within

        def cubic(n: int) -> Floats:
            slopes = width * k * (1 - k) * ((1 - k) * first[n + 1] - k * last[n + 1])
            return np.asarray(first[n] + (last[n] - first[n]) * k * k * (3 - 2 * k) + slopes)

        velocity, acceleration = cubic(1), first[2] + k * (last[2] - first[2])
        position = cubic(0) + beyond * (velocity + beyond * acceleration / 2)
        return np.array(
            [position, velocity + beyond * acceleration, acceleration, (last[2] - first[2]) / width]
        )


@dataclass(frozen=True)
class ExactMotion:
    """From each of the ascending `edges`, the follower is in one of `touched`. It is smooth between `breaks`.

    `corners` are the cam angles at which it meets a sharp edge.
    """

    cells: _Cells
    edges: Floats
    touched: Indices
    breaks: Floats
    joints: tuple[Discontinuity, ...] = ()
    corners: tuple[float, ...] = ()

    def __call__(self, angles: Floats) -> Floats:
        """Return the rows position, velocity, acceleration and jerk, by cam angle."""
        angles = np.where(angles == TURN, TURN, np.mod(angles, TURN))
        return self.cells.rows(self.touched[self.edges.searchsorted(angles, side="right") - 1], angles)

    def positions(self, angles: Floats) -> Floats:
        return np.asarray(self(angles)[0])


def exact_motion(tip: FollowerTip, outline: Sequence[Curve], starts: Floats) -> ExactMotion:
    """`outline` runs anticlockwise, in mm. A break that all but lies on one of the `starts` is moved onto it."""
    pieces = list(_with_corners(list(_smooth_pieces(outline, tip.size / 1000))))
    pieces.append(pieces[0].between(0, 0))
    samples, valid, reached = _touching(tip, pieces)
    owners = np.repeat(np.arange(len(pieces)), [len(piece.points) for piece in pieces])
    cells, numbers = _cells(samples, valid, np.diff(owners) > 0, tip.mechanism.sense)
    edges, touched = _first_met(cells, tip)
    if not (rests := reached[numbers[touched]]).all():
        raise tip.refusal(edges[rests.argmin()])
    owners = owners[numbers[touched]]
    jumps = np.flatnonzero((np.abs(np.diff(numbers[touched])) > 1) | (np.diff(owners) != 0)) + 1
    edges = _with_crossings(cells, edges, touched, jumps, starts)
    motion = ExactMotion(cells, edges, touched, edges[jumps])
    corners = tuple(
        float(edges[first])
        for owner, first in zip(*np.unique(owners, return_index=True), strict=True)
        if abs(pieces[owner].curvatures[0]) * CORNER_RADIUS > 0.5
    )
    return replace(motion, joints=_joints(motion, tip), corners=corners)


def _smooth_pieces(outline: Sequence[Curve], spacing: float) -> Iterator[Curve]:
    for curve in outline:
        if not curve.straight:
            yield curve
            continue
        for side in range(len(curve.points) - 1):
            points = divided(curve.points[side : side + 2], spacing)
            tangent = (points[-1] - points[0]) / abs(points[-1] - points[0])
            yield Curve(points, np.full(len(points), tangent), np.zeros(len(points)))


def _with_corners(pieces: list[Curve]) -> Iterator[Curve]:
    for piece, following in zip(pieces, [*pieces[1:], pieces[0]], strict=True):
        yield piece
        if abs(kink := float(np.angle(following.tangents[0] / piece.tangents[-1]))) > _KINK:
            spoke = float(np.angle(-1j * np.sign(kink) * piece.tangents[-1]))
            fan = arc(0j, CORNER_RADIUS, spoke, kink)
            yield replace(fan, points=np.full(len(fan.points), piece.points[-1]))


def _touching(tip: FollowerTip, pieces: list[Curve]) -> tuple[Floats, np.ndarray, np.ndarray]:
    """Return the motion at each sample, whether the tip's shape can touch it, and whether the mechanism gets there."""
    points = np.concatenate([piece.points for piece in pieces])
    tangents = np.concatenate([piece.tangents for piece in pieces])
    curvatures = np.concatenate([piece.curvatures for piece in pieces])
    normals, sense = -1j * tangents, tip.mechanism.sense
    with np.errstate(all="ignore"):
        if tip.flat:  # by the angle of the face
            height = dot(points, normals)
            distance = Jet(height + tip.offset, dot(points, tangents), 1 / curvatures - height)
            direction, valid = Jet(np.angle(normals), 1.0), curvatures * tip.size > 1e-7
        else:  # by the length of the roller's path
            stretch = 1 + tip.offset * curvatures
            centre = Jet(points + tip.offset * normals, tangents, 1j * tangents * curvatures / stretch)
            distance, direction = (centre * centre.conjugate()).real ** 0.5, centre.phase()
            valid = (stretch > 1e-9) & (dot(centre.value, normals) > _STEEPEST * distance.value)
        positions = tip.position_at(np.nan_to_num(distance.value))
        reach, bearing = tip.reach(positions)
        rate = distance.d1 / reach.d1
        gain = (distance.d2 - reach.d2 * rate**2) / reach.d1
        angle = sense * (
            Jet(bearing.value, bearing.d1 * rate, bearing.d2 * rate**2 + bearing.d1 * gain) - direction
        )
        velocity = rate / angle.d1
        derivatives = np.array([velocity, (gain - velocity * angle.d2) / angle.d1**2])
    # An arc about the axis is a dwell.
    derivatives[:, (np.abs(derivatives) < 1e-7 * tip.mechanism.stroke).all(axis=0)] = 0.0
    reached = np.abs(reach.value - distance.value) < 1e-6 * tip.size
    # Beyond the mechanism's range, a sample only has to say that it is in the way.
    derivatives[:, ~reached] = 0.0
    valid &= np.isfinite(derivatives).all(axis=0) & ((-sense * angle.d1 > 0) | ~reached)
    return np.vstack((angle.value, positions, derivatives)), valid, reached


def _cells(samples: Floats, valid: np.ndarray, seams: np.ndarray, sense: int) -> tuple[_Cells, Indices]:
    """Return the cells, with the number of each one's first sample. One that runs past a full turn stands before 0 too.

    Where rounding leaves a gap between two pieces, a cell across that seam carries the first one on.
    """
    widths = np.mod(-sense * np.diff(samples[0]), TURN)
    numbers = np.flatnonzero(
        valid[:-1] & valid[1:] & (widths > 1e-12) & (widths < np.where(seams, 4 * _KINK, 1))
    )
    starts, ends = samples[:, numbers + (sense > 0)], samples[:, numbers + (sense < 0)]
    starts[3, seams[numbers]] = ends[3, seams[numbers]] = samples[3, numbers[seams[numbers]]]
    starts[0] %= TURN
    ends[0] = starts[0] + widths[numbers]
    past, turn = ends[0] > TURN - _KINK, np.array([[TURN], [0], [0], [0]])
    cells = _Cells(np.hstack((starts, starts[:, past] - turn)), np.hstack((ends, ends[:, past] - turn)))
    return cells, np.append(numbers, numbers[past])


def _first_met(cells: _Cells, tip: FollowerTip) -> tuple[Floats, Indices]:
    """Return the cam angles from which each cell carries the follower. It also serves a narrow gap after it."""
    grid = np.unique(np.clip(np.concatenate(([0, TURN], cells.starts[0], cells.ends[0])), 0, TURN))
    grid = np.concatenate(([0.0], grid[1:-1][np.diff(grid)[:-1] > _NARROWEST], [TURN]))
    middles = (grid[1:] + grid[:-1]) / 2
    first = middles.searchsorted(cells.starts[0])
    counts = middles.searchsorted(cells.ends[0]) - first
    cell = np.repeat(np.arange(len(counts)), counts)
    step = first[cell] + np.arange(len(cell)) - np.repeat(np.cumsum(counts) - counts, counts)
    order = np.lexsort((-tip.outside * tip.outwards * cells.rows(cell, middles[step])[0], step))
    steps, best = np.unique(step[order], return_index=True)
    gaps = np.append(grid[steps], TURN) - np.append(0.0, grid[steps + 1])
    if gaps.max() > 4 * _KINK:
        raise tip.refusal(np.append(grid[steps], TURN)[gaps.argmax()] - gaps.max() / 2)
    touched = cell[order[best]]
    changes = np.flatnonzero(np.diff(touched, prepend=-1))
    return np.append(0.0, grid[steps[changes[1:]]]), touched[changes]


def _with_crossings(cells: _Cells, edges: Floats, touched: Indices, jumps: Indices, starts: Floats) -> Floats:
    """Where the follower passes to another part of the outline, the edge is where both hold it alike."""
    angles, edges = edges[jumps], edges.copy()
    low, high = (edges[jumps - 1] + angles) / 2, (angles + np.append(edges, TURN)[jumps + 1]) / 2
    for _ in range(3):
        apart = cells.rows(touched[jumps], angles) - cells.rows(touched[jumps - 1], angles)
        crossing = np.abs(apart[0]) < np.abs(apart[1]) * (high - low)
        angles = np.clip(angles - np.divide(apart[0], apart[1], out=0 * angles, where=crossing), low, high)

    nearest = starts[np.abs(angles[:, None] - starts).argmin(axis=1)]
    edges[jumps] = np.where(np.abs(angles - nearest) < _NARROWEST / 4, nearest, angles)
    return edges


def _joints(motion: ExactMotion, tip: FollowerTip) -> tuple[Discontinuity, ...]:
    angles = np.append(0.0, motion.breaks)
    after = motion(angles + NUDGE)
    steps, distance = after - motion(angles - NUDGE), tip.reach(after[0])[0]
    peak = np.abs(motion.cells.starts[3, motion.touched]).max()
    velocities = np.where(np.abs(steps[1] * distance.d1) > _KINK * distance.value, steps[1], 0.0)
    accelerations = np.where(np.abs(steps[2]) > _LEAST_STEP * peak, steps[2], 0.0)
    found = zip(angles.tolist(), velocities.tolist(), accelerations.tolist(), strict=True)
    return tuple(Discontinuity(*joint) for joint in found if any(joint[1:]))
