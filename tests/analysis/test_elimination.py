import numpy as np
import pytest
from hypothesis import assume
from hypothesis import strategies as st

from camwright.kinetostatics.elimination import Elimination
from support.properties import holds, numbers


@pytest.mark.parametrize(("size", "varying"), [(3, 1), (6, 2), (9, 3), (12, 4), (5, 5)])
@holds(8, share=0.2, data=st.data())
def test_a_sparse_system_is_solved_as_a_dense_one_is(size, varying, data):
    count = 3
    full = data.draw(numbers(-2, 2, (size, varying, count)))
    sparse = (
        st.dictionaries(st.sampled_from(range(varying, size)), numbers(-0.3, 0.3))
        if varying < size
        else st.just({})
    )
    columns = [
        dict(enumerate(full[column]))
        | data.draw(sparse)
        | ({column: data.draw(st.sampled_from([1.0, -1.0]))} if column >= varying else {})
        for column in range(size)
    ]
    loads = {0: data.draw(numbers(-2, 2, (2, count))), 1: 3.0, size - 1: data.draw(numbers(-2, 2, count))}
    matrix, dense = np.zeros((count, size, size)), np.zeros((size, 2, count))
    for column, entries in enumerate(columns):
        for row, entry in entries.items():
            matrix[:, row, column] = entry
    for row, load in loads.items():
        dense[row] = load
    assume(np.linalg.svd(matrix, compute_uv=False).min() > 1e-2)
    expected = np.linalg.solve(matrix, -dense.transpose(2, 0, 1)).transpose(1, 2, 0)
    assert Elimination(columns, (count,)).solve(loads, (2, count)) == pytest.approx(expected, abs=1e-9)
