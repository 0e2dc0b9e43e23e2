"""The timing diagram of a machine with its interlocks, and the paths of its tools."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from camwright.messages import Units, quantity
from camwright.report.charts import LIMIT
from camwright.timing.cyclogram import Cyclogram
from camwright.timing.member import Member
from camwright.timing.rules import Carried, Clearance, Lock
from camwright.timing.shapes import convex_pieces, grown
from camwright.units import DEGREE, TURN

__all__ = ["timing_figures"]

_DEGREES = np.linspace(0, 360, 1441)
_LINE, _BARRED, _WATCHED, _FAILED = "#14558f", "#d9730d", "#b5dbb7", LIMIT["color"]
_HEADROOM = 0.12
_PLATE = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1.5}


def timing_figures(cyclogram: Cyclogram, units: Units) -> dict[str, Figure]:
    """The diagram as `timing`, and then `tool1`, `tool2` and so on."""
    tools = {f"tool{number}": _path(cyclogram, tool, units) for number, tool in enumerate(cyclogram.tools, 1)}
    return {"timing": _diagram(cyclogram, units), **tools}


def _diagram(cyclogram: Cyclogram, units: Units) -> Figure:
    count, locks = len(cyclogram.members), [rule for rule in cyclogram.rules if isinstance(rule, Lock)]
    height = 1.1 + (1.1 if count < 5 else 0.8) * count
    figure = Figure(figsize=(7.5, height))
    grid = figure.add_gridspec(
        count, 1, left=0.11, right=0.98, top=1 - 0.55 / height, bottom=0.5 / height, hspace=0.14
    )
    lanes = [figure.add_subplot(grid[index]) for index in range(count)]
    for lane, member in zip(lanes, cyclogram.members, strict=True):
        _lane(lane, member, units)
        lane.tick_params(labelbottom=lane is lanes[-1])
    for lock in locks:
        _mark(cyclogram, lock, lanes, units)
    lanes[-1].set_xlabel("Shaft angle (deg)")
    lanes[0].set_title(f"Timing diagram at {cyclogram.members[0].spec.speed:g} rpm", pad=24)
    handles = [
        Patch(color=_BARRED, alpha=0.3, linewidth=0, label="barred by an interlock"),
        Line2D([], [], color=_WATCHED, linewidth=6, label="while an interlock applies"),
        Line2D(
            [],
            [],
            color="black",
            marker="o",
            markersize=4,
            linestyle="",
            label="least margin of that interlock",
        ),
    ]
    if locks:
        lanes[0].legend(handles=handles, loc="lower left", bbox_to_anchor=(-0.015, 0.97), ncols=3, fontsize=8)
    return figure


def _lane(lane: Axes, member: Member, units: Units) -> None:
    size, angles = units.size(member.unit), _DEGREES * DEGREE
    lane.plot(_DEGREES, member.position(angles) / size, color=_LINE)
    if any(member.stray):
        low, high = (member.position(angles, stray) / size for stray in member.stray)
        lane.fill_between(_DEGREES, low, high, color=_LINE, alpha=0.25, linewidth=0)
    lane.set_axisbelow(True)
    stroke = member.stroke / size
    lane.set(xlim=(0, 360), xticks=range(0, 361, 30), ylim=(-_HEADROOM * stroke, (1 + _HEADROOM) * stroke))
    lane.set_yticks([0, stroke], ["0", f"{stroke:.4g}"])
    name = member.name if len(member.name) <= 16 else f"{member.name[:15]}…"
    lane.set_ylabel(f"{name}\n({units.name(member.unit)})")
    lane.yaxis.set_label_coords(-0.06, 0.5)


def _mark(cyclogram: Cyclogram, lock: Lock, lanes: list[Axes], units: Units) -> None:
    (kept, other), (lane, other_lane) = cyclogram.pair(lock), (lanes[index] for index in lock.pair)
    size = units.size(kept.unit)
    for start, end in lock.windows(other):
        angles = np.linspace(start, end, 200) - TURN * math.floor(start / TURN)
        for degrees in (angles / DEGREE, angles / DEGREE - 360):
            watched = other.position(angles) / units.size(other.unit)
            other_lane.plot(degrees, watched, color=_WATCHED, linewidth=6, solid_capstyle="butt", zorder=1.9)
            for limit, edge in zip(lock.lock.safe, lane.get_ylim(), strict=True):
                if math.isfinite(limit):
                    lane.fill_between(
                        degrees[[0, -1]], limit / size, edge, color=_BARRED, alpha=0.3, linewidth=0
                    )
    for check in cyclogram.verdicts[cyclogram.rules.index(lock)]:
        if check.value is not None and (angle := check.cam_angle_deg) is not None:
            colour, place = "black" if check.passed else _FAILED, (angle, check.value / size)
            lane.plot(*place, "o" if check.passed else "X", color=colour, markersize=4 if check.passed else 8)
            # Beside the dot, on the side that is barred.
            offset = (0, -10) if check.comparison == ">=" else (0, 4)
            if not (check.value / kept.stroke if offset[1] < 0 else 1 - check.value / kept.stroke) > 0.1:
                offset = 6, -3
            lane.annotate(
                str(lock.number),
                place,
                offset,
                textcoords="offset points",
                ha="center",
                fontsize=8,
                color=colour,
            )


def _path(cyclogram: Cyclogram, carried: Carried, units: Units) -> Figure:
    tool, size = carried.tool, units.size("mm")
    figure = Figure(figsize=(10, 4.6))
    axes = figure.add_axes((0.085, 0.11, 0.9, 0.81))
    path = carried.path(*cyclogram.pair(carried), _DEGREES * DEGREE) / size
    axes.plot(path.real, path.imag, color=_LINE, label="path")
    axes.plot(
        path.real[::40], path.imag[::40], ".", color=_LINE, markersize=5, label="every 10° of the shaft"
    )
    ends = zip(*(member.stray for member in cyclogram.pair(carried)), strict=True)
    (low, high), strays = (complex(carried.scales[0] * x, y) / size for x, y in ends), False
    for rule, (check, *_) in zip(cyclogram.rules, cyclogram.verdicts, strict=True):
        if not (isinstance(rule, Clearance) and rule.carried == carried):
            continue
        for piece in convex_pieces(rule.corners) if tool.clearance else ():
            outline = grown(piece, 0j, 0j, tool.clearance) / size
            axes.fill(outline.real, outline.imag, color="#f6ddc4", linewidth=0, zorder=1.6)
        corners, colour = rule.corners / size, "black" if check.passed else _FAILED
        axes.fill(corners.real, corners.imag, facecolor="0.8", edgecolor="0.35", linewidth=0.8, zorder=1.7)
        (nearest,) = (
            carried.path(*cyclogram.pair(carried), np.array([check.cam_angle_deg or 0.0]) * DEGREE) / size
        )
        axes.plot(nearest.real, nearest.imag, "o" if check.passed else "X", color=colour, markersize=6)
        if high != low:
            corner, span = nearest + low, high - low
            box = Rectangle(
                (corner.real, corner.imag), span.real, span.imag, color=_LINE, alpha=0.4, linewidth=2
            )
            axes.add_patch(box).set(zorder=1.8, label=None if strays else "where it may stray")
            strays = True
        gap = f"{(check.value or 0.0) / size:.3g} {units.name('mm')} at {check.cam_angle_deg:.1f}°"
        foot = (corners.real.min() + corners.real.max()) / 2, corners.imag.min()
        label = f"{rule.obstacle.name or rule.number}\n{gap}"
        axes.annotate(
            label,
            foot,
            (0, 5),
            textcoords="offset points",
            ha="center",
            fontsize=8,
            color=colour,
            bbox=_PLATE,
        )
    handles = axes.get_legend_handles_labels()[0]
    handles += [
        Patch(color="#f6ddc4", label=units.text("clearance, " + quantity(tool.clearance, "mm")))
    ] * bool(tool.clearance)
    axes.legend(
        handles=handles, loc="lower right", bbox_to_anchor=(1, 0.99), ncols=4, fontsize=8, borderaxespad=0
    )
    axes.margins(0.05, 0.08)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_title(f"Path of {tool.name}")
    axes.set(xlabel=f"{tool.x} ({units.name('mm')})", ylabel=f"{tool.y} ({units.name('mm')})")
    return figure
