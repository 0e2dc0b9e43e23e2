import dataclasses
import http.client
import re
import signal
import socket
import threading
from contextlib import contextmanager
from unittest import mock

import pytest

from camwright import pipeline, progress
from camwright.viewing.previews import Previews
from support.browser import opened
from support.programs import COMMAND, invoke, running, wait_for
from support.specs import example, write


def slider(**changes):
    return example("slider-offset", {key.replace("__", "."): value for key, value in changes.items()})


def answer(address, path, **headers):
    connection = http.client.HTTPConnection(address.split("/")[2], timeout=30)
    connection.request("GET", path, headers=headers)
    with connection.getresponse() as found:
        return found.status


@pytest.mark.slow
def test_a_browser_sees_a_change_a_mistake_and_its_cure(tmp_path):
    (folder := tmp_path / "work").mkdir()
    spec, log = write(folder, slider()), tmp_path / "log"
    with running([*COMMAND, "view", spec, "--no-open"], log, cwd=folder) as process:
        address = wait_for(lambda: re.search(r"http://127\.0\.0\.1:\d+/", log.read_text()))[0]
        with opened(address, tmp_path) as tab:
            wait_for(lambda: "PASS" in tab.text("#verdict"))
            tab.value(
                "section = () => document.getElementById('cam-1'), section().scrollIntoView(), showAngle(55)"
            )
            tab.value("checks.open = document.getElementById('per-degree').checked = true")
            assert tab.text(".reading") == "11 at 55°"

            write(folder, slider(motion__1__rise=30, motion__3__return=30, limits__pressure_angle=20))
            wait_for(lambda: "FAIL" in tab.text("#verdict"))
            assert "It passes with cam.base_radius" in tab.text("#verdict")
            assert tab.text(".reading") == "15 at 55°"
            assert tab.value("section().getBoundingClientRect().top") == pytest.approx(48, abs=2)

            write(folder, slider(cam__width="<b>wide</b>"))
            assert tab.value("checks.open && !proofs.open && document.getElementById('per-degree').checked")
            wait_for(lambda: "could not be updated" in tab.text("#live"))
            assert re.search(r"spec.yaml:\d+: cam.width: '<b>wide</b>' is not a number", tab.text("#live"))
            assert tab.text(".reading") == "15 at 55°"

            write(folder, slider())
            wait_for(lambda: "PASS" in tab.text("#verdict") and tab.value("live.hidden"))
            assert tab.value("section().getBoundingClientRect().top") == pytest.approx(48, abs=2)

            assert [answer(address, path) for path in ("/", "/spec.yaml", "/../log")] == [200, 404, 404]
            assert answer(address, "/", Host="elsewhere.invalid") == 403
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
            wait_for(lambda: "stopped" in tab.text("#live"))
    assert [path.name for path in folder.iterdir()] == ["spec.yaml"]


@contextmanager
def watched(spec):
    """It gives a function that waits for a state."""
    previews = Previews(spec, lambda _: None)

    def until(holds):
        return wait_for(lambda: (previews.poll(), holds(state := previews.state) and state)[1], 60, 0.01)

    try:
        yield until
    finally:
        previews.close()


def test_the_files_that_a_spec_names_are_watched_even_while_they_are_missing(tmp_path):
    with watched(write(tmp_path, slider(load={"over": "position", "table": "load.csv"}))) as until:
        assert "there is no file 'load.csv'" in until(lambda state: state.errors).errors[0]
        (tmp_path / "load.csv").write_text("0,0\n22,100\n")
        assert "<strong>PASS" in until(lambda state: state.report).report
        (tmp_path / "load.csv").write_text("0,0\n22,-9000\n")
        assert not until(lambda state: "<strong>FAIL" in state.report).errors


def searching_by(work, monkeypatch):
    monkeypatch.setattr(pipeline, "_OPTIMIZE", dataclasses.replace(pipeline._OPTIMIZE, work=work))


GOAL = {"vary": {"cam.base_radius": [40, 60]}}


def test_a_search_shows_its_progress_and_a_save_cancels_it(tmp_path, monkeypatch):
    cancelled = threading.Event()

    def endless(spec):
        try:
            while spec.optimize:
                progress.report("round 1")
                cancelled.wait(0.01)
        except BaseException:
            cancelled.set()
            raise
        return pipeline.optimize(spec)

    searching_by(endless, monkeypatch)
    with watched(write(tmp_path, slider(optimize=GOAL))) as until:
        state = until(lambda state: "round 1" in state.doing)
        assert "as it is written" in state.doing
        assert "<strong>PASS" in state.report
        write(tmp_path, slider(name="second"))
        until(lambda state: "<h1>second" in state.report and not state.doing)
        assert cancelled.wait(30)


def test_a_save_that_cannot_change_a_search_does_not_repeat_it(tmp_path, monkeypatch):
    searching_by(search := mock.Mock(side_effect=pipeline.optimize), monkeypatch)
    with watched(write(tmp_path, slider(optimize=GOAL))) as until:
        until(lambda state: "Changed by the searches" in state.report)
        write(tmp_path, slider(optimize=GOAL, description="Now with words"))
        assert "Changed by the searches" in until(lambda state: "Now with words" in state.report).report
    assert search.call_count == 1


def test_a_missing_spec_and_a_port_in_use_are_refused(tmp_path):
    assert invoke("view", tmp_path / "gone.yaml", "--no-open").exit_code == 2
    with socket.create_server(("127.0.0.1", 0)) as taken:
        found = invoke("view", write(tmp_path, slider()), "--no-open", "--port", taken.getsockname()[1])
    assert (found.exit_code, "leave out --port" in found.stderr) == (2, True)
