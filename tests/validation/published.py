"""Published and independently computed numbers, each beside the way in which Camwright computes it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
import yaml

import camwright
from camwright.analysis.columns import cycle_columns
from camwright.balance.loader_law import loader_constants
from camwright.optimize.stages import minimize_phase, optimize
from camwright.pipeline import run_stages
from camwright.spec import read_source
from support.specs import EXAMPLES, cycle_of, example
from validation import parts

PSI, INCH = 0.00689475729, 25.4


@dataclass(frozen=True)
class Row:
    """`tolerance` is a share of the reference. With `or_less`, a lower result is better and passes."""

    label: str
    reference: float
    compute: Callable[[], float]
    tolerance: float
    or_less: bool = False
    paper: float | None = None

    def holds(self, found):
        miss = (found - self.reference) / abs(self.reference)
        return (miss if self.or_less else abs(miss)) <= self.tolerance


def _printed(label, text, compute, tolerance=0.0):
    """A number that is known only to its last digit."""
    digit = 10.0 ** -len(text.partition(".")[2])
    return Row(label, float(text), compute, max(0.5 * digit / abs(float(text)), tolerance))


@cache
def _final(name):
    """A machine has its cams' figures by their names, and its shaft's."""
    summary = camwright.check(EXAMPLES[name]).summary
    return {
        **(summary.get("final") or summary["cams"]),
        **{key: summary.get(key) for key in ("shaft", "drive")},
    }


def _figure(name, *keys):
    found = run_stages(read_source(EXAMPLES[name])).summary() if keys[0] == "balancer" else _final(name)
    for key in keys:
        found = found[key]
    return found


def _mid_rise(name, axis):
    data = example(name)
    return cycle_columns(cycle_of(data), np.array([data["motion"][0]["over"] / 2]))[f"profile_{axis}_mm"][0]


def _cases():
    for name, values in yaml.safe_load(Path(__file__).with_name("expected.yaml").read_text()).items():
        for axis, value in zip("xy", values.pop("profile_point_at_mid_rise_mm", ()), strict=False):
            yield Row(
                f"{name}: {axis} at mid-rise", value, partial(_mid_rise, name, axis), 0.001 / abs(value)
            )
        for key, value in values.items():
            for inner, number in value.items() if isinstance(value, dict) else [(None, value)]:
                keys = (key, inner) if inner else (key,)
                yield Row(f"{name}: {'.'.join(keys)}", number, partial(_figure, name, *keys), 5e-4)


def _zinchenko():
    printed = {
        "rocker-inertial": ("42.2", "46.0", "2.48", "2.46", "345", "410"),
        "rocker-torque": ("42", "46", "2.02", "1.96", "165", "159"),
    }
    keys = [
        (key, index)
        for key in ("max_pressure_angle_deg", "stress_coefficient", "wear_coefficient")
        for index in (0, 2)
    ]
    for name, texts in printed.items():
        for (key, index), text in zip(keys, texts, strict=True):
            # The paper's 165 is 164.2 when recomputed independently.
            compute, slack = partial(_figure, name, "segments", index, key), 0.005 * (text == "165")
            yield _printed(f"{name}: {key}, {'return' if index else 'rise'}", text, compute, slack)
    # The paper's base radius is rounded; its greatest radius is the one that was chosen.
    press = example("book-block-press", {"optimize": None, "cam.base_radius": None, "cam.max_radius": 94})
    for key, text in (("swing_deg", "4.13"), ("start_angle_deg", "20.74"), ("base_radius_mm", "71.5")):
        yield _printed(f"book-block-press: {key}", text, lambda key=key: camwright.check(press).final[key])


_NO_LAWS, _WEAR = {"optimize.laws": None}, {"optimize.minimize": "wear"}
OPTIMA = {
    "stress, dimensions only": (example("rocker-inertial", _NO_LAWS), 1.683, 1.71),
    "stress, with laws": (example("rocker-inertial"), 1.183, 1.44),
    "wear, dimensions only": (example("rocker-inertial", _WEAR | _NO_LAWS), 223.0, 224),
    "wear, with laws": (example("rocker-inertial", _WEAR), 111.3, 160),
    "wear, stress coefficient at most 2": (
        example("rocker-inertial", _WEAR | {"limits.stress_coefficient": 2}),
        112.9,
        167,
    ),
    "rocker-torque: wear, dimensions only": (example("rocker-torque", _NO_LAWS), 123.4, 125),
    "rocker-torque: wear, with laws": (example("rocker-torque"), 91.1, 101),
    "stress, laws of degree 13": (example("rocker-inertial", {"optimize.laws.degree": 13}), 1.067, None),
    "stress, roller at most 40 mm": (example("rocker-inertial"), 1.676, None),
    "least equal phase angles at a stress coefficient of 1.71": (
        example(
            "rocker-inertial",
            {"limits.stress_coefficient": 1.71, "minimize_phase": {"segments": [1, 3], "equal": True}},
        ),
        68.8,
        None,
    ),
}
OPTIMA["stress, roller at most 40 mm"][0]["optimize"]["vary"]["follower.roller_radius"] = [20, 40]


def optimum(data):
    """The objective as the plain check of the optimised spec finds it."""
    result = camwright.check(minimize_phase(optimize(camwright.load_spec(data)).spec).spec)
    assert result.passed, result.failures
    if "minimize_phase" in data:
        return result.final["segments"][0]["span_deg"]
    return result.final[
        "wear_coefficient" if data["optimize"]["minimize"] == "wear" else "stress_coefficient"
    ]


def _optima():
    for label, (data, best, paper) in OPTIMA.items():
        yield Row(label, best, partial(optimum, data), 0.005, or_less=True, paper=paper)


def _peak(key, name, **options):
    return getattr(camwright.law(name, **options).peaks, key)


_PEAKS = {
    "harmonic": (1.5708, 4.9348, None, 3.876),
    "cycloidal": (2, 6.2832, 39.48, 8.162),
    "modified_trapezoid": (2, 4.8881, 61.43, 8.090),
    "modified_sine": (1.7596, 5.5280, 69.47, 5.458),
    "msc50": (1.2753, 8.0127, 201.4, 5.733),
    "poly345": (1.875, 5.7735, 60, 6.694),
    "poly4567": (2.1875, 7.5132, 52.5, 10.750),
}
# Peak velocity, the paper's peak acceleration and degree, the optimum at that degree and as a spline.
_OPTIMAL = (
    (1.53, 7.362, 11, 7.359, 5.01), (1.641, 6.866, 11, 6.873, 4.70), (1.75, 5.542, 11, 6.395, 4.52),
    (1.859, 5.91, 11, 5.918, 4.42), (1.969, 5.592, 11, 5.436, 4.37), (2.078, 6.07, 12, 5.910, 4.53),
    (2.187, 6.83, 11, 6.837, 5.03), (2.297, 7.766, 11, 7.773, 5.56), (2.406, 8.67, 13, 8.351, 6.12),
    (2.461, 8.98, 17, 7.758, 6.41), (2.5, 9.34, 17, 8.012, 6.63), (2.6, 10.52, 11, 10.351, 7.18),
    (2.7, 11.19, 11, 11.201, 7.77),
)  # fmt: skip


def _catalogue():
    for name, peaks in _PEAKS.items():
        for key, value in zip(("velocity", "acceleration", "jerk", "power"), peaks, strict=True):
            if value:
                yield Row(f"{name}: {key}", value, partial(_peak, key, name), 0.001)


def _optimal_laws():
    for velocity, paper, degree, polynomial, spline in _OPTIMAL:
        least = partial(_peak, "acceleration", "optimal", velocity=velocity)
        yield Row(
            f"B = {velocity}, degree {degree}", polynomial, partial(least, degree=degree), 0.003, paper=paper
        )
        yield Row(f"B = {velocity}, spline", spline, partial(least, family="spline"), 0.003)
    for name, value in (
        ("cycloidal", 5.61),
        ("modified_trapezoid", 4.78),
        ("modified_sine", 4.95),
        ("poly345", 4.90),
    ):
        velocity, _, jerk, _ = _PEAKS[name]
        least = partial(_peak, "acceleration", "optimal", velocity=velocity, jerk=jerk, family="spline")
        yield Row(f"at the B and J of {name}", value, least, 0.003, or_less=True)


def _loader(name, key):
    return getattr(loader_constants(camwright.law(name)), key)


def _loaders():
    table = {
        "harmonic": (1, 1.5708, 4.9348),
        "cycloidal": (0.68427, 1.3685, 6.080),
        "poly345": (0.75457, 1.4148, 5.659),
        "constant_acceleration": (0.63662, 1.2732),
    }
    for name, values in table.items():
        for key, value in zip(
            ("energy_parameter", "peak_velocity", "starting_acceleration"), values, strict=False
        ):
            yield Row(f"{name}: {key}", value, partial(_loader, name, key), 1e-4)


def _least_cam(follower, limits, key):
    moves = [
        {"rise": "1 in", "over": 90, "law": "cycloidal"},
        {"return": "1 in", "over": 90, "law": "cycloidal"},
    ]
    data = {
        "name": "least",
        "speed": 100,
        "cam": {"base_radius": "3 in", "width": 20},
        "follower": {"type": "translating", **follower},
        "closure": {"type": "spring", "preload": 100},
        "motion": [moves[0], {"dwell": 90}, moves[1], {"dwell": 90}],
        "limits": limits,
        "optimize": {"minimize": "cam_size", "vary": {"cam.base_radius": ["0.5 in", "5 in"]}},
    }
    return camwright.check(optimize(camwright.load_spec(data)).spec).final[key] / INCH


def _wheel_on_flat():
    """The base circle of a cam under a flat face is Norton's wheel."""
    steel = {"name": "Norton's steel", "modulus": "30e6 psi", "poisson": 0.28}
    data = example("shuttle-balanced", {"balancer": None, "closure": "load", "load": "5000 lbf"})
    data["cam"] = {"base_radius": "6 in", "width": "0.875 in", "material": steel}
    data["follower"] = {"type": "translating", "contact": "flat", "material": steel}
    return cycle_columns(cycle_of(data), np.zeros(1))["contact_stress_mpa"][0] / PSI


def _outside():
    roller = partial(_least_cam, {"roller_radius": "0.5 in"}, {"pressure_angle": 30})
    flat = partial(_least_cam, {"contact": "flat"}, {"convex_radius": "0.25 in"})
    # Exactly, this is 1.250945, and the optimiser keeps 0.001% of the pressure angle in hand.
    yield Row(
        "mechanism's README: least base radius, roller (in)", 1.2509, partial(roller, "base_radius_mm"), 1e-4
    )
    yield _printed(
        "mechanism's README: least base radius, flat (in)", "1.893", partial(flat, "base_radius_mm")
    )
    yield _printed("mechanism's README: face width (in)", "2.55", partial(flat, "face_length_mm"))
    yield _printed("Norton, example 7-2: Hertz pressure (psi)", "70243", _wheel_on_flat)
    yield _printed(
        "Norton, example 7-2: half-width (in)",
        "0.0518",
        lambda: 2 * 5000 / (np.pi * 0.875 * _wheel_on_flat()),
    )
    matcam = partial(_figure, "matcam")
    yield _printed(
        "matcam: pressure angle, rise", "22.948", partial(matcam, "segments", 0, "max_pressure_angle_deg")
    )
    yield _printed("matcam: pressure angle, return", "29.353", partial(matcam, "max_pressure_angle_deg"))
    yield _printed("matcam: least convex pitch radius", "20.898", lambda: matcam("min_convex_radius_mm") + 15)
    yield _printed("matcam: least normal force", "6.91", partial(matcam, "min_normal_force_n"))
    yield _printed("matcam: greatest normal force", "875.20", partial(matcam, "max_normal_force_n"))


TABLES = {
    "The optimiser, against the best known designs of `rocker-inertial`": list(_optima()),
    "Printed values of Zinchenko et al.": list(_zinchenko()),
    "Outside numbers": list(_outside()),
    "Real parts": [_printed(*row) for row in parts.rows()],
    "Optimal laws: the least peak acceleration": list(_optimal_laws()),
    "Peaks of the catalogue's laws": list(_catalogue()),
    "Petruk's inertia loader": list(_loaders()),
    "The cases as written, against an independent finite-difference model": list(_cases()),
}
