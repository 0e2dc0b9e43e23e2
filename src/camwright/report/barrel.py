"""A barrel cam is shown as a drum, as its development, and as that development running past the follower."""

import math
from typing import cast

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from camwright.analysis.columns import cycle_columns
from camwright.analysis.cycle import Cycle
from camwright.mechanism.barrel import BarrelFlank, BarrelSurface
from camwright.mechanism.linkage import FRAME
from camwright.messages import METRIC, Units
from camwright.report.scene import Scene
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["DrumScene", "development_figure", "drum_figure"]

_STEEL, _FLOOR, _FLANK = "#b9d3ea", "#6f8ba6", "#e8a15c"
# The drum is seen from +X, and by this much from +Z. The light comes from over the viewer's right shoulder.
_TILT = 28 * DEGREE
_LIGHT = np.array([0.35, 0.5, 0.79])


class _Drum:
    """The drum's flanks are sampled at even cam angles from 0 to 360°."""

    def __init__(self, cycle: Cycle, step: float) -> None:
        self.angles = np.linspace(0, TURN, round(360 / step) + 1)
        self.kind = kind = cast("BarrelSurface", cycle.mechanism.surface)
        self.flanks = cast("tuple[BarrelFlank, ...]", cycle.efforts_at(self.angles).kinematics.flanks)
        self.back, self.front = kind.ends(
            cycle.mechanism.follower.radius, cycle.mechanism.contact_travel.imag
        )

    def rail(self, flank: BarrelFlank, radius: float) -> tuple[Points, Floats]:
        return flank.path.at_radius(radius).in_cam_frame(self.angles, self.kind.sense)

    def unrolled(self, points: Points, x: Floats | float) -> Points:
        """Map points Y + iZ at a station to φ + iz, where each passes +X at the cam angle φ in degrees."""
        angles = self.angles - self.kind.sense * np.arctan2(points.real, x)
        return np.asarray(angles / DEGREE + 1j * points.imag)


class DrumScene(Scene):
    """The view is along the roller's axis. The drum's section at the middle of its depth is unrolled, and slides."""

    @property
    def _middle(self) -> float:
        return self.size - self.cycle.spec.cam.width / 2

    def cam(self) -> None:
        drum, around = _Drum(self.cycle, 2), self.mechanism.sense * TURN * self._middle
        reach = max(abs(joint.point.real) for joint in self.mechanism.linkage.joints) + 3 * self.size
        laps = math.ceil(reach / abs(around))
        shifts = around * np.arange(laps, -laps - 1, -1)[:, None]
        for flank, end in zip(drum.flanks, (drum.back, drum.front), strict=False):
            line = (flank.sections.point[1] - around * drum.angles / TURN + shifts).ravel()
            self.add("cam", "cam", [*line.tolist(), *(line[[-1, 0]].real + 1j * end).tolist()], closed=True)
        for shift in shifts.ravel().tolist():
            self.add(
                "cam",
                "mark",
                [complex(shift, drum.back), complex(shift, (drum.back - drum.flanks[0].path.reach) / 2)],
            )
        wide = 1.5 * self.size
        self.add(FRAME, "none", [complex(-wide, drum.back), complex(wide, drum.front)])

    def cam_moves(self, angles: Floats) -> tuple[Points, Points]:
        return 0 * angles + 1 + 0j, self.mechanism.sense * self._middle * angles + 0j


def development_figure(cycle: Cycle, units: Units = METRIC) -> Figure:
    """Draw the development to scale at the rim, with the stress on the flank that carries the load."""
    drum, unit = _Drum(cycle, 1), units.size("mm")
    radius, roller = drum.kind.radius, cycle.mechanism.follower.radius
    top = drum.front + 2 * roller * (len(drum.flanks) < 2)
    height = min(max(8.3 * (top - drum.back) / (TURN * radius), 1.3), 5.0)
    figure = Figure(figsize=(10, height + 0.9))
    low, share = 0.5 / (height + 0.9), height / (height + 0.9)
    axes = figure.add_axes((0.07, low, 0.83, share), xlim=(0, 360), ylim=(drum.back / unit, top / unit))
    columns, sides, stresses = cycle_columns(cycle, np.arange(0.5, 360)), [], []

    def round_about(line: Points) -> tuple[Floats, Floats]:
        """Extend a line by a little of the turns before and after."""
        line = np.concatenate((line[-90:-1] - 360, line, line[1:90] + 360))
        return line.real, line.imag / unit

    for flank, end in zip(drum.flanks, (drum.back, drum.front), strict=False):
        rim, floor = (flank.path.at_radius(each) for each in (radius, drum.kind.floor))
        x, z = round_about(drum.unrolled(rim.point, rim.x))
        axes.fill([*x, x[-1], x[0]], [*z, end / unit, end / unit], color=_STEEL, linewidth=0, alpha=0.6)
        label = "flank at the floor" if flank.side > 0 else None
        axes.plot(*round_about(drum.unrolled(floor.point, floor.x)), color="0.3", linewidth=0.7, label=label)
        points = np.column_stack((x, z))
        shown = (x[1:] > 0) & (x[:-1] < 360)
        sides.append(np.stack((points[:-1], points[1:]), axis=1)[shown])
        stress = (
            (flank.side * columns["normal_force_n"] > 0) * columns["contact_stress_mpa"] / units.size("MPa")
        )
        stresses.append(np.concatenate((stress[-89:], stress, stress[:89]))[shown])
    centre = drum.flanks[0].path.centre
    pitch = drum.unrolled(centre, np.sqrt(radius**2 - centre.real**2))
    axes.plot(*round_about(pitch), color="0.3", linewidth=0.7, linestyle="-.", label="roller's axis")
    lines = LineCollection(
        list(np.concatenate(sides)),
        array=np.ma.masked_invalid(np.concatenate(stresses)),
        cmap="viridis",
        linewidths=3,
        capstyle="round",
    )
    axes.add_collection(lines, autolim=False)
    bar = figure.colorbar(lines, figure.add_axes((0.915, low, 0.013, share)), label=units.name("MPa"))
    if bar.solids:
        bar.solids.set(rasterized=False, edgecolor="face")
    axes.set_title("Development at the rim, with the contact stress")
    axes.set(
        xticks=range(0, 361, 30),
        xlabel="Cam angle at which it passes +X (deg)",
        ylabel=f"z ({units.name('mm')})",
    )
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2, borderaxespad=0, fontsize=8)
    return figure


def _seen(xy: Points, z: Floats | float) -> Floats:
    """Project points. The last axis runs to the right, up, and towards the viewer."""
    cos, sin = math.cos(_TILT), math.sin(_TILT)
    return np.stack((z * cos - xy.real * sin, -xy.imag, z * sin + xy.real * cos), axis=-1)


def drum_figure(cycle: Cycle, units: Units = METRIC, phase: float = 0.0) -> Figure:
    """Draw the drum with its steepest flank towards the viewer. Faces are painted from the inside out."""
    drum, unit = _Drum(cycle, 3), units.size("mm")
    kind, figure = drum.kind, Figure(figsize=(5.2, 4.6))
    angle = float(drum.angles[np.abs(drum.flanks[0].pressure_angle).round(6).argmax()])
    rotor = np.exp(1j * kind.sense * angle)
    axes = figure.add_axes((0.02, 0.02, 0.96, 0.9), aspect="equal", adjustable="datalim")

    def paint(first: Floats, second: Floats, colour: str, near: int = 0) -> None:
        """Paint the strip between two lines where it faces the viewer, or only its near (+1) or far (−1) half."""
        quads = np.stack((first[:-1], first[1:], second[1:], second[:-1]), axis=1)
        normals = kind.sense * np.cross(quads[:, 3] - quads[:, 1], quads[:, 2] - quads[:, 0])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-12
        shown = (normals[:, 2] > 0) & (near * (quads.mean(axis=1) @ _seen(np.array(1 + 0j), 0.0)) >= 0)
        shades = np.outer(0.55 + 0.45 * np.clip(normals[shown] @ _LIGHT, 0, 1), to_rgb(colour))
        faces = PolyCollection(
            list(quads[shown, :, :2]), facecolors=shades, edgecolors=shades, linewidths=0.4
        )
        axes.add_collection(faces)

    rails = [[drum.rail(flank, radius) for radius in (kind.floor, kind.radius)] for flank in drum.flanks]
    floors, rims = ([_seen(rail[at][0] * rotor, rail[at][1]) for rail in rails] for at in (0, 1))
    grooved, last = len(rails) > 1, rails[-1][len(rails) - 1][0] * rotor
    back, front = _seen(rails[0][1][0] * rotor, drum.back), _seen(last, drum.front)
    for near in (-1, 1):
        for first, second in ((rims[0], floors[0]), *[(floors[-1], rims[-1])] * grooved):
            paint(first, second, _FLANK, near)
        if near < 0:
            paint(floors[0], floors[1] if grooved else front, _FLOOR)
    for first, second in ((back, rims[0]), *[(rims[-1], front)] * grooved):
        paint(first, second, _STEEL)
    axes.fill(*front[:, :2].T, facecolor="#dbe8f4", edgecolor="0.3", linewidth=0.7)
    blank, circle = cycle.mechanism.blank_at(phase), np.exp(1j * drum.angles)
    for hole in (blank.bore_outline(), *(centre + blank.hole_radius * circle for centre in blank.holes)):
        axes.fill(*_seen(hole * rotor, drum.front)[:, :2].T, facecolor="0.45", edgecolor="0.3", linewidth=0.7)
    axes.annotate(
        "+Z",
        _seen(np.array(0j), drum.front)[:2].tolist(),
        _seen(np.array(0j), drum.front + 0.8 * kind.radius)[:2].tolist(),
        arrowprops={"arrowstyle": "<-", "shrinkB": 0},
        va="center",
    )
    axes.update_datalim([_seen(np.array(0j), drum.front + kind.radius)[:2]])
    axes.autoscale_view()
    axes.axis("off")
    size = f"{2 * kind.radius / unit:.5g} by {(drum.front - drum.back) / unit:.5g} {units.name('mm')}"
    axes.set_title(f"The drum, {size}, at cam angle {angle / DEGREE:.0f}°")
    return figure
