"""Crowned and tilted contact, cam life and oil film, against second methods."""

import math

import numpy as np
import pytest
from parts.specs import FLAT, RATED, ROLLED, SLIDER, STEEL
from scipy import integrate, optimize, special

import camwright
from camwright.analysis.columns import cycle_columns
from camwright.parts.contact import Bodies, ContactGeometry, Patch
from support.specs import barrel_spec, changed, cycle_of, random_spec

MODULUS = 210e3 / 2 / 0.91


def patch(force, radius, width=1e4, crown=None, tilt=0.0):
    return Patch(
        ContactGeometry(Bodies(MODULUS, width, crown, tilt), np.array([radius])), np.array([float(force)])
    )


def failures(data):
    return {c["name"]: c for c in camwright.check(data).summary["checks"] if not c["passed"]}


@pytest.mark.parametrize("ratio", [0.02, 0.7, 1.3, 5, 41, 900, 3e4])
def test_the_ellipse_is_that_of_the_elliptic_integrals(ratio):
    long, slim = max(ratio, 1) * 10, max(ratio, 1 / ratio)
    K, E = special.ellipk, special.ellipe
    m = optimize.brentq(lambda m: (E(m) / (1 - m) - K(m)) / (K(m) - E(m)) - slim, 1e-6, 1 - 1e-12, xtol=1e-16)
    a = (3 * 700 * long * (K(m) - E(m)) / (math.pi * MODULUS * m)) ** (1 / 3)
    found, axes = patch(700, 10.0, crown=10 * ratio), (a, a * math.sqrt(1 - m))
    assert found.pressure.item() == pytest.approx(1050 / (math.pi * math.prod(axes)), rel=1e-6)
    assert (found.half_length.item(), found.half_width.item()) == pytest.approx(
        axes[:: 1 if ratio > 1 else -1], 1e-5
    )


def test_a_ball_has_the_closed_form():
    assert patch(700, 10.0, crown=10).pressure.item() == pytest.approx(
        (42 * MODULUS**2 / math.pi**3) ** (1 / 3)
    )


@pytest.mark.parametrize("tilt", [0, 1e-3, 5e-3])
def test_the_slices_of_a_cut_off_ellipse_carry_the_force(tilt):
    found, shift = patch(9000, 12.0, 6, 1000, tilt), 1000 * tilt
    whole = patch(9000, 12.0, crown=1000)

    def carried(grown):
        a, peak = grown * whole.half_length.item(), grown**2 * 0.75 * 9000 / whole.half_length.item()
        return integrate.quad(lambda y: peak * max(1 - (y / a) ** 2, 0), -3 - shift, 3 - shift)[0] - 9000

    grown = optimize.brentq(carried, 1, 9)
    edge = max(shift - 3, 0) / (grown * whole.half_length.item())
    assert found.pressure.item() == pytest.approx(
        grown * whole.pressure.item() * math.sqrt(1 - edge**2), rel=1e-6
    )
    assert found.pressure > max(whole.pressure, patch(9000, 12.0, 6).pressure)


def test_a_huge_crown_is_a_line_and_the_designer_is_told():
    line, wide = (camwright.check(changed(SLIDER, c)) for c in ({}, {"follower.crown_radius": 1e5}))
    assert 1 <= wide.final["max_contact_stress_mpa"] / line.final["max_contact_stress_mpa"] < 1.1
    assert wide.final["contact_width_share"] > 1
    assert any("edge loading. Widen" in text for text in wide.warnings)
    assert any("perfect alignment" in text for text in line.summary["assumptions"])


@pytest.mark.parametrize("tilt", [1e-4, 3e-3])
def test_a_tilted_cylinder_presses_like_a_wedge_into_a_bed_of_springs(tilt):
    across = (np.arange(20000) + 0.5) * (18 / 20000)

    def load(depth):
        return 0.3 * MODULUS * np.maximum(depth - tilt * across, 0)

    depth = optimize.brentq(lambda depth: load(depth).mean() * 18 - 2000, 0, 1)
    expected = math.sqrt(load(depth)[0] * MODULUS / (math.pi * 12))
    assert patch(2000, 12.0, 18, tilt=tilt).pressure.item() == pytest.approx(expected, rel=1e-4)


def life(stress, limit, rpm):
    """Of curve 1, in hours."""
    factor = stress / limit
    slope = math.log(500) / math.log(1.6) if factor > 1 else math.log(200) / -math.log(0.85)
    return min(5e7 * factor**-slope, 1e10) * (factor <= 1.6) / (60 * rpm)


@pytest.mark.parametrize(
    "data",
    [
        ROLLED,
        changed(ROLLED, {"closure": "groove", "speed": 1000}),
        changed(ROLLED, {"closure": "conjugate", "speed": 1000}),
        changed(
            ROLLED, {"lobes": 2, "speed": 200, "motion.1.over": 70, "motion.3.over": 70, "motion.2.dwell": 10}
        ),
        changed(barrel_spec("translating-groove-ccw"), {"follower.crown_radius": 100, "load": 300}),
    ],
    ids=["spring", "groove", "conjugate", "lobes", "barrel"],
)
def test_the_most_stressed_point_is_loaded_once_a_turn(data):
    final = camwright.check(changed(data, {"cam.material": STEEL})).final
    expected = life(final["max_contact_stress_mpa"], 1.313 * 300 + 373, data["speed"])
    assert 0 < expected < 1e10 / 60 / data["speed"]
    assert final["cam_life_h"] == pytest.approx(expected, rel=1e-3)


def test_a_life_is_checked_at_the_worst_of_the_duty_and_that_is_said():
    data = changed(RATED, {"duty": {"speeds": [0, 620], "load": [0, 1.2]}, "limits.cam_life": 1})
    summary = camwright.check(data).summary
    cycle, (check,) = cycle_of(data), (c for c in summary["checks"] if c["name"] == "cam_life")
    lives = [
        life(cycle.worst("contact_stress", type(cycle.nominal)(rpm * math.pi / 30, load)).value, 766.9, rpm)
        for rpm in np.linspace(20, 620, 13)
        for load in (0, 1.2)
    ]
    assert check["value"] == summary["final"]["duty"]["cam_life_h"] == pytest.approx(min(lives), rel=0.01)
    assert any("every hour were run at the worst of the duty" in text for text in summary["assumptions"])


def test_the_cheapest_treatment_named_does_and_the_one_before_it_does_not():
    data = changed(RATED, {"limits.cam_life": 20000, "load": 600})
    result = camwright.check(data)
    named = result.final["material"]["cheapest_treatment"]
    assert named.startswith("induction hardened to 500 HV")
    assert named in failures(data)["cam_life"]["message"]
    assert "cam_life" in failures(changed(data, {"cam.material.hardness": "360 HV"}))
    better = changed(
        data, {"cam.material.treatment": "induction_hardened", "cam.material.hardness": "500 HV"}
    )
    assert "cam_life" not in failures(better)
    light = changed(data, {"load": 40})
    assert "through hardened to 325 HV" in failures(light)["cam_life"]["message"]
    assert "cam_life" in failures(changed(light, {"cam.material.hardness": "320 HV"}))
    assert "cam_life" not in failures(changed(light, {"cam.material.hardness": "325 HV"}))


def test_the_case_is_twice_as_deep_as_the_peak_of_shear():
    data = changed(SLIDER, {"cam.material": {"name": "16MnCr5", "hardness": "60 HRC"}})
    final, columns = camwright.check(data).final, cycle_columns(cycle_of(data), np.arange(0, 360, 0.1))
    half_width = (
        2 * columns["normal_force_n"] / (math.pi * data["cam"]["width"] * columns["contact_stress_mpa"])
    )
    assert final["case_depth_mm"] == pytest.approx(2 * 0.786 * half_width.max(), rel=1e-4)
    assert final["material"]["case_depth_mm"] == 0.6 > final["case_depth_mm"]


def test_without_data_a_life_is_null_and_above_the_curve_a_cam_fails():
    assert camwright.check(SLIDER).final["cam_life_h"] is None
    soft = changed(ROLLED, {"cam.material": {"name": "C45", "treatment": "normalized"}})
    assert camwright.check(soft).final["cam_life_h"] == 0
    assert "cam_static_stress" in failures(soft)


@pytest.mark.parametrize(
    ("material", "words"),
    [
        ("42CrMo5", "nearest are 42CrMo4"),
        ({"name": "16MnCr", "treatment": "case_hardened"}, "nearest are 16MnCr5"),
        ({"name": "C45", "treatment": "nitrided"}, "cannot be nitrided"),
        ({**STEEL, "hardness": "58 HRC"}, "cover 200 to 360 HV"),
        ({**STEEL, "hardness": 300}, "with its scale"),
        ({"name": "steel", "hardness": "300 HV"}, "Add treatment"),
        ({"name": "bronze", "hardness": "120 HB"}, "no fatigue data"),
    ],
)
def test_a_material_without_data_is_refused(material, words):
    with pytest.raises(camwright.SpecError, match=words):
        camwright.load_spec(changed(SLIDER, {"cam.material": material}))


@pytest.mark.parametrize(
    "kind", ["translating-flat", "oscillating-flat", "oscillating-roller", "coupler-flat"]
)
@pytest.mark.parametrize("rotation", ["cw", "ccw"])
def test_the_entrainment_is_the_contact_s_mean_speed_over_both_surfaces(kind, rotation):
    cycle, angles = cycle_of(random_spec(f"{kind}-spring-{rotation}")), np.array([0.6, 1.5, 4.0])
    points = []
    for at in (angles - 1e-5, angles + 1e-5):
        kinematics = cycle.efforts_at(at).kinematics
        flank, sense = kinematics.flanks[0], cycle.mechanism.sense
        on_face = ((flank.point - flank.centre.value) / (-1j * sense * flank.normal)).real
        points.append((flank.point * np.exp(-1j * sense * at), on_face))
    over_cam, over_face = (after - before for before, after in zip(*points, strict=True))
    mean = (abs(over_cam) + (over_face if "flat" in kind else abs(over_cam))) / 4e-5
    assert cycle.efforts_at(angles).kinematics.entrainment[0] == pytest.approx(mean, rel=1e-6)


def test_the_film_on_a_base_circle_is_dowson_and_higginson_s():
    oil = {"viscosity": 32, "viscosity_100": 5.4, "temperature": "176 °F"}
    columns = cycle_columns(cycle_of(changed(SLIDER, {"lubricant": oil})), np.array([350.0]))
    base, roller = SLIDER["cam"]["base_radius"] / 1e3, SLIDER["follower"]["roller_radius"] / 1e3
    radius, modulus, speed = 1 / (1 / base + 1 / roller), 2e6 * MODULUS, base * SLIDER["speed"] * math.pi / 30
    load = columns["normal_force_n"][0] / (SLIDER["cam"]["width"] / 1e3 * modulus * radius)
    film = (
        2.65
        * radius
        * (8.53e-6 * 870 * speed / (modulus * radius)) ** 0.7
        * (2e-8 * modulus) ** 0.54
        * load**-0.13
    )
    assert columns["film_um"][0] == pytest.approx(1e6 * film, rel=1e-3)
    assert columns["film_ratio"][0] == pytest.approx(1e6 * film / (1.25 * math.hypot(0.4, 0.2)), rel=1e-3)


def test_a_flat_face_is_warned_where_its_entrainment_passes_through_zero():
    data = changed(
        FLAT, {"lubricant": "VG 68", "cam.base_radius": 24, "cam.bore": 10, "motion.1.law": "cycloidal"}
    )
    result = camwright.check(data)
    assert result.final["min_film_um"] == 0
    assert any("passes through zero at cam angle" in text for text in result.warnings)
    assert "film_ratio" in failures(changed(data, {"limits.film_ratio": 0.01}))
    assert camwright.check(changed(data, {"cam.base_radius": 90})).final["min_film_um"] > 0
