"""The error that a design bears, and the limits that its drawing could break, as figures and sentences."""

import math
from dataclasses import dataclass

import numpy as np

from camwright.analysis.requirements import Requirement
from camwright.results.base import finite
from camwright.results.tolerance import ExceededLimit, ProfileWave, Tolerance
from camwright.spec.drawing import Demands
from camwright.tolerance.waves import Wave
from camwright.units import DEGREE, Floats

__all__ = ["AllowableError", "CriticalWave", "Excess", "per_degree"]

# The shares by which a drawing may exceed a limit without a warning: a stated one where the design lies on it, and
# a default on any force or motion. What cannot work has no such allowance.
_STATED_EXCESS, _DEFAULT_EXCESS = 0.01, 0.1
_TOLERANCES = frozenset({"profile_tolerance", "change_per_degree"})
# Beyond this error in mm, which no shop makes, the figure is only a rough one.
_PLENTY = 2.0


def per_degree(orders: Floats | int) -> Floats:
    """The most that a wave of unit amplitude changes in one degree."""
    return np.asarray(2 * np.sin(orders * DEGREE / 2))


def _down(value: float) -> str:
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return np.format_float_positional(math.floor(value / step) * step, 2, fractional=False, trim="-")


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
    """By the worst wave that the drawing allows."""

    value: float
    unit: str

    @property
    def share(self) -> float:
        limit = self.requirement.limit
        return (
            self.requirement.excess(self.value) / abs(limit)
            if limit and self.requirement.stated
            else math.inf
        )

    def __str__(self) -> str:
        requirement = self.requirement
        if not requirement.stated:
            return requirement.measure.failure or f"{requirement.name} fails"
        value = (
            f"reaches {self.value:.4g} {self.unit}".strip() if math.isfinite(self.value) else "is unbounded"
        )
        return f"{requirement.name} {value} (limit {f'{requirement.limit:g} {self.unit}'.strip()})"


@dataclass(frozen=True)
class AllowableError:
    """Any one wave within both `profile` and `waviness` keeps every limit but those that the design lies on.

    `waviness` is None where the profile's tolerance is enough.
    """

    profile: CriticalWave | None
    waviness: CriticalWave | None
    on_limits: tuple[str, ...]
    exceeded: tuple[Excess, ...]
    demands: Demands
    film_roughness: float | None

    @property
    def text(self) -> str:
        borne = []
        if each := self.profile:
            size = abs(each.wave.amplitude)
            error = f"±{_down(size)} mm ({each.requirement.name})" if size < _PLENTY else "more than ±1 mm"
            borne.append(f"a profile error of {error}")
        if each := self.waviness:
            borne.append(f"a change of {_down(each.change)} mm per degree ({each.requirement.name})")
        text = f"The design bears {' and '.join(borne)}." * bool(borne)
        if self.on_limits:
            text += f" It lies on its limit of {', '.join(self.on_limits)}, which any error exceeds a little."
        return text.strip()

    @property
    def warnings(self) -> list[str]:
        drawn, assumed = self.demands.roughness, self.film_roughness or math.inf
        rough = f"The drawing allows Ra {drawn:g} µm, but the oil film is worked out for {assumed:g} µm. "
        return self._on_waves() + [f"{rough}Make drawing.roughness and lubricant.cam_roughness agree."] * (
            drawn > assumed
        )

    def _on_waves(self) -> list[str]:
        stated = bool(self.demands.stated & _TOLERANCES)

        def passed_over(requirement: Requirement) -> float:
            if stated:
                return _STATED_EXCESS * (requirement.name in self.on_limits)
            return math.inf if requirement.stated and requirement.measure.geometric else _DEFAULT_EXCESS

        grave = [each for each in self.exceeded if each.share > passed_over(each.requirement)]
        if not grave:
            return []
        wave = (grave := sorted(grave, key=lambda each: -each.share))[0].wave
        size = f"{abs(wave.amplitude):.2g} mm"
        error = f"waves of ±{size}, {wave.order} to the turn" if wave.order else f"an error of {size} in size"
        key = (
            "profile_tolerance"
            if abs(wave.amplitude) > 0.999 * self.demands.profile_tolerance
            else "change_per_degree"
        )
        return [
            f"The drawing's {'' if stated else 'default '}tolerances allow more than the design bears, "
            f"such as {error}. Within them, {', and '.join(map(str, grave[:3]))}. {self.text} "
            f"Tighten drawing.{key}, or design with more in hand."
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
        )
