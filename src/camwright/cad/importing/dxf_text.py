"""This module mends a DXF that a script or a person wrote, so that ezdxf reads it as it was meant.

ezdxf's own recovery needs subclass markers, and reads a damaged number as far as it can, so that 5,5 becomes 5.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from camwright.errors import SpecError

__all__ = ["mended"]

Tag = tuple[int, bytes]

_SUBCLASSES = {b"LWPOLYLINE": b"AcDbPolyline", b"SPLINE": b"AcDbSpline"}
_GEOMETRY = {
    *_SUBCLASSES,
    b"LINE",
    b"ARC",
    b"CIRCLE",
    b"ELLIPSE",
    b"POLYLINE",
    b"VERTEX",
    b"POINT",
    b"INSERT",
}
# The group codes of an entity's handle and owner, of what every entity has, and of coordinates, sizes and angles.
_OWN, _COMMON, _REAL = (5, 330), (6, 8, 48, 60, 62, 67, 370, 410, 420), range(10, 60)
_ANNOTATIONS = (b"MTEXT", b"HATCH", b"MPOLYGON", b"LEADER", b"MLINE", b"MESH", b"IMAGE", b"WIPEOUT", b"HELIX")
_VERSION = (9, b"$ACADVER")
_CURE = "Mend it, or save the drawing again from a CAD program"


def mended(content: bytes, file: str) -> bytes:
    records: list[list[Tag]] = [[]]
    for line, code, value in _tags(content, file):
        if code == 0:
            records.append([(0, value.strip().upper())])
        elif code in _REAL and records[-1] and records[-1][0][1] in _GEOMETRY:
            records[-1].append((code, _number(value, file, line + 1)))
        else:
            records[-1].append((code, value))
    kinds = [record[0][1] for record in records[1:]]
    if not {b"ENDSEC", b"EOF"} & {*kinds[-1:]}:
        raise SpecError("this DXF is cut short: it has no EOF. Save or copy it again", file=file)
    if b"SECTION" not in kinds:
        records[0] = [(0, b"SECTION"), (2, b"ENTITIES")]
    if {*_SUBCLASSES, *_ANNOTATIONS} & {*kinds}:
        records = _of_2000(records)
    return b"".join(b"%d\n%s\n" % tag for record in records for tag in _with_markers(record))


def _tags(content: bytes, file: str) -> Iterator[tuple[int, int, bytes]]:
    """Yield each group code with its line and its value, up to the EOF. A blank line may stand before a code."""
    lines = enumerate(re.split(rb"\r*\n|\r", content.removeprefix(b"\xef\xbb\xbf").rstrip(b"\x1a")), 1)
    for line, code in ((line, code.strip()) for line, code in lines if code.strip()):
        if not code.isdigit() or len(code) > 4:
            message = f"this DXF is malformed: {_shown(code)} stands where a group code should. {_CURE}"
            raise SpecError(message, file=file, line=line)
        value = next(lines, (0, b""))[1]
        if int(code) != 999:
            yield line, int(code), value
        if (int(code), value.strip().upper()) == (0, b"EOF"):
            return


def _shown(text: bytes) -> str:
    return repr(text.strip()[:30].decode("latin-1"))


def _number(value: bytes, file: str, line: int) -> bytes:
    """A script may write the decimal comma of its locale, or Fortran's D before an exponent."""
    plain = value.replace(b",", b".").upper().replace(b"D", b"E")
    try:
        float(plain)
    except ValueError:
        raise SpecError(f"{_shown(value)} is not a number. {_CURE}", file=file, line=line) from None
    return plain


def _of_2000(records: list[list[Tag]]) -> list[list[Tag]]:
    """ezdxf drops every marker unless the header names a later version than R12. Bare annotations are left out."""
    stated = [after[1].strip() for tags in records for tag, after in pairwise(tags) if tag == _VERSION]
    version = [_VERSION, (1, max([*stated, b"AC1015"]))]
    kept = [tags for tags in records if tags and (tags[0][1] not in _ANNOTATIONS or 100 in dict(tags))]
    kept = [
        [tag for before, tag in pairwise([tags[0], *tags]) if _VERSION not in (before, tag)] for tags in kept
    ]
    return [[(0, b"SECTION"), (2, b"HEADER"), *version], [(0, b"ENDSEC")], *kept]


def _with_markers(record: list[Tag]) -> list[Tag]:
    subclass = _SUBCLASSES.get(record[0][1]) if record else None
    if subclass is None or {(100, b"AcDbEntity"), (100, subclass)} <= set(record):
        return record
    own, common = ([tag for tag in record if tag[0] in codes] for codes in (_OWN, _COMMON))
    rest = [tag for tag in record[1:] if tag[0] not in (*_OWN, *_COMMON, 100)]
    return [record[0], *own, (100, b"AcDbEntity"), *common, (100, subclass), *rest]
