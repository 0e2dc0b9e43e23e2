"""A table that lists named things, such as rollers, to one entry for each row."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from camwright.errors import SpecError
from camwright.inputs.cells import Formula, Worksheet, read_sheets
from camwright.inputs.columns import decimal_mark_of, quantity_in
from camwright.inputs.labels import name_and_unit
from camwright.inputs.layout import Layout, lay_out_list
from camwright.inputs.quantities import split_quantity
from camwright.inputs.unit_names import fitting_factor

__all__ = ["NamedRows", "entries_of", "lists_in", "read_list"]

_EMPTY = ("", "-", "–", "—")


@dataclass(frozen=True)
class NamedRows:
    """`entries` are by their line in the file. `unused` are the headers of columns that were not asked for.

    A quantity is written with a decimal point, and with its unit if the file states one.
    """

    entries: dict[int, dict[str, str]]
    unused: tuple[str, ...]


def read_list(
    content: bytes, file: str, key_of: Callable[[str], str], units: Mapping[str, str | None], needed: set[str]
) -> NamedRows:
    """Read a list of named things, under a header with the `needed` keys.

    `key_of` gives the key for a column's name. `units` has a unit of the right kind for each key, or None for a text.
    """

    def keys_of(labels: Mapping[int, str]) -> dict[int, str]:
        return {index: key_of(name_and_unit(label)[0]) for index, label in labels.items()}

    lacking = [needed]

    def numbers_under(labels: Mapping[int, str]) -> list[int]:
        keys = keys_of(labels)
        lacking.append(needed - {*keys.values()})
        return [index for index, key in keys.items() if units.get(key)] if needed <= {*keys.values()} else []

    for sheet, layout in lists_in(content, file, numbers_under):
        keys = keys_of(layout.labels)
        used = {index: key for index, key in keys.items() if key in units}
        unused = tuple(layout.labels[index] for index, key in keys.items() if key not in units)
        return NamedRows(entries_of(layout, used, units, sheet.delimiter, file), unused)
    nearest = min(lacking, key=len)
    missing = " or ".join(sorted(nearest))
    raise ValueError(
        f"{file} needs rows under a header with {', '.join(key for key in units if key in needed)}"
        + f", and has no column named {missing}" * bool(missing)
        + f". It may also have {', '.join(key for key in units if key not in needed)}"
    )


def lists_in(
    content: bytes, file: str, numbers_under: Callable[[Mapping[int, str]], list[int]]
) -> Iterator[tuple[Worksheet, Layout]]:
    """Yield each visible sheet that has a header under which the caller finds numbers."""
    # A list may have few numbers, so it is its header that tells the delimiter. Names have spaces, so that is last.
    for delimiter in ";\t|, ":
        sheets = read_sheets(content, file, delimiter)
        found = [
            (each, layout)
            for each in sheets
            if not each.hidden and (layout := lay_out_list(each, file, numbers_under))
        ]
        if found or not all(each.delimiter for each in sheets):
            break
    yield from found


def entries_of(
    layout: Layout,
    keys: Mapping[int, str],
    units: Mapping[str, str | None],
    delimiter: str,
    file: str,
    words: bool = False,
) -> dict[int, dict[str, str]]:
    """Return each row's cells by its line and their keys. With `words`, a column of quantities may hold words too."""
    if twice := next((key for key in keys.values() if [*keys.values()].count(key) > 1), None):
        raise SpecError(f"there are two columns for {twice}. Keep one", file=file)
    mark, entries = decimal_mark_of(layout), {row.line: dict[str, str]() for row in layout.body}
    for index, key in keys.items():
        kind = units[key]
        declared = [
            n.unit for n in layout.units if kind and n.force == "declares" and fitting_factor(n.unit, kind)
        ]
        stated = name_and_unit(layout.labels[index])[1]
        if not stated and any(fitting_factor(unit, declared[0]) != 1 for unit in declared):
            message = (
                f"the text names {' and '.join(declared)}, and {key} states no unit. Put one in its header"
            )
            raise SpecError(message, file=file)
        for row in (row for row in layout.body if row.cell(index) not in _EMPTY):
            text = str(row.cell(index))
            if isinstance(row.cell(index), Formula) or (kind and (not words or split_quantity(text))):
                try:
                    number, own = quantity_in(row.cell(index), mark, doubtful=delimiter == ";")
                except ValueError as error:
                    raise SpecError(f"{key}: {error}", file=file, line=row.line) from None
                text = f"{number!r} {own or stated or ''.join(declared[:1])}".strip()
            entries[row.line][key] = text
    return entries
