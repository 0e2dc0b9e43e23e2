"""What the programs do to the stock, and that read-back sees each way of doing it wrong."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume
from hypothesis import strategies as st
from scipy.spatial import KDTree

import camwright
from camwright.cad.arcs import Arc
from camwright.cad.machining.job import job_of
from camwright.cad.machining.program import program
from camwright.cad.machining.stock import Stock, Track
from camwright.cad.part import parts_of
from camwright.cad.readback import ReadBack
from camwright.cad.shop import read_back_cad
from camwright.spec.export import Export
from support.machine import cutter_path
from support.properties import holds, numbers
from support.specs import changed, cycle_of, example, random_spec

RELEASED = Path(__file__).parent / "released"
CAMS = {
    "plate": example("slider-offset"),
    "groove": example("shuttle-balanced"),
    "conjugate": random_spec("oscillating-roller-conjugate-cw"),
    "balancer": RELEASED / "balancer.yaml",
    # The velocity steps up, which leaves a hollow of the roller's radius.
    "corner": changed(
        random_spec("translating-roller-spring-ccw"),
        {"motion.1.law": "polynomial", "motion.1.start": {"velocity": 0.2}, "follower.roller_radius": 8},
    ),
}


@cache
def cycle(cam):
    return cycle_of(CAMS[cam])


def parts(cam, **machining):
    return parts_of(cycle(cam), "cam", Export.model_validate({"machining": machining}))


def faults(part, text, folder):
    (folder / "cam.nc").write_text(text)
    return " ".join(
        check.message for check in ReadBack(part).program(folder / "cam.nc", job_of(part))
    ).strip()


def test_the_first_release_s_flagship_is_rejected_for_its_finishing_plunge():
    """The program of its balancing cam, as commit 9903a56 wrote it. The shape that it leaves is right."""
    (part,) = parts("balancer", cutter_diameter=12)
    shape, cutting, _ = read_back_cad([replace(part, stem="balancer")], RELEASED)
    assert shape.passed and not cutting.passed
    assert re.search(r"run: line 202 is a finishing plunge that meets 6\.0\d mm", cutting.message)
    for fault in ("work offset and length offset", "Z5 at an unknown XY", "without a retract"):
        assert fault in cutting.message


@pytest.mark.parametrize("compensation", ["offset", "controller"])
@pytest.mark.parametrize(
    ("cam", "machining"),
    [
        ("plate", {"tool": 2}),
        ("balancer", {}),
        ("conjugate", {"cutter_diameter": 3, "allowance": 1, "depth_per_pass": 8}),
        ("groove", {"direction": "conventional"}),
        ("groove", {"cutter_diameter": 29.6, "allowance": 0.2}),
        ("corner", {"cutter_diameter": 15.59, "allowance": 0.2}),
    ],
)
def test_finishing_meets_no_more_than_the_allowance(cam, machining, compensation, tmp_path):
    """By read-back, and by the distance between the paths that LinuxCNC makes of the program."""
    for part in parts(cam, compensation=compensation, **machining):
        job = job_of(part)
        assert faults(part, program(part, job), tmp_path) == ""
        cuts = cutter_path(tmp_path / "cam.nc", tmp_path, per_move=129)
        rough, finish = (
            np.unique(np.concatenate([points for label, points in cuts.items() if label.startswith(kind)]))
            for kind in ("Rough", "Finish")
        )
        # A long arc's points lie far apart, so the distance is taken across the nearest side.
        finish = finish[::16]
        nearest = rough[KDTree(rough[:, None].view(float)).query(finish[:, None].view(float), k=2)[1]]
        apart = np.minimum(
            np.abs(finish - nearest[:, 0]),
            np.abs(((finish - nearest[:, 0]) / np.sign(nearest[:, 1] - nearest[:, 0])).imag),
        )
        assert apart.max() == pytest.approx(job.allowance, abs=0.005)


@pytest.mark.parametrize("step", [0.025, 1, 3.3, 40])
def test_a_stated_depth_per_pass_is_kept(step):
    (part,) = parts("plate", depth_per_pass=step)
    for contour in program(part, job_of(part)).split("(- Rough")[1].split("(- Finish"):
        depths = [0, *map(float, re.findall(r"G1 Z-([\d.]+)", contour))]
        assert np.diff(depths).max() <= step + 1e-4
        assert depths[-1] == part.spec.cam.width + 0.5


@pytest.mark.parametrize(("tolerance", "allowance"), [(0.5, 0.2), (0.15, 0.2), (0.001, 0.001)])
def test_roughing_is_not_taken_for_finishing_under_a_wide_tolerance(tolerance, allowance, tmp_path):
    export = Export.model_validate({"tolerance": tolerance, "machining": {"allowance": allowance}})
    (part,) = parts_of(cycle("plate"), "cam", export)
    assert faults(part, program(part, job_of(part)), tmp_path) == ""


def test_too_many_passes_are_refused(tmp_path):
    data = example("slider-offset", {"cam.width": 30, "export.machining.depth_per_pass": 0.01})
    result = camwright.design(data, tmp_path)
    (failure,) = result.failures
    assert "takes 3050 of them" in failure and "at least 0.016 mm" in failure
    assert not (result.record / "cad").exists()


def _first(pattern, replacement):
    return lambda text: re.sub(pattern, replacement, text, count=1, flags=re.DOTALL)


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (_first(r"G1 Z-", "G0 Z-"), "rapid through stock"),
        (_first(r"(Finish profile.*?\n)G[23]( X\S+ Y\S+) I\S+ J\S+ F", r"\1G0\2 F"), "rapid through stock"),
        # A rapid need not be straight, so even one along a cleared slot is a hazard.
        (_first(r"(G[23] (X\S+ Y\S+)[^\n]*\n[^\n]*\n)(G0 Z5.0000\nM5)", r"\1G0 \2\n\3"), "safe height"),
        (_first(r"G1 Z-[\d.]+", "G1 Z-6.1"), "deeper than the depth per pass"),
        (_first(r"G1 Z-14.5000", "G1 Z-14.0"), "finishing plunge that meets 12 mm"),
        (_first(r"Plunge at X\S+", "Plunge at X0"), "declares no plunge"),
        (_first(r"\(- The cutter plunges.*?\)\n.*?\n", ""), "declares no plunge"),
        (_first(r"(G1 Z\S+) F\S+", r"\1 F407"), "faster than the plunge feed"),
        (_first(r"F407", "F4070"), "faster than the feed"),
        (_first(r"\nG54\n", "\n"), "whatever work offset"),
        (_first(r" G49", ""), "whatever length offset"),
        (_first(r"G53 G0 Z0\n", ""), "sideways at an unknown height"),
        (_first(r"(G0 X\S+ Y\S+\n)(G0 Z5.0000\n)", r"\2\1"), "at an unknown XY"),
        (_first(r"G0 Z5.0000\n(\(- Finish)", r"G0 Z0.5\nG0 X0 Y0\n\1"), "safe height"),
        (_first(r"G53 G0 Z0\nM30", "M30"), "without a retract"),
        (_first(r"S\d+ M3\n", ""), "spindle at rest"),
        (_first(r"M30\n", ""), "no end"),
        (_first(r"\nG54", "\nG54 G91"), "moves incrementally"),
        (_first(r"\(- Finish.*M5", "M5"), "0.2[0-9]* mm from the design"),
        (lambda text: text.replace("Z-14.5000", "Z-14.6"), "0.1 mm from the design"),
    ],
)
def test_an_unsafe_program_is_caught(spoil, fault, tmp_path):
    (part,) = plate()
    assert re.search(fault, faults(part, spoil(program(part, job_of(part))), tmp_path))


@cache
def plate():
    return parts("plate")


def test_a_finishing_pass_that_is_too_wide_or_too_deep_is_caught(tmp_path):
    (part,) = parts("plate", depth_per_pass=5)
    job = job_of(part)
    assert "pass that meets 0.25 mm" in faults(part, program(part, replace(job, allowance=0.25)), tmp_path)
    assert "deeper" in faults(part, program(part, replace(job, finishing_depth=8)), tmp_path)


def test_a_ridge_left_in_a_groove_is_caught(tmp_path):
    """Both walls are right, and nothing is cut between them."""
    (part,) = parts("groove", allowance=0)
    head, *passes = re.split(r"(?=\(- (?:Rough|Finish) \w+ flank)", program(part, job_of(part)))
    text = head + "G0 X0 Y0\nG0 Z5\n" + "".join(passes[-2:])
    # Two tracks of 12 mm leave 6 mm of a groove of 30, whose middle is 3 mm from both.
    assert "cam.nc does not read back as the cam: it is 3 mm from the design." in faults(part, text, tmp_path)


@holds(
    15,
    share=0.3,
    ends=numbers(-20, 20, (3, 4)),
    turns=st.tuples(*[st.sampled_from([0, 1e-9, -5, 5]) | numbers(-3, 3)] * 3),
)
def test_a_track_measures_as_its_points_do(ends, turns):
    arcs = [Arc(*pair, turn) for pair, turn in zip(ends.view(complex), turns, strict=True)]
    assume(all(arc.start != arc.end for arc in arcs))
    points = np.add.outer(np.linspace(-40, 40, 17), 1j * np.linspace(-40, 40, 17)).ravel()
    dense = np.concatenate([arc.points(0.02) for arc in arcs])
    assert Track(arcs, 1).distances(points) == pytest.approx(
        np.abs(points[:, None] - dense).min(axis=1), abs=0.01
    )


def test_the_stock_knows_what_is_gone_at_each_level():
    stock = Stock(cutter_radius=5)
    for y, depth in ((0, 10), (8, 4)):
        stock.remove(stock.track((Arc(complex(-50, y), complex(50, y)),)), depth)
    between = stock.track((Arc(3j, 3j),))
    assert [stock.excess(between, level, 0.01) for level in (4, 5, 11)] == pytest.approx([0, 3, 10])
