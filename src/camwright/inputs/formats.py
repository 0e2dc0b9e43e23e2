"""Files that are not read, known by their content or else their name, so that a refusal can say what they are."""

import re
from pathlib import PurePath

from camwright.errors import SpecError

__all__ = ["refuse_foreign"]

# Each format with what its first bytes hold, and the ends of its files' names.
_FORMATS = (
    ("DWG", rb"\AAC10[0-3]\d\0", ".dwg"),
    ("PDF", rb"\A\s*%PDF-\d", ".pdf"),
    ("PostScript", rb"\A%!PS", ".eps .ps .ai"),
    ("STL", rb"(?i)\A\s*solid\b[^\n]*\s+facet\s+normal", ".stl"),
    ("IGES", rb"\A[^\n]{72}S[ 0]{6}1\r?\n", ".igs .iges"),
    ("SVG", rb"<svg[\s>]", ".svg"),
    ("A mesh", rb"\Aply\r?\n|\AglTF|(?m:^v( +-?[\d.e+-]+){3}\s+){3}", ".obj .ply .3mf .glb .gltf .wrl"),
    (
        "A picture",
        rb"\A(?:\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*)",
        ".png .jpg .jpeg .gif .tif .tiff .bmp",
    ),
    ("An OpenDocument file", rb"(?s)\APK.{28}mimetypeapplication/vnd\.oasis", ".ods .odt"),
    ("A Word document", rb"\A\{\\rtf", ".doc .docx .rtf"),
    ("A compressed archive", rb"\A(?:\x1f\x8b\x08|7z\xbc\xaf|Rar!\x1a)", ".zip .gz .7z .rar .stpz"),
    (
        "A CAD program's own file",
        rb"\A(?:\*\*ABCDEFGHIJ|3D Geometry File Format|V5_CFV2|DBRep_DrawableShape|\s*CASCADE Topology)",
        ".sldprt .sldasm .slddrw .ipt .iam .idw .catpart .catproduct .f3d .fcstd .x_t .x_b .sat .3dm .jt .brep",
    ),
)
_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)"
# A block that moves, in ISO code or in Heidenhain's conversational form. Bare X and Y words may be a table.
_MOVE = re.compile(
    rf"(?im)^[ \t/]*(?:(?:N\d+\s*)?(?:[A-Z]{_NUMBER}[ \t]*)*?G0?[0-3](?![\d.])[ \t]*(?:[A-Z]{_NUMBER}[ \t]*)*?"
    rf"[XYZABC][ =]?(?:{_NUMBER}(?![\d.,])|[#\[])|\d+ +(?:BEGIN PGM|L +I?[XYZ][+-]))"
)


def _format_of(content: bytes, name: str) -> str | None:
    head, suffix = content[:8000], PurePath(name).suffix.lower()
    for called, start, _ in _FORMATS:
        if re.search(start, head):
            return called
    # A binary STL has 84 bytes, which end with its count of triangles, and 50 for each.
    if len(content) > 84 and len(content) == 84 + 50 * int.from_bytes(content[80:84], "little"):
        return "STL"
    lines = (line[:200] for line in head.replace(b"\0", b"").decode("latin-1").lstrip("ï»¿ÿþ").splitlines())
    if not re.search(rb"SECTION|ISO-10303|\APK", head[:2000]) and any(map(_MOVE.match, lines)):
        return "G-code"
    return next((called for called, _, suffixes in _FORMATS if suffix in suffixes.split()), None)


def refuse_foreign(content: bytes, name: str, cure: str) -> None:
    if called := _format_of(content, name):
        why = ": it is a cutter's path, and not the cam's surface" * (called == "G-code")
        raise SpecError(f"{called} is not read{why}. {cure}", file=name)
