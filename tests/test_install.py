"""The wheel and a git URL, each in an environment of its own outside the checkout."""

import json
import os
import re
import signal
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.version import Version

from support.programs import running, wait_for
from support.specs import EXAMPLES, ROOT

pytestmark = pytest.mark.install


@pytest.fixture(autouse=True)
def _plain_python(monkeypatch, tmp_path):
    """It finds only what was installed, and does not compile all of Prefect again in each process."""
    for name in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv(
        "CAMWRIGHT_HOME", str(tmp_path / "home")
    )  # no Prefect opens the database of a newer one


def call(*command, cwd):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, capture_output=True, encoding="utf-8", timeout=600
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def installed(folder, *requirements, libraries=""):
    """`libraries` is a folder of packages that are compiled already. Its editable Camwright is not seen."""
    uv, scripts = [sys.executable, "-m", "uv"], folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    call(*uv, "venv", "--python", sys.executable, "venv", cwd=folder)
    call(*uv, "pip", "install", "--python", "venv", *requirements, cwd=folder)
    home = call(
        scripts / "python", "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", cwd=folder
    ).strip()
    Path(home, "libraries.pth").write_text(libraries)
    assert call(
        scripts / "python", "-c", "import camwright; print(camwright.__file__)", cwd=folder
    ).startswith(home)
    for name in ("carton-folder", "drum-pusher", "five-bar", "rocker-flat"):
        call(scripts / "camwright", "new", name, cwd=folder)
    return scripts / "camwright"


def designs_the_flagship_a_barrel_and_a_five_bar(command, folder):
    summary = json.loads(call(command, "design", "carton-folder.yaml", "--json", cwd=folder))
    assert summary["status"] == "pass" and "KR 32" in [part["designation"] for part in summary["parts"]]
    call(
        command.with_name("python"),
        "-c",
        "import camwright; assert all(camwright.design(f'{name}.yaml').passed for name in ('drum-pusher', 'five-bar'))",
        cwd=folder,
    )


def test_the_wheel_designs_and_serves(tmp_path):
    call(sys.executable, "-m", "uv", "build", "--no-config", "--out-dir", tmp_path, ROOT, cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert {name.partition("/")[0].partition("-")[0] for name in names} == {"camwright"}
    assert {f"camwright/{path.relative_to(ROOT).as_posix()}" for path in EXAMPLES.values()} <= set(names)
    data = [path for path in (ROOT / "src").glob("camwright/**/*.*") if path.suffix != ".pyc"]
    assert {path.relative_to(ROOT / "src").as_posix() for path in data} <= set(names)
    command = installed(tmp_path, "--no-deps", wheel, libraries=sysconfig.get_path("purelib"))
    designs_the_flagship_a_barrel_and_a_five_bar(command, tmp_path)
    serve = [command, "serve", "rocker-flat.yaml", "--interval", 10, "--limit", 1, "--force"]
    with running(serve, log := tmp_path / "log", cwd=tmp_path) as process:
        wait_for(
            lambda: (tmp_path / "artifacts" / "rocker-flat" / "v0001").exists() or process.poll() is not None
        )
        process.send_signal(signal.SIGINT)
        assert process.wait(90) == 0, log.read_text()
    assert json.loads(call(command, "verify", "artifacts", "--json", cwd=tmp_path))["count"] >= 3


def test_a_git_url_works_with_the_lowest_versions_that_it_declares(tmp_path):
    """They are named one by one, since uv lowers only what it is asked for directly."""
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    command = installed(
        tmp_path, "--resolution", "lowest-direct", *declared, f"camwright @ git+{ROOT.as_uri()}"
    )
    frozen = call(sys.executable, "-m", "uv", "pip", "freeze", "--python", "venv", cwd=tmp_path)
    found = dict(line.split("==") for line in frozen.splitlines() if "==" in line)
    floors = dict(re.match(r"([\w-]+)>=([\d.]+)", each).groups() for each in declared)
    assert {name: Version(found[name]) for name in floors} == {name: Version(floors[name]) for name in floors}

    def passes(*arguments):
        return json.loads(call(command, *arguments, "--json", cwd=tmp_path))["status"] == "pass"

    designs_the_flagship_a_barrel_and_a_five_bar(command, tmp_path)
    assert passes("sweep", "rocker-flat.yaml", "--vary", "cam.width=2 cm,1 in", "--workers", 1)
    assert passes("reproduce", ROOT / "tests" / "record" / "format-1" / "fixture" / "v0001")
