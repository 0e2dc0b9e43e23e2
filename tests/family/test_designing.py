"""A family's records and its index, without Prefect."""

from pathlib import Path

import pandas as pd
import pytest

import camwright
from camwright.family import designing
from camwright.family.table import Family
from camwright.record.manifest import Authorship
from support.specs import changed, example, write

BASE = example("feeder", {"export.step": 2, "limits.pressure_angle": 20})
# The second and third fail their checks, and so are quick. No law of the last has so low a peak.
TABLE = """name;cam.base_radius;motion.1.law;reason
good;54;;
@1+<i>;20;;Too small
small;21;;
none;54;{name: optimal, velocity: 1.01, degree: 7};
"""


@pytest.fixture
def files(tmp_path):
    (tmp_path / "sizes.csv").write_text(TABLE)
    return write(tmp_path, BASE), tmp_path / "sizes.csv", tmp_path / "out"


def test_each_row_has_its_record_and_only_a_changed_one_gets_another(files):
    first = camwright.design_each(*files, reason="First issue")
    assert [(row.status, row.version) for row in first.rows] == [
        ("pass", "v0001"),
        *[("fail", "v0001")] * 2,
        ("infeasible", ""),
    ]
    assert {each["name"]: each["reason"] for each in camwright.runs(files[2])} == {
        "good": "First issue",
        "@1+<i>": "Too small | First issue",
        "small": "First issue",
    }
    assert camwright.reproduce(first.rows[0].record)["status"] == "pass"
    camwright.approve(first.rows[0].record, "Office")
    header, *rows = TABLE.replace("small;21", "small;22").splitlines()
    files[1].write_text("\n".join([header, *rows[::-1]]))
    second = camwright.design_each(*files)
    assert [(row.version, row.unchanged) for row in second.rows[1:]] == [
        ("v0002", False),
        *[("v0001", True)] * 2,
    ]
    assert camwright.verify(files[2]).count == 4
    assert camwright.verify(files[2]).passed
    index, page = pd.read_csv(second.index.with_name("index.csv")), second.index.read_text("utf-8")
    assert index["name"].tolist() == ["none", "small", "'@1+<i>", "good"]
    assert (index["approved_by"].tolist()[-1], index["max_radius_mm"].tolist()[1:]) == (
        "Office",
        [50, 48, 82],
    )
    assert ('href="../../good/v0001/cad/cam.pdf"' in page, "<i>" in page) == (True, False)


def test_a_row_gives_the_same_files_as_its_spec_alone(files):
    files[1].write_text("name,speed\ngood,120\n")
    (row,) = camwright.design_each(*files).rows
    alone = camwright.design(f"{row.record}/spec.yaml", files[2].with_name("alone")).record
    for path in (path for folder in ("cad", "tables") for path in (alone / folder).iterdir()):
        assert path.read_bytes() == (files[2] / "good" / "v0001" / path.relative_to(alone)).read_bytes(), (
            path.name
        )
    assert camwright.design(alone / "spec.yaml", files[2]).summary["unchanged"]


def test_a_row_is_optimised_and_balanced_as_its_spec_alone_is(files, tmp_path):
    more = {
        "optimize": {"minimize": "cam_size", "vary": {"cam.base_radius": [40, 90]}},
        "dynamics": {"natural_frequency": 200},
        "duty": "usual",
        "balancer": {"loader": "spring"},
    }
    files[1].write_text("name,speed\ngood,100\n")
    (row,) = camwright.design_each(write(tmp_path, changed(BASE, more)), *files[1:]).rows
    alone = camwright.solve(changed(BASE, more | {"speed": 100})).summary["final"]
    assert row.status == "pass"
    assert row.greatest("max_radius_mm") == pytest.approx(alone["max_radius_mm"])
    assert Path(row.record, "cad", "balancer.step").is_file()


def test_a_reason_that_was_left_in_the_table_is_not_given_to_the_next_version(files):
    for width, typed in ((20, "Order 5"), (21, "Wider"), (22, "")):
        files[1].write_text(f"name,cam.width,reason\ngood,{width},First issue\n")
        result = camwright.design_each(*files, reason=typed)
    assert [each["reason"] for each in camwright.runs(files[2])] == ["First issue | Order 5", "Wider", ""]
    assert ["already used for an earlier version" in text for text in result.warnings] == [True]


def test_a_fault_in_one_row_stops_no_other(files, monkeypatch):
    files[1].write_text("name,cam.base_radius\nbad,20\nsmall,21\n")
    write_record = designing.write_record
    monkeypatch.setattr(
        designing,
        "write_record",
        lambda design, *more: 1 / (design.source.spec.name != "bad") and write_record(design, *more),
    )
    bad, small = camwright.design_each(*files).rows
    assert (bad.status, "ZeroDivisionError" in bad.message, small.version) == ("error", True, "v0001")


@pytest.mark.parametrize(("radius", "versions"), [(20, ["v0001"]), (22, ["v0001", "v0002"])])
def test_a_record_that_another_run_writes_meanwhile_is_neither_lost_nor_doubled(radius, versions, files):
    files[1].write_text("name,cam.base_radius\nsmall,20\n")
    family = Family.read(*files[:2])
    files[1].write_text(f"name,cam.base_radius\nsmall,{radius}\n")
    others = [lambda: camwright.design_each(*files)]

    def overtaken(jobs):
        while others:
            others.pop()()
        return ((job, designing.build(job)) for job in jobs)

    (row,) = designing.design_family(family, files[2], False, Authorship.of(), overtaken).rows
    assert ([path.name for path in sorted(files[2].glob("small/v*"))], row.version) == (
        versions,
        versions[-1],
    )
    assert (row.figures["base_radius_mm"], camwright.verify(files[2]).passed) == (pytest.approx(20), True)
