"""The `law` command."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import camwright
from camwright.cli.output import AsJson, command

if TYPE_CHECKING:
    from camwright.motion.law import Law

_SAMPLES = 2001
_OF_SHAPE = ("constant_velocity", "midpoint", "sine", "cosine")


def _optimal(text: str, value: str = "NUMBER") -> Any:
    return typer.Option(metavar=value, help=text, rich_help_panel="For the optimal law")


def _shape(text: str) -> Any:
    return typer.Option(
        metavar="SHARE", help=text, rich_help_panel="For modified_sine, scca and their family"
    )


def law(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Such as cycloidal, 3-4-5 or optimal. Default: all."),
    ] = None,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the samples of one law to this table.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the laws into this PNG, SVG or PDF file.")
    ] = None,
    as_json: AsJson = False,
    minimize: Annotated[
        str | None,
        _optimal("The peak to make least: velocity, acceleration (default), jerk or power.", "PEAK"),
    ] = None,
    velocity: Annotated[float | None, _optimal("The peak velocity to reach.")] = None,
    max_velocity: Annotated[float | None, _optimal("A bound on the peak velocity.")] = None,
    acceleration: Annotated[float | None, _optimal("A bound on the peak acceleration.")] = None,
    jerk: Annotated[float | None, _optimal("A bound on the peak jerk.")] = None,
    power: Annotated[float | None, _optimal("A bound on the peak of velocity times acceleration.")] = None,
    family: Annotated[
        str | None, _optimal("polynomial, or spline. Default: spline, unless there is a --degree.", "KIND")
    ] = None,
    degree: Annotated[int | None, _optimal("The polynomials' degree, up to 17.", "N")] = None,
    size: Annotated[int | None, _optimal("How many coefficients a spline has. Default: 40.", "N")] = None,
    symmetric: Annotated[
        bool | None,
        typer.Option(
            "--symmetric/--asymmetric",
            help="Whether it slows down as it speeds up. Default: it does.",
            rich_help_panel="For the optimal law",
        ),
    ] = None,
    constant_velocity: Annotated[float | None, _shape("The share of time at constant velocity.")] = None,
    midpoint: Annotated[float | None, _shape("The share of the remaining time that accelerates.")] = None,
    sine: Annotated[float | None, _shape("scca: the share of a pulse that is the outer sine wave.")] = None,
    cosine: Annotated[float | None, _shape("scca: the share that is the inner cosine wave.")] = None,
) -> None:
    """Compare motion laws by their peaks, or find the optimal one.

    Peaks are those of a stroke of 1 in a time of 1. For example: camwright law optimal --velocity 1.8
    """
    given = {
        "minimize": minimize,
        "velocity": velocity,
        "max_velocity": max_velocity,
        "acceleration": acceleration,
        "jerk": jerk,
        "power": power,
        "family": family,
        "degree": degree,
        "size": size,
        "symmetric": symmetric,
        **dict(zip(_OF_SHAPE, (constant_velocity, midpoint, sine, cosine), strict=True)),
    }
    with command(as_json) as output:
        from camwright.report.notation import number

        laws = _laws(names or [], {key: value for key, value in given.items() if value is not None})
        if csv:
            _write_samples(laws, csv)
        if plot:
            from camwright.report.charts import plot_laws

            plot_laws({each.name: each for each in laws}, plot)
        rows = [_about(each) for each in laws]
        output.document(rows[0] if len(rows) == 1 else {"laws": rows})
        keys = ("velocity", "acceleration", "jerk", "power")
        output.table(
            ("Law", "Velocity B", "Acceleration C", "Jerk J", "Power D"),
            (
                [row["name"], *("unbounded" if row[k] is None else number(row[k], 5) for k in keys)]
                for row in rows
            ),
            "lrrrr",
        )


def _laws(names: list[str], options: dict[str, Any]) -> "list[Law]":
    """Beside other laws, the optimal one takes its own options and they take theirs."""
    from camwright.motion.catalogue import CATALOGUE

    if options and not names:
        raise camwright.SpecError(f"name the law that --{next(iter(options)).replace('_', '-')} is for")
    optimal = [name.lower() == "optimal" for name in names]
    mixed = any(optimal) and not all(optimal)
    return [
        camwright.law(
            name, **{k: v for k, v in options.items() if not mixed or (k in _OF_SHAPE) != is_optimal}
        )
        for name, is_optimal in zip(names, optimal, strict=True)
    ] or [camwright.law(name) for name in CATALOGUE]


def _about(law: "Law") -> dict[str, Any]:
    from camwright.balance.loader_law import loader_constants

    loader = loader_constants(law)
    return {"name": law.name, **asdict(law.peaks), "inertia_loader": asdict(loader) if loader else None}


def _write_samples(laws: "list[Law]", path: Path) -> None:
    import numpy as np
    import pandas as pd

    from camwright.report.csv import write_csv

    if len(laws) > 1:
        raise camwright.SpecError("--csv holds one law. Name just one")
    k = np.linspace(0, 1, _SAMPLES)
    rows = zip(("position", "velocity", "acceleration", "jerk"), laws[0](k) + 0.0, strict=True)
    write_csv(pd.DataFrame({"k": k, **dict(rows)}), path)
