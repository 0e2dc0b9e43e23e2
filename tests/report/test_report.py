import json
import re
import subprocess

import ezdxf
import openpyxl
import pandas as pd
import pytest

import camwright
from support.browser import chromium, opened
from support.files import step_solid
from support.machine import cutter_path
from support.programs import tool, wait_for
from support.specs import example

HOSTILE = "=1+1 </script><script>document.title='run'</script> it's (M30) %%c \\P $x$ кулачок 凸轮"


def pdf_text(path):
    return subprocess.run(
        [tool("pdftotext"), path, "-"], capture_output=True, encoding="utf-8", check=True
    ).stdout


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    data = example(
        "slider-offset", {"name": HOSTILE, "description": HOSTILE, "cam.material": {"name": HOSTILE}}
    )
    return camwright.design(data, tmp_path_factory.mktemp("out")).record


def test_the_report_works_offline_and_one_cursor_moves_the_mechanism_and_the_plots(record, tmp_path):
    assert not re.search(r"https?://", (record / "report.html").read_text("utf-8"))
    with opened((record / "report.html").as_uri(), tmp_path) as tab:
        assert (tab.value("document.title"), tab.text("h1")) == (f"{HOSTILE} v0001", HOSTILE)
        assert tab.value("performance.getEntriesByType('resource').length") == 0
        assert tab.value("document.documentElement.scrollWidth <= innerWidth")
        box = tab.value(
            "turn = document.querySelector('.turn'), turn.scrollIntoView(), turn.getBoundingClientRect().toJSON()"
        )
        at = {"x": box["x"] + box["width"] * 55 / 360, "y": box["y"] + 20}
        tab.send("Input.dispatchMouseEvent", type="mouseMoved", **at)
        wait_for(lambda: tab.text(".reading") == "11 at 55°", 10)
        turn = tab.value("document.querySelector('[data-body=\"cam/cam\"]').transform.baseVal[0].matrix.b")
        assert turn == pytest.approx(-0.819, abs=1e-3)
        tab.value("angle.value = 180, angle.dispatchEvent(new Event('input'))")
        shares = tab.value(
            "[...document.querySelectorAll('figure:not(.per-degree) .turn')].map((box) => "
            "{ const of = box.getBoundingClientRect();"
            "return (box.nextElementSibling.getBoundingClientRect().x - of.x) / of.width })"
        )
        assert shares == pytest.approx([0.5] * 10, abs=0.005)


def test_the_report_prints_in_order_and_unfolded(designed, tmp_path):
    chromium(
        designed("rocker-folder").record / "report.html",
        tmp_path,
        f"--print-to-pdf={tmp_path / 'report.pdf'}",
    )
    text = " ".join(pdf_text(tmp_path / "report.pdf").split())
    headings = (
        "PASS",
        "To settle before signing",
        "Changed by the searches",
        "Tightest limits",
        "Parts, lives and tolerances",
        "Approved",
        "Wear coefficient",
        "Shaft and balancer",
        "balancer.lost_contact",
        "joints have no play",
        "Active constraint",
        "read_back.cam.step",
    )
    places = [text.index(heading) for heading in headings]
    assert places == sorted(places)
    assert "Play" not in text


def test_the_first_screen_has_all_that_a_signer_needs(designed, tmp_path):
    with opened((designed("rocker-folder").record / "report.html").as_uri(), tmp_path) as tab:
        size = {"width": 1366, "height": 768, "deviceScaleFactor": 1, "mobile": False}
        tab.send("Emulation.setDeviceMetricsOverride", **size)
        for part in ("#verdict", ".glance .scene", "#settle", "#changes", "#tightest"):
            assert tab.value(f"document.querySelector('{part}').getBoundingClientRect().bottom") <= 768
        assert tab.value("document.querySelectorAll('details[open]').length") == 0
        shown = "[...document.querySelectorAll('figure')].filter((e) => e.checkVisibility()).map((e) => e.textContent)"
        assert "Velocity (deg/s)" in str(tab.value(shown)) and "deg/deg" not in str(tab.value(shown))
        tab.value("document.getElementById('per-degree').click()")
        assert "Velocity (deg/deg)" in str(tab.value(shown)) and "deg/s" not in str(tab.value(shown))


def test_text_stays_text_in_tables(record):
    assert pd.read_csv(record / "tables" / "summary.csv")["name"][0] == f"'{HOSTILE}"
    book = openpyxl.load_workbook(record / "tables" / "tables.xlsx")
    assert (book["summary"]["E2"].value, book["summary"]["E2"].data_type) == (HOSTILE, "s")
    assert book["cycle"].max_row == 1441


def test_text_stays_text_in_the_shop_s_files(record, tmp_path):
    cad = record / "cad"
    assert "Finish profile" in cutter_path(cad / "cam.nc", tmp_path)
    assert "M30" not in re.sub(r"\(.*?\)", "", (cad / "cam.nc").read_text()).removesuffix("M30\n")
    assert step_solid(cad / "cam.step").isValid()
    assert "it''s (M30)" in (cad / "cam.step").read_text("ascii")
    texts = [text.plain_text() for text in ezdxf.readfile(cad / "cam.dxf").modelspace().query("TEXT")]
    assert any(text.startswith("=1+1 </script>") and "кулачок" in text and "Ø" not in text for text in texts)


def test_the_drawing_has_its_title_block(record):
    text = pdf_text(record / "cad" / "cam.pdf")
    hashed = json.loads((record / "manifest.json").read_bytes())["input_hash"]
    assert all(part in text for part in ("$x$ кулачок", "v0001", hashed, "±0.001", "R45 least", "20 H7"))


def test_a_failed_design_has_a_report_and_tables_but_nothing_to_cut(tmp_path):
    result = camwright.design(example("slider-offset", {"motion.1.over": 25}), tmp_path)
    assert {path.name for path in result.record.iterdir()} == {
        "spec.yaml", "design.yaml", "summary.json", "manifest.json", "report.html", "tables",
    }  # fmt: skip
    assert "Do not cut this cam" in (result.record / "report.html").read_text("utf-8")
