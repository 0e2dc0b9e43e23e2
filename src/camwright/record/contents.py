"""What a record holds, read from the record alone, and how two sets of values differ."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from camwright.analysis.columns import cycle_columns
from camwright.analysis.cycle import Cycle
from camwright.errors import DamagedRecordError
from camwright.record.manifest import Manifest, read_json
from camwright.spec import Source, Spec, read_source
from camwright.spec.balancer import BALANCER_STEMS
from camwright.units import Floats

__all__ = ["Change", "CutCam", "Profile", "Record", "Values", "changes", "flat", "results"]

# Values of a JSON document by their dotted paths, such as `final.segments.2.span_deg`.
Values = dict[str, object]

_NOISE = 1e-6
_BESIDE_FIGURES = re.compile(r"cams\.[^.]+\.(initial|what_if|rigid_from|tolerance)\b")


@dataclass(frozen=True)
class Change:
    key: str
    before: object
    after: object

    def __str__(self) -> str:
        before, after = (
            f"{each:.7g}" if isinstance(each, float) else each for each in (self.before, self.after)
        )
        return f"{self.key} was {before} and is now {after}"


def flat(data: object, path: str = "") -> Iterator[tuple[str, object]]:
    if isinstance(data, dict) or (isinstance(data, list) and any(isinstance(item, dict) for item in data)):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data, 1):
            yield from flat(value, f"{path}.{key}" if path else str(key))
    else:
        yield path, data


def results(summary: Mapping[str, object]) -> Values:
    """The verdict and the figures of a summary."""
    keys = "status", "final", "cams", "shaft", "drive", "balancer"
    every = flat({key: summary[key] for key in keys if key in summary})
    return {key: value for key, value in every if not _BESIDE_FIGURES.match(key)}


def _is_of_surface(column: str) -> bool:
    return bool(re.search(r"^cam_angle_deg$|profile_[xyz]_mm$", column))


def _same(first: object, second: object, tolerance: float) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=tolerance, abs_tol=_NOISE * bool(tolerance))
    if isinstance(first, list) and isinstance(second, list | tuple) and len(first) == len(second):
        return all(_same(a, b, tolerance) for a, b in zip(first, second, strict=True))
    return first == second


def changes(before: Values, after: Values, tolerance: float) -> tuple[Change, ...]:
    """`tolerance` is a share of a number."""
    every = (Change(key, before.get(key), after.get(key)) for key in before | after)
    return tuple(change for change in every if not _same(change.before, change.after, tolerance))


@dataclass(frozen=True)
class Profile:
    """A cam's surface at the cam angles of a table, in degrees: a row of x, y and z each. A disc lies at z = 0."""

    degrees: Floats
    points: Floats

    @classmethod
    def of(cls, cycle: Cycle, degrees: Floats) -> "Profile":
        return cls.flanks_in(cycle_columns(cycle, degrees))["main"]

    @classmethod
    def flanks_in(cls, columns: Mapping[str, Floats]) -> dict[str, "Profile"]:
        degrees, found = columns["cam_angle_deg"], {}
        for flank, name in (
            ("main", "profile"),
            ("outer", "outer_profile"),
            ("conjugate", "conjugate_profile"),
        ):
            if flank == "main" or f"{name}_x_mm" in columns:
                z = columns.get(f"{name}_z_mm", 0 * degrees)
                found[flank] = cls(
                    degrees, np.column_stack((columns[f"{name}_x_mm"], columns[f"{name}_y_mm"], z))
                )
        return found

    @cached_property
    def _curve(self) -> Floats:
        closed = np.append(self.degrees, 360), np.vstack((self.points, self.points[0]))
        return np.asarray(CubicSpline(*closed, bc_type="periodic")(np.arange(0, 360, 0.02)))

    def _farthest(self, points: Floats) -> float:
        """Each point's distance is taken from the two sides that meet at its nearest corner."""
        curve, nearest = self._curve, KDTree(self._curve).query(points)[1]
        sides = curve[np.array([nearest - 1, nearest + 1]) % len(curve)] - curve[nearest]
        apart = points - curve[nearest]
        shares = np.clip((sides * apart).sum(axis=-1) / ((sides * sides).sum(axis=-1) + 1e-30), 0, 1)
        return float(np.linalg.norm(apart - shares[..., None] * sides, axis=-1).min(axis=0).max())

    def distance(self, other: "Profile") -> float:
        """The greatest distance from a point of either curve to the other curve."""
        return max(self._farthest(other._curve[::4]), other._farthest(self._curve[::4]))


@dataclass(frozen=True)
class CutCam:
    """One cam of a design, with the profile of each of its flanks."""

    stem: str
    spec: Spec
    phase: float
    flanks: Mapping[str, Profile]

    @property
    def blank(self) -> Values:
        """All that is machined but the flanks. A phase turns the keyway and the bolt holes."""
        cam = self.spec.cam.model_dump(mode="json", exclude={"base_radius", "max_radius", "material"})
        return dict(
            flat({"cam": cam, "phase": self.phase % 360 * self.spec.is_timed, "flanks": [*self.flanks]})
        )

    def distance(self, other: "CutCam") -> float:
        """The greatest distance between any flank that both have."""
        return max(
            own.distance(other.flanks[name]) for name, own in self.flanks.items() if name in other.flanks
        )


@dataclass(frozen=True)
class Record:
    folder: Path

    @cached_property
    def manifest(self) -> Manifest:
        return Manifest.of(self.folder)

    @cached_property
    def summary(self) -> dict[str, Any]:
        return read_json(self.folder / "summary.json")

    @cached_property
    def source(self) -> Source:
        """The spec as its author wrote it, with the files that it names."""
        places = {name: self.folder / str(place) for name, place in self.manifest.inputs.items()}
        if not all(place.resolve().is_relative_to(self.folder.resolve()) for place in places.values()):
            raise DamagedRecordError("changed: manifest.json names an input outside the record")
        try:
            files = {name: place.read_bytes() for name, place in places.items()}
        except FileNotFoundError as error:
            raise DamagedRecordError(f"missing: {error.filename}") from None
        return read_source(self.folder / "spec.yaml", files)

    @cached_property
    def profiles(self) -> dict[str, Profile]:
        """The working cams' profiles, by the stem of their files."""
        stems = (*["cam"] * ("final" in self.summary), *self.summary.get("cams", ()))
        return {stem: self._flanks(stem)["main"] for stem in stems if stem not in BALANCER_STEMS}

    @cached_property
    def cams(self) -> dict[str, "CutCam"]:
        """Every cam as it is to be cut, balancing cams too, by its name."""
        machine = read_source(self.folder / "design.yaml").machine
        cams = {cam.stem: (cam.spec, cam.phase) for cam in machine.cams}
        for stem in (stem for stem in BALANCER_STEMS if (self.folder / f"{stem}.yaml").is_file()):
            cams[stem] = read_source(self.folder / f"{stem}.yaml").machine.specs[0], 0.0
        return {
            stem if stem in BALANCER_STEMS else spec.name: CutCam(stem, spec, phase, self._flanks(stem))
            for stem, (spec, phase) in cams.items()
        }

    def _flanks(self, stem: str) -> dict[str, Profile]:
        name = stem if stem in BALANCER_STEMS else f"cycle-{stem}"
        name = "cycle" if stem == "cam" and "final" in self.summary else name
        try:
            table = pd.read_csv(self.folder / "tables" / f"{name}.csv", usecols=_is_of_surface, dtype=float)
            return Profile.flanks_in({str(key): column.to_numpy() for key, column in table.items()})
        except (OSError, ValueError, KeyError):
            raise DamagedRecordError(
                f"tables/{name}.csv of {self.folder} cannot be read. Run camwright verify"
            ) from None

    def distance_from(self, cycles: Mapping[str, Cycle]) -> float:
        """The greatest distance of any of the record's profiles from that of the same cam among these."""
        return max(own.distance(Profile.of(cycles[stem], own.degrees)) for stem, own in self.profiles.items())
