"""Every sheet is written twice: as a PDF to read, and as a DXF to edit."""

from pathlib import Path

from camwright.cad.sheet.dxf import write_sheet_dxf
from camwright.cad.sheet.layout import Sheet
from camwright.cad.sheet.pdf import write_pdf

__all__ = ["write_sheet"]


def write_sheet(sheet: Sheet, path: Path, dxf_ending: str = ".dxf") -> None:
    write_pdf(sheet, path)
    write_sheet_dxf(sheet, path.with_name(path.stem + dxf_ending))
