"""What spares a check the loading of SciPy and pint gives what they would."""

import json
import subprocess
import sys

import numpy as np
import pint
import pytest
from hypothesis import strategies as st
from scipy.interpolate import BSpline

from camwright.inputs.unit_names import _DECIMAL, unit_factor
from camwright.motion.splines import Basis
from support.properties import holds, numbers
from support.specs import example


@pytest.mark.parametrize("degree", [1, 2, 5, 11, 25])
@holds(5, data=st.data())
def test_a_polynomial_is_the_spline_without_knots(degree, data):
    basis, k = Basis(degree), np.linspace(0, 1, 41)
    for coefficients in (data.draw(numbers(-2, 2, degree + 1)), np.eye(degree + 1)):
        for order in range(4):
            expected = BSpline(basis.knots, coefficients, degree)(k, order)
            assert basis.curve(coefficients)(k, order) == pytest.approx(expected, abs=1e-13 * degree**order)


def test_decimal_multiples_are_those_of_pint():
    registry = pint.UnitRegistry()
    for given, wanted in _DECIMAL:
        assert unit_factor(given, wanted) == pytest.approx(registry(given).to(wanted).magnitude, rel=1e-14)


def test_a_check_with_polynomials_and_kilonewtons_loads_neither(tmp_path):
    code = "import sys, camwright; camwright.check(sys.argv[1]); print({'scipy', 'pint'} & set(sys.modules))"
    spec = tmp_path / "shear.json"  # without the clearance, since the simulation's compiler loads SciPy
    spec.write_text(json.dumps(example("flying-shear", {"closure.clearance": None})))
    found = subprocess.run([sys.executable, "-c", code, spec], capture_output=True, text=True, check=True)
    assert found.stdout.strip() == "set()"
