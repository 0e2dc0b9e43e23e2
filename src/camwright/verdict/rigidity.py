"""How stiff a follower train must be for the rigid result to hold."""

import math

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.kinetostatics.elastic import even_angles
from camwright.kinetostatics.forces import Forces
from camwright.results import Rigidity
from camwright.units import TURN

__all__ = ["DAMPING", "ERROR", "rigidity"]

DAMPING, ERROR = 0.05, 0.05
# Natural periods in one turn, closer together than a resonance is wide.
_PERIODS = np.geomspace(1, 2048, 320)


def rigidity(cycle: Cycle) -> Rigidity:
    """Finds the softest train whose vibration adds at most `ERROR` of the peak effort and lifts no follower off.

    Nor may its lag change a load that depends on the position by more than that.
    """
    found = _rigidity(cycle, 128)
    # Where inertia is the only effort, even a smooth motion may need a quicker train than so few samples show.
    return found if found.natural_frequency_hz or cycle.motion.joints else _rigidity(cycle, 1024)


def _rigidity(cycle: Cycle, per_move: int) -> Rigidity:
    travel, top = cycle.mechanism.travel, cycle.duty.hardest
    unit = f"{travel.effort_unit}/{travel.position_unit}"
    shortest = min(move.span for move in cycle.motion.moves if move.law and move.span)
    forces = Forces(cycle.efforts_at(even_angles(0, max(512, per_move * TURN / shortest))), cycle.spring, top)
    inertial, effort = forces.rigid_effort - forces.closing, forces.rigid_effort
    allowed = np.full(len(effort), ERROR * np.abs(effort).max())
    holding = cycle.mechanism.closure.kind.by_force and effort.min() > 0
    spectrum, periods = np.fft.rfft(inertial), _PERIODS[len(effort) / 6 > _PERIODS]
    least = None
    for batch in np.array_split(periods[::-1], max(len(periods) // 24, 1)):
        ratio = np.arange(len(spectrum)) / batch[:, None]
        added = np.fft.irfft(spectrum * (ratio**2 / (1 - ratio**2 + 2j * DAMPING * ratio)), len(effort))
        fails = ((np.abs(added) > allowed) | (holding & (effort + added < 0))).any(axis=1)
        passing = batch[: fails.argmax()] if fails.any() else batch
        least = passing[-1] if passing.size else least
        if fails.any():
            break
    if least is None or any(joint.velocity for joint in cycle.motion.joints):
        return Rigidity(None, None, unit)
    mass = float(forces.inertia.mean())
    stiffness = max(mass * float(least * top.speed) ** 2, _against_load(cycle))
    return Rigidity(math.sqrt(stiffness / mass) / TURN, stiffness / travel.stiffness, unit)


def _against_load(cycle: Cycle) -> float:
    """An effort Q on a load of slope s makes a train of stiffness k lag by Q/(k + s), which changes the load."""
    forces = Forces(cycle.efforts, cycle.spring, cycle.duty.high)
    slope, effort = cycle.duty.high.load * cycle.efforts.load_slope, np.abs(forces.rigid_effort)
    return float((np.abs(slope) * effort / (ERROR * effort.max() + 1e-300) - slope).max())
