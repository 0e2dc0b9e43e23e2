"""A design's summary as Prefect artifacts, under keys that stay the same from run to run.

A browser follows no link from Prefect's page to a file, so the artifacts hold what they show, and give paths as text.
"""

import base64
import re
import socket
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from prefect.artifacts import create_image_artifact, create_markdown_artifact, create_table_artifact

from camwright.family.results import FamilyResult
from camwright.pipeline import Design
from camwright.record.identity import sha256
from camwright.report.digest import Digest
from camwright.report.notation import TextTable
from camwright.report.plots import CamPlots
from camwright.report.shaft_plots import shaft_charts
from camwright.report.svg import sheet
from camwright.results import Result

__all__ = ["artifact_key", "publish_design", "publish_family", "publish_sweep", "slug"]

_MOST_ROWS = 200


def slug(name: str) -> str:
    """Writes a name in lower-case letters, digits and dashes. One that has to change gets its hash, so no two meet."""
    plain = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60]
    return plain if plain == name else f"{plain}-{sha256(name.encode())[:8]}".lstrip("-")


def artifact_key(name: str, kind: str) -> str:
    return f"{slug(name)}-{kind}"


def _literal(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"[\\`*_{}\[\]()<>#+!|~&:@$]", lambda match: f"&#{ord(match[0])};", " ".join(text.split()))


def _table(table: TextTable) -> str:
    rule = ["--:" if side == "r" else "---" for side in table.align]
    lines = [table.heads, rule, *([_literal(cell) for cell in row] for row in table.rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) if table else ""


def _list(texts: Iterable[str], heading: str = "") -> str:
    items = "\n".join(f"- {_literal(text)}" for text in texts)
    return f"## {heading}\n\n{items}" if heading and items else items


def _place(what: str, path: Path) -> str:
    """The path stands in a block of its own, to be copied."""
    return f"{what} is on {_literal(socket.gethostname())}, at:\n\n    " + str(path).replace("\n", "\n    ")


def _page(digest: Digest, place: str, *blocks: str) -> str:
    opening = (
        f"# {_literal(digest.summary.name)}: {digest.summary.status.upper()}",
        place,
        _list([*map(str, digest.failures), *digest.warnings]),
        _list(digest.remedies, "Any one of these would make the search feasible"),
    )
    return "\n\n".join(filter(None, (*opening, *blocks)))


def _report(digest: Digest) -> str:
    place = _place("The whole report, with its animation,", Path(digest.summary.record or "") / "report.html")
    tables = (
        digest.changes.table(),
        digest.checks.table(),
        digest.lives,
        digest.parts(),
        digest.tolerances,
        *map(digest.figures, digest.working),
        *digest.linkages(),
        digest.shaft(),
        digest.what_if,
    )
    notes = _list(digest.changes.remarks), _list(digest.summary.assumptions, "Assumptions")
    return _page(digest, place, *map(_table, tables), *notes)


def _publish_picture(content: bytes, kind: str, key: str) -> None:
    create_image_artifact(f"data:image/{kind};base64,{base64.b64encode(content).decode()}", key)


def publish_design(design: Design, result: Result) -> None:
    summary, name = result.summary, result.summary["name"]
    digest = Digest(summary, design.source.spec)
    record = f"Record {_literal(summary['record'])}{', unchanged' * summary.get('unchanged', False)}"
    figures = map(_table, (digest.changes.table(), digest.cams, digest.checks.brief(5)))
    create_markdown_artifact(_page(digest, record, *figures), artifact_key(name, "summary"))
    checks = [
        {**entry, "condition": str(check.condition or ""), "cures": "; ".join(map(str, check.cures))}
        for entry, check in zip(summary["checks"], result.checks, strict=True)
    ]
    create_table_artifact(checks, artifact_key(name, "checks"))
    create_markdown_artifact(_report(digest), artifact_key(name, "report"))
    if not summary.get("unchanged"):  # a schedule would fill the server with one picture
        picture = sheet(
            CamPlots(design.cams[digest.shown_first[0]].cycle, digest.units).overview()
            if digest.summary.top_level
            else shaft_charts(design, digest.units)
        )
        _publish_picture(picture.encode(), "svg+xml", artifact_key(name, "plots"))


def publish_family(result: FamilyResult) -> None:
    heading = f"# {_literal(result.family.name)}: {_literal(result.outcome)}"
    table = result.table(values=True)
    table = replace(table, heads=[*map(_literal, table.heads)], rows=table.rows[:_MOST_ROWS])
    blocks = (
        heading,
        _place("Its index", result.index or Path()),
        _table(table),
        _list(result.failures[:_MOST_ROWS]),
    )
    create_markdown_artifact("\n\n".join(blocks), artifact_key(result.family.name, "family"))


def publish_sweep(name: str, summary: Mapping[str, Any]) -> None:
    folder = Path(summary["folder"])
    create_table_artifact(summary["non_dominated"][:_MOST_ROWS], artifact_key(name, "sweep"))
    create_markdown_artifact(_place("The sweep's folder", folder), artifact_key(name, "sweep-folder"))
    if (picture := folder / "trade-offs.png").exists():
        _publish_picture(picture.read_bytes(), "png", artifact_key(name, "sweep-plots"))
