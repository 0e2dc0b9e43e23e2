"""The formula for buckling is of a spring whose own ends are pivoted."""

import pytest

import camwright
from support.specs import example


@pytest.mark.parametrize(
    ("seating", "fixed", "warned"),
    [("pivoted", [195, 150], True), ("guided", [195, 150], False), ("pivoted", [136, 76], False)],
)
def test_a_coil_far_shorter_than_its_anchors_are_apart_needs_a_rod(seating, fixed, warned):
    changes = {"closure.coil.seating": seating, "closure.anchors.fixed": fixed}
    plain = dict.fromkeys(("dynamics", "limits", "optimize", "minimize_phase", "balancer"))
    result = camwright.check(example("rocker-folder", changes | plain))
    assert result.passed
    assert any("rigid spacer" in text for text in result.warnings) == warned
