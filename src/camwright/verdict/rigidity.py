"""How stiff a follower train must be for the rigid result to hold."""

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
    """Finds the softest train whose vibration adds at most `ERROR` of the peak effort and lifts no follower off."""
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
    frequency = float(least * top.speed)
    return Rigidity(frequency / TURN, float(forces.inertia.mean()) * frequency**2 / travel.stiffness, unit)
