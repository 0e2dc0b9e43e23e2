"""The whole result of `check`, `design` or `inspect`, and its layout in JSON."""

import re
from collections.abc import Mapping
from typing import Any, Literal

from pydantic import SerializerFunctionWrapHandler, model_serializer, model_validator

from camwright.inputs.readings import TableReading
from camwright.results.base import Omitted, ResultModel, Text
from camwright.results.checks import Check, Cure, Rigidity, WhatIf
from camwright.results.drive import DriveFigures
from camwright.results.figures import Figures, Part
from camwright.results.inspection import InspectionFigures
from camwright.results.shaft import BalancerFigures, ShaftFigures, TimingFigures
from camwright.results.stages import StageReport
from camwright.results.tolerance import Tolerance

__all__ = ["CamResult", "Summary", "cam_title"]


class CamResult(ResultModel):
    """`initial` are the figures of the spec as it was written, or None if that does not assemble.

    A cam with a duty has no `what_if`, an elastic one no `rigid_from`, and one that fails no `tolerance`.
    """

    name: str
    final: Figures
    initial: Figures | None = None
    what_if: Omitted[list[WhatIf]] = None
    rigid_from: Omitted[Rigidity] = None
    tolerance: Omitted[Tolerance] = None


def cam_title(stem: str, name: str) -> str:
    """Return what people call a cam: the stem of its files, or its own name where that stem is only a number."""
    return name if re.fullmatch(r"cam\d*", stem) else stem


class Summary(ResultModel):
    """`cams` has every cam, the balancing ones too, by the stem of its files.

    The JSON follows the form of the spec. The `top_level` cam's keys stand at the top, as they do in its spec, and
    the others have their `name` and `final` under `cams`. With no such cam, `cams` has each cam's figures directly.
    """

    format: int
    name: str
    status: Literal["pass", "fail"]
    record: str | None
    speed_rpm: float
    checks: list[Check]
    warnings: list[Text]
    assumptions: list[Text] = []  # noqa: RUF012 - pydantic copies it
    top_level: str | None
    cams: dict[str, CamResult]
    parts: Omitted[list[Part]] = None
    timing: Omitted[TimingFigures] = None
    shaft: Omitted[ShaftFigures] = None
    drive: Omitted[DriveFigures] = None
    balancer: Omitted[BalancerFigures] = None
    inputs: list[TableReading] = []  # noqa: RUF012
    stages: dict[str, StageReport] = {}  # noqa: RUF012
    inspection: Omitted[InspectionFigures] = None
    unchanged: bool = False

    @property
    def passed(self) -> bool:
        return self.status == "pass"

    @property
    def remedies(self) -> list[Cure]:
        each = (cure for stage in self.stages.values() for cure in stage.every_remedy(bool(self.top_level)))
        return list(dict.fromkeys(each))

    def title(self, stem: str) -> str:
        return cam_title(stem, self.cams[stem].name)

    def whose(self, stem: str) -> str:
        """The words that go before what is said of one cam."""
        return "" if stem == self.top_level else f"{self.title(stem)}: "

    @model_serializer(mode="wrap")
    def _to_json(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        document: dict[str, Any] = handler(self)
        top, cams = document.pop("top_level"), document.pop("cams")
        if top is None:
            cams = {stem: cam.pop("final") | _without(cam, "name") for stem, cam in cams.items()}
        else:
            document |= _without(cams.pop(top), "name")
        return document | ({"cams": cams} if cams else {})

    @model_validator(mode="before")
    @classmethod
    def _from_json(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or "top_level" in data:
            return data
        if "final" in data:
            return {**data, "top_level": "cam", "cams": {"cam": data, **data.get("cams", {})}}
        cams = {
            stem: {**cam, "name": stem, "final": _without(cam, *CamResult.model_fields)}
            for stem, cam in data["cams"].items()
        }
        return {**data, "top_level": None, "cams": cams}


def _without(data: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key not in keys}
