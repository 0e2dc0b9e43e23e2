import re
from dataclasses import replace

import cadquery
import ezdxf
import numpy as np
import pytest
from ezdxf.math import Matrix44
from OCP.Message import Message

import camwright
from camwright.cad import shop
from camwright.cad.dxf import write_arcs_dxf, write_dxf
from camwright.cad.machining.job import job_of
from camwright.cad.machining.program import program
from camwright.cad.part import parts_of
from camwright.cad.readback import ReadBack
from camwright.cad.solid import solid_of, write_step
from support.files import dxf_points, step_points
from support.geometry import planned, rolled
from support.specs import KINDS, changed, cycle_of, example, random_spec

DEGREES = np.arange(0, 360, 1.0)


def parts(data):
    cycle = cycle_of(data)
    return parts_of(cycle, "cam", cycle.spec.export)


def written(part, folder):
    write_dxf(part, folder / "cam.dxf")
    write_arcs_dxf(part, folder / "cam-arcs.dxf")
    write_step(part, solid_of(part), folder / "cam.step")
    (folder / "cam.nc").write_text(program(part, job_of(part)))


def checks(part, folder):
    return {check.name.removeprefix("read_back."): check for check in shop.read_back_cad([part], folder)}


@pytest.mark.parametrize("rotation", ["ccw", "cw"])
@pytest.mark.parametrize("name", ["slider-offset", "rocker-torque"])
def test_a_roller_on_the_files_makes_the_motion(name, rotation, tmp_path):
    data = example(name, {"cam.rotation": rotation})
    written(*parts(data), tmp_path)
    travel = np.radians(data["follower"]["arm_length"]) if "arm_length" in data["follower"] else 1
    outlines = (
        dxf_points(tmp_path / "cam.dxf"),
        dxf_points(tmp_path / "cam-arcs.dxf"),
        step_points(tmp_path / "cam.step"),
    )
    for points in outlines:
        assert travel * np.abs(rolled(points, data, DEGREES) - planned(data, DEGREES)).max() < 0.001


# A load closes the same outline as a spring.
@pytest.mark.parametrize(
    "kind", [kind for kind in KINDS if "-load-" not in kind or kind.startswith("translating-roller")]
)
def test_every_kind_of_cam_reads_back(kind, tmp_path):
    for part in parts(random_spec(kind, seed=3)):
        written(part, tmp_path)
        assert [check.message for check in checks(part, tmp_path).values() if not check.passed] == []
        for arcs in part.arcs:
            assert len(arcs) < 160
            assert min(arc.length for arc in arcs) > 0.2
            for arc, after in zip(arcs, arcs[1:] + arcs[:1], strict=True):
                assert abs(after.heading + arc.reversed().heading) < 1e-6


@pytest.mark.parametrize(
    "kind",
    [
        "oscillating-roller-conjugate-cw",
        "translating-roller-conjugate-ccw",
        "translating-flat-conjugate-ccw",
        "oscillating-flat-conjugate-cw",
        "oscillating-roller-groove-ccw",
    ],
)
def test_a_clearance_is_taken_from_the_second_flank_and_reads_back(kind, tmp_path):
    tight, loose = (parts(changed(random_spec(kind), {"closure.clearance": gap})) for gap in (0, 0.02))
    for part in loose:
        written(part, tmp_path)
        assert [
            check.message
            for check in checks(replace(part, stem="cam"), tmp_path).values()
            if not check.passed
        ] == []
    # A groove's outer flank grows, and the second cam of a pair shrinks.
    moved = tight[-1].walls[-1].distances(loose[-1].polygons[-1])
    assert moved == pytest.approx(0.02 if loose[-1].grooved else -0.02, abs=1e-4)
    assert not ReadBack(tight[-1]).dxf(tmp_path / "cam.dxf").passed


def _spoil_dxf(path, fault):
    document = ezdxf.readfile(path)
    entities = document.modelspace().query('*[layer=="PROFILE"]')
    if fault == "gouged" and entities[0].dxftype() == "SPLINE":
        entities[0].control_points[9] = np.array(entities[0].control_points[9]) * (1 - 1e-4)
    elif fault == "gouged":
        x, y, *rest = entities[0][9]
        entities[0][9] = (x * (1 - 1e-4), y * (1 - 1e-4), *rest)
    elif fault == "open":
        document.modelspace().delete_entity(entities[1]) if len(entities) > 1 else entities[0].close(False)
    else:
        for entity in entities:
            entity.transform(Matrix44.scale(-1, 1, 1) if fault == "mirrored" else Matrix44.scale(1.00005))
    document.saveas(path)


def _spoil_step(path, fault):
    solid = cadquery.importers.importStep(str(path)).val()
    if fault in ("gouged", "open"):
        tool = cadquery.Solid.makeCylinder(5, 40, (0, 49.99, -10) if fault == "gouged" else (0, 0, 13))
        solid = solid.cut(
            tool if fault == "gouged" else cadquery.Solid.makeBox(400, 400, 9, (-200, -200, 13))
        )
    else:
        solid = solid.mirror("YZ") if fault == "mirrored" else solid.scale(1.00005)
    solid.exportStep(str(path))


def _spoil_gcode(path, fault):
    text = path.read_text()
    if fault == "mirrored":
        text = re.sub(r"\bG([23]) ", lambda match: f"G{5 - int(match[1])} ", text)
    lines = text.splitlines()
    # The finishing pass's ninth arc is bent inwards, or the pass stops there.
    ninth = next(number for number, line in enumerate(lines) if "Finish" in line) + 13
    if fault == "gouged":
        lines[ninth] = re.sub(r"G[23] (X\S+ Y\S+).*", r"G1 \1", lines[ninth])
    text = "\n".join(lines[:ninth] if fault == "open" else lines)
    letters, factor = {"mirrored": ("XI", -1), "scaled": ("XYIJ", 1.00005)}.get(fault, ("X", 1))
    path.write_text(
        re.sub(rf" ([{letters}])(-?\d+\.\d+)", lambda m: f" {m[1]}{float(m[2]) * factor:.4f}", text)
    )


@pytest.mark.parametrize("fault", ["mirrored", "scaled", "gouged", "open"])
def test_a_spoilt_file_is_caught(fault, tmp_path):
    (part,) = parts(example("slider-offset"))
    written(part, tmp_path)
    assert all(check.passed for check in checks(part, tmp_path).values())
    for name, spoil in (
        ("cam.dxf", _spoil_dxf),
        ("cam-arcs.dxf", _spoil_dxf),
        ("cam.step", _spoil_step),
        ("cam.nc", _spoil_gcode),
    ):
        spoil(tmp_path / name, fault)
    failed = {name for name, check in checks(part, tmp_path).items() if not check.passed}
    assert failed >= {"cam.dxf", "cam-arcs.dxf", "cam.step", "cam.nc"}


def test_an_entity_that_inspection_would_pass_over_fails(tmp_path):
    (part,) = parts(example("slider-offset"))
    write_dxf(part, path := tmp_path / "cam.dxf")
    document = ezdxf.readfile(path)
    document.modelspace().add_circle((0, 0), 5, {"layer": "PROFILE", "extrusion": (1, 0, 1)})
    document.saveas(path)
    assert "a CIRCLE on its layer PROFILE is not a curve" in ReadBack(part).dxf(path).message


def test_the_kernel_is_quiet_only_while_it_handles_a_step_file(tmp_path, capfd):
    (part,) = parts(example("slider-offset"))
    write_step(part, solid_of(part), path := tmp_path / "cam.step")
    assert ReadBack(part).step(path).passed and capfd.readouterr().out == ""
    assert Message.DefaultMessenger_s().Printers().Size() == 1


def test_a_miss_fails_the_run_and_leaves_nothing_to_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(
        shop, "write_dxf", lambda part, path: (write_dxf(part, path), _spoil_dxf(path, "scaled"))
    )
    result = camwright.design(example("slider-offset"), tmp_path)
    assert [text.partition(":")[0] for text in result.failures] == ["read_back.cam.dxf"]
    assert not (result.record / "cad").exists()
