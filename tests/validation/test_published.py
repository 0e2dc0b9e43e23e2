import pytest

from validation.published import TABLES


@pytest.mark.parametrize("row", [row for rows in TABLES.values() for row in rows], ids=lambda row: row.label)
def test_agrees_with_the_reference(row):
    found = row.compute()
    assert row.holds(found), f"{found} against {row.reference}"
