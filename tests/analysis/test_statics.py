"""Drag across a clearance, and the joint forces of linkages that no preset builds."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import camwright
from camwright.analysis.cycle import Cycle
from camwright.kinetostatics.condition import LoadCase
from camwright.kinetostatics.forces import Efforts, Forces
from camwright.mechanism.friction import FrictionModel
from camwright.mechanism.linkage import Coordinate, Joint, Link, Strut
from camwright.mechanism.loads import Spring
from support.specs import BARRELS, KINDS, barrel_spec, changed, cycle_of, random_spec

CASE = Path(__file__).parent / "faults" / "power-balance-false-fail" / "spec.yaml"
ANGLES = np.radians(np.arange(1.5, 360, 3))


def forces_of(cycle, angles=ANGLES):
    return Forces(cycle.efforts_at(angles), cycle.spring, LoadCase(cycle.speed))


@pytest.mark.parametrize("clearance", [0.05, 2.0])
def test_an_arm_s_roller_drags_at_its_own_rim(clearance):
    """The arm's moments about its pivot give the force, and the pitch curve's differences give its direction."""
    spec = camwright.load_spec(CASE)
    spec = spec.model_copy(update={"closure": spec.closure.model_copy(update={"clearance": clearance})})
    assert camwright.check(spec).passed
    cam, step, speed = np.radians(np.arange(1.5, 120, 3)), 1e-4, 400 * np.pi / 30

    def swing(angle):
        return np.radians(15) * (angle / np.radians(120) - np.sin(3 * angle) / (2 * np.pi))

    def roller(angle):
        return 130 - 109 * np.exp(
            -1j * (np.arccos((130**2 + 109**2 - 70**2) / (2 * 130 * 109)) + swing(angle))
        )

    def cross(arm, force):
        return (arm.conjugate() * force).imag

    travel = roller(cam + step) * np.exp(-1j * step) - roller(cam - step) * np.exp(1j * step)
    along = -travel / np.abs(travel)  # The cam's surface passes the roller this way.
    clockwise = 40 * speed**2 * (swing(cam + step) - 2 * swing(cam) + swing(cam - step)) / step**2
    side = np.sign(clockwise)
    normal = -1j * along * side
    force = normal + 0.005 * along
    size = -clockwise / cross(roller(cam) - 20 * normal - 130, force)
    touched = roller(cam) - (20 + clearance * (side < 0)) * normal
    forces = forces_of(Cycle(spec), cam)
    assert side.min() < 0 < side.max()
    assert forces.normal == pytest.approx(side * size, rel=1e-6)
    assert forces.torque == pytest.approx(size * cross(touched, force), rel=1e-6, abs=1e-4)


@pytest.mark.parametrize(
    "kind", [kind for kind in KINDS + BARRELS if "groove" in kind or "conjugate" in kind]
)
def test_clearance_changes_no_force_on_the_follower_and_keeps_the_power_balance(kind):
    data = barrel_spec(kind) if kind in BARRELS else random_spec(kind)
    friction = {"roller": 0.02} if data["follower"]["contact"] == "roller" else {"face": 0.1}
    tight = changed(data, {"follower.friction": friction, "speed": 900})
    if kind.startswith("translating"):
        tight["follower"]["guide"] = {"friction": 0.05, "length": 80, "overhang": 40}
    loose, tight = (forces_of(cycle_of(each)) for each in (changed(tight, {"closure.clearance": 0.5}), tight))
    assert loose.normal.min() < 0
    assert loose.power_mismatch < 1e-12
    assert loose.normal == pytest.approx(tight.normal, rel=1e-9)


def test_a_guide_may_rub_anywhere_in_a_linkage():
    """The member is an arm whose block slides on a lever. A slot in that lever moves a ram against a strut."""
    cycle = cycle_of(random_spec("oscillating-roller-spring-ccw"))
    mechanism, pivot = cycle.mechanism, cycle.mechanism.follower.coordinate.point
    guide = Joint("guide", "guide", "block", pivot + 90j, "lever", 0.6 + 0.8j, 40.0, 0.15)
    joints = (
        guide,
        Joint("wrist", "pin", "block", pivot + 90j, "arm"),
        Joint("fulcrum", "pin", "lever", pivot - 60 - 20j),
        Joint("slot", "slot", "ram", pivot + 50 + 150j, "lever", 1j),
        Joint("way", "guide", "ram", pivot + 150j, direction=1 + 0j),
        *mechanism.linkage.joints,
    )
    links = Link("block", pivot + 95j, 1e-3, 0.5), Link("lever", pivot, 2e-3, 9.0, 3e3), Link("ram", 0j, 1e-3)
    mechanism.linkage = replace(mechanism.linkage, links=links + mechanism.linkage.links, joints=joints)
    mechanism.closure.element = Strut("ram", pivot + 150j, pivot - 200 + 90j, 1, "lever")
    mechanism.linkage = replace(mechanism.linkage, elements=(mechanism.closure.element,))
    mechanism.friction = FrictionModel((guide,), 0.3, 0.0)
    assert mechanism.linkage.member == Coordinate("arm", pivot, -1)
    forces = Forces(Efforts.of(mechanism.at(cycle.motion(ANGLES))), Spring(200.0, 3.0), LoadCase(cycle.speed))
    reactions, moving = forces.reactions, ~forces.sample.dwelling.astype(bool)
    assert forces.power_mismatch < 1e-12
    assert reactions.guide_loss[moving].min() > 0
    across, lever = reactions.friction[moving] / 0.15, reactions.joints["guide"][moving]
    # The two bearings together carry at least what the harder pressed one does, and at most twice that.
    assert np.all((lever * (1 - 1e-9) <= across) & (across <= 2 * lever * (1 + 1e-9)))
