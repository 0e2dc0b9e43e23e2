"""The commands on records: runs, approve, verify and reproduce."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import camwright
from camwright.cli.output import AsJson, Out, Output, command
from camwright.messages import METRIC, Units

if TYPE_CHECKING:
    from camwright.record.finding import Listing

Record = Annotated[
    Path, typer.Argument(metavar="RECORD", help="A record's folder, such as artifacts/NAME/v0001.")
]
MOST_LINES = 30
AUTHORSHIP = ("By", "Reason", "Approved")


def units_of_record(record: Path) -> Units:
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
        from camwright.report.notation import number

        folder = out / folder_name(name) if name else out
        folder = Path(name) if name and not folder.is_dir() and Path(name).is_dir() else folder
        found = list_records(folder) if name or folder.exists() else []
        output.document({"records": [asdict(each) for each in found]})
        units = Units(all(units_of_record(Path(each.record)).inch for each in found))
        rows = [
            (
                each.name,
                version_name(each),
                each.status,
                str(each.created or "").replace("T", " ").removesuffix("+00:00"),
                number(units.value(each.max_contact_stress_mpa, "MPa")),
                number(units.value(each.max_radius_mm, "mm")),
                *authorship(each),
            )
            for each in found
        ]
        if rows:
            figures = f"Nominal stress ({units.name('MPa')})", f"Radius ({units.name('mm')})"
            output.table(
                ("Name", "Version", "Status", "Created (UTC)", *figures, *AUTHORSHIP), rows, "llllrrlll"
            )
        else:
            output.line(f"There is no record in {folder}.")


def version_name(listing: "Listing") -> str:
    return f"v{listing.version or 0:04d}"


def authorship(listing: "Listing") -> tuple[str, str, str]:
    approvals = (
        f"{each['by']}, {each['approved'][:10]}" + ", signed" * each["signed"] for each in listing.approvals
    )
    return listing.by, listing.reason, "; ".join(approvals) + " (latest approved)" * listing.latest_approved


def approve(
    records: Annotated[
        list[Path],
        typer.Argument(metavar="RECORD...", help="Records' folders, such as artifacts/NAME/v0001."),
    ],
    by: Annotated[str, typer.Option("--by", metavar="NAME", help="Who approves.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why, or on what basis.")] = "",
    key: Annotated[Path | None, typer.Option(metavar="FILE", help="Sign with this SSH key.")] = None,
    as_json: AsJson = False,
) -> None:
    """Record an approval beside a record, which stays unchanged."""
    with command(as_json) as output:
        given = []
        for record in records:
            given.append(each := camwright.approve(record, by, reason=reason, key=key))
            output.line(f"{record} is approved by {each['by']}{', signed' * each['signed']}: {each['file']}")
            for warning in each["warnings"]:
                output.paragraph(f"  It has the warning: {warning}", "yellow")
        output.document({"status": "pass", "approvals": given})


def verify(
    record: Record,
    signers: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also ask for an approval by a key of this allowed_signers file."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Test that a record, or every record in a folder, is as it was written."""
    with command(as_json) as output:
        found = camwright.verify(record, signers=signers)
        output.document({"status": "pass" if found.passed else "fail", **asdict(found)})
        for text in (*found.approvals, *found.problems, *(f"note: {note}" for note in found.notes)):
            output.line(text)
        what = str(record) if found.count == 1 else f"{found.count} records in {record}"
        sound = "intact and approved" if signers else "intact"
        unsound = f"not {'all ' * (found.count > 1)}as {'approved' if signers else 'written'}"
        output.verdict(found.passed, f"{what}: {sound if found.passed else unsound}")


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
    for line in lines[:MOST_LINES]:
        output.line(line)
    if len(lines) > MOST_LINES:
        output.line(f"and {len(lines) - MOST_LINES} more, which --json lists")
