"""The shaft's equation of motion against published values, SciPy's integration in time, and its limiting cases."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import camwright
from camwright.analysis.cycle import Cycle
from camwright.kinetostatics.condition import LoadCase
from camwright.spec import Machine
from support.machines import named, slide
from support.specs import changed, example

SLIDE = example("driven-slide")
RATIO, ROTOR, SPAN = 12, 0.0014 * 12**2, np.radians(120)
SLOPE = RATIO**2 * (550 / (1390 * np.pi / 30)) / (110 * np.pi / 30)


def driven(data, index=0):
    return Cycle(Machine.of(camwright.load_spec(data)).cams[index].spec)


def lift(angle):
    """The slide's position in m with two derivatives, and whether it rises."""
    angle = angle % (2 * np.pi)
    for start, way in ((0.0, 1), (np.radians(160), -1)):
        if 0 <= (k := (angle - start) / SPAN) < 1:
            turn = 2 * np.pi * k
            position = 0.06 * (way < 0) + way * 0.06 * (k - np.sin(turn) / (2 * np.pi))
            return (
                position,
                way * 0.06 * (1 - np.cos(turn)) / SPAN,
                way * 0.12 * np.pi * np.sin(turn) / SPAN**2,
            )
    return 0.06 * (angle < np.radians(160)), 0.0, 0.0


def load(angle):
    return 900.0 * (angle % (2 * np.pi) < np.radians(160))


def shaft_acceleration(angle, speed, no_load, flywheel, efficiency):
    _, first, second = lift(angle)
    inertia, needed = flywheel + 60 * first**2, first * (60 * second * speed**2 + load(angle))
    for factor in (efficiency, 1 / efficiency):
        found = (factor * SLOPE * (no_load - speed) - needed) / (inertia + factor * ROTOR)
        if needed + inertia * found >= 0:
            break
    return found


def stepped(flywheel, efficiency):
    """The speed and the acceleration over the last of four turns, whose mean speed is 120 rpm."""

    def turns(no_load):
        def rates(angle, state):
            return shaft_acceleration(angle, state[0], no_load, flywheel, efficiency) / state[0], 1 / state[0]

        return solve_ivp(
            rates, (0, 8 * np.pi), (4 * np.pi, 0), max_step=0.05, rtol=1e-8, dense_output=True
        ).sol

    def late(no_load):
        return np.diff(turns(no_load)([6 * np.pi, 8 * np.pi])[1])[0] - 0.5

    no_load, angles = brentq(late, 12, 14, xtol=1e-7), np.radians(np.arange(0.25, 360, 0.5))
    speeds = turns(no_load)(angles + 6 * np.pi)[0]
    rates = [
        shaft_acceleration(*each, no_load, flywheel, efficiency) for each in zip(angles, speeds, strict=True)
    ]
    return angles, speeds, np.array(rates), no_load


@pytest.mark.parametrize(("flywheel", "expected"), [(0, 0.1642), (1, 0.1188), (5, 0.04477), (50, 0.005218)])
def test_the_reference_fluctuations(flywheel, expected):
    found = camwright.check(changed(SLIDE, {"drive.flywheel": flywheel})).summary["drive"]
    assert found["fluctuation"] == pytest.approx(expected, rel=0.005)
    assert found["max_speed_rpm"] - found["min_speed_rpm"] == pytest.approx(120 * found["fluctuation"])


@pytest.mark.parametrize(("flywheel", "efficiency"), [(0, 1), (1, 0.8)])
def test_speed_forces_and_motor_torque_are_those_of_an_integration(flywheel, efficiency):
    angles, speeds, rates, no_load = stepped(flywheel, efficiency)
    data = changed(SLIDE, {"drive.flywheel": flywheel, "drive.efficiency": efficiency})
    forces = driven(data).forces_at(angles)
    assert forces.pace.speed == pytest.approx(speeds, rel=1e-4)
    _, first, second = np.transpose([lift(angle) for angle in angles])
    acceleration = second * speeds**2 + first * rates
    assert forces.derivative(2) / 1e3 == pytest.approx(acceleration, abs=1e-3 * acceleration.max())
    assert forces.effort == pytest.approx(60 * acceleration + [load(angle) for angle in angles], abs=1.0)
    jerk = np.gradient(acceleration, angles) * speeds
    inside = (angles > 0.05) & (angles < SPAN - 0.05)
    assert np.quantile(np.abs(forces.derivative(3) / 1e3 - jerk)[inside], 0.95) < 0.01 * jerk.max()
    torque, found = SLOPE * (no_load - speeds) / RATIO, camwright.check(data).summary["drive"]
    assert found["peak_torque_nm"] == pytest.approx(torque.max(), rel=1e-3)
    assert found["rms_torque_nm"] == pytest.approx(np.average(torque**2, weights=1 / speeds) ** 0.5, rel=1e-3)
    assert found["start_torque_nm"] == pytest.approx(900 * 0.12 / SPAN / RATIO / efficiency, rel=1e-4)
    assert forces.power_mismatch < 1e-9


def test_a_heavy_flywheel_gives_the_figures_of_a_constant_speed():
    rubbing = changed(SLIDE, {"follower.guide": {"friction": 0.1, "length": 80}})
    heavy, steady = (
        camwright.check(changed(rubbing, change)).final
        for change in ({"drive.flywheel": 1e5}, {"drive": None})
    )
    for key in ("max_normal_force_n", "peak_torque_nm", "peak_acceleration", "peak_jerk", "peak_power_w"):
        assert heavy[key] == pytest.approx(steady[key], rel=1e-4)


@pytest.mark.parametrize("name", ["toggle-press", "five-bar", "barrel-slider", "five-link"])
def test_the_gearbox_gives_what_any_linkage_and_the_flywheel_take(name):
    """The drive works with reduced inertias, and the torques here come from the equilibrium of every link."""
    data = example(name) | {"drive": {"motor": {"power": 750}, "flywheel": 0.05}}
    machine = Machine.of(camwright.load_spec(data))
    angles, cycles = np.radians(np.arange(0.1, 360, 0.5)), [Cycle(cam.spec) for cam in machine.cams]
    forces = [
        c.forces_at((angles - np.radians(cam.phase)) % (2 * np.pi))
        for c, cam in zip(cycles, machine.cams, strict=True)
    ]
    drive = cycles[0].drive
    gear = drive.at(drive.running(cycles[0].nominal).gear_torque[0], angles)
    taken = sum(each.torque for each in forces) + 50 * forces[0].pace.acceleration
    assert np.quantile(np.abs(gear - taken), 0.99) < 2e-3 * np.abs(gear).max()
    assert max(each.power_mismatch for each in forces) < 1e-9
    assert np.ptp(forces[0].pace.speed) > 1e-3 * cycles[0].speed


def test_a_stiff_train_is_simulated_at_the_changing_speed():
    bare = changed(SLIDE, {"drive.flywheel": 0, "load": 900})
    elastic = driven(bare | {"dynamics": {"natural_frequency": 400, "damping": 0.2}})
    angles = elastic.grid.points
    rigid, steady = (driven(each).forces_at(angles).effort for each in (bare, changed(bare, {"drive": None})))
    assert elastic.simulated == "the drive's speed varies"
    assert elastic.forces.effort == pytest.approx(rigid, abs=0.01 * rigid.max())
    assert np.abs(rigid - steady).max() > 0.1 * rigid.max()


def test_a_cam_feels_the_load_of_another():
    cams = {
        "idle": slide(15, 120, 2, 400, 15, phase=30),
        "press": slide(30, 90, 2, 400, 15, load={"rise": 3000}),
    }
    data = named(cams, speed=200, duty={"load": [0, 1]}, drive={"motor": {"power": 750}})
    cycle = driven(data)
    empty, loaded = (cycle.worst("acceleration", LoadCase(cycle.speed, load=each)).value for each in (0, 1))
    assert abs(loaded / empty - 1) > 0.02
    assert cycle.worst_in_duty("acceleration").value >= max(empty, loaded)


@pytest.mark.parametrize("seed", range(12))
def test_any_drive_turns_at_its_mean_speed_and_conserves_energy(seed):
    draw = np.random.default_rng(seed)
    drive = {"motor": {"power": 10 ** draw.uniform(3.2, 4)}, "flywheel": 10 ** draw.uniform(-3, 2)}
    cycle = driven(
        changed(SLIDE, {"drive": drive, "closure": {"type": "spring", "preload": 2000, "stiffness": 30}})
    )
    speeds = cycle.speed * np.array([0.05, 0.1, 0.3, 1, 3])
    running, weights = cycle.drive.running(LoadCase.batch(map(LoadCase, speeds))), cycle.drive.grid.weights
    assert not running.stalls.any()
    assert 2 * np.pi / ((1 / running.speed) @ weights) == pytest.approx(speeds, rel=1e-6)
    work = running.motor_torque[2:] @ weights * cycle.drive.train.ratio
    assert work == pytest.approx(900 * 60, rel=5e-3)
