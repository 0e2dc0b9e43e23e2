"""The commands on records: runs, verify, diff and reproduce."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import camwright
from camwright.cli.output import AsJson, Out, Output, command
from camwright.messages import METRIC, Units, quantity

Record = Annotated[
    Path, typer.Argument(metavar="RECORD", help="A record's folder, such as artifacts/NAME/v0001.")
]
_MOST_CHANGES = 30


def _units_of(record: Path) -> Units:
    """Reads the units of a record. One that is damaged is shown in metric units."""
    from camwright.spec import read_source

    try:
        return read_source(record / "design.yaml").units
    except camwright.CamwrightError:
        return METRIC


def runs(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="One design's name, or a folder of records. Default: all."),
    ] = None,
    out: Out = Path("artifacts"),
    as_json: AsJson = False,
) -> None:
    """List the records that design has written."""
    with command(as_json) as output:
        from camwright.record.finding import list_records
        from camwright.record.store import folder_name
        from camwright.report.labels import number

        folder = out / folder_name(name) if name else out
        folder = Path(name) if name and not folder.is_dir() and Path(name).is_dir() else folder
        found = list_records(folder) if name or folder.exists() else []
        output.document({"records": [asdict(each) for each in found]})
        units = Units(all(_units_of(Path(each.record)).inch for each in found))
        rows = [
            (
                each.name,
                f"v{each.version or 0:04d}",
                each.status,
                str(each.created or "").replace("T", " ").removesuffix("+00:00"),
                number(units.value(each.max_contact_stress_mpa, "MPa")),
                number(units.value(each.max_radius_mm, "mm")),
            )
            for each in found
        ]
        if rows:
            figures = f"Stress ({units.name('MPa')})", f"Radius ({units.name('mm')})"
            output.table(("Name", "Version", "Status", "Created (UTC)", *figures), rows, "llllrr")
        else:
            output.line(f"There is no record in {folder}.")


def verify(record: Record, as_json: AsJson = False) -> None:
    """Test that a record, or every record in a folder, is as it was written."""
    with command(as_json) as output:
        found = camwright.verify(record)
        output.document({"status": "pass" if found.passed else "fail", **asdict(found)})
        for text in (*found.problems, *(f"note: {note}" for note in found.notes)):
            output.line(text)
        what = str(record) if found.count == 1 else f"{found.count} records in {record}"
        output.verdict(found.passed, f"{what}: {'intact' if found.passed else 'not as written'}")


def _shown(value: object) -> str:
    text = "–" if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 40 else f"{text[:39]}…"


def diff(
    first: Annotated[
        Path, typer.Argument(metavar="A", help="A record's folder, such as artifacts/NAME/v0001.")
    ],
    second: Annotated[Path, typer.Argument(metavar="B", help="The record to compare it with.")],
    as_json: AsJson = False,
) -> None:
    """Show what differs between two records."""
    with command(as_json) as output:
        from camwright.record.compare import compare

        found = compare(first, second)
        output.document(found.as_dict())
        for part, changed in (("inputs", found.inputs), ("results", found.results)):
            changes = sorted(changed, key=lambda change: ".segments." in change.key)
            rows = [(each.key, _shown(each.before), _shown(each.after)) for each in changes]
            if rows:
                output.table((f"Changed {part}", "A", "B"), rows[:_MOST_CHANGES], "lrr")
            if not 0 < len(rows) <= _MOST_CHANGES:
                more = f"and {len(rows) - _MOST_CHANGES} more, which --json lists"
                output.line(more if rows else f"The {part} are the same.")
            output.line()
        if any(_units_of(record).inch for record in found.records):
            output.line("Inputs are in each spec's own units. Results are metric, as in summary.json.")
        if found.profile_distance_mm is None:
            output.line("The records have no cam in common.")
        else:
            distance = _units_of(second).text(quantity(found.profile_distance_mm, "mm", ".4f"))
            output.line(f"The profiles are at most {distance} apart.")


def reproduce(record: Record, as_json: AsJson = False) -> None:
    """Compute a record again, and test that the result is the same.

    Its design must still give its figures and files, and its spec must still lead to that design.
    """
    with command(as_json) as output:
        from camwright.cli.progress import following_search
        from camwright.record import reproduction

        with following_search():
            found = reproduction.reproduce(record)
        output.document(found.as_dict())
        _show_some(output, found.damage)
        for answer in filter(None, (found.design, found.search)):
            output.line(answer.headline)
            _show_some(output, [f"  {problem}" for problem in answer.problems])
        for warning in found.warnings:
            output.line(f"warning: {warning}", "yellow")
        for note in found.notes:
            output.line(f"note: {note}")
        output.verdict(found.passed, f"{record}: {'reproduced' if found.passed else 'not reproduced'}")


def _show_some(output: Output, lines: Sequence[str]) -> None:
    for line in lines[:_MOST_CHANGES]:
        output.line(line)
    if len(lines) > _MOST_CHANGES:
        output.line(f"and {len(lines) - _MOST_CHANGES} more, which --json lists")
