import shutil

import pytest

import camwright
from support.specs import changed, example, write


@pytest.fixture(scope="session")
def quick():
    """A design that fails writes no CAD files, so it is quick."""
    return example("slider-offset", {"limits.pressure_angle": 10, "follower.offset": 0, "export.step": 5})


@pytest.fixture(scope="session")
def history(quick, tmp_path_factory):
    folder = tmp_path_factory.mktemp("history")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("camwright.record.export.report_html", lambda *_: "<html>")
        for radius in (45, 46, 48):
            camwright.design(write(folder, changed(quick, {"cam.base_radius": radius})), folder / "out")
    return folder / "out" / "slider-offset"


@pytest.fixture
def copied(history, tmp_path):
    return shutil.copytree(history, tmp_path / "moved" / history.name)
