"""What `check` and `design` say about a design: its verdict, checks, figures and warnings."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from camwright.messages import Units
from camwright.results import Result
from camwright.spec.fields import units_of

if TYPE_CHECKING:
    from camwright.spec import Spec
    from camwright.timing.cyclogram import Cyclogram
    from camwright.verdict.cam import Analysis
    from camwright.verdict.checks import Check

__all__ = ["FORMAT", "Result", "binding_name", "machine_of", "summarise"]

FORMAT = 1


def _warnings(cam: Analysis) -> list[str]:
    return [*cam.warnings, *(each.warning for each in cam.what_if if each.warning)]


def _assumptions(cams: Mapping[str, Analysis]) -> list[str]:
    """Those of the spec's own cam, and then those that differ for the others."""
    (_, own), *others = cams.items()
    said, stems = own.assumptions, dict[str, list[str]]()
    for stem, cam in others:
        for text in cam.assumptions:
            stems.setdefault(text, []).append(stem)
    return [*said, *(f"{', '.join(names)}: {text}" for text, names in stems.items() if text not in said)]


def machine_of(spec: Spec, cams: Mapping[str, Analysis]) -> Cyclogram | None:
    """The cams in the spec's phases. None unless it asks for their timing, and all of them are there."""
    shaft = spec.shaft
    if (
        shaft is None
        or not (shaft.interlocks or shaft.tools or shaft.maximize)
        or len(cams) <= len(shaft.cams)
    ):
        return None
    from camwright.timing.cyclogram import Cyclogram

    return Cyclogram.of(spec, [cam.cycle for cam in cams.values()])


def summarise(
    cams: Mapping[str, Analysis],
    checks: Iterable[Check] = (),
    warnings: Iterable[str] = (),
    made: bool = False,
    machine: Cyclogram | None = None,
    stated: Spec | None = None,
) -> dict[str, Any]:
    """`cams` are by the stem of their files, the spec's own first. Other cams' checks bear that stem.

    No tolerance is derived for a cam that fails, or that is `made` already. The `machine` is by default the
    one that the first cam's spec describes. `stated` is the spec as it was written, if its laws have been pinned.
    """
    from camwright.tolerance.allowable import tolerance_of
    from camwright.verdict.cam import shaft_specs
    from camwright.verdict.parts_list import parts_list
    from camwright.verdict.table_notes import table_notes

    borne = {stem: tolerance_of(cam.cycle) for stem, cam in cams.items() if cam.passed and not made}
    (_, own), *others = cams.items()
    if machine is None and (machine := machine_of(own.spec, cams)):
        from camwright.timing.cyclogram import require_positions

        require_positions(own.spec)
    if machine is None and own.spec.shaft and (own.spec.shaft.interlocks or own.spec.shaft.tools):
        warnings = [*warnings, "This is one cam alone, so the shaft's interlocks and tools are not checked."]
    specs = shaft_specs(stated) if stated else {stem: cam.spec for stem, cam in cams.items()}
    notes = [
        note._replace(text=f"{stem}: " * (stem != "cam") + note.text)
        for stem, spec in specs.items()
        for note in table_notes(spec)
    ]
    every = [
        *own.checks,
        *(replace(c, name=f"{stem}.{c.name}") for stem, cam in others for c in cam.checks),
        *(machine.checks if machine else ()),
        *checks,
    ]
    summary: dict[str, Any] = {
        "format": FORMAT,
        "name": own.spec.name,
        "status": "pass" if all(check.passed for check in every) else "fail",
        "record": None,
        "speed_rpm": own.spec.speed,
        "checks": [check.as_dict() for check in every],
        "warnings": [
            *warnings,
            *(note.text for note in notes if note.warning),
            *_warnings(own),
            *(f"{stem}: {text}" for stem, cam in others for text in _warnings(cam)),
        ],
        "assumptions": [
            *_assumptions(cams),
            *(note.text for note in notes if not note.warning),
            *(machine.assumptions if machine else ()),
        ],
        "final": own.as_dict(),
    }
    if own.what_if:
        summary["what_if"] = [
            {"case": each.case, "condition": each.condition.as_dict(), **each.values, "failed": each.failed}
            for each in own.what_if
        ]
    if not made:
        summary["parts"] = [vars(item).copy() for item in parts_list(cams)]
    if own.rigidity:
        summary["rigid_from"] = vars(own.rigidity).copy()
    if machine:
        summary["timing"] = machine.as_dict()
    if others:
        summary["cams"] = {stem: {"name": cam.spec.name, "final": cam.as_dict()} for stem, cam in others}
    for stem, tolerance in borne.items():
        other = summary.get("cams", {}).get(stem)
        (other or summary)["tolerance"] = tolerance.as_dict()
        summary["warnings"] += [f"{stem}: " * bool(other) + text for text in tolerance.warnings]
    return _in_units(summary, units_of(own.spec))


def _in_units(summary: dict[str, Any], units: Units) -> dict[str, Any]:
    """Sentences are in the spec's units. Numbers stay in those of their keys."""
    checks = [{**check, "message": units.text(check["message"])} for check in summary["checks"]]
    texts = {key: [units.text(text) for text in summary[key]] for key in ("warnings", "assumptions")}
    for part in summary.get("parts", ()):
        part.update({key: units.text(part[key]) for key in ("designation", "details")})
    for rule in summary.get("timing", {}).get("rules", ()):
        rule["text"] = units.text(rule["text"])
    return {**summary, "checks": checks, **texts}


def binding_name(entry: Mapping[str, Any]) -> str:
    """An entry of a stage's `binding`, as a sentence names it."""
    return str(entry["name"]) if entry["kind"] == "limit" else f"the {entry['kind']} of {entry['name']}"
