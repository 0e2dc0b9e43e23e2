"""A rotary axis must cut the same drum whether or not it wraps at 360°."""

import re
from pathlib import Path

import numpy as np
import pytest

from support.machine import straight_moves
from support.milling import COARSE, fault, faults, written

RELEASED_DRUM = Path(__file__).parents[1] / "record" / "format-1" / "drum" / "v0001" / "cad"


def same_when_wrapped(path, folder):
    """Whether LinuxCNC cuts the same with WRAPPED_ROTARY on and off."""
    (plain, rapids), (wrapped, _) = (straight_moves(path, folder, setting) for setting in (False, True))
    return np.abs(plain - wrapped)[~rapids].max() < 1e-4


@pytest.mark.parametrize(
    ("controller", "changes"),
    [
        ("linuxcnc", {}),
        (None, {"export.machining.direction": "climb", "export.machining.cutter_diameter": 19, **COARSE}),
        ("fanuc", {"export.units": "inch", "cam.rotation": "cw"}),
    ],
)
def test_a_rotary_axis_turns_alike_whether_or_not_it_wraps(controller, changes, tmp_path):
    pieces = written(fault("rotary-wrap", {"export.machining.controller": controller, **changes}), tmp_path)
    assert faults(pieces, tmp_path) == ""
    for path in tmp_path.glob("*.nc"):
        assert same_when_wrapped(path, tmp_path)
        text = path.read_text()
        assert re.findall(r"\bG9[01]\b(?!\.)", text)[-1] == "G90"
        # In whole digits, a roughing lap returns to its X, Y and Z, and has turned by exactly 360°.
        lap = re.findall(r"X(\S+) Y(\S+) Z(\S+) A(\S+)", text.split("G93\n")[1].split("G90")[0])
        sums = np.char.replace(lap, ".", "").astype(int).sum(axis=0)
        assert np.abs(sums).tolist() == [0, 0, 0, 360 * 10 ** len(lap[0][3].partition(".")[2])]


def test_the_released_program_turned_a_wrapped_axis_the_long_way(tmp_path):
    # Its last angle is a whole turn, at which a wrapped axis stops with an error.
    with pytest.raises(AssertionError, match="wrapped rotary"):
        same_when_wrapped(RELEASED_DRUM / "cam.nc", tmp_path)
    (path := tmp_path / "cam.nc").write_text(
        (RELEASED_DRUM / "cam.nc").read_text().replace("A-360.00", "A-359.99")
    )
    assert not same_when_wrapped(path, tmp_path)
    assert np.abs(np.diff(straight_moves(path, tmp_path, True)[0][:, 3])).max() > 350
