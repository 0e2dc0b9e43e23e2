"""The strength of each cam's key, and of the camshaft in torsion. They are judged where the spec has a drive."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.cycle import Cycle
from camwright.analysis.turn import Turn
from camwright.kinetostatics.condition import DutyRange
from camwright.measures import MEASURES, Worst
from camwright.measures.shaft import SHAFT_MEASURES
from camwright.messages import Message, quantity
from camwright.results import Check
from camwright.results.base import finite
from camwright.units import DEGREE, NEWTON_METRE

__all__ = ["Stressed", "stressed_parts", "torsion_assumptions"]

DutyOf = Callable[[Turn], DutyRange | None]
# Key and shaft are of a plain steel, such as normalised C45, with this yield strength in MPa.
_YIELD = 300.0
# A key's flank yields at 0.9 of that (DIN 6892). Usual practice allows the others, for one-way and reversing torque.
_KEY_YIELDS, _KEY_USUAL, _KEY_REVERSING = 0.9 * _YIELD, 100.0, 70.0
# A keyway takes a quarter of a shaft's strength. The usual 6,000 psi for a keyed shaft leaves room for bending.
_SHAFT_YIELDS, _SHAFT_USUAL = round(0.75 * _YIELD / math.sqrt(3)), 41.0
# A key bears on the hub over this share of the keyway's depth.
_BEARING = 0.9
_DRIVING = replace(MEASURES["torque"], name="driving", either_way=False)
_BRAKING = replace(_DRIVING, name="braking", upper=False)


@dataclass(frozen=True)
class Stressed:
    """A stress fails above a `stated` limit, or else where the steel `yields`. Above the `usual` one it is unwise."""

    name: str
    what: str
    stress: float
    worst: Worst
    stated: float | None
    yields: float
    usual: float
    cure: str

    def _said(self, bound: str, limit: float) -> Message:
        stress, limit_text = quantity(self.stress, "MPa", ".4g"), quantity(limit, "MPa", ".4g")
        return Message(
            " is ", stress, f" at {self.worst.condition}, and {bound} ", limit_text, f". {self.cure}."
        )

    @property
    def check(self) -> Check:
        limit = self.stated or self.yields
        passed, said = (
            self.stress <= limit,
            self._said("the limit is" if self.stated else "plain steel yields at", limit),
        )
        angle = None if self.worst.angle is None else round(self.worst.angle / DEGREE, 6)
        about = (
            "MPa",
            "<=",
            angle,
            Message(f"the {self.what}", said),
            self.worst.condition.reported,
        )
        return Check.of(self.name, finite(self.stress), limit, passed, *about)

    @property
    def warning(self) -> str:
        unwise = not self.stated and self.usual < self.stress <= self.yields
        return Message(f"The {self.what}", self._said("usual practice allows", self.usual)) * unwise


def _key(cycle: Cycle, stem: str, prefix: str, limit: float | None, duty: DutyRange | None) -> Stressed:
    blank = cycle.mechanism.blank
    worst, driving, braking = cycle.worst_over([MEASURES["torque"], _DRIVING, _BRAKING], duty)
    length = cycle.mechanism.surface.length(cycle.mechanism.contact_travel)
    pressure = worst.value * NEWTON_METRE / (blank.bore_radius * _BEARING * blank.key_depth * length)
    reverses = min(driving.value, -braking.value) > 0.1 * worst.value
    return Stressed(
        f"{prefix}key_pressure",
        "pressure on the key" + f" of {stem}" * bool(prefix),
        pressure,
        worst,
        limit,
        _KEY_YIELDS,
        _KEY_REVERSING if reverses else _KEY_USUAL,
        "Lengthen the hub or enlarge the bore, or state drive.limits.key_pressure for harder steels",
    )


def _greatest_torque(shaft: Camshaft, duty_of: DutyOf) -> Worst:
    """Bound the torque in any section. The cams' order is unknown, so all torques of one sign are added."""
    turns = [(shaft, SHAFT_MEASURES), *((cycle, MEASURES) for cycle in shaft.cycles.values())]
    conditions = [shaft.nominal] * (duty_of(shaft) is None)
    conditions += [turn.worst_over([own["torque"]], duty_of(turn))[0].condition for turn, own in turns]
    conditions += (duty_of(shaft) or shaft.duty).corner_cases
    found = []
    for condition in dict.fromkeys(conditions):
        cams = [
            [own.torque for own in each.extremes] for each in shaft.forces_of_cams(None, condition).values()
        ]
        cams.append([shaft.measured(shaft.grid.points, condition.speed)])
        ways = [[(way * np.array(cam)).max(axis=0).clip(0) for cam in cams] for way in (1, -1)]
        sums = np.sum(ways, axis=1).max(axis=0)
        found.append(Worst(float(sums.max()), float(shaft.grid.points[sums.argmax()]), condition, ()))
    return max(found, key=lambda each: each.value)


def stressed_parts(shaft: Camshaft, duty_of: DutyOf = lambda _: None) -> Iterator[Stressed]:
    """`duty_of` may give a cam or the shaft another duty than the spec's."""
    if (drive := shaft.machine.spec.drive) is None:
        return
    prefixes = {cam.stem: cam.prefix for cam in shaft.machine.cams}
    for stem, cycle in shaft.cycles.items():
        if cycle.mechanism.blank.key_width:
            yield _key(cycle, stem, prefixes.get(stem, f"{stem}."), drive.limits.key_pressure, duty_of(cycle))
    if bores := [cycle.spec.cam.bore for cycle in shaft.cycles.values() if cycle.spec.cam.bore]:
        worst = _greatest_torque(shaft, duty_of)
        yield Stressed(
            "drive.shaft_stress",
            "camshaft's shear stress in torsion",
            16 * worst.value / (math.pi * min(bores) ** 3),
            worst,
            drive.limits.shaft_stress,
            _SHAFT_YIELDS,
            _SHAFT_USUAL,
            "Enlarge the bore, or state drive.limits.shaft_stress for a stronger steel",
        )


def torsion_assumptions(shaft: Camshaft) -> Iterator[str]:
    if shaft.machine.spec.drive is None:
        return
    keyless = [stem for stem, cycle in shaft.cycles.items() if not cycle.mechanism.blank.key_width]
    if not any(cycle.spec.cam.bore for cycle in shaft.cycles.values()):
        yield "No cam has a bore, so the camshaft and the keys are not checked."
        return
    yield Message(
        "The camshaft is solid, and as thick as the least bore. It and the keys yield at ",
        quantity(_YIELD, "MPa"),
        ", and a key has square ends (form B) and is as long as its hub. "
        "The shaft's bending and fatigue are not checked.",
        f" There is no keyway to check in {', '.join(keyless)}." * bool(keyless),
    )
