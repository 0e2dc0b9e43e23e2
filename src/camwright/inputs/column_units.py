"""The unit of a column that is read, from all that the file and the user say about it."""

import re
from dataclasses import dataclass

import numpy as np

from camwright.errors import SpecError
from camwright.inputs.choices import Choices
from camwright.inputs.columns import Column
from camwright.inputs.labels import CAM, CRANK, NamedUnit, Role, is_unit
from camwright.inputs.text import remark
from camwright.inputs.unit_names import AmbiguousUnitError, fitting_factor, unit_factor
from camwright.units import DEGREE, TURN, Floats

__all__ = ["Converted", "Evidence"]

_SHAFT = re.compile(r"(?i)(cam|crank)(?:[ _-]?(?:deg(?:rees?)?|°))?")
_KINDS = ("mm", "deg", "N", "N*m", "kg", "")
# A title that names a unit of these kinds speaks of that role, even if the unit does not fit it.
_KINDRED: dict[Role, tuple[str, ...]] = {"effort": ("N", "N*m", "kg"), "position": ("mm", "")}


@dataclass(frozen=True)
class Converted:
    """A column's `values` in the unit wanted. `unit` is the file's; `shaft_known` tells if it names cam or crank."""

    values: Floats
    unit: str
    assumed: bool
    shaft_known: bool = False


@dataclass(frozen=True)
class Evidence:
    """The clues to a table's units. `named` are those in its titles and notes, and `own` those of its columns."""

    file: str
    choices: Choices
    named: tuple[NamedUnit, ...] = ()
    own: tuple[str, ...] = ()
    of_crank: bool = False

    def converted(self, column: Column, role: Role, place: int, wanted: tuple[str, str]) -> Converted:
        """Convert a column to the unit wanted. `place` is its index among the two columns that are read."""
        chosen = self._chosen(column, role, place, wanted[place])
        shaft = _SHAFT.fullmatch(chosen) if role == "angle" else None
        given = "deg" if shaft else chosen or self._stated(column, role, place, wanted)
        try:
            values = column.values * (unit_factor(given, wanted[place]) if given else 1.0)
        except ValueError as error:
            raise self._refusal(f"column {column}: {error}, or state it", wanted) from None
        found = Converted(values, given or wanted[place], not given)
        return (
            self._cam_degrees(column, found, shaft[1].lower() if shaft else "", wanted)
            if role == "angle"
            else found
        )

    def _refusal(self, message: str, units: tuple[str, str], line: int | None = None) -> SpecError:
        advice = self.choices.advice("units", *units)
        return SpecError(f"{message}, as in {advice}", file=self.file, line=line)

    def _chosen(self, column: Column, role: Role, place: int, wanted: str) -> str:
        units = self.choices.units
        if len(units) == 2:
            unit = "deg" if _SHAFT.fullmatch(units[place]) else units[place]
            if column.unit and fitting_factor(column.unit, unit) != 1:
                remark(f"{self.file}: column {column} says {column.unit}, but was read in {unit} as asked.")
            return units[place]
        if units and _SHAFT.fullmatch(units[0]):
            return units[0] if role == "angle" and fitting_factor(column.unit or "deg", "deg") == 1 else ""
        if not units or not fitting_factor(units[0], wanted):
            return ""
        if column.unit and fitting_factor(column.unit, units[0]) != 1:
            remark(
                f"{self.file}: column {column} was read in its own unit, {column.unit}, not in {units[0]}."
            )
        return "" if column.unit else units[0]

    def _stated(self, column: Column, role: Role, place: int, wanted: tuple[str, str]) -> str:
        """Return the column's own unit or a title's, or "" if there is none. No other text may contradict it."""
        target = wanted[place]
        fitting = [named for named in self.named if fitting_factor(named.unit, target)]
        # A title such as "Units: mm, in" may list the units of other columns.
        fitting = [
            n for n in fitting if not column.unit or all(fitting_factor(n.unit, own) != 1 for own in self.own)
        ]
        given = column.unit or next((named.unit for named in fitting if named.force == "declares"), "")
        if not given and role in ("x", "y"):
            given = next((own for own in self.own if fitting_factor(own, target)), "")
        for named in fitting:
            if (named.force != "mentions" or not given) and fitting_factor(
                given or target, named.unit
            ) not in (1, None):
                said = f"is in {given}" if given else "states no unit"
                units = (named.unit, wanted[1]) if place == 0 else (wanted[0], named.unit)
                raise self._refusal(
                    f"the text names {named.unit}, but column {column} {said}. Settle the units",
                    units,
                    named.line,
                )
        if not given and role != "angle":
            self._refuse_unused(column, role, wanted)
        return given

    def _refuse_unused(self, column: Column, role: Role, wanted: tuple[str, str]) -> None:
        """A unit is not assumed while the text declares one that cannot be used."""
        for named in self.named:
            if named.force == "mentions" or any(fitting_factor(named.unit, unit) for unit in wanted):
                continue
            try:
                unit_factor(named.unit, wanted[1])
            except ValueError as error:
                kindred = any(fitting_factor(named.unit, unit) for unit in _KINDRED.get(role, ()))
                known = re.search(r"[/^\d]|per", named.unit) or any(
                    fitting_factor(named.unit, u) for u in _KINDS
                )
                if kindred or isinstance(error, AmbiguousUnitError) or not (known and is_unit(named.unit)):
                    message = f"column {column} states no unit, and in the text {error}, or state it"
                    raise self._refusal(message, wanted, named.line) from None

    def _cam_degrees(
        self, column: Column, found: Converted, shaft: str, wanted: tuple[str, str]
    ) -> Converted:
        angles = found.values
        extent, step = float(np.ptp(angles)), float(np.abs(np.diff(angles)).max())
        if found.assumed and max(TURN - 1.5 * step, 5.7) < extent < 1.001 * TURN and extent % 0.25:
            remark(f"{self.file}: the angles end near 2π, and were read as radians.")
            return Converted(angles / max(DEGREE, extent / 360), "rad", True)
        header = column.header.replace("_", " ")
        of_cam = shaft == "cam" or (not shaft and bool(CAM.search(header)) and not CRANK.search(header))
        of_crank = not of_cam and (shaft == "crank" or bool(CRANK.search(header)) or self.of_crank)
        beyond = max(extent, float(np.abs(angles).max())) > 360 + 1e-6
        two_turns = max(720 - 1.5 * step, 360 + 1e-6) <= extent <= 720 + 1e-6
        if of_crank and not (shaft or beyond):
            raise self._refusal(
                "crank degrees over one turn or less are ambiguous: the cam may turn at the crank's speed "
                "(cam_deg) or at half of it (crank_deg). Say which",
                ("crank_deg", wanted[1]),
            )
        if of_cam and two_turns and extent > 362:
            raise self._refusal(
                f"column {column} has cam angles over two turns. Give one turn, or say that they are the crank's",
                ("crank_deg", wanted[1]),
            )
        if of_crank or (two_turns and extent > 362):
            if not shaft:
                remark(f"{self.file}: the angles were read as crank degrees, two to one degree of the cam.")
            return Converted(angles / 2, f"crank {found.unit}", not of_crank, True)
        return Converted(angles, found.unit, found.assumed, of_cam)
