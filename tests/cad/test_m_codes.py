"""The machine's own M codes switch the coolant and the rotary clamp."""

import re
from dataclasses import replace

import pytest

import camwright
from support.milling import COARSE, fault, faults, spoil, written


@pytest.mark.parametrize(
    ("controller", "coolant", "start", "stop"),
    [
        ("linuxcnc", "Mist", "M7", "M9"),
        ("grbl", "flood", "M8", "M9"),
        ("heidenhain", "flood", "M8", "M9"),
        ("haas", {"start": "m88", "stop": "M089"}, "M88", "M89"),
    ],
)
def test_coolant_runs_while_the_cutter_cuts(controller, coolant, start, stop, tmp_path):
    machining = {"controller": controller, "coolant": coolant, "depth_per_pass": 20}
    parts = written(fault("wide-hub", {"export.machining": machining}), tmp_path)
    (path,) = tmp_path.iterdir()
    text = path.read_text()
    assert faults(parts, tmp_path) == ""
    assert re.findall(r"(?m)\bM\d+$(?<!M91)", text) == ["M3", start, stop, "M5", "M30"]
    for code, said in ((start, "moves without the"), (stop, "ends the program without the")):
        path.write_text(text.replace(f"{code}\n", f"{start if code == stop else stop}\n"))
        assert f"{said} {code} of coolant" in faults(parts, tmp_path)
    dry = parts[0].export.model_copy(
        update={"machining": parts[0].export.machining.model_copy(update={"coolant": "none"})}
    )
    assert f"has {start}, which cannot be obeyed" in faults([replace(parts[0], export=dry)], tmp_path)


@pytest.mark.parametrize("controller", ["fanuc", "siemens"])
def test_the_rotary_axis_is_released_while_it_turns(controller, tmp_path):
    codes = {
        "export.machining.controller": controller,
        "export.machining.rotary_clamp": {"clamp": "M10", "release": "M11"},
    }
    pieces = written(fault("barrel-order", COARSE | codes), tmp_path)
    assert faults(pieces, tmp_path) == ""
    path = next(tmp_path.glob("cam.*"))
    assert re.search(r"(?s)\nM11\nG0 A.*\nM10\nM5\n", path.read_text())
    spoil(path, "\nM10\n", "\n")
    assert "ends the program without the M10 of rotary_clamp" in faults(pieces, tmp_path)
    spoil(path, "G93\n", "M10\nG93\n")
    assert "moves without the M11 of rotary_clamp" in faults(pieces, tmp_path)


@pytest.mark.parametrize(
    ("machining", "text"),
    [
        ({"coolant": "M8"}, "is no coolant"),
        ({"coolant": {"start": "M8\nG0 Z-50", "stop": "M9"}}, "not one M code"),
        ({"coolant": {"start": "M8\n", "stop": "M9"}}, "not one M code"),
        ({"coolant": {"start": "M\u0668", "stop": "M9"}}, "not one M code"),
        ({"coolant": {"start": 8, "stop": "M9"}}, "not one M code"),
        ({"coolant": {"start": "M8"}}, "stop"),
        ({"coolant": {"start": "M9", "stop": "M8"}}, "coolant cannot use M9"),
        ({"coolant": {"start": "M8", "stop": "M30"}}, "coolant cannot use M30"),
        ({"coolant": "mist", "controller": "haas"}, "no usual code for mist"),
        ({"coolant": {"start": "M88", "stop": "M9"}, "controller": "grbl"}, "coolant cannot use M88"),
        ({"rotary_clamp": {"clamp": "M10", "release": "M10"}}, "rotary_clamp cannot use M10"),
        ({"rotary_clamp": {"clamp": "M06", "release": "M11"}}, "rotary_clamp cannot use M6"),
        ({"rotary_clamp": {"clamp": "M10 (x)", "release": "M11"}}, "not one M code"),
    ],
)
def test_a_code_that_is_not_sound_is_refused(machining, text):
    with pytest.raises(camwright.SpecError, match=text):
        camwright.load_spec(fault("barrel-order", {"export.machining": machining}))
