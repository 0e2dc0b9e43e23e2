"""The optimiser against SciPy's differential evolution, on the same model and variables."""

import time

import numpy as np
from scipy.optimize import differential_evolution
from threadpoolctl import threadpool_limits
from timing import CASES, best_seconds

import camwright
from camwright.analysis.measures import hertz_factor, measure_named
from camwright.analysis.spring import needed_rates
from camwright.optimize.model import Model, Point
from camwright.optimize.sites import Sites
from camwright.optimize.stages import optimize
from camwright.optimize.variables import Variables

spec = camwright.load_spec(CASES / "rocker-inertial.yaml")
variables = Variables(spec, with_phase=False)
model = Model(variables, None, Sites.even(variables, 0.0), (), 0.0)
stress = measure_named("stress_coefficient", spec)


def point_at(x):
    shape = model.shape(x)
    return Point(shape, float(needed_rates(shape.efforts).max()), 0.0, ())


blocks = [block for block in model.blocks(point_at(variables.given), False) if block.name != "spring_rate"]


def penalised(x):
    point = point_at(x)
    miss = sum(max(-float(block.at(point).min()), 0.0) for block in blocks)
    return 1e3 + np.nan_to_num(miss, nan=1e9) if miss else float(stress.read(point.forces[0]).max())


ours = best_seconds({"ours": lambda: optimize(spec)}, 5)["ours"]
print(f"Camwright: {ours:.2f} s, stress coefficient {optimize(spec).details['after'] / hertz_factor(spec):.4f}")

# The laws' coefficients get a box that holds the optimum and is 25 times tighter than Camwright's own.
bounds = [(d.low, d.high) for d in variables.dimensions] + [(-4, 4)] * (variables.size - variables.count)
with threadpool_limits(1), np.errstate(all="ignore"):
    start = time.perf_counter()
    found = differential_evolution(penalised, bounds, rng=1, polish=False)
    theirs = time.perf_counter() - start
checked = camwright.check(variables.spec_at(found.x)).final["stress_coefficient"]
print(f"Differential evolution: {theirs:.1f} s, {found.nfev} evaluations, stress coefficient {checked:.4f}")
print(f"Camwright is {theirs / ours:.0f} times faster")
