"""What a drawn linkage costs: the whole of `check`, against that of a preset."""

from functools import partial

from timing import CASES, best_seconds

import camwright

NAMES = ("five-link", "toggle-press", "five-bar", "six-bar")
checks = {name: partial(camwright.check, camwright.load_spec(CASES / f"{name}.yaml")) for name in NAMES}
seconds = best_seconds(checks, 5)
for name, value in seconds.items():
    print(f"{1000 * value:6.0f} ms  {value / seconds[NAMES[0]]:5.1f}×  {name}")
