"""Four-axis programs: through LinuxCNC's interpreter, in each dialect, and with faults put in."""

import re

import numpy as np
import pytest

import camwright
from camwright.cad.barrel.program import millings
from camwright.cad.shop import read_back_cad
from support.drums import drum_of, drum_spec, roller_at
from support.machine import interpreted

SMALL = {"export": {"tolerance": 0.02, "machining": {"cutter_diameter": 12}}}


def written(data, folder):
    drum = drum_of(data)
    for index, milling in enumerate(millings(drum)):
        assert all(check.passed for check in milling.checks())
        (folder / milling.file_name).write_text(milling.text(index))
    return drum


def faults(drum, folder):
    checks = read_back_cad([drum], folder)
    assert checks
    return " ".join(check.message for check in checks).strip()


def laps_of(program, folder):
    """By LinuxCNC: the label of each lap, and its rows of X, Y, Z and A."""
    laps, label = [], ""
    for call, arguments in re.findall(
        r"(COMMENT|STRAIGHT_TRAVERSE|STRAIGHT_FEED)\((.*)\)", interpreted(program, folder)[0]
    ):
        if call == "COMMENT":
            label = arguments[3:-1] if arguments.startswith('"- ') else label
        elif call == "STRAIGHT_TRAVERSE":
            laps.append((label, []))
        else:
            laps[-1][1].append([float(number) for number in arguments.split(",")[:4]])
    return [(label, np.array(rows).T) for label, rows in laps if rows]


@pytest.mark.parametrize(
    ("follower", "rotation", "controller"),
    [("slide", "ccw", None), ("arm", "cw", "linuxcnc"), ("arm", "ccw", "fanuc")],
)
def test_linuxcnc_moves_the_cutter_along_the_roller_s_path(follower, rotation, controller, tmp_path):
    machining = {"depth_per_pass": 6, **({"controller": controller, "tool": 2} if controller else {})}
    drum = written(drum_spec(follower, rotation=rotation, changes={"export.machining": machining}), tmp_path)
    laps, rim = laps_of(tmp_path / "cam.nc", tmp_path), drum.outer_radius
    assert np.diff([rim, *(rows[2].max() for _, rows in laps)]) == pytest.approx([-16 / 3] * 3, abs=0.05)
    x, y, z, a = (np.append(row, (row[1:] + row[:-1]) / 2) for row in laps[-1][1])
    # The work turns by -A about the machine's X, the cam's Z. The cam's Y is then the machine's -Y.
    roller_y, roller_z = roller_at(follower, -a * (1 if rotation == "ccw" else -1))
    assert np.hypot(x + roller_at(follower, 130)[1] + 18 - roller_z, -y - roller_y).max() < 0.0015
    assert (np.ptp(a), z.max()) == pytest.approx((360, rim - 16))
    assert len(laps_of(tmp_path / "cam-roughing.nc", tmp_path)) >= 6
    assert faults(drum, tmp_path) == ""


@pytest.mark.parametrize(
    ("direction", "rotation"), [("climb", "ccw"), ("climb", "cw"), ("conventional", "cw")]
)
def test_a_smaller_cutter_finishes_each_flank_in_the_stated_direction(direction, rotation, tmp_path):
    written(drum_spec(rotation=rotation, changes=SMALL | {"export.machining.direction": direction}), tmp_path)
    (*_, (first, lifting), (second, outer)) = laps_of(tmp_path / "cam.nc", tmp_path)
    assert (first, second) == ("Finish lifting flank", "Finish outer flank")
    assert (np.median(outer[0] - lifting[0, ::-1]), outer[2, 0]) == pytest.approx((8, 42), abs=0.6)
    # With A rising, the cutter goes over the work towards -Y. Climbing, it has the wall on its right, which is -X.
    assert np.sign([np.diff(rows[3]).mean() for rows in (lifting, outer)]).tolist() == (
        [1, -1] if direction == "climb" else [-1, 1]
    )


@pytest.mark.parametrize(
    ("closure", "changes"),
    [
        (
            "groove",
            {"export.machining.controller": "siemens", "closure": {"type": "groove", "clearance": 0.05}},
        ),
        ("spring", {"export.machining.controller": "haas", "export.units": "inch"}),
        ("spring", {"export.machining.cutter_diameter": 25, "export.tolerance": 0.03}),
    ],
)
def test_other_programs_read_back(closure, changes, tmp_path):
    assert faults(written(drum_spec("arm", closure, "cw", changes), tmp_path), tmp_path) == ""


def test_the_error_of_a_smaller_cutter_is_stated_and_fails_above_the_tolerance(tmp_path):
    slopes = np.arctan(2 * 40 / np.radians(120) / np.array([42, 58]))
    error = (10 - 6) * (1 - np.cos(np.diff(slopes)[0] / 2))
    result = camwright.check(drum_spec(changes={"export.machining.cutter_diameter": 12}))
    assert result.final["cutter_error_mm"] == pytest.approx(error, rel=1e-6)
    assert [text[:13] for text in result.failures] == ["cutter_error:"]
    assert camwright.check(drum_spec(changes=SMALL)).passed
    drum = written(drum_spec(changes=SMALL), tmp_path)
    assert f"{error:.6f} mm" in (tmp_path / "cam.nc").read_text()
    assert error < read_back_cad([drum], tmp_path)[0].value < 0.02
    # With the tolerance that it keeps, a program's own error hides little of the cutter's.
    drum = written(drum_spec(changes=SMALL | {"export.tolerance": 0.0125}), tmp_path)
    assert read_back_cad([drum], tmp_path)[0].value == pytest.approx(error, rel=0.04)


def _without(label, count=99):
    """The program without the first laps under a label."""

    def damage(text):
        start = text.index("\n", text.index(label)) + 1
        end = re.search(r"\(- |M5", text[start:]).start() + start
        laps = re.split(r"(?<=G94\nG0 Z63.0000\n)", text[start:end])
        # Each lap turns by a whole turn, so the ones that stay are still in their places.
        opening = re.match(r"(?s).*?G0 Z63.0000\n", laps[0])[0] if "G0 Z63.0000\nG0 Z59" in laps[0] else ""
        return text[:start] + opening + "".join(laps[count:]) + text[end:]

    return damage


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda text: re.sub(r" A(-?)(?=\d)", lambda m: " A" + "-" * (not m[1]), text), "mm from the design"),
        (lambda text: text.replace("Z42.0000", "Z41.9700"), "0.03 mm from the design"),
        (lambda text: text.replace("Z42.0000", "Z42.1000"), "no pass at its full depth"),
        (lambda text: text.replace("M5", "G0 X-70\nG1 Z50 F10\nG0 Z63\nM5"), "mm from the design"),
        (_without("Finish outer"), "it is 0.21"),
        (_without("Rough outer"), "finishing pass that meets"),
        (_without("Rough lifting", 1), "deeper than the depth per pass"),
        (lambda text: text.replace("G93\nG1", "G93\nG0", 1), "rapid through stock"),
        (lambda text: re.sub(r"(A\S+ F)", r"\g<1>2", text, count=1), "faster than the feed"),
        (lambda text: text.replace("G0 Z63.0000", "G0 Z58.5000"), "below the safe height"),
        (lambda text: text.replace("Plunge at", "At"), "declares no plunge"),
        (lambda text: text.replace(" M3", ""), "spindle at rest"),
        (lambda text: text.replace("G21 ", ""), "whatever units"),
        (lambda text: re.sub(r"G0 A\S+\n", "", text, count=1), "angle that is not known"),
        (lambda text: text.replace("G93\n", ""), "without inverse-time feed"),
        (lambda text: text.replace("G0 A0.00000", "G0 A-0.00000"), "to an absolute angle"),
        (lambda text: text.replace("G0 A0.00000", "G0 A360.00000"), "to an absolute angle"),
        (lambda text: text.replace("M5", "G0 X30\nG0 Z60.5\nG0 Z63\nM5"), "comes within 0.5 mm of a clamp"),
        (lambda text: text.replace("M5", "G0 X-99\nG0 Z59\nG0 Z63\nM5"), "passes over a clamp of 120 mm"),
    ],
)
def test_a_fault_in_a_program_is_found(damage, fault, tmp_path):
    drum, path = written(drum_spec(changes=SMALL), tmp_path), tmp_path / "cam.nc"
    path.write_text(damage(path.read_text()))
    assert fault in faults(drum, tmp_path)


@pytest.mark.slow
def test_stock_between_the_flanks_or_above_an_end_cam_is_found(tmp_path):
    narrow = {"export": {"tolerance": 0.05, "machining": {"cutter_diameter": 8, "depth_per_pass": 16}}}
    for closure, label in (("groove", "Clear the groove"), ("spring", "Clear above")):
        drum, path = written(drum_spec(closure=closure, changes=narrow), tmp_path), tmp_path / "cam.nc"
        assert faults(drum, tmp_path) == ""
        path.write_text(re.sub(rf"\(- {label}[^)]*\)[^(]*", "", path.read_text()))
        assert "mm from the design" in faults(drum, tmp_path)


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"export.machining.controller": "grbl"}, "not supported for grbl"),
        ({"export.machining.controller": "heidenhain"}, "not supported for heidenhain"),
        ({"export.machining.compensation": "controller"}, "radius compensation is not supported"),
        ({"export.grinding.wheel_diameter": 10}, "cam grinder is not supported"),
    ],
)
def test_what_a_barrel_cannot_have_is_refused_by_name(changes, text):
    with pytest.raises(camwright.SpecError, match=text):
        camwright.check(drum_spec(changes=changes))


def test_too_many_laps_are_refused():
    (_, milling) = millings(drum_of(drum_spec(changes={"export.machining.depth_per_pass": 0.02})))
    assert [(check.name, check.passed) for check in milling.checks()] == [("passes", False)]
