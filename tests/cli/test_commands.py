import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from typer.main import get_command

from camwright.cli import app
from camwright.motion.catalogue import CATALOGUE
from support.programs import invoke, invoke_json, run
from support.specs import EXAMPLES, example, write

SLIDER = EXAMPLES["slider-offset"]


def test_check_prints_one_document_and_exits_by_the_verdict(tmp_path):
    code, summary = invoke_json("check", SLIDER)
    assert (code, summary["status"], summary["record"], "initial" in summary) == (0, "pass", None, False)
    failed = invoke(
        "check", write(tmp_path, example("slider-offset", {"speed": 2000, "name": "[bold]x[/] :cat:"}))
    )
    assert failed.exit_code == 1
    assert "[bold]x[/] :cat:: 1 of" in failed.stdout
    assert "jumps off the cam at cam angle" in failed.stdout


@pytest.mark.parametrize("name", ["check", "design", "speed", "verify", "reproduce"])
def test_a_missing_file_exits_2_with_a_document(name, tmp_path):
    code, found = invoke_json(name, tmp_path / "gone")
    assert (code, found["status"]) == (2, "error")


def test_a_wrong_command_line_still_prints_a_document():
    done = run("check", "--json", "--colour")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (2, "error")


def test_a_console_that_knows_only_ascii(tmp_path):
    spec = write(tmp_path, example("slider-offset", {"name": "凸轮"}))
    assert (
        json.loads(run("check", spec, "--json", env={"PYTHONIOENCODING": "ascii"}).stdout)["name"] == "凸轮"
    )
    assert run("check", spec, env={"PYTHONIOENCODING": "ascii"}).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "pydantic"}),
        (["check", str(SLIDER)], {"prefect", "cadquery", "pandas", "matplotlib", "scipy", "pint"}),
        (["design", "gone.yaml"], {"prefect", "cadquery"}),
    ],
)
def test_a_command_imports_only_what_it_needs(arguments, unwanted):
    script = "import atexit, sys, camwright.cli; atexit.register(lambda: print(*sys.modules)); camwright.cli.main()"
    done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True)
    assert "camwright.cli" in done.stdout.split()
    assert unwanted & set(done.stdout.split()) == set()


def test_law(tmp_path):
    code, peaks = invoke_json("law", "3-4-5", "--csv", tmp_path / "law.csv")
    assert (code, [peaks[key] for key in ("velocity", "jerk")]) == (0, pytest.approx([1.875, 60]))
    table = pd.read_csv(tmp_path / "law.csv")
    assert (list(table), len(table) >= 1001) == (["k", "position", "velocity", "acceleration", "jerk"], True)
    assert table.velocity.to_numpy() == pytest.approx(
        (30 * table.k**2 * (1 - table.k) ** 2).to_numpy(), abs=1e-10
    )
    assert all(name in invoke("law").stdout for name in CATALOGUE)


def test_law_optimal_beside_others(tmp_path):
    options = "--velocity", 2, "--family", "spline", "--jerk", 39.48, "--plot", tmp_path / "laws.png"
    _, found = invoke_json("law", "cycloidal", "optimal", *options)
    assert [each["acceleration"] for each in found["laws"]] == pytest.approx([2 * np.pi, 5.61], rel=0.003)
    assert (tmp_path / "laws.png").read_bytes().startswith(b"\x89PNG")
    assert invoke("law", "optimal", "--velocity", 1.1, "--degree", 11).exit_code == 1
    assert invoke("law", "optimal", "--degree", 18).exit_code == 2
    assert invoke("law", "cycloidal", "--jerk", 40).exit_code == 2


def test_inspect_writes_the_motion(designed, tmp_path):
    points = designed("slider-offset").record / "cad" / "cam-xy.csv"
    assert invoke("inspect", points, "--spec", SLIDER, "--csv", tmp_path / "motion.csv").exit_code == 0
    assert pd.read_csv(tmp_path / "motion.csv").set_index("cam_angle_deg").position[55] == pytest.approx(
        11, abs=1e-3
    )
    assert invoke("inspect", points, "--spec", SLIDER, "--csv", points).exit_code == 2


def test_new_writes_a_spec_with_its_files_and_overwrites_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("starter", "sealer-shaft"):
        assert invoke("new", *[name] * (name != "starter")).exit_code == 0
        assert invoke("check", f"{name}.yaml").exit_code == 0
    (tmp_path / "starter.yaml").write_text("mine")
    assert (invoke("new").exit_code, (tmp_path / "starter.yaml").read_text()) == (2, "mine")
    assert all(name in invoke("new", "--list").stdout for name in EXAMPLES)


@pytest.mark.parametrize("name", ["", *get_command(app).commands])
def test_help_explains_every_option_without_python_s_types(name):
    text = invoke(*name.split(), "--help").stdout
    assert not re.search(r"<\w+.*>|None|\{", text)
    for parameter in get_command(app).commands[name].params if name else ():
        assert parameter.help
        assert parameter.param_type_name == "argument" or parameter.opts[0] in text


def test_an_interruption_inside_exec_still_gives_the_exit_code(tmp_path):
    # A dataclass is made by `exec`, so Ctrl-C during an import often lands in one.
    (tmp_path / "interrupted.py").write_text(
        "import camwright.record.disk, camwright.spec\n"
        "camwright.spec.Source.__new__ = lambda *_, **__: exec('raise KeyboardInterrupt')\n"
        "from camwright.cli import main\n"
        "main()\n"
    )
    command = [sys.executable, "-m", "interrupted", "check", write(tmp_path, example("starter"))]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "error: interrupted\n")
