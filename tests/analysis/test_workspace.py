import platform
import subprocess
import sys

import pytest

from support.specs import EXAMPLES

PROGRAM = """
import resource
from camwright import load_spec
from camwright.analysis.cycle import Cycle
from camwright.verdict.checks import run_checks

spec = load_spec(SPEC)
for _ in range(5):
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    run_checks(Cycle(spec))
print(resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before)
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="Only glibc trims its heap in this way.")
def test_a_repeated_analysis_needs_few_fresh_pages():
    program = PROGRAM.replace("SPEC", repr(str(EXAMPLES["five-link"])))
    faults = int(subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout)
    assert faults < 100
