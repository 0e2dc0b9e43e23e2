"""Whole commands against an empty flow on Prefect's stock server."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import CASES, COMMAND, best_seconds, design_seconds, own_folder, watched

EMPTY_FLOW = """
import cadquery, ezdxf, matplotlib.figure, pandas, scipy.optimize
from prefect import flow, task

@task
def step(number): return number

@flow
def empty():
    for number in range(7): step(number)

empty()
"""

with tempfile.TemporaryDirectory() as name:
    place = own_folder(os.environ, Path(name, "work"))
    for spec in (CASES / "rocker-inertial.yaml", CASES.parent / "carton-folder.yaml"):
        (first, _), (warm, sizes) = (design_seconds(spec, turn, place) for turn in range(2))
        print(f"design {spec.stem}: {first:.1f} s at first, then {warm:.1f} s; {max(sizes):.0f} MB a process")
    empty = [watched([sys.executable, "-c", EMPTY_FLOW], **place)[0] for _ in range(2)]
    print(f"empty flow on the stock server: {min(empty):.1f} s")

    commands = {
        "check": ["check", CASES / "rocker-inertial.yaml"],
        "check, elastic with a duty": ["check", CASES / "duty-slider.yaml"],
        "--help": ["--help"],
    }
    jobs = {
        label: partial(subprocess.run, [*COMMAND, *words], capture_output=True, check=True, **place)
        for label, words in commands.items()
    }
    print(", ".join(f"{label}: {value:.2f} s" for label, value in best_seconds(jobs, 4).items()))
