"""Which rows of a sheet are its numbers, which its header, and which only words."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from camwright.errors import SpecError
from camwright.inputs.cells import COMMENT, Formula, Row, Worksheet, is_number
from camwright.inputs.labels import CRANK, NamedUnit, is_unit, name_and_unit, tells_a_role, units_in
from camwright.inputs.unit_names import tidy

__all__ = ["Layout", "lay_out", "lay_out_list"]

_RULE = re.compile(r"[\s\-=_+*|~:,;.─━═]*[-=_*~─━═]{2}[\s\-=_+*|~:,;.─━═]*")
_NO_VALUE = re.compile(
    r"(?i)#.*|[+-]?(?:nan|inf\w*)|n/?a|null|none|err\w*.*|missing|invalid|over\w*|tbd|x+|\?+"
)
_SUMMARY = re.compile(r"(?i)(?:max|min)(?:imum)?\b|(?:totals?|sum|summe|mean|average|avg|mittel\w*|peak)\b")
_SETTING = re.compile(
    r"(?i)[:=]$|\b(?:speed|rpm|date|count|rows|points|stroke|radius|cam|part|machine|test|run|page|rev\w*)\b"
)
_ASIDE = re.compile(r"```|# |//")
_COUNT = re.compile(r"(?i)\W*\d+ (?:data )?(?:rows|points|values|records|samples|lines)\b")


@dataclass(frozen=True)
class Layout:
    """`numbers` are the indices of the columns of numbers. `labels` are the headers of all columns.

    `units` are those that any other text names, and `of_crank` is whether such text speaks of a crank's angle.
    """

    body: list[Row]
    numbers: list[int]
    labels: dict[int, str]
    units: tuple[NamedUnit, ...]
    of_crank: bool


def lay_out(sheet: Worksheet, file: str) -> Layout | None:
    """Find the table in a sheet. Return None if there is none."""
    rows = [row for row in sheet.rows if not _RULE.fullmatch(row.text)]
    found = [
        () if _is_comment(row) else tuple(i for i, c in enumerate(row.cells) if is_number(c)) for row in rows
    ]
    numbers = _number_columns(rows, found)
    keys = numbers[:2]
    is_data = [bool(keys) and all(key in held for key in keys) for held in found]
    if sum(is_data) < 2:
        return None
    start, end = is_data.index(True), len(rows) - is_data[::-1].index(True)
    if _is_count(rows[start], sum(is_data) - 1):
        raise SpecError(
            "this row may count the rows below it. Remove it, or write its first number with a point",
            file=file,
            line=rows[start].line,
        )
    while end - start > 2 and is_data[end - 2] and _is_summary(rows[end - 1], rows[start], keys[0]):
        end -= 1
    heading, footer = rows[:start], rows[end:]
    body = [rows[index] for index in range(start, end) if is_data[index]]
    among = [rows[index] for index in range(start, end) if not is_data[index]]
    spacing = body[1].line - body[0].line
    repeated = [row.cells for row in heading]
    among = [row for row in among if row.cells not in repeated]
    # A caption that comes before most rows, as "Point 7" may, is no damaged row.
    wordings = Counter(_wording(row) for row in among if re.match(r"\W*[^\W\d]", row.text))
    captions = {text for text, count in wordings.items() if count >= max(len(body) - 1, 3)}
    heading = [row for row in heading if _wording(row) not in captions]
    damaged = [
        row
        for row in heading[-1:]
        if _is_damaged(row, keys, body[0], spacing) and len(row.cells) > keys[-1] - (not sheet.delimiter)
    ]
    damaged += [row for row in among if not _is_comment(row) and _wording(row) not in captions]
    damaged += [row for row in footer if _is_damaged(row, keys, body[-1], spacing)]
    for row in damaged:
        message = (
            f"{' | '.join(filter(None, row.cells))[:80]!r} is not a full row of numbers. Mend or remove it"
        )
        raise SpecError(message, file=file, line=row.line)
    labels, titles = _header(heading, body, numbers, sheet.delimiter)
    if sheet.delimiter in (",", " "):
        _refuse_ragged(body, labels, sheet.delimiter, file)
    units = [unit for row in (*titles, *footer) for unit in units_in(row.text, row.line, _force_of(row))]
    units += units_in(sheet.title or "", None, "declares")
    units += [unit for row in among for unit in units_in(row.text, row.line, "note")]
    units += _units_beside(body, numbers, labels)
    of_crank = any(
        re.search(r"(?i)crank\w*.?(?:angle|deg)|kurbelwinkel|°.?(?:kw|ca)\b", row.text) for row in titles
    )
    return Layout(body, numbers, labels, tuple(dict.fromkeys(units)), of_crank)


def lay_out_list(
    sheet: Worksheet, file: str, numbers_under: Callable[[Mapping[int, str]], list[int]]
) -> Layout | None:
    """Find a list of named things. Its header is the first row under which the caller finds columns of numbers.

    Any cell may be empty, and one row is enough. Return None if the sheet has no such header.
    """
    rows = [row for row in sheet.rows if not _RULE.fullmatch(row.text)]
    headers = (
        {i: cell.lstrip("# ") for i, cell in enumerate(row.cells) if cell.strip("# ")} for row in rows[:30]
    )
    start, labels = next(((n, each) for n, each in enumerate(headers) if numbers_under(each)), (0, {}))
    if not labels:
        return None
    numbers, body, words = numbers_under(labels), list[Row](), rows[:start]
    for row in (row for row in rows[start + 1 :] if row.cells != rows[start].cells):
        cells = [row.cell(index).strip("-–") for index in numbers]
        if _ASIDE.match(row.text.strip()) or _SUMMARY.fullmatch(row.cells[0].rstrip(":")):
            continue
        if not body and not any(map(is_number, cells)) and (_is_unit_row(cells) or not row.cells[0]):
            labels = {
                i: _with_unit(label, row.cell(i), row, file) if i in numbers else label
                for i, label in labels.items()
            }
        elif not any(cells) or (len(row.cells) < len(labels) and not any(map(is_number, cells))):
            words.append(row)
        elif any(row.cells[len(rows[start].cells) :]):
            raise SpecError("there are more cells than headers", file=file, line=row.line)
        else:
            body.append(row)
    units = [unit for row in words for unit in units_in(row.text, row.line, _force_of(row))]
    return Layout(body, numbers, labels, (*units, *units_in(sheet.title or "", None, "declares")), False)


def _with_unit(label: str, cell: str, row: Row, file: str) -> str:
    """Join a header to the cell under it in a row of units."""
    own, unit = name_and_unit(label)[1], tidy(cell).strip("()[]-")
    if own and unit not in ("", own):
        message = f"{label!r} is in both {own} and {unit}. Keep one"
        raise SpecError(message, file=file, line=row.line)
    return f"{label} ({unit})" if unit and not own else label


def _wording(row: Row) -> str:
    return re.sub(r"\d+", "0", row.text.strip())


def _is_comment(row: Row) -> bool:
    return bool(COMMENT.match(row.cells[0]))


def _number_columns(rows: list[Row], found: list[tuple[int, ...]]) -> list[int]:
    """Find the columns that have a number in most rows of numbers. A list of single numbers is one column."""
    several = [held for held in found if len(held) > 1]
    single = [held for row, held in zip(rows, found, strict=True) if held and sum(map(bool, row.cells)) == 1]
    counted = single if len(single) > max(4 * len(several), 11) else several
    counts = Counter(index for held in counted for index in held)
    numbers = sorted(index for index, count in counts.items() if count > len(counted) / 2)
    return numbers if len(numbers) > 1 or counted is single else []


def _is_count(row: Row, following: int) -> bool:
    """Whether a first row gives the table's size, as the "360 2" that some programs write."""
    cells = [cell for cell in row.cells if cell]
    return len(cells) > 1 and cells[0] == str(following) and following > 11 and cells[1] in ("1", "2", "3")


def _is_summary(row: Row, first: Row, key: int) -> bool:
    """Whether a last row is a summary, such as "Max, 30, 1900" where the other rows have no names."""
    return not any(first.cells[:key]) and any(_SUMMARY.match(cell) for cell in row.cells[:key])


def _is_damaged(row: Row, keys: list[int], beside: Row, spacing: int) -> bool:
    """Whether a row beside the numbers is a row of them with a flaw, and not a caption such as "Max, 1900".

    `beside` is the nearest row of numbers, and `spacing` the lines from one such row to the next.
    """
    cells = [row.cell(key) for key in keys]
    if _is_comment(row) or _COUNT.match(row.text):
        return False
    if not any(map(is_number, cells)):
        return any(cells) and all(
            (_NO_VALUE.fullmatch(c) and c.lower() != "x") or re.fullmatch(r"[\d.,]+\w?", c) for c in cells
        )
    # Anything else in a number's place, such as "about 0" or "end", may be meant for that number.
    caption = next((cell for cell in row.cells[keys[0] :: -1] if cell), "")
    if _SUMMARY.match(caption):
        return False
    in_words = bool(cells[0]) and re.match(r"\W*[^\W\d]", caption) and not _NO_VALUE.fullmatch(caption)
    longer = sum(map(bool, row.cells)) > sum(map(bool, beside.cells)) and not re.search(r"\d", caption)
    apart = abs(row.line - beside.line) > spacing
    return not (in_words and (longer or apart or _SETTING.search(caption)))


def _force_of(row: Row) -> Literal["declares", "mentions"]:
    """Say how strongly a row names a unit. In a row such as "Base circle (in), 1.5" the unit is only that number's."""
    is_setting = re.search(r"[)\]]\s*[:=,;\t ]\s*[+-]?\d[\d.,]*\W*$", row.text) or any(
        isinstance(cell, Formula) for cell in row.cells
    )
    return "mentions" if is_setting else "declares"


def _refuse_ragged(body: list[Row], labels: dict[int, str], delimiter: str, file: str) -> None:
    """Refuse rows whose cells have moved, by a comma or a space inside a number or by a gap among spaced cells."""
    shapes = [(len(row.cells), sum(map(is_number, row.cells))) for row in body]
    counts = Counter(shapes)
    width, usual = min(counts, key=lambda shape: (-counts[shape], shape))
    for row, (cells, count) in zip(body, shapes, strict=True):
        is_settings = row is body[0] and cells - 1 in labels
        in_note = not all(map(is_number, row.cells[usual : usual + 1])) and all(
            map(is_number, row.cells[:usual])
        )
        more = cells > width and count > usual and not is_settings and not in_note
        if more or (delimiter == " " and count < usual and not in_note):
            message = (
                f"this row has {count} numbers, and most have {usual}. Write numbers without separators of "
                "thousands. With decimal commas, separate columns by semicolons"
            )
            raise SpecError(message, file=file, line=row.line)


def _units_beside(body: list[Row], numbers: list[int], labels: dict[int, str]) -> list[NamedUnit]:
    """Find units in comments and in columns of words. A column that holds one unit throughout declares it."""
    notes = {row.comment: row.line for row in reversed(body) if row.comment}
    units = []
    for index in sorted({*range(max(len(row.cells) for row in body)), *labels} - set(numbers)):
        texts = {row.cell(index): row.line for row in reversed(body) if row.cell(index)}
        if len(texts) == 1 and is_unit(only := next(iter(texts))) and texts[only] == body[0].line:
            units.append(NamedUnit(only, body[0].line, "declares"))
        else:
            notes |= texts
        units += units_in(
            labels.get(index, ""), None, "mentions" if any(map(is_number, texts)) else "declares"
        )
    # Notes that differ only in their numbers say the same.
    alike = {re.sub(r"\d+", "0", text): line for text, line in notes.items()}
    return units + [unit for text, line in alike.items() for unit in units_in(text, line, "note")]


def _header(
    heading: list[Row], body: list[Row], numbers: list[int], delimiter: str
) -> tuple[dict[int, str], list[Row]]:
    """Return each column's label, from a row of names and any rows of units, and the other rows, which are titles."""
    # A last column that never changes, such as Z, may go without a name.
    needed = [index for index in numbers if len({row.cell(index) for row in body}) > 1] or numbers
    aligned = {row.line: _aligned(row, numbers, needed[-1] + 1, delimiter) for row in heading[-30:]}
    unit_rows = [line for line, cells in aligned.items() if _is_unit_row([cells.get(i, "") for i in numbers])]
    scores = {
        line: sum(tells_a_role(cells.get(index, "")) for index in numbers)
        for line, cells in aligned.items()
        if line not in unit_rows and _is_name_row([cells.get(index, "") for index in numbers])
    }
    last = max(scores, default=None)
    named = max((line for line, score in scores.items() if score > (line != last)), default=last)
    labels = dict(aligned[named]) if named else {}
    for line in unit_rows:
        for index, cell in aligned[line].items():
            labels[index] = f"{labels.get(index, '')} {cell if cell[0] in '([' else f'({cell})'}".strip()
    return labels, [row for row in heading if row.line not in (named, *unit_rows)]


def _aligned(row: Row, numbers: list[int], width: int, delimiter: str) -> dict[int, str]:
    """Assign a row's cells to the columns that they stand over. Return none if they do not line up with the numbers."""
    commented = _is_comment(row) and (delimiter == " " or row.cells[0] != "#")
    text = row.text.strip().lstrip("#/%! ") if commented else row.text.strip()
    if delimiter != " " and not (commented and len(row.cells) == 1):
        cells = [row.cells[0].lstrip("#/%! ") if commented else row.cells[0], *row.cells[1:]]
        split_bracket = any(cell.count("(") != cell.count(")") for cell in cells)
        if split_bracket or (delimiter and len(cells) < width):
            return {}
        return {index: cell for index, cell in enumerate(cells) if cell}
    # Among spaced numbers, a comma in a header parts the names only in a comment.
    listed = re.split(r"\s*[,;]\s*", text) if commented or text.count(" ") <= text.count(",") else [text]
    for cells in (re.split(r"\s{2,}|\t", text), listed, text.split(), _phrases(text)):
        telling = all(tells_a_role(cell) or is_unit(cell) for cell in cells[:width])
        extra = any(name_and_unit(cell)[1] or is_unit(cell) or cell[:1] in "([" for cell in cells[width:])
        starts_well = not any(re.match(r"[(\[].*[)\]]$", cell) for cell in cells) or _is_unit_row(cells)
        fits = len(cells) in (width, numbers[-1] + 1) and (delimiter == " " or telling)
        if starts_well and (
            fits or (len(cells) > width > 1 and telling and not extra and not any(map(is_unit, cells)))
        ):
            return {index: re.sub(r'^"(.+)"$', r"\1", cell) for index, cell in enumerate(cells) if cell}
    return {}


def _phrases(text: str) -> list[str]:
    """Split a text at its spaces, but join each unit and each word such as "angle" to the name before it."""
    phrases: list[str] = []
    for word in re.findall(r'"[^"\s][^"]*"|[(\[][^)\]]*[)\]]|\S+', text):
        follows = phrases and (
            (is_unit(word) and word not in ("M", "t")) or word[0] in "([/" or word.lower() == "angle"
        )
        if follows or (phrases and phrases[-1].lower() in ("cam", "valve", "follower", "tappet")):
            phrases[-1] += f" {word}"
        else:
            phrases.append(word)
    return phrases


def _is_unit_row(cells: list[str]) -> bool:
    """Whether a row holds units. One unit or one bracket is enough, and the other cells are then read as units too."""
    filled = [cell for cell in cells if cell.strip("-")]
    sure = [cell for cell in filled if is_unit(cell) or re.fullmatch(r"[(\[<][^()\[\]]*[)\]>]", cell)]
    others = [cell for cell in filled if cell not in sure]
    lone = len(filled) == 1 and len(cells) > 1 and cells[0] and not any(cells[1:])
    names = any(
        tells_a_role(c) or CRANK.search(c) or re.search(r"(?i)[\s:=]|unit|einheit", c) or is_number(c)
        for c in others
    )
    symbols = any(cell in ("M", "n") for cell in sure) and bool(others)
    return bool(sure) and not (names or lone or symbols)


def _is_name_row(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    is_setting = any(map(is_number, filled)) or re.search(
        r"(?i)\b(?:units?|einheit(?:en)?)\b\W*(?:$|:)", cells[0]
    )
    return len(filled) >= min(2, len(cells)) and not is_setting
