"""Catalogue rollers, the optimiser with real parts, and the parts list."""

import pytest
from parts.specs import AIR, ANCHORS, COILED, RATED, ROCKER, ROLLED, SLIDER

import camwright
from camwright.optimize.stages import minimize_phase, optimize
from camwright.pipeline import run_stages
from camwright.spec import parse_spec, source_of, spec_data
from camwright.verdict.cam import analyse
from camwright.verdict.parts_list import parts_list
from support.specs import changed, example, write


def checks(data):
    return {check["name"]: check for check in camwright.check(data).summary["checks"]}


def test_a_catalogue_roller_is_its_sizes_ratings_and_mass_written_out():
    sizes = {"roller_radius": 17.5, "roller_width": 18, "crown_radius": 500, "roller_rating": 9520}
    plain = {**SLIDER, "follower": {**SLIDER["follower"], **sizes, "mass": SLIDER["follower"]["mass"] + 0.17}}
    found, same = (
        camwright.check(changed(ROLLED, {"follower.roller": "kr-35"})).final,
        camwright.check(plain).final,
    )
    for key in ("max_contact_stress_mpa", "bearing_life_h", "peak_torque_nm"):
        assert found[key] == pytest.approx(same[key])
    limits = {name: check["limit"] for name, check in checks(ROLLED).items() if name.startswith("roller")}
    assert limits == {"roller_static_load": 13700, "roller_running_load": 11400, "roller_speed": 4000}


def test_on_an_arm_its_mass_counts_at_its_centre():
    data = changed(ROCKER, {"follower.roller_radius": None, "follower.roller": "KR 30", "gravity": False})
    inertia = data["follower"]["inertia"] + 0.092 * (data["follower"]["arm_length"] / 1e3) ** 2
    plain = changed(
        data, {"follower.roller": None, "follower.roller_radius": 15, "follower.inertia": inertia}
    )
    assert camwright.check(data).final["peak_torque_nm"] == pytest.approx(
        camwright.check(plain).final["peak_torque_nm"]
    )


def test_a_rating_that_is_absent_is_said_to_be_unchecked():
    roller = {"name": "X 30", "diameter": 30, "width": 14, "dynamic_rating": 6400, "max_load": 7000}
    said = camwright.check(changed(ROLLED, {"follower.roller": roller})).assumptions
    assert any(text.endswith("not checked: static load, least load, speed.") for text in said)
    assert not any("no rating" in text for text in camwright.check(ROLLED).assumptions)


def test_an_overloaded_roller_fails_without_a_limit():
    found = checks(changed(ROLLED, {"follower.roller": "S 16", "load": 1500, "limits": {}}))
    assert found["roller_running_load"]["limit"] == pytest.approx(310 * 4.448222)
    assert [found[f"roller_{name}"]["passed"] for name in ("static_load", "running_load", "speed")] == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize(("name", "words"), [("KR 36", "nearest are .*KR 35"), ("NUKR", "is a series")])
def test_an_unknown_roller_is_refused(name, words):
    with pytest.raises(camwright.SpecError, match=words):
        camwright.load_spec(changed(ROLLED, {"follower.roller": name}))


@pytest.mark.parametrize("units", ["mm", "inch"])
def test_a_spec_with_parts_reads_back_the_same(units):
    data = changed(RATED, {"units": units, "follower.roller": "CS 40", "lubricant": "ISO VG 68"})
    spec = camwright.load_spec(data)
    assert (spec.follower.roller_radius, spec.follower.crown_radius) == pytest.approx((15.875, 355.6))
    assert spec.cam.material.modulus == 210e3
    assert dict(parse_spec(spec_data(spec)).follower.roller) == pytest.approx(dict(spec.follower.roller))


def test_a_table_of_the_user_s_own_is_read_chosen_from_and_pinned(tmp_path):
    (tmp_path / "own.csv").write_text(
        "Size;D (mm);Width [in];Crown;C (kN);price\nMY 24;24;0,5;;5,5;3\nMY 34;34;0,75;800;9;4\n", "utf-8"
    )
    own = {"follower.roller": {"name": "MY 24", "table": "own.csv"}, "limits": {}}
    goal = {"maximize": "bearing_life", "rollers": {"table": "own.csv"}}
    spec = camwright.load_spec(write(tmp_path, changed(ROLLED, {**own, "optimize": goal})))
    follower = spec.follower
    assert (follower.roller_width, follower.crown_radius, follower.roller_rating) == (12.7, None, 5500)
    chosen = parse_spec(spec_data(optimize(spec).spec)).follower
    assert (chosen.roller.name, chosen.crown_radius, chosen.roller.source) == ("MY 34", 800, "own.csv")
    assert any("price is not used" in text for text in camwright.check(tmp_path / "spec.yaml").warnings)


def test_the_roller_chosen_is_the_best_of_all_tried_alone():
    goal = {"minimize": "cam_size", "vary": {"cam.base_radius": [20, 90]}}
    data = changed(
        ROLLED, {"limits": {"pressure_angle": 30, "bearing_life": 2e4, "convex_radius": 15}, "optimize": goal}
    )
    sizes = ("KR 26", "KR 30", "KR 32", "KR 35", "KR 40", "KR 47", "KR 52")
    alone = {size: optimize(camwright.load_spec(changed(data, {"follower.roller": size}))) for size in sizes}
    best = min((stage.report.after, size) for size, stage in alone.items() if stage.status == "completed")
    data["optimize"]["vary"]["follower.roller"] = [sizes[0], sizes[-1]]
    found = optimize(camwright.load_spec(changed(data, {"follower.roller": "KR 26"}))).report.as_dict()
    assert (found["after"], found["roller"]["after"]) == (pytest.approx(best[0], rel=1e-4), best[1])


def test_the_optimiser_meets_a_life_with_a_crowned_roller_and_a_coil_over_a_duty():
    data = changed(RATED, {"closure": COILED["closure"], "speed": 500})
    data |= {"duty": {"speeds": [0, 550], "load": [0, 1.2]}, "limits": {"cam_life": 20000}}
    data["optimize"] = {"minimize": "cam_size", "vary": {"cam.base_radius": [25, 200]}, "laws": {"degree": 7}}
    stage = optimize(camwright.load_spec(data))
    final = analyse(parse_spec(spec_data(stage.spec)))
    assert final.passed
    assert stage.spec.closure.wound
    assert 20000 <= final.figures.duty.values["cam_life_h"] < 30000


def test_a_rating_that_the_model_left_out_binds_once_it_fails():
    data = changed(ROLLED, {"follower.roller": {"name": "KR 35", "max_load": 700}, "closure.preload": 300})
    stage = minimize_phase(camwright.load_spec(data | {"limits": {}, "minimize_phase": {"segments": [1]}}))
    assert stage.report.as_dict()["binding"][0]["name"] == "roller_running_load"
    assert analyse(stage.spec).figures.values["max_normal_force_n"] == pytest.approx(700, rel=1e-3)


def test_life_as_an_objective_is_least_stress_at_one_speed():
    data = changed(RATED, {"limits": {"max_radius": 75}, "optimize.vary": {"cam.base_radius": [30, 90]}})
    by_life, by_stress = (
        optimize(camwright.load_spec(changed(data, goal)))
        for goal in ({"optimize.maximize": "cam_life"}, {"optimize.minimize": "contact_stress"})
    )
    assert by_life.report.after > by_life.report.before
    assert by_life.spec.cam.base_radius == pytest.approx(by_stress.spec.cam.base_radius, rel=1e-4)


def test_phases_shrink_only_as_far_as_a_coil_fits_its_room():
    data = changed(COILED, {"limits": {}, "minimize_phase": {"segments": [1, 3], "equal": True}})
    data["limits"] = {"pressure_angle": 45}
    data["closure"]["coil"] |= {"max_diameter": 40, "peened": True, "seating": "guided"}
    stage = minimize_phase(camwright.load_spec(data))
    assert stage.status == "completed"
    assert analyse(stage.spec).passed
    assert stage.spec.spans[0] < 110


@pytest.mark.parametrize(
    "base", [AIR, changed(ROCKER, {"closure": {"anchors": ANCHORS}})], ids=["slide", "lever"]
)
def test_free_laws_lower_the_force_of_a_sized_cylinder(base):
    closure = {"type": "air", "reserve": 0.3, "anchors": base["closure"].get("anchors")}
    data = changed(base, {"closure": closure, "limits": {}, "optimize.laws": {"degree": 7}})
    spec = camwright.load_spec(data)
    before, after = analyse(spec), analyse(optimize(spec).spec)
    assert after.passed
    assert after.figures.spring.preload < 0.95 * before.figures.spring.preload


def test_the_parts_list_has_blank_treatment_key_roller_and_spring():
    cam = analyse(camwright.load_spec(changed(RATED, {"closure": COILED["closure"], "cam.bore": 25})))
    items = {item.part: item for item in parts_list({"cam": cam})}
    assert [item.designation for item in items.values()][:4] == [
        "42CrMo4",
        "through hardened",
        "DIN 6885-1, 8 × 7\u00a0mm",
        "KR 35",
    ]
    assert "round, 140 × 18 mm" in items["cam blank"].details
    assert f"{cam.figures.spring.coil.free_length_mm:g} mm" in items["compression spring"].designation


@pytest.mark.slow
def test_the_flagship_can_be_ordered_as_it_stands():
    design = run_stages(source_of(camwright.load_spec(example("rocker-folder"))))
    summary = design.summary()
    assert (summary["status"], summary["warnings"]) == ("pass", [])
    assert summary["initial"]["duty"]["bearing_life_h"] < 20000
    assert "not chosen" not in [item.designation for item in parts_list(design.cams)]
    for cam in design.cams.values():
        assert min(cam.figures.duty.values[key] for key in ("cam_life_h", "bearing_life_h")) >= 20000
    assert camwright.check(parse_spec(spec_data(design.plain_spec))).final == summary["final"]
