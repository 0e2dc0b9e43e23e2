"""No spec or table gives a traceback or a NaN."""

import json

import numpy as np
import pytest
from hypothesis import strategies as st

import camwright
from camwright.pipeline import run_stages
from camwright.preflight import preflight
from camwright.spec import source_of, spec_data
from support.properties import FACTOR, holds, unless_refused
from support.specs import EXAMPLES, changed, example

# They take seconds each, so only a wider run has them.
SLOW = {"assembly-station", "book-block-press", "carton-folder", "placement-head", "valve-lobe"}
NAMES = [name for name in EXAMPLES if FACTOR > 1 or name not in SLOW]
FACTORS = [0.6, 2, 0.9, 1.1, 0.3, 4, 0.1, 30, 1e-3, 1e3, 0]
ODD = [
    0, -1, 1e-9, 1e-3, 0.5, 1, 89.99, 180, 360, 1e5, 1e9, 1e300, float("nan"), float("inf"), True,
    "", "rest", "5 kg", "1,5", "flat", "groove", "conjugate", "constant_velocity", "optimal", "harmonic",
    [], [1, 2], [[0, 0], [0, 0]], {}, {"type": 1},
]  # fmt: skip


def leaves(node, path=""):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node, 1):
        if "." not in str(key):
            yield f"{path}{key}", value
            if isinstance(value, dict | list):
                yield from leaves(value, f"{path}{key}.")


@st.composite
def mutated_specs(draw, odd):
    """An example with up to three of its numbers scaled; or, if `odd`, with any of its values replaced."""
    data = spec_data(camwright.load_spec(EXAMPLES[draw(st.sampled_from(NAMES))]))
    for _ in range(draw(st.integers(1, 3))):
        if odd and draw(st.booleans()):
            path = draw(st.sampled_from([path for path, _ in leaves(data)]))
            data = changed(data, {path: draw(st.sampled_from([*ODD, None]))})
        elif scalable := [(path, value) for path, value in leaves(data) if isinstance(value, float)]:
            path, value = draw(st.sampled_from(scalable))
            data = changed(data, {path: value * draw(st.sampled_from(FACTORS))})
    return data


@st.composite
def damaged(draw, content):
    """With up to four bytes put in, replaced or dropped, or as many stretches of nine."""
    content = bytearray(content)
    for _ in range(draw(st.integers(1, 4))):
        at, length = draw(st.sampled_from(range(len(content)))), draw(st.sampled_from([1, 0, 9]))
        content[at : at + length] = draw(
            st.sampled_from([b"", *(bytes([byte]) for byte in b'0159\0\n\t ,;:.-e"[{&*!|\xff')])
        )
    return bytes(content)


def assert_is_a_verdict(summary):
    assert json.loads(json.dumps(summary, allow_nan=False))["status"] in ("pass", "fail")


@holds(70, share=0.2, data=mutated_specs(odd=True))
def test_check_on_mutated_specs(data):
    with unless_refused():
        summary = camwright.check(data).summary
    assert_is_a_verdict(summary)


@holds(6, share=0.2, data=mutated_specs(odd=False))
def test_the_stages_on_mutated_specs(data):
    with unless_refused():
        source = source_of(camwright.load_spec(data))
        preflight(source)
        summary = run_stages(source).summary()
    assert_is_a_verdict(summary)


@holds(
    20, share=0.03, content=st.sampled_from(NAMES).flatmap(lambda name: damaged(EXAMPLES[name].read_bytes()))
)
def test_damaged_spec_files(content, tmp_path):
    (tmp_path / "spec.yaml").write_bytes(content)
    with unless_refused():
        summary = camwright.check(tmp_path / "spec.yaml").summary
    assert_is_a_verdict(summary)


ANGLES = np.radians(np.arange(0, 360, 10))
TABLES = {
    "lift": (np.degrees(ANGLES), 11 - 11 * np.cos(ANGLES)),
    "points": (50 * np.cos(ANGLES), 50 * np.sin(ANGLES) - 5),
}


@st.composite
def damaged_tables(draw, kind):
    """Rows are mistyped, lost, repeated or moved. Bytes are damaged less often, as that is nearly always refused."""
    rows = np.column_stack(TABLES[kind]).tolist()
    for _ in range(draw(st.integers(1, 3))):
        at, to = (draw(st.sampled_from(range(len(rows)))) for _ in range(2))
        match draw(st.sampled_from(["mistyped", "lost", "repeated", "moved"])):
            case "mistyped":
                rows[at][to % 2] += draw(st.sampled_from([0.001, -0.01, 0.1, -1, 10, 1e4]))
            case "lost":
                del rows[at]
            case "repeated":
                rows.insert(at, rows[at].copy())
            case "moved":
                rows.insert(to, rows.pop(at))
    content = "".join(f"{a:.3f},{b:.3f}\n" for a, b in rows).encode()
    return draw(damaged(content)) if draw(st.sampled_from([False, False, True])) else content


@pytest.mark.parametrize("kind", TABLES)
@holds(6, share=0.2, data=st.data())
def test_damaged_tables(kind, data, tmp_path):
    (tmp_path / "points.csv").write_bytes(data.draw(damaged_tables(kind)))
    with unless_refused():
        found = camwright.inspect(tmp_path / "points.csv", example("slider-offset"))
    assert_is_a_verdict(found.summary)
    assert np.isfinite(found.table[["position", "normal_force_n", "torque_nm"]].to_numpy()).all()
