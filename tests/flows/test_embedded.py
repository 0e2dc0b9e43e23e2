"""The command with no Prefect server configured."""

import json
import os
import signal
import sqlite3
import sys
import urllib.request
from contextlib import ExitStack, closing
from pathlib import Path

import psutil
import pytest

import camwright
from camwright.hosting.settings import configured_api_url
from support.programs import COMMAND, children, gone, run, running, wait_for
from support.specs import SPECS, example, write

TASKS = [
    "load spec", "synthesize motion law", "optimize parameters", "minimize phase angle", "kinetostatic check",
    "design balancing cam", "export",
]  # fmt: skip
COARSE = {"export.step": 5, "export.tolerance": 0.05}
on_posix = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    # A proxy that does not exist must not come between the command and its own server.
    return {"CAMWRIGHT_HOME": str(tmp_path_factory.mktemp("home")), "HTTP_PROXY": "http://127.0.0.1:9"}


def history(home):
    """Each flow run's state, with its tasks' names and states."""
    with closing(sqlite3.connect(f"{home['CAMWRIGHT_HOME']}/prefect/prefect.db")) as database:
        tasks = "select name, state_name from task_run where flow_run_id = ? order by start_time"
        flows = database.execute("select id, state_name from flow_run order by created").fetchall()
        return [(state, database.execute(tasks, (run_id,)).fetchall()) for run_id, state in flows]


@pytest.mark.slow
def test_a_design_completes_seven_tasks_and_new_export_settings_optimise_nothing(home, tmp_path):
    done = run("design", SPECS["rocker-folder"], "--json", env=home, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert history(home)[-1] == ("Completed", [(name, "Completed") for name in TASKS])
    assert all(name in done.stderr for name in TASKS)
    record = tmp_path / "artifacts" / "rocker-folder" / "v0001"
    assert json.loads(done.stdout) == json.loads((record / "summary.json").read_bytes())
    assert json.loads((record / "manifest.json").read_bytes())["prefect"]["flow_run_name"].startswith(
        "design rocker"
    )

    spec = write(
        tmp_path,
        example("rocker-folder", {"export": {"tolerance": 0.01, "machining": {"cutter_diameter": 8}}}),
    )
    done = run("design", spec, env={**home, "PYTHONHASHSEED": "5"}, cwd=tmp_path)
    assert [state for _, state in history(home)[-1][1]] == [
        "Completed",
        *["Cached"] * 3,
        "Completed",
        "Cached",
        "Completed",
    ]
    assert "v0002" in done.stdout
    assert "cutter diameter: 8 mm" in (record.with_name("v0002") / "cad" / "balancer.nc").read_text()


def test_a_failed_design_is_a_failed_run_and_an_unchanged_one_says_so(home, tmp_path):
    spec = write(tmp_path, example("slider-offset", {"speed": 2000, **COARSE}))
    first = run("design", spec, "--out", tmp_path, env=home)
    assert (first.returncode, "Traceback" in first.stderr) == (1, False)
    assert "jumps off the cam at cam angle" in first.stdout
    state, tasks = history(home)[-1]
    assert (state, [name for name, state in tasks if state == "Skipped"]) == (
        "Failed",
        [TASKS[2], TASKS[3], TASKS[5]],
    )
    for cached in (tmp_path / home["CAMWRIGHT_HOME"] / "prefect" / "storage").iterdir():
        cached.write_bytes(cached.read_bytes()[:40])  # as a killed run might leave it
    second = run("design", spec, "--out", tmp_path, env=home)
    assert (second.returncode, "unchanged" in second.stderr) == (1, True), second.stderr
    assert [path.name for path in tmp_path.glob("slider-offset/v*/cad")] == []


FLAKY = """
import errno, sys
from camwright.flows.session import prefect_session
with prefect_session():
    from camwright.flows.design import design_flow
    from camwright.tasks import stages
    export, faults = stages.export, [errno.ENOSPC, errno.EBUSY]
    def flaky(*arguments):
        if faults:
            raise OSError(faults.pop(0), "a fault")
        return export(*arguments)
    stages.export = flaky
    print([design_flow(*sys.argv[1:], return_state=True).name for _ in range(2)])
"""


def test_only_a_fault_that_can_pass_is_tried_again(home, tmp_path):
    spec = write(tmp_path, example("rocker-flat", COARSE))
    with running([sys.executable, "-c", FLAKY, spec, tmp_path], log := tmp_path / "log", home) as process:
        assert process.wait(200) == 0
    assert "['Failed', 'Completed']" in log.read_text()


@pytest.mark.parametrize(("key", "left"), [("follower.ofset", []), ("follower.offset", ["home"])])
def test_a_bad_spec_is_refused_without_a_run_or_a_record(key, left, tmp_path):
    """A spec is read before the server starts, but its mechanism is assembled while the server starts."""
    spec = write(tmp_path, example("slider-offset", {key: 99}))
    done = run("design", spec, env={"CAMWRIGHT_HOME": str(tmp_path / "home")}, cwd=tmp_path)
    assert (done.returncode, "Traceback" in done.stderr, "load spec" in done.stderr) == (2, False, False)
    assert sorted(path.name for path in tmp_path.iterdir()) == [*left, spec.name]


@pytest.mark.slow
def test_two_first_runs_at_once(tmp_path):
    home = {"CAMWRIGHT_HOME": str(tmp_path / "home")}
    spec = write(tmp_path, example("slider-offset", COARSE))
    command = [*COMMAND, "design", spec, "--out", tmp_path / "out", "--force"]
    with ExitStack() as stack:
        processes = [stack.enter_context(running(command, tmp_path / f"{n}.log", home)) for n in range(2)]
        assert [process.wait(280) for process in processes] == [0] * 2, [
            p.read_text() for p in tmp_path.glob("*.log")
        ]
    assert [each["version"] for each in camwright.runs(tmp_path / "out")] == [1, 2]
    assert camwright.verify(tmp_path / "out").passed
    assert [(state, [name for name, _ in tasks]) for state, tasks in history(home)] == [
        ("Completed", TASKS)
    ] * 2


@on_posix
@pytest.mark.parametrize(("job", "sign"), [("design", "SIGINT"), ("design", "SIGKILL"), ("sweep", "SIGINT")])
def test_an_interruption_leaves_no_process(job, sign, home, tmp_path):
    spec = write(
        tmp_path, example("rocker-folder" if job == "design" else "starter", {"speed": 440 + len(sign)})
    )
    options = ["--vary", "load=30:40:150", "--workers", 1] * (job == "sweep")
    with running([*COMMAND, job, spec, *options], log := tmp_path / "log", home, tmp_path) as process:
        wait_for(lambda: "synthesize" in log.read_text() or "\n8 of" in log.read_text())
        started = children(process)
        listening = [
            c.laddr.ip
            for p in (psutil.Process(process.pid), *started)
            for c in p.net_connections()
            if c.status == "LISTEN"
        ]
        assert set(listening) == {"127.0.0.1"}
        os.killpg(process.pid, getattr(signal, sign))
        assert process.wait(60) == (130 if sign == "SIGINT" else -9), log.read_text()
        wait_for(lambda: gone(started), 20)
    assert "Traceback" not in log.read_text()
    assert camwright.runs(tmp_path) == []
    assert sign == "SIGKILL" or history(home)[-1][0] == "Crashed"


@on_posix
def test_the_ui_shows_the_history(home, tmp_path):
    if not Path(home["CAMWRIGHT_HOME"], "prefect").exists():  # the tests above leave a history
        run("design", write(tmp_path, example("slider-offset", {"speed": 2001})), env=home, cwd=tmp_path)
    with running([*COMMAND, "ui", "--no-browser"], log := tmp_path / "log", home) as process:
        address = wait_for(
            lambda: [word.rstrip(".") for word in log.read_text().split() if word.startswith("http")]
        )[0]
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert b"<html" in opener.open(f"{address}/").read()
        assert json.load(opener.open(f"{address}/api/flow_runs/count", b"")) == len(history(home)) > 0
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0


def test_a_profile_or_a_file_names_the_server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    assert configured_api_url() is None
    (tmp_path / "profiles.toml").write_text(
        'active = "a"\n[profiles.a]\nPREFECT_API_URL = "one"\n[profiles.b]\n'
    )
    assert configured_api_url() == "one"
    monkeypatch.setenv("PREFECT_PROFILE", "b")
    assert configured_api_url() is None
    (tmp_path / "prefect.toml").write_text('api.url = "two"')
    assert configured_api_url() == "two"
