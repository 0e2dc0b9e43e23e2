"""The two questions of `reproduce`, on records of this release and of others."""

import json
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

import camwright
from camwright.pipeline import run_stages
from camwright.record import identity, reproduction
from camwright.record.export import export
from camwright.record.manifest import write_json, write_manifest
from camwright.spec import replace_values, source_of
from support.programs import invoke, invoke_json
from support.specs import changed

RELEASED = Path(__file__).parent / "format-1"
FIXTURE = RELEASED / "fixture" / "v0001"


def rewritten(record, edit=lambda summary: None):
    """As a release that gave other results or files would have written it."""
    summary = json.loads((record / "summary.json").read_bytes())
    edit(summary)
    write_json(summary, record / "summary.json")
    facts = json.loads((record / "manifest.json").read_bytes())
    write_manifest(record, {key: value for key, value in facts.items() if key != "seal"})
    return record


@pytest.fixture
def later_release(monkeypatch):
    return lambda: monkeypatch.setattr(identity, "source_hash", lambda: "later")


def test_reproduce_needs_only_the_record(designed, tmp_path):
    for name in ("sealer-shaft", "tablet-ejector"):
        assert invoke("reproduce", shutil.copytree(designed(name).record, tmp_path / name)).exit_code == 0


def test_reproduce_sees_a_changed_library(history, monkeypatch):
    monkeypatch.setattr("camwright.mechanism.mechanism.GRAVITY", 12_000.0)
    found = camwright.reproduce(history / "v0001")
    assert any("normal_force" in text for text in found["problems"])
    assert "final.max_normal_force_n" in [change["key"] for change in found["differences"]]
    assert (found["design"]["status"], found["search"]["same"]) == ("fail", True)
    assert not any("corrected" in text for text in found["problems"])


def test_a_corrected_result_is_said_to_be_one(history, later_release, monkeypatch):
    later_release()
    monkeypatch.setattr("camwright.mechanism.mechanism.GRAVITY", 12_000.0)
    result = invoke("reproduce", history / "v0001")
    assert (result.exit_code, "has since changed" in result.stdout) == (1, True)


def test_a_verdict_that_no_longer_holds_fails(copied):
    def passing(summary):
        summary.update(status="pass", checks=[{**check, "passed": True} for check in summary["checks"]])

    found = camwright.reproduce(rewritten(copied / "v0003", passing))
    assert found["differences"] == [{"key": "status", "before": "pass", "after": "fail"}]
    assert "the check pressure_angle passed, and now fails" in found["problems"][0]


def test_figures_and_checks_that_are_newer_than_the_record_do_not_fail_it(copied):
    def older(summary):
        summary.update(status="pass", checks=[check for check in summary["checks"] if check["passed"]])
        del summary["final"]["wear_coefficient"]

    code, found = invoke_json("reproduce", rewritten(copied / "v0003", older))
    assert (code, len(found["warnings"]), "pressure_angle is newer" in found["warnings"][0]) == (0, 1, True)


def test_a_cut_file_of_another_cam_fails(tmp_path):
    record = shutil.copytree(FIXTURE, tmp_path / "v0001")
    program = record / "cad" / "cam.nc"
    program.write_bytes(program.read_bytes().replace(b" X-", b" X-1"))
    found = camwright.reproduce(rewritten(record))
    assert any("read_back.cam.nc passed, and now fails" in text for text in found["design"]["problems"])
    assert (found["status"], found["search"]["status"]) == ("fail", "pass")


def test_the_first_release_s_program_gets_a_warning():
    code, found = invoke_json("reproduce", FIXTURE)
    assert (code, found["same_source"], found["design"]["same"], found["search"]["same"]) == (
        0,
        False,
        True,
        True,
    )
    assert any("cam.nc" in text for text in found["warnings"])
    assert (found["differences"], found["profile_distance_mm"] < 1e-6) == ([], True)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("fixture", {"cam.nc": ["without a retract"]}),
        (
            "ground-disc",
            {"cam.nc": ["0.5 mm into the hub", "Fanuc wants them alone", "no stock for grinding"]},
        ),
        ("drum", {name: ["runs before cam.nc", "absolute angle"] for name in ("cam-roughing.nc", "cam.nc")}),
    ],
)
def test_released_programs_are_warned_of_by_today_s_rules(name, expected):
    record = RELEASED / name / "v0001"
    assert invoke("verify", record).exit_code == 0
    code, found = invoke_json("reproduce", record)
    assert (code, found["problems"], len(found["warnings"])) == (0, [], len(expected))
    for warning, (file, faults) in zip(found["warnings"], expected.items(), strict=True):
        assert f" {file} is not safe to run" in warning
        assert [fault for fault in faults if fault not in warning] == []


@pytest.mark.parametrize(
    ("name", "old", "new"), [("ground-disc", b"Z-14.500", b"Z-14.900"), ("drum", b"Z54.0000", b"Z53.5000")]
)
def test_a_wrong_shape_fails_a_released_record_too(name, old, new, tmp_path, monkeypatch):
    monkeypatch.setattr(reproduction, "_check_search", lambda *_: None)
    record = shutil.copytree(RELEASED / name / "v0001", tmp_path / "v0001")
    (record / "cad" / "cam.nc").write_bytes((record / "cad" / "cam.nc").read_bytes().replace(old, new))
    problems = camwright.reproduce(rewritten(record))["problems"]
    assert any("read_back.cam.nc passed, and now fails" in text for text in problems)


@pytest.mark.usefixtures("no_plots")
def test_a_record_of_this_version_gets_no_such_leniency(later_release, tmp_path, monkeypatch):
    monkeypatch.setattr(reproduction, "_check_search", lambda *_: None)
    released = RELEASED / "ground-disc" / "v0001"
    record = camwright.design(shutil.copy(released / "design.yaml", tmp_path), tmp_path / "out").record
    assert camwright.reproduce(record)["warnings"] == []
    shutil.copy(released / "cad" / "cam.nc", record / "cad")
    rewritten(record)
    for _ in range(2):
        problems = " ".join(camwright.reproduce(record)["problems"])
        assert "read_back.cam.nc passed, and now fails" in problems and "into the hub" in problems
        later_release()


def test_the_balancer_s_figures_are_computed_again(designed, tmp_path, monkeypatch):
    def flattering(summary):
        summary["balancer"]["ripple_after_nm"] /= 2

    monkeypatch.setattr(reproduction, "_check_search", lambda *_: None)
    record = rewritten(shutil.copytree(designed("shuttle-balanced").record, tmp_path / "v0001"), flattering)
    assert [each["key"] for each in camwright.reproduce(record)["differences"]] == [
        "balancer.ripple_after_nm"
    ]


@pytest.mark.usefixtures("no_plots")
@pytest.mark.parametrize(("radius", "better"), [(44, "search"), (46, "record"), (140, "search")])
def test_another_optimum_fails_only_a_record_of_the_same_source(
    radius, better, quick, later_release, tmp_path, monkeypatch
):
    """The record's cam fails its pressure angle, which only the largest here passes."""
    wanted = {"minimize": "cam_size", "vary": {"cam.base_radius": [40, 150]}}

    def search_ending_at(radius, source):
        spec = replace_values(source.spec, {"optimize": None, "cam.base_radius": radius})
        return replace(run_stages(source_of(spec)), source=source)

    source = source_of(camwright.load_spec(changed(quick, {"optimize": wanted})))
    record = export(search_ending_at(45, source), tmp_path).record
    monkeypatch.setattr(reproduction, "run_stages", partial(search_ending_at, radius))
    found = camwright.reproduce(record)
    assert (found["status"], found["design"]["status"], found["search"]["status"]) == ("fail", "pass", "fail")
    later_release()
    found = camwright.reproduce(record)
    assert (found["status"], found["differences"], found["search"]["better"]) == ("pass", [], better)
    assert found["search"]["profile_distance_mm"] == pytest.approx(abs(radius - 45), abs=0.01)
    assert ("The new design is better" in found["notes"][0]) == (better == "search")


def test_a_spec_that_is_now_refused_does_not_lock_its_record_out(copied, later_release):
    record = copied / "v0003"
    (record / "spec.yaml").write_text((record / "spec.yaml").read_text() + "colour: red\n")
    assert camwright.reproduce(rewritten(record))["status"] == "fail"
    later_release()
    found = camwright.reproduce(record)
    assert (found["status"], "colour" in found["notes"][0]) == ("pass", True)
    assert camwright.diff(record, record)["inputs"] == []
