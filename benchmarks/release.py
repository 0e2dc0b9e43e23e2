"""The same jobs in this checkout and in the latest release, turn by turn in one run."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from statistics import median

from elastic import JOB, case
from timing import design_seconds, own_folder, run_job

RELEASE = "caa9736"
TIMING = """
import time
from camwright.pipeline import run_stages
from camwright.spec import read_source
source, start = read_source(argument), time.perf_counter()
run_stages(source)
result = [time.perf_counter() - start]
"""


def unpacked(folder):
    """The environment in which `import camwright` gives the release."""
    root, source = Path(__file__).parents[1], folder / "src"
    archive = subprocess.run(["git", "archive", RELEASE], cwd=root, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    for name in ("flows", "tasks", "configs"):
        (folder / name).rename(source / "camwright" / name)
    subprocess.run([sys.executable, "-m", "compileall", "-q", source], check=True)
    return {**os.environ, "PYTHONPATH": str(source)}


def compare(label, turns):
    now, before = map(median, zip(*turns, strict=True))
    print(f"{label}: {now:.2f} s, the release {before:.2f} s; ratio {now / before:.2f}", flush=True)


with tempfile.TemporaryDirectory() as name:
    sides = dict(os.environ), unpacked(Path(name, "release"))
    configs = Path(sides[1]["PYTHONPATH"], "camwright", "configs")
    places = [own_folder(side, Path(name, f"side-{number}")) for number, side in enumerate(sides)]
    for spec in (configs / "cases" / "rocker-inertial.yaml", configs / "carton-folder.yaml"):
        turns = [[design_seconds(spec, turn, place)[0] for place in places] for turn in range(4)]
        compare(f"a warm design of {spec.stem}", turns[1:])
    station = str(configs / "assembly-station.yaml")
    compare("timing six cams", [[run_job(TIMING, station, side)[0] for side in sides] for _ in range(2)])
    for example in ("duty-slider", "duty-rocker"):
        turns = [[run_job(JOB, case(example), side)[0] for side in sides] for _ in range(3)]
        compare(f"free laws on {example}", turns)
