"""Milling programs in a folder, and what read-back says of them."""

import re

import yaml

from camwright.cad.barrel.program import millings
from camwright.cad.machining.dialects import dialect_of
from camwright.cad.machining.job import job_of
from camwright.cad.machining.program import program
from camwright.cad.shop import pieces_of, read_back_cad
from support.specs import ROOT, changed, cycle_of

GROUND = {"drawing.finish": "ground"}
COARSE = {"export.tolerance": 0.02, "export.machining.depth_per_pass": 20}


def fault(name, changes=None):
    text = (ROOT / "tests" / "cad" / "faults" / f"{name}.yaml").read_text()
    return changed(yaml.safe_load(text), changes or {})


def written(data, folder):
    """The pieces of a spec, whose programs are then in the folder."""
    cycle = cycle_of(data)
    pieces = pieces_of(cycle, "cam", cycle.spec.export)
    for piece in pieces:
        if piece.spec.cam.kind.axial:
            for index, milling in enumerate(millings(piece)):
                assert all(check.passed for check in milling.checks())
                (folder / milling.file_name).write_text(milling.text(index))
        else:
            (folder / dialect_of(piece.export, piece.stem).file_name).write_text(
                program(piece, job_of(piece))
            )
    return pieces


def faults(pieces, folder):
    checks = read_back_cad(pieces, folder)
    assert checks
    return " ".join(check.message for check in checks).strip()


def header(path):
    return " ".join(re.findall(r"[(;] ?- ([^)\n]*)", path.read_text()))


def spoil(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
