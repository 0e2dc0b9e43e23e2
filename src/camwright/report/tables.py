"""A design's tables, as CSV files and one workbook."""

import io
import math
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

from camwright.analysis.columns import cycle_columns, table_angles
from camwright.pipeline import Design
from camwright.report.csv import write_csv
from camwright.report.digest import Digest
from camwright.report.labels import figure_rows
from camwright.results import Check, WhatIf
from camwright.results.summary import CamResult
from camwright.spec import Machine
from camwright.units import DEGREE, NEWTON_METRE, RPM, Floats

__all__ = ["design_tables", "table_name", "write_tables"]

_EPOCH = datetime(2000, 1, 1)
_CHECK_COLUMNS = (
    "name",
    "value",
    "limit",
    "passed",
    "unit",
    "comparison",
    "cam_angle_deg",
    "message",
    "margin",
)


def table_name(stem: str, machine: Machine) -> str:
    """The stem of the file that holds a cam's cycle."""
    cam = next((cam for cam in machine.cams if cam.stem == stem), None)
    return stem if cam is None else f"cycle-{stem}" if cam.key else "cycle"


def _check_row(check: Check) -> dict[str, Any]:
    """A check's cures stand in its message."""
    condition = {
        f"worst_at_{key}": value for key, value in (vars(check.condition) if check.condition else {}).items()
    }
    return {key: getattr(check, key) for key in _CHECK_COLUMNS} | condition


def _case_row(case: WhatIf) -> dict[str, Any]:
    figures = {key: value for key, value in vars(case).items() if key != "condition"}
    return {"case": case.case, **vars(case.condition), **figures, "failed": " ".join(case.failed)}


def _figure_rows(cam: CamResult, name: str) -> Iterator[dict[str, Any]]:
    for row in figure_rows(cam.initial, cam.final):
        worst = {"worst_in_duty": math.nan if row.worst is None else row.worst} if cam.final.duty else {}
        yield {
            "figure": row.label,
            "initial": row.before,
            "final": row.after,
            "unit": row.unit,
            "name": name,
            **worst,
        }


def _link_rows(cam: CamResult) -> Iterator[dict[str, Any]]:
    if linkage := cam.final.linkage:
        for arm in linkage.arms:
            yield vars(arm) | (vars(linkage.rods[arm.link]) if arm.link in linkage.rods else {})


def _summary_tables(digest: Digest) -> dict[str, list[dict[str, Any]]]:
    """For a spec with `cams`, the tables that are about cams begin with the cam's name."""
    summary = digest.summary

    def of_cams(rows: Callable[[CamResult], Iterable[dict[str, Any]]]) -> list[dict[str, Any]]:
        named = {stem: {} if summary.top_level else {"cam": stem} for stem in digest.shown_first}
        return [own | row for stem, own in named.items() for row in rows(summary.cams[stem])]

    return {
        "summary": of_cams(lambda cam: _figure_rows(cam, summary.name)),
        "checks": [_check_row(check) for check in summary.checks],
        "segments": of_cams(lambda cam: map(dict, cam.final.segments)),
        "links": of_cams(_link_rows),
        "what-if": of_cams(lambda cam: map(_case_row, cam.what_if or ())),
        "remedies": [{"key": each.key, "value": each.value, "unit": each.unit} for each in summary.remedies],
        "assumptions": [{"assumption": text} for text in summary.assumptions],
        "binding": [
            {"stage": name, **entry.as_dict(), **({"cam": own.name} if own.name else {})}
            for name, stage in summary.stages.items()
            for own in (stage, *(stage.cams or ()))
            for entry in own.binding or ()
        ],
    }


def _shaft_table(design: Design, degrees: Floats) -> pd.DataFrame:
    shaft, angles = design.balanced_shaft, degrees * DEGREE
    torques = shaft.torques(angles) | (
        {"measured": shaft.measured(angles, shaft.speed)} if shaft.table else {}
    )
    torques |= {"before": design.shaft.torque(angles), "after": shaft.torque(angles)}
    columns = {
        f"torque_{name.replace('-', '_')}_nm": each / NEWTON_METRE + 0.0 for name, each in torques.items()
    }
    if drive := shaft.drive:
        running = drive.running(shaft.nominal)
        rows = {
            "speed_rpm": running.speed / RPM,
            "motor_torque_nm": running.motor_torque / NEWTON_METRE,
            "gear_torque_nm": running.gear_torque / NEWTON_METRE,
        }
        columns |= {name: drive.at(row[0], angles) for name, row in rows.items()}
    return pd.DataFrame({"cam_angle_deg": degrees, **columns})


def design_tables(design: Design, summary: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """The tables by the stem of their files. Nothing in them depends on the record's number or the time."""
    digest, degrees = Digest(summary, design.source.spec), table_angles(design.source.spec.export.step)
    tables = {name: pd.DataFrame(rows) for name, rows in _summary_tables(digest).items() if rows}
    for stem, cam in design.cams.items():
        tables[table_name(stem, design.machine)] = pd.DataFrame(cycle_columns(cam.cycle, degrees))
    if digest.summary.shaft:
        tables["shaft"] = _shaft_table(design, degrees)
    if balancer := digest.summary.balancer:
        tables["ripple"] = pd.DataFrame(map(dict, balancer.speeds))
    return tables | {"parts": pd.DataFrame(map(vars, digest.summary.parts or ()))}


def _write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    book = Workbook(write_only=True)
    book.properties.creator, book.properties.created, book.properties.modified = "Camwright", _EPOCH, _EPOCH
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for index, column in enumerate(table.columns, 1):
            sheet.column_dimensions[get_column_letter(index)].width = (
                32
                if column in ("figure", "name", "key", "assumption", "message")
                else max(len(column) + 2, 13)
            )

        def text(value: str, bold: bool = False, sheet: Any = sheet) -> Any:
            cell = WriteOnlyCell(sheet, value)
            cell.data_type = "s"  # never a formula
            if bold:
                cell.font = Font(bold=True)
            return cell

        sheet.append([text(column, bold=True) for column in table.columns])
        for row in table.astype(object).where(table.notna(), None).to_numpy().tolist():
            sheet.append([text(value) if isinstance(value, str) else value for value in row])
    # Saved in the usual way, the workbook and each of its members would carry the time.
    buffer = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(buffer, "w")).save()
    with zipfile.ZipFile(buffer) as stamped, zipfile.ZipFile(path, "w") as archive:
        for member in stamped.namelist():
            archive.writestr(zipfile.ZipInfo(member), stamped.read(member), zipfile.ZIP_DEFLATED, 4)


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    folder.mkdir()
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")
    _write_workbook(tables, folder / "tables.xlsx")
