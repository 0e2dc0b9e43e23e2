"""This module finds how well an outline matches the spec's cam about an axis, and which axis would match best."""

from dataclasses import dataclass, replace

import numpy as np

from camwright.inspection.plausibility import LENGTH_UNITS, Radii, fitting_unit
from camwright.units import DEGREE, TURN, Floats, Points

__all__ = ["ALIKE", "FITS", "Match", "Wanted", "best_axis"]

# Mismatches, as shares of the throw. An outline that FITS is the spec's cam, and one that is ALIKE may be meant for it.
FITS, ALIKE = 0.02, 0.25
# What is added to the mismatch of an outline that is mirrored, or in another unit.
_OTHER_VIEW = FITS / 2
# The spec prefers one outline to another if its mismatch is this many times less.
_CLEARLY = 3.0
# Less is enough to doubt an axis about which the base radius and the throw are not the spec's, to this share.
_SOMEWHAT, _SAME_SIZE = 1.2, 0.15
_OTHER_SIZE = 1.25
# Outlines that are this near on average, in mm, are the same cam.
_SAME = 0.01


@dataclass(frozen=True)
class Match:
    """`mismatch` is the mean distance from the spec's cam, as a share of its throw.

    `size_mismatch` is the sum of the differences in the least and the greatest radius, as a share of the same.
    For both, the outline is taken to have `scale` mm in its unit, and the spec's cam is perhaps `mirrored` and then
    turned by `turn` radians.
    """

    mismatch: float
    size_mismatch: float
    turn: float
    scale: float
    mirrored: bool

    @property
    def has_size(self) -> bool:
        """Return whether the base radius and the throw are about the spec's."""
        return self.size_mismatch < _SAME_SIZE

    @property
    def is_turned(self) -> bool:
        return bool(np.cos(self.turn) < np.cos(DEGREE / 2))


@dataclass(frozen=True)
class Wanted:
    """This is the spec's cam in mm, where a `bore` of 0 is none. `scale` is the millimetres in the file's unit."""

    radii: Radii
    bore: float
    width: float
    scale: float = 1.0

    @property
    def throw(self) -> float:
        return max(float(np.ptp(self.radii.values)), 1.0)

    def match(self, radii: Radii) -> Match:
        unit = fitting_unit(radii.size * self.scale / self.radii.size, self.scale, LENGTH_UNITS)
        scale, matches = LENGTH_UNITS[unit] if unit else self.scale, []
        sizes = sum(abs(end(radii.filled) * scale - end(self.radii.filled)) for end in (np.min, np.max))
        for mirrored, own in ((False, self.radii.filled), (True, np.roll(self.radii.filled[::-1], 1))):
            distance, turn = _distance(radii.filled * scale, own)
            mismatch = distance / self.throw + _OTHER_VIEW * (mirrored or bool(unit))
            matches.append(Match(mismatch, float(sizes) / self.throw, turn, scale, mirrored))
        return min(matches, key=lambda match: match.mismatch)

    def prefers(self, mismatch: float, other: float) -> bool:
        """Return whether the first mismatch is clearly the smaller."""
        return _CLEARLY * mismatch + _SAME / self.throw < other

    def doubts(self, match: Match, best: Match) -> bool:
        """Return whether an axis is in doubt beside another, about which the outline has the `best` match."""
        other_size = not match.has_size and match.mismatch > _SOMEWHAT * best.mismatch + FITS
        return other_size or self.prefers(best.mismatch, match.mismatch)

    def are_same(self, first: Radii, second: Radii) -> bool:
        """Return whether two outlines of the file are one cam, however each is turned."""
        return _distance(first.filled, second.filled)[0] * self.scale < _SAME


def _distance(actual: Floats, wanted: Floats) -> tuple[float, float]:
    """Return the mean distance once `wanted` is turned to the peak of their cross-correlation, and that turn."""
    places = np.arange(len(wanted))
    sums = np.fft.irfft(np.fft.rfft(actual - actual.mean()) * np.fft.rfft(wanted).conjugate())
    peak = int(sums.argmax())
    before, at, after = sums.take([peak - 1, peak, peak + 1], mode="wrap")
    lag = peak + 0.5 * (after - before) / max(2 * at - before - after, 1e-300)
    plain = float(np.abs(actual - wanted).mean())
    turned = float(np.abs(actual - np.interp(places - lag, places, wanted, period=len(places))).mean())
    # A cam with equal lobes, or a circle, matches at several turns.
    return (plain, 0.0) if plain < turned + 1e-5 * wanted.mean() else (turned, TURN * lag / len(places))


def _centroid(radii: Radii) -> complex:
    directions = np.exp(1j * np.linspace(0, TURN, len(radii.filled), endpoint=False))
    return complex(2 / 3 * (radii.filled**3 @ directions) / (radii.filled**2).sum())


def best_axis(outline: Points, wanted: Wanted) -> complex:
    """Return where the spec's axis comes to lie when its cam is laid over the outline, centroid on centroid."""
    own = wanted.radii.values * np.exp(1j * np.linspace(0, TURN, len(wanted.radii.values), endpoint=False))
    middles = []
    for points in (outline, own):
        rough = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
        middles.append(rough + _centroid(Radii.of(points - rough)))
    radii, own_radii = Radii.of(outline - middles[0]), Radii.of(own - middles[1])
    # The spec's cam is enlarged to an outline of quite another size.
    scale = own_radii.size / radii.size
    scale = wanted.scale if 1 / _OTHER_SIZE < scale / wanted.scale < _OTHER_SIZE else scale
    match = replace(wanted, radii=own_radii, scale=scale).match(radii)
    offset = middles[1].conjugate() if match.mirrored else middles[1]
    axis = middles[0] - offset * np.exp(1j * match.turn) / match.scale
    return complex(np.round(axis, 3 + round(np.log10(match.scale))))
