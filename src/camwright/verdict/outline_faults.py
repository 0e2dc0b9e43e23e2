"""Where an outline crosses itself, far from any undercut."""

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.mechanism.flank import to_cam_frame
from camwright.mechanism.jet import cross
from camwright.units import Points

__all__ = ["first_crossing", "self_crossing"]


def first_crossing(polygon: Points) -> int | None:
    """The first side of a closed polygon that crosses another."""
    sides = np.roll(polygon, -1) - polygon
    reach = np.abs(sides)
    for first in range(0, len(polygon), 48):
        start, side = polygon[first : first + 48, None], sides[first : first + 48, None]
        # Only a side that reaches the circle round these can cross one of them.
        near = np.abs(polygon - start[0]) <= np.abs(side).sum() + reach
        apart, others = polygon[near] - start, sides[near]
        straddled = cross(side, apart) * cross(side, apart + others) < -1e-16
        crossed = (straddled & (cross(others, apart) * cross(others, apart - side) < -1e-16)).any(axis=1)
        if crossed.any():
            return first + int(crossed.argmax())
    return None


def self_crossing(cycle: Cycle) -> float | None:
    """A cam angle at which a profile, or the path of its roller, crosses itself."""
    if cycle.worst("facing").value > 0:
        return None
    angles = cycle.grid.points[:: max(1, len(cycle.grid.points) // 2400)]
    for flank in cycle.efforts_at(angles).kinematics.flanks:
        for curve in (flank.point, flank.centre.value) if flank.contact.normal is None else (flank.point,):
            if (side := first_crossing(to_cam_frame(curve, angles, flank.sense))) is not None:
                return float(angles[side])
    return None
