"""A spreadsheet or an export may have filled in rows along the chords between coarser rows."""

from typing import NamedTuple

import numpy as np

from camwright.motion.table.scatter import last_digit
from camwright.units import Floats, Indices

__all__ = ["Chords", "find_chords"]

_MOST_ROWS, _LEAST_CORNERS = 60, 10
# A designed polygon has few corners, or sharp ones. Chords of a curve change their slope by less than this share.
_SOFT = 0.6


class Chords(NamedTuple):
    """`ends` are the original rows, every so many `rows`. The curve is up to about `sag` from its chords."""

    ends: Indices
    rows: int
    sag: float


def find_chords(x: Floats, y: Floats) -> Chords | None:
    """Return the chords, if the rows bend only at every so many, often and softly."""
    if len(x) < 2 * _LEAST_CORNERS:
        return None
    widths = np.diff(x)
    slopes = np.diff(y) / widths
    bends = np.abs(np.diff(slopes)) * np.minimum(widths[1:], widths[:-1])
    rounding = 2.01 * max(last_digit(x, y), 1e-9 * float(np.ptp(y)))
    bent = np.flatnonzero(bends > rounding) + 1
    rows = int(np.gcd.reduce(np.diff(bent))) if (bends > 2 * rounding).sum() >= _LEAST_CORNERS else 0
    if not 1 < rows <= _MOST_ROWS:
        return None
    ends = np.arange(bent[0] % rows, len(x), rows)
    slopes = np.diff(y[ends]) / np.diff(x[ends])
    turn = float(np.abs(np.diff(slopes)).max())
    if turn > _SOFT * np.abs(slopes).max():
        return None
    return Chords(ends, rows, turn * float(np.diff(x[ends]).max()) / 8)
