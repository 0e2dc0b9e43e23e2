"""A design's summary as Prefect artifacts, under keys that stay the same from run to run."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from prefect.artifacts import create_link_artifact, create_markdown_artifact, create_table_artifact

from camwright.record.identity import sha256
from camwright.report.labels import figure_rows, number
from camwright.summary import Result

__all__ = ["artifact_key", "publish_design", "publish_sweep", "slug"]

_MOST_ROWS = 200


def slug(name: str) -> str:
    """Lower-case letters, digits and dashes. A name that has to change gets its hash, so that no two meet."""
    plain = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60]
    return plain if plain == name else f"{plain}-{sha256(name.encode())[:8]}".lstrip("-")


def artifact_key(name: str, kind: str) -> str:
    return f"{slug(name)}-{kind}"


def _literal(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"[\\`*_{}\[\]()<>#+!|~&:@$]", lambda match: f"&#{ord(match[0])};", " ".join(text.split()))


def _markdown(result: Result) -> str:
    summary = result.summary
    rows = figure_rows(summary["initial"], summary["final"])
    lines = [
        f"# {_literal(summary['name'])}: {summary['status'].upper()}",
        f"\nRecord {_literal(summary['record'])}{', unchanged' * summary.get('unchanged', False)}\n",
        *(f"- {_literal(text)}" for text in (*result.failures, *result.warnings)),
        "\n| Figure | Before | After | Unit |\n|---|--:|--:|---|",
        *(
            f"| {label} | {number(before)} | {number(after)} | {unit} |"
            for label, before, after, unit in rows
        ),
    ]
    return "\n".join(lines)


def publish_design(result: Result) -> None:
    name, report = result.summary["name"], Path(result.summary["record"]) / "report.html"
    create_markdown_artifact(_markdown(result), artifact_key(name, "summary"))
    create_table_artifact(result.summary["checks"], artifact_key(name, "checks"))
    create_link_artifact(report.as_uri(), "report.html", artifact_key(name, "report"))


def publish_sweep(name: str, summary: Mapping[str, Any]) -> None:
    create_table_artifact(summary["non_dominated"][:_MOST_ROWS], artifact_key(name, "sweep"))
    create_link_artifact(
        Path(summary["folder"]).as_uri(), "The sweep's folder", artifact_key(name, "sweep-folder")
    )
