"""What the terminal, the report, a notebook and the tables show of a duty, of cures and of inches."""

import re
from html import unescape

import numpy as np
import pytest

import camwright
from camwright.cli.output import Output
from camwright.cli.views import show_design, show_sweep
from camwright.kinetostatics.condition import LoadCase
from camwright.messages import METRIC
from camwright.pipeline import run_stages
from camwright.report.page import report_html
from camwright.report.plots import CamPlots
from camwright.report.scene import scene_of
from camwright.report.svg import Chart
from camwright.report.tables import design_tables
from camwright.spec import parse_spec, source_of
from camwright.units import DEGREE, RPM
from support.programs import invoke
from support.specs import EXAMPLES, changed, cycle_of, example, random_spec, write

TOO_SMALL = example(
    "slider-offset", {"limits.contact_stress": 200, "optimize": {"vary": {"cam.base_radius": [40, 50]}}}
)


def words(html):
    return re.sub("[ \n]+", " ", unescape(re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", " ", html)))


def row(text, label):
    return next(re.split(r"\s{2,}", line.strip()) for line in text.splitlines() if line.startswith(label))


def test_the_terminal_shows_the_worst_of_a_duty():
    text, result = (
        invoke("check", EXAMPLES["duty-slider"], "--all").stdout,
        camwright.check(EXAMPLES["duty-slider"]),
    )
    shown = [float(cell) for cell in row(text, "Least normal force")[1:3]]
    assert shown == pytest.approx(
        [each["min_normal_force_n"] for each in (result.final, result.worst)], abs=0.1
    )
    assert "573 rpm, load × 0, stiffness × 0.8" in row(text, "Loss of contact")
    assert "What if" not in text


def test_without_a_duty_the_terminal_shows_what_if_and_cures(tmp_path):
    text = invoke(
        "check",
        write(tmp_path, example("slider-offset", {"speed": 900, "limits.pressure_angle": 20})),
        "--all",
    ).stdout
    assert row(text, "At 110% speed")[-1] == "loss of contact"
    assert re.search(r"natural frequency is above [\d,]+ Hz", text)
    assert re.search(r"It passes with cam.base_radius: [\d.]+ mm", text)


def test_an_infeasible_search_shows_its_remedies_everywhere(capsys):
    design = run_stages(source_of(parse_spec(TOO_SMALL)))
    result = camwright.Result(design.summary())
    show_design(Output(as_json=False), result, design.source.spec)
    remedy = f"The search is feasible with {result.remedies[0]}"
    assert remedy in capsys.readouterr().out
    assert remedy in words(report_html(design, result.summary, None))
    assert design_tables(design, result.summary)["remedies"].key[0] == "limits.contact_stress"


def test_bands_reach_the_checked_values_and_hold_every_condition_of_a_rigid_train():
    elastic = cycle_of(example("duty-slider"))
    bands = CamPlots(elastic, METRIC).bands
    assert bands["normal_force_n"][0].min() == pytest.approx(
        elastic.worst_in_duty("min_normal_force").value, rel=2e-3
    )
    assert bands["contact_stress_mpa"][1].max() == pytest.approx(
        elastic.worst_in_duty("contact_stress").value, rel=1e-3
    )
    rigid = cycle_of(example("slider-offset", {"duty": "usual"}))
    low, high = CamPlots(rigid, METRIC).bands["normal_force_n"]
    between = rigid.forces_at(np.arange(1440) * 0.25 * DEGREE, LoadCase(433 * RPM, 0.4, 1.07, 0.95)).normal
    assert np.all((low[:-1] <= between) & (between <= high[:-1]))


def test_a_curve_is_drawn_where_the_axes_say():
    x = np.linspace(0, 360, 721)
    svg = Chart("Ramp", "mm", x, main=np.where(abs(x - 90) < 5, np.nan, x / 9)).svg()
    first, second = (
        np.array(re.findall(r"-?\d+", part), float).reshape(-1, 2).cumsum(axis=0) / 10
        for part in re.search(r'scale\(.1\)" d="M([^"]*)"', svg)[1].split("M")
    )

    def label(text, anchor):
        return [
            float(v)
            for v in re.search(rf'x="([\d.]+)" y="([\d.]+)" text-anchor="{anchor}" >{text}<', svg).groups()
        ]

    assert first[0] == pytest.approx([label(0, "middle")[0], label(0, "end")[1] - 4], abs=0.2)
    assert second[-1] == pytest.approx([label(360, "middle")[0], label(40, "end")[1] - 4], abs=0.2)


@pytest.mark.parametrize("kind", ["translating", "oscillating"])
def test_the_animated_roller_touches_the_cam_in_any_layout(kind):
    layout = {"follower.direction": 200}
    if kind == "oscillating":
        distance = random_spec("oscillating-roller-spring-cw")["follower"]["pivot_distance"]
        layout = {"follower.pivot_distance": None, "follower.pivot": [-0.6 * distance, 0.8 * distance]}
        layout["follower.rises"] = "ccw"
    cycle = cycle_of(changed(random_spec(f"{kind}-roller-spring-cw"), layout))
    scene = scene_of(cycle)
    shapes = {body["name"]: body["shapes"] for body in scene["bodies"]}

    def placed(body, path, angle):
        a, b, e, f = scene["frames"][body][angle]
        points = np.array(
            [complex(*map(float, p.split(","))) for p in re.match(r"M([^aZ]*)", path)[1].split()]
        )
        return points, complex(a, b), complex(e, f)

    carrier, radius = cycle.mechanism.follower.carrier, cycle.spec.follower.roller_radius
    for angle in range(0, 360, 40):
        outline, turn, _ = placed("cam", shapes["cam"][0][1], angle)
        (edge,), rotor, shift = placed(
            carrier, next(path for style, path in shapes[carrier] if style == "part"), angle
        )
        assert np.abs(outline * turn - ((edge - radius) * rotor + shift)).min() == pytest.approx(
            radius, abs=0.1
        )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["carton-folder", "pick-traverse", "barrel-slider"])
def test_nothing_metric_is_shown_of_a_spec_in_inches(name, capsys):
    spec = camwright.load_spec(EXAMPLES[name]).model_copy(update={"units": "inch", "description": ""})
    design = run_stages(source_of(spec.model_copy(update={"optimize": None, "minimize_phase": None})))
    result = camwright.Result(design.summary())
    for everything in (False, True):
        show_design(Output(as_json=False), result, spec, everything)
    for text in (capsys.readouterr().out, words(report_html(design, result.summary, None))):
        assert "psi" in text
        assert re.findall(r".{0,40}(?:(?<!\u00a0)\b(?:mm|MPa|GPa|kg|N·m|µm)\b(?!²/s)|\d N\b)", text) == []


def test_a_sweep_is_shown_in_the_spec_s_units(tmp_path, capsys):
    spec = camwright.load_spec(EXAMPLES["slider-offset"]).model_copy(update={"units": "inch"})
    found = camwright.sweep(spec, {"cam.base_radius": "2,2.5"}, tmp_path)
    show_sweep(Output(as_json=False), found.summary, spec, ["cam.base_radius"])
    text = capsys.readouterr().out
    assert row(text, "point")[1:] == [
        "cam.base_radius (in)",
        "Peak contact stress (psi)",
        "Greatest cam radius (in)",
    ]
    assert row(text, "    2")[1::2] == ["2.5", f"{found.table.max_radius_mm[1] / 25.4:.4g}"]
    assert list(found.table["cam.base_radius"]) == [50.8, 63.5]
    assert re.search(r"(?s)<td>63.5</td>.*<img", found._repr_html_())


def test_the_parts_and_lives_are_shown_and_a_spring_stays_between_its_anchors(tmp_path):
    spring = {
        "type": "spring",
        "reserve": 0.5,
        "coil": True,
        "anchors": {"fixed": [105, 170], "moving": [100, 0]},
    }
    follower = {
        "type": "oscillating",
        "pivot_distance": 160,
        "arm_length": 140,
        "roller": "KR 26",
        "inertia": 0.02,
    }
    changes = {
        "follower": follower,
        "closure": spring,
        "motion.1.rise": 12,
        "motion.3.return": 12,
        "speed": 400,
    }
    design = run_stages(
        source_of(parse_spec(example("slider-offset", {**changes, "gravity": None, "load": 12})))
    )
    result = camwright.Result(design.summary())
    opening = words(report_html(design, result.summary, None)).partition("Checks and assumptions")[0]
    assert all(
        text in opening for text in ("KR 26", f"{result.coil.wire_diameter_mm:g} × ", "Roller life L10")
    )
    cycle = design.cams["cam"].cycle
    frames, strut = scene_of(cycle)["frames"], cycle.mechanism.closure.strut
    for spring_frame, link_frame in zip(frames["spring"], frames[strut.link], strict=True):
        (stretch, start), (rotor, shift) = (
            (complex(*frame[:2]), complex(*frame[2:4])) for frame in (spring_frame, link_frame)
        )
        end = start + stretch * abs(strut.point - strut.anchor)
        assert (start, end) == pytest.approx((105 + 170j, rotor * strut.point + shift), abs=0.01)
