"""Importing the library changes nothing in its host process."""

import json
import subprocess
import sys

import pytest

# Other libraries are loaded first, since what they do to themselves on import is not ours.
PROGRAM = """
import ast, importlib.util, json, logging, os, pathlib, sys, tracemalloc, warnings
import matplotlib, numpy

root = pathlib.Path(importlib.util.find_spec("camwright").origin).parent
paths = [pathlib.Path(folder, name) for folder, _, names in os.walk(root, followlinks=True) for name in names]
modules = {
    ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(paths)
    if path.suffix == ".py" and path.relative_to(root).parts[0] not in ("tasks", "flows", "cli", "__main__.py")
}
for path in modules.values():
    for node in ast.parse(path.read_bytes()).body:
        if isinstance(node, ast.Import | ast.ImportFrom) and "camwright" not in ast.unparse(node):
            exec(ast.unparse(node), {})

def state():
    loggers = {"root": logging.root, **logging.root.manager.loggerDict}
    return {
        "levels": {name: each.level for name, each in loggers.items() if getattr(each, "level", 0)},
        "environment": dict(os.environ),
        "filters": list(warnings.filters),
        "numpy": numpy.geterr(),
        "matplotlib": dict(dict.items(matplotlib.rcParams)),
    }

before, largest = state(), {}
tracemalloc.start()
for name in modules:
    tracemalloc.reset_peak()
    importlib.import_module(name)
    kept, peak = tracemalloc.get_traced_memory()
    largest[name] = peak - kept
print(json.dumps([[key for key, value in state().items() if value != before[key]], largest]))
"""


@pytest.mark.slow
def test_importing_every_module_changes_no_setting_and_allocates_no_large_block():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    changed, freed = json.loads(done.stdout)
    assert "camwright.analysis.cycle" in freed
    assert changed == []
    # Freeing one large block makes glibc keep more memory, for the whole process.
    assert {name: size for name, size in freed.items() if size > 5e6} == {}
