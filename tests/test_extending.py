"""The recipes of docs/architecture.md, followed in a copy of the source."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from support.specs import ROOT, example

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
class Plunger(Follower, model=follower.Plunger):
    carrier = "plunger"

    def __init__(self, spec, swing):
        super().__init__(spec, swing)
        point = complex(self.known_distance - self.known_at)
        self.contact = Contact(point, self.radius)
        self.links = (Link("plunger", point, spec.follower.mass * KILOGRAM),)
        self.joints = (Joint.guide("plunger", point, 1 + 0j, follower.Guide()),)

    @staticmethod
    def axis_of(spec):
        return Axis("plunger", 0j, direction=1 + 0j)

    def conjugate(self, closure):
        return Contact(-self.contact.point - self.swing, self.radius)
""",
}
LIMIT = '    momentum: Annotated[Positive, Unit("N*s")] | None = _limit("Of all that moves, at most")\n'
PROGRAM = """
import json, sys, camwright
spec = json.load(sys.stdin)
record = camwright.design(spec, sys.argv[1])
print(json.dumps([camwright.check(spec).summary, record.summary, (record.record / "report.html").read_text("utf-8")]))
"""


@pytest.mark.slow
def test_a_measure_is_one_object_and_a_follower_one_class_with_its_model(tmp_path):
    package = shutil.copytree(ROOT / "src" / "camwright", tmp_path / "camwright")
    for name, text in ADDITIONS.items():
        with (package / name).open("a", encoding="utf-8") as file:
            file.write(text)
    limits, last = package / "spec" / "limits.py", "\n    @field_validator"
    limits.write_text(limits.read_text("utf-8").replace(last, LIMIT + last), "utf-8")
    spec = example("slider-offset", {"limits": {"momentum": "1.5 N s"}, "optimize": {"laws": {"degree": 9}}})
    spec["follower"] = {"type": "plunger", "roller_radius": 13, "mass": 1.2}
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, tmp_path / "records"],
        input=json.dumps(spec),
        env={**os.environ, "PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    given, designed, report = json.loads(done.stdout)
    (failed,) = (check for check in given["checks"] if not check["passed"])
    # A cycloid peaks at twice its mean velocity.
    assert (failed["name"], failed["value"]) == ("momentum", pytest.approx(1.2e-3 * 2 * 22 * 3600 / 110))
    assert "Slow the move" in failed["message"] and failed["cures"][0]["key"] == "speed"
    assert designed["status"] == "pass" and designed["final"]["peak_momentum_n_s"] <= 1.5
    assert "Peak momentum" in report and "plunger" in report
