"""The spec declares the limits and objectives, and the measures compute them. The two must agree."""

from typing import get_args

from camwright.measures import MEASURES, OBJECTIVES
from camwright.spec.goals import OBJECTIVE_NEEDS, Cost, Gain
from camwright.spec.limits import LIMIT_NEEDS, Limits


def test_every_limit_has_a_measure_and_every_limit_key_a_limit():
    assert {each.limit_key for each in MEASURES.values()} - {""} == set(Limits.model_fields) - {"relations"}


def test_a_limit_is_refused_exactly_where_none_of_its_measures_applies():
    for key in set(Limits.model_fields) - {"relations"}:
        needs = [each.need for each in MEASURES.values() if each.limit_key == key]
        assert any(need is LIMIT_NEEDS.get(key) for need in needs), key
        assert key not in LIMIT_NEEDS or (len(needs) == 1 and needs[0].reason), key


def test_every_objective_has_one_measure_with_its_sense_and_its_need():
    senses = [(each.objective, each.upper) for each in MEASURES.values() if each.objective]
    declared = [(name, kind is Cost) for kind in (Cost, Gain) for name in get_args(kind)]
    assert sorted(senses) == sorted(declared)
    assert all(measure.need is OBJECTIVE_NEEDS.get(name) for name, measure in OBJECTIVES.items())
