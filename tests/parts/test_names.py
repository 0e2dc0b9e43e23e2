"""Steels, irons and followers that go by their trade names, and the area under a valve's lift."""

import pytest
from parts.specs import RATED, ROLLED, SLIDER

import camwright
from support.specs import changed


def of(material, changes=None):
    return camwright.check(changed(ROLLED, {"cam.material": material, **(changes or {})}))


@pytest.mark.parametrize(
    "name", ["A2", "D2 tool steel", "1.2379", "52100", "100Cr6", "bearing steel", "chilled iron"]
)
def test_a_material_without_a_curve_has_no_life_and_is_ground(name):
    result = of(name)
    assert (result.cam_life_h, result.final["material"]["endurance_limit_mpa"]) == (None, None)
    assert result.tolerance.finish == "ground"
    assert any("No fatigue curve" in text for text in result.assumptions)
    with pytest.raises(camwright.SpecError, match="endurance_limit"):
        of(name, {"limits.cam_life": 1000})


def test_a_stated_endurance_limit_gives_the_life_of_a_steel_with_that_limit():
    known = camwright.check(RATED)
    limit = known.final["material"]["endurance_limit_mpa"]
    for material in ({"name": "A2", "hardness": "58 HRC"}, {"name": "16MnCr5"}, {"name": "steel"}):
        assert of(material | {"endurance_limit": limit}).cam_life_h == pytest.approx(known.cam_life_h)


def test_chilled_iron_yields_more_than_steel():
    iron, steel = (
        camwright.check(changed(SLIDER, {"cam.material": name})) for name in ("chilled iron", "A2")
    )
    ratio = iron.final["max_contact_stress_mpa"] / steel.final["max_contact_stress_mpa"]
    assert ratio**2 == pytest.approx(2 * 0.91 / 210 / (0.91 / 210 + (1 - 0.28**2) / 170))


def test_a_tool_steel_that_is_given_another_steel_s_treatment_keeps_that_one_s_life():
    result = of({"name": "D2", "modulus": "210 GPa", "treatment": "induction_hardened", "hardness": "550 HV"})
    assert result.final["material"]["endurance_limit_mpa"] == pytest.approx(0.541 * 550 + 882)


@pytest.mark.parametrize(
    ("name", "equal"),
    [
        ("CF-1 1/4-S", "S 40"),
        ("CF-1-1/4-SB", "S 40"),
        ("cf 1.25", "S 40"),
        ("CCF-3/4-S", "CS 24"),
        ("CF-2", "S 64"),
    ],
)
def test_a_us_follower_is_taken_by_its_size(name, equal):
    own, other = (camwright.check(changed(ROLLED, {"follower.roller": each})) for each in (name, equal))
    assert (own.final["roller"]["name"], own.bearing_life_h) == (name, other.bearing_life_h)
    assert any(f"RBC's {equal}" in text for text in own.assumptions)


def test_a_us_follower_of_a_size_without_data_is_refused():
    with pytest.raises(camwright.SpecError, match="nearest are S 32, S 40"):
        camwright.check(changed(ROLLED, {"follower.roller": "CF-1 1/8-S"}))


def test_the_lift_area_is_that_under_the_member_s_motion():
    """A symmetric law covers half of its rectangle. A lash leaves a triangle of a ramp at constant velocity."""
    moves = [
        {"rise": 10, "over": 70, "law": "cycloidal"},
        {"dwell": 20},
        {"return": 10, "over": 50, "law": "poly345"},
    ]
    lobed = changed(
        SLIDER, {"lobes": 2, "speed": 60, "load": 0, "limits": None, "motion": [*moves, {"dwell": "rest"}]}
    )
    assert camwright.check(lobed).final["lift_area"] == pytest.approx(10 * (35 + 20 + 25), rel=1e-6)
    ramps = [{way: 10, "over": 100, "law": "constant_velocity"} for way in ("rise", "return")]
    lashed = changed(lobed, {"lobes": 1, "follower.lash": 2, "motion": [*ramps, {"dwell": "rest"}]})
    assert camwright.check(lashed).final["lift_area"] == pytest.approx(8 * 80, rel=1e-5)


def test_the_greatest_lift_area_nears_that_of_the_hardest_move():
    """At the acceleration a, a rise of h takes 2·√(h/a). It then waits at the top, which no law can beat."""
    moves = [
        {"rise": 10, "over": 90, "law": "cycloidal"},
        {"return": 10, "over": 90, "law": "cycloidal"},
        {"dwell": "rest"},
    ]
    asked = {"maximize": "lift_area", "laws": {"family": "spline", "size": 30}}
    data = changed(
        SLIDER, {"speed": 60, "load": 0, "motion": moves, "limits": {"acceleration": 2000}, "optimize": asked}
    )
    bound = 2 * 10 * (90 - 360 * (10 / 2000) ** 0.5)
    assert 0.96 * bound < camwright.solve(data).final["lift_area"] < bound
