"""Plausibility checks compare an existing cam with its spec's in size, stroke and sense, and name a likely cause."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import grey_closing

from camwright.cad.importing.curves import divided
from camwright.inspection.options import Options
from camwright.messages import Message, quantities, quantity
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = [
    "LEAST_COVER",
    "LENGTH_UNITS",
    "Discrepancy",
    "Radii",
    "fitting_unit",
    "motion_discrepancies",
    "profile_discrepancies",
]

# The units in which cams are drawn and measured, in mm.
LENGTH_UNITS = {"mm": 1.0, "in": 25.4, "cm": 10.0, "m": 1000.0, "thou": 0.0254, "µm": 0.001, "ft": 304.8}

# The share of directions from its axis in which a cam has material. A slot takes some.
LEAST_COVER = 0.8

_DIRECTIONS = 720
# A cam that is this many times larger or smaller than the spec's, or that lifts so, is another cam.
_OTHER_SIZE, _OTHER_STROKE = 1.45, 1.9
# Shares of the stroke: a stroke or a motion that differs by more is remarked on.
_SAME_STROKE, _SAME_MOTION = 0.05, 0.25


@dataclass(frozen=True)
class Discrepancy:
    """A discrepancy that `fails` is a failed check of this name. Any other is a warning."""

    name: str
    message: str
    fails: bool = False

    @property
    def sentence(self) -> str:
        """This is the message with a capital letter, as a warning has it."""
        first, *rest = Message(self.message).parts
        return Message(str(first)[0].upper() + str(first)[1:], *rest)

    @property
    def clause(self) -> str:
        """This is the message without its full stop, as an error has it."""
        *rest, last = Message(self.message).parts
        return Message(*rest, str(last).rstrip("."))


@dataclass(frozen=True)
class Radii:
    """These are a contour's greatest radius in evenly spaced directions.

    `cover` is the share of them in which it lies.
    """

    values: Floats
    cover: float

    @classmethod
    def of(cls, outline: Points) -> "Radii":
        outline = outline[:: max(len(outline) // 20_000, 1)]
        closed = np.append(outline, outline[0])
        points = divided(closed, float(np.abs(np.diff(closed)).sum()) / (6 * _DIRECTIONS))
        angles, radii = np.angle(points) % TURN, np.abs(points)
        sectors = (angles * (_DIRECTIONS / TURN)).astype(np.intp)
        order = np.lexsort((-radii, sectors))
        outermost = order[np.unique(sectors[order], return_index=True)[1]]
        gaps = np.diff(angles[outermost], append=angles[outermost[0]] + TURN)
        directions = np.arange(_DIRECTIONS) * (TURN / _DIRECTIONS)
        values = np.interp(directions, angles[outermost], radii[outermost], period=TURN)
        return cls(values, 1 - float(gaps[gaps > 3 * DEGREE].sum()) / TURN)

    @property
    def size(self) -> float:
        return float(np.median(self.values))

    @property
    def extremes(self) -> Floats:
        """Return the least and the greatest radius, passing over a slot or a dent."""
        return np.asarray(np.quantile(self.values, [0.08, 1.0]))

    @cached_property
    def filled(self) -> Floats:
        """Return the radii with any slot or dent filled in that is narrower than 30°."""
        return np.asarray(grey_closing(self.values, (_DIRECTIONS // 12,), mode="wrap"))

    @property
    def is_constant(self) -> bool:
        return bool(np.ptp(self.values) < 2e-3 * self.values.max())


def fitting_unit(ratio: float, scale: float, units: Mapping[str, float]) -> str | None:
    """Return the unit that would fit values which are `ratio` times the spec's when the file's unit is `scale`."""
    if 1 / _OTHER_STROKE < ratio < _OTHER_STROKE or ratio <= 0:
        return None
    miss, name = min((abs(np.log(ratio * size / scale)), name) for name, size in units.items())
    return name if miss < 0.3 else None


def _aligned(actual: Floats, wanted: Floats) -> tuple[float, float]:
    """Return the delay in degrees that brings one period nearest to another, and the scatter that is then left."""
    fine = 4 * len(wanted)
    actual, wanted = (np.fft.irfft(np.fft.rfft(each), fine) * 4 for each in (actual, wanted))
    lag = int(np.fft.irfft(np.fft.rfft(wanted) * np.fft.rfft(actual).conjugate()).argmax())
    return 360 * lag / fine, float(np.std(np.roll(actual, lag) - wanted))


def _explains(other: Floats, actual: Floats, wanted: Floats) -> bool:
    """Return whether another view of the cam agrees with the spec far better, however either is turned."""
    left = _aligned(actual, wanted)[1]
    return left > max(3 * _aligned(other, wanted)[1], 2e-3 * float(np.ptp(wanted)))


def _mirrored(clockwise: bool) -> Discrepancy:
    return Discrepancy(
        "sense",
        "the cam is mirrored against the spec's: it is seen from behind, or turns the other way. "
        f"Set cam.rotation to {'ccw' if clockwise else 'cw'}, or read the profile from its other face.",
        fails=True,
    )


def profile_discrepancies(
    actual: Radii, wanted: Radii, to_pitch: float, options: Options, clockwise: bool
) -> Iterator[Discrepancy]:
    """`to_pitch` leads outwards from the `wanted` curve to the path of the roller's centre, if there is one."""
    (low, high), (wanted_low, wanted_high) = actual.extremes, wanted.extremes
    sizes = Message(
        "radii are ",
        quantities((low, high), "mm", " to ", ".5g"),
        ", and the spec's ",
        quantities((wanted_low, wanted_high), "mm", " to ", ".5g"),
    )
    offset, ratio = (low + high - wanted_low - wanted_high) / 2, actual.size / wanted.size
    even = abs(high - wanted_high - offset) < 0.03 * min(abs(offset), wanted_high - wanted_low) + 0.005
    radius = options.probe_radius + abs(offset)
    flag = (
        f"--probe-radius {round(radius / options.length_unit[1], 4) if options.inch else round(radius, 2):g}"
    )
    if even and to_pitch and abs(offset / to_pitch - 1) < 0.03:
        message = Message(
            "this is the pitch curve, not the cut surface: its ", sizes, f". Give the surface, or {flag}."
        )
        yield Discrepancy("size", message, fails=True)
    elif not 1 / _OTHER_SIZE < ratio < _OTHER_SIZE:
        cure = (
            "Give radii, not diameters, at full size"
            if abs(ratio - 2) < 0.1
            else "Check --units, --axis, --layer, --flank and the spec"
        )
        yield Discrepancy(
            "size", Message("this is not the spec's cam: its ", sizes, f". {cure}."), fails=True
        )
    elif even and abs(offset) > 0.2 and offset * (to_pitch or 1) > 0:
        yield Discrepancy(
            "size",
            Message(
                "The profile lies ",
                quantity(abs(offset), "mm", ".3g"),
                " off the spec's all round. If the points are the centres of a probe's ball, or a cutter's path, "
                f"give {flag}.",
            ),
        )
    if _explains(actual.values[::-1], actual.values, wanted.values):
        yield _mirrored(clockwise)


def motion_discrepancies(
    actual: Floats, wanted: Floats, unit: str, shift: float, of_profile: bool, clockwise: bool
) -> Iterator[Discrepancy]:
    """Positions are in the user's unit, at evenly spaced cam angles."""
    stroke, planned = float(np.ptp(actual)), float(np.ptp(wanted))
    strokes = Message(
        "stroke is ", quantity(stroke, unit, ".4g"), ", and the spec's ", quantity(planned, unit, ".4g")
    )
    if not 1 / _OTHER_STROKE < stroke / planned < _OTHER_STROKE:
        flags = "--axis, --layer" if of_profile else "--units, --columns"
        yield Discrepancy(
            "stroke",
            Message("this is not the spec's cam: its ", strokes, f". Check {flags} and the spec."),
            True,
        )
        return
    if abs(stroke / planned - 1) > _SAME_STROKE:
        yield Discrepancy("stroke", Message("This cam's ", strokes, "."))
    lag, left = _aligned(actual, wanted)
    widths = [np.mean(each > each.min() + np.ptp(each) / 2) for each in (actual, wanted)]
    if _explains(actual[::-1], actual, wanted):
        backwards = (
            "the table runs backwards against the spec's motion: the cam is mirrored, or turns the other way."
        )
        yield (
            _mirrored(clockwise)
            if of_profile
            else Discrepancy("sense", f"{backwards} Reverse its angles.", True)
        )
    elif not of_profile and _explains(-actual, actual, wanted):
        message = (
            "the lift is upside down against the spec's: it falls where the spec's rises. Reverse its sign."
        )
        yield Discrepancy("sense", message, fails=True)
    elif not of_profile and 1.8 < widths[0] / widths[1] < 2.2:
        message = "the lobe is twice as long as the spec's. If the angles are crank degrees, give --units crank_deg."
        yield Discrepancy("timing", message, fails=True)
    elif not of_profile and 1.8 < widths[1] / widths[0] < 2.2:
        message = (
            "the lobe is half as long as the spec's. If the angles are cam degrees, give --units cam_deg."
        )
        yield Discrepancy("timing", message, fails=True)
    elif float(np.std(actual - wanted)) > max(3 * left, 1e-3 * planned):
        better = round(4 * ((shift + lag + 180) % 360 - 180)) / 4
        yield Discrepancy(
            "timing",
            f"The cam seems to be turned against the spec. It agrees better with --shift {better:g}.",
        )
    elif (far := float(np.ptp(actual - wanted))) > _SAME_MOTION * planned:
        yield Discrepancy(
            "timing",
            Message(
                "This cam's motion is far from the spec's: their difference varies by ",
                quantity(far, unit, ".3g"),
                ".",
            ),
        )
