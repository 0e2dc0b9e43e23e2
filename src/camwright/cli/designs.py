"""The commands on one cam: check, view, speed and inspect."""

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

import typer

import camwright
from camwright.cli.output import AsJson, Each, Everything, SpecPath, Strict, command


def check(
    spec: SpecPath,
    everything: Everything = False,
    each: Each = None,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Analyse a spec as it is written, and say whether it passes.

    It optimises nothing and writes no file. A check that fails comes with the values that would cure it.
    """
    with command(as_json, strict) as output:
        from camwright.cli.views import show_analysis, show_family

        if each is None:
            show_analysis(output, camwright.check(spec), everything)
        else:
            show_family(output, camwright.check_each(spec, each), everything)


def view(
    spec: SpecPath,
    port: Annotated[
        int,
        typer.Option(
            min=0, max=65535, metavar="N", help="The page's port on this computer. Default: a free one."
        ),
    ] = 0,
    no_open: Annotated[bool, typer.Option("--no-open", help="Do not open the web browser.")] = False,
) -> None:
    """Show a spec's design in the browser, renewed on every save.

    It runs the spec's searches too, but writes no file. A mistake shows beside the last good design.
    """
    with command() as output:
        from camwright.viewing.server import serve

        def ready(address: str) -> None:
            output.line(f"The report of {spec} is at {address}. Each save renews it, and Ctrl-C stops.")
            if not no_open:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

        with suppress(KeyboardInterrupt):
            serve(spec, port, ready, output.note)


def speed(spec: SpecPath, as_json: AsJson = False) -> None:
    """Find the highest speed that a cam or a shaft allows, and what limits it."""
    with command(as_json) as output:
        from camwright.measures.terms import term_with_cam
        from camwright.spec import Machine

        found, loaded = camwright.highest_speed(spec), camwright.load_spec(spec)
        rated = {"rated_speed_rpm": found.rated_rpm} if found.rated_rpm else {}
        output.document({"max_speed_rpm": found.rpm, "limited_by": found.limited_by, **rated})
        machine = Machine.of(loaded)
        names = {cam.stem: cam.spec.name for cam in machine.cams if cam.key}
        limits = " and ".join(term_with_cam(check, names) for check in found.limited_by)
        if any(cam.closure.sized for cam in machine.specs):
            output.line(f"The springs stay as they are sized for {loaded.speed:g} rpm.")
        if loaded.balancer and machine.drive_limits:
            output.line("The limits on the drive are judged without the balancer.")
        if found.rpm is None:
            output.line(
                "No check limits the speed up to 100 times the spec's. Add limits, such as contact_stress."
            )
        elif found.rpm:
            what = "shaft" if len(machine.cams) > 1 else "cam"
            output.line(f"The {what} allows {found.rpm:.5g} rpm, limited by {limits}.")
            if rated and found.rated_rpm != found.rpm:
                output.line(
                    f"That is the duty's top speed. In proportion, the spec's is {found.rated_rpm:.5g} rpm."
                )
        else:
            output.verdict(False, f"No speed passes, because of {limits}.")


def inspect(
    points: Annotated[
        Path, typer.Argument(metavar="POINTS", help="XY or polar points, a lift table, a DXF or a STEP file.")
    ],
    spec: Annotated[
        Path,
        typer.Option(
            "--spec",
            metavar="SPEC",
            help="The spec that gives the follower, the loads and the planned motion.",
        ),
    ],
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the motion and the forces to this table.")
    ] = None,
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="LENGTH", help="How far smoothing may leave a point. Default: the points' scatter."
        ),
    ] = None,
    kind: Annotated[
        Literal["xy", "polar", "lift"] | None,
        typer.Option(metavar="xy|polar|lift", help="What the two columns are, if the file does not say."),
    ] = None,
    units: Annotated[
        str | None,
        typer.Option(
            "--units", metavar="UNITS", help="The file's unit, such as in; or each column's: crank_deg,in."
        ),
    ] = None,
    layer: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The layer of a DXF, or a STEP file's height: z=12. Default: what fits the spec.",
        ),
    ] = None,
    flank: Annotated[
        Literal["main", "outer", "conjugate"],
        typer.Option(metavar="main|outer|conjugate", help="Which surface of the cam this is. Default: main."),
    ] = "main",
    shift: Annotated[
        float, typer.Option(metavar="DEGREES", help="Delay the motion by this cam angle.")
    ] = 0.0,
    max_deviation: Annotated[
        float | None,
        typer.Option(metavar="TRAVEL", help="Fail if the motion is farther than this from the spec's."),
    ] = None,
    columns: Annotated[
        str | None, typer.Option(metavar="A,B", help="The two columns of a table: names, letters or numbers.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    axis: Annotated[
        str | None,
        typer.Option(
            metavar="X,Y", help="The cam's axis, in the file's units. Default: the origin, or a bore."
        ),
    ] = None,
    probe_radius: Annotated[
        float | None,
        typer.Option(metavar="R", help="The points are centres of a ball of this radius."),
    ] = None,
    body: Annotated[
        int | None,
        typer.Option(metavar="N", help="The solid of a STEP file, or the closed contour of a DXF, from 1."),
    ] = None,
    cam: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Which of a machine's cams this is. Default: the spec's own."),
    ] = None,
    as_spec: Annotated[
        Path | None,
        typer.Option(
            metavar="OUT", help="Write the measured motion as this new spec, and show the wear against it."
        ),
    ] = None,
    everything: Everything = False,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Find the motion, forces and checks of an existing cam.

    Lengths in options are in the spec's units: mm, or inches.
    """
    with command(as_json, strict) as output:
        from camwright.cli.views import show_inspection
        from camwright.report.csv import write_csv

        if csv and csv.resolve() in (points.resolve(), spec.resolve(), as_spec and as_spec.resolve()):
            raise camwright.SpecError(f"--csv would overwrite {csv}. Name another file")
        found = camwright.inspect(
            points,
            spec,
            tolerance=tolerance,
            kind=kind,
            units=units,
            layer=layer,
            flank=flank,
            shift=shift,
            max_deviation=max_deviation,
            columns=columns,
            sheet=sheet,
            axis=axis,
            probe_radius=probe_radius,
            body=body,
            cam=cam,
            as_spec=as_spec,
        )
        if csv:
            write_csv(found.table, csv)
        show_inspection(output, found, everything)
