"""A disc's point files serve CAD import and a measuring machine."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from camwright.analysis.columns import table_angles
from camwright.cad.part import Disc, Piece
from camwright.mechanism.flank import to_cam_frame
from camwright.units import DEGREE, Floats

__all__ = ["position_unit", "read_csv", "write_csv", "write_points"]


def write_csv(columns: dict[str, Floats], path: Path, decimals: int = 9) -> None:
    table = np.column_stack(list(columns.values())).round(decimals) + 0.0
    rows = (",".join([f"%.{decimals}f"] * len(columns)) + "\n") * len(table) % tuple(table.ravel().tolist())
    path.write_bytes(f"{','.join(columns)}\n{rows}".encode())


def read_csv(path: Path, names: Sequence[str]) -> Floats:
    """Return the columns of a table that must have exactly these."""
    header, *rows = path.read_text(encoding="ascii").splitlines() or [""]
    if header.split(",") != list(names) or not rows:
        raise ValueError(f"it is no table of {', '.join(names)}")
    columns = np.loadtxt(rows, delimiter=",", ndmin=2).T
    if len(columns) != len(names) or not np.isfinite(columns).all():
        raise ValueError("a value is missing")
    return columns


def position_unit(part: Piece) -> tuple[str, float]:
    """Return the name of the working member's unit in the files, and its size in mm or radians."""
    if part.spec.travel.turns:
        return "deg", DEGREE
    return part.export.unit_suffix, part.export.unit_length


def write_points(part: Disc, folder: Path) -> None:
    """Write the point files in the cam's frame and the export's units."""
    unit, suffix = part.export.unit_length, part.export.unit_suffix
    degrees = table_angles(part.export.step)
    kinematics = part.cycle.efforts_at(degrees * DEGREE).kinematics
    position_name, position_size = position_unit(part)
    for outline, stem in zip(part.outlines, part.flank_stems, strict=True):
        flank = next(flank for flank in kinematics.flanks if flank.name == outline.flank)
        points, normals = (
            to_cam_frame(each, degrees * DEGREE, flank.sense) for each in (flank.point / unit, flank.normal)
        )
        xy = {f"x_{suffix}": points.real, f"y_{suffix}": points.imag}
        write_csv(xy, folder / f"{stem}-xy.csv")
        polar = {
            "angle_deg": np.round(np.angle(points) / DEGREE, 9) % 360,
            f"radius_{suffix}": np.abs(points),
        }
        # Anticlockwise from the polar angle 0; the outline itself runs against the rotation.
        order = (int(polar["angle_deg"].argmin()) - flank.sense * np.arange(len(points))) % len(points)
        write_csv({name: values[order] for name, values in polar.items()}, folder / f"{stem}-polar.csv")
        rows = (
            f"{point.real:.7f}{suffix}\t{point.imag:.7f}{suffix}\t0{suffix}\r\n"
            for point in (np.append(points, points[0]).round(7) + 0j).tolist()
        )
        (folder / f"{stem}.sldcrv").write_bytes("".join(rows).encode())
        inspection = {
            "cam_angle_deg": degrees,
            f"position_{position_name}": kinematics.sample.position / position_size,
            **xy,
            "normal_i": normals.real,
            "normal_j": normals.imag,
            f"radius_{suffix}": np.abs(points),
        }
        whole = slice(None, None, max(round(1 / part.export.step), 1))
        write_csv(
            {name: values[whole] for name, values in inspection.items()}, folder / f"{stem}-inspection.csv"
        )
