"""Two records side by side, and a record beside a fresh computation of it."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from camwright.analysis.columns import cycle_columns
from camwright.cad.polygons import Polygon
from camwright.errors import DamagedRecordError, SpecError
from camwright.pipeline import run_stages
from camwright.record.manifest import find_records, read_json, read_manifest, verify
from camwright.spec import Source, read_source, spec_data
from camwright.units import Points

__all__ = ["diff", "reproduce"]

# A reproduced figure may differ by this share. Another machine's optimiser stops at a slightly different point.
TOLERANCE = 1e-3
_NOISE = 1e-6


def _one_record(path: Path) -> Path:
    """A design's folder stands for its latest record."""
    records = find_records(path)
    if not records or records[0].parent != records[-1].parent:
        raise SpecError(f"{path} is not a record. Name one, such as artifacts/NAME/v0001")
    return records[-1]


def _source(record: Path) -> Source:
    """From the record alone."""
    places = read_manifest(record)["inputs"]
    if not all((record / str(place)).resolve().is_relative_to(record.resolve()) for place in places.values()):
        raise DamagedRecordError("changed: manifest.json names an input outside the record")
    try:
        return read_source(
            record / "spec.yaml", {name: (record / place).read_bytes() for name, place in places.items()}
        )
    except FileNotFoundError as error:
        raise DamagedRecordError(f"missing: {error.filename}") from None


def _flat(data: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(data, dict) or (isinstance(data, list) and any(isinstance(item, dict) for item in data)):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data, 1):
            yield from _flat(value, f"{path}.{key}" if path else str(key))
    else:
        yield path, data


def _same(first: Any, second: Any, tolerance: float) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=tolerance, abs_tol=_NOISE * bool(tolerance))
    if isinstance(first, list) and isinstance(second, list) and len(first) == len(second):
        return all(_same(a, b, tolerance) for a, b in zip(first, second, strict=True))
    return bool(first == second)


def _changes(first: Mapping[str, Any], second: Mapping[str, Any], tolerance: float) -> list[dict[str, Any]]:
    before, after = dict(_flat(first)), dict(_flat(second))
    return [
        {"key": key, "before": before.get(key), "after": after.get(key)}
        for key in {**before, **after}
        if not _same(before.get(key), after.get(key), tolerance)
    ]


def _results(summary: Mapping[str, Any]) -> dict[str, Any]:
    return {key: summary[key] for key in ("status", "final", "cams", "shaft", "balancer") if key in summary}


def _table(record: Path) -> pd.DataFrame:
    try:
        return pd.read_csv(
            record / "tables" / "cycle.csv",
            usecols=["cam_angle_deg", "profile_x_mm", "profile_y_mm"],
            dtype=float,
        )
    except (OSError, ValueError):
        raise DamagedRecordError(
            f"tables/cycle.csv of {record} cannot be read. Run camwright verify"
        ) from None


def _profile(table: Any) -> Points:
    degrees, points = (
        np.asarray(table["cam_angle_deg"]),
        np.asarray(table["profile_x_mm"] + 1j * table["profile_y_mm"]),
    )
    curve = CubicSpline(np.append(degrees, 360), np.append(points, points[0]), bc_type="periodic")
    return np.asarray(curve(np.arange(0, 360, 0.02)))


def _distance(first: Points, second: Points) -> float:
    """The greatest distance from a point of either curve to the other curve."""
    return max(
        float(np.abs(Polygon(a).distances(b[::4])).max()) for a, b in ((first, second), (second, first))
    )


def diff(first: Path, second: Path) -> dict[str, Any]:
    records = _one_record(first), _one_record(second)
    inputs = [
        {**spec_data(_source(record).spec), "versions": read_manifest(record).get("versions")}
        for record in records
    ]
    results = [_results(read_json(record / "summary.json")) for record in records]
    return {
        "records": [str(record) for record in records],
        "inputs": _changes(inputs[0], inputs[1], 0.0),
        "results": _changes(results[0], results[1], 1e-9),
        "profile_distance_mm": _distance(_profile(_table(records[0])), _profile(_table(records[1]))),
    }


def reproduce(path: Path) -> dict[str, Any]:
    """Run every stage again from the record's own inputs. Nothing is written."""
    record = _one_record(path)
    if problems := verify(record).problems:
        return {
            "record": str(record),
            "status": "fail",
            "problems": list(problems),
            "differences": [],
            "profile_distance_mm": None,
        }
    source, stored, table = _source(record), read_json(record / "summary.json"), _table(record)
    design = run_stages(source)
    fresh = _results(design.summary())
    # Only what the record holds is compared, since a later Camwright may report more. Its export is not repeated.
    held = {key for key, _ in _flat(_results(stored)) if not key.endswith(".name")}
    held -= (
        {"status"}
        if any(c["name"].startswith("read_back") and not c["passed"] for c in stored["checks"])
        else set()
    )
    differences = [change for change in _changes(_results(stored), fresh, TOLERANCE) if change["key"] in held]
    columns = cycle_columns(design.cams["cam"].cycle, table["cam_angle_deg"].to_numpy())
    distance = _distance(_profile(table), _profile(columns))
    problems = tuple(
        f"{change['key']} was {change['before']} and is now {change['after']}" for change in differences
    )
    if distance > source.spec.export.tolerance:
        problems += (f"the profile differs by {distance:.4g} mm",)
    status = "fail" if problems else "pass"
    return {
        "record": str(record),
        "status": status,
        "problems": list(problems),
        "differences": differences,
        "profile_distance_mm": distance,
    }
