"""Bytes to text, and the remarks that a reader makes where it has to interpret."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from camwright.errors import SpecError

__all__ = ["MAX_TABLE_BYTES", "collecting_remarks", "decode", "read_bytes", "remark"]

MAX_TABLE_BYTES = 20_000_000

_REMARKS: ContextVar[list[str] | None] = ContextVar("remarks", default=None)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def collecting_remarks() -> Iterator[list[str]]:
    remarks: list[str] = []
    token = _REMARKS.set(remarks)
    try:
        yield remarks
    finally:
        _REMARKS.reset(token)


def remark(message: str) -> None:
    """Tell the user how something was read. It ends among the result's warnings, unless it is an `Aside`."""
    remarks = _REMARKS.get()
    if remarks is not None and message not in remarks:
        remarks.append(message)


def read_bytes(path: Path, limit: int = MAX_TABLE_BYTES) -> bytes:
    try:
        if path.is_dir():
            raise SpecError("this is a folder. Name a file", file=str(path))
        with path.open("rb") as stream:
            content = stream.read(limit + 1)
    except FileNotFoundError:
        raise SpecError("no such file. Check the name and the folder", file=str(path)) from None
    except OSError as error:
        raise SpecError(f"cannot be read: {error.strerror}", file=str(path)) from None
    if len(content) > limit:
        raise SpecError(f"the file is larger than the limit of {limit // 10**6} MB", file=str(path))
    return content


def decode(content: bytes, name: str) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or a Windows code page to text with plain line ends."""
    encoding = _encoding(content, name)
    try:
        text = content.decode(encoding)
    except (UnicodeError, LookupError):
        raise SpecError(f"this is not text in {encoding}. Save it as UTF-8", file=name) from None
    if "\0" in text:
        raise SpecError("this is a binary file, not text. Save it as UTF-8 text", file=name)
    return re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def _encoding(content: bytes, name: str) -> str:
    if marked := next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None):
        return marked
    even, odd = content[0:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > len(content[:4000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(content, name)
    return "utf-8"


def _code_page(content: bytes, name: str) -> str:
    if declared := re.search(rb"#.*coding[:=]\s*([-\w]+)", content[:400]):
        return declared[1].decode()
    # Cyrillic words are wholly outside ASCII; Western words have an accent here and there.
    in_runs = sum(map(len, re.findall(rb"[\xc0-\xff]{3,}", content)))
    letters = len(re.findall(rb"[\xc0-\xff]", content))
    page = "cp1251" if in_runs > letters / 2 else "cp1252"
    if letters:
        remark(
            f"{name} is not UTF-8 and was read as {page}. If a name looks wrong, save the file as UTF-8 "
            "or start it with a line such as '# encoding: cp1250'."
        )
    return page
