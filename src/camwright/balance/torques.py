"""The load cases for which a balancer is designed, and the torque that it is to cancel in each."""

from dataclasses import replace

import numpy as np

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.cycle import Cycle
from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.forces import Forces
from camwright.spec.duty import USUAL
from camwright.units import TURN, Floats

__all__ = ["duty_cases", "loader_duty", "smooth_torque"]

_SAMPLES = 2048
# A train that yields to a steep load counts up to this share of its natural frequency, and so without its ringing.
_QUASI_STATIC = 0.3


def loader_duty(shaft: Camshaft, sprung: bool) -> DutyRange:
    """Return the shaft's duty, with the range of the spring for a loader that has one."""
    duty, stated = shaft.duty, shaft.machine.duty
    if not (sprung and shaft.has_duty and (ends := stated.spring or (stated.usual and USUAL["spring"]))):
        return duty
    return DutyRange.hull(
        [duty, DutyRange(replace(duty.low, spring=ends[0]), replace(duty.high, spring=ends[1]))]
    )


def duty_cases(shaft: Camshaft, duty: DutyRange) -> list[LoadCase]:
    """The ripple of rigid links is convex in the duty's factors, so its worst is at a corner."""
    return list(dict.fromkeys([shaft.nominal, *(replace(each, stiffness=1.0) for each in duty.corner_cases)]))


def _yielding(cycle: Cycle, angles: Floats, cases: LoadCase) -> Floats:
    """Return the slow part of what an elastic train changes of the torque."""
    assert cycle.train is not None
    even = cycle.efforts_at(np.arange(_SAMPLES) * (TURN / _SAMPLES))
    change = cycle.forces_of(even, cases).torque - Forces(even, cycle.spring, cases).torque
    orders = np.arange(_SAMPLES // 2 + 1) * cycle.duty.high.speed / (_QUASI_STATIC * cycle.train.frequency)
    slow = np.fft.irfft(np.fft.rfft(change) * np.exp(-(orders**4)))
    return np.array([np.interp(angles, even.kinematics.sample.angle, row, period=TURN) for row in slow])


def smooth_torque(shaft: Camshaft, angles: Floats, cases: LoadCase) -> Floats:
    """Return the torque in a batch of load cases without ringing, whose phase is never known well enough to cancel."""
    torque = shaft.measured(angles, cases.speed) + 0 * cases.speed
    for (cycle, phase), efforts in zip(shaft.placed(), shaft.efforts_at(angles), strict=True):
        own = shaft.case_of(cycle, cases)
        torque = torque + Forces(efforts, cycle.spring, own).torque
        if cycle.train and cycle.train.steep:
            torque = torque + _yielding(cycle, angles - phase, own)
    return np.asarray(torque)
