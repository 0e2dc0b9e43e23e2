"""Each kind of stage in a chain is a preset: a function that extends a linkage from its member to a new member."""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from camwright.mechanism.jet import cross
from camwright.mechanism.linkage import (
    AssemblyCondition,
    Coordinate,
    Joint,
    Link,
    Linkage,
    direction_of,
    point_of,
)
from camwright.spec import chain
from camwright.units import DEGREE, KILOGRAM, KILOGRAM_SQUARE_METRE

__all__ = ["stage_preset", "with_chain"]

# It takes the linkage so far, the stage's section of the spec, its number from 1, and the member's stroke.
_Preset = TypeVar("_Preset", bound=Callable[[Linkage, Any, int, float], Linkage])
_PRESETS: dict[type[chain.Stage], Callable[[Linkage, Any, int, float], Linkage]] = {}


def stage_preset(model: type[chain.Stage]) -> Callable[[_Preset], _Preset]:
    """Register a function as the preset for a kind of stage in the spec."""

    def register(preset: _Preset) -> _Preset:
        _PRESETS[model] = preset
        return preset

    return register


def with_chain(linkage: Linkage, stages: Iterable[chain.Stage], stroke: float) -> Linkage:
    for number, stage in enumerate(stages, 1):
        linkage = _PRESETS[type(stage)](linkage, stage, number, stroke)
    return linkage


def _lever(drive: Coordinate, spec: chain.SliderStage, stroke: float) -> tuple[complex, complex, complex]:
    """Return the directions along the slide and across it, and the lever from the pivot to its pin.

    At the angle θ past square, the lever is sin θ along the slide and cos θ across it.
    """
    along = direction_of(spec.direction)
    across = along * -1j * drive.sense
    symmetric = -math.asin(min(stroke / (2 * spec.lever), 1 - 1e-9))
    start = symmetric if spec.start_angle is None else spec.start_angle * DEGREE
    return along, across, spec.lever * (along * math.sin(start) + across * math.cos(start))


def _slider(spec: chain.SliderStage, point: complex, along: complex) -> tuple[Link, Joint, Coordinate]:
    guide = Joint.guide("slider", point, along, spec.guide)
    return Link("slider", point, spec.mass * KILOGRAM), guide, Coordinate("slider", point, direction=along)


def _hinges(
    number: int, links: tuple[str, str, str], points: tuple[complex, complex], failures: tuple[str, str]
) -> tuple[Joint, Joint]:
    """Return the pins at both ends of a rod. `links` are the driving link, the rod and the driven link."""
    key, (drive, rod, driven) = f"follower.chain.{number}", links
    return (
        Joint(f"stage{number}_first_hinge", "pin", rod, points[0], drive, dead_point=(key, failures[0])),
        Joint(f"stage{number}_second_hinge", "pin", rod, points[1], driven, dead_point=(key, failures[1])),
    )


@stage_preset(chain.LeverSlider)
def lever_slider(linkage: Linkage, spec: chain.LeverSlider, number: int, stroke: float) -> Linkage:
    drive = linkage.member
    along, across, lever = _lever(drive, spec, stroke)
    pin = drive.point + lever
    slider, guide, member = _slider(spec, pin, along)
    short = f"follower.chain.{number}", "the lever is too short for the stroke. Lengthen it"
    slot = Joint(f"stage{number}_pin", "slot", drive.link, pin, slider.name, across, dead_point=short)
    return linkage.extended((slider,), (slot, guide), member)


@stage_preset(chain.SliderCrank)
def slider_crank(linkage: Linkage, spec: chain.SliderCrank, number: int, stroke: float) -> Linkage:
    drive, key = linkage.member, f"follower.chain.{number}"
    along, across, lever = _lever(drive, spec, stroke)
    aside = (spec.lever if spec.offset is None else spec.offset) - (lever / across).real
    square = 1 - (aside / spec.rod_length) ** 2
    span = across * aside + along * spec.rod_length * math.sqrt(max(square, 1e-12))
    pin = drive.point + lever
    rod = Link(
        f"stage{number}_rod",
        pin + span / 2,
        spec.rod_mass * KILOGRAM,
        spec.rod_inertia * KILOGRAM_SQUARE_METRE,
    )
    slider, guide, member = _slider(spec, pin + span, along)
    turns_back = "the slider turns back. Change start_angle or offset"
    failures = "lever and rod come into line, a dead point. Lengthen the lever", turns_back
    return linkage.extended(
        (rod, slider),
        (*_hinges(number, (drive.link, rod.name, slider.name), (pin, pin + span), failures), guide),
        member,
        AssemblyCondition(key, "the rod cannot reach the line of slide. Lengthen it", square),
        AssemblyCondition(key, turns_back, drive.sense * cross(lever, span) / abs(lever * span)),
    )


@stage_preset(chain.FourBar)
def four_bar(linkage: Linkage, spec: chain.FourBar, number: int, stroke: float) -> Linkage:
    drive = linkage.member
    first, second, pivot = (drive.point + point_of(point) for point in (*spec.hinges, spec.pivot))
    rod = Link.of(f"stage{number}_rod", spec.rod, (first, second), drive.point)
    rocker = Link.of(f"stage{number}_rocker", spec.rocker, (pivot, second), drive.point)
    crossed = cross(first - drive.point, second - first) * cross(second - pivot, second - first) < 0
    failures = (
        "the four-bar reaches a dead point and cannot follow. Move its hinges",
        "rod and rocker come into line, a dead point. Move the rocker's pivot",
    )
    hinges = _hinges(number, (drive.link, rod.name, rocker.name), (first, second), failures)
    return linkage.extended(
        (rod, rocker),
        (*hinges, Joint(f"stage{number}_pivot", "pin", rocker.name, pivot)),
        Coordinate(rocker.name, pivot, -drive.sense if crossed else drive.sense),
    )
