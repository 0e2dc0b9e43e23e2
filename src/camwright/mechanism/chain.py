"""Stages between the follower and the working member. Each maps the member's motion back, in closed form."""

import cmath
import math
from abc import ABC, abstractmethod

import numpy as np

from camwright.mechanism.jet import Jet, cross, dot
from camwright.mechanism.linkage import (
    AssemblyCondition,
    Axis,
    Joint,
    Link,
    Placement,
    Pose,
    elbow,
    link_of,
    point_of,
    side_of,
)
from camwright.spec import chain
from camwright.units import DEGREE, KILOGRAM, KILOGRAM_SQUARE_METRE

__all__ = ["Stage", "build_chain"]

_EDGE = 1 - 1e-9


class Stage(ABC):
    """Links that a turning link (`drive`) moves. `output` is the link that they move in turn."""

    output: Axis
    links: tuple[Link, ...]
    joints: tuple[Joint, ...]

    def __init__(self, drive: Axis, number: int) -> None:
        self.drive = drive
        self.name = f"stage{number}"
        self.key = f"follower.chain.{number}"

    @abstractmethod
    def place(self, travel: Jet, pose: Pose) -> Jet:
        """Add this stage's links to the pose, given its output's travel. Returns the drive's."""


class _SliderStage(Stage):
    """At the lever's angle θ past square, its pin is at lever·(sin θ along the slide + cos θ across it)."""

    def __init__(self, spec: chain.SliderStage, drive: Axis, number: int, stroke: float) -> None:
        super().__init__(drive, number)
        self.lever = spec.lever
        self.along = cmath.exp(1j * spec.direction * DEGREE)
        self.across = self.along * -1j * drive.sense
        symmetric = -math.asin(min(stroke / (2 * spec.lever), _EDGE))
        self.start = symmetric if spec.start_angle is None else spec.start_angle * DEGREE
        self.pin = drive.point + spec.lever * (
            self.along * math.sin(self.start) + self.across * math.cos(self.start)
        )

    def _slider(self, spec: chain.SliderStage, point: complex) -> tuple[Link, Joint]:
        self.output = Axis("slider", point, direction=self.along)
        return Link("slider", point, spec.mass * KILOGRAM), Joint.guide(
            "slider", point, self.along, spec.guide
        )


class LeverSlider(_SliderStage):
    def __init__(self, spec: chain.LeverSlider, drive: Axis, number: int, stroke: float) -> None:
        super().__init__(spec, drive, number, stroke)
        slider, guide = self._slider(spec, self.pin)
        self.links = (slider,)
        self.joints = (Joint(f"{self.name}_pin", "slot", drive.link, self.pin, "slider", self.along), guide)

    def place(self, travel: Jet, pose: Pose) -> Jet:
        sine = travel * (1 / self.lever) + math.sin(self.start)
        margin = 1 - sine.value**2
        pose.placements["slider"] = self.output.place(travel)
        pose.reaches.append(
            AssemblyCondition(self.key, "the lever is too short for the stroke. Lengthen it", margin)
        )
        pose.transmissions[self.name] = np.sqrt(np.maximum(margin, 0))
        return sine.clipped(-_EDGE, _EDGE).arcsin() - self.start


class SliderCrank(_SliderStage):
    def __init__(self, spec: chain.SliderCrank, drive: Axis, number: int, stroke: float) -> None:
        super().__init__(spec, drive, number, stroke)
        self.rod = f"{self.name}_rod"
        self.rod_length = spec.rod_length
        aside = (spec.lever if spec.offset is None else spec.offset) - spec.lever * math.cos(self.start)
        self.rest_margin = 1 - (aside / spec.rod_length) ** 2
        ahead = spec.rod_length * math.sqrt(max(self.rest_margin, 1e-12))
        self.wrist = self.pin + self.across * aside + self.along * ahead
        self.side = side_of(drive.point, self.pin, self.wrist)
        slider, guide = self._slider(spec, self.wrist)
        middle = (self.pin + self.wrist) / 2
        self.links = (
            Link(self.rod, middle, spec.rod_mass * KILOGRAM, spec.rod_inertia * KILOGRAM_SQUARE_METRE),
            slider,
        )
        self.joints = (
            Joint(f"{self.name}_first_hinge", "pin", self.rod, self.pin, drive.link),
            Joint(f"{self.name}_second_hinge", "pin", self.rod, self.wrist, "slider"),
            guide,
        )

    def place(self, travel: Jet, pose: Pose) -> Jet:
        pivot = self.drive.point
        slider = pose.placements["slider"] = self.output.place(travel)
        pin, margin = elbow(Jet(pivot), slider.origin, (self.lever, self.rod_length), self.side)
        pose.placements[self.rod] = Placement.between((self.pin, self.wrist), pin, slider.origin)
        turn = ((pin - pivot) * (1 / (self.pin - pivot))).phase() * self.drive.sense
        rod = slider.origin.value - pin.value
        pose.transmit(self.name, rod, 1j * self.along)
        pose.reaches += [
            AssemblyCondition(
                self.key, "the rod cannot reach the line of slide. Lengthen it", self.rest_margin
            ),
            AssemblyCondition(
                self.key, "lever and rod come into line, a dead point. Lengthen the lever", margin
            ),
            AssemblyCondition(
                self.key,
                "the slider turns back. Change start_angle or offset",
                np.sign(turn.d1) * np.abs(dot(rod, self.along)) / self.rod_length,
            ),
        ]
        return turn


class FourBar(Stage):
    def __init__(self, spec: chain.FourBar, drive: Axis, number: int) -> None:
        super().__init__(drive, number)
        self.rod, rocker = f"{self.name}_rod", f"{self.name}_rocker"
        first, second = self.hinges = tuple(drive.point + point_of(hinge) for hinge in spec.hinges)
        pivot = drive.point + point_of(spec.pivot)
        self.lengths = abs(first - drive.point), abs(second - first)
        self.side = side_of(drive.point, first, second)
        same = cross(first - drive.point, second - first) * cross(second - pivot, second - first) >= 0
        self.output = Axis(rocker, pivot, drive.sense if same else -drive.sense)
        self.links = (
            link_of(self.rod, spec.rod, (first, second), drive.point),
            link_of(rocker, spec.rocker, (pivot, second), drive.point),
        )
        self.joints = (
            Joint(f"{self.name}_first_hinge", "pin", self.rod, first, drive.link),
            Joint(f"{self.name}_second_hinge", "pin", self.rod, second, rocker),
            Joint(f"{self.name}_pivot", "pin", rocker, pivot),
        )

    def place(self, travel: Jet, pose: Pose) -> Jet:
        pivot, (first_rest, second_rest) = self.drive.point, self.hinges
        rocker = pose.placements[self.output.link] = self.output.place(travel)
        second = rocker.point(second_rest)
        first, margin = elbow(Jet(pivot), second, self.lengths, self.side)
        pose.placements[self.rod] = Placement.between((first_rest, second_rest), first, second)
        turn = ((first - pivot) * (1 / (first_rest - pivot))).phase() * self.drive.sense
        pose.transmit(self.name, second.value - first.value, second.value - self.output.point)
        pose.reaches += [
            AssemblyCondition(
                self.key, "the four-bar reaches a dead point and cannot follow. Move its hinges", margin
            ),
            AssemblyCondition(
                self.key,
                "rod and rocker come into line, a dead point. Move the rocker's pivot",
                np.sign(turn.d1) * pose.transmissions[self.name],
            ),
        ]
        return turn


def build_chain(stages: tuple[chain.ChainStage, ...], drive: Axis, stroke: float) -> list[Stage]:
    built: list[Stage] = []
    for number, spec in enumerate(stages, 1):
        match spec:
            case chain.LeverSlider():
                built.append(LeverSlider(spec, drive, number, stroke))
            case chain.SliderCrank():
                built.append(SliderCrank(spec, drive, number, stroke))
            case chain.FourBar():
                built.append(FourBar(spec, drive, number))
        drive = built[-1].output
    return built
