"""Whole jobs, as they reach a designer, leave nothing to settle."""

import json
import math

import pytest
from signing.cases import JOBS, fault
from typer.testing import CliRunner

import camwright
from camwright.cli import app
from support.specs import write

SLOW = ("assembly-station", "loom-sley", "looper-shift")


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(path.stem, marks=[pytest.mark.slow] * (path.stem in SLOW))
        for path in sorted(JOBS.glob("*.yaml"))
    ],
)
def test_a_job_has_no_warning_and_all_its_parts(name, tmp_path):
    result = camwright.design(JOBS / f"{name}.yaml", tmp_path)
    assert (result.failures, result.warnings) == ([], [])
    assert [each.part for each in result.parts if each.designation == "not chosen"] == []
    assert (result.record / "cad" / "shaft-timing.pdf").exists() == (len(result.cams) > 1)
    assert CliRunner().invoke(app, ["check", str(result.record / "design.yaml"), "--strict"]).exit_code == 0


def test_the_valve_lobe_has_no_warning_and_fits_its_bucket(designed):
    result = designed("valve-lobe")
    assert result.warnings == [] and math.hypot(result.final["face_length_mm"], 14) < 33
    assert [each.part for each in result.parts if each.designation == "not chosen"] == ["spring"]
    assert CliRunner().invoke(app, ["check", str(result.record / "design.yaml"), "--strict"]).exit_code == 0


def test_strict_turns_a_warning_into_exit_1(tmp_path):
    spec = str(write(tmp_path, fault("roller-min-load")))
    profile = camwright.design(spec, tmp_path).record / "cad" / "cam.dxf"
    for command in (["check", spec], ["inspect", str(profile), "--spec", spec]):
        plain, strict = (CliRunner().invoke(app, [*command, "--json", *more]) for more in ([], ["--strict"]))
        assert (plain.exit_code, strict.exit_code) == (0, 1)
        assert json.loads(strict.stdout)["status"] == "pass"
        assert "--strict" in strict.stderr


def test_a_mere_note_is_an_assumption():
    result = camwright.check(fault("groove-pinch", {"follower.roller": {"name": "KR 35", "min_load": 0}}))
    assert not result.warnings
    assert any("changes flank" in text for text in result.assumptions)
