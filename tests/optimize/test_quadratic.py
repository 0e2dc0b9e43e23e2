"""The search's quadratic programmes are solved, and one that is not gives no step and no verdict."""

from itertools import count

import numpy as np
import piqp
import pytest
from scipy import sparse

import camwright
from camwright.optimize.solver.quadratic import solve_quadratic
from support.specs import EXAMPLES, example

SOLVER = piqp.SparseSolver


def watch(monkeypatch, spoilt=lambda number: False):
    """The statuses of all solves from now on. Those whose number is `spoilt` get one iteration only."""
    statuses, numbers = [], count()

    class Watched(SOLVER):
        def solve(self):
            if spoilt(next(numbers)):
                self.settings.max_iter = 1
            statuses.append(super().solve())
            return statuses[-1]

    monkeypatch.setattr(piqp, "SparseSolver", Watched)
    return statuses


def nearest_to_the_origin(least, high=5.0):
    """With x + y and x at least so large."""
    rows = sparse.csr_matrix([[1.0, 1.0], [1.0, 0.0]])
    box = np.full(2, -5.0), np.full(2, high)
    return solve_quadratic(sparse.csc_matrix(np.eye(2)), np.zeros(2), rows, np.array(least), *box)


def test_a_constraint_with_a_vast_margin_changes_nothing():
    x, multipliers = nearest_to_the_origin([2.0, -1e9])
    assert (*x, *multipliers) == pytest.approx((1, 1, 1, 0), abs=1e-7)


def test_a_programme_without_a_solution_has_no_answer():
    assert nearest_to_the_origin([2.0, 0.0], high=0.5) is None


@pytest.mark.parametrize("name", ["drum-pusher", "rocker-torque"])
def test_every_programme_of_an_example_is_solved(name, monkeypatch):
    statuses = watch(monkeypatch)
    assert camwright.solve(EXAMPLES[name]).passed
    assert (len(statuses) > 10, set(statuses)) == (True, {piqp.PIQP_SOLVED})


@pytest.mark.parametrize("failing", [1, 2], ids=["the other scaling solves it", "the step is lost"])
def test_a_search_outlives_some_failures(failing, monkeypatch):
    wanted = camwright.solve(EXAMPLES["rocker-torque"]).summary["stages"]["optimize"]
    statuses = watch(monkeypatch, lambda number: number % 11 < failing)
    found = camwright.solve(EXAMPLES["rocker-torque"]).summary["stages"]["optimize"]
    assert statuses.count(piqp.PIQP_MAX_ITER_REACHED) > 3
    assert (found["after"], found.get("message")) == (pytest.approx(wanted["after"], rel=1e-4), None)


@pytest.mark.parametrize(("radius", "reach", "status"), [(100, 15, "pass"), (80, 5, "fail")])
def test_a_solver_that_always_fails_ends_at_a_start_and_says_so(radius, reach, status, monkeypatch):
    """The least radius that passes is 89."""
    watch(monkeypatch, lambda number: True)
    start = {"cam.radius": radius, "optimize.vary": {"cam.radius": [radius - reach, radius + reach]}}
    summary = camwright.solve(example("drum-pusher", start)).summary
    assert (summary["status"], summary["stages"]["optimize"]["after"] == 89) == (status, False)
    assert any("stopped before it converged" in warning for warning in summary["warnings"])
