"""The house style of Matplotlib's plots, as inline SVG or as files."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from camwright.errors import SpecError
from camwright.motion.law import Law
from camwright.report.svg import COLOURS, cursor

__all__ = ["LIMIT", "as_svg", "house_style", "legend", "panels", "plot_laws", "save"]

LIMIT: dict[str, Any] = {"color": "#b3261e", "linestyle": ":", "linewidth": 1.1}
_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "grid.color": "0.9",
    "font.size": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "camwright",
    "text.parse_math": False,
    "text.usetex": False,
}


@contextmanager
def house_style() -> Iterator[None]:
    with rc_context(_STYLE):
        yield


def panels(count: int, columns: int = 2, height: float = 2.7) -> tuple[Figure, list[Axes]]:
    """Makes a figure with fixed margins, since an automatic layout would draw everything twice."""
    rows = -(-count // columns)
    figure, whole = Figure(figsize=(10, height * rows)), height * rows
    grid = figure.add_gridspec(
        rows,
        columns,
        left=0.085,
        right=0.985,
        top=1 - 0.32 / whole,
        bottom=0.5 / whole,
        wspace=0.23,
        hspace=0.9 / (height - 0.85),
    )
    return figure, [figure.add_subplot(grid[divmod(index, columns)]) for index in range(count)]


def legend(axes: Axes) -> None:
    """Puts the legend level with the title where it fits, or else in room made for it, so that it hides no curve."""
    labels = axes.get_legend_handles_labels()[1]
    if (
        sum(len(label) + 7 for label in labels) + len(axes.get_title("left")) * 1.3
        < 165 * axes.get_position().width
    ):
        options: dict[str, Any] = {
            "loc": "lower right",
            "bbox_to_anchor": (1, 0.98),
            "ncols": len(labels),
            "borderaxespad": 0,
        }
    else:
        low, high = axes.get_ylim()
        axes.set_ylim(low, high + 0.13 * (high - low) * -(-len(labels) // 4))
        options = {"loc": "upper center", "ncols": 4, "borderaxespad": 0}
    if len(labels) > 1:
        axes.legend(fontsize=8, handlelength=1.6, columnspacing=1, **options)


def as_svg(figure: Figure) -> str:
    """Renders a figure for an HTML page, with no address of anything outside. Axes over a turn get the cursor."""
    buffer = io.StringIO()
    figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Type", "Format")))
    svg = buffer.getvalue()
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"|(?<=<g) id="[^"]*"', "", svg[svg.index("<svg") :])
    width, height = 72 * figure.get_size_inches()
    boxes = (axes.get_position() for axes in figure.axes if axes.get_xlim() == (0, 360))
    cursors = (cursor(width * b.x0, height * (1 - b.y1), width * b.width, height * b.height) for b in boxes)
    svg = re.sub(r"<style.*?</style>", "", svg, flags=re.DOTALL)  # it would act on the whole page
    svg = svg.replace("<svg", f'<svg style="max-width: {1.35 * width:.0f}px"', 1)
    return re.sub(r' (width|height)="[\d.]+pt"', "", svg).replace("</svg>", f"{''.join(cursors)}</svg>")


def save(figure: Figure, path: Path) -> None:
    formats: Sequence[str] = ("png", "svg", "pdf")
    if path.suffix.lower().lstrip(".") not in formats:
        raise SpecError(f"cannot draw {path.name}. End the name with .png, .svg or .pdf")
    figure.savefig(path, dpi=130)


def plot_laws(laws: Mapping[str, Law], path: Path) -> None:
    with house_style():
        figure, axes = panels(4, height=3.2)
        for name, law in laws.items():
            k = law.grid(600).points
            for panel, values in zip(axes, law(k), strict=True):
                panel.plot(k, values, label=name)
        for order, (panel, title) in enumerate(
            zip(axes, ("Position", "Velocity", "Acceleration", "Jerk"), strict=True)
        ):
            panel.set_title(title)
            panel.set(
                xlabel="k (share of the segment)",
                ylabel=f"a{('', '′', '″', '‴')[order]} (normalised)",
                xticks=np.linspace(0, 1, 5),
            )
        axes[0].legend(fontsize=8)
        save(figure, path)
