import platform
import subprocess
import sys

import pytest

from support.specs import EXAMPLES

PROGRAM = """
import resource, sys
from camwright import load_spec
from camwright.analysis.cycle import Cycle
from camwright.verdict.checks import run_checks

spec = load_spec(sys.argv[1])
for _ in range(5):
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    run_checks(Cycle(spec))
print(resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before)
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="Only glibc trims its heap in this way.")
def test_a_repeated_analysis_needs_few_fresh_pages():
    command = [sys.executable, "-c", PROGRAM, EXAMPLES["five-link"]]
    faults = int(subprocess.run(command, capture_output=True, check=True).stdout)
    assert faults < 100
