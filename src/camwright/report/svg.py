"""Plots as SVG, written directly: a report has dozens, and must be renewed while its reader waits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape

import numpy as np

from camwright.report.notation import number
from camwright.units import Floats, Points

__all__ = ["BEFORE", "COLOURS", "LIMIT", "Chart", "coloured_outline", "cursor", "sheet"]

COLOURS = ("#14558f", "#d9730d", "#2e7d32", "#8e44ad", "#00838f", "#795548", "#c2185b", "#607d8b")
BEFORE, LIMIT = "#8c8c8c", "#b3261e"
_DASHES = {BEFORE: "40 25", LIMIT: "12 22"}
_WIDTH, _HEIGHT = 460, 230
_SHADES = np.array([(68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (253, 231, 37)])
_FONT = (
    'font-family="system-ui, DejaVu Sans, sans-serif" font-size="11" fill="#1c2430" stroke-linejoin="round"'
)


def _text(x: float, y: float, text: str, anchor: str = "start", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(text)}</text>'


def _label(value: float) -> str:
    size, prefix = (1e6, "M") if abs(value) >= 1e6 else (1e3, "k") if abs(value) >= 1e4 else (1, "")
    return f"{value / size + 0.0:.6g}{prefix}".replace("-", "−")


def _ticks(low: float, high: float, most: int = 6) -> list[float]:
    decade = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(decade * each for each in (1, 2, 5, 10, 20) if (high - low) / (decade * each) <= most)
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _extent(values: Floats) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    room = 0.05 * (high - low) if high - low > 1e-9 + 1e-5 * abs(high) else max(0.05 * abs(high), 1e-3)
    return low - room, high + room


def _path(x: Floats, y: Floats) -> str:
    """Writes an SVG path in tenths of a unit, broken where a value is missing. Level runs become one line."""
    known, parts = np.isfinite(y), []
    for run in np.split(np.arange(len(y)), np.flatnonzero(np.diff(known)) + 1):
        if known[run[0]] and len(run) > 1:
            points = np.rint(10 * np.column_stack((x[run], y[run]))).astype(int)
            moves = np.diff(points[:, 1]) != 0
            points = points[np.r_[True, moves[1:] | moves[:-1], True]]
            steps = " ".join(map(str, np.diff(points, axis=0).ravel().tolist()))
            parts.append(f"M{points[0, 0]} {points[0, 1]}l{steps.replace(' -', '-')}")
    return "".join(parts)


def _line(x: Floats, y: Floats, colour: str) -> str:
    style = (
        f'stroke-width="11" stroke-dasharray="{_DASHES[colour]}"'
        if colour in _DASHES
        else 'stroke-width="16"'
    )
    return f'<path transform="scale(.1)" d="{_path(x, y)}" fill="none" stroke="{colour}" {style}/>'


def cursor(left: float, top: float, width: float, height: float) -> str:
    """Marks a box that spans one turn. The report's script moves the line, and follows the pointer in the box."""
    box = f'x="{left:.1f}" y="{top:.1f}" width="{width:.1f}" height="{height:.1f}"'
    return (
        f'<rect class="turn" {box} fill="none"/><path class="cursor" d="M{left:.1f} {top:.1f}v{height:.1f}"/>'
    )


@dataclass
class Chart:
    """Curves over `x`. One that spans a turn has the cursor, and shows the value of its `main` curve there."""

    title: str
    unit: str
    x: Floats
    over: str = "Cam angle (deg)"
    main: Floats | None = None
    curves: list[tuple[str, Floats, str]] = field(default_factory=list)
    band: tuple[Floats, Floats] | None = None
    limits: Sequence[float] = ()
    shaded: Sequence[tuple[float, float]] = ()
    from_zero: bool = False
    band_label: str = "over the duty"
    earlier_reach: float = math.inf

    def add(self, label: str, values: Floats, colour: str = "") -> None:
        own = sum(each[2] in COLOURS for each in self.curves) + (self.main is not None)
        self.curves.append((label, values, colour or COLOURS[own % len(COLOURS)]))

    def _legend(self) -> tuple[list[str], int]:
        """Returns the legend's SVG and the count of its lines."""
        entries = [(label, colour, 2) for label, _, colour in self.curves]
        entries += [(self.band_label, "#c4d6e7", 8)] * bool(self.band) + [("limit", LIMIT, 2)] * bool(
            self.limits
        )
        parts, x, line = [], 56.0, 0
        for label, colour, width in entries:
            if x + 22 + 6.2 * len(label) > _WIDTH:
                x, line = 56.0, line + 1
            y, dashes = 27 + 13 * line, ' stroke-dasharray="3 2"' * (colour in _DASHES)
            parts.append(f'<path d="M{x:.0f} {y - 4}h14" stroke="{colour}" stroke-width="{width}"{dashes}/>')
            parts.append(_text(x + 18, y, label))
            x += 30 + 6.2 * len(label)
        return parts, line + 1

    def _range(self, curves: Sequence[tuple[str, Floats, str]]) -> tuple[float, float]:
        """A grey curve widens the axis by at most `earlier_reach` times its range each way, and is cut off there."""
        own = [values for _, values, colour in curves if colour != BEFORE]
        own += [*(self.band or ()), np.array([*self.limits, *[0.0] * self.from_zero])]
        low, high = _extent(np.concatenate(own))
        reach = (high - low) * self.earlier_reach
        earlier = (values.clip(low - reach, high + reach) for _, values, colour in curves if colour == BEFORE)
        return _extent(np.concatenate([*own, *earlier]))

    def _parts(self) -> Iterator[str]:
        legend, lines = self._legend()
        left, top, right, bottom = 56, 20 + 13 * lines, _WIDTH - 12, _HEIGHT - 32
        curves = [*self.curves, *([] if self.main is None else [("", self.main, COLOURS[0])])]
        low, high = self._range(curves)
        curves = [
            (label, np.where((low <= y) & (y <= high), y, np.nan), colour) for label, y, colour in curves
        ]
        first, last = float(self.x[0]), float(self.x[-1])
        turn = first == 0 and round(last) == 360 and "angle" in self.over

        def across(x: Floats | float) -> Floats:
            return np.asarray(left + (x - first) * (right - left) / (last - first))

        def up(y: Floats | float) -> Floats:
            return np.asarray(bottom - (y - low) * (bottom - top) / (high - low))

        for start, end in self.shaded:
            side = f"{across(start):.1f}"
            yield f'<path d="M{side} {top}H{across(end):.1f}V{bottom}H{side}" fill="#f3f4f6"/>'
        for tick in range(0, 361, 60) if turn else _ticks(first, last, 7):
            yield f'<path d="M{across(tick):.1f} {top}V{bottom}" stroke="#e3e6ea"/>'
            yield _text(float(across(tick)), bottom + 14, _label(tick), "middle")
        for tick in _ticks(low, high):
            yield f'<path d="M{left} {up(tick):.1f}H{right}" stroke="{"#e3e6ea" if tick else "#8b95a3"}"/>'
            yield _text(left - 5, float(up(tick)) + 4, _label(tick), "end")
        x = across(self.x)
        if self.band:
            known = np.isfinite(self.band).all(axis=0)
            ring = np.r_[x[known], x[known][::-1]], up(np.r_[self.band[0][known], self.band[1][known][::-1]])
            if known.any():
                yield f'<path class="band" transform="scale(.1)" d="{_path(*ring)}" fill="{COLOURS[0]}" opacity=".25"/>'
        yield from (_line(x[[0, -1]], up(np.full(2, limit)), LIMIT) for limit in self.limits)
        yield from (_line(x, up(values), colour) for _, values, colour in curves)
        yield from legend
        yield _text(
            4, 12, self.title + f" ({self.unit})" * bool(self.unit), more='font-weight="600" font-size="12.5"'
        )
        yield _text((left + right) / 2, _HEIGHT - 4, self.over, "middle", 'fill="#5b6675"')
        if turn:
            yield cursor(left, top, right - left, bottom - top)
        if turn and self.main is not None:
            at = np.interp(np.arange(361), self.x, self.main)
            at[np.abs(at) < 1e-7 * (high - low)] = 0.0
            values = " ".join(number(value if math.isfinite(value) else None) for value in at.tolist())
            yield _text(right, 12, "", "end", f'class="reading" data-values="{values}"')

    def svg(self) -> str:
        about = f'viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{escape(self.title)}" {_FONT}'
        return f"<svg {about}>{''.join(self._parts())}</svg>"


def sheet(charts: Sequence[Chart]) -> str:
    """An SVG file of its own, with two charts in each row."""
    placed = (
        f'<svg x="{index % 2 * _WIDTH}" y="{index // 2 * _HEIGHT}" width="{_WIDTH}" height="{_HEIGHT}"{chart.svg()[4:]}'
        for index, chart in enumerate(charts)
    )
    size = f'width="{2 * _WIDTH}" height="{-(-len(charts) // 2) * _HEIGHT}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size}><rect {size} fill="white"/>{"".join(placed)}</svg>'
    )


def _shade(share: float) -> str:
    if not math.isfinite(share):
        return LIMIT
    return "#" + "".join(f"{int(np.interp(4 * share, range(5), channel)):02x}" for channel in _SHADES.T)


def coloured_outline(
    title: str, unit: str, outlines: Sequence[tuple[Points, Floats]], before: Points | None
) -> str:
    """Draws closed curves to one scale, with each side in the colour of its value."""
    every = np.concatenate([points for points, _ in outlines] + ([] if before is None else [before]))
    (left, right), (bottom, top) = _extent(every.real), _extent(every.imag)
    scale, middle = 280 / max(right - left, top - bottom), complex(left + right, bottom + top) / 2
    finite = np.concatenate([values[np.isfinite(values)] for _, values in outlines])
    high = float(finite.max(initial=0.0)) or 1.0
    shades = [_shade(step / 40) for step in range(41)]

    def placed(points: Points | complex) -> Points:
        return np.asarray(np.conj(points - middle) * scale + complex(200, 164))

    parts = [_text(4, 12, title, more='font-weight="600" font-size="12.5"')]
    for tick in _ticks(middle.real - 140 / scale, middle.real + 140 / scale):
        x = float(placed(complex(tick)).real)
        parts += [f'<path d="M{x:.1f} 24V304" stroke="#e3e6ea"/>', _text(x, 317, _label(tick), "middle")]
    for tick in _ticks(middle.imag - 140 / scale, middle.imag + 140 / scale):
        y = float(placed(1j * tick).imag)
        parts += [f'<path d="M60 {y:.1f}H340" stroke="#e3e6ea"/>', _text(55, y + 4, _label(tick), "end")]
    if before is not None:
        parts.append(_line(placed(before).real, placed(before).imag, BEFORE))
    for points, values in outlines:
        ends, steps = (
            placed(points),
            np.nan_to_num(np.rint(40 * values / high), nan=-1, posinf=-1).astype(int),
        )
        for run in np.split(np.arange(len(steps)), np.flatnonzero(np.diff(steps)) + 1):
            line, step = ends[run[0] : run[-1] + 2], steps[run[0]]
            style = (
                f'stroke="{shades[step] if step >= 0 else LIMIT}" stroke-width="45" stroke-linecap="round"'
            )
            parts.append(
                f'<path transform="scale(.1)" d="{_path(line.real, line.imag)}" fill="none" {style}/>'
            )
    axis = complex(placed(0j))
    parts.append(f'<path d="M{axis.real - 5:.1f} {axis.imag:.1f}h10m-5-5v10" stroke="black"/>')
    parts += (f'<path d="M362 {297 - 7 * step}h14v7.3h-14" fill="{shades[step]}"/>' for step in range(40))
    parts += (_text(381, 308 - 280 * tick / high, _label(tick)) for tick in _ticks(0, high))
    parts.append(_text(200, 332, f"In the cam's frame ({unit})", "middle", 'fill="#5b6675"'))
    return f'<svg viewBox="0 0 {_WIDTH} 338" role="img" aria-label="{escape(title)}" {_FONT}>{"".join(parts)}</svg>'
