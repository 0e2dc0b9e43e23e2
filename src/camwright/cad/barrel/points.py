"""A drum's point files serve CAD and CAM import, and a measuring machine. Each can be read back."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from camwright.analysis.columns import table_angles
from camwright.cad.barrel.drum import Drum, stations_at
from camwright.cad.points import position_unit, read_csv, write_csv
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["PointFile", "point_files"]


@dataclass(frozen=True)
class PointFile:
    """`write` makes the file, and `error` reads it back and gives its error in mm."""

    path: Path
    write: Callable[[Path], object]
    error: Callable[[Path], float]


def point_files(drum: Drum, folder: Path) -> Iterator[PointFile]:
    """Yield the point files of a drum, which are in the export's units."""
    floor, rim = drum.kind.floor, drum.kind.radius
    degrees = table_angles(drum.export.step)
    yield PointFile(
        folder / f"{drum.stem}-roller.csv",
        partial(_write_roller, drum, degrees),
        partial(_roller_error, drum),
    )
    for flank, stem in enumerate(drum.flank_stems):
        for name, angles in (
            ("xyz", degrees),
            ("inspection", degrees[:: max(round(1 / drum.export.step), 1)]),
        ):
            # A probe cannot touch an edge.
            shares = np.array([0, 0.5, 1] if name == "xyz" else [0.25, 0.5, 0.75])
            yield PointFile(
                folder / f"{stem}-{name}.csv",
                partial(_write_flank, drum, flank, angles, floor + shares * (rim - floor)),
                partial(_flank_error, drum, flank),
            )
        for name, radius in (("floor", floor), ("rim", rim)):
            yield PointFile(
                folder / f"{stem}-{name}.sldcrv",
                partial(_write_curve, drum, flank, degrees, radius),
                partial(_curve_error, drum, flank, radius),
            )


def _roller_names(drum: Drum) -> list[str]:
    suffix = drum.export.unit_suffix
    return ["cam_angle_deg", f"position_{position_unit(drum)[0]}", f"roller_y_{suffix}", f"roller_z_{suffix}"]


def _write_roller(drum: Drum, degrees: Floats, path: Path) -> None:
    centre = drum.path(0, stations_at(degrees * DEGREE)).centre / drum.export.unit_length
    positions = drum.cycle.motion(degrees * DEGREE).position / position_unit(drum)[1]
    write_csv(
        dict(zip(_roller_names(drum), (degrees, positions, centre.real, centre.imag), strict=True)), path
    )


def _roller_at(drum: Drum, degrees: Floats) -> Points:
    """Return the roller's centre as the linkage places it, which the files are measured against."""
    return np.asarray(np.interp(degrees * DEGREE, drum.kind.sense * drum.roller.turns, drum.roller.centres))


def _roller_error(drum: Drum, path: Path) -> float:
    degrees, _, y, z = read_csv(path, _roller_names(drum))
    _require_turn(degrees * DEGREE, drum.export.step)
    wanted = _roller_at(drum, degrees)
    return float(np.abs((y + 1j * z) * drum.export.unit_length - wanted).max())


def _require_turn(angles: Floats, step: float) -> None:
    angles = np.sort(angles % TURN)
    if np.diff(angles, append=angles[0] + TURN).max() > 1.01 * step * DEGREE:
        raise ValueError("it does not cover one turn")


def _flank_names(drum: Drum) -> list[str]:
    suffix = drum.export.unit_suffix
    lengths = (f"{name}_{suffix}" for name in ("x", "y", "z", "radius"))
    return ["cam_angle_deg", *lengths, "angle_deg", "normal_i", "normal_j", "normal_k"]


def _columns(drum: Drum, flank: int, degrees: Floats, radii: Floats) -> list[Floats]:
    angles, sense, unit = degrees * DEGREE, drum.kind.sense, drum.export.unit_length
    section = drum.path(flank, stations_at(angles)).at_radius(radii[:, None])
    xy, z = section.in_cam_frame(angles, sense)
    normal = 1j * section.normal.real * np.exp(-1j * sense * angles)
    lengths = (each / unit for each in (xy.real, xy.imag, z, np.abs(xy)))
    polar = np.round(np.angle(xy) / DEGREE, 9) % 360
    return [
        each.ravel()
        for each in (degrees + 0 * z, *lengths, polar, normal.real, normal.imag, section.normal.imag)
    ]


def _write_flank(drum: Drum, flank: int, degrees: Floats, radii: Floats, path: Path) -> None:
    write_csv(dict(zip(_flank_names(drum), _columns(drum, flank, degrees, radii), strict=True)), path)


def _flank_error(drum: Drum, flank: int, path: Path) -> float:
    """Each normal must lead to the roller's axis at that cam angle."""
    degrees, *lengths, polar, i, j, k = read_csv(path, _flank_names(drum))
    x, y, z, radii = (each * drum.export.unit_length for each in lengths)
    _require_turn(degrees * DEGREE, max(drum.export.step, 1.5))
    centres = _roller_at(drum, degrees)
    reach = drum.roller_radius + drum.kind.clearance * flank
    axis = (x + 1j * y + reach * (i + 1j * j)) * np.exp(1j * drum.kind.sense * degrees * DEGREE)
    return max(
        drum.error(flank, x + 1j * y, z),
        float(np.abs(axis.imag + 1j * (z + reach * k) - centres).max()),
        float(np.abs(radii * np.exp(1j * polar * DEGREE) - x - 1j * y).max()),
    )


def _write_curve(drum: Drum, flank: int, degrees: Floats, radius: float, path: Path) -> None:
    points = np.array(_columns(drum, flank, np.append(degrees, 0), np.array([radius]))[1:4]).T.round(7) + 0.0
    suffix = drum.export.unit_suffix
    rows = ("\t".join(f"{each:.7f}{suffix}" for each in point) + "\r\n" for point in points.tolist())
    path.write_bytes("".join(rows).encode())


def _curve_error(drum: Drum, flank: int, radius: float, path: Path) -> float:
    rows = path.read_text(encoding="ascii").replace(drum.export.unit_suffix, "").splitlines()
    if len(rows) < 3 or rows[0] != rows[-1]:
        raise ValueError("it is not a closed curve")
    x, y, z = np.loadtxt(rows).T * drum.export.unit_length
    return max(drum.error(flank, x + 1j * y, z), float(np.abs(np.hypot(x, y) - radius).max()))
