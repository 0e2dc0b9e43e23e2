"""The wheel and a git URL, each in a clean environment outside the checkout."""

import json
import os
import signal
import subprocess
import sys
import zipfile

import pytest

from support.programs import running, wait_for
from support.specs import EXAMPLES, ROOT

pytestmark = pytest.mark.install


def call(*command, cwd):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, capture_output=True, encoding="utf-8", timeout=600
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def installed(requirement, folder):
    uv, scripts = [sys.executable, "-m", "uv"], folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    call(*uv, "venv", "--python", sys.executable, "venv", cwd=folder)
    call(*uv, "pip", "install", "--python", "venv", "-c", ROOT / "constraints.txt", requirement, cwd=folder)
    call(scripts / "camwright", "new", "tablet-ejector", cwd=folder)
    return scripts / "camwright"


def test_the_wheel_designs_and_serves(tmp_path):
    call(sys.executable, "-m", "uv", "build", "--no-config", "--out-dir", tmp_path, ROOT, cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert {name.partition("/")[0].partition("-")[0] for name in names} == {"camwright"}
    assert {f"camwright/{path.relative_to(ROOT).as_posix()}" for path in EXAMPLES.values()} <= set(names)
    command = installed(wheel, tmp_path)
    assert (
        json.loads(call(command, "design", "tablet-ejector.yaml", "--json", cwd=tmp_path))["status"] == "pass"
    )
    serve = [command, "serve", "tablet-ejector.yaml", "--interval", 10, "--force"]
    with running(serve, log := tmp_path / "log", cwd=tmp_path) as process:
        wait_for(
            lambda: (
                (tmp_path / "artifacts" / "tablet-ejector" / "v0002").exists() or process.poll() is not None
            )
        )
        process.send_signal(signal.SIGINT)
        assert process.wait(90) == 0, log.read_text()
    assert json.loads(call(command, "verify", "artifacts", "--json", cwd=tmp_path))["count"] >= 2


def test_a_git_url_designs(tmp_path):
    command = installed(f"camwright @ git+{ROOT.as_uri()}", tmp_path)
    assert (
        json.loads(call(command, "design", "tablet-ejector.yaml", "--json", cwd=tmp_path))["status"] == "pass"
    )
