"""The time stepping against the linear solution, against SciPy's integration with events, and against itself."""

import numpy as np
import pytest

import camwright
from camwright.analysis.cycle import Cycle
from camwright.kinetostatics.condition import LoadCase
from camwright.measures import MEASURES
from camwright.spec import Machine
from support import events
from support.drawn import SIX_BAR
from support.machines import named, slide
from support.specs import barrel_spec, changed, cycle_of, example, random_spec

SLIDE = slide(15, 120, 2, 400, 15, name="slide", speed=600, dynamics={"stiffness": 2000})
TWIST = {"dynamics.shaft_stiffness": 400, "dynamics.shaft_inertia": 0.004}
STIFF = {"dynamics": {"natural_frequency": 160}}


def table(*rows):
    return {"over": "position", "table": [list(row) for row in rows]}


LINEAR = {
    "slide": SLIDE,
    "at resonance": changed(SLIDE, {"dynamics": {"natural_frequency": 100, "damping": 0.01}}),
    "groove": changed(SLIDE, {"closure": "groove"}),
    "twisting": changed(SLIDE, TWIST),
    "gentle load": changed(SLIDE, {"load": table((-5, -60), (20, 240))}),
    "load by angle": changed(SLIDE, {"load": {"over": "cam_angle", "table": [[0, 0], [90, 300], [200, 0]]}}),
    "friction": changed(SLIDE, {"follower.guide": {"friction": 0.1, "length": 60, "overhang": 40}}),
    "barrel": barrel_spec("oscillating-spring-cw") | STIFF,
    "six-bar": SIX_BAR | STIFF,
    "toggle press": example("toggle-press", {"load": 500, "dynamics": {"natural_frequency": 400}}),
    **{
        kind: random_spec(kind) | STIFF
        for kind in (
            "oscillating-flat-spring-cw",
            "coupler-roller-conjugate-ccw",
            "four_bar-roller-groove-cw",
            "two_stages-roller-spring-ccw",
        )
    },
}
GAPS = {
    "lash": [changed(SLIDE, {"follower.lash": 0.05})],
    "lash and a jump": [
        changed(slide(10, 90, 2, 120, 28), {"follower.lash": 0.3, "dynamics.stiffness": 6000, "speed": 700})
    ],
    "jump": [changed(SLIDE, {"closure.preload": 30, "closure.stiffness": 9, "dynamics.damping": 0.2})],
    "clearance": [
        changed(SLIDE, {"closure": {"type": "groove", "clearance": 0.05}, "load": 500, "speed": 1000})
    ],
    "steep load and lash": [
        changed(SLIDE, {"follower.lash": 0.1, "load": table((0, 0), (13, 0), (15, 3000))})
    ],
    "two cams on a soft shaft": [
        changed(SLIDE, {"follower.lash": 0.05, **TWIST, "dynamics.shaft_stiffness": 40}),
        changed(slide(10, 100, 4, 900, 20), {"phase": 250, "dynamics.stiffness": 5000}),
    ],
}


def first_of(cams):
    own = {
        f"cam{n}": {k: v for k, v in cam.items() if k not in ("name", "speed")} for n, cam in enumerate(cams)
    }
    machine = Machine.of(camwright.load_spec(named(own, speed=cams[0]["speed"])))
    return Cycle(machine.cams[0].spec).confirmed()


@pytest.mark.parametrize("name", LINEAR)
def test_without_a_gap_it_gives_the_linear_solution(name):
    cycle = cycle_of(LINEAR[name])
    assert not cycle.confirmed().simulated
    for case in (cycle.nominal, LoadCase(0.8 * cycle.speed, 1.1, 1.1, 1.05, 0.9)):
        linear, stepped = cycle.forces_at(None, case), cycle.by_method("asked").forces_at(None, case)
        for row in ("effort", "error", "normal", "torque"):
            expected = getattr(linear, row)
            assert getattr(stepped, row) == pytest.approx(expected, abs=1e-3 * np.abs(expected).max()), row
        ringing = np.abs([linear.free_vibration, stepped.free_vibration]) * linear.sample.dwelling
        assert ringing[1] == pytest.approx(ringing[0], abs=2e-3 * np.abs(linear.error).max())


@pytest.mark.parametrize("name", GAPS)
def test_with_gaps_it_gives_what_scipy_finds_from_event_to_event(name):
    cycle = first_of(GAPS[name])
    assert cycle.simulated and cycle.simulation.repeats(cycle.nominal)
    angles, efforts, errors, landing, seating = events.run(GAPS[name], GAPS[name][0]["speed"], turns=5)
    forces, (upper, lower) = cycle.forces_at(angles), cycle.forces.extremes
    # The force steps where a contact closes, and the error has a corner at the seat. A sample may straddle either.
    assert np.sort(np.abs(forces.error - errors))[-3] < 2e-3 * np.abs(errors).max()
    assert np.quantile(np.abs(forces.effort - efforts), 0.99) < 2e-3 * efforts.max()
    assert [upper.effort.max(), lower.effort.min()] == pytest.approx(
        [efforts.max(), efforts.min()], abs=1e-3 * efforts.max()
    )
    impacts = cycle.forces.impacts
    assert [impacts.landing.max(), impacts.seating.max()] == pytest.approx([landing, seating], rel=3e-3)
    assert landing or seating


@pytest.mark.parametrize("name", GAPS)
def test_halving_the_step_changes_no_figure(name):
    cycle = first_of(GAPS[name])
    finer = Cycle(cycle.spec, 2 * len(cycle.grid.points)).by_method(cycle.simulated)
    finer.accuracy = cycle.accuracy._replace(steps=2 * cycle.accuracy.steps)
    measures = [m for m in MEASURES.values() if m.figure and not m.geometric and m.applies(cycle.spec)]
    for measure, own, other in zip(measures, cycle.worst_of(measures), finer.worst_of(measures), strict=True):
        scale = cycle.worst("torque").value if measure.name == "mean_torque" else abs(other.value)
        assert abs(own.value - other.value) <= 0.01 * scale + 1e-9, measure.name


def test_a_step_in_velocity_adds_the_textbook_impact():
    """An undamped train that is struck at the speed v carries v·√(k·m) more."""
    motion = [
        {"rise": 6, "over": 150, "law": "linear"},
        {"dwell": 30},
        {"return": 6, "over": 120},
        {"dwell": "rest"},
    ]
    motion[2]["law"] = "cycloidal"
    changes = {"motion": motion, "closure": "groove", "speed": 60, "dynamics.damping": 0.02}
    cycle, speed = cycle_of(changed(SLIDE, changes)), 6 / (150 / 360)
    first = cycle.forces.extremes[0].effort[cycle.grid.points < 0.1].max()
    assert first == pytest.approx(speed * np.sqrt(2000 * 0.002) * np.exp(-0.02 * np.pi / 2), rel=5e-3)


def test_a_rigid_cam_twists_the_shaft_as_a_very_stiff_one_does():
    other = slide(10, 100, 4, 900, 20, phase=40, load=300)
    first = changed(SLIDE, {**TWIST, "dynamics.shaft_stiffness": 80})
    alone, rigid, stiff = (
        first_of([first, *more]).forces.error
        for more in ([], [other], [other | {"dynamics": {"stiffness": 2e6}}])
    )
    assert rigid == pytest.approx(stiff, abs=2e-3 * np.abs(stiff).max())
    assert np.abs(rigid - alone).max() > 0.1 * np.abs(stiff).max()


def test_friction_twists_the_shaft_by_the_torque_that_it_takes():
    """At a crawl the cam trails the drive by T/k_shaft, and the member the cam by F/k, as rigid links give them."""
    guide = {"friction": 0.2, "length": 40, "overhang": 60}
    slow = changed(SLIDE, {**TWIST, "dynamics.shaft_stiffness": 20, "follower.guide": guide, "speed": 12})
    cycle, rigid = cycle_of(slow), cycle_of(changed(slow, {"dynamics": None})).forces
    relief = 2000 / (2000 + 15)  # the train's deflection relieves the spring
    drive = rigid.sample.angle + relief * rigid.torque / (20e3 * 180 / np.pi)
    error = rigid.sample.position - relief * rigid.effort / 2000 - cycle.motion(drive).position
    assert cycle.forces_at(drive).error == pytest.approx(error, abs=1e-3 * np.abs(error).max())
    assert np.abs(rigid.torque - rigid.effort * rigid.kinematics.velocity).max() > 0.1 * rigid.torque.max()


def test_friction_brakes_a_member_in_its_play():
    """On a level slide, μ·m·g stops a member that would otherwise rattle through the dwell."""
    loose = {"closure": {"type": "groove", "clearance": 0.1}, "gravity": {"direction": 0}, "speed": 200}
    guides = [{"friction": friction, "length": 200} for friction in (0, 0.3)]
    cycles = [cycle_of(changed(SLIDE, {**loose, "follower.guide": guide})) for guide in guides]
    free, braked = (np.ptp(each.forces.error[each.grid.points > np.radians(330)]) for each in cycles)
    assert braked < 1e-4 < 0.02 < free
