"""Helical compression springs with closed and ground ends, after Shigley's chapter 10, and the choice of one."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from camwright.parts.tables import rows_of

__all__ = ["SEATINGS", "STOCK_WIRES", "CoilTask", "Room", "Wire", "WoundCoil", "wind", "wire_of"]

STOCK_WIRES = (
    0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.4, 1.6, 1.8, 2.0, 2.2, 2.5, 2.8, 3.0,
    3.2, 3.5, 3.8, 4.0, 4.5, 5.0, 5.5, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0, 14.0, 16.0,
)  # fmt: skip
# The constant α of each way to hold the ends. On a rod or in a sleeve a spring cannot buckle.
SEATINGS = {"flat": 0.5, "one_pivoted": 0.707, "pivoted": 1.0, "one_free": 2.0, "guided": 0.0}
_DENSITY = 7.861e-9
# Zimmerli's endurance, as an amplitude at a mean stress, by whether the wire is shot-peened.
_ZIMMERLI = {False: (241.0, 379.0), True: (398.0, 534.0)}
# By how much a rate may exceed the one that is sought, since coils come in quarter turns.
_RATE_STEP = 0.015
_INDICES = 81
# A coil swells as it closes, and its diameter has a tolerance.
_CLEAR = 1.02
# One spring's number, or an array of them for many candidates.
Size = Any


@dataclass(frozen=True)
class Wire:
    diameter: Size
    tensile_strength: Size
    shear_modulus: Size
    static_share: Size
    peened: bool = False

    @property
    def allowed_stress(self) -> Size:
        """The shear stress above which the spring takes a permanent set."""
        return self.static_share * self.tensile_strength


@cache
def _wires() -> list[dict[str, str]]:
    return rows_of("wires")


def wire_of(material: str, diameter: float, peened: bool = False) -> Wire | None:
    """Look up a wire's properties. Return None if there are no data for so thick a wire."""
    for row in _wires():
        if row["name"] == material and diameter <= float(row["thickest"]):
            strength = float(row["strength"]) / diameter ** float(row["exponent"])
            return Wire(diameter, strength, float(row["shear_modulus"]), float(row["static_share"]), peened)
    return None


@dataclass(frozen=True)
class WoundCoil:
    """A helical compression spring. A `travel` is its compression from the `installed_length`."""

    wire: Wire
    mean_diameter: Size
    active_coils: Size
    free_length: Size = 0.0
    installed_length: Size = 0.0

    @property
    def rate(self) -> Size:
        return (
            self.wire.shear_modulus * self.wire.diameter**4 / (8 * self.mean_diameter**3 * self.active_coils)
        )

    @property
    def preload(self) -> Size:
        return self.rate * (self.free_length - self.installed_length)

    @property
    def outer_diameter(self) -> Size:
        return self.mean_diameter + self.wire.diameter

    @property
    def inner_diameter(self) -> Size:
        return self.mean_diameter - self.wire.diameter

    @property
    def total_coils(self) -> Size:
        return self.active_coils + 2

    @property
    def solid_length(self) -> Size:
        return self.total_coils * self.wire.diameter

    @property
    def mass(self) -> Size:
        return _DENSITY * math.pi**2 / 4 * self.wire.diameter**2 * self.mean_diameter * self.total_coils

    @property
    def moving_mass(self) -> Size:
        """The moving mass is a third of the active coils, and the end coil that rides on the follower."""
        return self.mass * (self.active_coils / 3 + 1) / self.total_coils

    @property
    def surge(self) -> Size:
        """The surge frequency in Hz, with both ends held."""
        sound = (self.wire.shear_modulus / (2 * _DENSITY)) ** 0.5
        return self.wire.diameter / (2 * math.pi * self.mean_diameter**2 * self.active_coils) * sound

    def stress(self, force: Size) -> Size:
        """Return the shear stress under a force, with Bergsträsser's correction factor."""
        index = self.mean_diameter / self.wire.diameter
        return (4 * index + 2) / (4 * index - 3) * 8 * force * index / (math.pi * self.wire.diameter**2)

    def fatigue_safety(self, least: Size, most: Size) -> Size:
        """Return the fatigue safety factor between two forces, by Gerber's parabola through Zimmerli's point."""
        ultimate, (amplitude, mean) = 0.67 * self.wire.tensile_strength, _ZIMMERLI[self.wire.peened]
        swing = self.stress((most - least) / 2) * (1 - (mean / ultimate) ** 2) / amplitude
        return 2 / (swing + (swing**2 + (self.stress(most + least) / ultimate) ** 2) ** 0.5)

    def slenderness(self, seating: str) -> Size:
        """Return the free length over the length at which the spring can buckle."""
        return self.free_length * SEATINGS[seating] / (2.63 * self.mean_diameter)

    def wanted_gap(self, stroke: float) -> Size:
        """Return the gap to leave at full stroke: Shigley's 15% of the stroke, and EN 13906-1's dynamic gaps."""
        gaps = 0.0015 * self.mean_diameter**2 / self.wire.diameter + 0.1 * self.wire.diameter
        return np.maximum(0.15 * stroke, 1.5 * self.active_coils * gaps)


@dataclass(frozen=True)
class Room:
    """The space that a coil must fit. `installed_length` is given where the seats are fixed."""

    seating: str = "flat"
    max_diameter: float = math.inf
    min_bore: float = 0.0
    max_length: float = math.inf
    installed_length: float | None = None


@dataclass(frozen=True)
class CoilTask:
    """What a coil must do. Its preload is `preload` + `lead`·rate, and its forces may be `strongest` times their own.

    Where no coil has the rate, other rates are tried by factors of `step`.
    """

    rate: float
    preload: float
    stroke: float
    surge: float
    fatigue_safety: float
    lead: float = 0.0
    strongest: float = 1.0
    step: float = 1.0


def _candidates(wires: list[Wire], task: CoilTask, room: Room, rate: float) -> WoundCoil:
    """Make a coil of this rate from every wire at every usual spring index, with lengths in round numbers."""
    columns = np.array([[w.diameter, w.tensile_strength, w.shear_modulus, w.static_share] for w in wires])
    diameter, strength, modulus, share = np.repeat(columns, _INDICES, axis=0).T
    wire, step = Wire(diameter, strength, modulus, share, wires[0].peened), np.where(diameter < 2.5, 0.1, 0.5)
    means = np.round(np.round(diameter * np.tile(np.linspace(4, 12, _INDICES), len(wires)) / step) * step, 1)
    coil = WoundCoil(wire, means, np.maximum(np.floor(4 * WoundCoil(wire, means, 1.0).rate / rate) / 4, 3.0))
    squeeze = np.ceil(10 * (task.preload / coil.rate + task.lead) + 1e-6) / 10
    if room.installed_length:
        return replace(
            coil, free_length=room.installed_length + squeeze, installed_length=room.installed_length
        )
    free = np.ceil(2 * (coil.solid_length + coil.wanted_gap(task.stroke) + task.stroke + squeeze)) / 2
    return replace(coil, free_length=free, installed_length=free - squeeze)


def _violations(coil: WoundCoil, task: CoilTask, room: Room) -> tuple[Size, Size]:
    """Return each candidate's worst relative violation of the requirements, and of the preferences."""
    least, most = (task.strongest * (coil.preload + coil.rate * travel) for travel in (0, task.stroke))
    fatigue, allowed = coil.fatigue_safety(least, most), coil.wire.allowed_stress
    needed = coil.solid_length + task.stroke
    must = (
        1 / fatigue,
        coil.stress(most) / allowed,
        needed / coil.installed_length,
        coil.slenderness(room.seating),
        coil.outer_diameter / room.max_diameter,
        room.min_bore / coil.inner_diameter,
        coil.installed_length / room.max_length + 0 * needed,
    )
    should = (
        task.fatigue_safety / fatigue,
        task.surge / coil.surge,
        _CLEAR * np.maximum(coil.outer_diameter / room.max_diameter, room.min_bore / coil.inner_diameter),
        (needed + coil.wanted_gap(task.stroke)) / coil.installed_length,
        coil.stress(task.strongest * coil.rate * (coil.free_length - coil.solid_length)) / allowed,
    )
    return np.maximum(np.max(must, axis=0) - 1, 0), np.maximum(np.max(should, axis=0) - 1, 0)


def _best_at(
    wires: list[Wire], task: CoilTask, room: Room, rate: float
) -> tuple[tuple[float, float], WoundCoil] | None:
    """Return the best coil of this rate, with its violations."""
    coils = _candidates(wires, task, room, rate)
    index = coils.mean_diameter / coils.wire.diameter
    fits = (coils.rate >= rate) & (coils.rate <= rate * (1 + _RATE_STEP)) & (index >= 4) & (index <= 12)
    if not fits.any():
        return None
    must, should = _violations(coils, task, room)
    at = np.lexsort((coils.mass, should, must, ~fits))[0]
    sizes = coils.mean_diameter, coils.active_coils, coils.free_length, coils.installed_length
    picked = (round(float(np.broadcast_to(each, fits.shape)[at]), 9) for each in sizes)
    return (must[at], should[at]), WoundCoil(wires[at // _INDICES], *picked)


def wind(material: str, peened: bool, task: CoilTask, room: Room) -> WoundCoil | None:
    """Design the lightest coil of stock wire that does the task, or else the nearest, whose checks then fail.

    Return None if no wire gives the rate.
    """
    wires = [wire for diameter in STOCK_WIRES if (wire := wire_of(material, diameter, peened))]
    rates = task.rate * task.step ** np.arange(40) if task.step != 1 else [task.rate / (1 + _RATE_STEP / 2)]
    best: tuple[tuple[float, float], WoundCoil] | None = None
    for violations, coil in filter(None, (_best_at(wires, task, room, rate) for rate in rates)):
        # One that is further from the rate has to be clearly better.
        if best is None or violations <= (0.9 * best[0][0], 0.5 * best[0][1]):
            best = violations, coil
        if best[0] == (0, 0):
            break
    return best and best[1]
