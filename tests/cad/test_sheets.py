"""Drawings and set-up sheets, read from their PDF by Poppler and from their DXF."""

import json
import re
import statistics
import subprocess
from functools import cache
from itertools import combinations, pairwise
from pathlib import Path

import dxfgrabber
import ezdxf
import ezdxf.path
import numpy as np
import pytest
from inspection.cut import INCH
from parts.specs import AIR, ANCHORED, OILED, RATED, WOUND

import camwright
from camwright.cad.drawing import Stamp, drawing_of
from camwright.cad.part import parts_of
from camwright.cad.setup import write_setup
from camwright.cad.sheet.files import write_sheet
from camwright.cad.shop import write_cad
from support.geometry import distances, planned
from support.layout import moved
from support.programs import tool
from support.specs import ROOT, changed, cycle_of, example, random_spec

STAMP = Stamp("v0007", "0123456789abcdef" * 4)
PLATE = example("slider-offset")
FITTED = {"cam.hub": {"diameter": 40, "length": 10}, "cam.bolts": {"count": 3, "diameter": 5, "circle": 56}}
CAMS = {
    "plate": PLATE,
    "groove": changed(PLATE, {"closure": {"type": "groove"}, **FITTED}),
    "conjugate": random_spec("oscillating-roller-conjugate-cw"),
    "inch": INCH,
}
HOSTILE = r"$x$ {\fArial;a} \P \U+0041 %%c 5% ^J %<\AcVar Date>% <> кулачок"
WORDY = {
    "name": ("Left-hand transfer finger " * 4)[:100],
    "cam.material": {"name": "Case-hardening steel to an old works standard " * 4, "modulus": 210e3},
    "drawing.number": "W" * 40,
    "drawing.revision": "W" * 12,
    "drawing.author": "Design office of the machine works " * 2,
    "drawing.company": "M" * 80,
    "drawing.general_tolerance": "As in the works standard for all turned and milled parts",
    "drawing.notes": [f"Note{n} " + "says a great deal. " * 24 for n in range(20)],
}
SIZES = {"a3": (420, 297), "a4": (297, 210), "letter": (279.4, 215.9)}


def written(data, folder, phase=0.0):
    cycle = cycle_of(data)
    parts = parts_of(cycle, "cam", cycle.spec.export, phase)
    for part in parts:
        write_sheet(drawing_of(part, STAMP), folder / f"{part.stem}.pdf", "-drawing.dxf")
    write_setup(parts, folder, STAMP)
    return parts


@cache
def poppler(path, *options):
    return subprocess.run(
        [tool("pdftotext"), *options, path, "-"], capture_output=True, encoding="utf-8", check=True
    ).stdout


def words(path):
    return " ".join(poppler(path, "-raw").split())


@cache
def texts(path):
    found = ezdxf.readfile(path).modelspace().query("TEXT MTEXT")
    return [each.plain_text().replace("\n", " ") for each in found]


@cache
def outlines(path):
    found = ezdxf.readfile(path).modelspace().query("LWPOLYLINE[layer=='OUTLINE']")
    return [np.array([complex(*point) for point in each.vertices()]) for each in found]


@cache
def origin(path):
    """Where the first two centre lines cross."""
    ends = [
        (complex(*e.dxf.start.vec2), complex(*e.dxf.end.vec2))
        for e in ezdxf.readfile(path).modelspace().query("LINE[layer=='CENTRE']")
    ]
    level, upright = sorted(ends[:2], key=lambda pair: abs((pair[0] - pair[1]).imag))
    return complex(upright[0].real, level[0].imag)


@pytest.mark.parametrize(
    ("cam", "paper", "more"),
    [
        ("plate", "a3", {}),
        ("groove", "letter", {}),
        ("conjugate", "a4", {}),
        ("inch", "letter", {}),
        ("groove", "a4", WORDY),
    ],
)
def test_no_word_overlaps_another_or_leaves_the_frame(cam, paper, more, tmp_path):
    written(changed(CAMS[cam], {"drawing.paper": paper, **more}), tmp_path)
    for path in tmp_path.glob("*.pdf"):
        for page in poppler(path, "-bbox").split("<page ")[1:]:
            size = np.array(re.match(r'width="(.*?)" height="(.*?)"', page).groups(), dtype=float) * 25.4 / 72
            assert size == pytest.approx(SIZES[paper], abs=0.01)
            found = re.findall(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<', page)
            boxes = np.array([each[:4] for each in found], dtype=float).reshape(-1, 2, 2) * 25.4 / 72
            # Poppler takes a Type 3 font for far higher than it is. These shares are its capitals.
            boxes[..., 1] = boxes[..., 1] @ np.array([[0.655, 0.27], [0.345, 0.73]])
            assert (boxes > 9.9).all() and (boxes < size - 9.5).all()
            shared = (
                np.minimum(boxes[:, None, 1], boxes[:, 1]) - np.maximum(boxes[:, None, 0], boxes[:, 0])
            ).min(axis=2)
            assert [
                (found[a][4], found[b][4])
                for a, b in combinations(range(len(found)), 2)
                if shared[a, b] > 0.05
            ] == []
    for note in more.get("drawing.notes", ()):
        assert note.strip() in words(tmp_path / "cam.pdf")
        assert note.strip() in texts(tmp_path / "cam-drawing.dxf")


def test_a_default_says_so_and_a_stated_value_does_not(tmp_path):
    written(
        changed(PLATE, {"drawing": {"number": "K-4711", "profile_tolerance": 0.02, "finish": "ground"}}),
        tmp_path,
    )
    found = texts(tmp_path / "cam-drawing.dxf")
    for text in (
        "K-4711",
        "±0.02",
        "0.04",
        "ground",
        "Ra 0.4 µm (default)",
        "0.002 per degree (default)",
        "v0007",
    ):
        assert text in found
        assert text in words(tmp_path / "cam.pdf")
    assert {"A", "B", "C", "0", STAMP.record_hash} <= set(found)
    assert "K-4711-setup" in texts(tmp_path / "cam-setup.dxf")


def test_the_parts_that_are_ordered_stand_on_the_sheets(tmp_path):
    hardened = {"name": "42CrMo4", "treatment": "induction_hardened", "hardness": "54 HRC"}
    data = changed(
        RATED, {"closure": WOUND["closure"], "cam.material": hardened, "lubricant": OILED["lubricant"]}
    )
    written(data, tmp_path)
    final, found = camwright.check(data).final, texts(tmp_path / "cam-drawing.dxf")
    case = "1 to 1.5 on the finished profile. Harden deeper by the grinding stock"
    assert {"42CrMo4", "induction hardened", "at least 54 HRC", case, "KR 35", "Ra 0.4 µm (default)"} <= set(
        found
    )
    coil, found = final["spring"]["coil"], texts(tmp_path / "cam-setup.dxf")
    lengths = [float(text) for text in found[found.index("Length") + 1 :][:3]]
    assert lengths == pytest.approx([coil["installed_length_mm"]] * 2 + [coil["least_length_mm"]], abs=0.006)
    assert "95 free" in words(tmp_path / "cam-setup.pdf")
    assert any(
        "Ra 1.6" in text for text in camwright.check(changed(OILED, {"drawing.roughness": 1.6})).warnings
    )


@pytest.mark.parametrize(("data", "text"), [(ANCHORED, "fixed anchor 70 220"), (AIR, "Pressure 0.4 MPa")])
def test_the_set_up_sheet_has_what_closes_the_contact(data, text, tmp_path):
    written(data, tmp_path)
    assert text in words(tmp_path / "cam-setup.pdf")


def test_an_inch_design_has_inch_sheets(tmp_path):
    written(INCH, tmp_path)
    text = words(tmp_path / "cam.pdf") + words(tmp_path / "cam-setup.pdf")
    assert all(
        each in text
        for each in (
            "R2.0000 least",
            "1.0000-1.0008",
            ".625",
            "Letter",
            "Ra 32 µin",
            "±.001",
            "50 lbf",
            "95 lbf",
        )
    )
    assert not re.search(r"\b(mm|N|µm)\b", text)


@pytest.mark.parametrize(("cam", "sizes"), [("groove", [40, 14, 22, 32]), ("inch", [0.625])])
def test_the_dxf_is_sound_and_its_dimensions_measure(cam, sizes, tmp_path):
    written(changed(CAMS[cam], {"drawing.paper": "a4"}), tmp_path)
    document = ezdxf.readfile(tmp_path / "cam-drawing.dxf")
    audit = document.audit()
    assert not (audit.errors or audit.fixes)
    assert [each.get_measurement() for each in document.modelspace().query("DIMENSION")] == pytest.approx(
        sizes
    )
    entities = dxfgrabber.readfile(str(tmp_path / "cam-drawing.dxf")).entities
    assert {each.layer for each in entities} >= {"FRAME", "OUTLINE", "CENTRE", "DIMENSIONS", "TEXT"}


@pytest.fixture(scope="module", params=[("groove", "a4", WORDY), ("inch", "letter", {})], ids=["mm", "inch"])
def documents(request, tmp_path_factory):
    (cam, paper, more), folder = request.param, tmp_path_factory.mktemp("sheets")
    narrow = {"drawing.notes": ["left-j_t / " * 40, "“Lap” it – don’t grind…"], "drawing.paper": paper}
    written(changed(CAMS[cam], {**more, **narrow}), folder)
    return [ezdxf.readfile(path) for path in folder.glob("*.dxf")]


def test_the_header_draws_dimensions_as_their_style_does(documents):
    for document in documents:
        header, style = document.header, document.dimstyles.get(document.header["$DIMSTYLE"]).dxfattribs()
        shared = {key: value for key, value in style.items() if f"${key.upper()}" in header}
        assert {"dimscale", "dimtxt", "dimasz", "dimdec", "dimzin", "dimtxsty"} <= set(shared)
        assert {key: header[f"${key.upper()}"] for key in shared} == shared
        usual = statistics.mode(text.dxf.height for text in document.modelspace().query("TEXT"))
        assert header["$DIMTXT"] * header["$DIMSCALE"] == pytest.approx(usual)
        for hatch in document.modelspace().query("HATCH"):
            assert 3.175 * hatch.dxf.pattern_scale == pytest.approx(hatch.pattern.lines[0].offset.magnitude)


def test_every_line_is_lettered_within_its_cell_in_librecad_s_font(documents):
    """The advances are measured on LibreCAD 2.2's font Unicode, for capitals 9 high. A letter it lacks has none."""
    advances = json.loads((Path(__file__).parent / "librecad-advances.json").read_text("utf-8"))
    for document in documents:
        space = document.modelspace()
        rules = np.array(
            [
                (a[0], min(a[1], b[1]), max(a[1], b[1]))
                for each in space.query("LINE LWPOLYLINE").query("*[layer ? 'TABLES|FRAME']")
                for points in [list(ezdxf.path.make_path(each).control_vertices())]
                for a, b in pairwise(points)
                if a[0] == b[0]
            ]
        )
        for text in space.query("TEXT MTEXT"):
            single = text.dxftype() == "TEXT"
            height, (x, y, _) = text.dxf.height if single else text.dxf.char_height, text.dxf.insert
            lines = text.plain_text().replace("Ø", "⌀").split("\n")
            width = (max(sum(advances[letter] for letter in line) for line in lines) - 3) * height / 9
            assert text.dxf.style == "Unicode"
            if not (single and text.dxf.halign):
                assert x + width < rules[(rules[:, 0] > x) & (rules[:, 1] < y) & (y < rules[:, 2]), 0].min()


def test_text_stays_text(tmp_path):
    long = f"{HOSTILE} {'and so on ' * 20}".strip()
    written(changed(PLATE, {"name": HOSTILE, "drawing.notes": [HOSTILE, long]}), tmp_path)
    assert words(tmp_path / "cam.pdf").count(HOSTILE) == 4
    assert HOSTILE in words(tmp_path / "cam-setup.pdf")
    assert long in texts(tmp_path / "cam-drawing.dxf")
    raw = (tmp_path / "cam-drawing.dxf").read_text("utf-8")
    assert r"$x$ {\fArial;a} \P \U+005CU+0041 %%%%%%c 5% ^ J %%%<\AcVar Date>% <> кулачок" in raw


@pytest.mark.parametrize("fit", ["h7", "H", "H7/g6", 7])
def test_a_fit_that_is_none_is_refused(fit):
    with pytest.raises(camwright.SpecError, match=r"drawing\.bore_fit.*ISO 286"):
        camwright.check(changed(PLATE, {"drawing.bore_fit": fit}))


def test_the_set_up_sheet_gives_the_follower_at_the_shaft_s_angle_0(tmp_path):
    written(PLATE, tmp_path, phase=300.0)
    found, follower, spring = texts(tmp_path / "cam-setup.dxf"), PLATE["follower"], PLATE["closure"]
    (lift,) = planned(PLATE, np.array([60.0]))
    height = np.sqrt((45 + follower["roller_radius"]) ** 2 - follower["offset"] ** 2) + lift

    def after(label, count):
        return [float(text.split()[0].rstrip("°")) for text in found[found.index(label) + 1 :][:count]]

    assert after("roller's centre", 2) == pytest.approx([follower["offset"], height], abs=6e-4)
    assert after("Force", 3) == pytest.approx(
        spring["preload"] + spring["stiffness"] * np.array([0, lift, 22]), abs=0.01
    )
    assert after("cam", 2) == [300, 300]  # it turns clockwise, so it stands anticlockwise of its angle 0


@pytest.mark.parametrize("kind", ["translating-flat-spring-cw", "four_bar-roller-groove-ccw"])
def test_each_sheet_is_in_the_layout_s_frame(kind, tmp_path):
    data, folders = random_spec(kind), (tmp_path / "plain", tmp_path / "moved")
    for folder, each in zip(folders, (data, moved(data, 125, True)), strict=True):
        folder.mkdir()
        written(each, folder)
    for name in ("cam-drawing.dxf", "cam-setup.dxf"):
        plain, turned = (
            [points - origin(folder / name) for points in outlines(folder / name)] for folder in folders
        )
        for index in range(2):  # the profile, and then the bore with its keyway or the outer flank
            assert (
                distances(plain[index][::9].conjugate() * np.exp(1j * np.radians(125)), turned[index]).max()
                < 0.03
            )


def test_the_files_of_the_release_keep_their_names_and_columns(tmp_path):
    record = ROOT / "tests" / "record" / "format-1" / "fixture" / "v0001"
    cycle = cycle_of(record / "design.yaml")
    write_cad(parts_of(cycle, "cam", cycle.spec.export), tmp_path / "cad", STAMP)
    names = {path.name for path in (tmp_path / "cad").iterdir()}
    assert names >= {
        "cam-drawing.dxf",
        "cam-setup.pdf",
        "assembly.step",
        *(p.name for p in (record / "cad").iterdir()),
    }
    for path in (record / "cad").glob("*.csv"):
        assert (tmp_path / "cad" / path.name).read_text().split()[0] == path.read_text().split()[0]


@pytest.mark.parametrize("paper", ["letter", "a4"])
def test_wide_callouts_do_not_shrink_a_groove_cam_to_a_blot(paper):
    changes = {"closure": "groove", "cam.hub": {"diameter": 60, "length": 25}, "drawing": {"paper": paper}}
    cycle = cycle_of(example("slider-offset", {**changes, "export.units": "inch", "cam.bore": 30}))
    (part,) = parts_of(cycle, "cam", cycle.spec.export)
    sheet = drawing_of(part, Stamp("v0001", "0" * 64))
    assert 2 * part.outer_radius * sheet.scale > 40
