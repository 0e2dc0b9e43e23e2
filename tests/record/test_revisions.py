"""Reasons, the table of revisions, a revision that is used twice, and what diff says first."""

import shutil
from pathlib import Path

import pytest
from cad.test_sheets import words as pdf_words

import camwright
from support.programs import invoke
from support.specs import changed, example

FIRST = example(
    "feeder", {"name": "FC-07", "drawing": {"number": "FC-07", "revision": "A"}, "export.step": 2}
)
SECOND = changed(FIRST, {"motion.1.rise": 30, "motion.3.return": 30, "cam.material.name": "42CrMo4"})
MARKUP = "Longer <b>carton</b> & \\P{steel}"


def reused(result):
    return [text for text in result.warnings if "was issued for another cam" in text]


@pytest.fixture(scope="module")
def versions(tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CAMWRIGHT_USER", "night shift")
        steps = (FIRST, "First issue"), (SECOND, MARKUP), (changed(SECOND, {"drawing.revision": "B"}), "")
        results = [camwright.design(data, out, reason=reason) for data, reason in steps]
    for result in results[:2]:
        camwright.approve(result.record, "Office")
    return results


def test_two_cams_under_one_revision_get_a_warning_that_names_the_earlier(versions):
    first, (second,), third = map(reused, versions)
    assert (first, third) == ([], [])
    assert all(
        each in second for each in ("FC-07, revision A", "FC-07/v0001", "by up to 2 mm", "cam.material")
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"description": "The same cam"}, ""),
        ({"cam.width": 22}, "cam.width"),
        ({"name": "twin", "cam.bore": 30}, "cam.bore"),
    ],
)
def test_only_another_cam_counts_under_whatever_name(changes, words, versions, tmp_path):
    shutil.copytree(versions[0].record, tmp_path / "FC-07" / "v0001")
    found = reused(camwright.design(changed(FIRST, changes), tmp_path))
    assert [words in text for text in found] == [True] * bool(words)


def test_a_released_record_s_revision_counts_too(tmp_path):
    record = (
        shutil.copytree(Path(__file__).parent / "format-1" / "ground-disc", tmp_path / "ground-disc")
        / "v0001"
    )
    old = camwright.load_spec(record / "design.yaml")
    drawing = {"number": old.drawing.number or old.name, "revision": old.drawing.revision or "v0001"}
    assert "ground-disc/v0001" in reused(camwright.design(changed(FIRST, {"drawing": drawing}), tmp_path))[0]


def test_the_drawing_the_report_and_runs_have_the_reasons_as_text(versions):
    text = pdf_words(versions[2].record / "cad" / "cam.pdf")
    assert all(
        each in text for each in ("Revisions", "A (v0001)", "First issue", "night shift", "<b>carton</b>")
    )
    assert "Longer &lt;b&gt;carton" in (versions[1].record / "report.html").read_text("utf-8")
    listed = camwright.runs(versions[0].record.parent)
    assert [(each["by"], each["reason"]) for each in listed] == [
        ("night shift", each) for each in ("First issue", MARKUP, "")
    ]
    assert [each["latest_approved"] for each in listed] == [False, True, False]
    assert invoke("runs", versions[0].record.parent).stdout.count("(latest approved)") == 1


def test_diff_first_says_what_a_person_asks(versions):
    ends = versions[0].record, versions[2].record
    found, text = camwright.diff(*ends), invoke("diff", *ends).stdout
    assert found["cams"][0]["distance_mm"] == pytest.approx(2, abs=1e-3)
    assert [each["key"] for each in found["parts"]] == ["cam blank", "compression spring"]
    angle = next(each for each in found["margins"] if each["name"] == "pressure_angle")
    assert [angle["before"], angle["after"]] == [each.check("pressure_angle").value for each in versions[::2]]
    assert all(
        each in text
        for each in (
            MARKUP,
            "motion.1.rise",
            "moved by up to 2.0000 mm",
            "compression spring",
            "Pressure angle",
        )
    )
    assert ("final." in text, len(text.splitlines()) < 32) == (False, True)
    assert "final.stroke" in invoke("diff", *ends, "--all").stdout
    same = invoke("diff", versions[1].record, versions[2].record).stdout
    assert all(
        each in same
        for each in ("has not moved, nor its blank", "parts to order are the same", "No margin shrank")
    )


@pytest.mark.parametrize("name", ["fixture", "drum", "ground-disc"])
def test_diff_takes_released_records(name, versions):
    old = Path(__file__).parent / "format-1" / name / "v0001"
    assert "has not moved, nor its blank" in invoke("diff", old, old).stdout
    assert "has moved by up to" in invoke("diff", old, versions[0].record, "--all").stdout


def test_diff_sees_a_second_flank_a_blank_and_a_roller(quick, tmp_path):
    grooved = changed(
        quick, {"closure": "groove", "follower.roller_radius": None, "follower.roller": "KR 30"}
    )
    changes = (
        {},
        {"closure": {"type": "groove", "clearance": 0.2}, "cam.bore": 12},
        {"follower.roller": "KR 32"},
    )
    first, wider, larger = (camwright.design(changed(grooved, each), tmp_path).record for each in changes)
    found = camwright.diff(first, wider)
    (cam,) = found["cams"]
    assert (found["profile_distance_mm"], cam["distance_mm"]) == pytest.approx((0, 0.2), abs=1e-3)
    assert [each["key"] for each in cam["blank"]] == ["cam.bore"]
    assert invoke("diff", first, larger).stdout.count("follower.roller.") == 1


def test_diff_tells_of_a_changed_record_and_approve_of_its_warnings(versions, tmp_path):
    folder = shutil.copytree(versions[0].record.parent, tmp_path / "FC-07")
    assert "was issued for another cam" in invoke("approve", folder / "v0002", "--by", "Office").stdout
    (folder / "v0001" / "cad" / "cam.nc").write_text("another program")
    assert (
        "not as it was written (changed: cad/cam.nc)"
        in invoke("diff", folder / "v0001", folder / "v0002").stdout
    )


def test_a_reason_that_no_output_could_hold_is_refused(tmp_path):
    for reason in ("a\x07b", "long " * 100):
        with pytest.raises(camwright.SpecError, match="--reason"):
            camwright.design(FIRST, tmp_path, reason=reason)
