"""Rows that are written as in a program, in brackets or with a label at every value, to plain rows."""

import re
from collections import Counter

from camwright.inputs.labels import tells_a_role

__all__ = ["TextLine", "sample_of", "without_brackets", "without_labels"]

# A line's number in its file, and its text.
TextLine = tuple[int, str]

_NUMBER = re.compile(r"(?<![\w.])[+-]?\.?\d[\d.]*(?:[eE][+-]?\d+)?|(?<=\b[XYZxyz])[+-]?\d[\d.]*")
_GROUP = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")
_GLUE = "()[]{}<>,; \t\v"
_MOST_IN_A_ROW = 16
_NAME = r"[^\W\d]\w*(?: ?[(\[][^()\[\]]*[)\]])?"
_LABELS = (
    re.compile(rf"""(?<![^\s,;|])["']?((?:(?i:cam|crank|valve) )?{_NAME})["']?\s*[:=]\s*"""),
    re.compile(r"(?<![^\s,;|\d])(?!(?<=\d)[eE])([^\W\d_]+)[ \t]*(?=[+-]?\.?\d)"),
)


def sample_of(lines: list[TextLine]) -> list[TextLine]:
    """Take short runs of lines from all over a file. Single lines at even steps could all be a repeated header."""
    return [
        line for start in range(0, len(lines), max(4, len(lines) // 15)) for line in lines[start : start + 4]
    ]


def _is_row(group: re.Match[str]) -> bool:
    """Whether a bracket holds a row. One number in brackets may be an accountant's negative."""
    return 1 < len(_NUMBER.findall(group[1][:1000])) <= _MOST_IN_A_ROW and len(group[1]) < 1000


def without_brackets(text: str) -> str:
    """If most numbers stand in brackets, each pair of them becomes a row, or the one pair round all rows goes.

    A line break that is added is written as a form feed, and one that is taken out as a vertical tab.
    """
    groups = [group for group in _GROUP.finditer(text) if _NUMBER.search(group[1])]
    rows = [group for group in groups if _is_row(group)]
    numbers = len(_NUMBER.findall(text)) if groups else 0
    if len(rows) < 2 or 2 * sum(len(_NUMBER.findall(row[1])) for row in rows) <= numbers:
        whole = [group for group in groups if 2 * len(_NUMBER.findall(group[1])) > numbers]
        if not whole or whole[0][1].count("\n") < 2:
            return text
        *before, lead = text[: whole[0].start() + 1].split("\n")
        return "\n".join(
            [*before, f"{_remainder(lead)}\f{whole[0][1]}\f{text[whole[0].end() :].lstrip(';')}"]
        )
    pieces, end = [], 0
    for row in rows:
        *before, lead = text[end : row.start()].split("\n")
        pieces += [f"{_remainder(line)}\n" for line in before]
        # A name or a number before a row, as in "P1 = (0, 40)", stays a cell of it, but not the list's own name.
        opens_list = any(mark in lead for mark in "([{")
        name = lead.strip(_GLUE + "=:")
        cells = row[1].replace("\n", "\v").strip(" \t")
        mark = next((mark for mark in (";", ", ", "\t", " ", ",") if mark in cells.strip()), " ")
        if opens_list or not name or re.match(r"\s*(?:#|//)", lead):
            pieces.append(f"{lead}{cells}" if name and not opens_list else f"\f{_remainder(lead)}\f{cells}")
        else:
            pieces.append(f"\f{name}{mark}{cells}")
        end = row.end()
    return "".join(pieces) + "\n".join(map(_remainder, text[end:].split("\n")))


def _remainder(line: str) -> str:
    """Return what stands between rows. A bracket may be a header's, as in "(x, y)" or "lift (in)"."""
    if not line.strip(_GLUE):
        return ""
    if opening := re.fullmatch(r"([^#/]*?)[\s=:]*[(\[{][\s(\[{]*", line):
        return "_".join(re.findall(r"\w+", opening[1]))  # the list's name, which must not pass for a header
    if whole := _GROUP.fullmatch(line.strip(", ;").strip()):
        return whole[1]
    return re.sub(r"^[\s\])},;]*(?=#|//)", "\f", line)


def without_labels(lines: list[TextLine]) -> list[TextLine]:
    """If most rows label their values alike, as "X=0 Y=40" does, the labels become a header over rows with tabs."""
    numeric = [text for _, text in sample_of(lines) if re.search(r"\d", text)]
    for pattern in _LABELS:
        # After two numbers, labels are part of a note.
        splits = (pattern.split(text) for text in numeric)
        counts = Counter(tuple(parts[1::2]) for parts in splits if len(_NUMBER.findall(parts[0])) < 2)
        labels, count = counts.most_common(1)[0] if counts else ((), 0)
        telling = pattern is _LABELS[0] or sum(map(tells_a_role, set(labels))) > 1
        if len(labels) > 1 and telling and count > max(len(numeric) / 2, 1):
            break
    else:
        return lines
    plain, headed = [], False
    for number, text in lines:
        lead, *parts = pattern.split(text)
        if sorted(parts[::2]) != sorted(labels) or lead.lstrip().startswith(("#", "//")):
            plain.append((number, text))
            continue
        values, name = dict(zip(parts[::2], parts[1::2], strict=True)), lead.strip(" \t,;:|")
        if not headed:
            plain.append((number, "\t".join(["point"] * bool(name) + list(labels))))
        cells = [name] * bool(name) + [values[label].strip(" \t,;|") for label in labels]
        plain.append((number, "\t".join(cells)))
        headed = True
    return plain
