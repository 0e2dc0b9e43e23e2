from pathlib import Path

import ezdxf
import numpy as np
import pytest
import yaml

import camwright
from camwright.analysis.columns import cycle_columns
from support.geometry import planned, rolled
from support.specs import EXAMPLES, KINDS, changed, cycle_of, example, random_spec

SLIDER = example("slider-offset")
DEGREES = np.arange(0, 360, 0.25)


def profile(data, degrees, prefix=""):
    columns = cycle_columns(cycle_of(data), degrees)
    return columns[f"{prefix}profile_x_mm"] + 1j * columns[f"{prefix}profile_y_mm"]


def saved(folder, first, second=None, header="x,y"):
    columns = (first.real, first.imag) if second is None else (first, second)
    np.savetxt(folder / "points.csv", np.column_stack(columns), "%.7f", ",", header=header, comments="")
    return folder / "points.csv"


def miss(found, data=SLIDER):
    return np.abs(found.table["position"] - planned(data, found.table["cam_angle_deg"].to_numpy())).max()


# test_exact.py takes every kind through the same seat.
@pytest.mark.parametrize("kind", KINDS[::7])
def test_profile_then_inspect_returns_the_motion(kind, tmp_path):
    data = random_spec(kind, seed=2)
    cycle, draw = cycle_of(data), np.random.default_rng(len(kind))
    wanted, final = cycle_columns(cycle, DEGREES), camwright.check(data).final
    # For a turning member, 0.001 mm at 200 mm from its pivot.
    tolerance = 0.001 if final["position_unit"] == "mm" else np.degrees(0.001 / 200)
    for flank in cycle.mechanism.follower.contacts:
        points = profile(
            data, np.arange(360) + draw.uniform(0, 0.9, 360), "" if flank == "main" else f"{flank}_"
        )
        found = camwright.inspect(
            saved(tmp_path, np.roll(points, 77)[:: draw.choice([1, -1])]), data, flank=flank
        )
        assert found.table["position"].to_numpy() == pytest.approx(wanted["position"], abs=tolerance)
        assert found.final["peak_torque_nm"] == pytest.approx(final["peak_torque_nm"], rel=0.02)
        assert (found.failures, found.summary["inspection"]["hollows"]) == ([], [])


@pytest.mark.parametrize("seed", [0, 1, 4, 5])
def test_720_noisy_points_give_the_motion_within_a_hundredth(seed, tmp_path):
    draw = np.random.default_rng(seed)
    data = (
        changed(SLIDER, {"follower.contact": "flat", "follower.roller_radius": None}) if seed % 2 else SLIDER
    )
    degrees = np.sort(draw.uniform(0, 360, 720)) if seed > 3 else np.arange(720) / 2
    points = profile(data, degrees) + draw.normal(0, 0.002, 720) + 1j * draw.normal(0, 0.002, 720)
    found = camwright.inspect(saved(tmp_path, points), data)
    assert miss(found) < 0.01
    assert found.summary["inspection"]["noise"] == pytest.approx(0.002, rel=0.15)
    assert found.final["max_normal_force_n"] == pytest.approx(
        camwright.check(data).final["max_normal_force_n"], rel=0.03
    )
    assert found.summary["inspection"]["hollows"] == []


@pytest.mark.parametrize("tolerance", [0.002, 0.01, 0.05])
def test_a_stated_tolerance_is_kept(tolerance, tmp_path):
    points = profile(SLIDER, np.arange(720) / 2) * (1 + np.random.default_rng(0).normal(0, 0.002 / 55, 720))
    found = camwright.inspect(saved(tmp_path, points), SLIDER, tolerance=tolerance)
    assert found.summary["inspection"]["smoothing"] <= tolerance * 1.01
    assert miss(found) < max(0.01, 1.1 * tolerance)


@pytest.mark.parametrize(("law", "steps"), [("parabolic", 5), ("modified_trapezoid", 0)])
def test_points_show_steps_in_acceleration_only_where_there_are_some(law, steps, tmp_path):
    spec = yaml.safe_load((Path(__file__).parent / "faults" / "spec.yaml").read_text("utf-8"))
    data = changed(spec, {"motion.1.law": law, "motion.2.law": law})
    final = camwright.inspect(saved(tmp_path, profile(data, np.arange(0.3, 360)).round(4)), data).final
    peak = {"parabolic": 4, "modified_trapezoid": 4.888}[law] * 10 * (3600 / 70) ** 2
    assert (final["peak_acceleration"], len(final["joints"])) == (pytest.approx(peak, rel=0.015), steps)


def test_every_form_of_table_gives_the_same_motion(tmp_path):
    degrees = np.arange(361.0)
    points, lift = profile(SLIDER, degrees), planned(SLIDER, degrees)
    polar = np.degrees(np.angle(points)) % 360, np.abs(points)
    forms = [
        (points, None, ""),
        (np.random.default_rng(0).permutation(points), None, "X;Y".replace(";", ",")),
        (points / 25.4, None, "x (in),y (in)"),
        (*polar, "angle,radius"),
        (*polar, ""),
        (np.radians(polar[0]), polar[1], "theta [rad],r [mm]"),
        (degrees, lift, "cam_angle_deg,position"),
        (degrees, lift, ""),
        (2 * degrees, lift / 25.4, "crank angle,lift (in)"),
        (degrees[:281], lift[:281], "angle,lift"),
    ]
    for first, second, header in forms:
        assert miss(camwright.inspect(saved(tmp_path, first, second, header), SLIDER)) < 0.001, header


@pytest.mark.parametrize(
    ("name", "file", "flank"),
    [
        ("slider-offset", "cam.dxf", "main"),
        ("slider-offset", "cam-arcs.dxf", "main"),
        ("slider-offset", "cam.step", "main"),
        ("slider-offset", "cam.sldcrv", "main"),
        ("slider-offset", "cam-polar.csv", "main"),
        ("slider-offset", "cam-inspection.csv", "main"),
        ("slider-offset", "cam-servo.csv", "main"),
        ("shuttle-balanced", "cam.dxf", "outer"),
    ],
)
def test_its_own_files_read_back(name, file, flank, designed):
    found = camwright.inspect(designed(name).record / "cad" / file, EXAMPLES[name], flank=flank)
    assert miss(found, example(name)) < 0.001
    assert found.final["max_contact_stress_mpa"] == pytest.approx(
        designed(name).final["max_contact_stress_mpa"], rel=0.03
    )


@pytest.mark.parametrize("form", ["lines", "polyline", "points", "mirrored block"])
def test_a_dxf_of_points_from_elsewhere(form, tmp_path):
    document, points = ezdxf.new(), profile(SLIDER, np.arange(360.0)) / 25.4
    document.units, space = 1, document.modelspace()
    space.add_circle((0, 0), 0.4)
    xy = list(zip(points.real, points.imag, strict=True))
    if form == "lines":
        for index in np.random.default_rng(0).permutation(360):
            space.add_line(xy[index], xy[index - 1])
    elif form == "points":
        for point in xy:
            space.add_point(point)
    elif form == "polyline":
        space.add_lwpolyline(xy)
    else:
        document.blocks.new("CAM").add_lwpolyline([(-x, y) for x, y in xy], close=True)
        space.add_blockref("CAM", (0, 0), {"xscale": -1})
    document.saveas(tmp_path / "cam.dxf")
    assert miss(camwright.inspect(tmp_path / "cam.dxf", SLIDER)) < 0.001


def test_an_eccentric_circle_gives_harmonic_motion(tmp_path):
    data = changed(SLIDER, {"follower.contact": "flat", "follower.roller_radius": None})
    found = camwright.inspect(saved(tmp_path, 50 * np.exp(1j * np.radians(np.arange(0, 360, 2))) - 10j), data)
    assert found.table["position"].to_numpy() == pytest.approx(
        10 - 10 * np.cos(np.radians(DEGREES)), abs=1e-4
    )
    assert found.summary["inspection"]["lowest_position"] == pytest.approx(-5, abs=1e-4)
    assert found.final["peak_acceleration"] == pytest.approx(10 * (20 * np.pi) ** 2, rel=0.005)


@pytest.mark.parametrize("shape", ["dent", "notch"])
@pytest.mark.parametrize("contact", ["roller", "flat"])
def test_a_hollow_is_bridged_and_reported(shape, contact, tmp_path):
    data = (
        SLIDER
        if contact == "roller"
        else changed(SLIDER, {"follower.contact": "flat", "follower.roller_radius": None})
    )

    def hollowed(degrees):
        away = (degrees - 130) / 2
        depth = np.exp(-(away**2)) if shape == "dent" else np.maximum(1 - np.abs(away), 0)
        return profile(data, degrees) * (1 - 1.5 * depth / 67)

    found = camwright.inspect(saved(tmp_path, hollowed(DEGREES)), data)
    (hollow,) = found.summary["inspection"]["hollows"]
    assert hollow["cam_angle_deg"] == pytest.approx(130, abs=0.3)
    assert 0.7 < hollow["depth_mm"] < 1.5
    assert any("bridges a concave region" in text for text in found.warnings)
    fine, degrees = hollowed(np.arange(0, 360, 0.01)), DEGREES[::4]
    if contact == "roller":
        wanted = rolled(fine, data, degrees)
    else:
        wanted = np.array([(fine * np.exp(-1j * angle)).imag.max() - 45 for angle in np.radians(degrees)])
    assert found.table["position"].to_numpy()[::4] == pytest.approx(wanted, abs=0.002)


def test_a_worn_or_turned_cam_is_told_apart_from_the_spec(tmp_path):
    points = profile(SLIDER, np.arange(360.0))
    worn = camwright.inspect(
        saved(tmp_path, points * (1 - 0.1 / 67 * (np.abs(points) > 66))), SLIDER, max_deviation=0.05
    )
    assert any(text.startswith("deviation") for text in worn.failures)
    path = saved(tmp_path, points * np.exp(1j * np.radians(25)))
    assert any("--shift -25" in text for text in camwright.inspect(path, SLIDER).warnings)
    assert miss(camwright.inspect(path, SLIDER, shift=-25)) < 0.001


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda points: points[:280], "gap of"),
        (lambda points: points + 200, "round the origin"),
        (lambda points: points[::60], "12 different points"),
        (lambda points: points / 25.4, "fits the spec in inches"),
        (lambda points: points * 5, "cannot rest on this profile"),
    ],
)
def test_points_that_are_no_profile(change, message, tmp_path):
    data = example("rocker-torque")
    with pytest.raises(camwright.SpecError, match=message):
        camwright.inspect(saved(tmp_path, change(profile(data, np.arange(360.0)))), data)


def test_a_perfect_part_on_its_limits_passes_and_a_larger_one_does_not(tmp_path):
    spec = Path(__file__).parent / "faults" / "dxf-drawings" / "spec.yaml"
    points = profile(spec, DEGREES)
    assert camwright.inspect(saved(tmp_path, points), spec).failures == []
    assert camwright.inspect(saved(tmp_path, points * 1.0001), spec).failures[0].startswith("max_radius")
