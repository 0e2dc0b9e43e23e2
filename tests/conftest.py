"""Fixtures for all tests, and their pace: the longest first, and a quick subset."""

import gc
import json
import os
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import pytest
from filelock import FileLock

# Each worker has a core, so more threads would only wait for each other. It must be set before NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As in the command: the libraries make millions of lasting objects, and searching them for garbage takes long.
gc.set_threshold(50_000, 20, 100)

# The processor seconds of one case of each test that takes notable time. --remeasure writes it.
COSTS = Path(__file__).with_name("costs.json")
USUAL_SECONDS, SLOW_SECONDS, QUICK_SECONDS = 0.05, 10.0, 100.0


def pytest_addoption(parser):
    parser.addoption(
        "--quick", action="store_true", help="Of each test, as many cases as fit in about a minute."
    )
    parser.addoption(
        "--remeasure", action="store_true", help=f"Write the costs of the tests that ran to {COSTS.name}."
    )


def pytest_configure(config):
    if config.getoption("remeasure"):
        config.pluginmanager.register(Stopwatch(writes=not hasattr(config, "workerinput")))


def function_of(test_id):
    return test_id.partition("[")[0].partition("@")[0]


class Stopwatch:
    """Processor time, that of child processes included, depends little on what else the machine is doing."""

    def __init__(self, writes):
        self.writes, self.seconds, self.last = writes, defaultdict(lambda: defaultdict(float)), 0.0

    def pytest_collection_finish(self):
        self.last = sum(os.times()[:4])

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self):
        report = yield
        before, self.last = self.last, sum(os.times()[:4])
        report.processor_seconds = self.last - before
        return report

    def pytest_runtest_logreport(self, report):
        self.seconds[function_of(report.nodeid)][report.nodeid] += getattr(report, "processor_seconds", 0.0)

    def pytest_sessionfinish(self, session):
        if self.writes:
            costs = json.loads(COSTS.read_text())
            costs |= {
                name: round(sum(cases.values()) / len(cases), 2) for name, cases in self.seconds.items()
            }
            kept = {name: cost for name, cost in costs.items() if cost > USUAL_SECONDS and _exists(name)}
            COSTS.write_text(json.dumps(kept, indent=0, sort_keys=True) + "\n")


def _exists(name):
    file, *_, function = name.split("::")
    path = Path(__file__).parents[1] / file
    return path.exists() and f"def {function}(" in path.read_text("utf-8")


@dataclass
class Batch:
    """The cases of one test; or, `together`, all tests that share a fixture of their module, such as a server."""

    items: list
    together: bool
    seconds: float = 0.0
    slow: bool = False

    @property
    def longest(self):
        """Of what one worker must do in one go."""
        return self.seconds / (1 if self.together else len(self.items))

    def within(self, seconds):
        """Cases that are spread over all of them."""
        count = len(self.items)
        fit = count if self.seconds <= seconds else 0 if self.together else int(seconds / self.longest)
        return [] if self.slow else [self.items[index * count // fit] for index in range(fit)]


def batches_of(items):
    costs, batches = json.loads(COSTS.read_text()), {}
    for item in items:
        fixtures = getattr(item, "_fixtureinfo", None)
        together = bool(fixtures) and any(
            each[-1].scope == "module" for each in fixtures.name2fixturedefs.values()
        )
        name = item.nodeid.partition("::")[0] if together else function_of(item.nodeid)
        batch = batches.setdefault(name, Batch([], together))
        slow = (
            bool({"slow", "install"} & {mark.name for mark in item.iter_markers()})
            or "designed" in item.fixturenames
        )
        batch.items.append(item)
        batch.seconds += costs.get(function_of(item.nodeid), SLOW_SECONDS if slow else USUAL_SECONDS)
        batch.slow |= slow
        if together:
            item.add_marker(pytest.mark.xdist_group(name))
    return list(batches.values())


def quick_ones(batches):
    """No test gets more than an equal share of the time, so the subset stays quick as the suite grows."""
    share = 4.0
    while sum(each.seconds * len(each.within(share)) / len(each.items) for each in batches) > QUICK_SECONDS:
        share *= 0.9
    return [item for each in batches for item in each.within(share)]


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    batches = batches_of(items)
    if hasattr(config, "workerinput"):  # the short ones at the end let all workers finish together
        batches.sort(key=lambda batch: -batch.longest)
        items[:] = [item for batch in batches for item in batch.items]
    if config.getoption("quick"):
        kept = set(quick_ones(batches))
        config.hook.pytest_deselected(items=[item for item in items if item not in kept])
        items[:] = [item for item in items if item in kept]


@pytest.fixture(scope="session")
def common_folder(tmp_path_factory):
    """The same one for all workers of a run."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session", autouse=True)
def _own_home(tmp_path_factory):
    """No test reaches a Prefect server or folder of the person who runs it."""
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    folder = tmp_path_factory.mktemp("home")
    os.environ.update(CAMWRIGHT_HOME=str(folder / "camwright"), PREFECT_HOME=str(folder / "prefect"))


@pytest.fixture(scope="session", autouse=True)
def _quantities_stay():
    """A message that reads differently in inches must not be put into an f-string, which would make it metric."""
    from camwright.messages import Message, Units

    def refusing(message, form):
        if Units(inch=True).text(message) != message:
            pytest.fail(f"An f-string loses its quantities: {message!r}")
        return str.__format__(message, form)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Message, "__format__", refusing)
        yield


@pytest.fixture(scope="session")
def designed(common_folder):
    """The result of a bundled example, designed once for all workers. Tests must not change its record."""
    import camwright
    from support.specs import SPECS

    (out := common_folder / "examples").mkdir(exist_ok=True)

    def result(name):
        with FileLock(out / f".{name}.lock"):
            if not (kept := out / f".{name}.json").exists():
                kept.write_text(json.dumps(camwright.design(SPECS[name], out).summary))
        return camwright.Result(json.loads(kept.read_text()))

    return result


@pytest.fixture
def no_plots(monkeypatch):
    """Drawing the report is most of the cost of a quick design."""
    monkeypatch.setattr("camwright.record.export.report_html", lambda *_: "<html>")
