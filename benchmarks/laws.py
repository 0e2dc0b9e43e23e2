"""The time of one optimal law, over the peak velocities of the published table."""

from functools import partial
from statistics import median

import numpy as np
from timing import best_seconds

import camwright

for label, options in {
    "polynomial of degree 11": {"degree": 11},
    "polynomial of degree 17": {"degree": 17},
    "spline of 40 coefficients": {"family": "spline"},
    "spline with a jerk bound": {"family": "spline", "jerk": 150},
}.items():
    jobs = {
        str(peak): partial(camwright.law, "optimal", velocity=peak, **options)
        for peak in np.linspace(1.53, 2.7, 13)
    }
    seconds = best_seconds(jobs, 2).values()
    print(f"{label}: median {median(seconds):.3f} s, slowest {max(seconds):.3f} s")
