"""The optimiser on elastic trains and on many moves, against the release. Times are of the processor."""

import statistics

import yaml
from release import released, run_job
from timing import CASES

JOB = """
import resource, time, camwright
from camwright.optimize.stages import optimize
warm = {key: value for key, value in argument.items() if key not in ("dynamics", "duty")}
optimize(camwright.load_spec({**warm, "optimize": {"vary": {"cam.width": [10, 20]}}}))
memory, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
stage = optimize(camwright.load_spec(argument))
seconds = time.process_time() - start
stage = getattr(stage, "report", stage).as_dict()  # the release has no report
result = seconds, stage["after"], (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - memory) / 1e3
"""


def case(name):
    return yaml.safe_load((CASES / f"{name}.yaml").read_text("utf-8"))


def over_speeds(name, laws):
    """A duty case as the release can take it: from a third of its speed up, with one load and stiffness."""
    data = case(name)
    data["dynamics"]["speeds"] = [data["speed"] / 3, data.pop("duty")["speeds"][1]]
    data["limits"]["min_normal_force"] = 100
    data["optimize"]["laws"] = laws
    return data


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


ratios = []
with released() as release:
    for name in ("duty-slider", "duty-rocker"):
        for laws in ({"family": "polynomial"}, {"family": "spline"}):
            (old, before, _), (new, after, _) = (
                run_job(JOB, over_speeds(name, laws), each) for each in (release, None)
            )
            ratios.append(old / new)
            print(
                f"{name} over speeds, {laws['family']}: {old:.1f} s to {new:.2f} s, {before:.1f} to {after:.1f} MPa"
            )
print(f"{statistics.geometric_mean(ratios):.1f} times faster; the least is {min(ratios):.1f}")

for name in ("duty-slider", "duty-rocker"):
    print("{}: {:.1f} s, {:.1f} MPa".format(name, *run_job(JOB, case(name))))
for count in (20, 60, 200):
    seconds, _, megabytes = min(run_job(JOB, moves(count)) for _ in range(3))
    print(f"{count} free moves: {seconds:.2f} s, {megabytes:.0f} MB more than the least search")
