"""The command diff: what changed between two records, in the order in which a person asks."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from camwright.cli.output import AsJson, Output, command
from camwright.cli.records import AUTHORSHIP, MOST_LINES, authorship, units_of_record, version_name
from camwright.messages import Units, quantity

if TYPE_CHECKING:
    from camwright.record.compare import Comparison
    from camwright.record.contents import Change

_MOST_MARGINS = 6
# A profile that moves by less than this many mm has only been computed again.
_UNMOVED = 5e-5


def _shown(value: object) -> str:
    text = "–" if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 40 else f"{text[:39]}…"


def _show_changes(output: Output, what: str, changes: Sequence["Change"], most: int | None) -> None:
    if rows := [(each.key, _shown(each.before), _shown(each.after)) for each in changes]:
        output.table((f"Changed {what}", "A", "B"), rows[:most], "lrr")
    if not rows or (most and len(rows) > most):
        output.line(
            f"and {len(rows) - (most or 0)} more, which --all lists" if rows else f"The {what} are the same."
        )
    output.line()


def _geometry(found: "Comparison", units: Units) -> Iterator[str]:
    for cam in found.cams:
        whose = f" of {cam.cam}" * (len(found.cams) > 1)
        if cam.distance_mm is None:
            yield f"The cam {cam.cam} is only in {cam.only_in}."
        elif cam.distance_mm < _UNMOVED:
            yield (
                f"The profile{whose} has not moved"
                + "." * bool(cam.blank)
                + ", nor its blank." * (not cam.blank)
            )
        else:
            yield f"The profile{whose} has moved by up to {units.text(quantity(cam.distance_mm, 'mm', '.4f'))}."
        if cam.blank:
            told = (f"{each.key} from {_shown(each.before)} to {_shown(each.after)}" for each in cam.blank)
            yield f"Its blank has changed: {', '.join(told)}."


def _show_parts(output: Output, parts: Sequence["Change"] | None) -> None:
    if not parts:
        output.line(
            "One of the records has no list of parts."
            if parts is None
            else "The parts to order are the same."
        )
        return
    rows = []
    for each in parts:
        ours, theirs = (str(text or "–").split("; ") for text in (each.before, each.after))
        # A part of another designation is another part, and its details are told only if they are few.
        differing = [(a, b) for a, b in zip_longest(ours, theirs, fillvalue="") if a != b]
        rows.append(
            (
                each.key,
                *(
                    differing[0]
                    if ours[0] != theirs[0] and len(differing) > 2
                    else map("; ".join, zip(*differing, strict=True))
                ),
            )
        )
    output.table(("Changed parts to order", "A", "B"), rows, "lll")


def _show_margins(output: Output, found: "Comparison", units: Units, most: int | None) -> None:
    from camwright.measures.terms import term_with_cam
    from camwright.report.notation import capitalised, number

    rows, names = [], {each.cam: each.cam for each in found.cams}
    for each in found.margins[:most]:
        before, after, limit = (
            number(units.value(value, each.unit)) for value in (each.before, each.after, each.limit)
        )
        bound = f"{'≤' if each.comparison == '<=' else '≥'} {limit}"
        rows.append(
            (
                capitalised(term_with_cam(each.name, names)),
                before,
                after,
                bound,
                units.name(each.unit),
                "pass" if each.passed else "FAIL",
            )
        )
    if rows:
        output.table(("Margins that shrank", "A", "B", "Limit", "Unit", "B is"), rows, "lrrrll")
    if len(found.margins) > len(rows) or not rows:
        output.line(
            f"and {len(found.margins) - len(rows)} more, which --all lists" if rows else "No margin shrank."
        )


def diff(
    first: Annotated[
        Path, typer.Argument(metavar="A", help="A record's folder, such as artifacts/NAME/v0001.")
    ],
    second: Annotated[Path, typer.Argument(metavar="B", help="The record to compare it with.")],
    everything: Annotated[
        bool, typer.Option("--all", help="Show every input and result that differs.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Show what changed between two records, why, and what that does to the cam, its parts and its margins."""
    with command(as_json) as output:
        from camwright.record.compare import compare

        found = compare(first, second)
        output.document(found.as_dict())
        units, marks = units_of_record(found.records[1]), ("A", *[""] * (len(found.history) - 2), "B")
        rows = (
            (
                mark,
                f"{each.name} {version_name(each)}",
                each.status,
                str(each.created or "")[:10],
                *authorship(each),
            )
            for mark, each in zip(marks, found.history, strict=True)
        )
        output.table(("", "Record", "Status", "Created", *AUTHORSHIP), rows, "lllllll")
        for text in found.damage:
            output.line(f"warning: {text}. Run camwright verify.", "yellow")
        output.line()
        inputs = found.inputs if everything else found.main_inputs
        _show_changes(output, "inputs", inputs, None if everything else MOST_LINES)
        if not everything and any(each.key.startswith("versions.") for each in found.inputs):
            output.line("They were made with different versions of Camwright or its libraries.")
        for text in _geometry(found, units):
            output.line(text)
        output.line()
        _show_parts(output, found.parts)
        output.line()
        _show_margins(output, found, units, None if everything else _MOST_MARGINS)
        if everything:
            output.line()
            _show_changes(
                output, "results", sorted(found.results, key=lambda each: ".segments." in each.key), None
            )
            if any(units_of_record(record).inch for record in found.records):
                output.line("Inputs are in each spec's own units. Results are metric, as in summary.json.")
