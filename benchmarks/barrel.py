"""A barrel cam against a groove in a disc with the same motion: the analysis, and a whole `design`."""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median
from time import process_time
from timeit import timeit

import yaml
from timing import CASES, watched

import camwright
from camwright.verdict.cam import analyse

barrel = yaml.safe_load((CASES / "barrel-slider.yaml").read_text())
disc = barrel | {"cam": {"base_radius": 50, "width": 16, "bore": 30}}
specs = {name: camwright.load_spec(data) for name, data in (("barrel", barrel), ("disc", disc))}
# In processor time, and by turns, so that a busy machine does not tilt the ratio.
turns = [
    [timeit(partial(analyse, spec), timer=process_time, number=5) / 5 for spec in specs.values()]
    for _ in range(20)
]
seconds = dict(zip(specs, map(min, zip(*turns, strict=True)), strict=True))
print(
    f"analysis: barrel {1e3 * seconds['barrel']:.1f} ms, disc {1e3 * seconds['disc']:.1f} ms, "
    f"{seconds['barrel'] / seconds['disc']:.2f} times"
)

pusher = yaml.safe_load((CASES.parent / "drum-pusher.yaml").read_text())
times: dict[str, list[tuple[float, float]]] = {"disc": [], "barrel": [], "drum-pusher": []}
with tempfile.TemporaryDirectory() as folder:
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PREFECT_")}
    environment["CAMWRIGHT_HOME"] = str(Path(folder) / "camwright")
    for turn in range(3):
        for name, data in zip(times, (disc, barrel, pusher), strict=True):
            # A new name each time, so that no stage comes from the cache.
            (Path(folder) / "spec.yaml").write_text(yaml.safe_dump(data | {"name": f"{name}-{turn}"}))
            command = [sys.executable, "-m", "camwright", "design", "spec.yaml"]
            before, wall = sum(os.times()[2:4]), watched(command, cwd=folder, env=environment)[0]
            times[name].append((wall, sum(os.times()[2:4]) - before))
for name, runs in times.items():
    wall, processor = map(median, zip(*runs, strict=True))
    print(f"design of {name}: {wall:.1f} s, with {processor:.1f} s of processor time")
