"""The manual's pictures are drawn from the examples by the report's own code."""

import re
import tempfile
from pathlib import Path

import numpy as np

import camwright
from camwright.pipeline import Design
from camwright.report.page import cam_scene, templates
from camwright.report.scene import scene_of
from camwright.report.svg import Chart
from camwright.spec import read_source
from support.browser import chromium
from support.specs import EXAMPLES, cycle_of, example

_HEAD = '<svg xmlns="http://www.w3.org/2000/svg" font-family="sans-serif"'


def _translating(mechanism):
    point = mechanism.follower.contact.point
    offset = [(point.imag * 1j, point, "offset")] if point.real else []
    return [*offset, (0j, mechanism.spec.cam.base_radius * 1j**0.45, "base_radius")]


def _oscillating(mechanism):
    follower, pivot = mechanism.follower, mechanism.follower.coordinate.point
    return [
        (0j, pivot, "pivot_distance"),
        (pivot, follower.contact.point, "face_offset" if follower.flat else "arm_length"),
    ]


def _marks(mechanism, labels):
    """Label the point of each joint that `labels` names."""
    return [
        (joint.point, joint.point, labels[joint.name])
        for joint in mechanism.linkage.joints
        if joint.name in labels
    ]


def _coupler(mechanism):
    labels = {
        "first_pivot": "pivots.1",
        "second_pivot": "pivots.2",
        "first_hinge": "hinges.1",
        "second_hinge": "hinges.2",
    }
    point = mechanism.follower.contact.point
    return [*_marks(mechanism, labels), (point, point, "point")]


def _slider_crank(mechanism):
    pivot, pin, wrist, _ = (joint.point for joint in mechanism.linkage.joints)
    return [(pivot, pin, "lever"), (pin, wrist, "rod_length")]


def _four_bar(mechanism):
    return _marks(
        mechanism,
        {"stage1_first_hinge": "hinges.1", "stage1_second_hinge": "hinges.2", "stage1_pivot": "pivot"},
    )


DRAWINGS = {
    "translating-roller": (example("slider-offset", {"follower.offset": 24}), _translating),
    "translating-flat": (example("valve-tappet"), _translating),
    "oscillating-roller": (example("sealer-jaw"), _oscillating),
    "oscillating-flat": (example("rocker-flat", {"follower.face_offset": 22}), _oscillating),
    "coupler": (example("five-link"), _coupler),
    "slider-crank": (example("tablet-ejector", {"load": 0, "follower.chain.1.lever": 70}), _slider_crank),
    "four-bar": (example("loom-sley"), _four_bar),
    "linkage": (example("toggle-press"), lambda _: []),
}


def _standalone(scene):
    """A scene of the report as SVG that carries its own style."""
    environment = templates()
    svg = str(environment.get_template("scene.html").module.mechanism(scene))
    css = environment.loader.get_source(environment, "report.css")[0]
    style = "".join(re.findall(r"^\.scene .*", css, re.MULTILINE)).replace("var(--ink)", "#1c2430")
    style = style.replace("var(--bad)", "#b3261e").replace("var(--bar)", f"{scene['bar_width']}px")
    ground = f'<style>{style}</style><rect x="-2000" y="-2000" width="4000" height="4000" fill="white"/>'
    return svg.replace("<g ", f"{ground}<g ", 1)


def _drawing(data, dimensions):
    cycle = cycle_of(data)
    scene = scene_of(cycle)
    left, top, width, height = map(float, scene["view"].split())
    size = max(width, height) / 24
    scene["view"] = f"{left - size:.1f} {top - size:.1f} {width + 6 * size:.1f} {height + 2 * size:.1f}"
    marks = ""
    for start, end, label in dimensions(cycle.mechanism):
        level = start != end and abs((end - start).imag) < size
        at = (start + end) / 2 + size * (-3.5 - 1.1j if level else 1.3 + 0.2j)
        at += size * {"offset": 2.5j, "face_offset": -2.2j - 2, "base_radius": -6 + 0.6j, "lever": 3}.get(
            label, 0
        )
        at += size * (0.7j - 1) * label.startswith("hinges")
        line = f"M{start.real:.1f},{-start.imag:.1f}L{end.real:.1f},{-end.imag:.1f}"
        marks += f'<path d="{line}" style="stroke:#d9730d;stroke-width:2px"/>'
        marks += (
            f'<text x="{at.real:.1f}" y="{-at.imag:.1f}" font-size="{size:.1f}" fill="#a34e00">{label}</text>'
        )
    return _standalone(scene).replace("<svg", f'{_HEAD} width="420"').replace("</svg>", f"{marks}</svg>")


def _of_example(path):
    """The first cam's mechanism, beside the motion of every cam."""
    design = Design.as_written(read_source(path))
    (first, *others), degrees = (cam.cycle for cam in design.cams.values()), np.arange(361.0)
    unit = "share of the stroke" if others else first.spec.travel.position_unit
    chart = Chart("Position", unit, degrees, "Shaft angle (deg)")
    for stem, cam in design.cams.items():
        motion = cam.cycle.motion
        position = motion(np.radians(degrees - design.phases[stem])).position
        size = motion.stroke if others else cam.spec.travel.position
        chart.add(cam.spec.name, position / size)
    scene = _standalone(cam_scene(design, next(iter(design.cams))))
    parts = (
        scene.replace("<svg", '<svg width="380" height="250"', 1),
        re.sub(r'<path class="cursor"[^>]*>', "", chart.svg()).replace(
            "<svg", '<svg x="390" width="410" height="250"', 1
        ),
    )
    ground = '<rect width="800" height="250" fill="white"/>'
    return f'{_HEAD} viewBox="0 0 800 250" width="800">{ground}{"".join(parts)}</svg>'


def write_pictures(folder):
    for name, (data, dimensions) in DRAWINGS.items():
        (folder / f"{name}.svg").write_text(_drawing(data, dimensions), "utf-8")
    (folder / "gallery").mkdir(exist_ok=True)
    for name, path in EXAMPLES.items():
        (folder / "gallery" / f"{name}.svg").write_text(_of_example(path), "utf-8")
    with tempfile.TemporaryDirectory() as name:
        page = camwright.design(EXAMPLES["carton-folder"], name).record / "report.html"
        size, picture = "--window-size=1400,830", f"--screenshot={folder / 'report.png'}"
        chromium(page, Path(name), "--hide-scrollbars", size, picture)
