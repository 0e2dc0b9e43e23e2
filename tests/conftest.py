import os

import pytest

import camwright
from support.specs import EXAMPLES


@pytest.fixture(scope="session", autouse=True)
def _own_home(tmp_path_factory):
    """No test reaches a Prefect server or folder of the person who runs it."""
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    folder = tmp_path_factory.mktemp("home")
    os.environ.update(CAMWRIGHT_HOME=str(folder / "camwright"), PREFECT_HOME=str(folder / "prefect"))


@pytest.fixture(scope="session")
def designed(tmp_path_factory):
    """The result of a bundled example, designed once. Tests must not change its record."""
    out, results = tmp_path_factory.mktemp("examples"), {}

    def result(name):
        if name not in results:
            results[name] = camwright.design(EXAMPLES[name], out)
        return results[name]

    return result
