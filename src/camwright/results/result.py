"""What a program gets back from `check`, `solve`, `design` and `inspect`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from camwright.results.checks import Check, Cure, Rigidity, WhatIf
from camwright.results.figures import Coil, Part
from camwright.results.shaft import Interlock
from camwright.results.summary import CamResult, Summary
from camwright.results.tolerance import Tolerance
from camwright.spec import AnySpec
from camwright.spec.balancer import BALANCER_STEMS

__all__ = ["Result"]


@dataclass(frozen=True)
class Result:
    """`summary` is the JSON document that the command prints with --json, and `model` is the same as typed objects.

    `spec` is the design as a plain spec, and `view` gives the HTML that a notebook shows. What is said of one cam,
    such as `final`, is said of the cam with this `stem`: by default the spec's own, or the only one under `cams`.
    """

    summary: dict[str, Any]
    spec: AnySpec | None = field(default=None, kw_only=True, repr=False, compare=False)
    view: Callable[[], str] | None = field(default=None, kw_only=True, repr=False, compare=False)
    stem: str | None = field(default=None, kw_only=True, repr=False)

    def _repr_html_(self) -> str | None:
        return self.view() if self.view else None

    def __getstate__(self) -> dict[str, Any]:
        """The analyses behind a view stay in their process."""
        return {key: value for key, value in vars(self).items() if key != "model"} | {"view": None}

    @cached_property
    def model(self) -> Summary:
        return Summary.model_validate(self.summary)

    @property
    def cams(self) -> dict[str, "Result"]:
        """This result for each cam in turn, by the stem of its files: `result.cams["feed"].final`."""
        return {
            stem: Result(self.summary, spec=self.spec, view=self.view, stem=stem) for stem in self.model.cams
        }

    @property
    def _cam(self) -> CamResult:
        cams = self.model.cams
        working = [stem for stem in cams if stem not in BALANCER_STEMS]
        if stem := self.stem or self.model.top_level or (len(working) == 1 and working[0]):
            return cams[stem]
        raise LookupError(f"this machine has several cams. Name one, as in result.cams[{working[0]!r}].final")

    @property
    def passed(self) -> bool:
        return bool(self.summary["status"] == "pass")

    @property
    def speed_rpm(self) -> float:
        """The spec's speed, or the one that a shaft's timing found."""
        return self.model.speed_rpm

    @property
    def final(self) -> dict[str, Any]:
        """The figures of the design, at the spec's own speed, load and parts."""
        return self._cam.final.as_dict()

    @property
    def worst(self) -> dict[str, Any]:
        """The same figures, each at its worst over the duty if there is one."""
        return (final := self.final) | final.get("duty", {})  # type: ignore[no-any-return]

    @property
    def checks(self) -> list[Check]:
        return list(self.model.checks)

    def check(self, name: str) -> Check:
        """Raises `KeyError` if there is no check of this name."""
        return {check.name: check for check in self.checks}[name]

    @property
    def failures(self) -> list[str]:
        """Each check that failed has a message that says what is wrong, where, and what to change."""
        return [f"{check.name}: {check.message}" for check in self.checks if not check.passed]

    @property
    def remedies(self) -> list[Cure]:
        """After a search that found nothing feasible, each of these changes alone would make it feasible."""
        return self.model.remedies

    @property
    def warnings(self) -> list[str]:
        return list(self.model.warnings)

    @property
    def assumptions(self) -> list[str]:
        return list(self.model.assumptions)

    @property
    def what_if(self) -> list[WhatIf]:
        """The list is empty for a spec with a duty."""
        return list(self._cam.what_if or ())

    @property
    def rigid_from(self) -> Rigidity | None:
        """It is None where the train is elastic, or has no mass."""
        return self._cam.rigid_from

    @property
    def cam_life_h(self) -> float | None:
        """The cam's life at the worst of the duty, or None if the material has no data."""
        return self.worst.get("cam_life_h")

    @property
    def bearing_life_h(self) -> float | None:
        """The roller's life at the worst of the duty, or None without its rating."""
        return self.worst.get("bearing_life_h")

    @property
    def coil(self) -> Coil | None:
        return spring.coil if (spring := self._cam.final.spring) else None

    @property
    def parts(self) -> list[Part]:
        return list(self.model.parts or ())

    @property
    def tolerance(self) -> Tolerance | None:
        """It is None for a cam that fails."""
        return self._cam.tolerance

    @property
    def interlocks(self) -> list[Interlock]:
        """The interlocks, and the clearances of tools."""
        return list(self.model.timing.rules) if self.model.timing else []

    @property
    def phases_deg(self) -> dict[str, float]:
        """The phases of the cams on a shaft, by their names."""
        timing, shaft = self.model.timing, self.model.shaft
        return {cam.name: cam.phase_deg for cam in (shaft.cams if shaft else ())} | {
            member.name: member.phase_deg for member in (timing.members if timing else ())
        }

    @property
    def record(self) -> Path | None:
        """The record's folder, if one was written."""
        return Path(self.summary["record"]) if self.summary["record"] else None
