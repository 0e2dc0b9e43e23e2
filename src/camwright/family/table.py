"""A family's table, and the spec that each of its rows makes."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from camwright.errors import InfeasibleError, Problem, SpecError
from camwright.inputs.cells import Worksheet
from camwright.inputs.documents import Document, read_document
from camwright.inputs.layout import Layout
from camwright.inputs.lists import entries_of, lists_in
from camwright.inputs.text import collecting_remarks, read_bytes, remark
from camwright.preflight import preflight
from camwright.record.manifest import stated_text
from camwright.record.store import folder_name
from camwright.spec import Source, read_source
from camwright.spec.fields import Unit, keyword, lookup
from camwright.spec.files import read_data
from camwright.spec.overrides import marks_in, put

__all__ = ["Family", "FamilyRow"]

_MOST_ROWS = 5000
_HEADER = re.compile(r"(.*?)\s*(?:[(\[（](.*)[)\]）]|,\s*(.*))?")
_ERROR = re.compile(r"#(N/A|NV|N/D|#+|[^\Wa-z]+(/0)?[!?])")
# These columns are no paths.
_OWN = ("name", "reason")


@dataclass(frozen=True)
class FamilyRow:
    """`cells` are its values by their columns' paths."""

    source: Source
    cells: Mapping[str, str]
    reason: str = ""

    @property
    def name(self) -> str:
        return self.source.spec.name


@dataclass(frozen=True)
class Family:
    """`name` is that of the spec. The `warnings` are of the table as a whole."""

    name: str
    table: Path
    columns: tuple[str, ...]
    rows: tuple[FamilyRow, ...]
    warnings: tuple[str, ...] = ()

    @classmethod
    def read(cls, spec: Path, table: Path) -> "Family":
        """Raise `SpecError` with the mistakes of all rows, so that none is designed before all are sound."""
        with collecting_remarks() as remarks:
            base = read_data(spec)
            marks, entries = _read_table(table, base.data)
        rows, mistakes = [], dict[int, tuple[Problem, ...]]()
        for line, entry in entries.items():
            try:
                rows.append(_row(spec, base, marks, entry))
            except SpecError as error:
                mistakes[line] = error.problems
        if problems := [
            *_name_mistakes(entries, table),
            *_located(mistakes, len(entries), base, table, marks),
        ]:
            raise SpecError(problems)
        return cls(
            str(lookup(base.data, "name")), table, tuple(marks), _with_shared_drawings(rows), tuple(remarks)
        )


def _column(label: str, data: Any) -> tuple[str, str, list[Any]]:
    """Split a header into its paths and its unit, and add what annotates the first path."""
    found = _HEADER.fullmatch(label.strip())
    assert found is not None
    key, unit = re.sub(r"\s*\+\s*", "+", found[1]), found[2] or found[3] or ""
    if keyword(key) in _OWN:
        return keyword(key), "", [str]
    try:
        first, *_ = (marks_in(data, path) for path in key.split("+"))
    except SpecError:
        name, _, own = keyword(key).rpartition("_")  # as in cam.width_mm
        with suppress(SpecError):
            if (
                name
                and not unit
                and "." not in own
                and any(isinstance(m, Unit) for m in marks_in(data, name))
            ):
                return _column(f"{key[: len(name)]} ({key[len(name) + 1 :]})", data)
        raise
    return key, unit, first


def _read_table(table: Path, data: Any) -> tuple[dict[str, list[Any]], dict[int, dict[str, str]]]:
    """Return what annotates each column of paths, and the cells of each row by its line."""

    def named(labels: Mapping[int, str]) -> list[int]:
        return list(labels) if "name" in map(keyword, labels.values()) else []

    file, columns, problems = str(table), {}, list[Problem]()
    sheets = [each for each in lists_in(read_bytes(table), file, named) if len(each[1].labels) > 1]
    if not sheets or not 0 < len(sheets[0][1].body) <= _MOST_ROWS:
        cause = f"it needs 1 to {_MOST_ROWS} rows under a header with name, and paths of the spec such as cam.width"
        raise SpecError(cause, file=file)
    sheet, layout = sheets[0]
    _remark_on_unread(sheet, layout, [each.title for each, _ in sheets[1:] if each.title], table)
    for index, label in layout.labels.items():
        try:
            columns[index] = _column(label, data)
        except SpecError as error:
            cure = (
                ". A column is name, reason, or a path such as motion.1.rise. Put remarks under description"
            )
            problems += (
                replace(p, file=file, message=p.message.rstrip(".") + cure * ("?" not in p.message))
                for p in error.problems
            )
    units = {
        key: next((m.sliding or "1" for m in marks if isinstance(m, Unit)), None)
        for key, _, marks in columns.values()
    }
    problems += (
        Problem(f"it takes no unit, but has {unit}", key, file)
        for key, unit, _ in columns.values()
        if unit and not units[key]
    )
    paths = Counter(keyword(path) for key, _, _ in columns.values() for path in key.split("+"))
    problems += (
        Problem("there are two columns for it. Keep one", path, file)
        for path, count in paths.items()
        if count > 1
    )
    if problems:
        raise SpecError(problems)
    layout = replace(
        layout,
        numbers=[index for index, (key, _, _) in columns.items() if units[key]],
        labels={index: f"value ({unit})" if unit else "value" for index, (_, unit, _) in columns.items()},
    )
    entries = entries_of(
        layout, {index: each[0] for index, each in columns.items()}, units, sheet.delimiter, file, True
    )
    return {key: marks for key, _, marks in columns.values() if key not in _OWN}, entries


def _remark_on_unread(sheet: Worksheet, layout: Layout, others: list[str], table: Path) -> None:
    """A line among the rows that looks like a note or a total might have been meant as a row."""
    read = {row.line for row in layout.body}
    header = next(row for row in sheet.rows if "name" in (keyword(cell.lstrip("# ")) for cell in row.cells))
    names = next(index for index, label in layout.labels.items() if keyword(label) == "name")
    for row in (
        row for row in sheet.rows if row.line > header.line and row.line not in read and row.cell(names)
    ):
        if not any(unit.line == row.line for unit in layout.units) and not row.text.lstrip().startswith("#"):
            remark(f"{table.name}:{row.line} was taken as a note, and not as a row: {row.text.strip():.60}")
    for row in (row for row in layout.body if row.comment.strip()):
        remark(f"{table.name}:{row.line} ends in a comment, which was not read: {row.comment.strip():.60}")
    if others:
        remark(f"Only the sheet {sheet.title} of {table.name} was read, and not {', '.join(others)}.")


def _as_typed(cell: str, marks: list[Any]) -> str:
    """The reader of tables gives a whole number a decimal point."""
    return cell if str in marks else re.sub(r"^(-?\d+)\.0\b", r"\1", cell)


def _value(cell: str, marks: list[Any]) -> Any:
    """A cell means what it would as a value in YAML, but a key that holds a text gets it as it is."""
    if cell == "null":
        return None
    if cell.startswith(("{", "[")) or (str not in marks and re.fullmatch(r"\w[\w.+-]*|[-+.][\d.]+", cell)):
        with suppress(SpecError):
            return read_document(f"value: {cell}".encode(), "").data["value"]
    return cell


def _row(spec: Path, base: Document, marks: Mapping[str, list[Any]], entry: Mapping[str, str]) -> FamilyRow:
    data = dict(base.data)
    cells = {key: _as_typed(entry[key], marks[key]) for key in marks if key in entry}
    if errors := [
        Problem(f"{cell} is a spreadsheet's error. Mend its formula", key)
        for key, cell in entry.items()
        if _ERROR.fullmatch(cell)
    ]:
        raise SpecError(errors)
    put(data, "name", entry.get("name", "unnamed"))
    # A whole section is set before any key within it.
    for key in sorted(cells, key=lambda key: key.partition("+")[0].count(".")):
        for path in key.split("+"):
            put(data, path, _value(cells[key], marks[key]))
    source = read_source(spec, changed=replace(base, data=data))
    with suppress(InfeasibleError):  # which is this row's result, and no mistake
        preflight(source)
    return FamilyRow(source, cells, stated_text(entry.get("reason", ""), "reason"))


def _name_mistakes(entries: Mapping[int, Mapping[str, str]], table: Path) -> Iterator[Problem]:
    """Some file systems know no letter case."""
    lines: dict[str, int] = {}
    for line, entry in entries.items():
        if "name" not in entry:
            yield Problem("this row has none. Give it one", "name", str(table), line)
        elif (first := lines.setdefault(folder_name(entry["name"]).casefold(), line)) != line:
            yield Problem(f"line {first} has this name too. Give each row its own", "name", str(table), line)


def _located(
    mistakes: Mapping[int, tuple[Problem, ...]],
    count: int,
    base: Document,
    table: Path,
    columns: Mapping[str, Any],
) -> Iterator[Problem]:
    """A mistake that every row has, in a key that no column sets, is the spec's own."""
    paths = [keyword(path) for key in columns for path in key.split("+")]
    counts = Counter(problem for problems in mistakes.values() for problem in set(problems))
    of_spec = [
        each
        for each, times in counts.items()
        if times == count
        and not any(f"{a}.".startswith(f"{b}.") for p in paths for a, b in ((p, each.key), (each.key, p)))
    ]
    yield from of_spec
    for line, problems in mistakes.items():
        for each in (each for each in problems if each not in of_spec):
            within = str(replace(each, file="")) if each.file in ("", base.name) else str(each)
            yield Problem(within, file=str(table), line=line)


def _with_shared_drawings(rows: list[FamilyRow]) -> tuple[FamilyRow, ...]:
    """Rows are designed at once, so none would find another's record under its drawing number."""
    numbers = [
        {(cam.drawing.number, cam.drawing.revision) for cam in row.source.machine.specs} for row in rows
    ]
    counts, found = Counter(each for own in numbers for each in own if each[0]), []
    for row, own in zip(rows, numbers, strict=True):
        said = (
            f"The drawing {number} is that of {counts[number, revision]} rows. Add a column drawing.number."
            for number, revision in sorted(own)
            if counts[number, revision] > 1
        )
        found.append(replace(row, source=replace(row.source, remarks=(*row.source.remarks, *said))))
    return tuple(found)
