"""The recipes of docs/architecture.md, followed in a copy of the source."""

import json
import math
import os
import shutil
import subprocess
import sys

import pytest

from support.specs import ROOT, changed, example, random_spec

ADDITIONS = {
    "measures/drive.py": """
MEASURES += (
    Measure(
        "momentum",
        "N·s",
        lambda forces: row(forces.inertia * forces.sample.velocity * forces.speed),
        either_way=True,
        figure=Figure("peak_momentum_n_s", "Peak momentum"),
        limit_key="momentum",
        cure="Slow the move",
        keys=("speed",),
    ),
)
""",
    "spec/follower.py": """
class Plunger(FollowerBase):
    type: Annotated[Literal["plunger"], Keyword]
    mass: Mass = Field(0.0, description="Of the plunger, which moves along +X")
    chain: ClassVar[tuple[ChainStage, ...]] = ()
""",
    "mechanism/followers.py": """
@follower_preset(follower.Plunger)
def plunger(spec, given, swing):
    _, distance, travel = _known_size(spec, swing)
    point = complex(distance - travel)
    link, guide = Link("plunger", point, given.mass * KILOGRAM), Joint("guide", "guide", "plunger", point, direction=1)
    linkage = Linkage((link,), (guide,), Coordinate("plunger", point, direction=1 + 0j))
    roller = Contact("plunger", point, given.roller_radius)
    return linkage, Follower(linkage.member, swing, _contacts(spec, roller))
""",
    "spec/chain.py": """
class SlottedLever(Stage):
    turns = True

    type: Annotated[Literal["slotted_lever"], Keyword]
    pin: Point = Field(description="On the driving link, from its pivot")
    pivot: Point = Field(description="Of the slotted lever, from the same pivot")
""",
    "mechanism/chain.py": """
@stage_preset(chain.SlottedLever)
def slotted_lever(linkage, spec, number, stroke):
    drive = linkage.member
    pin, pivot = drive.point + point_of(spec.pin), drive.point + point_of(spec.pivot)
    slot = Joint("slot", "slot", drive.link, pin, "lever", (pin - pivot) / abs(pin - pivot))
    joints = slot, Joint("fulcrum", "pin", "lever", pivot)
    return linkage.extended((Link("lever", pivot),), joints, Coordinate("lever", pivot, drive.sense))
""",
}
LIMIT = '    momentum: Annotated[Positive, Unit("N*s")] | None = _limit("Of all that moves, at most")\n'
PROGRAM = """
import json, sys, camwright
spec = json.load(sys.stdin)
record = camwright.design(spec, sys.argv[1])
print(json.dumps([camwright.check(spec).summary, record.summary, (record.record / "report.html").read_text("utf-8")]))
"""


def run_extended(spec, tmp_path):
    package = shutil.copytree(ROOT / "src" / "camwright", tmp_path / "camwright")
    for name, text in ADDITIONS.items():
        # A stage's model goes above the union of all stages.
        head, union, tail = (package / name).read_text("utf-8").partition("if TYPE_CHECKING:\n    ChainStage")
        (package / name).write_text(head + text + union + tail, "utf-8")
    limits, last = package / "spec" / "limits.py", "\n    @field_validator"
    limits.write_text(limits.read_text("utf-8").replace(last, LIMIT + last), "utf-8")
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, tmp_path / "records"],
        input=json.dumps(spec),
        env={**os.environ, "PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.slow
def test_a_measure_is_one_object_and_a_follower_one_preset_with_its_model(tmp_path):
    spec = example("slider-offset", {"limits": {"momentum": "1.5 N s"}, "optimize": {"laws": {"degree": 9}}})
    spec["follower"] = {"type": "plunger", "roller_radius": 13, "mass": 1.2}
    given, designed, report = run_extended(spec, tmp_path)
    (failed,) = (check for check in given["checks"] if not check["passed"])
    # A cycloid peaks at twice its mean velocity.
    assert (failed["name"], failed["value"]) == ("momentum", pytest.approx(1.2e-3 * 2 * 22 * 3600 / 110))
    assert "Slow the move" in failed["message"] and failed["cures"][0]["key"] == "speed"
    assert designed["status"] == "pass" and designed["final"]["peak_momentum_n_s"] <= 1.5
    assert "Peak momentum" in report and "plunger" in report


@pytest.mark.slow
def test_a_stage_is_one_preset_with_its_model(tmp_path):
    stage = {"type": "slotted_lever", "pin": [0, 100], "pivot": [0, -50]}
    spec = changed(random_spec("oscillating-roller-groove-ccw"), {"follower.chain": [stage]})
    given, designed, report = run_extended(spec, tmp_path)
    # The two pivots and the pin make a triangle, to which the law of sines applies.
    turn = math.radians(spec["motion"][0]["rise"])
    assert given["final"]["swing_deg"] == pytest.approx(math.degrees(turn + math.asin(math.sin(turn) / 2)))
    assert designed["status"] == "pass" and "fulcrum" in designed["final"]["max_joint_reaction_n"]
    assert 'data-body="cam/lever"' in report
