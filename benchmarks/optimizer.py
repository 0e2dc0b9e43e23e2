"""The optimiser against SciPy's differential evolution, on the same model and variables."""

import time

import numpy as np
from scipy.optimize import differential_evolution
from threadpoolctl import threadpool_limits
from timing import CASES, best_seconds

import camwright
from camwright.analysis.spring import needed_rates, sizing_duty
from camwright.kinetostatics.condition import LoadCase
from camwright.measures import MEASURES
from camwright.optimize.model.blocks import CamModel
from camwright.optimize.model.points import ConstraintPoints
from camwright.optimize.model.variables import Variables
from camwright.optimize.stages import optimize
from camwright.units import RPM

spec = camwright.load_spec(CASES / "rocker-inertial.yaml")
variables, duty = Variables(spec, with_phase=False), sizing_duty(spec)
model = CamModel(variables, ConstraintPoints.even(variables, 0.0), [LoadCase(spec.speed * RPM)], 0.0)
stress = MEASURES["stress_coefficient"]
blocks = model.blocks(model.shape(variables.given).kinematics.mechanism)
blocks = [block for block in blocks if block.name != "spring_rate"]


def penalised(x):
    shape = model.shape(x)
    state = model.state(shape, float(needed_rates(shape.efforts, duty).max()))
    violation = sum(max(-float(block.at(state, block.limit).min()), 0.0) for block in blocks)
    return (
        1e3 + np.nan_to_num(violation, nan=1e9)
        if violation
        else stress.show(float(stress.read(state.forces).max()))
    )


ours = best_seconds({"ours": lambda: optimize(spec)}, 5)["ours"]
best = camwright.check(optimize(spec).spec).final["stress_coefficient"]
print(f"Camwright: {ours:.2f} s, stress coefficient {best:.4f}")

# The laws' coefficients get a box that holds the optimum and is 25 times tighter than Camwright's own.
bounds = [(d.low, d.high) for d in variables.dimensions] + [(-4, 4)] * (variables.size - variables.count)


def as_good(intermediate_result):
    return intermediate_result.fun <= 1.005 * best


with threadpool_limits(1), np.errstate(all="ignore"):
    for label, options in {
        "its own stop": {},
        "within 0.5% of Camwright": {"tol": 0, "callback": as_good},
    }.items():
        runs = []
        for seed in range(3):
            start = time.perf_counter()
            found = differential_evolution(penalised, bounds, rng=seed, polish=False, **options)
            runs.append((time.perf_counter() - start, found.nfev, found.fun))
        seconds, count, value = sorted(runs)[1]
        print(f"Differential evolution to {label}: {seconds:.1f} s, {count} evaluations, {value:.4f}")
        print(f"  which takes {seconds / ours:.0f} times as long")
