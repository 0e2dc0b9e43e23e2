"""Each controller's program: read back, run through LinuxCNC where that can read it, and spoilt."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from inspection.cut import INCH

import camwright
from camwright.cad.arcs import Arc
from camwright.cad.machining.dialects import Station, dialect_of
from camwright.cad.machining.job import job_of
from camwright.cad.machining.program import _moves, program
from camwright.cad.machining.reading import read_program
from camwright.cad.part import parts_of
from camwright.cad.readback import ReadBack
from camwright.spec.export import CONTROLLERS, Export
from support.geometry import distances
from support.machine import cutter_path, interpreted
from support.specs import cycle_of, example, random_spec

NAMES = [name for name in CONTROLLERS if name]
CAMS = {
    "plate": example("slider-offset"),
    "groove": example("shuttle-balanced"),
    "inch": INCH,
    "conjugate": random_spec("oscillating-roller-conjugate-cw"),
}
HOSTILE = "MSG, a) M30 (b; c ~\n% O12 ! ? : $PATH=x \\ é кулачок *RO* Plunge at Xa Yb " + "M3" * 50


@cache
def cycle(cam):
    return cycle_of(CAMS[cam])


def export_for(controller, units="mm", **machining):
    return Export.model_validate({"units": units, "machining": {"controller": controller, **machining}})


def checked(part, folder, text=None):
    path = folder / dialect_of(part.export, part.stem).file_name
    path.write_text(text or program(part, job_of(part)))
    return path, ReadBack(part).program(path, job_of(part))


@cache
def plate(controller):
    extras = {} if controller == "grbl" else {"tool": 2, "compensation": "controller"}
    (part,) = parts_of(cycle("plate"), "cam", export_for(controller, depth_per_pass=20, **extras))
    return part, program(part, job_of(part))


@pytest.mark.parametrize(
    ("cam", "units", "machining"),
    [
        ("plate", "mm", {"compensation": "controller", "tool": 3, "work_offset": "G55"}),
        ("inch", "inch", {}),
        ("groove", "mm", {"direction": "conventional"}),
        ("conjugate", "inch", {"compensation": "controller"}),
    ],
)
@pytest.mark.parametrize("controller", NAMES)
def test_each_dialect_reads_back_and_linuxcnc_agrees(controller, cam, units, machining, tmp_path):
    if controller == "grbl":
        machining = {key: value for key, value in machining.items() if key not in ("compensation", "tool")}
    export = export_for(controller, units, cutter_diameter=12.7, depth_per_pass=30, **machining)
    for part in parts_of(cycle(cam), "cam", export):
        path, (shape, cutting, setup) = checked(replace(part, name=HOSTILE), tmp_path)
        assert (shape.message, cutting.message, setup.message) == ("", "", "")
        assert shape.limit == pytest.approx(
            0.00254 if units == "inch" and controller in ("fanuc", "haas") else 0.001
        )
        if controller in ("siemens", "heidenhain"):
            continue
        path.write_text(path.read_text().replace("G187 P3\n", ""))  # the one code that is Haas's alone
        points = np.concatenate(list(cutter_path(path, tmp_path).values()))[::7]
        for wall in part.polygons:
            # rs274 prints four decimals, which in inches is coarser than the program.
            assert distances(points, wall[::3]).min() == pytest.approx(
                6.35, abs=0.0015 if units == "mm" else 0.005
            )


@pytest.mark.parametrize(
    ("controller", "opening", "closing"),
    [
        (
            "linuxcnc",
            "G17 G21 G40 G49 G80 G90 G94|G91.1 G92.1 G64 P0.0005 Q0|G53 G0 Z0|T2 M6|G54",
            "G53 G0 Z0|M30",
        ),
        (
            "fanuc",
            "%|O1001 (CAM)|G21|G17 G40 G49 G80 G90 G94|G91 G28 Z0.|G90|T2 M6|G54",
            "G91 G28 Z0.|G90|M30|%",
        ),
        ("haas", "%|O01001 (CAM)|G21|G17 G40 G49 G80 G90 G94|G53 G0 Z0.|T2 M6|G54", "G53 G0 Z0.|M30|%"),
        ("grbl", "G17 G21 G40 G49 G80 G90 G94|G53 G0 Z-1.0000|G54|S2120 M3|G4 P3", "G53 G0 Z-1.0000|M30"),
        ("siemens", "G17 G710 G40 G90 G94 G64|TRANS|G0 SUPA Z0 D0|T2|M6|G54 D1", "G0 SUPA Z0 D0|M30"),
        (
            "heidenhain",
            "BEGIN PGM cam MM|L Z+0 R0 FMAX M91|TOOL CALL 2 Z S2120",
            "L Z+0 R0 FMAX M91|M30|END PGM cam MM",
        ),
    ],
)
def test_each_dialect_has_its_frame(controller, opening, closing):
    blocks = (re.sub(r"^\d+ ", "", line) for line in plate(controller)[1].splitlines())
    code = "|".join(block for block in blocks if block[0] not in "(;")
    assert code.startswith(opening) and code.endswith(f"|M5|{closing}")


@pytest.mark.parametrize(
    ("controller", "pattern", "replacement", "fault"),
    [
        ("linuxcnc", r"\(- Cam", "(MSG, Cam", "character"),
        ("linuxcnc", r"H2 Z", "H3 Z", "another tool"),
        ("linuxcnc", r"G41 D2", "G42 D2", "no larger than the cutter|from the design"),
        ("fanuc", r"Z-14.500", "Z-14", "finishing plunge"),  # which is 0.014 mm
        ("fanuc", r"Z-14.500", "Z-14.5000", "too many digits"),
        ("fanuc", r"G91 G28", "G28", "no retract"),
        ("fanuc", r"G91 G28 Z0.\nG90", "G91 G28 Z0.", "incrementally"),
        ("fanuc", r"G21\nG17", "G21 G17", "wants them alone"),
        ("linuxcnc", r"\nM30", "\nG91\nM30", "ends the program in G91"),
        ("linuxcnc", r"M5\n", "G91 M5\n", "no retract"),
        ("fanuc", r"O1001", "O9001", "program number"),
        ("fanuc", r"CAMWRIGHT", "Camwright", "character"),
        ("haas", r"M30\n%", "M30", "between two %"),
        ("grbl", r"Camwright", "Camwright!", "character"),
        ("grbl", r"\nG54", "\nG54 G41", "G41"),
        ("grbl", r"\nG54", "\nT1 M6", "not known"),
        ("grbl", r"Camwright", "Camwright" * 9, "too long"),
        ("siemens", r"G710", "G21", "G21"),
        ("siemens", r"G54 D1", "G54", "whatever length offset"),
        ("siemens", r"; - Camwright:", "(Camwright)", "not G-code"),
        ("heidenhain", r"\n3 ", "\n4 ", "block number"),
        ("heidenhain", r"END PGM cam", "END PGM other", "END PGM"),
        ("heidenhain", r"DR-", "DR+", "full circle|no larger than the cutter|from the design"),
        ("heidenhain", r"(Z-14.5000) F\S+", r"\1 FMAX", "rapid through stock"),
        ("heidenhain", r"(Z-14.5000)", r"\1 R0", "switches compensation"),
        ("heidenhain", r"TOOL CALL 2 Z S2120", "M5", "whatever plane"),
    ],
)
def test_a_reader_keeps_its_controller_s_rules(controller, pattern, replacement, fault, tmp_path):
    part, text = plate(controller)
    _, checks = checked(part, tmp_path, re.sub(pattern, replacement, text, count=1))
    assert re.search(fault, " ".join(check.message for check in checks))


def test_heidenhain_counts_inch_feeds_in_tenths():
    assert (
        dialect_of(export_for("heidenhain", "inch"), "cam").line(25.4, 254) == "L X+1.00000 Y+0.00000 F100.00"
    )


def test_an_arc_too_flat_for_the_controller_becomes_lines():
    part, _ = plate("grbl")
    arc = Arc(0j, 60 + 0j, 0.02)
    blocks = list(_moves([arc], 0j, job_of(part), dialect_of(part.export, "cam")))
    ends = np.array([0j, *(complex(*map(float, re.match(r"G1 X(\S+) Y(\S+)", b).groups())) for b in blocks)])
    assert ends[-1] == 60
    assert np.abs(np.abs((ends[1:] + ends[:-1]) / 2 - arc.centre) - arc.radius).max() < 1e-4


@pytest.mark.parametrize(
    ("export", "cause"),
    [
        ({"machining": {"controller": "grbl", "compensation": "controller"}}, "no radius compensation"),
        ({"machining": {"controller": "grbl", "tool": 1}}, "no tool change"),
        ({"machining": {"controller": "haas", "tool": 201}}, "no tool above 200"),
        ({"machining": {"controller": "siemens", "work_offset": "G58"}}, "G54 to G57"),
        ({"machining": {"program_number": 12}}, "Remove program_number"),
        ({"machining": {"controller": "Fanuc"}, "tolerance": 0.0005}, "steps of 0.001 mm"),
        ({"machining": {"controller": "mazak"}}, "heidenhain"),
    ],
)
def test_what_a_controller_cannot_do_is_refused(export, cause):
    with pytest.raises(camwright.SpecError, match=cause):
        camwright.check(example("slider-offset", {"export": export}))


def test_a_design_numbers_its_programs_and_tells_of_coarse_digits(tmp_path):
    export = {"units": "inch", "machining": {"controller": "haas", "program_number": 4711}}
    result = camwright.design({**CAMS["conjugate"], "export": export}, tmp_path)
    assert result.passed
    numbers = [
        (result.record / "cad" / name).read_text().split()[1] for name in ("cam.nc", "cam-conjugate.nc")
    ]
    assert numbers == ["O04711", "O04712"]
    assert any("cam.nc keeps a tolerance of 0.00254 mm" in text for text in result.assumptions)


def test_a_siemens_program_has_a_name_that_it_takes(tmp_path):
    _, second = parts_of(cycle("conjugate"), "cam", export_for("siemens"))
    path, checks = checked(second, tmp_path)
    assert path.name == "cam_conjugate.mpf" and all(check.passed for check in checks)


STATIONS = [Station(complex(20 * np.sin(angle / 90), 0), -3, angle) for angle in np.linspace(30, 750, 14)]
MINUTES = np.linspace(0.01, 0.2, 13)


def turned(controller, units, folder):
    dialect = dialect_of(export_for(controller, units), "cam")
    first = STATIONS[0]
    body = [
        dialect.rapid(first.point),
        dialect.index_to(first.angle),
        dialect.descend(5),
        dialect.plunge(-3, 100),
    ]
    body += [*dialect.turning(STATIONS, MINUTES), dialect.rapid_z(5)]
    (path := folder / dialect.file_name).write_text(dialect.text([f"cutter diameter: 1 {units}"], 1000, body))
    return path


@pytest.mark.parametrize("units", ["mm", "inch"])
@pytest.mark.parametrize("controller", [name for name, can in CONTROLLERS.items() if can.four_axes])
def test_four_axes_move_in_inverse_time(controller, units, tmp_path):
    machine = read_program(path := turned(controller, units, tmp_path), controller, 5)
    moves = [move for move in machine.moves if move.minutes]
    assert machine.hazards == {} and machine.ended
    assert [move.minutes for move in moves] == pytest.approx(MINUTES, rel=1e-3)
    assert [move.end_angle for move in moves] == pytest.approx(
        [each.angle for each in STATIONS[1:]], abs=6e-4
    )
    assert [move.path.end for move in moves] == pytest.approx(
        [each.point for each in STATIONS[1:]], abs=0.0013
    )
    text = path.read_text()
    for spoilt, fault in (
        (text.replace("G93\n", ""), "inverse-time feed"),
        (re.sub(r"(A\S+) F\S+", r"\1", text), "has no F"),
        (text.replace("G94\nG0", "G94\nG1"), "has no feed"),
    ):
        path.write_text(spoilt)
        with pytest.raises(ValueError, match=fault):
            read_program(path, controller, 5)


def test_linuxcnc_takes_the_same_time_for_four_axes(tmp_path):
    calls, _ = interpreted(turned("linuxcnc", "mm", tmp_path), tmp_path)
    found = re.findall(r"SET_FEED_RATE\((.*)\)\n.*STRAIGHT_FEED\((.*)\)", calls)[1:]
    rates, x, _, _, angles, *_ = np.array([[rate, *place.split(",")] for rate, place in found], dtype=float).T
    assert angles == pytest.approx([each.angle for each in STATIONS[1:]], abs=1e-4)
    assert np.abs(np.diff(x, prepend=STATIONS[0].point.real)) / rates == pytest.approx(MINUTES, rel=2e-3)


@pytest.mark.parametrize("name", ["x", "c1", "a_very_long_name_of_cam1"])
def test_any_cam_s_name_gives_programs_that_a_siemens_takes(name, tmp_path):
    cam = {key: value for key, value in CAMS["conjugate"].items() if key not in ("name", "speed", "format")}
    export = {"machining": {"controller": "siemens"}}
    result = camwright.design({"name": "m", "speed": 60, "cams": {name: cam}, "export": export}, tmp_path)
    assert result.failures == [] and len(list(result.record.glob("cad/*.mpf"))) == 2


def test_a_program_s_number_stays_among_the_user_s(tmp_path):
    export = {"machining": {"controller": "fanuc", "program_number": 7999}}
    with pytest.raises(camwright.SpecError, match=r"program_number: .* up to 8000"):
        camwright.design({**CAMS["conjugate"], "export": export}, tmp_path)
