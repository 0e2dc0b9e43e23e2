"""The forces of drawn linkages, against Newton–Euler equations on finite differences and against Norton's example."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

import camwright
from camwright.analysis.camshaft import Camshaft
from camwright.kinetostatics.condition import LoadCase
from camwright.kinetostatics.reactions import Statics
from camwright.mechanism.dyads import decompose
from camwright.mechanism.linkage import Coordinate
from camwright.mechanism.mechanism import Mechanism
from camwright.motion.cycle import Sample
from camwright.spec import Machine
from support.drawn import FIVE_BAR, SIX_BAR, SUMMING, TOGGLE, NewtonEuler, moves
from support.specs import changed, cycle_of, example

PINS = {"pins": 0.1, "pin_diameter": 20}
SPRING = {"type": "spring", "between": ["A1", "A2"], "preload": 300, "stiffness": 2}
BEAM = changed(
    example("walking-beam"),
    {
        **{f"cams.{cam}.follower.roller": None for cam in ("lift", "carry")},
        **{f"cams.{cam}.follower.roller_radius": 17 for cam in ("lift", "carry")},
        "cams.lift.closure": "groove",
        "linkage.links.table.guide": {"friction": 0.1},
        "linkage.links.beam.guide": {"friction": 0.2},
    },
)
COUPLER_POINT = changed(
    SIX_BAR,
    {"follower.moves": {"point": "B", "direction": 0}, "load": 90, "motion": moves(15), "cam.rotation": "cw"},
)
SHAPER = {
    **TOGGLE,
    "linkage": {
        "points": {"O": [150, 0], "R": [45, 85], "A": [170, 110], "P": [260, -60], "B": [120, 260]},
        "links": {
            "frame": ["O", "P"],
            "lever": {"points": ["O", "R", "A"], "mass": 2, "inertia": 0.008},
            "fork": {"points": ["P", "B"], "slots": {"A": 115}, "mass": 1, "inertia": 0.01},
            "ram": {"slots": {"B": 80}, "slides": 180, "mass": 4},
        },
    },
    "closure": "groove",
    "load": 200,
}
# Each has its data, and the senses in which its members rise.
CASES = {
    "toggle press": (TOGGLE, {"ram": 1}),
    "toggle press with friction": (
        changed(TOGGLE, {"follower.friction": PINS, "linkage.links.ram.guide.friction": 0.15}),
        {"ram": 1},
    ),
    "a guide that is drawn the other way": (changed(TOGGLE, {"linkage.links.ram.slides": 90}), {"ram": -1}),
    "a rise that lowers the roller": (
        changed(
            TOGGLE,
            {"follower.moves": {"point": "C", "direction": 90}, "load": -2500, "follower.friction": PINS},
        ),
        {},
    ),
    "slots": (SHAPER, {"ram": -1}),
    "Stephenson six-bar": (SIX_BAR, {"rocker": -1}),
    "Stephenson six-bar with friction": (changed(SIX_BAR, {"follower.friction": PINS}), {"rocker": -1}),
    "a point of the six-bar's plate": (COUPLER_POINT, {}),
    "five-bar": (FIVE_BAR, {}),
    "five-bar with loads, phases and friction": (
        changed(
            FIVE_BAR,
            {
                "gravity": True,
                "cams.lift.phase": 75,
                "cams.lift.load": 40,
                "cams.reach.load": -25,
                **{f"cams.{cam}.follower.friction": PINS for cam in FIVE_BAR["cams"]},
            },
        ),
        {},
    ),
    "five-bar with a spring between its levers": (
        changed(FIVE_BAR, {"cams.lift.closure": {**SPRING, "between": ["R1", "R2"]}}),
        {},
    ),
    "two rollers on a floating lever": (SUMMING, {}),
    "a slide on a slide, with friction in both": (BEAM, {"table": 1}),
}


@pytest.mark.parametrize("name", CASES)
def test_forces_are_those_of_the_newton_euler_equations(name):
    data, rises = CASES[name]
    other, shaft = NewtonEuler(data, rises), Camshaft(Machine.of(camwright.load_spec(data)))
    for degrees in (23, 67, 101, 187, 243):
        normals, torques, pins = other.forces(degrees)
        for (cycle, phase), normal, torque in zip(shaft.placed(), normals, torques, strict=True):
            forces = cycle.forces_at(np.array([math.radians(degrees) - phase]))
            assert forces.normal[0] == pytest.approx(normal, rel=2e-4, abs=2e-3)
            assert forces.torque[0] / 1e3 == pytest.approx(torque, rel=2e-4, abs=1e-4)
            for (point, link), force in pins.items():
                named = [each for each in (f"{point}.{link}", point) if each in forces.reactions.joints][:1]
                for joint in named:
                    assert forces.reactions.joints[joint][0] == pytest.approx(abs(force), rel=2e-4, abs=2e-3)
    assert all(cycle.forces.power_mismatch < 1e-9 for cycle in shaft.cycles.values())


def test_friction_circles_near_a_dead_point_raise_the_forces_and_then_lock():
    """The plate hangs on two links that are nearly in line. Little power is lost in their pins, yet those can lock."""
    places = {
        "O": [174, 9],
        "R": [25, 108],
        "A": [174, 157],
        "B": [334, 174],
        "C": [415, 239],
        "D": [448, 136],
        "P": [402, 404],
        "Q": [519, -34],
        "T": [501, 194],
    }
    near = changed(
        SIX_BAR,
        {
            "linkage.points": places,
            "linkage.links.plate.points": ["B", "C", "D", "T"],
            "follower.moves": {"point": "T", "direction": 10},
            "load": 20,
            "motion": moves(14),
        },
    )
    rubbing, stuck = (
        changed(near, {"follower.friction": {"pins": mu, "pin_diameter": 16}}) for mu in (0.12, 0.33)
    )
    normals, _, pins = NewtonEuler(rubbing).forces(10)
    forces = cycle_of(rubbing).forces_at(np.radians([10.0]))
    assert forces.normal[0] == pytest.approx(normals[0], rel=2e-4)
    assert forces.reactions.joints["P"][0] == pytest.approx(abs(pins["P", "hanger"]), rel=2e-4)
    assert abs(NewtonEuler(stuck).forces(10)[0][0]) > 100 * abs(normals[0])
    assert cycle_of(rubbing).worst("locking").value < 0.8 < 1 < cycle_of(stuck).worst("locking").value


def test_the_six_bar_is_no_series_of_dyads_from_either_end():
    mechanism = cycle_of(changed(SIX_BAR, {"follower.moves": {"point": "B", "direction": 0}})).mechanism
    assert decompose(mechanism.linkage, mechanism.drivers).unsettled == ("rod", "plate", "hanger", "rocker")
    assert decompose(mechanism.linkage, mechanism.linkage.members).unsettled


def test_a_rod_in_a_triad_has_the_angle_between_itself_and_the_path_of_its_end():
    """With the lever held and the rod cut, B goes round the instant centre, where hanger and rocker would meet."""
    cycle, other = cycle_of(SIX_BAR), NewtonEuler(SIX_BAR, {"rocker": -1})
    pose = other.pose(1.0)
    at = {
        p: pose[k][0] + z * cmath.exp(1j * pose[k][1])
        for p, z in other.points.items()
        for k in [other.holder(p)]
    }
    hanger, rocker = at["C"] - at["P"], at["D"] - at["Q"]
    centre = at["P"] + hanger * ((at["Q"] - at["P"]) / rocker).imag / (hanger / rocker).imag
    sine = abs(math.sin(cmath.phase((at["B"] - centre) / (at["B"] - at["A"]))))
    assert cycle.efforts_at(np.array([1.0])).kinematics.transmission_sines["B"] == pytest.approx(sine)


def test_a_rod_s_tension_and_compression_are_its_greatest_forces_along_it():
    figures, other = (
        camwright.check(SIX_BAR).final["linkage"]["rods"]["rod"],
        NewtonEuler(SIX_BAR, {"rocker": -1}),
    )
    cycle = cycle_of(SIX_BAR)
    tensions = cycle.forces.reactions.tensions("rod")
    assert tensions.max() < 0 == figures["max_tension_n"]
    assert figures["max_compression_n"] == pytest.approx(-tensions.min(), rel=1e-4)
    for angle in (0.6, 3.3):
        turn = other.pose(angle)["rod"][1]
        along, pins = (
            cmath.exp(1j * (turn + cmath.phase(other.points["B"] - other.points["A"]))),
            other.forces(math.degrees(angle))[2],
        )
        found = cycle.forces_at(np.array([angle])).reactions.tensions("rod")[:, 0]
        assert found == pytest.approx(
            [-(pins["A", "rod"] / along).real, (pins["B", "rod"] / along).real], rel=2e-4
        )


def test_the_joint_forces_of_norton_s_four_bar():
    """Example 11-3 of Design of Machinery, in inches and lbf. A mass in lbf·s²/in is 386.0886 lb."""
    crank, ground, pounds = cmath.rect(5, math.radians(60)), 19, 9.80665 / 0.0254
    span = ground - crank
    along = (15**2 - 10**2 + abs(span) ** 2) / (2 * abs(span))
    pin = crank + span / abs(span) * complex(along, math.sqrt(15**2 - along**2))

    def from_line(start, end, radius, degrees):
        return (end - start) / abs(end - start) * cmath.rect(radius, math.radians(degrees))

    def link(names, mass, inertia, centre):
        return {
            "points": list(names),
            "mass": mass * pounds,
            "inertia": inertia * pounds,
            "centre": xy(centre),
        }

    def xy(point):  # The example has no cam, so one is put beside it.
        return [point.real + 10, point.imag]

    centre = crank + from_line(crank, pin, 9, 45)
    places = {
        "O": 0j,
        "A": crank,
        "B": pin,
        "P": ground + 0j,
        "F": centre + from_line(crank, pin, 3, 100),
        "R": -8 - 3j,
    }
    links = {
        "frame": ["O", "P"],
        "crank": link("OAR", 0.004, 0.4, from_line(0, crank, 3, 30)),
        "coupler": link("ABF", 0.020, 1.5, centre),
        "rocker": link("PB", 0.015, 0.8, ground + from_line(ground, pin, 5, 0)) | {"moment": 120},
    }
    spec = camwright.load_spec(
        {
            "name": "norton", "units": "inch", "speed": 100, "cam": {"width": 1}, "closure": "groove",
            "motion": moves(5),
            "linkage": {"points": {name: xy(point) for name, point in places.items()}, "links": links},
            "follower": {"type": "linkage", "at": "R", "roller_radius": 0.5},
        }
    )  # fmt: skip
    mechanism, one = Mechanism(spec, 0.1), np.ones(1)
    assert mechanism.linkage.member.sense == 1
    pull = Coordinate("coupler", 25.4 * complex(*xy(places["F"])), direction=cmath.rect(1, math.radians(330)))
    mechanism.linkage = replace(mechanism.linkage, elements=(pull,))
    statics, lbf = (
        Statics(mechanism.at(Sample(0 * one, 0 * one, 25 * one, -40 * one, 0 * one, one))),
        4.4482216,
    )
    # A moment on the crank that leaves the cam without force is the example's driving torque.
    free, pressed = (
        statics.solve(LoadCase(1.0), [moment * one], [-80 * lbf * one]).normals[0] for moment in (0.0, 1.0)
    )
    resisting = -free / (pressed - free)
    reactions = statics.solve(LoadCase(1.0), [resisting], [-80 * lbf * one])
    assert -resisting / lbf / 25.4 == pytest.approx(243.23, abs=0.005)
    for name, point, force in (("crank", "O", -117.65 - 107.84j), ("rocker", "P", -20.23 + 77.71j)):
        pivot = mechanism.linkage.pivots[point]
        assert reactions.force_on(name, pivot)[0] / lbf == pytest.approx(force, abs=0.008)
