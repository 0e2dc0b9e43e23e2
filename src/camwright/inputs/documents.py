"""YAML, JSON and TOML to plain data, with the line of every key."""

import json
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import yaml

from camwright.errors import Problem, SpecError
from camwright.inputs.text import decode, remark

__all__ = ["MAX_SPEC_BYTES", "Document", "read_document"]

MAX_SPEC_BYTES = 5_000_000
MAX_DEPTH = 30
MAX_VALUES = 500_000

# Where 007 or 1.10 is a text, and no number.
_TEXT_KEY = re.compile(
    r"(.*\.)?(name|description|drawing\.(number|revision|author|approver|company|date|general_tolerance|notes(\.\d+)?)"
    r"|roller\.source|interlocks\.\d+\.(keep|while)|tools\.\d+\.[xy])"
)
_FLOAT = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None, ".nan": float("nan")}


@dataclass
class Document:
    """A parsed spec file. `lines` is by dotted path. `problems` are mistakes that still leave data to validate."""

    name: str
    data: Any = None
    lines: dict[str, int] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    def line_of(self, key: str) -> int | None:
        """Return the line of a key, or of the nearest section that holds it."""
        while key and key not in self.lines:
            key = key.rpartition(".")[0]
        return self.lines.get(key)

    def refusal(self, message: str, line: int | None = None) -> SpecError:
        return SpecError(message, file=self.name, line=line)


def read_document(content: bytes, name: str) -> Document:
    document = Document(name)
    if len(content) > MAX_SPEC_BYTES:
        raise document.refusal(f"a spec may have {MAX_SPEC_BYTES // 10**6} MB. Move long tables into files")
    text = re.sub(r"(?m)^```\w* *$", "", decode(content, name))  # the fence of a block copied from a page
    first = next((line for line in map(str.strip, text.split("\n")) if line and line[0] != "#"), "")
    try:
        if name.lower().endswith(".toml") or re.match(r"\w+\s*=|\[\[?[\w.]+\]\]?$", first):
            _read_toml(text, document)
        elif not (first.startswith("{") and _read_json(text, document)):
            _YamlReader(document).read(text)
    except RecursionError:
        raise document.refusal(f"values are nested more than {MAX_DEPTH} deep") from None
    if not isinstance(document.data, dict):
        raise document.refusal(
            "this is not a spec: it has no keys such as name and motion. Try camwright new"
        )
    return document


def _join(path: str, step: object) -> str:
    step = re.sub(r"[\s-]+", "_", str(step).strip().lower())
    return f"{path}.{step}" if path else step


def _read_json(text: str, document: Document) -> bool:
    try:
        data = json.loads(text)
    except ValueError:
        return False
    # JSON is nearly YAML, whose reader gives the lines and the duplicate keys.
    _YamlReader(document).read(re.sub(r"\\u[dD]|[^\n -~]", " ", text))
    document.data = data
    return True


def _read_toml(text: str, document: Document) -> None:
    try:
        document.data = tomllib.loads(text)
    except ValueError as error:
        line = re.search(r"line (\d+)", str(error))
        raise document.refusal(f"not valid TOML: {error}", int(line[1]) if line else None) from None
    section, counts = "", dict[str, int]()
    for number, row in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*(\[\[?)\s*([\w.]+)", row):
            section = header[2].lower()
            if header[1] == "[[":
                counts[section] = counts.get(section, 0) + 1
                section = _join(section, counts[section])
            document.lines.setdefault(section, number)
            document.lines.setdefault(section.partition(".")[0], number)
        elif key := re.match(r'\s*"?([\w.]+)"?\s*=', row):
            document.lines[_join(section, key[1])] = number


class _YamlReader:
    """This reader builds data from parser events, which bounds aliases and avoids YAML 1.1's octal, dates and `no`."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count, self.text = 0, ""
        self.events: Iterator[Any] = iter(())

    def read(self, text: str) -> None:
        # Word processors and web pages put no-break spaces where plain ones were typed.
        text = re.sub("(?m)(?:^|(?<=[:,-]))[\xa0 ]+", lambda match: " " * len(match[0]), text)
        self.text = text
        self.events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        try:
            for event in self.events:
                if isinstance(event, yaml.NodeEvent):
                    value = self._value(event, "", 0)
                    if value is not None and self.document.data is not None:
                        raise self.document.refusal("a second document starts here. Keep one", _line(event))
                    self.document.data = self.document.data if value is None else value
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else None
            row = "".join(text.split("\n")[line - 1 : line]) if line else ""
            cure = "Indent with spaces, not tabs" if "\t" in row else "Check indents, brackets and quotes"
            raise self.document.refusal(f"not valid YAML: {error.problem}. {cure}", line) from None
        except yaml.YAMLError as error:
            raise self.document.refusal(f"not valid YAML: {str(error).splitlines()[0]}") from None

    def _value(self, event: Any, path: str, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise self.document.refusal(f"values are nested more than {MAX_DEPTH} deep", _line(event))
        before = self.count
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.document.refusal(
                    f"the alias *{event.anchor} has no anchor before it", _line(event)
                )
            value, size = self.anchors[event.anchor]
        elif isinstance(event, yaml.ScalarEvent):
            value, size = _scalar(event, path), 1
            self._mind_comment(event, path)
        elif isinstance(event, yaml.SequenceStartEvent):
            value, size = self._sequence(path, depth), 1
        else:
            value, size = self._mapping(path, depth), 1
        self.count += size
        if self.count > MAX_VALUES:
            raise self.document.refusal(
                f"more than {MAX_VALUES:,} values, with aliases expanded", _line(event)
            )
        if event.anchor:
            self.anchors[event.anchor] = value, self.count - before
        return value

    def _sequence(self, path: str, depth: int) -> list[Any]:
        items: list[Any] = []
        events = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            item = _join(path, len(items) + 1)
            self.document.lines[item] = _line(event)
            items.append(self._value(event, item, depth + 1))
            events.append(event)
        if _may_have_decimal_commas(events, items, sizes=path.startswith("optimize.vary")):
            self._mistake(
                "a comma here may be a decimal comma. Use points, and a space after each comma",
                path,
                events[-1],
            )
        return items

    def _mapping(self, path: str, depth: int) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        last_key, last = "", None
        while not isinstance(key := next(self.events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self.document.refusal("a key must be a word", _line(key))
            event, item = next(self.events), _join(path, key.value)
            if last and _split_by_comma(last, key) and getattr(event, "value", None) == "":
                entries[last_key], last = f"{last.value},{key.value}", None  # {rise: 22,5, over: 90}
                continue
            known = len(self.document.problems)
            value = self._value(event, item, depth + 1)
            if key.value == "<<":
                for parent in value if isinstance(value, list) else [value]:
                    if not isinstance(parent, dict):
                        raise self.document.refusal("<< merges only mappings", _line(key))
                    merged = {**parent, **merged}
            elif item in self.document.lines:
                del self.document.problems[known:]  # the keys within it are duplicates only through it
                self._mistake(
                    f"duplicate key, first on line {self.document.lines[item]}. Keep one", item, key
                )
            else:
                self.document.lines[item], entries[key.value] = _line(key), value
            last_key, last = key.value, event
        return {**merged, **entries}

    def _mind_comment(self, event: Any, path: str) -> None:
        """In `name: Pusher #2`, YAML takes #2 for a comment."""
        end = event.end_mark.index
        lost = re.match(r" *#\d[^\n]*", self.text[end : end + 60])
        if lost and not event.style and _TEXT_KEY.fullmatch(path):
            remark(
                f"{path} ends before {lost[0].strip()!r}, which is a comment in YAML. "
                "To keep that, put the text in quotes."
            )

    def _mistake(self, message: str, key: str, event: Any) -> None:
        self.document.problems.append(Problem(message, key, self.document.name, _line(event)))


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _split_by_comma(left: Any, right: Any) -> bool:
    """Whether two scalars are digits on both sides of a comma with no space."""
    return (
        isinstance(left, yaml.ScalarEvent)
        and isinstance(right, yaml.ScalarEvent)
        and bool(re.fullmatch(r"[+-]?\d+", left.value) and right.value[:1].isdigit())
        and right.start_mark.index - left.end_mark.index == 1  # type: ignore[union-attr]
    )


def _may_have_decimal_commas(events: list[Any], items: list[Any], sizes: bool) -> bool:
    """Whether a list could be a shorter one, as [12,5, 17,5] could. One with no space at all is as it looks.

    But `sizes` are listed in order, and a unit after only some numbers ends a number.
    """
    if len(events) < 3:
        return False
    tails = [
        right.value
        for left, right in pairwise(events)
        if _split_by_comma(left, right)
        and re.fullmatch(r"\d+(?:[eE][+-]?\d+|[^\d.].*)?|\d{3}\..*", right.value)
    ]
    spaced = any(right.start_mark.index - left.end_mark.index > 1 for left, right in pairwise(events))
    with_unit = any(not _FLOAT.fullmatch(tail) for tail in tails)
    whole = all(isinstance(item, int) for item in items)
    unordered = sizes and whole and sorted(items) not in (items, items[::-1])
    return bool(tails) and (spaced or with_unit or unordered)


def _scalar(event: yaml.ScalarEvent, path: str) -> Any:
    text = event.value
    named = path.endswith(("name", "description"))
    if event.style or (text and _TEXT_KEY.fullmatch(path) and (named or text.lower() not in _WORDS)):
        return text
    if _FLOAT.fullmatch(text):
        with suppress(ValueError):
            return int(text)
        return float(text)
    return _WORDS.get(text.lower(), text)
