"""Gathers what is known of a machine into its `Summary`: the verdict, checks, figures and warnings."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from camwright.analysis.camshaft import Camshaft
from camwright.messages import Aside
from camwright.results import Check, Summary
from camwright.results.summary import CamResult, cam_title
from camwright.spec import Source
from camwright.timing.cyclogram import Cyclogram
from camwright.tolerance.machine import Tolerances
from camwright.verdict.cam import Analysis
from camwright.verdict.drive import (
    drive_assumptions,
    drive_figures,
    drive_parts,
    drive_warnings,
)
from camwright.verdict.drive_checks import drive_checks
from camwright.verdict.interference import interference_warnings
from camwright.verdict.machine_cures import of_balancer, on_machine
from camwright.verdict.parts_list import parts_list
from camwright.verdict.shaft import shaft_assumptions, shaft_checks, shaft_figures, twist_warnings
from camwright.verdict.table_notes import table_notes
from camwright.verdict.torsion import stressed_parts, torsion_assumptions
from camwright.verdict.what_if import shaft_warnings

__all__ = ["FORMAT", "summarise"]

FORMAT = 1


def summarise(
    shaft: Camshaft,
    cams: Mapping[str, Analysis],
    cyclogram: Cyclogram | None = None,
    *,
    source: Source,
    checks: Iterable[Check] = (),
    warnings: Iterable[str] = (),
    balanced: Camshaft | None = None,
    made: bool = False,
    tolerances: Tolerances | None = None,
) -> Summary:
    """`cams` are by the stem of their files. The limits on the drive judge the `balanced` shaft, if there is one.

    The `source` has the laws' tables, which a search has since pinned. A cam that is `made` already is the only one
    given. It stands at the top level, and has no tolerance and no parts list.
    """
    machine, driven = shaft.machine, balanced or shaft
    own = machine.top_level_cam
    top = next(iter(cams)) if made else own.stem if own else None
    titles = {stem: cam_title(stem, cam.spec.name) for stem, cam in cams.items()}
    whose = {stem: "" if stem == top else f"{title}: " for stem, title in titles.items()}
    sound = {stem: cam.cycle for stem, cam in cams.items() if cam.passed and not made}
    tolerances = tolerances or Tolerances.of(sound, shaft, cyclogram)
    of_shaft = {check.name: check for check in shaft_checks(driven, cured=not made)}
    drive, stressed = driven.drive, list(stressed_parts(driven))
    every = [
        *(of_shaft.pop(check.name, check) for check in _cam_checks(shaft, cams, top)),
        *of_shaft.values(),
        *(drive_checks(drive, cured=not made) if drive else ()),
        *(each.check for each in stressed),
        *(cyclogram.checks if cyclogram else ()),
        *checks,
    ]
    specs = {} if made else {cam.stem: cam.spec for cam in source.machine.cams}
    told = [
        *warnings,
        *source.remarks,
        *source.machine.remarks,
        *_once({stem: table_notes(spec) for stem, spec in specs.items()}, titles, top),
        *_once({stem: cam.all_warnings for stem, cam in cams.items()}, titles, top),
        *interference_warnings(driven, whose),
        *shaft_warnings(driven),
        *twist_warnings(driven),
        *(drive_warnings(drive) if drive else ()),
        *filter(None, (each.warning for each in stressed)),
        *_once({stem: each.remarks for stem, each in tolerances.cams.items()}, titles, top),
        *tolerances.warnings,
    ]
    return Summary(
        format=FORMAT,
        name=machine.spec.name,
        status="pass" if all(check.passed for check in every) else "fail",
        record=None,
        speed_rpm=machine.speed,
        checks=every,
        warnings=[text for text in told if not isinstance(text, Aside)],
        assumptions=[
            *_once({stem: cam.assumptions for stem, cam in cams.items()}, titles, top),
            *(text for text in told if isinstance(text, Aside)),
            *(cyclogram.assumptions if cyclogram else ()),
            *tolerances.assumptions,
            *shaft_assumptions(driven),
            *(drive_assumptions(drive) if drive else ()),
            *torsion_assumptions(driven),
        ],
        top_level=top,
        cams={
            stem: CamResult(
                name=cam.spec.name,
                final=cam.figures,
                what_if=[case for case, _ in cam.what_if] or None,
                rigid_from=cam.rigidity,
                tolerance=tolerances.cams[stem].reported if stem in tolerances.cams else None,
            )
            for stem, cam in cams.items()
        },
        inputs=list(source.inputs),
        parts=None if made else [*parts_list(cams), *(drive_parts(drive) if drive else ())],
        timing=cyclogram.figures if cyclogram else None,
        shaft=shaft_figures(shaft) if machine.reports_shaft else None,
        drive=drive_figures(drive) if drive else None,
    )


def _cam_checks(shaft: Camshaft, cams: Mapping[str, Analysis], top: str | None) -> Iterator[Check]:
    mounted = {cam.stem: cam for cam in shaft.machine.cams}
    for stem, cam in cams.items():
        for check in cam.checks:
            named = check if stem == top else replace(check, name=f"{stem}.{check.name}")
            yield on_machine(shaft, mounted[stem], named) if stem in mounted else of_balancer(named)


def _once(texts: Mapping[str, Iterable[str]], titles: Mapping[str, str], top: str | None) -> list[str]:
    """Say once what several cams have in common, and first what all have. Names go before what is said of some."""
    stems: dict[str, list[str]] = {}
    for stem, own in texts.items():
        for text in dict.fromkeys(own):
            stems.setdefault(text, []).append(stem)
    return [
        text
        if len(own) == len(titles) or own == [top]
        else ", ".join(map(titles.__getitem__, own)) + ": " + text
        for text, own in sorted(stems.items(), key=lambda pair: len(pair[1]) < len(titles))
    ]
