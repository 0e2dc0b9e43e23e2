"""This module runs a program's file through the reader of its controller."""

from collections.abc import Mapping
from pathlib import Path

from camwright.cad.machining import iso_readers
from camwright.cad.machining.klartext_reader import KlartextReader
from camwright.cad.machining.mill import Mill
from camwright.spec.export import ControllerName

__all__ = ["read_program"]

_READERS: dict[ControllerName | None, type[iso_readers.IsoReader | KlartextReader]] = {
    None: iso_readers.IsoReader,
    "linuxcnc": iso_readers.LinuxCncReader,
    "fanuc": iso_readers.FanucReader,
    "haas": iso_readers.HaasReader,
    "grbl": iso_readers.GrblReader,
    "siemens": iso_readers.SiemensReader,
    "heidenhain": KlartextReader,
}


def read_program(
    path: Path,
    controller: ControllerName | None,
    cutter_radius: float,
    top: float = 0.0,
    switches: Mapping[str, tuple[str, str]] | None = None,
) -> Mill:
    """Return the machine after it has run the program. What its controller would reject is a ValueError."""
    machine = Mill(cutter_radius, top, switches)
    _READERS[controller](machine).run(path.read_text(encoding="ascii").splitlines(), path.stem)
    return machine
