import json
import re
import subprocess
from html import unescape

import ezdxf
import openpyxl
import pandas as pd
import pytest

import camwright
from support.browser import chromium
from support.files import step_solid
from support.machine import cutter_path
from support.programs import tool
from support.specs import example

HOSTILE = "=1+1 </script><script>document.title='run'</script> it's (M30) %%c \\P $x$ кулачок 凸轮"
PROBE = """<script>
const found = {failed: window.failed, title: document.title};
found.resources = performance.getEntriesByType("resource").length;
const angle = document.getElementById("angle");
angle.value = 55;
angle.dispatchEvent(new Event("input"));
found.position = document.querySelector('[data-column="position"]').textContent;
found.turn = document.querySelector('[data-body="cam"]').transform.baseVal[0].matrix.b.toFixed(3);
found.overflow = document.documentElement.scrollWidth > window.innerWidth;
found.heading = document.querySelector("h1").textContent;
document.body.textContent = JSON.stringify(found);
</script>"""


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


def test_the_report_works_offline_and_its_slider_moves_the_mechanism(record, tmp_path):
    html = (record / "report.html").read_text("utf-8")
    assert not re.search(r"https?://", html)
    watched = html.replace(
        "<head>", "<head><script>failed = []; onerror = text => failed.push(text)</script>"
    )
    (page := tmp_path / "probed.html").write_text(watched.replace("</body>", f"{PROBE}</body>"), "utf-8")
    found = json.loads(
        unescape(re.search(r"<body>(.*)</body>", chromium(page, tmp_path, "--dump-dom"), re.DOTALL)[1])
    )
    assert found == {
        "failed": [],
        "resources": 0,
        "title": f"{HOSTILE} v0001",
        "position": "11.00",
        "turn": "-0.819",
        "overflow": False,
        "heading": HOSTILE,
    }


def test_the_report_prints_in_order(designed, tmp_path):
    chromium(
        designed("carton-folder").record / "report.html",
        tmp_path,
        f"--print-to-pdf={tmp_path / 'report.pdf'}",
    )
    text = pdf_text(tmp_path / "report.pdf")
    headings = (
        "PASS",
        "Checks",
        "Before and after",
        "Mechanism",
        "Motion",
        "Shaft and balancer",
        "Limits that bind",
        "Assumptions",
    )
    places = [text.index(heading) for heading in headings]
    assert places == sorted(places)
    assert "Play" not in text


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
