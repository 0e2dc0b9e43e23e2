import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import camwright
from camwright.record import export, identity
from support.programs import invoke, invoke_json
from support.specs import changed, example, write

FIXTURE = Path(__file__).parent / "format-1" / "fixture" / "v0001"
# A design that fails writes no CAD files, so it is quick.
QUICK = example("slider-offset", {"limits.pressure_angle": 10, "follower.offset": 0, "export.step": 5})


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    folder = tmp_path_factory.mktemp("history")
    for radius in (45, 46, 48):
        camwright.design(write(folder, changed(QUICK, {"cam.base_radius": radius})), folder / "out")
    return folder / "out" / "slider-offset"


@pytest.fixture
def copied(history, tmp_path):
    return shutil.copytree(history, tmp_path / "moved" / history.name)


def test_runs_lists_the_versions(history):
    code, found = invoke_json("runs", "--out", history.parent)
    assert (code, [(each["version"], each["status"]) for each in found["records"]]) == (
        0,
        [(n, "fail") for n in (1, 2, 3)],
    )
    assert "v0003" in invoke("runs", "slider-offset", "--out", history.parent).stdout


def test_a_record_verifies_after_it_is_moved(copied, tmp_path):
    assert invoke("verify", copied.parent).exit_code == 0
    alone = camwright.verify(shutil.move(copied / "v0003", tmp_path / "for the auditor"))
    assert (alone.passed, len(alone.notes)) == (True, 1)


def _reseal(record):
    from camwright.record.manifest import write_manifest

    (record / "report.html").write_text("forged")
    facts = json.loads((record / "manifest.json").read_bytes())
    write_manifest(record, {key: value for key, value in facts.items() if key != "seal"})


def _edit_manifest(record):
    (record / "manifest.json").write_bytes(
        (record / "manifest.json").read_bytes().replace(b'"fail"', b'"pass"')
    )


@pytest.mark.parametrize(
    ("damage", "problem"),
    [
        (lambda record: (record / "tables" / "cycle.csv").write_text("0"), "changed: tables/cycle.csv"),
        (lambda record: (record / "report.html").unlink(), "missing: report.html"),
        (lambda record: (record / "tables" / ".note").touch(), "added: tables/.note"),
        (lambda record: (record / "manifest.json").write_text("{"), "changed: manifest.json"),
        (lambda record: (record / "manifest.json").unlink(), "missing: manifest.json"),
        (_edit_manifest, "changed: manifest.json"),
        (lambda record: _reseal(record.with_name("v0002")), "broken chain: v0002"),
        (lambda record: shutil.rmtree(record.with_name("v0002")), "broken chain: v0002 is missing"),
    ],
)
def test_verify_names_the_damage(damage, problem, copied):
    damage(copied / "v0003")
    result = invoke("verify", copied / "v0003")
    assert (result.exit_code, problem in result.stdout) == (1, True)
    assert invoke("reproduce", copied / "v0003").exit_code == 1
    assert invoke("runs", copied).exit_code == 0


def test_a_renamed_copy_among_the_records_is_verified(copied):
    (shutil.copytree(copied / "v0001", copied / "v0001 - Copy") / "design.yaml").write_text("")
    assert camwright.verify(copied.parent).problems == ("slider-offset/v0001 - Copy: changed: design.yaml",)


def test_diff_shows_inputs_results_and_the_distance(history):
    code, found = invoke_json("diff", history / "v0001", history / "v0003")
    assert (code, found["inputs"]) == (0, [{"key": "cam.base_radius", "before": 45, "after": 48}])
    assert "final.max_contact_stress_mpa" in [change["key"] for change in found["results"]]
    assert found["profile_distance_mm"] == pytest.approx(3, abs=0.001)
    assert "The results are the same" in invoke("diff", history / "v0001", history / "v0001").stdout


def test_reproduce_needs_only_the_record(designed, tmp_path):
    for name in ("sealer-shaft", "tablet-ejector"):
        assert invoke("reproduce", shutil.copytree(designed(name).record, tmp_path / name)).exit_code == 0


def test_reproduce_sees_a_changed_library(history, monkeypatch):
    monkeypatch.setattr("camwright.mechanism.mechanism.GRAVITY", 12_000.0)
    assert any("normal_force" in text for text in camwright.reproduce(history / "v0001")["problems"])


def test_only_a_change_makes_a_new_version(tmp_path, monkeypatch):
    (tmp_path / "specs").mkdir()
    (load := tmp_path / "load.csv").write_text("0,10\n22,30\n")
    spec = write(tmp_path / "specs", changed(QUICK, {"load": {"over": "position", "table": "../load.csv"}}))

    def version(**options):
        result = camwright.design(spec, tmp_path / "out", **options)
        return result.record.name, result.summary.get("unchanged", False)

    assert [version(), version(), version(force=True)] == [
        ("v0001", False),
        ("v0001", True),
        ("v0002", False),
    ]
    load.write_text("0,10\n22,31\n")
    assert version() == ("v0003", False)
    monkeypatch.setattr(identity, "source_hash", lambda: "another")
    assert version() == ("v0004", False)
    load.unlink()
    assert camwright.reproduce(tmp_path / "out" / "slider-offset")["status"] == "pass"


@pytest.mark.parametrize("name", ["../../up", "/etc/x", "..", "a\\b", "CON", "x" * 100, "凸" * 100])
def test_a_name_stays_inside_the_output_folder(name, tmp_path, monkeypatch):
    monkeypatch.setattr(export, "report_html", lambda *_: "")
    result = camwright.design(changed(QUICK, {"name": name}), tmp_path / "out")
    assert (result.record.parents[1], result.summary["name"]) == (tmp_path / "out", name)


def test_a_full_disk_leaves_earlier_records_whole(copied, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(export, "write_manifest", full)
    with pytest.raises(OSError, match="No space"):
        camwright.design(QUICK, copied.parent)
    assert sorted(path.name for path in copied.iterdir() if path.is_dir()) == ["v0001", "v0002", "v0003"]
    assert camwright.verify(copied).passed


KILLED = """
import os, sys, pathlib, camwright
from camwright.cad import shop
from camwright.record import export
owner = {"write_step": shop, "rename": pathlib.Path}.get(sys.argv[3], export)
setattr(owner, sys.argv[3], lambda *_: os._exit(9))
camwright.design(sys.argv[1], sys.argv[2])
"""


@pytest.mark.parametrize("point", ["write_step", "write_tables", "write_manifest", "rename"])
def test_a_killed_run_leaves_nothing_that_looks_finished(point, copied, tmp_path):
    spec = write(tmp_path, example("slider-offset"))
    assert (
        subprocess.run([sys.executable, "-c", KILLED, spec, copied.parent, point], timeout=200).returncode
        == 9
    )
    assert [each["version"] for each in camwright.runs(copied)] == [1, 2, 3]
    assert camwright.design(QUICK, copied.parent).record.name == "v0004"
    assert camwright.verify(copied).passed
    assert not (copied / ".unfinished").exists()


def test_another_process_writes_the_same_bytes(designed, tmp_path):
    first = designed("needle-bar").record
    script = "import camwright, sys; camwright.design(*sys.argv[1:])"
    environment = {**os.environ, "PYTHONHASHSEED": "77", "TZ": "Asia/Tokyo"}
    subprocess.run([sys.executable, "-c", script, first / "spec.yaml", tmp_path], env=environment, check=True)
    files = [
        json.loads((record / "manifest.json").read_bytes())["files"]
        for record in (first, tmp_path / "needle-bar" / "v0001")
    ]
    assert [name for name in files[0] if files[0][name] != files[1][name]] == ["summary.json"]


def test_a_record_of_format_1_opens_whole():
    assert camwright.verify(FIXTURE).passed
    assert camwright.reproduce(FIXTURE)["problems"] == []
    assert camwright.runs(FIXTURE.parent)[0]["name"] == "fixture"
    assert camwright.diff(FIXTURE, FIXTURE)["profile_distance_mm"] < 1e-9
    stored = json.loads((FIXTURE / "summary.json").read_bytes())["final"]
    again = camwright.check(FIXTURE / "design.yaml").final
    assert again.keys() >= stored.keys()
    assert again["max_contact_stress_mpa"] == pytest.approx(stored["max_contact_stress_mpa"], rel=1e-6)
