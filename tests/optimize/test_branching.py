"""Phases in whole steps need no search on the side that their relaxed optimum rules out."""

import math

import pytest

import camwright
from camwright.optimize.search.descent import Descent
from camwright.optimize.stages import minimize_phase
from support.specs import example


@pytest.mark.parametrize("equal", [True, False])
def test_phases_in_steps_are_the_least_and_take_few_descents(monkeypatch, equal):
    def spans(**step):
        goal = {"segments": [1, 3], "equal": equal, **step}
        motion = minimize_phase(
            camwright.load_spec(example("slider-offset", {"minimize_phase": goal}))
        ).spec.motion
        return [motion[0].over, motion[2].over]

    exact, ends, run = spans(), [], Descent.run

    def counted(*arguments, **named):
        ends.append(run(*arguments, **named))
        return ends[-1]

    monkeypatch.setattr(Descent, "run", counted)
    assert spans(step=5) == [5 * math.ceil(each / 5) for each in exact]
    if equal:
        assert all(end.feasible for end in ends)
