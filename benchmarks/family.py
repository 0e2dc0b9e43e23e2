"""Twelve rows as one family against twelve design commands, each with the start of Prefect."""

import os
import shutil
import tempfile
from pathlib import Path

from timing import CASES, COMMAND, watched

SPEC, TABLE = CASES.parent / "feeder.yaml", CASES.parent / "feeder-sizes.csv"

with tempfile.TemporaryDirectory() as folder:
    options = {"cwd": folder, "env": {**os.environ, "CAMWRIGHT_HOME": folder}}
    watched([*COMMAND, "design", SPEC], **options)  # creates the database
    together, _ = watched([*COMMAND, "design", SPEC, "--each", TABLE, "--out", "family"], **options)
    again, _ = watched([*COMMAND, "design", SPEC, "--each", TABLE, "--out", "family"], **options)
    apart = 0.0
    for row in sorted(Path(folder).glob("family/*/v0001/spec.yaml")):
        apart += watched([*COMMAND, "design", shutil.copy(row, folder), "--out", "apart"], **options)[0]
print(f"the family: {together:.1f} s, and {again:.1f} s when nothing has changed")
print(f"twelve commands: {apart:.1f} s; the family takes {together / apart:.0%} of that")
