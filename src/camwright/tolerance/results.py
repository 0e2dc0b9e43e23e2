"""The allowable profile error, and the limits that a drawing's tolerances could break, as figures and sentences."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from camwright.analysis.requirements import Requirement
from camwright.measures.terms import term_of
from camwright.messages import Aside, Message, figure, joined, quantity
from camwright.results.base import finite
from camwright.results.tolerance import ExceededLimit, ProfileWave, Tolerance
from camwright.spec.drawing import Demands
from camwright.tolerance.waves import SHORTEST, Wave
from camwright.units import DEGREE, Floats

__all__ = ["PLENTY", "USUAL_EXCESS", "AllowableError", "CriticalWave", "Excess", "per_degree", "rounded_down"]

# The shares by which a drawing may exceed a limit without a warning: a stated one where the limit is active, and
# a chosen one on any force or motion. What cannot work has no such allowance.
_STATED_EXCESS, USUAL_EXCESS = 0.01, 0.1
# A limit with a smaller relative margin than this is no reason for a finer grade, unless it is exceeded by more.
_TIGHT = 0.02
_TOLERANCES = frozenset({"profile_tolerance", "change_per_degree"})
# Beyond this error in mm, which no shop makes, the figure is only a rough one.
PLENTY = 2.0
# A change per degree under this, in mm, is beyond any grinder.
_FINEST_CHANGE = 2e-4


def per_degree(orders: Floats | int) -> Floats:
    """Return the most that a wave of unit amplitude changes in one degree."""
    return np.asarray(2 * np.sin(orders * DEGREE / 2))


def rounded_down(length: float) -> float:
    """Round an allowable length down to two digits."""
    exponent = math.floor(math.log10(length)) - 1
    return round(math.floor(length / 10.0**exponent) * 10.0**exponent, -exponent)


def _allowable(length: float) -> Message:
    length = rounded_down(length)
    decimals = np.format_float_positional(length, trim="-").partition(".")[2]
    return quantity(length, "mm", f".{len(decimals)}f")


@dataclass(frozen=True)
class CriticalWave:
    """A wave on a flank, and the requirement that it reaches or breaks."""

    requirement: Requirement
    wave: Wave
    flank: str

    @property
    def change(self) -> float:
        return abs(self.wave.amplitude) * float(per_degree(self.wave.order))

    @property
    def reported(self) -> ProfileWave:
        wave = self.wave
        return ProfileWave(
            limit=self.requirement.name,
            flank=self.flank,
            order=wave.order,
            amplitude_mm=abs(wave.amplitude),
            phase_deg=round(float(np.angle(wave.amplitude)) / DEGREE, 3),
            cam_angle_deg=round(wave.angle / DEGREE, 3),
            condition=None if self.requirement.measure.geometric else wave.condition.reported,
        )


@dataclass(frozen=True)
class Excess(CriticalWave):
    """The worst wave that the drawing admits, with the `value` by which it breaks a requirement.

    `exact` is the value without it. For a trough that is bridged, it is how many times too deep the trough is.
    """

    value: float
    unit: str
    exact: float

    @property
    def is_tight(self) -> bool:
        """Whether the exact cam is so near to a stated limit that no cam which can be made keeps it."""
        requirement = self.requirement
        return requirement.stated and -requirement.excess(self.exact) < _TIGHT * abs(requirement.limit)

    @property
    def share(self) -> float:
        limit = self.requirement.limit
        return (
            self.requirement.excess(self.value) / abs(limit)
            if limit and self.requirement.stated
            else math.inf
        )

    @property
    def text(self) -> str:
        requirement = self.requirement
        if not requirement.stated:
            failure = requirement.measure.failure or f"{term_of(requirement.name)} fails"
            lacking = Message(", for lack of ", quantity(-self.value, "N", ".3g"), " of force")
            return failure + lacking if requirement.name == "lost_contact" else failure
        value = (
            ("reaches " if requirement.measure.upper else "falls to ")
            + figure(self.value, self.unit, 4, requirement.limit)
            if math.isfinite(self.value)
            else "is unbounded"
        )
        return Message(
            f"{term_of(requirement.name)} ", value, " (limit ", figure(requirement.limit, self.unit, 5), ")"
        )


@dataclass(frozen=True)
class AllowableError:
    """Any one wave within both `profile` and `waviness` keeps every limit but the active ones, `on_limits`.

    `waviness` is None where the profile's tolerance is enough. The `demands` are the spec's grade at this `level`, and
    the `reason` says what a looser one would do. The rules of a shaft allow the keyway an error of `keyway` degrees.
    """

    profile: CriticalWave | None
    waviness: CriticalWave | None
    on_limits: tuple[str, ...]
    exceeded: tuple[Excess, ...]
    demands: Demands
    film_roughness: float | None
    level: int = 0
    reason: str = ""
    keyway: float | None = None

    @property
    def text(self) -> str:
        sentences: list[str] = []
        if (each := self.profile) and (size := abs(each.wave.amplitude)) < PLENTY:
            limit = term_of(each.requirement.name)
            sentences.append(
                Message("The allowable profile error is ±", _allowable(size), f", set by {limit}.")
            )
        elif each:
            sentences.append("The allowable profile error is far above any usual tolerance.")
        if each := self.waviness:
            limit = term_of(each.requirement.name)
            sentences.append(
                Message("The error may change by ", _allowable(each.change), f" per degree, set by {limit}.")
            )
        if self.keyway is not None:
            sentences.append(f"The allowable timing error is ±{self.keyway:.2f}°.")
        if self.on_limits:
            names = " and ".join(map(term_of, self.on_limits))
            sentences.append(
                f"With no margin on {names}, a cam within tolerance may be slightly over the limit."
            )
        return joined(" ", sentences)

    @property
    def remarks(self) -> list[str]:
        drawn, assumed = self.demands.roughness, self.film_roughness or math.inf
        rough = Message(
            "The drawing allows Ra ",
            quantity(drawn, "µm"),
            ", but the oil film is worked out for ",
            quantity(assumed, "µm"),
            ". Make drawing.roughness and lubricant.cam_roughness agree.",
        )
        return [*self._on_waves(), *[rough] * (drawn > assumed), *self._on_grade()]

    def _on_grade(self) -> Iterator[Aside]:
        demands = self.demands
        if self.reason:
            yield Aside(
                f"The profile is {demands.finish} within ±",
                quantity(demands.profile_tolerance, "mm"),
                " and ",
                quantity(demands.change_per_degree, "mm"),
                " per degree, because with a coarser grade ",
                self.reason,
                ".",
            )
        if demands.play_tolerance:
            yield Aside(
                "The drawing allows up to ",
                quantity(demands.play_tolerance, "mm"),
                " of play beyond closure.clearance, which the forces leave out.",
            )
        if slight := [
            each.text for each in self.exceeded if each.share > _STATED_EXCESS and each not in self.grave
        ]:
            yield Aside(
                "The limits apply to the exact profile. With the worst error within its tolerances, ",
                joined(", and ", slight),
                ".",
            )

    @property
    def _is_stated(self) -> bool:
        return bool(self.demands.stated & _TOLERANCES)

    def _allowance(self, requirement: Requirement) -> float:
        """A limit on jerk is one on the law. A drawing that is not stated need not keep a limit on the cam's shape."""
        if requirement.name == "jerk":
            return math.inf
        if self._is_stated:
            return _STATED_EXCESS * (requirement.name in self.on_limits)
        return math.inf if requirement.stated and requirement.measure.geometric else USUAL_EXCESS

    @property
    def grave(self) -> list[Excess]:
        """These are worth a warning. The worst comes first."""
        grave = (each for each in self.exceeded if each.share > self._allowance(each.requirement))
        return sorted(grave, key=lambda each: -each.share)

    @property
    def broken(self) -> list[Excess]:
        """These are worth a finer grade."""
        kept = (e for e in self.exceeded if not e.is_tight and self._allowance(e.requirement) == USUAL_EXCESS)
        return [*self.grave, *kept]

    def _on_waves(self) -> list[str]:
        if not (grave := self.grave):
            return []
        wave, milled = grave[0].wave, "finish" in self.demands.stated and self.demands.finish == "milled"
        size = quantity(abs(wave.amplitude), "mm", ".2g")
        error = (
            Message("waves of ±", size, f" ({wave.order} to the turn)")
            if wave.order
            else Message("an error of ", size, " in size")
        )
        is_short = wave.order == SHORTEST and "change_per_degree" in self.demands.stated
        is_full = abs(wave.amplitude) > 0.999 * self.demands.profile_tolerance
        key = "profile_tolerance" if is_full and not is_short else "change_per_degree"
        # A released example of the Python API looks for the words of this first clause.
        cause = "The drawing's tolerances allow more than the design bears"
        cure = f"Tighten drawing.{key} to the allowable profile error, or design with more margin."
        needed = self.waviness.change if self.waviness and key == "change_per_degree" else math.inf
        if key not in self.demands.stated:
            whose = "The usual tolerances of a milled cam" if milled else "Even the finest usual tolerances"
            cause = f"{whose} exceed the allowable profile error"
            finer = "have it ground" if milled else f"state a drawing.{key} that your shop can hold"
            cure = f"Design with more margin, or {finer}."
        if needed < _FINEST_CHANGE and not milled:
            cure = "No shop holds this design's allowable profile error. Give it more margin, stiffness or damping."
        elif needed < math.inf:
            cure += " This design allows " + _allowable(needed) + " per degree."
        return [
            Message(
                f"{cause}: with ",
                error,
                ", ",
                joined(", and ", (each.text for each in grave[:3])),
                ". ",
                cure,
            )
        ]

    @property
    def reported(self) -> Tolerance:
        profile, waviness = self.profile, self.waviness
        return Tolerance(
            abs(profile.wave.amplitude) if profile else None,
            waviness.change if waviness else None,
            self.demands.profile_tolerance,
            self.demands.change_per_degree,
            self.text,
            profile.reported if profile else None,
            waviness.reported if waviness else None,
            self.on_limits,
            tuple(
                ExceededLimit(**dict(e.reported), value=finite(e.value), unit=e.unit) for e in self.exceeded
            ),
            self.keyway,
            self.demands.keyway_tolerance,
            self.demands.finish,
        )
