"""This module writes the table for a cam grinder, whose wheel slides on a line through the axis while the cam turns."""

import math
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from camwright.cad.part import Disc
from camwright.cad.points import read_csv, write_csv
from camwright.messages import Message, quantity
from camwright.results import Check
from camwright.spec.export import Grinding
from camwright.units import DEGREE, TURN, Floats, Points
from camwright.verdict.checks import wheel_check

__all__ = ["grinding_error", "grinding_paths", "write_grinding"]

_STEPS = (1.0, 0.5, 0.25, 0.1, 0.05, 0.02, 0.01)
_SAMPLES = 4001


def grinding_paths(part: Disc, folder: Path) -> list[Path]:
    return [folder / f"{stem}-grinding.csv" for stem in part.flank_stems]


def _columns(part: Disc) -> list[str]:
    return ["cam_angle_deg", *(f"wheel_{name}_{part.export.unit_suffix}" for name in ("distance", "x", "y"))]


def write_grinding(part: Disc, flank: int, wheel: Grinding, path: Path) -> Check | None:
    """Write the table with the wheel's centre on the machine's +X, or return the failed check if there can be none."""
    if not (fit := wheel_check(wheel.wheel_diameter, part.room)).passed:
        return fit
    sense = part.cycle.mechanism.sense
    if (distance := _distance_by_angle(part, flank, wheel.wheel_diameter / 2)) is None:
        message = "the cam would have to turn back under this wheel, so no table can give its path. Use another wheel."
        return Check.of("grinding_wheel", wheel.wheel_diameter, fit.limit, False, "mm", message=message)
    step = next(
        (each for each in _STEPS if _spline_error(distance, each) < part.export.tolerance / 2), _STEPS[-1]
    )
    if wheel.step and (error := _spline_error(distance, wheel.step)) > part.export.tolerance:
        message = Message(
            f"between rows {wheel.step:g}° apart, the wheel would stray by ",
            quantity(error, "mm", ".3g"),
            f". Give export.grinding.step {step:g}°, or leave it out.",
        )
        return Check.of("grinding_step", error, part.export.tolerance, False, "mm", message=message)
    angles = _angles(wheel.step or step)
    distances = distance(angles) / part.export.unit_length
    centres = distances * np.exp(-1j * sense * angles)
    write_csv(
        dict(zip(_columns(part), (angles / DEGREE, distances, centres.real, centres.imag), strict=True)), path
    )
    return None


def _angles(step: float) -> Floats:
    return np.linspace(0, TURN, round(360 / step) + 1)


def _distance_by_angle(part: Disc, flank: int, radius: float) -> CubicHermiteSpline | None:
    """Return the distance of the wheel's centre from the axis by cam angle, or None if the angle turns back."""
    sense = part.cycle.mechanism.sense
    traced = [stretch.trace(np.linspace(0, 1, _SAMPLES)[:-1]) for stretch in part.outlines[flank].stretches]
    points, normals = (np.concatenate(each) for each in zip(*traced, strict=True))
    centres = points + radius * normals
    angles = np.unwrap(-sense * np.angle(centres))
    if np.diff(angles).min() < -1e-9:
        return None
    # Where the wheel just fills a concave region, its centre stands still.
    kept = np.unique(np.floor(angles / 1e-5), return_index=True)[1]
    kept = kept[angles[kept] < angles[0] + TURN - 1e-5]
    kept = np.append(kept, 0)
    lean = normals[kept] / centres[kept]
    slopes = sense * np.abs(centres[kept]) * lean.imag / lean.real
    nodes = np.append(angles[kept[:-1]], angles[0] + TURN)
    return CubicHermiteSpline(nodes, np.abs(centres[kept]), slopes, extrapolate="periodic")


def _spline_error(distance: CubicHermiteSpline, step: float) -> float:
    rows, between = _angles(step), _angles(step / 4)
    return float(np.abs(_through(rows, distance(rows))(between) - distance(between)).max())


def _through(angles: Floats, distances: Floats) -> CubicSpline:
    return CubicSpline(angles, np.append(distances[:-1], distances[0]), bc_type="periodic")


def grinding_error(part: Disc, flank: int, radius: float, path: Path) -> float:
    """Return the worst gap or gouge, in mm, of a wheel that follows a periodic cubic spline through the rows."""
    degrees, *lengths = read_csv(path, _columns(part))
    distances, x, y = (each * part.export.unit_length for each in lengths)
    if (degrees[0], degrees[-1]) != (0, 360):
        raise ValueError("it does not cover one turn")

    def centres(angles: Floats) -> Points:
        spline = _through(degrees * DEGREE, distances)
        return np.asarray(spline(angles) * np.exp(-1j * part.cycle.mechanism.sense * angles))

    followed = centres(
        np.linspace(0, TURN, (len(degrees) - 1) * max(2, math.ceil(1440 / (len(degrees) - 1))) + 1)
    )
    gaps = part.distances(followed) - radius
    slip = np.abs(centres(degrees * DEGREE) - (x + 1j * y)).max()
    return float(max(np.abs(gaps[flank]).max(), -gaps.min(), slip, abs(distances[-1] - distances[0])))
