"""A result in the terminal: a few tables first, and last the verdict with its cures. `--all` gives the rest."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from camwright.cli.output import Output
from camwright.report.digest import Digest
from camwright.report.notation import Notation, TextTable, counted
from camwright.results import Result
from camwright.results.inspection import FoundSegment
from camwright.spec import AnySpec, Machine

if TYPE_CHECKING:
    from camwright.family.results import FamilyResult

__all__ = ["show_analysis", "show_design", "show_family", "show_inspection", "show_sweep"]

_MOST_POINTS = 15
# A short result is cut down to so many lines, which leaves room for a design's seven stages and its record.
_LINES = 41
# The rows of the main table, of the tightest limits and of the parts, and the failures and warnings that are told.
_SIZES = (
    (14, 5, 8, 99),
    (12, 4, 3, 99),
    (9, 3, 0, 99),
    (6, 3, 0, 99),
    (4, 2, 0, 6),
    (2, 2, 0, 3),
    (0, 2, 0, 1),
)
_CHIEF_FIGURES, _LIMITS_OF_ONE = 7, 3


def _tables(output: Output, *tables: TextTable) -> None:
    for table in filter(None, tables):
        output.table(table.heads, table.rows, table.align)
        output.line()


def _strictly(output: Output, warnings: Sequence[str]) -> None:
    if output.strict and output.passed and warnings:
        output.passed = False
        (output.note if output.as_json else output.line)(
            "  But --strict accepts no warning. Settle each of them."
        )


def _failures(digest: Digest, most: int | None) -> Iterator[str]:
    for failure in digest.failures[:most]:
        yield f"  {failure.message}"
        if failure.cures and not digest.remedies:
            yield f"    It passes with {' or '.join(failure.cures)}"
    if left := len(digest.failures[most:] if most else ()):
        yield f"  --all shows {left} more."
    if digest.remedies:
        yield f"  The search is feasible with {' or '.join(digest.remedies)}"


def _verdict(output: Output, digest: Digest, most: int | None = None) -> None:
    """Tell the verdict, with the `most` failures and as many warnings."""
    for warning in digest.warnings[:most]:
        output.paragraph(f"warning: {warning}", "yellow")
    if left := len(digest.warnings[most:] if most else ()):
        output.line(f"--all shows {counted(left, 'more warning')}.", "yellow")
    output.verdict(digest.summary.passed, f"{digest.name}: {digest.outcome}")
    _strictly(output, digest.warnings)
    for text in _failures(digest, most):
        (output.note if output.as_json else output.paragraph)(text)


def _everything(output: Output, digest: Digest) -> None:
    checks, changes = digest.checks, digest.changes
    _tables(
        output,
        changes.table(),
        *digest.linkages(),
        *map(digest.figures, digest.summary.cams),
        digest.shaft(),
        digest.drive,
        checks.table(),
        checks.interlocks,
        digest.what_if,
        digest.parts(),
        digest.tolerances,
    )
    for text in filter(None, (digest.stems, *changes.remarks, digest.worst_ripples, *digest.readings)):
        output.paragraph(text)
    for text in digest.summary.assumptions:
        output.paragraph(f"assumed: {text}", "dim")
    output.line()
    _verdict(output, digest)


def _briefly(digest: Digest, rows: int, limits: int, parts: int, told: int, output: Output) -> None:
    """The main table has what the searches changed, or else the chief figures."""
    changes, (stem, *others) = digest.changes.table(), digest.summary.cams
    figures = digest.cams if others else digest.figures(stem, _CHIEF_FIGURES)
    limits = limits if changes or others else min(limits, max(_LIMITS_OF_ONE, len(digest.failures)))
    main, ordered = changes or figures, digest.parts(brief=True)
    _tables(
        output,
        main.first(rows),
        digest.checks.brief(limits),
        ordered.first(parts * (len(ordered.rows) <= parts)),
    )
    remarks = [*filter(None, (*digest.changes.remarks, *digest.readings, digest.lengths * (not changes)))]
    for text in remarks[:limits]:
        output.paragraph(text)
    more = [
        *[counted(len(changes.rows) - rows, "more change")] * (len(changes.rows) > rows),
        "every check",
        "every figure",
        counted(len(digest.summary.assumptions), "assumption"),
    ]
    for text in (f"Checked at {digest.conditions}.", *digest.caveats):
        output.paragraph(text, "dim")
    output.paragraph(f"--all shows {', '.join(more[:-1])} and {more[-1]}.", "dim")
    _verdict(output, digest, told)


def _show(output: Output, result: Result, spec: AnySpec, everything: bool, lines: int = _LINES) -> None:
    """Without `everything`, show the longest brief form that fits in so many lines."""
    output.document(result.summary)
    digest = Digest(result.summary, spec)
    if everything or output.as_json:
        _everything(output, digest)
        return
    forms = [partial(_briefly, digest, *sizes) for sizes in _SIZES]
    next((form for form in forms if output.lines_of(form) <= lines), forms[-1])(output)


def show_analysis(output: Output, result: Result, everything: bool = False) -> None:
    assert result.spec is not None
    _show(output, result, result.spec, everything)


def _found_segments(segments: Sequence[FoundSegment], notation: Notation, unit: str) -> TextTable:
    name = notation.units.name(unit)
    rows = (
        (
            f"{each.kind.capitalize()} {each.segment}",
            f"{each.start_deg:g}°",
            f"{each.span_deg:g}°",
            notation.shown(each.travel, unit, 6) * bool(each.law),
            each.law or "",
            f"{notation.shown(each.departure, unit, 2)} {name} at {each.departure_at_deg:g}°"
            if each.worn
            else "within the scatter",
        )
        for each in segments
    )
    return TextTable.of(
        ("Segment", "From", "Over", f"Travel ({name})", "Law", "The cam departs"), "lrrrll", rows
    )


def show_inspection(output: Output, result: Result, everything: bool = False) -> None:
    assert result.spec is not None
    about, unit = result.model.inspection, result.final["position_unit"]
    assert about is not None
    for text in Digest(result.summary, result.spec).inspected:
        output.paragraph(text)
    output.line()
    if about.segments:
        _tables(output, _found_segments(about.segments, Notation(result.spec), unit))
    _show(output, result, result.spec, everything, _LINES - len(about.segments or ()))
    if about.as_spec:
        output.line(f"Spec: {about.as_spec} (the verdict is of the measured cam, with its wear)")


def show_design(output: Output, result: Result, spec: AnySpec, everything: bool = False) -> None:
    output.line()
    _show(output, result, spec, everything, _LINES - 1)
    if result.summary.get("unchanged"):
        output.note(
            "The spec is unchanged, so there is no new version, and no new reason is kept. --force makes one."
        )
    output.line(f"Record: {result.record}" + " (no CAD files: do not cut this cam)" * (not result.passed))


def show_family(output: Output, result: "FamilyResult", values: bool = False) -> None:
    output.document(result.summary)
    _tables(output, result.table(values))
    for warning in result.warnings:
        output.paragraph(f"warning: {warning}", "yellow")
    output.verdict(result.passed, f"{result.family.name}: {result.outcome}")
    _strictly(output, result.warnings)
    for failure in result.failures:
        (output.note if output.as_json else output.line)(f"  {failure}")
    if result.index:
        output.line(f"Index: {result.index}")


def show_sweep(output: Output, summary: Mapping[str, Any], spec: AnySpec, swept: list[str]) -> None:
    from camwright.sweeping.columns import column_labels

    output.document(summary)
    digest, best = Notation(spec), summary["non_dominated"]
    labels = column_labels(Machine.of(spec))
    named = {
        column: labels.get(column) or (column, digest.unit_at(column.partition("+")[0]))
        for column in ("point", *swept, *summary["goals"])
    }
    units = {column: unit for column, (_, unit) in named.items()}
    heads = [
        column if digest.units.size(unit) == 1 else f"{named[column][0]} ({digest.units.name(unit)})"
        for column, unit in units.items()
    ]
    rows = [
        [
            cell if isinstance(cell := row.get(column), str) else digest.shown(cell, unit)
            for column, unit in units.items()
        ]
        for row in best[:_MOST_POINTS]
    ]
    if rows:
        output.table(heads, rows, "r" * len(heads))
    counts = ", ".join(f"{count} {status}" for status, count in summary["counts"].items())
    output.verdict(
        summary["status"] == "pass", f"{summary['points']} points ({counts}); {len(best)} non-dominated"
    )
    output.line(f"Tables, plots and designs: {summary['folder']}")
