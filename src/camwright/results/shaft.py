"""The results that belong to the whole shaft: its torque, the timing of its members, and its balancer."""

from collections.abc import Iterable
from typing import TypeVar

from pydantic.dataclasses import dataclass

from camwright.results.base import CONFIG, Measured, Omitted, ResultModel, Text
from camwright.results.checks import Condition

__all__ = [
    "BalancedDuty",
    "BalancedTorque",
    "BalancerFigures",
    "CamPhase",
    "Interlock",
    "LoaderFigures",
    "MemberFigures",
    "ShaftFigures",
    "SpringLoaderFigures",
    "TimingFigures",
    "Torque",
    "WorstTorque",
]

T = TypeVar("T")


class Torque(ResultModel):
    """A shaft's torque over one turn, and the flywheel that keeps its speed within `shaft.fluctuation`."""

    ripple_nm: float
    peak_nm: float
    rms_nm: float
    mean_nm: float
    flywheel_kg_m2: float


class WorstTorque(Torque):
    """Each figure is at its worst over the duty, under its entry in `conditions`."""

    conditions: dict[str, Condition]


class CamPhase(ResultModel):
    name: str
    phase_deg: float


class ShaftFigures(Torque):
    """The sum of the working cams' torques and the measured one, without any balancer."""

    cams: list[CamPhase]
    duty: Omitted[WorstTorque] = None
    ripple_at_given_phases_nm: Omitted[float] = None


class MemberFigures(ResultModel):
    """A member may be off its motion by `position_error` either way, by `play` upwards, and by any `play_downwards`."""

    name: str
    phase_deg: float
    position_unit: str
    stroke: float
    position_error: float
    play: float
    play_downwards: Omitted[float] = None


@dataclass(frozen=True, config=CONFIG)
class Interlock:
    """A rule between two members of a shaft, which may shift against each other by `margin_deg` before it fails."""

    name: str
    text: Text
    passed: bool
    margin_deg: float | None


class TimingFigures(ResultModel):
    members: list[MemberFigures]
    rules: list[Interlock]


def _paired(before: Iterable[tuple[str, T]], after: Iterable[tuple[str, T]]) -> dict[str, T]:
    both = (("before", before), ("after", after))
    return {
        key.replace("_", f"_{when}_", 1): value
        for when, own in both
        for key, value in own
        if key in Torque.model_fields
    }


class _Balanced(Measured):
    """A `Torque` without the balancer and with it, as `ripple_before_nm` and `ripple_after_nm`."""

    @property
    def ripples(self) -> tuple[float, float]:
        """The ripple without the balancer and with it."""
        return self.values["ripple_before_nm"] or 0.0, self.values["ripple_after_nm"] or 0.0


class BalancedDuty(_Balanced):
    """Each figure is at its worst over the duty, under its entry in `conditions`."""

    conditions: dict[str, Condition]

    @classmethod
    def of(cls, before: WorstTorque, after: WorstTorque) -> "BalancedDuty":
        return cls(
            **_paired(before, after), conditions=_paired(before.conditions.items(), after.conditions.items())
        )


class BalancedTorque(_Balanced):
    """The figures are at one speed, with the spec's own load and parts."""

    speed_share: float
    speed_rpm: float

    @classmethod
    def of(cls, share: float, rpm: float, before: Torque, after: Torque) -> "BalancedTorque":
        return cls(speed_share=share, speed_rpm=rpm, **_paired(before, after))


class LoaderFigures(ResultModel):
    """A loader that turns has an inertia. Only an inertia loader has an `energy_parameter`."""

    stroke: float
    stroke_unit: str
    loader_inertia_kg_m2: Omitted[float] = None
    loader_mass_kg: Omitted[float] = None
    energy_parameter: Omitted[float] = None


class SpringLoaderFigures(LoaderFigures):
    preload: float
    stiffness: float


class BalancerFigures(Measured, LoaderFigures):
    """Its `values` are those of `speeds` at the spec's own. With both loaders, its stroke is the inertia loader's."""

    loader: str
    fluctuation: float
    speeds: list[BalancedTorque]
    spring: Omitted[SpringLoaderFigures] = None
    duty: Omitted[BalancedDuty] = None

    @property
    def nominal(self) -> BalancedTorque:
        return next(each for each in self.speeds if each.speed_share == 1)
