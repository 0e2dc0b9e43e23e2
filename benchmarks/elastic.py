"""The optimiser on elastic trains and on many moves. Times are of the processor."""

import yaml
from timing import CASES, run_job

JOB = """
import resource, time, camwright
from camwright.optimize.stages import optimize
warm = {key: value for key, value in argument.items() if key not in ("dynamics", "duty")}
optimize(camwright.load_spec({**warm, "optimize": {"vary": {"cam.width": [10, 20]}}}))
memory, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
stage = optimize(camwright.load_spec(argument))
seconds = time.process_time() - start
stage = getattr(stage, "report", stage).as_dict()  # release.py runs this where a stage has no report
result = seconds, stage["after"], (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - memory) / 1e3
"""


def case(name):
    return yaml.safe_load((CASES / f"{name}.yaml").read_text("utf-8"))


def moves(count):
    pair = [{kind: 0.05, "over": 360 / count, "law": "cycloidal"} for kind in ("rise", "return")]
    return {
        "name": "moves",
        "speed": 600 / count,
        "cam": {"base_radius": 5 * count, "width": 16},
        "follower": {"type": "translating", "roller_radius": 15, "mass": 2},
        "closure": {"type": "spring", "preload": 200, "stiffness": 8},
        "motion": pair * (count // 2),
        "optimize": {"laws": {"degree": 9}},
    }


if __name__ == "__main__":
    for name in ("duty-slider", "duty-rocker"):
        print("{}: {:.1f} s, {:.1f} MPa".format(name, *run_job(JOB, case(name))))
    for count in (20, 60, 200):
        seconds, _, megabytes = min(run_job(JOB, moves(count)) for _ in range(3))
        print(f"{count} free moves: {seconds:.2f} s, {megabytes:.0f} MB more than the least search")
