"""A machine as it is drawn: turned, mirrored, with several lobes, or with lash."""

import cmath

import numpy as np
import pytest

import camwright
from camwright.analysis.columns import cycle_columns
from camwright.optimize.stages import optimize
from support.layout import moved
from support.specs import KINDS, changed, cycle_of, example, random_spec

DEGREES = np.arange(0, 360, 2.5)


def numbers(figures):
    found = {key: value for key, value in figures.items() if isinstance(value, float)}
    return found | figures["max_joint_reaction_n"]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind.endswith("-ccw") or "groove" in kind])
def test_a_turned_and_mirrored_machine_has_the_same_figures_and_the_turned_and_mirrored_cam(kind):
    data = random_spec(kind)
    figures, columns = numbers(camwright.check(data).final), cycle_columns(cycle_of(data), DEGREES)
    for turn, mirrored in ((37, False), (-110, True)):
        other = moved(data, turn, mirrored)
        assert numbers(camwright.check(other).final) == pytest.approx(figures, rel=1e-6, abs=1e-8)
        theirs = cycle_columns(cycle_of(other), DEGREES)
        for x in (name for name in columns if name.endswith("_x_mm")):
            ours, found = (each[x] + 1j * each[x.replace("_x_", "_y_")] for each in (columns, theirs))
            wanted = (ours.conjugate() if mirrored else ours) * cmath.rect(1, np.radians(turn))
            assert found == pytest.approx(wanted, abs=1e-8)


@pytest.mark.parametrize(
    ("gravity", "share"), [(True, 1), ({"direction": 90}, -1), ({"direction": 210}, 0.5), ("axial", 0)]
)
def test_weight_acts_by_its_share_along_the_slide(gravity, share):
    level, heavy = (
        cycle_columns(
            cycle_of(example("slider-offset", {"gravity": each, "follower.offset": 0})), np.zeros(1)
        )
        for each in (False, gravity)
    )
    assert heavy["normal_force_n"] - level["normal_force_n"] == pytest.approx(share * 1.2 * 9.80665, abs=1e-9)


def two_lobes(**changes):
    lobe = [
        {"rise": 12, "over": 70, "law": "cycloidal"},
        {"dwell": 10},
        {"return": 12, "over": 60, "law": "poly345"},
        {"dwell": 40},
    ]
    data = example("slider-offset", {"speed": 300, "follower.roller_rating": 9000, "limits": None, **changes})
    return data | {"lobes": 2, "motion": lobe}, data | {"motion": lobe + lobe}


@pytest.mark.parametrize("changes", [{}, {"dynamics": {"stiffness": 900}, "duty": "usual"}])
def test_lobes_are_the_motion_written_out(changes):
    lobed, written = (camwright.check(data).final for data in two_lobes(**changes))
    written["lift_area"] /= 2  # which is that of one lobe
    assert numbers(lobed) == pytest.approx(numbers(written), rel=1e-9, abs=1e-9)
    assert lobed["segments"] == written["segments"][:4]


def test_a_load_over_the_cam_angle_repeats_with_each_lobe():
    lobed, _ = two_lobes(load={"over": "cam_angle", "table": [[0, 0], [40, 300], [80, 0]]})
    load = cycle_columns(cycle_of(lobed), np.array([20.0, 200.0, 130.0]))["load"]
    assert load == pytest.approx([150, 150, 0])
    with pytest.raises(camwright.SpecError, match="more than one lobe"):
        camwright.check(changed(lobed, {"load.table": [[0, 0], [200, 300], [360, 0]]}))
    with pytest.raises(camwright.SpecError, match="not the 120° of one lobe"):
        camwright.check(lobed | {"lobes": 3})


def test_the_optimiser_keeps_the_lobes_equal():
    goal = {"dynamics": {"stiffness": 3000}, "optimize": {"laws": "polynomial"}}
    lobed, written = (optimize(camwright.load_spec(data)) for data in two_lobes(**goal))
    position = cycle_columns(cycle_of(lobed.spec), DEGREES)["position"]
    assert position[:72] == pytest.approx(position[72:], abs=1e-9)
    assert lobed.report.as_dict()["after"] == pytest.approx(written.report.as_dict()["after"], rel=1e-3)


def test_lash_on_a_harmonic_lift():
    """s = 4·(1 − cos 2φ), so a gap of 0.3 closes at the velocity 2ω·√(0.3·7.7)."""
    moves = [
        {"rise": 8, "over": 90, "law": "harmonic"},
        {"return": 8, "over": 90, "law": "harmonic"},
        {"dwell": "rest"},
    ]
    data = example(
        "slider-offset", {"motion": moves, "follower.lash": 0.3, "follower.offset": 0, "limits": None}
    )
    final, angle = camwright.check(data).final, np.degrees(np.arccos(1 - 0.3 / 4)) / 2
    assert final["lash_speed"] == pytest.approx(2 * 20 * np.pi * np.sqrt(0.3 * 7.7), rel=1e-4)
    assert final["lash"] == {
        "output_stroke": pytest.approx(7.7),
        "opens_deg": pytest.approx([angle], abs=1e-3),
        "seats_deg": pytest.approx([180 - angle], abs=1e-3),
    }
    loose, tight = (
        cycle_columns(cycle_of(changed(data, {"follower.lash": gap})), np.array([5.0, 90.0]))
        for gap in (0.3, 0)
    )
    assert loose["output_position"] == pytest.approx([0, 7.7])
    rate = data["closure"]["stiffness"]
    assert tight["normal_force_n"][1] - loose["normal_force_n"][1] == pytest.approx(0.3 * rate)


def test_the_optimiser_holds_a_limit_on_the_lash_s_speed():
    data = example("slider-offset", {"follower.lash": 0.3, "optimize": {"laws": "spline"}})
    limit = 0.8 * camwright.check(data).final["lash_speed"]
    result = camwright.check(optimize(camwright.load_spec(changed(data, {"limits.lash_speed": limit}))).spec)
    assert result.failures == []
    assert result.final["lash_speed"] == pytest.approx(limit, rel=0.01)
