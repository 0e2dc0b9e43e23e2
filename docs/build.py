"""Write the pages and pictures that come from the code."""

import json
import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent
sys.path[:0] = [str(DOCS), str(DOCS.parent / "tests")]

from gallery import gallery_page  # noqa: E402
from keys import keys_page  # noqa: E402
from pictures import write_pictures  # noqa: E402

from camwright.spec.schema import json_schema  # noqa: E402
from validation.published import TABLES  # noqa: E402

INTRODUCTION = """# Validation

`python docs/build.py` computes this page, and the tests hold every row to its tolerance.
[Methods](methods.md#sources) names the papers. A reference is the best known or independently recomputed value;
where a paper prints another, that stands beside it. No law of degree 11 reaches the 5.542 printed for B = 1.75,
and the printed wear coefficient of 165 is 164.2 when recomputed.

The tests also hold the drive's work against the stored energy for every kind of mechanism, the elastic model
against a closed form and a time integration, and the CAD files against a second DXF reader and LinuxCNC.
Drawn linkages are held against their presets, Newton–Euler equations on finite differences, and example 11-3 of
Norton's Design of Machinery, whose figures are recalled and recomputed. Given only the bodies of `toggle-press` and
its exported outline, the multibody code Exudyn must find the contact force within 2% at every angle; load and spring
make most of that force.
"""


def validation_page():
    lines = [INTRODUCTION]
    for title, rows in TABLES.items():
        papers = any(row.paper for row in rows)
        lines += [
            f"## {title}\n",
            f"| Quantity |{' Paper |' * papers} Reference | Camwright | Difference | Allowed |",
        ]
        lines.append(f"|---|{'--:|' * (4 + papers)}")
        for row in rows:
            found = row.compute()
            if not row.holds(found):
                sys.exit(f"{row.label}: {found} does not agree with {row.reference}")
            paper = f" {row.paper or ''} |" * papers
            difference, allowed = round(found / row.reference - 1, 5) + 0.0, f"{100 * row.tolerance:.2g}%"
            lines.append(
                f"| {row.label} |{paper} {row.reference:g} | {found:.6g} | {difference:+.3%} | {allowed} |"
            )
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    (DOCS / "spec-keys.md").write_text(keys_page(), "utf-8")
    (DOCS / "gallery.md").write_text(gallery_page(), "utf-8")
    (DOCS / "spec.schema.json").write_text(
        json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n", "utf-8"
    )
    (DOCS / "validation.md").write_text(validation_page(), "utf-8")
    write_pictures(DOCS / "images")
