"""The catalogue of stud-type track rollers."""

from functools import cache

from camwright.parts.tables import plain_name, rows_of

__all__ = ["catalogue", "series_of"]

_POUND = 0.45359237
_UNITS = {"in": (25.4, "mm"), "kN": (1e3, "N"), "lbf": (_POUND * 9.80665, "N"), "lb": (_POUND, "kg")}


def _entry(header: str, cell: str) -> tuple[str, str]:
    key, _, unit = header.rstrip(")").partition(" (")
    size, metric = _UNITS.get(unit, (1.0, unit))
    return key, f"{float(cell) * size:.12g} {metric}" if unit else cell


@cache
def catalogue() -> dict[str, dict[str, str]]:
    """Return each roller's keys as a spec would give them, with their units, by the roller's plain name."""
    rows = (*rows_of("rollers-metric"), *rows_of("rollers-inch"))
    return {plain_name(row["name"]): dict(_entry(*pair) for pair in row.items() if pair[1]) for row in rows}


def series_of(name: str) -> str:
    """Return a roller's series, which is the letters before its size."""
    return plain_name(name).rstrip("0123456789.")
