"""What each stage of the pipeline did."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Literal

from camwright.results.base import Omitted, ResultModel, Text
from camwright.results.checks import Check, Cure

__all__ = [
    "ActiveConstraint",
    "BeforeAfter",
    "ConflictingRule",
    "LawPeaks",
    "LimitedBy",
    "RollerChange",
    "StageReport",
    "Status",
]

Status = Literal["completed", "skipped", "infeasible"]


class BeforeAfter(ResultModel):
    before: float
    after: float


class RollerChange(ResultModel):
    before: str
    after: str


class LawPeaks(ResultModel):
    """A normalised law's jerk is None where steps make it unbounded, and `jerk_within` leaves those steps out."""

    segment: int
    law: str
    velocity: float
    acceleration: float | None
    jerk: float | None
    power: float | None
    jerk_within: float | None = None


class ActiveConstraint(ResultModel):
    """A limit or a bound that holds an optimum, with the objective's gain if it were relaxed by one unit, and by 1%."""

    name: str
    kind: str
    limit: float
    gain_per_unit: float | None = None
    gain_percent: float | None = None
    together_with: Omitted[str] = None

    def __str__(self) -> str:
        return self.name if self.kind == "limit" else f"the {self.kind} of {self.name}"


class ConflictingRule(ResultModel):
    name: str


class LimitedBy(ResultModel):
    cams: list[str]
    rules: list[str]


class StageReport(ResultModel):
    """A search ends with `binding`, or with a `conflict` and its `remedies`. `variables` are by their paths.

    `cams` has a report, with its `name`, for each cam that is not at the spec's top level; its paths are that cam's.
    `optimised_with` names other cams' objectives that counted alike, and so share the `binding` constraints.
    `laws` are those that were synthesized, or the numbers of the segments that a search reshaped.
    """

    name: Omitted[str] = None
    status: Status
    objective: Omitted[str] = None
    optimised_with: Omitted[list[str]] = None
    unit: Omitted[str] = None
    before: float | None = None
    after: float | None = None
    variables: Omitted[dict[str, BeforeAfter]] = None
    roller: Omitted[RollerChange] = None
    laws: Omitted[list[LawPeaks] | list[int]] = None
    message: Omitted[Text] = None
    binding: Omitted[list[ActiveConstraint]] = None
    held_by: Omitted[LimitedBy] = None
    conflict: Omitted[list[Check | ConflictingRule]] = None
    remedies: Omitted[list[Cure]] = None
    angle_gained_deg: Omitted[float] = None
    time_gained_s: Omitted[float] = None
    cycle_share_gained: Omitted[float] = None
    cams: Omitted[list["StageReport"]] = None

    def varied(self, paths: Iterable[Callable[[str], str]]) -> dict[str, BeforeAfter]:
        """Return the variables of all cams by their paths in the machine's spec, which `paths` give for `cams`."""
        own = zip(paths, self.cams or (), strict=False)
        return dict(self.variables or {}) | {
            path(key): change for path, cam in own for key, change in (cam.variables or {}).items()
        }

    def every_remedy(self, with_cams: bool) -> Iterator[Cure]:
        """With `with_cams`, each cam's remedies follow its name. A spec with `cams` has them in `remedies` already."""
        yield from self.remedies or ()
        for cam in (self.cams or ()) if with_cams else ():
            yield from (replace(cure, key=f"{cam.name}: {cure.key}") for cure in cam.remedies or ())
